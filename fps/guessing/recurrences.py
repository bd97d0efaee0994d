"""Guessing linear recurrences with polynomial coefficients, and their differential equations.

A recurrence is a linear relation among the sequences (n - i)^j a(n - i). For each largest order and
degree that the terms allow, one is sought modulo primes and lifted to the integers. Salvy and
Zimmermann, "Gfun", 1994, describe guessing by such an ansatz.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics import modular
from fps.basics.exponents import power_text
from fps.basics.generic import taylor_shift
from fps.basics.numbers import primitive, text
from fps.expressions.tree import X
from fps.guessing.result import Guess
from fps.guessing.samples import MOST_EXCEPTIONS, SPARE, Sample, widest
from fps.operators.differential import left_side
from fps.series import relations
from fps.series.making import recurrent, x
from fps.series.printing import applied, combination, of_terms, show, value_latex

# The highest order of a recurrence; it bounds the search.
_HIGHEST_ORDER = 40

# Leaving out up to `_MOST_SKIPPED` first equations lets a few irregular terms pass. Without a hit
# that way, only a sequence of up to `_SHORT` terms is worth a second search, with every equation.
_MOST_SKIPPED, _SHORT = 8, 100


def shapes(count: int, skip: int = 0) -> list[tuple[int, int]]:
    """The largest (order, degree) that `count` terms can fix and confirm, less `skip` equations.

    Degree 0 is left to the search for a rational function.
    """
    return widest(lambda r: (count - skip - r - SPARE + 1) // (r + 1) - 1, 1, _HIGHEST_ORDER)


def find(data: Sample, highest: int = _HIGHEST_ORDER) -> Guess | None:
    guesses = filter(None, _candidates(data, highest))
    return min(
        guesses, key=lambda guess: (guess.kind != "hypergeometric", guess.fixed), default=None
    )


def _candidates(data: Sample, highest: int) -> Iterator[Guess | None]:
    count = len(data.core)

    @cache
    def scaled(p: int, j: int) -> list[int]:
        """m^j a(m)."""
        if not j:
            return data.residues(p)[:count]
        return [m * a % p for m, a in enumerate(scaled(p, j - 1))]

    def columns(order: int, degree: int, skip: int, p: int) -> list[list[int]]:
        lags = range(order + 1)
        return [scaled(p, j)[order + skip - i : count - i] for j in range(degree + 1) for i in lags]

    for skip in (min(count // 4, _MOST_SKIPPED), 0):
        hit = None
        for order, degree in shapes(count, skip):
            if order <= highest and (
                relation := modular.relation(data.primes(), partial(columns, order, degree, skip))
            ):
                if hit := _guess(data, relation, order, skip):
                    yield hit
                    break
        if count > _SHORT and not hit:
            return


def _guess(data: Sample, relation: modular.LinearRelation, order: int, skip: int) -> Guess | None:
    """From the sum of weight(i, j) (m - i)^j core(m - i), to a recurrence in the user's index."""
    parts = [fmpq_poly(relation.weights[i :: order + 1]) for i in range(order + 1)]
    used = [i for i, part in enumerate(parts) if part]
    weights = [fmpq_poly()] * ((used[-1] - used[0]) * data.stride + 1)
    for i in used:
        lag = (i - used[0]) * data.stride
        weights[lag] = parts[i](fmpq_poly([-lag - data.shift, 1], data.stride))
    recurrence = relations.recurrence(primitive(weights), data.first, data.egf)
    whole = [taylor_shift(fmpz_poly(c), data.first) for c in recurrence.coefficients]
    given = _initial_count(data, whole)
    fixed = max(data.terms_in(order + skip + relation.rows - used[0]), given)
    if not data.convincing(fixed) or given - data.zeros - len(whole) >= MOST_EXCEPTIONS * data.gap:
        return None
    recurrence, initial = recurrence._replace(start=data.first + given), data.terms[:given]
    series = x**data.first * recurrent(whole, initial)
    values = [(data.first + i, term) for i, term in enumerate(initial)]
    return data.guess(
        "hypergeometric" if len(used) == 2 and used[1] - used[0] == 1 else "recurrence",
        f"{recurrence}, with " + ", ".join(f"a({n}) = {text(term)}" for n, term in values),
        f"{recurrence.latex()}, \\quad "
        + ",\\ ".join(f"a({n}) = {value_latex(c)}" for n, c in values),
        series,
        fixed,
        _differential_equation(whole, initial, data.first),
        egf=False,
    )


def _residuals(weights: list[fmpz_poly], a: Sequence[fmpq]) -> list[fmpq]:
    """The left side of the recurrence at each index of `a`, which is 0 where the terms obey it."""
    lags = [(j, w) for j, w in enumerate(weights) if w]
    return [sum((w(n) * a[n - j] for j, w in lags if j <= n), fmpq()) for n in range(len(a))]


def _initial_count(data: Sample, weights: list[fmpz_poly]) -> int:
    """How many terms to give: up to the last that the recurrence gets wrong or leaves open."""
    searched = data.terms[: data.terms_in(len(data.core))]
    broken = [n for n, residual in enumerate(_residuals(weights, searched)) if residual]
    singular = [int(root) for root, _ in weights[0].roots()]
    return max(0, len(weights) - 2, *broken, *singular) + 1


def _differential_equation(weights: list[fmpz_poly], initial: Sequence[fmpq], first: int) -> str:
    """With theta = x d/dx, the sum of x^j w_j(theta + j) B is a polynomial in the first terms."""
    right = _residuals(weights, initial)
    name = "B" if first else "A"
    pairs = [(p.coeffs(), applied(name, X, k)) for k, p in enumerate(left_side(weights))]
    left = show(combination(pairs[::-1], X))
    opening = f"G.f.: {power_text(first)}*B(x), where" if first else "G.f. A(x) satisfies"
    start = show(of_terms(initial, order=len(initial)))
    return f"{opening} {left} = {show(of_terms(right))}, with {name}(x) = {start}"
