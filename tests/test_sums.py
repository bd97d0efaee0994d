"""Each scheme for a sum or product gives what adding the terms one by one gives."""

import re
from fractions import Fraction
from math import prod

import naive
import pytest
from flint import fmpz

import fps
from fps import exp, parse, transforms, x
from fps.basics.switch import shortcuts_off, thresholds_lowered
from fps.engine.sums import like_terms, symbolic_terms
from fps.kernels.sieve import Copies
from fps.series import sums

PIECES = {
    "C": "1 k (-1)^k 1/k k! 2^k-4 mu(k) binomial(2k,k) y y^k k-3 Sum_{j=1..k}1/j 7k".split(),
    "M": "k k (2k-1) (k^2) (k*(k+1)/2) (3k) (k-2) (2^k) floor(k/2) (k/2)".split(),
    "R": ["1", "1", "2", "k", "(-1)^k", "(1/7)", "(k-2)", "y"],
    "E": "1 -1 -1 2 -2 (1/2) k -k (-1)^k 7".split(),
    "G": "x (x/(1-x)) sin(x) (x+x^2) (x^2/(7-x)) (x*y) (exp(x)-1) (0*x) (x+O(x^7))".split(),
    "F": ["(1-x^j)", "(1-j*x)", "(j+x)", "(1+x^(2j-1))", "(1-(1-x)^j)", "(7-x^j)", "(j-3+x)",
          "((1+x^j)/(1-j*x))", "tanh(j*x)", "(x-j+2)", "(j-4)", "(1+y*x^j)", "(x+x^j)"],
}  # fmt: skip

FORMS = {
    "rescaled.add_up": [
        "Sum_{k>=1} C*x^M", "Sum_{k>=1} C*x^k/(1-R*x^M)^2", "Sum_{k>=1} C*x^k/(1+x^k+x^(2k))/(1-x)",
        "Sum_{k>=1} C*log(1+R*x^M)", "Sum_{k>=1} (C*x^k/(1-x^k) - x^(2k)*sqrt(4+x^M))",
        "Sum_{k=-oo..oo} (-1)^k*x^(k^2+k)/(1+x^(2k))", "Sum_{k>=1} x^k*Sum_{j=0..2k} C*x^j/(j+1)",
        "Sum_{k>=1} C*x^k*exp(R*x^M)", "Sum_{k>=1} C*((1-sqrt(1-4*x^k))/(2*x^k)-1)",
        "Sum_{k>=1} x^k*Sum_{j=-1..k+9} C*binomial(k+7,j)^2*R", "Sum_{k>=0} C*x^k*cosh(k*x)",
        "A(x) = x + Sum_{k>=1} C*x*A(x^k)^2", "A(x) = x*exp(Sum_{k>=1} C*A(R*x^k))",
    ],
    "rescaled.multiply_up": [
        "Product_{k>=1} (1+R*x^M)^E", "Product_{k>=1} (1-x^(2k))^E/(1+x^M)",
        "Product_{k>=3} (1-x^k)^E",
        "Product_{k>=0} (1+x^(k+1)+x^(2k+2))^E", "Product_{k>=1} exp(C*x^M)",
        "Product_{k>=1} (1/(1+R*x^k)^E)^C", "A(x) = x*Product_{k>=1} (1+A(x^k))^E",
    ],
    "geometric.add_up": [
        "Sum_{k>=1} C*G^k", "Sum_{k>=0} sin(x)^(2k+1)*G^k/(1+x)^k", "A = x + Sum_{k>=2} C*A^k",
    ],
    "ratios.add_up": [
        "Sum_{k>=1} C*x^M/Product_{j=1..k} F", "Sum_{k>=1} G^k*(Product_{j=1..2k} F)^2/(1-x^k)",
        "Sum_{k>=1} C*x^k*Product_{j=k..2k} F", "Sum_{k>=1} x^k*Product_{j>=k} (1+R*x^j)",
        "Sum_{k>=1} C*x^k*(1+x)^(k^2)/(2-x)^k", "Sum_{k>=0} Product_{j=1..k} (x*F)",
    ],
    "powers.add_up": [
        "Sum_{k>=1} C*x^M/(1-R*k*x)^k", "Sum_{k>=0} C*x^k*(k-R+R*x^M)^(k-2)/(1-x)",
        "Sum_{k>=1} (R*x*(2-k*x^2))^k", "Sum_{k>=1} C*x^M*(k*x-1)^E/x",
    ],
    "substituted.outer_job": [
        "Product_{k>=1} (1+R*G^M)^E", "Sum_{k>=1} C*G^k/(1-G^(2k))", "Sum_{k>=1} log(1+(x+x^2)^M)",
        "Product_{k>=1} ((1+(2x)^k)/(1-(2x)^k))^E", "Product_{k>=1} (1-(-x)^k)/(1+(-x)^k)",
        "Product_{k>=1} 1/(1+(-x)^k/(1-x)^k)", "A = Product_{k>=1} (1+R*x^k*A^k)^E",
        "A = x + Sum_{k>=2} C*A^k/(1-A^k)", "Sum_{k>=1} C*(2x/(7-x))^k/(1-R*(2x/(7-x))^k)",
    ],
    "binomials.add_up": ["Sum_{k>=1} C*x^k/(1-2x+x^M)^2", "Sum_{k>=1} x^M*(4-x+G*x^k)^(-1/2)"],
}  # fmt: skip


def outcome(read):
    try:
        return read()
    except fps.FPSError:
        return None


def terms(text, m=None):
    f = parse(text, "x")
    return str(f.truncate(9)) if m is None else f.mod(m)[-2:9]


@pytest.mark.parametrize("scheme", FORMS)
def test_a_scheme_fires_and_is_right(scheme, cases, monkeypatch):
    module, name = scheme.split(".")
    original, fired = getattr(getattr(symbolic_terms, module), name), []

    def watched(job):
        fired.append(found := original(job))
        return found

    for schemes in ("SUM_SCHEMES", "PRODUCT_SCHEMES"):
        listed = [watched if f is original else f for f in getattr(symbolic_terms, schemes)]
        monkeypatch.setattr(symbolic_terms, schemes, listed)
    monkeypatch.setattr(getattr(symbolic_terms, module), name, watched)
    for rng in cases(11):
        form, m = rng.choice(FORMS[scheme]), rng.choice([2, 7, 12, 101])
        text = re.sub(r"\b[CMREGF]\b", lambda mark: f"({rng.choice(PIECES[mark[0]])})", form)  # noqa: B023
        with shortcuts_off():
            exact, residues = outcome(lambda: terms(text)), outcome(lambda: terms(text, m))  # noqa: B023
        if exact is not None:
            with thresholds_lowered():
                assert terms(text) == exact, text
                # A fractional power that has no place in a list may vanish modulo m.
                assert "^(" in exact or outcome(lambda: terms(text, m)) == residues, (text, m)  # noqa: B023
            assert terms(text) == exact, text
    assert sum(map(bool, fired)) > 10


def lambert(k):
    return k * x**k / (1 - x**k)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fps.infinite_sum(lambert, 1),
        lambda: fps.infinite_sum(lambda k: x ** (k * k) * (-1) ** k / (1 + x ** (k + 1))),
        lambda: fps.infinite_sum(lambda k: fps.log(1 + x ** (2 * k)) / k, 1),
        lambda: fps.infinite_product(lambda k: (1 + x**k) ** (k % 4 - 1), 1),
        lambda: fps.infinite_product(lambda k: 1 / (1 - 2 * x**k) if k else 2 + x),
        lambda: fps.fixed_point(lambda T: x * exp(fps.infinite_sum(lambda k: T(x**k) / k, 1))),
        lambda: fps.fixed_point(lambda T: x * fps.infinite_product(lambda k: 1 + T(x**k), 1)),
    ],
)  # fmt: skip
def test_the_terms_of_a_function_are_sieved(make, monkeypatch):
    with shortcuts_off():
        expected = make().coefficients(40)
    sieves = []
    monkeypatch.setattr(sums.FunctionTerms, "_symbolic", lambda _: None)
    monkeypatch.setattr(like_terms, "Copies", lambda *c: sieves.append(c) or Copies(*c))
    assert make().coefficients(40) == expected and sieves


ARITHMETIC = [
    "C*x**M/(1-R*x**M)", "C*x**M/(1+x**k)**2", "C*(x/(1-x))**k", "x**M/(1-k*x)**k", "-C*x**M",
    "1+R*x**M", "(1-x**M)**C", "(1+x**k)/(1-R*x**M)", "1+C*x**k/(1-x)", "(1+x**M)**half",
]  # fmt: skip
OPERANDS = {
    "C": "1 k -k (-1)**k k**2-4 half**k half/k 1/k 2**-k y".split(),
    "M": "k k 2*k-1 k*k k-2 k+1 k*half k//2".split(),
    "R": "1 1 -1 2 k half y".split(),
}


def test_an_arithmetical_function_is_read_as_its_formula(cases):
    names = {"x": x, "y": fps.parameter("y"), "half": Fraction(1, 2)}
    for rng in cases(40):
        form, start = rng.choice(ARITHMETIC), rng.choice([1, 1, 2, 0, -1])
        code = re.sub("[CMR]", lambda mark: f"({rng.choice(OPERANDS[mark[0]])})", form)  # noqa: B023
        fold = fps.infinite_product if form.lstrip("(")[0] == "1" else fps.infinite_sum
        found = []
        for mode in (shortcuts_off, thresholds_lowered):
            with mode():
                try:
                    found.append(str(fold(eval(f"lambda k: {code}", names), start).truncate(14)))
                except (fps.FPSError, TypeError, ZeroDivisionError):
                    found.append(None)
        assert found[0] == found[1], (code, start)


def test_an_arithmetical_function_is_not_called_for_every_term(monkeypatch):
    calls, term = [], sums.FunctionTerms.term
    monkeypatch.setattr(sums.FunctionTerms, "term", lambda *a: calls.append(a) or term(*a))
    assert fps.infinite_sum(lambert, 1).coefficients(1001)[1000] == 2340
    assert fps.infinite_product(lambda k: 1 / (1 - x**k), 1)[:400] == naive.partitions(400)
    assert len(calls) < 300


def test_the_cycle_transform(cases):
    for rng in cases(5):
        a = fps.polynomial([0, *rng.choices(range(-2, 4), k=4)])
        parts = (fps.log(1 / (1 - a(x**k))) * int(fmpz(k).euler_phi()) / k for k in range(1, 20))
        assert transforms.cycle(a).agrees_with(sum(parts), 20)
        assert transforms.inverse_cycle(transforms.cycle(a)).agrees_with(a, 20)
    assert transforms.cycle(2 * x).coefficients(8) == [0, 2, 3, 4, 6, 8, 14, 20]


def test_the_euler_transform_of_a_periodic_sequence(cases):
    for rng in cases(10):
        period = rng.choices(range(-2, 3), k=rng.randint(1, 6))
        a = x * fps.polynomial(period) / (1 - x ** len(period))
        factors = ((1 - x**k) ** -period[(k - 1) % len(period)] for k in range(1, 30))
        assert transforms.euler(a).agrees_with(prod(factors), 30)


def test_a_sieved_term_still_has_to_keep_its_promise():
    with pytest.raises(fps.DomainError, match="index 50"):
        fps.infinite_sum(lambda k: x ** (k if k < 50 else k - 2), 1).coefficients(90)


def test_against_naive_sums():
    assert parse("Product_{k>=1} 1/(1-x^k)").coefficients(400) == naive.partitions(400)
    assert parse("Sum_{n>=0} x^n/Product_{k=1..n} (1-k*x)").coefficients(60) == naive.bell(60)
    divisor_sums = [sum(d for d in range(1, n + 1) if n % d == 0) for n in range(300)]
    assert parse("Sum_{k>=1} k*x^k/(1-x^k)").coefficients(300) == divisor_sums
    assert parse("Product_{k>=1} 1/(1-x^k)")[10**6] == fmpz(10**6).partitions_p()


def test_an_inner_sum_is_extended():
    harmonic = parse("Sum_{n>=1} x^n*Sum_{k=1..n} 1/k")
    with fps.limits.override(terms=10**4):
        assert harmonic.agrees_with(-fps.log(1 - x) / (1 - x), 500)
