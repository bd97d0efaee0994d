import math
import pickle
from fractions import Fraction as F
from math import comb, factorial

import naive
import pytest
import sympy
from flint import fmpq

import fps
from fps import guess
from fps.basics import modular
from fps.basics.switch import thresholds_lowered
from fps.guessing import order_basis, recurrences
from fps.guessing.samples import Sample

N = 45
ZIGZAG = naive.egf_terms(naive.add(naive.taylor("sec", N), naive.taylor("tan", N)))
TANGENT = naive.egf_terms(naive.taylor("tan", N))
FIBONACCI = [int(sympy.fibonacci(n)) for n in range(N)]
APERY = [sum(comb(n, k) ** 2 * comb(n + k, k) ** 2 for k in range(n + 1)) for n in range(N)]
MOTZKIN = [sum(comb(n, 2 * k) * c for k, c in enumerate(naive.catalan(n + 1))) for n in range(N)]


def aerated(terms):
    return [value for term in terms for value in (term, 0)]


@pytest.mark.parametrize(
    "sequence, given, offset, kind",
    [
        (FIBONACCI, 10, 0, "rational"),
        ([7, -1, 4, *FIBONACCI], 20, -2, "rational"),
        ([F(3, 2**n) + 1 for n in range(N)], 10, 5, "rational"),
        ([0] * N, 10, 0, "rational"),
        (
            naive.product_of_powers([0, 2, *(n in (2, 4, 10, 20) for n in range(2, 80))], -1),
            60,
            0,
            "rational",
        ),
        ([factorial(n) * n for n in range(1, N)], 10, 1, "rational"),
        (naive.catalan(N), 12, 0, "hypergeometric"),
        ([0, 0, 0, *aerated(naive.catalan(N))], 27, 0, "hypergeometric"),
        ([F(1, n * n) for n in range(3, N)], 14, 3, "hypergeometric"),
        (MOTZKIN, 16, 0, "algebraic"),
        (MOTZKIN, 16, 100, "algebraic"),
        (APERY, 30, 0, "recurrence"),
        ([9, 9, 9, *APERY[3:]], 30, 0, "recurrence"),
        (APERY[2:], 30, 2, "recurrence"),
        (ZIGZAG, 30, 0, "differential-algebraic"),
        (TANGENT, 30, 0, "differential-algebraic"),
        (TANGENT[1::2], 15, 1, "differential-algebraic"),
        (naive.bell(N), 30, 0, "differential-algebraic"),
        (naive.bell(N)[1:], 30, 1, "differential-algebraic"),
        (naive.partitions(N), 30, 0, "euler-product"),
        ([0, *aerated(naive.partitions(N))], 40, 1, "euler-product"),
        (
            naive.product_of_powers([0, *(n % 3 * n for n in range(1, 36))], -1),
            30,
            0,
            "euler-product",
        ),
    ],
)
def test_found_and_continued(sequence, given, offset, kind):
    found = guess(sequence[:given], offset)
    assert found[0].kind == kind
    for g in found:
        assert g.terms(len(sequence)) == sequence
        assert g.series.order is None
        assert (g.fixed + g.confirmed, g.confirmed >= 3) == (given, True)
        assert "guess" in str(g) and "guess" in g.latex()
        assert fps.parse(g.equation).agrees_with(g.series, offset + 40)
        if g.kind not in ("hypergeometric", "recurrence"):
            assert fps.parse(str(g)).agrees_with(g.series, offset + 40)
        assert pickle.loads(pickle.dumps(g)).terms(given) == sequence[:given]


@pytest.mark.parametrize("terms", [[], [0, 1], [1, 4, 9, 18, 30], [0, 0]])
def test_too_few_terms(terms):
    assert guess(terms) == []
    assert "too few terms" in guess(terms).reason and "more terms are needed" in guess(terms).reason


def test_no_guess_for_the_primes_or_the_squares_indicator():
    primes = list(sympy.primerange(300))
    squares = [int(sympy.sqrt(n).is_integer) for n in range(63)]
    for count in [*range(1, 30), *range(30, 63, 4)]:
        assert guess(primes[:count], 1) == []
        assert guess(squares[:count]) == []
    assert "recurrences up to order" in guess(primes).reason


def test_no_guess_for_random_sequences(cases):
    for rng in cases(125):
        top = rng.choice([2, 9, 100, 10**12])
        terms = [rng.randint(rng.choice([0, -top]), top) for _ in range(rng.randint(10, 30))]
        assert guess(terms) == [], terms


def test_one_wrong_term_spoils_the_guess():
    assert guess([*FIBONACCI[:20], 0]) == []
    far = [n * n for n in range(500)]
    assert guess(far) and not guess([*far, 1])


def test_a_law_that_lacks_only_confirmation_is_mentioned():
    found = fps.guess([6, 0, 10, 0, 30, 0, 106, 0, 390, 0, 1450, 0, 5406])
    assert found == [] and "rational kind fits them all, but only 2 terms" in found.reason


def test_no_prime_is_always_unlucky():
    p = 2**62 - 57
    for rule in (lambda n: p * 2**n, lambda n: 2**n + p * 3**n):
        assert fps.guess([rule(n) for n in range(14)])[0].terms(20) == list(map(rule, range(20)))


def test_a_large_recurrence_comes_at_its_least_order():
    """The sum of binomial(n, k)^p has one of order ceiling(p/2), by Franel's conjecture."""
    terms = [sum(math.comb(n, k) ** 12 for k in range(n + 1)) for n in range(471)]
    (best,) = fps.guess(terms[:460])
    assert "a(n-6)" in best.text and "a(n-7)" not in best.text and best.terms(471) == terms


def test_a_law_that_needs_over_400_terms():
    f = 1 / (1 - fps.x - fps.x**7 - 3 * fps.x**330)
    assert fps.guess(f.coefficients(900))[0].series == f


def test_an_order_basis_finds_what_elimination_does(cases):
    for rng in cases(75):
        width, degree, count = rng.randint(1, 4), rng.randint(0, 4), rng.randint(1, 16)
        series = [[rng.choice([0, 0, 1, -1, 2, 5]) for _ in range(count)] for _ in range(width)]
        first = rng.choice([None, 0, 3])
        if first is None:
            columns = [([0] * j + f)[:count] for j in range(degree + 1) for f in series]
        else:
            powers = [[(first + t) ** j for t in range(count)] for j in range(degree + 1)]
            columns = [[a * b for a, b in zip(power, f)] for power in powers for f in series]
        expected = modular.relation(modular.primes([]), lambda p, c=columns: c, 0)
        ansatz = order_basis.Ansatz(lambda p, s=series: s, [degree] * width, first)
        assert order_basis.relation(modular.primes([]), ansatz, 0) == expected
        with thresholds_lowered():
            assert order_basis.relation(modular.primes([]), ansatz, 0) == expected


def test_a_law_that_changes_late_is_not_lifted(monkeypatch):
    monkeypatch.setattr(order_basis, "like", None)
    assert not recurrences.find([Sample([fmpq(min(n, 220)) for n in range(400)], 0, False)], 40)
