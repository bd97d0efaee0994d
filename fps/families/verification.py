"""Checking each result of the paper against coefficient extraction."""

from collections.abc import Callable, Iterator
from math import factorial
from typing import Any, NamedTuple

from fps.basics import switch
from fps.basics.numbers import brief, to_count
from fps.families import formulas, identities
from fps.families.series import SERIES, tangent_series
from fps.series.functions import ELEMENTARY
from fps.series.making import polynomial, x
from fps.series.triangles import check_triangle

# What was compared, the value by the paper, and the value by extraction.
Case = tuple[str, Any, Any]

# A Bell polynomial has a term for each partition of n, so only the first are expanded.
_LAST_BELL_FORM = 16


class PaperCheck(NamedTuple):
    """The verdict of `verify` on one result of the paper.

    Attributes:
        name: The result, such as "Proposition 1".
        subject: What it is about, in a few words.
        cases: How many cases were compared.
        mismatch: The first case that failed, in words, or None if all held.

    >>> next(verify(3))
    PaperCheck(name='Proposition 1', subject='which numbers are zero', cases=32, mismatch=None)
    """

    name: str
    subject: str
    cases: int
    mismatch: str | None


class _Extracted:
    """The three triangles up to row `last` and a little more, from plain series arithmetic."""

    def __init__(self, last: int) -> None:
        self.last = last
        self.pairs = [(n, k) for n in range(last + 1) for k in range(n + 1)]
        # The shortcuts use the very identities that are being checked.
        with switch.shortcuts_off():
            self.columns = {
                family: [make(k).egf_terms(last + 2) for k in range(last + 2)]
                for family, make in SERIES.items()
            }

    def __call__(self, n: int, k: int, family: str = "tangent") -> Any:
        return self.columns[family][k][n]


def _methods(*pairs: tuple[str, str]) -> Callable[[_Extracted], Iterator[Case]]:
    def cases(table: _Extracted) -> Iterator[Case]:
        for family, method in pairs:
            formula = formulas.METHODS[family][method]
            for n, k in table.pairs:
                yield f"{family} ({n},{k}) by {method}", formula(n, k), table(n, k, family)

    return cases


def _zeros(table: _Extracted) -> Iterator[Case]:
    for family in ("tangent", "secant"):
        for n in range(table.last + 1):
            for k in range(table.last + 1):
                claim = identities.vanishes(n, k, family == "secant")
                yield f"whether {family} ({n},{k}) is 0", claim, table(n, k, family) == 0


def _bell(table: _Extracted) -> Iterator[Case]:
    yield from _methods(("tangent", "bell"))(table)
    for n, k in table.pairs:
        if 0 < n <= _LAST_BELL_FORM:
            value = identities.bell_form(n, k)(*(table(m, 1) for m in range(1, n + 1)))
            yield f"the polynomial for ({n},{k})", value, table(n, k)


def _row_sums(table: _Extracted) -> Iterator[Case]:
    for n in range(table.last + 1):
        total = sum(factorial(k - 1) * table(n + 1, k) for k in range(1, n + 2))
        yield f"eq. 2.10 at n = {n}", identities.shifted_row_sum(n), total
        total = sum(factorial(k) * table(n, k) for k in range(n + 1))
        yield f"eq. 2.11 at n = {n}", identities.row_sum(n), total


def _through_arctangent(table: _Extracted) -> Iterator[Case]:
    yield from _methods(("arctangent", "recurrence"), ("tangent", "arctangent"))(table)
    t = tangent_series().egf_terms(2 * table.last + 1)
    for k in range(table.last + 1):
        constant, weights = identities.tan_power_in_derivatives(k)
        for n in range(table.last + 1):
            value = constant * (n == 0) + sum(w * t[n + r] for r, w in enumerate(weights))
            yield f"eq. 2.14, term {n} of tan^{k}", value, factorial(k) * table(n, k)


def _derivatives(tan: str, sec: str, cot: str, csc: str) -> Callable[[_Extracted], Iterator[Case]]:
    """Both sides as Laurent series, to more terms than the polynomial has coefficients."""

    def cases(table: _Extracted) -> Iterator[Case]:
        for name, inner in ((tan, tan), (sec, tan), (cot, cot), (csc, cot)):
            function, u = ELEMENTARY[name](x), ELEMENTARY[inner](x)
            derivative = function
            for n in range(table.last + 1):
                claim = polynomial(identities.derivative_polynomial(name, n))(u)
                claim = claim if name == inner else claim * function
                window = slice(-n - 2, n + 3)
                yield f"derivative {n} of {name}", claim[window], derivative[window]
                derivative = derivative.derivative()

    return cases


_RESULTS: list[tuple[str, str, Callable[[_Extracted], Iterator[Case]]]] = [
    ("Proposition 1", "which numbers are zero", _zeros),
    ("Proposition 2", "Gould's recurrence", _methods(("tangent", "gould"))),
    ("Proposition 3", "secant numbers as a Cauchy product", _methods(("secant", "cauchy"))),
    ("Proposition 4", "partial Bell polynomials", _bell),
    (
        "Corollary 1",
        "two convolutions",
        _methods(("tangent", "convolution"), ("tangent", "convolution-symmetric")),
    ),
    (
        "Proposition 5",
        "the triangles' recurrences",
        _methods(("tangent", "recurrence"), ("secant", "recurrence")),
    ),
    ("Proposition 6", "weighted row sums", _row_sums),
    ("Proposition 7", "through arctangent numbers", _through_arctangent),
    ("Proposition 8", "a double sum", _methods(("tangent", "double-sum"))),
    (
        "Proposition 9",
        "Stirling and Lah numbers",
        _methods(("tangent", "stirling"), ("tangent", "lah")),
    ),
    ("Proposition 10", "central factorial numbers", _methods(("tangent", "central-factorial"))),
    (
        "Proposition 11",
        "derivatives of tan, sec, cot, csc",
        _derivatives("tan", "sec", "cot", "csc"),
    ),
    (
        "Proposition 12",
        "derivatives of tanh, sech, coth, csch",
        _derivatives("tanh", "sech", "coth", "csch"),
    ),
]


def verify(up_to: int = 13) -> Iterator[PaperCheck]:
    """A `PaperCheck` on each proposition and the corollary, for all indices up to `up_to`.

    Each is compared with coefficients extracted by plain series arithmetic, since the fast route
    rests on these same identities.

    >>> [check.name for check in verify(5) if check.mismatch]
    []
    """
    up_to = to_count(up_to, "the last index")
    check_triangle(4 * up_to)  # Three triangles are kept, and some formulas read to index 2 n.
    table = _Extracted(up_to)
    return (_judge(name, subject, cases(table)) for name, subject, cases in _RESULTS)


def _judge(name: str, subject: str, cases: Iterator[Case]) -> PaperCheck:
    count = 0
    for count, (what, claim, truth) in enumerate(cases, 1):
        if claim != truth:
            return PaperCheck(name, subject, count, f"{what} is {brief(claim)}, not {brief(truth)}")
    return PaperCheck(name, subject, count, None)
