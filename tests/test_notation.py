import re
from fractions import Fraction
from fractions import Fraction as F
from math import comb, factorial, isqrt

import naive
import pytest

import fps
from fps import O, cos, exp, log, parse, sin, sqrt, tan, x

y, t = fps.parameter("y"), fps.parameter("t")
C = 2 / (1 + sqrt(1 - 4 * x))
P = fps.polynomial(naive.partitions(30))
SQUARES = 1 + 2 * (x + x**4 + x**9 + x**16)
DIVISORS = sum(x**k / (1 - x**k) for k in range(1, 20))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("-x^2^3 + 2**-1 - -x", -(x**8) + F(1, 2) + x),
        ("sec(x)*tan(x)^3/3!", tan(x) ** 3 / cos(x) / 6),
        ("1/2x(1+x)^2", x * (1 + x) ** 2 / 2),
        ("[1 - {2x}]/(1-x)(1+x)", (1 - 2 * x) * (1 + x) / (1 - x)),
        ("(1 − 3·x²)×x⁻¹\xa0+ ½𝑥¹⁰ + √(1+x)", (1 - 3 * x**2) / x + x**10 / 2 + sqrt(1 + x)),
        (
            "sin 2x cos x + sin^2(x) + xexp(x) + 5!!",
            sin(2 * x) * cos(x) + sin(x) ** 2 + x * exp(x) + 15,
        ),
        ("e^-x + Log[1+x]", exp(-x) + log(1 + x)),
        ("1/(1 - tz - yz(1+z))", 1 / (1 - t * x - y * x * (1 + x))),
        ("Expansion of e.g.f.: exp(z). - _A. N. Author_, Jan 05 2020", exp(x)),
        ("Expansion of generating function 1/(1-u^k) in powers of u for k = 3.", 1 / (1 - x**3)),
        ("G.f.: 1 + x*C^2, where C = (1-sqrt(1-4x))/(2x) is the g.f. of A000108.", C),
        ("g(x^2) where g(x) = 1 + x*g(x)^2", C(x**2)),
        ("b(2)*b(3), where b(k) = (1-x^k)/(1-x)", (1 + x) * (1 + x + x**2)),
        ("G.f.: A(x) = 1/(1-x) = (1+x)/(1-x^2) = A000012(x).", 1 / (1 - x)),
        ("G.f. A(x) satisfies: x*A(x)^2 - A(x) + 1 = 0.", C),
        ("G = 1 + zG^2", C),
        ("A = 1 + x*B, B = A^2", C),
        ("G.f. satisfies A(x) = (1 + x)*A(x^2).", 1 / (1 - x)),
        ("E.g.f. satisfies y'' + y = 0 with y(0)=0, y'(0)=1.", sin(x)),
        ("A(x)^2 = x^2 + x^3, with A(x) = -x + O(x^2)", -x * sqrt(1 + x)),
        ("A(x,y) = 1 + x*y*A(x,y)", 1 / (1 - x * y)),
        ("A(x) = 1 + Integral A(x)^2 dx", 1 / (1 - x)),
        ("Integral_{t=0..x^2} 1/(1-t) dt + int(2x, x)", x**2 - log(1 - x**2)),
        ("x * d/dx log(1/(1-x)) + (x^3)'", x / (1 - x) + 3 * x**2),
        ("E.g.f. is series reversion of x - x^2.", x * C),
        ("Series_Reversion(x*exp(x)) - LambertW(x) + 1", 1),
        ("Product_{k>0} 1/(1-x^k)", P),
        ("prod(k=1, oo, 1/(1-x^k))", P),
        ("Product[1/(1-x^k), {k, 1, Infinity}]", P),
        ("product(1/(1-x^k), k=1..infinity)", P),
        ("∏_{k=1}^{∞} 1/(1-x^k)", P),
        ("exp(Sum_{n>=1} sigma(n)*x^n/n)", P),
        ("Sum_{n>=0} x^(n^2)/Product_{1<=k<=n} (1-x^k)^2", P),
        ("q^(1/24)/eta(q)", P),
        ("Expansion of 1/eta(q) in powers of q.", P),
        (
            "Expansion of 1/f(-q, -q^2) where f(,) is Ramanujan's general theta function.",
            P,
        ),
        ("Sum_{n in Z} q^(n^2)", SQUARES),
        ("theta_3(q)", SQUARES),
        ("phi(q) where phi(),psi() are Ramanujan theta functions", SQUARES),
        ("Sum_{m,n=-oo..oo} x^(m^2+n^2)", SQUARES**2),
        ("Sum_{m=-oo..oo} Sum_{n=-oo..oo} q^(m^2+m*n+n^2)", fps.special.cubic_a(x)),
        (
            "(b(q)^3 + c(q)^3)^(1/3) where b(), c() are cubic AGM theta functions",
            fps.special.cubic_a(x),
        ),
        ("theta_2(q)^4 + theta_4(q)^4", SQUARES**4),
        ("chi(q)*f(-q^2)*f(q)/f(-q^2)", SQUARES),
        ("Sum_{i>=1, j>=1} x^(i*j)", DIVISORS),
        ("Sum_{n>=1} x^n*Sum_{d|n} 1", DIVISORS),
        ("Sum_{n>=1} tau(n)*x^n, where tau = A000005.", DIVISORS),
        ("Sum_{k>=1} mu(k)*x^k/(1-x^k)", x),
        ("Sum_{k>=1} phi(k)*x^k/(1-x^k)", x / (1 - x) ** 2),
        ("Sum_{p prime} x^p", x**2 + x**3 + x**5 + x**7 + x**11 + x**13),
        ("Sum_{n>=0} Fibonacci(n)*x^n", x / (1 - x - x**2)),
        ("Sum_{k>=0} x^floor(sqrt(k))", (1 + x) / (1 - x) ** 2),
        ("Sum_{k>=0} x^((k-1000)^2)", SQUARES),
        ("Sum_{k>=0} binomial(y,k)*x^k", (1 + x) ** y),
        ("2F1(1/2, 1; 2; 4x)", C),
        ("hypergeom([-2], [], 1+x) + hypergeom([y], [], x)", x**2 + (1 - x) ** -y),
        ("BesselI(0,x) + 2*Sum_{k>=1} BesselI(k,x)", exp(x)),
        ("BesselJ(0,2*sqrt(x))", fps.ogf(lambda n: F((-1) ** n, factorial(n) ** 2))),
        ("1/AGM(1, sqrt(1-16x))", fps.ogf(lambda n: comb(2 * n, n) ** 2)),
    ],
)
def test_meaning(text, expected):
    assert parse(text).agrees_with(expected, 16)


def test_arguments():
    assert parse("x*y^2", variable="y")[2] == parse("x", variable="y")
    assert parse("A^2 = 1 + 2x + x^2", initial=[-1])[:3] == [-1, -1, 0]
    assert parse("1 + x + O(x^2)") == 1 + x + O(x**2)
    assert parse("+".join(["x"] * 5000)) == 5000 * x
    with pytest.raises(fps.DomainError, match="contradict"):
        parse("1/(1-x)", initial=[1, 2])


@pytest.mark.parametrize(
    "text, named, place",
    [
        ("1 + (x", "to close column 5", 6),
        ("1 + * x", "'*'", 4),
        ("1 + foo(x)", "foo", 4),
        ("__import__('os')", "'_'", 0),
        ("1/(1 - x*c(x))", "'c'", 9),
        ("x*c(x), where c(x) is the g.f. of A000107", "A000107", 34),
        ("exp(Pi(x))", "Pi", 4),
        ("i*x", "written I", 0),
        ("0.5*x", "rounded", 0),
        ("1/(1 - x - x^2 - ...)", "...", 17),
        ("1/(1-x) mod 2", "mod", 0),
        ("1/(1-x). Then replace x by x^2", "sentence", 9),
        ("Sum_{n>=0} x^2n", "ambiguous", 13),
        ("Sum_{n>=1} [n/2]*x^n", "floor", 11),
        ("Sum_{k>=1} x^k + k", "index", 0),
        ("[x^3] exp(x)", "coefficient", 0),
        ("sin^-1(x)", "iterate", 0),
        ("1/(1-x) = 1 + x", "differs", 10),
        ("x 2", "operator", 2),
        ("", "ends", 0),
    ],
)
def test_errors_name_and_place_the_cause(text, named, place):
    with pytest.raises(fps.ParseError, match=re.escape(named)) as error:
        parse(text)
    assert error.value.position == place


@pytest.mark.parametrize(
    "text",
    ["Sum_{k>=1} x/2^k", "Sum_{k>=0} (1+x)^k", "Product_{k>=1} (2+x^k)", "Sum_{k=-oo..oo} x^k",
     "Sum_{k>=0} x^(k*(1000-k))", "Sum_{i>=0,j>=0} x^(i*j)", "Sum_{k>=1} x^tau(k)",
     "Sum_{k>=0} x^k/(x^k + x^(k+1))"],
)  # fmt: skip
def test_divergence_is_refused(text):
    with pytest.raises(fps.DomainError, match="converge"):
        parse(text).coefficients(3)


def test_floor_is_exact_near_an_integer():
    n = 10**30
    assert parse(f"floor(sqrt({n * n - 1}))") == isqrt(n * n - 1)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Expansion of 1/(1 - x^3 - x^4 - ...).", "(1-x)/(1-x-x^3)"),
        ("1/((1-x^2)(1-x^3)...(1-x^N)) for N = 5", "1/((1-x^2)(1-x^3)(1-x^4)(1-x^5))"),
        ("G.f.: x/(1-x) = x + x^2 + x^3 + ...", "x/(1-x)"),
        ("1/(1-x/(1-2*x/(1-3*x/...)))", "Sum_{n>=0} (2*n-1)!!*x^n"),
        ("2*(1/(1-x/(1-x/(1-x/(1-...)))) + x)", "(1-sqrt(1-4x))/x + 2x"),
        ("Expansion of the cube of 1/(1-x).", "(1-x)^-3"),
        ("G.f.: 1/(1-x) (a cyclotomic polynomial). - _Ann Onymous_, Jan 01 2020", "1/(1-x)"),
        ("G.f.: B where C = x and B = 1 - C - Ann Onymous, Jan 01 2020", "1 - x"),
        ("Sum_{k>=1, k odd} x^k", "x/(1-x^2)"),
        ("Product_{k>=1, k <> 2} (1-x^k)", "EulerProduct(x)/(1-x^2)"),
        ("Sum_{n>=1} x^n*Sum_{odd d divides n} d", "Sum_{k>=0} (2k+1)*x^(2k+1)/(1-x^(2k+1))"),
        ("Sum_{n>=1} x^n*Sum_{d^2|n} 1", "Sum_{k>=1} x^(k^2)/(1-x^(k^2))"),
        ("a(n) = Product_{p|n, p prime} p", "a(n) = rad(n)"),
        ("a(n) = Sum_{p prime, p <= n} 1", "a(n) = primepi(n)"),
        ("a(n) = Sum_{1<=i<j<k<=n} 1", "x^3/(1-x)^4"),
        ("a(n) = Sum_{0<=i,j<=n} i*j", "a(n) = (n*(n+1)/2)^2"),
        ("a(n) = Sum_{k>=0} binomial(n,2*k)*binomial(2*k,k)", "1/sqrt(1-2x-3x^2)"),
        ("a(n) = n - 2*m where m = floor(n/2)", "a(n) = mod(n, 2)"),
        ("a(n) = numerator(harmonic(n))/denominator(harmonic(n))", "-log(1-x)/(1-x)"),
        ("a(n) = gpf(5*2^n)", "5/(1-x)"),
        (
            "a(0)=1, a(1)=5; for n > 1, a(n) = 2*a(n-2) if n is even, 3*a(n-2) otherwise",
            "1/(1-2x^2) + 5x/(1-3x^2)",
        ),
        (
            "a(0)=1, a(1)=5; for n > 1, a(n) = 2*a(n-2) if n is even, otherwise a(n) = a(n-1)",
            "(1+x)/(1-2x^2) + 4x",
        ),
    ],
)
def test_dots_words_and_conditions(text, plain):
    assert parse(text)[:14] == parse(fps.explain(text))[:14] == parse(plain)[:14]


@pytest.mark.parametrize(
    "text",
    [
        "1 + x + x^2 + ...",
        "1/(1 - x - x^2 - ...)",
        "1/(1-x)(1-x^2)(1-x^3)...(1-x^6)",
        "1/(1-x/(1-2*x/(1-5*x/...)))",
        "1/(1-x/(1-2*x/(1-3*x/(1-...) + x)))",
        "G.f.: x/(1-x) = x + x^2 + 3*x^3 + ...",
        "Expansion of 1 + the square of x + x^2",
        "Sum_{k odd} x^k",
    ],
)
def test_dots_and_words_that_leave_a_doubt(text):
    with pytest.raises(fps.ParseError):
        parse(text)


@pytest.mark.parametrize(
    "text, terms",
    [
        ("a(n) = if n = 0 then 1 else if n is even then a(n/2) else 2*a(n-1)", [1, 2, 2, 4, 2]),
        ("a(n) = (4^n - n 2^(n+1))/2 + 1/2", [1, Fraction(1, 2), Fraction(1, 2), Fraction(17, 2)]),
        ("a(n) = n^m at m = 3", [0, 1, 8, 27]),
        ("a(n) = Gamma(n+1) + 2*frac(n/2)", [1, 2, 2, 7]),
        ("a(n) = p(n+1), where p(n) is the n-th prime", [2, 3, 5, 7]),
        ("diff(x^3, x) + deriv(x^2)", [0, 2, 3, 0]),
        ("diff(n) = 2*diff(n-1), diff(0) = 1", [1, 2, 4, 8]),
        ("G.f. A(x) is the solution to the functional equation A = 1 + x*A^2", [1, 1, 2, 5]),
        ("G.f.: x*B(x), where B(x) satisfies B(x) = 1 + x*B(x)^2", [0, 1, 1, 2]),
    ],
)
def test_rules_of_the_grammar(text, terms):
    assert parse(text)[: len(terms)] == terms


def test_words_that_may_matter_leave_a_note_or_are_refused():
    assert "left out the remark" in fps.explain(
        "Expansion of 1/(1 - x - x^2) (a Pisot polynomial)."
    )
    for text in (
        "1/(1 - x) (a shifted version)",
        "a(n) = p(n+1), where p is the n-th prime",
        "(1+x)2",
    ):
        with pytest.raises(fps.ParseError):
            parse(text)
