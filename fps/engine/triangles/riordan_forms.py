"""Series in x and y that are Riordan arrays in disguise: g exp(y f), and g/(c y + d).

Here g may be a polynomial in y, and x may everywhere carry a factor in y, as in the Eulerian
(y - 1)/(y - exp((y - 1) x)).
"""

from contextlib import suppress
from itertools import zip_longest
from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.budget import spend
from fps.basics.exponents import INF
from fps.basics.numbers import to_rational
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import NOTHING, UNITY, Known
from fps.engine.shortcuts.row_recurrences import exact_quotient
from fps.engine.triangles import riordan
from fps.engine.triangles.riordan import Rows
from fps.errors import OtherForm
from fps.kernels import composition
from fps.kernels.block import block
from fps.rings import RATIONALS, ring_of
from fps.rings.parameters import rows as by_rows
from fps.rings.ring import Scalar

# A polynomial in y, whose coefficients are series without it.
InY: TypeAlias = list[Node]

# The highest degree in y that is followed; each power in the numerator costs an array of its own.
_HIGHEST = 4


def _times(p: InY, q: InY) -> InY:
    if len(p) + len(q) - 2 > _HIGHEST:
        raise OtherForm
    return [
        build.total(build.multiply(a, q[k - i]) for i, a in enumerate(p) if 0 <= k - i < len(q))
        for k in range(len(p) + len(q) - 1)
    ]


def _quotient(node: Node, name: str, exponents: list[Node] | None = None) -> tuple[InY, InY]:
    """Its numerator and denominator. Exponential factors are left to `exponents`, if given."""
    if not node.symbolic:
        return [node], [UNITY]
    match node:
        case Known(terms) if parts := by_rows.by_parameter(terms.poly, name, _HIGHEST):
            return [Known(block(p, terms.start, terms.step)) for p in parts], [UNITY]
        case Function(argument, "exp") if exponents is not None:
            exponents.append(argument)
            return [UNITY], [UNITY]
        case Sum(terms, weights):
            top: InY = [NOTHING]
            bottom: InY = [UNITY]
            for term, weight in zip(terms, weights):
                p, q = _quotient(term, name, exponents if len(terms) == 1 else None)
                pairs = zip_longest(_times(top, q), _times(p, bottom), fillvalue=NOTHING)
                top = [build.add(a, build.scale(b, weight)) for a, b in pairs]
                bottom = _times(bottom, q)
            return top, bottom
        case Product(left, right):
            (p, q), (r, s) = _quotient(left, name, exponents), _quotient(right, name, exponents)
            return _times(p, r), _times(q, s)
        case Power(base, -1):
            return _quotient(base, name)[::-1]
    raise OtherForm


def _unscaled(root: Node) -> tuple[Node, Scalar]:
    """The series at x/s, and that s, where a function is taken at s x."""
    for node in walk(root):
        match node:
            case Function(Known(terms, symbolic=True)) if terms.start == 1 and not terms.step:
                scale = terms.lead
                break
    else:
        raise OtherForm
    images: dict[Node, Node] = {}
    for node in walk(root):
        if isinstance(node, Known) and node.whole:
            images[node] = Known(composition.rescale(node.block, 1 / scale, 1))
        elif type(node) in (Sum, Product, Function) or type(node) is Power and node.exponent == -1:
            images[node] = node.rebuild(images.__getitem__)
        else:
            raise OtherForm
    return images[root], scale


def rows(node: Node, name: str, count: int, egf: bool) -> Rows | None:
    with suppress(OtherForm):
        return _rows(node, name, fmpq_poly([1]), count, egf)
    with suppress(OtherForm):
        plain, scale = _unscaled(node)
        if (in_y := by_rows.to_rows(ring_of(scale).build([scale]), name)) is not None:
            return _rows(plain, name, in_y[0], count, egf)
    return None


def _rows(node: Node, name: str, scale: fmpq_poly, count: int, egf: bool) -> Rows:
    exponents: list[Node] = []
    top, bottom = _quotient(node, name, exponents)
    pole = None
    if exponents:
        above, below = _quotient(build.total(exponents), name)
        if (len(above), len(below), len(bottom)) != (2, 1, 1):
            raise OtherForm
        fixed, f = (build.divide(part, below[0]) for part in above)
        divisor = build.divide(bottom[0], build.function("exp", fixed))
    elif len(bottom) == 2:
        low = min(expand(part, 1).start for part in bottom)
        d0, c0 = (expand(part, 1).coefficient(low) for part in bottom)
        if not isinstance(c0, fmpq) or not isinstance(d0, fmpq) or not (c0 or d0):
            raise OtherForm
        divisor, rest = bottom
        if c0:
            # The denominator is L divisor + rest for L = y + d0/c0, and is expanded in 1/L.
            pole, divisor = fmpq_poly([d0 / c0, 1]), bottom[1]
            rest = build.add(bottom[0], build.scale(divisor, d0 / c0), -1)
        f = build.scale(build.divide(rest, divisor), fmpq(-1))
    else:
        raise OtherForm
    spend(0 if pole is None else count**3 // 50)  # Each row then takes a Taylor shift.
    arrays = []
    for i, part in enumerate(top):
        if part.valuation_bound != INF:
            array = riordan.rows(build.divide(part, divisor), f, count, bool(exponents), egf)
            if array is None:
                raise OtherForm
            arrays.append((i, array))
    if pole is None and scale.is_one() and [i for i, _ in arrays] == [0]:
        return arrays[0][1]
    return _combined(arrays, pole, scale, count)


def _combined(
    arrays: list[tuple[int, Rows]], pole: fmpq_poly | None, scale: fmpq_poly, count: int
) -> Rows:
    """Row n is scale^n times the sum of y^i times array i's row, in y or else in 1/pole."""
    table: Rows = []
    weight, divisor = fmpq_poly([1]), fmpq_poly([1])
    for n in range(count):
        total = fmpq_poly()
        for i, array in arrays:
            entries = array[n] if pole is None else array[n][::-1]
            whole = set(map(type, entries)) == {int}
            row = fmpq_poly(fmpz_poly(entries) if whole else list(map(to_rational, entries)))
            if pole is not None:
                # FLINT shifts an integer polynomial much faster than it composes rational ones.
                shifts = pole.denom() == 1
                row = fmpq_poly(row.numer()(pole.numer()), row.denom()) if shifts else row(pole)
            total += row.left_shift(i)
        if pole is not None:
            divisor *= pole
            common = weight.gcd(divisor)
            weight, divisor = weight // common, divisor // common
        exact = exact_quotient(total * (weight * divisor.denom()), divisor.numer())
        if exact is None:
            raise OtherForm
        table.append(RATIONALS.values(exact, 0, len(exact)))
        weight *= scale
    return table
