"""Guessing linear recurrences with polynomial coefficients, and their differential equations.

A recurrence is a linear relation among the sequences n^j a(n - i). For each largest order and
degree that the terms allow, one is sought modulo primes and lifted to the integers. Salvy and
Zimmermann, "Gfun", 1994, describe guessing by such an ansatz.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from fps.basics import modular
from fps.basics.exponents import power_text
from fps.basics.generic import taylor_shift
from fps.basics.numbers import primitive, text
from fps.expressions.tree import X
from fps.guessing import order_basis
from fps.guessing.order_basis import Ansatz, Image
from fps.guessing.result import Guess
from fps.guessing.samples import MOST_EXCEPTIONS, SPARE, Sample, widest
from fps.operators.differential import left_side
from fps.series import relations
from fps.series.making import recurrent, x
from fps.series.printing import applied, combination, of_terms, show, value_latex

# The highest order of a recurrence; it bounds the search.
HIGHEST_ORDER = 40

# Leaving out up to `_MOST_SKIPPED` first equations lets a few irregular terms pass. Without a hit
# that way, only a sequence of up to `_SHORT` terms is worth a second search, with every equation.
_MOST_SKIPPED, _SHORT = 8, 100

# A recurrence with more unknowns than the first number is brought to its least order, if that has
# at most the second number times as many.
_LARGE, _MOST_GROWTH = 200, 4


def shapes(count: int, skip: int = 0) -> list[tuple[int, int]]:
    """The largest (order, degree) that `count` terms can fix and confirm, less `skip` equations.

    Degree 0 is left to the search for a rational function.
    """
    return widest(lambda r: (count - skip - r - SPARE + 1) // (r + 1) - 1, 1, HIGHEST_ORDER, count)


def find(readings: Sequence[Sample], highest: int) -> Guess | None:
    """The simplest under any reading. A large one is not sought again under another."""
    guesses = []
    for guess in (guess for data in readings for guess in _candidates(data, highest)):
        guesses.append(guess)
        if guess.fixed > _SHORT:
            break
    return min(guesses, key=lambda g: (g.kind != "hypergeometric", g.fixed), default=None)


def _ansatz(terms: Callable[[int], list[int]], order: int, degree: int, skip: int) -> Ansatz:
    """`terms` gives the sequence modulo any prime."""

    def values(p: int) -> list[list[int]]:
        a = terms(p)
        return [a[order + skip - i : len(a) - i] for i in range(order + 1)]

    return Ansatz(values, [degree] * (order + 1), order + skip)


def _continued(terms: list[int], image: Image, width: int, p: int, count: int) -> list[int]:
    """Up to `count` terms modulo p, as far as this recurrence determines them."""
    weights = [(i, w) for i in range(width) if (w := nmod_poly(image.weights[i::width], p))]
    (lag, lead), terms = weights[0], terms[:count]
    while len(terms) < count and (divisor := lead(m := len(terms) + lag)):
        terms.append(int(-sum(w(m) * terms[m - i] for i, w in weights[1:]) / divisor))
    return terms


def _is_promising(data: Sample, image: Image, width: int, p: int) -> bool:
    """Whether, modulo p, all terms obey it and it leaves no late one open. Lifting takes longer."""
    weights, a = [nmod_poly(image.weights[i::width], p) for i in range(width)], data.residues(p)
    lead, later = next(filter(None, weights)), range(data.count, data.length)
    if not all(map(lead, range(MOST_EXCEPTIONS + 2 * width, data.length))):
        return False
    return not any(sum(w(m) * a[m - i] for i, w in enumerate(weights)) for m in later)


def _least_order(
    data: Sample, ansatz: Ansatz, image: Image, skip: int
) -> tuple[modular.LinearRelation, int] | None:
    """A large recurrence is often a left multiple of one of lower order, which has more unknowns
    but far shorter coefficients. That one is found from terms that the multiple gives modulo
    primes.

    See Kauers, "The holonomic toolkit" (2013).
    """
    first, width = next(data.primes()), len(ansatz.degrees)

    def terms(count: int, p: int) -> list[int]:
        if count <= data.length or not (multiple := order_basis.like(image, ansatz, p)):
            return data.residues(p)[:count]
        return _continued(data.residues(p), multiple, width, p, count)

    best, longest = None, terms(_MOST_GROWTH * image.rows, first)
    for order in range(width - 2, 0, -1):
        degree = (len(longest) - skip - order) // (order + 1) - 1 - SPARE
        if not (
            lower := order_basis.image_modulo(
                first, _ansatz(lambda _: longest, order, degree, skip)
            )
        ):
            break
        if _is_promising(data, lower, order + 1, first):
            best = lower, order, degree
    if best is None:
        return None
    lower, order, degree = best
    needed = _ansatz(partial(terms, order + skip + lower.rows + 1), order, degree, skip)
    relation = order_basis.lifted(lower, data.primes(), needed)
    return relation and (relation, order)


def _candidates(data: Sample, highest: int) -> Iterator[Guess]:
    count, first = data.count, next(data.primes())
    for skip in (min(count // 4, _MOST_SKIPPED), 0):
        hit = None
        for order, degree in shapes(count, skip):
            ansatz = _ansatz(lambda p: data.residues(p)[:count], order, degree, skip)
            if order > highest or not (image := order_basis.image_modulo(first, ansatz)):
                continue
            if not _is_promising(data, image, order + 1, first):
                continue
            fixed = order + skip + image.rows - min(i for _, i in image.used(order + 1))
            if image.rows > _LARGE and not data.convincing(data.terms_in(fixed)):
                continue
            if image.rows > _LARGE and (lower := _least_order(data, ansatz, image, skip)):
                hit = _guess(data, *lower, fixed)
            elif relation := order_basis.lifted(image, data.primes(), ansatz):
                hit = _guess(data, relation, order, fixed)
            if hit:
                yield hit
                break
        if count > _SHORT and not hit:
            return


def _guess(data: Sample, relation: modular.LinearRelation, order: int, fixed: int) -> Guess | None:
    """From the sum of weight(i, j) m^j core(m - i), to a recurrence in the user's index.

    The first `fixed` terms of the core determined it.
    """
    parts = [fmpq_poly(relation.weights[i :: order + 1]) for i in range(order + 1)]
    used = [i for i, part in enumerate(parts) if part]
    weights = [fmpq_poly()] * ((used[-1] - used[0]) * data.stride + 1)
    for i in used:
        lag = (i - used[0]) * data.stride
        weights[lag] = parts[i](fmpq_poly([used[0] * data.stride - data.shift, 1], data.stride))
    recurrence = relations.recurrence(primitive(weights), data.first, data.egf)
    whole = [taylor_shift(fmpz_poly(c), data.first) for c in recurrence.coefficients]
    given = _initial_count(data, whole)
    fixed = max(data.terms_in(fixed), given)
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
    searched = data.terms[: data.terms_in(data.count)]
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
