"""Power series in several variables, expanded by total degree.

The first variable is x, and each other is x times a parameter of its own. Stored pickles refer to
`diagonal` by this module's name.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from math import prod
from typing import TYPE_CHECKING

from flint import fmpq

from fps import rings
from fps.basics import switch
from fps.basics.budget import NotApplicable
from fps.basics.numbers import brief, to_count
from fps.engine.equations.nodes import Solution, System
from fps.engine.evaluate import expand, settle
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Batch, Known, Placeholder, Stored
from fps.engine.nodes.termwise import Expect, ParameterDerivative, Substitute
from fps.engine.rational_form import rational_form
from fps.engine.sums.continued_fraction import ContinuedFraction
from fps.engine.sums.nodes import InfiniteFold
from fps.errors import DomainError
from fps.kernels import multivariate_rational
from fps.kernels.block import Block
from fps.rings.ring import Operand, Scalar
from fps.series import printing
from fps.series.auxiliary import stand_in
from fps.series.core import Coefficient, Series, from_scalar, node_of, to_scalar, wrap
from fps.series.making import x
from fps.series.storage import remembered
from fps.settings import check_count

if TYPE_CHECKING:
    from fps.operators.ore import RecurrenceOperator
    from fps.rings.parameters.poly import ParamPoly

_SAMPLED = 3  # An infinite sum, product or fraction is judged by this many of its terms.
_RATIONAL_DEGREE = 500  # A guard on the cost of finding a numerator and a denominator.


def _name(i: int) -> str:
    return f"_v{i}"


def variables(count: int) -> list[Series]:
    return [x, *(x * stand_in(_name(i)) for i in range(1, count))]


# Operations that treat all the variables alike. Any other acts on the total degree.
_POINTWISE = (
    Known, Sum, Product, Power, Function, Placeholder, System, Solution, InfiniteFold,
    ContinuedFraction, Stored, Expect, Substitute, ParameterDerivative,
)  # fmt: skip


def _parts(root: Node) -> Iterator[Node]:
    """The nodes of a graph, and of the first terms of each sum, product and continued fraction."""
    for node in walk(root):
        yield node
        if isinstance(node, InfiniteFold | ContinuedFraction):
            sample = node.family.term if isinstance(node, InfiniteFold) else node.level
            yield from (part for number in range(_SAMPLED) for part in _parts(sample(number)))


def _holds_other_variables(root: Node) -> bool:
    blocks = (node.block.poly for node in _parts(root) if isinstance(node, Known))
    return any(name.startswith("_v") for p in blocks for name in rings.ring_of(p).parameters(p))


def check_pointwise(f: Series) -> None:
    """Refuse calculus, composition and the like on a series in more than one of the variables."""
    nodes = list(_parts(node_of(f)))
    systems = [node for node in nodes if isinstance(node, System) and _holds_other_variables(node)]
    mixed = {unknown for system in systems for unknown in system.placeholders}
    for node in nodes:
        operands = [node.outer] if isinstance(node, Compose) else node.children
        if not isinstance(node, _POINTWISE) and any(
            part.unknowns & mixed or _holds_other_variables(part) for part in operands
        ):
            raise DomainError(
                "in several variables, fps cannot tell in which one a derivative, an integral, a "
                "composition or a transform is meant; write the formula as text, with d/dx for a "
                "derivative and Integral_{t=0..x} ... dt for an integral"
            )


def _no_series(degree: object) -> DomainError:
    return DomainError(
        f"this is no power series in its variables: its part of total degree {brief(degree)} is "
        "not a polynomial in them"
    )


def _homogeneous(value: Scalar, degree: int, count: int) -> dict[tuple[int, ...], Scalar]:
    """The terms of the part of one total degree, by the exponents of all the variables."""
    terms: dict[tuple[int, ...], Operand] = {(): value}
    for i in range(1, count):
        parts = {k: rings.ring_of(c).by_powers(c, _name(i)) for k, c in terms.items()}
        if None in parts.values():
            raise _no_series(degree)
        terms = {
            (*k, e): c if hasattr(c, "ring") else to_scalar(c)
            for k, row in parts.items()
            for e, c in enumerate(row or ())
            if c
        }
    if any(sum(k) > degree for k in terms):
        raise _no_series(degree)
    return {(degree - sum(k), *k): c for k, c in terms.items()}


class Multivariate:
    """A power series in `count` variables, indexed by a tuple of their exponents.

    Make one by `multivariate`, which supplies `graded`, the same series by total degree.

    >>> fps.multivariate(lambda x, y: 1 / (1 - x - y))[2, 3]  # binomial(5, 2)
    10
    """

    __slots__ = ("_count", "_graded")

    def __init__(self, graded: Series, count: int) -> None:
        self._graded, self._count = graded, count

    def __repr__(self) -> str:
        return f"<a power series in {self._count} variables>"

    def __reduce__(self) -> tuple[object, ...]:
        return Multivariate, (self._graded, self._count)

    def __iter__(self) -> None:
        raise TypeError("a series in several variables cannot be iterated; use antidiagonals")

    def __getitem__(self, exponents: int | tuple[int, ...]) -> Coefficient:
        """The coefficient with these exponents."""
        given = exponents if isinstance(exponents, tuple) else (exponents,)
        if len(given) != self._count:
            raise DomainError(f"give {self._count} exponents, one for each variable")
        *place, last = (to_count(e, "an exponent") for e in given)
        if form := self._rational():
            ((_, line),) = deque(
                multivariate_rational.lines(*form, [e + 1 for e in (*place, last)]), 1
            )
            return from_scalar(line[0])
        return from_scalar(self._part(sum(place) + last).get((*place, last), fmpq()))

    def diagonal(self) -> Series:
        """The ordinary generating function of the coefficients whose exponents are all equal.

        >>> fps.multivariate(lambda x, y: 1 / (1 - x - y)).diagonal().coefficients(5)
        [1, 2, 6, 20, 70]
        """
        return diagonal(self._graded, self._count)

    def antidiagonals(self, count: int) -> list[list[Coefficient]]:
        """The first `count` antidiagonals of the coefficients of a series in two variables.

        Row n holds f[0, n], f[1, n - 1], ..., f[n, 0], as the OEIS lists a square array.

        >>> fps.multivariate(lambda x, y: 1 / (1 - 2 * x - y)).antidiagonals(3)
        [[1], [1, 2], [1, 4, 4]]
        """
        if self._count != 2:
            raise DomainError("only a series in two variables has antidiagonals")
        check_count((count := to_count(count, "count")) * (count + 1) // 2, "this array")
        parts = [self._part(n) for n in reversed(range(count))][::-1]
        return printing.RowList(
            [from_scalar(part.get((i, n - i), fmpq())) for i in range(n + 1)]
            for n, part in enumerate(parts)
        )

    def _part(self, degree: int) -> dict[tuple[int, ...], Scalar]:
        value = to_scalar(self._graded[degree])
        node = node_of(self._graded)
        if node.valuation_bound < 0 or not node.whole:
            if (head := expand(node, degree + 1)) and (head.start < 0 or not head.whole):
                raise _no_series(next(e for e, _ in head.terms() if e < 0 or e.denominator > 1))
        return _homogeneous(value, degree, self._count)

    def _rational(self) -> tuple[multivariate_rational.Terms, multivariate_rational.Terms] | None:
        """Its numerator and denominator, if they are short and have rational coefficients."""
        settle(node := node_of(self._graded))
        if self._count < 2 or not switch.enabled() or node.degree is None:
            return None
        if node.degree > _RATIONAL_DEGREE or (form := rational_form(node)) is None:
            return None
        top, bottom = map(self._numbers, form)
        return None if top is None or bottom is None else (top, bottom)

    def _numbers(self, p: Block) -> multivariate_rational.Terms | None:
        if not p.whole or p.start < 0:
            raise _no_series(p.start)
        parts = (_homogeneous(c, int(e), self._count) for e, c in p.terms())
        terms = {k: c for part in parts for k, c in part.items()}
        numbers = {k: c for k, c in terms.items() if isinstance(c, fmpq)}
        return numbers if len(numbers) == len(terms) else None

    def _diagonal_terms(self, count: int) -> Sequence[Scalar]:
        if count and (form := self._rational()):
            lines = multivariate_rational.lines(*form, [count] * self._count)
            return [line[count - 1 - k[0]] for k, line in lines if min(k) == max(k)]
        k = self._count
        return [self._part(k * n).get((n,) * k, fmpq()) for n in reversed(range(count))][::-1]

    def _diagonal_recurrence(self) -> "RecurrenceOperator":
        """The diagonal of f(x, y, z) is the constant term of f(x/(y z), y, z) in y and z."""
        from fps.checker.fractions import NOUGHT, letter  # Most programs do without.
        from fps.operators import constant_terms

        if (form := self._rational()) is None:
            raise NotApplicable
        names = [f"z{i}" for i in range(1, self._count)]

        def written(terms: multivariate_rational.Terms) -> "ParamPoly":
            total = NOUGHT
            for (first, *others), c in terms.items():
                powers = (letter(name) ** (e - first) for name, e in zip(names, others))
                total += prod(powers, start=c * letter("x") ** first)
            return total

        return constant_terms.recurrence(written(form[0]) / written(form[1]), names)


def diagonal(graded: Series, count: int) -> Series:
    f = Multivariate(graded, count)
    series = wrap(Batch(f._diagonal_terms, f._diagonal_recurrence))
    return remembered(series, "series.several.diagonal", graded, count)
