"""fps never takes the caller's process down, and leaves it as it found it."""

import gc
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import flint
import naive
import pytest

import fps
from fps import exp, sin, sqrt, x
from fps.basics import flint_state
from fps.series.core import node_of

HARNESS = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
import fps
from fps import *
y = parameter("y")
try:
    {}
except FPSError as error:
    print(type(error).__name__)
"""

TOO_LARGE = """
((2 + x)**10**12)[0]
exp(x).coefficients(10**9)
exp(x).coefficients(10**6)
(x * exp(x)).revert().coefficients(10**6)
parse('Sum_{k>=1} k!*x^k').coefficients(10**6)
exp(y * tan(x)).rows(4000)
parse('(1+sqrt(2))^(10^9)')[0]
multivariate('1/(1-x-y)')[1, 10**9]
multivariate('1/(1-x-2y)')[1, 10**6]
(1 / (1 - x - x * y)).rows(4000)
ogf(lambda n: n)(x / (1 + x * x)).coefficients(10**6)
solve(lambda A: A.derivative() - 1 - A**2, [0]).coefficients(10**6)
parse('Sum_{k>=0} k^k*x^k/(1-k*x)^k').coefficients(10**5)
parse('G(1), where G(k) = 1 - k*x/G(k+1)').coefficients(10**5)
transforms.jacobi_fraction(exp(x), 10**6)
lambertw(x + x**2).coefficients(10**6)
exp(sin(x) + x**2)[10**9]
(1 / (1 - 10**1000 * x)).coefficients(10**5)
((1 + x)**10**12).coefficients(10**6)
sqrt(1 - 4*x).coefficients(5 * 10**6)
(x / (1 - x - x**2))[10**18]
(exp(x) * sqrt(1 + x))[10**15]
(1 / (1 - x)).egf_terms(10**6)
(1 + x + x**10**12)(1 + x)[0]
((1 + y)**10**12)[0]
((1 + y**10**9) / (1 + y))[0]
(1 / (1 + y**10**9) + 1 / (1 + y))[0]
sqrt(1 + y + y**10**9)[0]
(x * y**10**12).rows(2)
fixed_point(lambda A: 1 + x * A(x**2) * A**2).coefficients(5 * 10**6)
tangent_triangle(10**6)
tangent_number(10**12 + 1)
tangent_number(10**6, 2, "stirling")
Riordan(1, x).rows(10**6)
exp(x * y).rows(10**6)
partial_bell(3000, 100)
derivative_polynomial("tan", 10**7)
transforms.euler(x / (1 - x))[10**18]
transforms.hankel(exp(x))[10**6]
transforms.from_stieltjes_fraction(lambda n: n)[10**6]
polynomial(range(10**12))
parse("9^9^9^9")
parse("(10^10)!")
parse("Sum_{k=1..10^12} k*x")
parse("Sum_{i=1..10^4} Sum_{j=1..10^4} i*j*x")
parse("(" * 10**5 + "x" + ")" * 10**5)
parse("x" + "^x" * 10**5)
parse("binomial(10^12, 10^11) + Fibonacci(10^12) + prime(10^12)")
parse("sigma(2^1277 - 1)")
limits.memory = 1000; read_terms(fps.__file__)
""".strip().splitlines()


def outcome(statement):
    pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-c", HARNESS.format(statement)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout.strip()


@pytest.mark.parametrize("statement", TOO_LARGE)
@pytest.mark.slow
def test_too_large(statement):
    assert outcome(statement) == "LimitError"


@pytest.mark.parametrize("u", ["x", "x * y", "tan(x)(sin(x))", "sqrt(x)"])
def test_zero_in_disguise(u):
    assert outcome(f"(1 / (sin({u})**2 + cos({u})**2 - 1))[0]") == "DivisionByZero"


def test_zero_that_cannot_be_proved():
    hidden = "ogf(lambda n: 1) - 1 / (1 - x)"
    assert outcome(f"(1 / ({hidden}))[0]") == "UndecidableError"


def test_an_equation_of_huge_degree():
    assert outcome("fixed_point(lambda A: 1 + A**10**9)") == "DomainError"


def test_long_but_small_results_are_allowed():
    assert (1 + x + x**10**12).coefficients(3) == [1, 1, 0]
    assert ((1 + x) ** 2000).coefficients(10**6)[2000:2002] == [1, 0]
    assert (fps.special.theta3(x) ** 2).coefficients(10**5)[5**7] == 32


def test_limits_can_be_changed():
    f = 1 / (1 - x)
    with fps.limits.override(terms=100), pytest.raises(fps.LimitError, match="fps.limits.terms"):
        f.coefficients(101)
    assert len(f.coefficients(101)) == 101
    late = fps.ogf(lambda n: int(n == 1500))
    late.coefficients(2000)
    with pytest.raises(fps.UndecidableError):
        late.valuation()
    with fps.limits.override(search=2000):
        assert late.valuation() == 1500
    with pytest.raises(fps.DomainError):
        fps.limits.terms = 0


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
def test_an_error_in_a_rule_leaves_the_series_usable(error):
    pending = [error]

    def rule(n):
        if n == 30 and pending:
            raise pending.pop()
        return int(n == 1)

    f = fps.fixed_point(lambda C: 1 + fps.ogf(rule) * C**2)
    with pytest.raises(error):
        f.coefficients(50)
    assert f.coefficients(50) == naive.catalan(50)


@pytest.mark.parametrize("moment", range(3, 3000, 97))
def test_an_interrupt_at_any_moment(moment):
    f = exp(fps.parse("Sum_{k>=1} x^k/(k*(1-x^k))")) * (x - x**2).revert() / (1 - sqrt(1 - 4 * x))
    calls = iter(range(moment))

    def interrupt(frame, event, argument):
        if "fps" in frame.f_globals["__name__"] and next(calls, None) is None:
            # Python itself drops what is raised while it closes a generator expression.
            if frame.f_code.co_name != "<genexpr>":
                raise KeyboardInterrupt

    before = sys.gettrace()
    sys.settrace(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            f.coefficients(60)
    finally:
        sys.settrace(before)
    assert (2 * f).coefficients(60) == naive.partitions(60)
    assert flint.ctx.cap == 10


def test_threads_share_a_series():
    f = fps.fixed_point(lambda A: 1 + x * A(x / (1 - x)) / (1 - x)) - fps.transforms.laplace(
        exp(exp(x) - 1)
    )
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(f.coefficients, range(1, 80)))
    finally:
        sys.setswitchinterval(interval)
    assert found == [[0] * n for n in range(1, 80)]


@pytest.mark.parametrize("threads", [1, 2])
def test_settings_are_left_alone(threads, monkeypatch):
    def snapshot():
        return str(flint.ctx), sys.getrecursionlimit(), sys.get_int_max_str_digits()

    monkeypatch.setattr(flint_state, "THREADED_BITS", 1000)
    monkeypatch.setattr(flint.ctx, "cap", 3)
    monkeypatch.setattr(flint.ctx, "threads", threads)
    before = snapshot()
    assert exp(exp(x) - 1).egf_terms(60) == naive.bell(60)
    assert len(str(fps.sec(x).truncate(200) * 10**5000)) > 5000
    assert snapshot() == before


def test_dropping_a_series_frees_its_cache():
    f = exp(sin(x + x**7))
    f.coefficients(500)
    nodes = [weakref.ref(node) for node in (node_of(f), *node_of(f).children)]
    del f
    gc.collect()
    assert [node() for node in nodes] == [None, None]


def test_terms_that_nobody_asked_for_raise_nothing():
    class Private(Exception):
        pass

    def term(n):
        if n > 70:
            raise Private
        return n

    f = fps.ogf(term) * fps.exp(x)
    assert [f[n] for n in range(71)] == (fps.ogf(range(71)) * fps.exp(x))[:71]
    with pytest.raises(Private):
        f[71]
    with pytest.raises(AssertionError), fps.errors.unrequested():
        raise AssertionError("a fault of fps itself")
