"""Guessing rational generating functions, by Padé approximation.

Euclid's algorithm modulo a prime gives the degrees. The denominator is then lifted from its images
modulo primes, and the numerator follows by multiplication.
"""

from flint import fmpq_poly, fmpz_poly, nmod_poly

from fps.basics.numbers import primitive, rational_poly
from fps.expressions.simplify import quotient
from fps.expressions.tree import Add, Expr, Mul
from fps.guessing import order_basis
from fps.guessing.result import Guess
from fps.guessing.samples import MOST_EXCEPTIONS, Sample
from fps.series.making import polynomial, x
from fps.series.printing import in_factors, of_polynomial, power_of, show

# A sparse reciprocal, like that of the partitions, has short runs of zeros by chance. So a lopsided
# shape must leave a third of the terms to spare, and at least this many.
_LOPSIDED_SPARE = 10


def largest_degree(count: int) -> int:
    return (count - 1) // 2


def _degrees(data: Sample) -> tuple[int, int]:
    """The numerator's length and the denominator's degree that leave the most terms to spare.

    Euclid's algorithm passes through every Padé approximant.
    """
    p, count = next(data.primes()), data.count
    before = nmod_poly([1], p).left_shift(count)
    top, shapes = nmod_poly(data.residues(p)[:count], p), []
    while top:
        shapes.append((len(top), count - before.degree()))
        before, top = top, before % top
    lopsided = min(2 * count // 3, count - _LOPSIDED_SPARE)
    fitting = [
        shape for shape in shapes if max(shape) <= largest_degree(count) or sum(shape) <= lopsided
    ]
    return min(fitting, key=sum, default=(count, 0))


def find(data: Sample) -> Guess | None:
    count, (length, degree) = data.count, _degrees(data)

    def values(p: int) -> list[list[int]]:
        return [[1] + [0] * (count - 1), data.residues(p)[:count]]

    if length + degree >= data.length or length == count:
        return None
    ansatz = order_basis.Ansatz(values, [length - 1, degree])
    relation = order_basis.relation(data.primes(), ansatz, tests=0, wanted=slice(1, None, 2))
    if relation is None or not any(relation.weights[:1]):
        return None
    q = fmpq_poly(relation.weights) * (1 if relation.weights[0] > 0 else -1)
    top, bottom = primitive([rational_poly(data.head(length)).mul_low(q, length), q])
    if bottom.degree() and len(top) - len(bottom) >= MOST_EXCEPTIONS:
        return None
    inner = x**data.stride
    series = x**data.shift * polynomial(top)(inner) / polynomial(bottom)(inner)
    formula = quotient(_numerator(top, data), in_factors(bottom, data.stride))
    fixed = data.terms_in(len(top) + bottom.degree())
    latex = f"\\text{{{data.label}: }} {show(formula, as_latex=True)}"
    return data.guess("rational", f"{data.label}: {show(formula)}", latex, series, fixed)


def _numerator(top: fmpz_poly, data: Sample) -> Expr:
    if len(top) == 1 and data.shift >= 0 or not data.shift:
        return of_polynomial(top, data.stride, data.shift)
    return Mul((power_of(data.shift), Add((of_polynomial(top, data.stride),))))
