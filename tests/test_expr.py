"""The one tree of formulas: its table of functions, its compiler and its printer."""

import pickle
import subprocess
import sys
from fractions import Fraction
from math import comb, factorial, floor, gcd

import pytest
from flint import acb, fmpq

import fps
from fps import parse
from fps.engine.sums.symbolic_terms import new_domain
from fps.expressions import functions, printer, simplify, structure
from fps.expressions.builtin import LinearRecurrence
from fps.expressions.domains import BallDomain, RationalDomain
from fps.expressions.functions import BUILTINS
from fps.expressions.printer import latex, text
from fps.expressions.simplify import call
from fps.expressions.tree import (
    ONE,
    ZERO,
    Add,
    Call,
    DivisorFold,
    Index,
    K,
    Mul,
    N,
    Pow,
    RangeFold,
    RootSum,
    Variable,
    inverted,
    negated,
    number,
)


def random_formula(rng, depth, letters=(N,)):
    """A formula, and a function of the letters' values that works it out with Fractions."""
    if not depth or rng.random() < 0.15:
        if rng.random() < 0.6:
            return (letter := rng.choice(letters)), lambda at: Fraction(at[letter])
        c = Fraction(rng.randint(-5, 5), rng.choice([1, 1, 2, 3]))
        return number(fmpq(c.numerator, c.denominator)), lambda at: c
    (u, f), (v, g) = (random_formula(rng, depth - 1, letters) for _ in range(2))
    e, k = rng.choice([-2, -1, 2, 3]), Index("ijkm"[depth - 1])
    body, h = random_formula(rng, depth - 1, (*letters, k))
    return rng.choice(
        [
            (Add((u, v)), lambda at: f(at) + g(at)),
            (Add((u, negated(v))), lambda at: f(at) - g(at)),
            (Mul((u, v)), lambda at: f(at) * g(at)),
            (Mul((u, Pow(v, number(e)))), lambda at: f(at) * g(at) ** e),
            (call("floor", u), lambda at: Fraction(floor(f(at)))),
            (call("mod", u, 3), lambda at: f(at) % 3),
            (call("max", u, v), lambda at: max(f(at), g(at))),
            (Mul((call("<", u, 2), v)), lambda at: g(at) if f(at) < 2 else Fraction()),
            (
                RangeFold(body, k, False, ONE, N),
                lambda at: sum((h({**at, k: j}) for j in range(1, at[N] + 1)), Fraction()),
            ),
        ]
    )


def test_every_domain_and_the_printed_text_give_the_plain_value(cases):
    compared = 0
    for rng in cases(150):
        u, plain = random_formula(rng, 3)
        try:
            expected = [plain({N: n}) for n in range(11)]
        except ZeroDivisionError:
            continue
        compared += 1
        for domain in (RationalDomain(), new_domain()):
            value = domain.compile(u)
            assert [str(value({N: fmpq(n)})) for n in range(11)] == [*map(str, expected)], text(u)
        assert parse(f"a(n) = {text(u)}")[:11] == expected, text(u)
        assert latex(u).count("{") == latex(u).count("}")
    assert compared > 80


def test_balls_hold_the_exact_value():
    u = Mul(
        (call("factorial", N), Pow(Add((N, number(-9))), number(-3)), simplify.congruent(N, 2, 1))
    )
    for n in range(8):
        assert (
            BallDomain().value(u, {N: acb(n)}).contains(fmpq(factorial(n) * (n % 2), (n - 9) ** 3))
        )


def test_a_false_condition_annuls_what_is_undefined():
    assert RationalDomain().value(Mul((inverted(N), call(">", N, 0))), {N: fmpq()}) == 0
    with pytest.raises(fps.DomainError):
        RationalDomain().value(Mul((inverted(N), N)), {N: fmpq()})


def test_binders():
    assert RangeFold(Mul((K, N)), K, False, ZERO, K).free == {K, N}
    assert DivisorFold(K, K, False, N).free == {N}
    assert Index("x") != Variable("x") and N.replace(at=7) == N
    lucas = RootSum(Pow(K, N), K, Add((Pow(K, number(2)), negated(K), number(-1))))
    assert [RationalDomain().value(lucas, {N: fmpq(n)}) for n in range(6)] == [2, 1, 3, 4, 7, 11]


def test_nested_sums_are_refused_by_their_whole_length():
    u = RangeFold(RangeFold(K, K, False, ONE, number(10**4)), N, False, ONE, number(10**4))
    with pytest.raises(fps.LimitError, match="100000000 terms"):
        RationalDomain().value(u)


@pytest.mark.parametrize(
    "u, written, typeset",
    [
        (call("factorial", call("factorial", N)), "(n!)!", r"\left(n!\right)!"),
        (Pow(number(-2), N), "(-2)^n", r"\left(-2\right)^{n}"),
        (Mul((N, inverted(Mul((K, inverted(number(3))))))), "n*3/k", r"\frac{n \cdot 3}{k}"),
        (Pow(Add((N, ONE)), number(fmpq(-1, 2))), "1/sqrt(n + 1)", r"\frac{1}{\sqrt{n + 1}}"),
        (Mul((RangeFold(K, K, True, ONE, N), N)), "(Product_{k=1..n} k)*n", None),
        (RangeFold(call("pell", K), K, False, ONE, N), None, r"\sum_{k=1}^{n} P_{k}"),
        (Pow(call("harmonic", N), number(2)), "harmonic(n)^2", "H_{n}^{2}"),
    ],
)
def test_text_and_latex(u, written, typeset):
    assert (written or text(u), typeset or latex(u)) == (text(u), latex(u))


def test_only_results_are_simplified():
    assert simplify.multiply(N, inverted(N)) == ONE != structure.times(N, inverted(N))
    assert text(simplify.add(N, 2, simplify.multiply(2, N), -2)) == "3*n"


def test_whole_numbers_by_their_form():
    half = number(fmpq(1, 2))
    assert structure.is_whole(Mul((N, Add((N, ONE)), half)))
    assert not any(map(structure.is_whole, [Mul((N, N, half)), call("harmonic", N), inverted(N)]))


@pytest.mark.parametrize(
    "f", [f for f in BUILTINS.values() if len(f.least or ()) == 1], ids=lambda f: f.name
)
def test_each_entry_of_the_table_is_true(f):
    excess, at_least, at_most, nonzero = f.bounds
    values = {n: f.at(n) for n in range(max(f.least[0] or 0, 0), 130)}
    assert f.whole == all(value.q == 1 for value in values.values())
    for n, value in values.items():
        later = [values[m] for m in values if m >= n]
        assert excess is None or (value >= n + excess and (n < 1 or value == min(later)))
        assert at_least is None or min(later) >= at_least(n)
        assert at_most is None or value <= at_most[0] + at_most[1] * n
        assert value or not nonzero
        assert f.recurrence is None or f.recurrence.term(n) == value
    assert parse(f"a(n) = {text(Call(f.name, (N,)))} for n > 0")[7] == Fraction(str(values[7]))


@pytest.fixture
def table(monkeypatch):
    for name in ("motzkin", "padovan"):
        monkeypatch.setitem(BUILTINS, name, None)
        monkeypatch.setitem(functions.WORDS, name, name)
    functions.define("motzkin", recurrence=LinearRecurrence([[2, 1], [-1, -2], [3, -3]], [1, 1]))
    functions.define("padovan", recurrence=LinearRecurrence([1, 0, -1, -1], [1, 0, 0]))


def test_one_entry_gives_a_function_terms_a_recurrence_and_a_law(table):
    motzkin = [
        sum(comb(n, 2 * k) * comb(2 * k, k) // (k + 1) for k in range(n + 1)) for n in range(30)
    ]
    f = parse("a(n) = Motzkin(n)")
    assert f[:30] == motzkin and parse("a(n) = gcd(Motzkin(n), 6)")[:30] == [
        gcd(m, 6) for m in motzkin
    ]
    assert f == parse("(1 - x - sqrt(1 - 2*x - 3*x^2))/(2*x^2)")
    assert f.asymptotics().derived and abs(f.asymptotics(3)(2000) / f[2000] - 1) < 1e-6
    assert parse("Sum_{k>=0} Padovan(k)*x^k") == parse("(1 - x^2)/(1 - x^2 - x^3)")


def test_harmonic_numbers_are_known_as_their_sum_is():
    f = parse("a(n) = harmonic(n)")
    assert f.recurrence() == parse("a(n) = Sum_{k=1..n} 1/k").recurrence()
    assert f == -fps.log(1 - fps.x) / (1 - fps.x) and "log(n)" in str(f.asymptotics())
    assert parse("a(n) = Sum_{k=1..n} harmonic(k)") == parse("a(n) = (n+1)*harmonic(n) - n")


def test_results_are_pickled_for_another_process():
    form, law = parse("1/(1 - x - x^3)").closed_form(), fps.exp(fps.exp(fps.x) - 1).asymptotics()
    code = "import pickle, sys; print([str(f(20)) for f in pickle.load(sys.stdin.buffer)])"
    shown = [str(form(20)), str(law(20))]
    done = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps([form, law]))
    assert done.decode().strip() == str(shown)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("a(n) = if n = 0 or 6/n > 2 then 1 else 0", [1, 1, 1, 0]),
        ("a(n) = if n = 0 or a(n-1) = 0 then 1 else 0", [1, 0, 1, 0]),
        ("a(n) = [n = 1 or n = 2]*6/n", [0, 6, 3, 0]),
        ("a_n = z^n at z = 3", [1, 3, 9, 27]),
        ("a(n) = C(n), where C is the Catalan numbers", [1, 1, 2, 5]),
    ],
)
def test_conditions_and_remarks(text, terms):
    assert fps.parse(text).coefficients(4) == terms


def test_a_derivative_in_a_rule_is_in_its_parameter():
    touchard = fps.parse("a(n) = t*deriv(a(n-1)) + t*a(n-1), a(0) = 1")
    assert touchard.rows(4)[3] == [0, 1, 3, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a(n) = frac{n+1}{2}", "LaTeX"),
        ("a(n) = deriv(n^3)", "name the letter"),
        ("a(n) = m^n, m = 2, m = 3", "defined twice"),
        ("a(n) = F(n), where F is the Fibonacci numbers, and F(n) is the Lucas numbers", "column"),
        ("a(n) = " + "if (" * 18 + "n" + ") > 1 then 2 else 0" * 18, "too deeply"),
    ],
)
def test_what_has_no_one_meaning_is_refused(text, cause):
    with pytest.raises(fps.ParseError, match=cause):
        fps.parse(text)


def test_gamma_and_frac_have_the_recurrences_of_their_equals():
    assert fps.parse("a(n) = Gamma(n+1)*2^n") == fps.parse("a(n) = n!*2^n")
    assert fps.parse("a(n) = frac(n/3)") == fps.parse("(x + 2*x^2)/(3 - 3*x^3)")


def test_a_negative_power_of_a_fraction_is_printed_with_its_value():
    assert printer.text(Pow(number(fmpq(4, 3)), number(-2))) == "9/16"
