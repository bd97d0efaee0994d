"""`fps.triangle`: rules for T(n,k), their ranges, and recurrences from generating functions."""

import pickle
from fractions import Fraction
from math import comb, factorial, gcd

import pytest
from sympy.functions.combinatorial.numbers import stirling

import fps
from fps import exp, triangle, x
from fps.basics.switch import shortcuts_off, thresholds_lowered

y = fps.parameter("y")


def table(entry, top=0, left=0, last=lambda n: n):
    return [[entry(n, k) for k in range(left, last(n) + 1)] for n in range(top, top + 12)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Triangle read by rows: T(n,k) = binomial(n,k)^2.", table(lambda n, k: comb(n, k) ** 2)),
        ("T(n,m) = n/gcd(n,m), 1 <= m <= n", table(lambda n, k: n // gcd(n, k), 1, 1)),
        ("T(n,k) = n/k", table(Fraction, 1, 1)),
        ("T(n,0) = T(n,n) = 1, T(n,k) = T(n-1,k-1) + T(n-1,k)", table(comb)),
        ("T(n,1) = T(n,n) = 1, T(n,k) = T(n-1,k-1) + k*T(n-1,k)", table(stirling, 1, 1)),
        ("T(0,0) = 1; T(n+1,k) = T(n,k-1) + k*T(n,k)", table(stirling)),
        ("T(0,0) = 1; T(n,k) = T(n-1,k) + T(n-2,k-1) for k = 0..floor(n/2)",
         table(lambda n, k: comb(n - k, k), last=lambda n: n // 2)),
        ("Triangle T(n,k), 0 <= k < n, read by rows, where T(n,k) = n + k",
         table(lambda n, k: n + k, 1, last=lambda n: n - 1)),
        ("T(n,k) = k if k|n, T(n,k) = 0 otherwise", table(lambda n, k: k * (n % k == 0), 1, 1)),
        ("T(n,0) = 1, T(n,k) = T(n,k-1) + T(n-1,k)",
         table(lambda n, k: comb(n + k, k) * (n - k + 1) // (n + 1))),
        ("T(n,k) = T(n-1,k-1) + T(n-1,k) + T(n-1,k+1) for -n <= k <= n, T(0,0) = 1",
         [((1 + x + x**2) ** n).coefficients(2 * n + 1) for n in range(12)]),
        ("T(n,k) = 1 if k = n, 0 otherwise, 0 <= k <= n", table(lambda n, k: int(k == n))),
        ("T(n,k) = n if k = n, otherwise 0, for n >= 1, 1 <= k <= n",
         table(lambda n, k: n * (k == n), 1, 1)),
        ("T(n,k) = 1 if k >= n-1, 0 otherwise", table(lambda n, k: int(k >= n - 1))),
        ("T(n,k) = n + k for 1 <= k <= n, 0 otherwise", table(lambda n, k: n + k, 1, 1)),
        ("T(n,k) = k, n >= 0, |k| <= n", [list(range(-n, n + 1)) for n in range(12)]),
        ("T(n,k) = T(n-1,k-1) + T(n-1,k), T(0,0) = 1, T(n,-1) = 0", table(comb)),
        ("T(0,0) = 1, T(n,k) = T(n-1,k) + T(n-1,k-2), T(n,k) = 0 if k < 0 or k > 2*n",
         table(lambda n, k: comb(n, k // 2) * (1 - k % 2), last=lambda n: 2 * n)),
        ("Square array by antidiagonals: A(n,k) = 1 if k <= n, 0 otherwise",
         table(lambda d, n: int(d <= 2 * n))),
        ("Square array A(n,k) = 1, 0 <= n <= k", table(lambda d, n: int(2 * n <= d))),
        ("Riordan array (1/(1-x), x/(1-x)).", table(comb)),
        ("Riordan array [1, exp(x) - 1].", table(stirling)),
        ("Inverse of Riordan array (1/(1+x), x/(1+x))", table(comb)),
        ("G.f.: 1/(1 - x - x*y)", table(comb)),
        ("Square array read by ascending antidiagonals: A(n,k) = n^k",
         table(lambda d, k: (d - k) ** k)),
        ("Array by antidiagonals: A(n,0) = A(0,k) = 1, A(n,k) = A(n-1,k) + A(n,k-1)", table(comb)),
        ("Array by antidiagonals: A(n,n) = 0, if n > k: A(n,k) = 1, if k > n: A(n,k) = 2",
         table(lambda d, n: 0 if 2 * n == d else 1 if 2 * n > d else 2)),
    ],
)  # fmt: skip
def test_what_is_read(text, rows):
    T = triangle(text)
    assert T.rows(12) == rows and T.terms(20) == [c for row in rows for c in row][:20]
    assert pickle.loads(pickle.dumps(T)).rows(12) == rows and T[-1, 0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T(n,k) = 1/(n - k - 7), 0 <= k <= n", r"T\(7,0\): division by zero"),
        ("T(n,k) = T(n-1,k) + T(n-1,k-1)", "no first entry"),
        ("T(0,0) = 1, T(n,k) = T(n,k) + 1", "defined by itself"),
        ("T(n,k) = 1 if k <= 2; T(n,k) = 2 if k >= 2", r"T\(2,2\): two rules cover it"),
        ("T(n,k) = 1 if n + k is even", r"gives T\(1,0\)"),
        ("T(n^2,k) = 1", "an index on the left"),
        ("T(n,k) = [t^k] [x^n] exp(x*t), 0 <= k <= n", "needs a series without"),
        ("T(n,k) = n, n >= -2, 0 <= k <= n + 2", "before n = 0"),
        ("T(n,k) = T(n-1,k), T(0,0) = 1, T(0,0) = 2", "two rules"),
        ("1/(1-x)", "one parameter"),
        ("a(n) = n", "rule for a sequence"),
    ],
)
def test_errors_name_the_entry_and_the_cause(text, message):
    with pytest.raises(fps.FPSError, match=message):
        triangle(text).rows(10)


def test_compiled_rows_against_the_plain_evaluator(cases):
    reads = "T(n-1,k) T(n-1,k-1) T(n-2,k+1) T(n,k-1) T(floor(n/2),k) T(n-1,n-k) 1".split()
    weights = "1 k (n-k) (k+1)*(n+2) (-1)^k gcd(n,k) 1/(n+1) [k>2] binomial(n,k)".split()
    reads.append("(Sum_{j=0..k} T(n-1,j))")
    for rng in cases(15):
        rule = " + ".join(f"{rng.choice(weights)}*{rng.choice(reads)}" for _ in range(3))
        edge = rng.choice(["", ", T(n,0) = n + 1", ", T(n,1) = 2 for n > 1", ", T(3,1) = 1/2"])
        text = f"T(n,k) = {rule} for 0 <= k <= {rng.choice(['n', '2*n', 'n/2'])}, T(0,0) = 1{edge}"
        with shortcuts_off():
            expected = triangle(text).rows(9)
        with thresholds_lowered():
            assert triangle(text)[8, 2] == expected[8][2] and triangle(text).rows(9) == expected, (
                text
            )


def test_the_series_keeps_its_letter_apart_from_a_parameter():
    assert triangle("T(n,k) = y*n + k, 1 <= k <= n").series[1] == (y + 1) * fps.parameter("t")


def test_far_entries_and_moments():
    cycles = triangle("T(n,k) = T(n-1,k-1) + (n-1)*T(n-1,k), T(0,0) = 1")
    assert cycles[3000, 1] == factorial(2999) and cycles[200, 100] == stirling(200, 100, kind=1)
    assert cycles.mean(30) == sum(Fraction(1, j) for j in range(1, 31))
    assert cycles.variance(30) == sum(Fraction(j - 1, j * j) for j in range(1, 31))
    assert cycles.series[3] == y * (y + 1) * (y + 2) and cycles.diagonal(1)[9] == comb(9, 2)
    with pytest.raises(fps.DomainError, match="negative"):
        triangle("T(n,k) = Stirling1(n,k)").mean(3)


@pytest.mark.parametrize(
    ("text", "equation"),
    [
        ("exp(y*tan(x))", "T(n-1,k-1) + k*(k + 1)*T(n-1,k+1)"),
        ("sec(x)*exp(y*tan(x))", "T(n-1,k-1) + (k + 1)^2*T(n-1,k+1)"),
        ("exp(y*arctan(x))", "T(n-1,k-1) - (n - 1)*(n - 2)*T(n-2,k)"),
    ],
)
def test_describe_rediscovers_the_papers_recurrences(text, equation):
    lines = {line.kind: line for line in fps.describe(text, egf=True, seconds=float("inf"))}
    assert lines["recurrence"].basis == "derived"
    assert lines["recurrence"].text.startswith(f"T(n,k) = {equation} for n >= 1")


@pytest.mark.parametrize(
    ("series", "egf"),
    [
        (fps.parse("A = 1 + x*A*(A + y - 1)"), False),
        (1 / (1 - x * y - x**7 * y**3 - x**2), False),
        (exp(x * y + x**6) / (1 - x), True),
        (1 / (1 - x - x * y) + x**50 * y, False),
        (1 / (1 - x - x**13 * y), False),
        (x**3 * y**5 / fps.sqrt(1 - 4 * x * y - x), False),
    ],
)
def test_a_derived_recurrence_reads_back(series, egf):
    T = triangle(series, egf=egf)
    again = triangle(str(recurrence := T.recurrence()))
    assert recurrence.derived and str(pickle.loads(pickle.dumps(recurrence))) == str(recurrence)
    assert all(again[n, k] == c for n, row in enumerate(T.rows(60)) for k, c in enumerate(row))


def test_what_is_not_proved_is_called_a_guess():
    rule = triangle("T(n,k) = binomial(n,k) + [n = 90]").recurrence()
    assert not rule.derived and "a guess" in str(rule) and "a guess" in rule.latex()


def test_a_derivative_in_a_parameter_is_a_formula():
    assert exp(y * fps.tan(x)).derivative(y) == fps.tan(x) * exp(y * fps.tan(x))
    A = fps.parse("A = 1 + x*y*A^2")
    assert y * A.derivative(y) == x * A.derivative() and A.derivative(y) != A.derivative()


def test_the_command(command):
    text = "Triangle read by rows: T(n,k) = n*k, 1 <= k <= n"
    assert command("table", text, "--rows", 3)[1] == "1\n2  4\n3  6  9\n"
    assert command("expand", text, "-n", 3, "--format", "bfile")[1] == "1 1\n2 2\n3 4\n"
    assert command("describe", text, "-n", 3)[1].startswith("derived    1, 2, 4, 3, 6, 9\n")
