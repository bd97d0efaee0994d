"""Compiled rules against naive loops, and against the plain evaluator on random text."""

import re
import threading
from collections import Counter
from fractions import Fraction
from math import comb, factorial, floor, gcd, isqrt, prod

import pytest
import sympy
from flint import fmpz

import fps
from fps.basics.budget import BudgetExceeded, budget
from fps.basics.switch import shortcuts_off, thresholds_lowered
from fps.engine import upcalls
from fps.engine.compiled import (
    convolution,
    divisor_sums,
    floors,
    folds,
    source,
    stirling_transform,
    term_ratios,
)
from fps.engine.sums.partial_sums import PolynomialIn
from fps.expressions.tree import N, NamedSequence
from fps.notation.sequences.index_formula import IndexFormula
from fps.series import tracing


@pytest.fixture(autouse=True)
def no_derived_recurrences(monkeypatch):
    monkeypatch.setattr(upcalls, "rewritten", lambda node, terms: None)


@pytest.fixture
def used(monkeypatch):
    """How often each method ran."""
    counts = Counter()
    for name, owner, method in [
        ("product", convolution.Convolution, "_multiplied"),
        ("steps", term_ratios, "_stepped"),
        ("running", folds._Running, "__call__"),
        ("sieve", divisor_sums, "dirichlet_product"),
        ("lists", divisor_sums.DivisorLists, "__call__"),
        ("stirling", stirling_transform, "sums"),
        ("root", floors, "_floor_of_root"),
        ("digits", floors, "_binary_digits"),
        ("balls", floors._ByBalls, "floor"),
        ("plain", IndexFormula, "plainly"),
    ]:
        original = getattr(owner, method)

        def counted(*arguments, name=name, original=original):
            counts[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, method, counted)
    return counts


def divisors(n):
    return [d for d in range(1, n + 1) if n % d == 0]


def upto(last, first=0):
    return range(first, last + 1)


# The text, the method that it must use, its first terms, and the rule for the others.
RULES = [
    ("floor(n^3/7) + gcd(n,12)", None, [], lambda a, n: n**3 // 7 + gcd(n, 12)),
    ("a(n-a(n-1)) + a(n-a(n-2)), a(1) = a(2) = 1", None, [0, 1, 1],
     lambda a, n: a[n - a[n - 1]] + a[n - a[n - 2]]),
    ("a(n/2) if n is even, a((n-1)/2) + a((n+1)/2) otherwise, a(0) = 0, a(1) = 1", None, [0, 1],
     lambda a, n: a[n // 2] + n % 2 * a[(n + 1) // 2]),
    ("(7^n + n) mod (n + 5)", None, [], lambda a, n: (7**n + n) % (n + 5)),
    ("floor(a(n-1)/2) + 1/n, a(0) = 1", None, [1], lambda a, n: a[n - 1] // 2 + Fraction(1, n)),
    ("ceiling(n/t), where t = (1+sqrt(5))/2", "digits", [0],
     lambda a, n: (isqrt(5 * n * n) - n) // 2 + 1),
    ("floor(e*n!)", "digits", [2], lambda a, n: sum(factorial(n) // factorial(k) for k in upto(n))),
    ("floor(-n^(4/3))", "root", [], lambda a, n: -next(m for m in upto(n * n) if m**3 >= n**4)),
    ("floor(((1+sqrt(5))/2)^n)", "balls", [1, 1], lambda a, n: sympy.lucas(n) - 1 + n % 2),
    ("Sum_{k=1..n} floor(sqrt(k))/k", "running", [0], lambda a, n: a[-1] + Fraction(isqrt(n), n)),
    ("Product_{k=1..n} (k + gcd(k,6))", "running", [],
     lambda a, n: prod(k + gcd(k, 6) for k in upto(n, 1))),
    ("Sum_{d|n} d^2*phi(n/d)", "sieve", [0],
     lambda a, n: sum(d * d * sympy.totient(n // d) for d in divisors(n))),
    ("Sum_{d|n, d<n} a(d)*gcd(d, n/d), a(1) = 1", "lists", [0, 1],
     lambda a, n: sum(a[d] * gcd(d, n // d) for d in divisors(n)[:-1])),
    ("Sum_{k=0..n} binomial(n+k,3*k)*binomial(n-2*k,k)*(-2)^k", "steps", [],
     lambda a, n: sum(comb(n + k, 3 * k) * comb(n - 2 * k, k) * (-2) ** k for k in upto(n // 2))),
    ("Sum_{k=0..n} binomial(n,k)*k^k", "product", [],
     lambda a, n: sum(comb(n, k) * k**k for k in upto(n))),
    ("Sum_{k>=0} binomial(n,5*k)", "product", [],
     lambda a, n: sum(comb(n, 5 * k) for k in upto(n))),
    ("(1/n)*Sum_{k=1..n} sigma(k)*a(n-k), a(0) = 1", "product", [1],
     lambda a, n: sympy.partition(n)),
    ("Sum_{k=0..floor((n-1)/2)} (n+k)*a(k)*a(n-1-k), a(0) = 1", "product", [1],
     lambda a, n: sum((n + k) * a[k] * a[n - 1 - k] for k in upto((n - 1) // 2))),
    ("Sum_{k=1..n} binomial(n,k)^2*a(n-k), a(0) = 1", "product", [1],
     lambda a, n: sum(comb(n, k) ** 2 * a[n - k] for k in upto(n, 1))),
    ("Sum_{k=1..n} (k-1)!*abs(Stirling1(n,k))/k!", "stirling", [0],
     lambda a, n: sum(Fraction(abs(int(fmpz.stirling_s1(n, k))), k) for k in upto(n, 1))),
    ("Sum_{k=0..n} k!*Stirling2(n,k)", "stirling", [1],
     lambda a, n: sum(comb(n, k) * a[n - k] for k in upto(n, 1))),
]  # fmt: skip


@pytest.mark.parametrize(("text", "method", "first", "rule"), RULES, ids=[r[0] for r in RULES])
def test_against_a_naive_loop(text, method, first, rule, used):
    expected = list(first)
    for n in range(len(first), 200):
        expected.append(rule(expected, n))
    assert fps.parse(f"a(n) = {text}").coefficients(200) == expected
    assert used["plain"] < 20 and (method is None or used[method])


def test_rows_of_stirling_numbers_beyond_those_that_are_kept():
    assert fps.parse("a(n) = Sum_{k=0..n} abs(Stirling1(n,k))")[515:518] == [
        factorial(n) for n in (515, 516, 517)
    ]
    assert fps.parse("a(n) = Sum_{k=0..n} Stirling2(n,k)")[600] == sympy.bell(600)


FORMS = "k k k n-k n-k n-k-1 k+1 2*k n-2*k n+k 2*n-k n k-2 n-3*k 2*k+1 2*n-3*k".split()
OF_ONE = """(U) (U)^2 (U)! 1/(U)! (-1)^(U) 2^(U) (2/3)^(U) (U)^(U) Fibonacci(U) floor((U)/3) 1/(U+5)
sigma(abs(U)+1) [U>2] [mod(U,3)=1] binomial(2*(U),U) floor(sqrt(abs(U))) 0^(U)"""
OF_TWO = """binomial(U,V) binomial(U,V) binomial(U,V) binomial(U,V)^2 1/binomial(U,V) gcd(U,V)
(n+k+1) binomial(n/2,V) binomial(-n,V) n^(V) (U+V^2) min(U,V) floor((U)/(abs(V)+1)) binomial(n^2,V)
Stirling2(n,abs(V)) (Sum_{j=0..U}binomial(V,j)) (Sum_{j=1..U}j^2) (Product_{j=1..k}(n+j))"""
RANGES = """0..n 0..n 0..n 1..n 1..n-1 0..n-1 0..floor(n/2) 0..floor((n-1)/3) ceiling(n/2)..n 0..2*n
floor(n/3)..floor(2*n/3) n..2*n -n..n 2..n-2 0..3 n-2..n""".split()
OF_N = """(A+B) (A-B) (A*B) (A/B) (A/7) floor(A/B) ceiling(A/3) round(A/4) mod(A,B) gcd(A,B)
abs(A) max(A,B) A^2 (-1)^A [A<B] [A>B]*B (A^3/4) lcm(A,B) floor(A*sqrt(2)) floor(B-A*Pi/3)
frac(A/5) ceiling(sqrt(abs(A))) floor(B*abs(A)^(2/3)) round(log(abs(A)+2)*B) [A<sqrt(abs(B))]
mod(3^A,B) binomial(A,3) tau(A) isprime(A) floor(A*sqrt(3)+sqrt(n)) numerator(A/B)
[A=1~or~B/(n-9)>1]""".split()


def filled(rng, form):
    u, v = rng.choice(FORMS), rng.choice(FORMS)
    return re.sub("U|V", lambda hole: u if hole[0] == "U" else v, form)


def random_sum(rng):
    kinds = [OF_ONE.split()] * 2 + [OF_TWO.split()]
    factors = [filled(rng, rng.choice(rng.choice(kinds))) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.3:
        terms = rng.sample(["a(k)", "a(n-1-k)", "a(floor(k/2))"], rng.randint(1, 2))
        last = rng.choice(["n-1", "n-1", "floor((n-1)/2)", "n-2"])
        return f"a(n) = 1 + Sum_{{k=0..{last}}} ({'*'.join(factors + terms)}), a(0) = 1"
    word = "Product" if rng.random() < 0.08 else "Sum"
    return f"a(n) = {word}_{{k={rng.choice(RANGES)}}} ({'*'.join(factors)})"


def random_stirling_sum(rng):
    kind = rng.choice(["Stirling1({})", "abs(Stirling1({}))", "Stirling2({})"])
    entry = kind.format(
        f"{rng.choice(['n', 'n+1', 'n-1'])},{rng.choice(['k', 'k', 'k+1', '2*k+1'])}"
    )
    last = rng.choice(["n", "n", "n+1", "n-1", "floor((n-1)/2)", "floor(n/2)"])
    weight = rng.choice(OF_ONE.split()).replace("U", rng.choice(["k", "k", "k+1", "k-3"]))
    return f"a(n) = Sum_{{k={rng.randrange(3)}..{last}}} ({weight}*{entry})"


def random_divisor_sum(rng):
    forms = [form for form in OF_ONE.split() if "(U)^(U)" not in form]
    places = ["d", "n/d", "d", "n/d", "n", "d+n/d"]
    factors = [rng.choice(forms).replace("U", rng.choice(places)) for _ in range(rng.randint(1, 3))]
    body = "*".join(factors)
    if rng.random() < 0.3:
        return f"a(n) = Sum_{{d|n, d<n}} (a(d)*{body}), a(1) = 1"
    return f"a(n) = Sum_{{d|{rng.choice(['n', 'n', 'n', '2*n+1'])}}} ({body})"


def random_formula(rng):
    leaves = ["n", "n", "(n+1)", "(n-5)", "2", "(2*n+3)"]
    recursive = rng.random() < 0.5

    def part(depth):
        if not depth:
            return rng.choice(leaves + ["a(n-1)", "a(floor(n/2))"] * recursive)
        return re.sub(r"\b[AB]\b", lambda _: f"({part(rng.randrange(depth))})", rng.choice(OF_N))

    def value():
        return (f"mod({part(2)}, 101)" if recursive else part(3)).replace("~", " ")

    cases = rng.choice(
        [
            "a(n) = {}",
            "a(n) = {}",
            "a(n) = {} if n is odd, {} otherwise",
            "a(n) = {} for n < 12, a(n) = {} for n >= 12",
            "a(n) = {} if n mod 3 = 0, a(n) = {} if n mod 2 = 0, a(n) = 1 otherwise",
            "a(2*n) = {}, a(2*n+1) = {}",
        ]
    )
    return cases.format(value(), value()) + ", a(0) = 1, a(1) = 2" * recursive


def outcome(text, count):
    try:
        return fps.parse(text).coefficients(count)
    except fps.FPSError as error:
        return [str(error)]


@pytest.mark.parametrize(
    ("generator", "count", "methods"),
    [
        (random_sum, 80, ["product", "steps", "running"]),
        (random_divisor_sum, 30, ["sieve", "lists"]),
        (random_stirling_sum, 30, ["stirling"]),
        (random_formula, 80, ["root", "digits", "balls"]),
    ],
)
def test_random_rules_against_the_plain_evaluator(generator, count, methods, cases, used):
    answered = 0
    for rng in cases(count):
        text, length = generator(rng), rng.randint(10, 18)
        with fps.limits.override(digits=10**5):
            with shortcuts_off():
                expected = outcome(text, length)
            with thresholds_lowered():
                actual = outcome(text, length)
                if len(expected) > 1 and rng.random() < 0.3:
                    assert fps.parse(text)[length - 1] == expected[-1], text
        if "limit" not in str(expected[-1]):
            assert actual == expected, text
            answered += len(expected) > 1
    assert answered > count / 3 and all(used[method] for method in methods)


def stateful(a, n):
    t = 1
    return sum((t := 2 * t) * a(k) for k in range(n))


@pytest.mark.parametrize(
    ("rule", "traced"),
    [
        (lambda a, n: sum(a(k) * a(n - 1 - k) for k in range(n)), True),
        (lambda a, n: sum(comb(n, k) * a(n - k) for k in range(1, n + 1)), True),
        (lambda a, n: sum(comb(n - k, k) * a(k) for k in range(n)), True),
        (lambda a, n: sum(a(j) % 7 * k for k in range(n) for j in range(k, n)), True),
        (lambda a, n: sum(k * sum(a(j) % 5 for j in range(k)) for k in range(n)), True),
        (lambda a, n: a(n - 1) + prod(n + k for k in range(n // 2)), True),
        (lambda a, n: sum(i * a(k) for i, k in enumerate(range(n // 2, n))), False),
        (lambda a, n: sum(c * a(k) for k in range(n) for c in (1, 2)), False),
        (lambda a, n: sum(max(a(j) % 9 for j in range(k + 1)) for k in range(n)), False),
        (lambda a, n: sum(len([*range(k)]) for k in range(n)), False),
        (lambda a, n: sum(a(k) for k in range(n) if k % 3 == 0), False),
        (lambda a, n: sum(a(k) for k in range(0, n, 2)), False),
        (lambda a, n: sum([a(k) for k in range(n)]), False),
        (stateful, False),
    ],
)
def test_a_python_rule_with_sums(rule, traced):
    expected = [1]
    for n in range(1, 110):
        expected.append(rule(expected.__getitem__, n))
    assert fps.from_recurrence(rule, [1]).coefficients(110) == expected
    a = NamedSequence("a", (), frozenset(), None)
    assert bool(tracing.traced_rule(tracing.exact_copy(rule), N, a)) == traced


def test_no_text_of_the_user_becomes_code(monkeypatch):
    sources = []
    monkeypatch.setattr(source, "exec", lambda *a: sources.append(a[0]) or exec(*a), raising=False)
    fps.parse("a(n) = Sum_{q=0..n} gcd(n,q)*Lucas(q)*a(floor(q/3)), a(0) = 1").coefficients(200)
    words = set(re.findall(r"[A-Za-z_]+", " ".join(sources)))
    keywords = "def compiled for in if else elif and or not is return yield start stop values total"
    assert sources and words <= {*keywords.split(), "bit_length", "append", *"ghvitwb"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a(n) = floor(n^2/(n - 700))", r"fails for a\(700\): division by zero"),
        ("a(n) = Sum_{k=0..n} sigma(k+1)/(n - k - 300)", r"fails for a\(300\): division by zero"),
        ("a(n) = Sum_{d|n} 1/(d - 250)", r"fails for a\(250\): division by zero"),
        ("a(n) = a(n - 2 - 900*[n = 500]) + gcd(n,6), a(0) = a(1) = 1", r"a\(-402\), and a\(500\)"),
        ("a(n) = n if n mod 401 = 0, a(n) = gcd(n,4) if n > 300, a(n) = 0 otherwise", r"a\(401\)"),
    ],
)
def test_a_late_error_names_its_index(text, message):
    with pytest.raises(fps.DomainError, match=message):
        fps.parse(text).coefficients(1000)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("a(n) = a(n-1)*a(n-2) + 1, a(0) = a(1) = 2", 100),
        ("a(n) = 2^(2^n) + gcd(n,6)", 100),
        ("a(n) = Sum_{k=0..n} binomial(n,k)*k^k", 10**6),
        ("a(n) = Sum_{d|n} n^d", 10**6),
        ("a(n) = Sum_{k=1..10^n} gcd(n,k) - Sum_{k=1..10^(8*n)} gcd(n,k)", 100),
    ],
)
def test_limits_hold(text, count):
    with fps.limits.override(digits=10**5, memory=10**7), pytest.raises(fps.LimitError):
        fps.parse(text).coefficients(count)


def test_large_constants_take_no_method_that_they_would_slow(used):
    terms = fps.parse("a(n) = Sum_{k=0..n} binomial(n+10^6,k)").coefficients(200)
    assert terms[-1] == sum(comb(199 + 10**6, k) for k in range(200)) and not used["product"]
    assert fps.parse("a(n) = floor(n^(1000001/1000000))").coefficients(150) == list(range(150))
    assert used["balls"]


def test_a_sum_of_long_fractions_is_paid_for():
    f = fps.parse("a(n) = Sum_{d|2310*n} mu(d)/(2^d - 1)")
    with budget(10**5), pytest.raises(BudgetExceeded):
        f[13 * 17 * 19]


def test_far_terms():
    stern = fps.parse("a(0) = 0, a(1) = 1, a(2n) = a(n), a(2n+1) = a(n) + a(n+1)")
    assert stern[2**200 + 1] == 201 and stern.coefficients(1026)[-1] == 11
    assert fps.parse("a(n) = Sum_{k=1..n} sigma(k)*a(n-k)/n, a(0) = 1")[1000] == sympy.partition(
        1000
    )
    assert fps.parse("a(n) = floor(n*sqrt(2))")[10**40] == isqrt(2 * 10**80)


def test_threads_fill_one_table():
    f, results = fps.parse("a(n) = a(a(n-1)) + a(n-a(n-1)), a(1) = a(2) = 1"), []
    threads = [
        threading.Thread(
            target=lambda j=j: results.append(f.coefficients(2**j + 1)[-1] == 2 ** (j - 1))
        )
        for j in (16, 14, 17, 15)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == [True] * 4


def test_random_double_sums_against_their_terms_one_by_one(cases, monkeypatch):
    made, compute = [], PolynomialIn.compute
    monkeypatch.setattr(PolynomialIn, "compute", lambda *a: made.append(1) or compute(*a))
    for rng in cases(13):
        weight = filled(rng, rng.choice(["binomial(n,k)^2", "(U)", "[U>2]/(k+1)", "binomial(U,V)"]))
        base = rng.choice(["A", "A", "(x*A)", "(2-x)", "(1/(1-x))", "sin(x)", "(A-1)", "x", "y"])
        power = rng.choice(["k", "k", "(n-k)", "(n+k)", "(2*k)", "(k-1)", "(-k)", "(k^2)"])
        outside = rng.choice(["", f"*{base}^n", "/(1-x)", "*(n+1)"])
        shift = rng.choice(["k", "0", "(n-k)", "(k*n)"])
        inner = f"Sum_{{k=0..{rng.choice(['n', 'floor(n/2)', 'n-2'])}}}"
        text = f"A = 1 + Sum_{{n>=1}} x^n{outside}*{inner} ({weight}*x^{shift}*{base}^{power})"
        with shortcuts_off():
            expected = outcome(text, 9)
        with thresholds_lowered():
            assert outcome(text, 9) == expected or len(expected) == 1, text
    assert made


def test_a_double_sum_in_an_equation():
    A = fps.parse("A = Sum_{n>=0} x^n*Sum_{k=0..n} binomial(n,k)^2*x^k*A^k").truncate(150)
    x = fps.x  # The inner sums are Legendre's polynomials.
    assert (A**2 * ((1 - x - x**2 * A) ** 2 - 4 * x**3 * A)).coefficients(150) == [1] + [0] * 149


def test_the_coefficients_of_a_sum_are_compiled(used):
    f = fps.parse("Sum_{n>=0} x^n*Sum_{k=0..n} binomial(n,k)*floor(k/3)*gcd(k,6)")
    expected = [sum(comb(n, k) * floor(k / 3) * gcd(k, 6) for k in upto(n)) for n in range(150)]
    assert f.coefficients(150) == expected and used["product"]
    assert f.mod(7).coefficients(150) == [term % 7 for term in expected]
