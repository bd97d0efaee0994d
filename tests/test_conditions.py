"""Conditions, ranges and index letters in text, against plain Python loops."""

import itertools
import math
import pickle
import re
from fractions import Fraction
from math import comb, factorial, isqrt

import naive
import pytest

import fps
from fps import explain, from_recurrence, parse, x
from fps.series import storage

N = 14


def divisors(n):
    return [d for d in range(1, n + 1) if n % d == 0]


@pytest.mark.parametrize(
    "text, rule",
    [
        ("a(n) = Sum_{d|n, d!=n} d", lambda n: sum(divisors(n)[:-1])),
        ("a(n) = Sum_{d|n, d < sqrt(n)} d", lambda n: sum(d for d in divisors(n) if d * d < n)),
        ("a(n) = 1 if n!=3, otherwise 0", lambda n: int(n != 3)),
        ("a(n)/n!=n", lambda n: n * factorial(n)),
        ("a(n) = f'(n), where f(t) = t^3", lambda n: 3 * n * n),
        ("a(n) = Product_{k=1..n} (2*k) / Product_{k=1..n} k", lambda n: 2**n),
        ("a(n) = Product_{j=1..n} 3 * Product_{k=1..n} k", lambda n: 3**n * factorial(n)),
        ("a(n) = Product_{j=1..n} 3 * Product_{k=1..j} 2", lambda n: 3**n * 2 ** comb(n + 1, 2)),
        ("a(n) = Product_{j=1..n} Product_{k=1..n} 2", lambda n: 2 ** (n * n)),
        ("a(n) = Sum_{k=0..n/2} binomial(n-k,k)",
         lambda n: sum(comb(n - k, k) for k in range(n + 1))),
        ("a(n) = Sum_{n/3<k<n/2} k", lambda n: sum(k for k in range(n) if 2 * k < n < 3 * k)),
        ("a(n) = Sum_{k=1..sqrt(n)} k", lambda n: comb(isqrt(n) + 1, 2)),
        ("a(n) = Sum_{k>=1} floor(n/2^k)", lambda n: n - n.bit_count()),
        ("a(n) = sigma(n) (mod 5)", lambda n: sum(divisors(n)) % 5),
        ("a(n) = a(n-1) + 1 for n < 5; a(n) = 0 for n >= 5; a(0) = 1", lambda n: (n + 1) * (n < 5)),
        ("a(0) = 5, a(1) = 1, a(n) = 2*a(n-1)", lambda n: 2 ** (n - 1) if n else 5),
        ("Sum_{1<=i<j} x^(i+j)", lambda n: max(n - 1, 0) // 2),
    ],
)  # fmt: skip
def test_against_a_loop(text, rule):
    assert parse(text)[:N] == [rule(n) for n in range(N)] == parse(explain(text))[:N]


@pytest.mark.parametrize(
    "text, terms",
    [
        ("Product_{k>=1, k!=3} 1/(1-x^k)", [1, 1, 2, 2, 4, 5]),
        ("Product_{k>=1} (1+x^k) / Product_{k>=1} (1-x^k)", [1, 2, 4, 8, 14]),
        ("a(n) = 1 for n < 3; a(3) = 2; a(n) = a(n-1)+a(n-3) for n > 3", [1, 1, 1, 2, 3, 4]),
        ("E.g.f.: exp(sinh(x))=1+x+1/2!*x^2+2/3!*x^3+5/4!*x^4...", [1, 1, Fraction(1, 2)]),
    ],
)
def test_first_terms(text, terms):
    assert parse(text)[: len(terms)] == terms


def test_a_rule_without_a_range_starts_after_the_given_terms(command):
    status, out, err = command("expand", "a(0) = 0, a(1) = 1, a(n) = 12*a(n-1) + 13", "-n", 3)
    assert (status, out) == (0, "0, 1, 25\n") and "after the given terms" in err


def random_condition(rng):
    """As text, and in Python."""
    atoms = [
        *((f"n {sign} {c}",) * 2 for sign in ("<", ">", ">=") for c in (3, 8)),
        *((f"n{space}!={space}{c}", f"n != {c}") for space in ("", " ") for c in (2, 5)),
        ("n = 4", "n == 4"),
        ("n is even", "n % 2 == 0"),
        ("n mod 3 = 1", "n % 3 == 1"),
    ]
    parts = [rng.choice(atoms)]
    for _ in range(rng.randrange(4)):
        parts += [(rng.choice(["and", "or"]),) * 2, rng.choice(atoms)]
    return tuple(" ".join(side) for side in zip(*parts))


def test_random_conditions_and_letters(cases):
    for rng in cases(30):
        text, code = random_condition(rng)
        holds = [int(eval(code, {"n": n})) for n in range(N)]
        assert parse(f"a(n) = 1 if {text}, otherwise 0")[:N] == holds, text
        assert parse(f"a(n) = [{text}]")[:N] == holds, text
        letter = rng.choice("ijkmp")
        running = re.sub(
            r"\bn\b", letter, f"a(n) = a(n-1) + 1 if {text}, otherwise a(n-1); a(-1) = 0"
        )
        assert parse(running)[:N] == list(itertools.accumulate(holds)), running


@pytest.mark.parametrize(
    "text", ["a(@) = 2*a(@-1), a(0) = 1", "a_@ = 2*a_{@-1}, a_0 = 1", "a(1+@) = 2*a(@), a(0) = 1"]
)
def test_any_index_letter(text):
    for letter in "ijkmnpr":
        assert parse(text.replace("@", letter))[:5] == [1, 2, 4, 8, 16]


def test_random_overlapping_ranges(cases):
    for rng in cases(15):
        end, start, factor = rng.randrange(1, 300), rng.randrange(300), rng.choice([1, 2])
        start = min(start, end)
        text = f"a(n) = n + 1 for n < {end}; a(n) = {factor}*(n + 1) for n >= {start}"
        if start < end and factor != 1:
            with pytest.raises(fps.DomainError, match="two rules"):
                parse(text)[:310]
        else:
            assert parse(text)[:310] == [(n + 1) * factor ** (n >= end) for n in range(310)]


def test_every_given_term_is_checked():
    given = ", ".join(f"a({n}) = {n + (n == 230)}" for n in range(240))
    with pytest.raises(fps.DomainError, match=r"a\(230\)"):
        parse(f"a(n) = n for n >= 0; {given}")


def test_a_stored_text_that_is_now_refused_still_opens():
    text = "a(n) = tau(n+1) for n < 20; a(n) = 0 for n > 15"
    with pytest.raises(fps.DomainError, match="two rules"):
        parse(text)
    assert storage.load(1, [("call", [], ["parse", [text, None, None]])])[15:21] == [
        5,
        2,
        6,
        2,
        6,
        0,
    ]


def test_python_rules_give_what_python_gives():
    items = itertools.count(1)
    assert from_recurrence(lambda a, n: a(n - 1) + next(items), [0])[:5] == [0, 1, 3, 6, 10]
    late = from_recurrence(lambda a, n: a(n - 1) + math.comb(n, 40 - n), [0])
    assert late[40] == sum(comb(n, 40 - n) for n in range(1, 41))
    with pytest.raises(ValueError, match="non-negative"):
        late[:2000]
    partial_sums = from_recurrence(lambda a, n: a(n - 1) + 1 / math.factorial(n), [1])
    assert partial_sums[:N] == list(itertools.accumulate(naive.taylor("exp", N)))
    theta = fps.infinite_sum(lambda k: (-1) ** k * x ** (k * k), two_sided=True)
    assert theta[:5] == [1, -2, 0, 0, 2]


@pytest.mark.parametrize(
    "text, term",
    [
        ("a(n) = n for n != 2, 3; a(n) = 0 otherwise", lambda n: n * (n not in (2, 3))),
        ("a(n) = 0 if n > 1 and n mod 5 != 1, 4, otherwise 1", lambda n: n < 2 or n % 5 in (1, 4)),
        ("a(n) = Sum_{k=1..n} n mod k", lambda n: sum(n % k for k in range(1, n + 1))),
        ("a(n) = Sum_{k=1..n} k mod 3", lambda n: n * (n + 1) // 2 % 3),
        ("a(k) = 2^k", lambda n: 2**n),
        ("F(k) = binomial(k + 1, k)", lambda n: n + 1),
    ],
)
def test_lists_remainders_and_letters(text, term):
    assert parse(text)[:12] == [term(n) for n in range(12)]


def test_a_number_alone_is_no_further_case():
    with pytest.raises(fps.ParseError, match="no equation"):
        parse("a(n) = n for n > 2, 3")


@pytest.mark.parametrize(
    "text",
    ["a(k) = (k+1)^k", "b(m) = sigma(m + 1)", "a(n) = n^n for n != 2, 3; a(n) = 7 otherwise"],
)
def test_a_pickle_keeps_the_reading(text):
    f = parse(text)
    again = pickle.loads(pickle.dumps(f))
    assert again[:8] == pickle.loads(pickle.dumps(again))[:8] == f[:8]


@pytest.mark.parametrize("text", ["a(k) = 1/(1-k)", "f(k) = 1/(1-k)", "a(k) = Sum_{j>=0} k^j"])
def test_a_series_in_an_index_letter_is_still_read(text):
    assert parse(text)[:5] == [1] * 5
