"""The recurrence of a rule that is linear in its own terms, and may have a formula added."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq_poly

from fps.basics.budget import NotApplicable, require
from fps.basics.generic import taylor_shift
from fps.engine.relations.formula_recurrences import Values, rational_function, recurrence
from fps.expressions import structure, tree
from fps.expressions.tree import Add, Apply, Expr, Mul, Symbol
from fps.kernels.rational_functions import RationalFunction
from fps.operators import ore
from fps.operators.bivariate import N
from fps.operators.elimination import over_one_denominator
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import ZERO, Polynomial, constant, past_roots

# An operator lists a coefficient for every lag up to the longest.
_LONGEST_LAG = 10**4


class LinearRule(NamedTuple):
    """The sum of weights[j](n) a(n-j) and `rest`, over `denominator`, is 0 from `start` on."""

    weights: list[Polynomial]
    denominator: Polynomial
    rest: Expr | None
    values: Values
    start: int

    def recurrence(self, start: int) -> RecurrenceOperator:
        """Without the rest, given that the rule holds from this index on."""
        start = past_roots(self.denominator, max(start, self.start))
        if self.rest is None:
            return ore.normalised(self.weights, start)
        outer = recurrence(self.rest, self.values)
        if len(self.denominator) > 1:
            scale = ore.normalised(
                [taylor_shift(self.denominator, -1), -self.denominator], start + 1
            )
            outer = ore.symmetric_product(outer, scale)
        return ore.compose(outer, RecurrenceOperator(self.weights, start))


def by_terms(term: Expr, reads: Callable[[Expr], bool]) -> list[tuple[Expr, Apply | None]]:
    """(coefficient, term) for each term of the sequence in a linear form, with None for 1."""
    if not any(map(reads, term.walk())):
        return [(term, None)]
    match term:
        case Apply() if reads(term):
            return [(tree.ONE, term)]
        case Add(terms):
            return [pair for part in terms for pair in by_terms(part, reads)]
        case Mul(factors):
            holding = [i for i, f in enumerate(factors) if any(map(reads, f.walk()))]
            require(len(holding) == 1)
            others = factors[: holding[0]] + factors[holding[0] + 1 :]
            return [
                (structure.times(c, *others), p) for c, p in by_terms(factors[holding[0]], reads)
            ]
    raise NotApplicable


def linear_rule(
    equation: Expr, index: Symbol, shift: int, reads: Callable[[Expr], bool]
) -> LinearRule:
    """An equation that gives term n where the index is n + shift. `reads` tells the terms."""
    values, start = {index: N + shift}, 0
    pairs, by_lag = by_terms(equation, reads), dict[int, RationalFunction]()
    for coefficient, place in pairs:
        if place is not None:
            p = structure.polynomial(place.arguments[0], index, {}) or fmpq_poly()
            require(
                len(p) == 2 and p[1] == 1 and p[0].q == 1 and 0 <= -p[0] - shift <= _LONGEST_LAG
            )
            value, since = rational_function(coefficient, values)
            lag, start = -int(p[0].p) - shift, max(start, since)
            by_lag[lag] = by_lag.get(lag, constant(0)) + value
    require(by_lag.get(0))
    weights, denominator = over_one_denominator(by_lag.values())
    table, rest = dict(zip(by_lag, weights)), tuple(c for c, place in pairs if place is None)
    rest = tuple(term for term in rest if term != tree.ZERO)
    ordered = [table.get(lag, ZERO) for lag in range(max(table) + 1)]
    return LinearRule(ordered, denominator, Add(rest) if rest else None, values, start)
