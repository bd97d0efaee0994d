"""Irrational constants: their laws, their values against SymPy, and their text."""

import copyreg
import math
import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy

import fps
from fps import I, cos, exp, log, parse, pi, sin, special, sqrt, x
from fps.basics.switch import shortcuts_off

X, A = sympy.symbols("x a")
a = fps.parameter("a")

ZEROS = """
sqrt(2)*sqrt(3) - sqrt(6); log(6) - log(2) - log(3); exp(log(2)/2) - sqrt(2); log(exp(3)) - 3
e^2*exp(-1/2) - exp(3/2); 2^(1/3)*2^(1/2) - 32^(1/6); sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2); I^2 + 1
1/(sqrt(2) - 1) - sqrt(2) - 1; (1 + 2^(1/3))/(1 - 2^(1/3) + 4^(1/3)) - (1 + 2^(1/3))^2/3
exp(I*Pi) + 1; log(-2) - log(2) - I*Pi; sin(1)^2 + cos(1)^2 - 1; cos(Pi/6) - sqrt(3)/2
sin(Pi + 1) + sin(1); 4*arctan(1) - Pi; sin(arcsin(1/3)) - 1/3; (-8)^(1/3) + 2; sqrt(Pi)^2 - Pi
exp(a + 1) - e*exp(a); log(2*a^3) - log(2) - 3*log(a); sqrt(4*a)*sqrt(a) - 2*a; 4^a - (2^a)^2
sqrt((1 - Pi)^2) - Pi + 1; log(sqrt(8)) - 3*log(2)/2; cosh(log(2)) - 5/4
sqrt(sqrt(16/9)) - 2/sqrt(3); cos(Pi/5) - cos(2*Pi/5) - 1/2; tan(Pi/8) - sqrt(2) + 1
exp(I*Pi/20)^10 - I; exp(a/(1+a))*exp(1/(1+a)) - e
""".replace("\n", ";").strip(";").split(";")  # fmt: skip


@pytest.mark.parametrize("text", ZEROS)
def test_normal_form(text):
    value = parse(text, "x")[0]
    assert (value, type(value)) == (0, int)


def test_rational_coefficients_come_out_as_numbers():
    fibonacci = (2 * exp(x / 2) * fps.sinh(sqrt(5) * x / 2) / sqrt(5)).egf_terms(12)
    assert fibonacci == [0, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89]
    terms = cos(sqrt(3) * (exp(x) - 1)).egf_terms(60)
    stirling = fps.classical.stirling2
    assert terms == [sum((-3) ** k * stirling(n, 2 * k) for k in range(n + 1)) for n in range(60)]
    assert set(map(type, terms + fibonacci)) == {int}


@pytest.mark.parametrize("name", "exp cos sin tan cosh sinh tanh".split())
def test_a_surd_times_a_rational_series(name, cases):
    for rng in cases(3):
        c = sqrt(rng.choice([2, -1, 6, -3])) / rng.randint(1, 3)
        p = fps.polynomial([0, *rng.choices(range(-2, 3), k=3)])
        with shortcuts_off():
            expected = getattr(fps, name)(c * p)[:11]
        assert getattr(fps, name)(c * p)[:11] == expected


def test_a_hidden_zero_neither_divides_nor_leads():
    for use in (lambda z: 1 / z, lambda z: (z + x).valuation(), lambda z: z == 0, sqrt, log):
        with pytest.raises(fps.UndecidableError, match="cannot be told from 0"):
            use(sin(2) - 2 * sin(1) * cos(1))
    assert ((1 - sqrt(2)) ** 3000 + x).valuation() == 0


def test_numerical_values():
    assert (float(pi), complex(sqrt(-4)), float(sqrt(2))) == (math.pi, 2j, math.sqrt(2))
    with mpmath.workdps(1010):
        error = mpmath.mpf(exp(pi * sqrt(163)).digits(1000)) / mpmath.exp(
            mpmath.pi * mpmath.sqrt(163)
        )
        assert abs(error - 1) < mpmath.mpf(10) ** -998
    for f in (x, a, I, exp(a)):
        with pytest.raises(TypeError):
            float(f)
    assert sympy.Rational(1, 2) * sqrt(8) == sqrt(2)


NUMBERS = [2, 3, sympy.Rational(1, 3), -sympy.Rational(1, 2), sympy.pi, sympy.sqrt(2), sympy.E, A]
FUNCTIONS = [
    *(getattr(sympy, name) for name in "exp log sqrt sin cos tan sinh tanh sec atan asinh".split()),
    *(getattr(sympy, name) for name in "acos acot atanh acosh erf Si".split()),
    lambda u: u ** sympy.Rational(2, 3), lambda u: 2**u, lambda u: 1 / u, lambda u: u + sympy.I,
]  # fmt: skip


def random_expression(rng, depth):
    if not depth:
        return rng.choice(NUMBERS) + rng.choice([1, 2, *NUMBERS[:3]]) * X
    left = random_expression(rng, depth - 1)
    if rng.random() < 0.7:
        return rng.choice(FUNCTIONS)(left)
    right = random_expression(rng, rng.randrange(depth))
    return left * right if rng.random() < 0.5 else left + right


def agrees_with_sympy(expression):
    """False if it is refused, or is on a branch cut, where SymPy's side depends on rounding."""
    point = {X: 0, A: sympy.Rational(1, 150)}
    inside = (
        u
        for part in sympy.preorder_traversal(expression)
        for u in part.args[:1]
        if part.is_Function or part.is_Pow
    )
    if any(u.has(sympy.I) and abs(sympy.im(u.subs(point).evalf())) < 1e-9 for u in inside):
        return False
    try:
        f = fps.from_sympy(expression, "x")
        terms = f[:3]
    except (fps.DomainError, fps.UndecidableError):
        return False
    for n, c in enumerate(terms):
        expected = (expression.diff(X, n) / math.factorial(n)).subs(point).evalf(70)
        value = (c + 0 * x).subs(a=Fraction(1, 150))
        for found in (fps.to_sympy(c).subs(point).evalf(70), sympy.sympify(value.digits(60))):
            assert abs((found - expected).evalf(70)) < 1e-50 * (1 + abs(expected)), (expression, n)
        assert parse(str(c), "x") == c, expression
    assert pickle.loads(pickle.dumps(f))[:3] == terms
    return True


def test_random_expressions_against_sympy(cases):
    found = [agrees_with_sympy(random_expression(rng, rng.randint(1, 2))) for rng in cases(8)]
    assert sum(found) > 0.8 * len(found)


def test_parameters_inside_constants():
    assert exp(a + x).subs(a=log(3))[:3] == [3, 3, Fraction(3, 2)]
    for f in (sqrt(a + x), log(a + x), sin(a + x), fps.arctan(a + x), fps.lambertw(a + x)):
        assert f.derivative(a).agrees_with(f.derivative(), 3)
    with pytest.raises(fps.DomainError, match="not a polynomial in a"):
        exp(a + x).rows(2)


def test_constants_in_equations_sums_and_residues():
    assert fps.solve(lambda f: f**2 - 2 - x, [sqrt(2)]).agrees_with(sqrt(2 + x), 6)
    assert fps.solve(lambda f: f.derivative() - pi * f, [1]).agrees_with(exp(pi * x), 6)
    assert parse("Product_{k>=1} (1+I*x^k)*(1-I*x^k)")[:9] == [1, 0, 1, 0, 1, 0, 2, 0, 2]
    assert (sqrt(2 + x) * sqrt(2 - x)).mod(7)[:5] == sqrt(4 - x**2).mod(7)[:5]
    assert parse("floor(100*Pi) + floor(sqrt(2)^2)") == 316
    with pytest.raises(fps.DomainError, match="no residue"):
        exp(1 + x).mod(7)[1]


def test_only_constants_need_the_second_format():
    def version(f):
        return copyreg.dispatch_table[fps.Series](f)[1][0]

    assert (version(exp(a * x)), version(pi * x)) == (1, 2)
    assert pickle.loads(pickle.dumps(exp(1 + x)))[3] == exp(1) / 6


SAME = [
    ("(1+x)^(1/x)", "e*exp(log(1+x)/x - 1)"),
    ("erf(x)*sqrt(Pi)/2", "Sum_{n>=0} (-1)^n*x^(2n+1)/(n!*(2n+1))"),
    ("Si(x)", "Sum_{n>=0} (-1)^n*x^(2n+1)/((2n+1)!*(2n+1))"),
    ("polylog(2,x) + Li_3(-x)", "Sum_{n>=1} x^n*(1/n^2 + (-1)^n/n^3)"),
    ("PolyLog[-3,x] + polylog(1,x)", "Sum_{n>=1} x^n*(n^3 + 1/n)"),
    ("2*EllipticK(4x)/Pi", "Sum_{n>=0} binomial(2n,n)^2*x^(2n)"),
    ("2*EllipticK[16x]/Pi", "Sum_{n>=0} binomial(2n,n)^2*x^n"),
    ("2*elliptic_e(16x)/Pi", "Sum_{n>=0} binomial(2n,n)^2*x^n/(1-2n)"),
    ("Sum_{n>=0} q^(n^2)/(q;q)_n", "1/((q;q^5)_oo*QPochhammer[q^4,q^5])"),
    (
        "(a;x)_{-1} + Sum_{n>=1} x^n*(a;x)_{n-1}",
        "x/(x-a) + Sum_{n>=1} x^n*Product_{k=0..n-2} (1-a*x^k)",
    ),
    ("I_0(2x) + Bessel_I(1,2x)", "Sum_{n>=0} x^(2n)/n!^2 + Sum_{n>=0} x^(2n+1)/(n!*(n+1)!)"),
    ("cos(arccos(x)) + cot(acot(x)) + cosh(arccosh(2+x)) + tanh(arccoth(1/x))", "2 + 4x"),
    ("sec(arcsec(2+x)) + csc(arccsc(2+x)) + sech(asech(1/2+x)) + csch(acsch(1+x))", "11/2 + 4x"),
    ("lambertw(1+x)*exp(lambertw(1+x) - lambertw(1))/lambertw(1)", "1 + x"),
]


@pytest.mark.parametrize(("left", "right"), SAME)
def test_functions_that_people_type(left, right):
    assert parse(left).agrees_with(parse(right), 7)
    assert parse(fps.explain(left)).agrees_with(parse(right), 7)


def test_q_pochhammer_in_python():
    assert special.q_pochhammer(x, x).agrees_with(special.euler_product(x), 40)
    assert special.q_pochhammer(a, x, 2) == (1 - a) * (1 - a * x)
    assert special.q_pochhammer(a, x, -1) == x / (x - a)


def test_sympy_operators():
    k, t = sympy.symbols("k t")
    for expression, expected in [
        (sympy.Sum(X**k / sympy.factorial(k), (k, 0, sympy.oo)), exp(x)),
        (sympy.Sum(sympy.binomial(4, k) * X**k, (k, 0, 4)), (1 + x) ** 4),
        (sympy.Product(1 - X**k, (k, 1, sympy.oo)), special.euler_product(x)),
        (sympy.Integral(1 / t, (t, 1, 1 + X)), log(1 + x)),
        (sympy.Integral(sympy.exp(X * t), (t, 0, 1)), (exp(x) - 1) / x),
        (sympy.Integral(sympy.cos(X), X), sin(x)),
        (sympy.Derivative(sympy.exp(A * X), X, A), (1 + a * x) * exp(a * x)),
        (sympy.hyper([1, 1], [2], -X), log(1 + x) / x),
        (sympy.elliptic_k(16 * X), parse("EllipticK[16x]")),
    ]:
        f = pickle.loads(pickle.dumps(fps.from_sympy(expression)))
        assert f.agrees_with(expected, 8), expression


def test_constants_that_show_late_in_an_equation():
    A = fps.fixed_point(lambda A: 1 + x * fps.arctan(1 / x) * A**2)
    assert A.coefficients(40)[1] == fps.pi / 2
