"""Whatever the series, a public method gives an answer or an FPSError."""

import pickle
import re
from fractions import Fraction

import graphs
import pytest

import fps
from fps import parse, transforms, x

Y = fps.parameter("y")

TEXTS = [
    "0", "7", "y", "sqrt(2)", "I*x/(1-x)", "x^(-3)/(1-x)", "sqrt(x)/(1-x)", "1/(1-y*x)", "O(x^0)",
    "1 + x + O(x^2)", "x^(1/2) + O(x^3)", "exp(y*x)/(1-x)", "log(y+x)", "sqrt(2+x)", "(1+x)^y",
    "A = 1 + y*x*A^2", "A = x + sqrt(2)*A^2", "Sum_{k>=1} y^k*x^k/k", "Product_{k>=1} (1+y*x^k)",
    "a(n) = 2*a(n-1), a(0) = c", "a(n) = Sum_{k=1..n} b", "a(n) = sin(Pi*n/3)", "a(n) = I^n",
    "a(n) = r*a(n-1) + 1, a(0) = 1", "a(n) = 1 if n < 40, otherwise c", "a(n) = sqrt(n)",
    "a(n) = a(n-1) + [n = 30]*sqrt(2), a(0) = 0", "a(n) = 1/(n^2 - 900 + 0*tau(n+1))",
    "a(n) = 2*a(n-1), a(-2) = sqrt(3)", "1/G(0), where G(k) = 1 - y*(k+1)*x/G(k+1)",
]  # fmt: skip

OTHERS = {
    "a rule with a parameter": lambda: fps.ogf(lambda n: Y * n),
    "a late parameter": lambda: fps.ogf(lambda n: Y if n == 45 else 1),
    "a recurrence with a parameter": lambda: fps.from_recurrence(lambda a, n: n * a(n - 1), [Y]),
    "few terms": lambda: fps.ogf([1, 1, 2, 3, 5, 7, 11, 15, 22, 30, 42, 56, 77, 101, 135, 176, 231,
                                  297, 385, 490, 627, 792, 1002, 1255, 1575]),
    "zeros": lambda: fps.ogf([1] + [0] * 60),
    "a substitution": lambda: (1 / (1 - Y * x)).subs(y=2),
}  # fmt: skip

METHODS = """
str(f); f.latex(); f.order; f.valuation(); f[3]; f[-1]; f[Fraction(1, 2)]; f[1300]; f[:50]
f.egf_terms(5); f.egf_term(4); f.rows(4); f.rows(3, True, "y"); list(f); bool(f); float(f)
complex(f); f.digits(5); f == 1 / (1 - x); f.agrees_with(1, 3); f.derivative()[:3]
f.derivative("y")[:3]; f.integral()[:3]; f.revert()[:3]; f(x)[:3]; f(2)[0]; f(f)[:3]; (1 / f)[:3]
f.power(Fraction(1, 2))[:3]; f.power(f)[:3]; f.hadamard(f)[:3]; f.subs(y=-1)[:3]
f.truncate(3).order; f.mod(7)[:5]; f.mod(6).egf_terms(5); f.mod(7)[1300]; f.mod(5).rows(3)
f.recurrence().oeis(); f.recurrence(True); f.differential_equation().oeis()
f.algebraic_equation().oeis(); f.closed_form(); f.closed_form(True); f.asymptotics(2)(50)
pickle.loads(pickle.dumps(f))[:3]; fps.to_sympy(f, 3); fps.to_fmpq_poly(f, 3); fps.log(f)[:3]
transforms.euler(f)[:3]; transforms.hankel(f)[:2]; transforms.pade(f, 1, 1)
""".replace("\n", ";").strip(";").split(";")  # fmt: skip


def escapes(f, methods):
    names = {**globals(), "f": f, "pickle": pickle, "Fraction": Fraction, "transforms": transforms}
    found = []
    for method in methods:
        try:
            eval(method.strip(), names)
        except fps.FPSError:
            pass
        except Exception as error:
            found.append(f"{method}: {error!r}")
    return found


@pytest.mark.parametrize("name", [*TEXTS, *OTHERS])
@pytest.mark.slow
def test_odd_series(name):
    with fps.limits.override(search=64):
        f = OTHERS[name]() if name in OTHERS else parse(name, None if name[:2] == "a(" else "x")
        # With parameters or constants, far terms and estimates only take long.
        slow = ("1300", "asymptotics") if re.search("sqrt.[23n]|Pi|I", name) else ()
        slow = ("1300",) if re.search(r"\b[ybr]\b", name) else slow
        assert not escapes(f, [m for m in METHODS if not any(word in m for word in slow)])


def test_random_series(cases):
    quick = [method for method in METHODS if "1300" not in method and "asymptotics" not in method]
    for rng in cases(13):
        code = graphs.random_code(rng, 2)
        with fps.limits.override(search=32):
            try:
                f = eval(code, graphs.NAMES)
            except fps.FPSError:
                continue
            assert not escapes(f, rng.sample(quick, 12)), code
