"""`LimitLaw`, the distribution of k in a far row of a triangle."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from fps.asymptotics import limit_laws
from fps.asymptotics.result import Asymptotics
from fps.errors import FPSError
from fps.notation.reader import parse
from fps.series.core import Series, node_of
from fps.series.making import ogf
from fps.series.printing import show

# So many rows must have no negative entry. An estimate is made from the second number, and has to
# come within this part of the last of them.
CHECKED_ROWS, _ESTIMATED_ROWS, _TOLERANCE = 40, 100, 0.1


class LimitLaw:
    """The distribution of k in row n, as n grows, where k has a probability in proportion to
    T(n,k).

    Attributes:
        kind: "normal" or "discrete" where a theorem shows it, and otherwise "unknown".
        mean: The `Asymptotics` of the mean, or None if none was found.
        variance: The same for the variance.
        pgf: For a discrete law, the series whose coefficient of x^k is the probability of k. It is
            None for any other, and if a constant in it is known only by its digits.

    >>> law = fps.triangle("exp((y - 1)*x)/(1 - x)", egf=True).limit_law()  # Fixed points.
    >>> law.kind, law.pgf[2]
    ('discrete', exp(-1)/2)
    """

    def __init__(self, limit: limit_laws.LimitFindings, letter: str) -> None:
        self.mean, self.variance, self.kind, self._reason, self._pgf = limit
        self._letter = letter
        for law, subject in ((self.mean, "mean"), (self.variance, "variance")):
            if law:
                law._subject = subject
        self.pgf: Series | None = None
        if self._pgf and not self._pgf._values:
            self.pgf = parse(show(self._pgf._formula), letter if len(letter) == 1 else None)

    def _headline(self) -> str:
        if self.kind == "unknown":
            return "the kind of limit law is unknown"
        return f"the limit law is {self.kind}, since {self._reason}"

    def __repr__(self) -> str:
        lines = [
            self._headline(),
        ]
        for law, name in ((self.mean, "mean"), (self.variance, "variance")):
            lines.append(str(law) if law else f"no law was found for the {name}")
        return "\n".join([*lines, *self._of_the_pgf()])

    def _of_the_pgf(self) -> list[str]:
        formula = str(self._pgf).partition(" ~ ")[2]
        return [f"probability generating function {formula}"] if self._pgf else []

    def latex(self) -> str:
        r"""The kind of law and its moments in LaTeX.

        >>> print(fps.triangle("1/(1 - x - x*y)").limit_law().latex())
        \text{normal}, \quad \text{mean} \sim \frac{n}{2}, \quad \text{variance} \sim \frac{n}{4}
        """
        parts = [rf"\text{{{self.kind}}}", *(u.latex() for u in (self.mean, self.variance) if u)]
        if self._pgf:
            parts.append(self._pgf.latex().replace(r"a(n) \sim", f"p({self._letter}) ="))
        return r", \quad ".join(parts)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _probabilities(self, count: int) -> list[float]:
        """Those of k = 0, 1, ... under a discrete law."""
        assert self._pgf
        return limit_laws.probabilities(self._pgf, self._letter, count)


def _estimate(
    law: Asymptotics | None, exact: Callable[[int], Any], rows: Sequence[int]
) -> Asymptotics | None:
    """An estimate that is borne out, or else one from the values in these rows."""
    with suppress(FPSError):
        if law is None:
            values = dict(zip(rows, map(exact, rows)))
            law = ogf([values.get(n, 0) for n in range(rows[-1] + 1)]).asymptotics()
        if abs(float(law(rows[-1])) - float(value := exact(rows[-1]))) <= _TOLERANCE * float(value):
            return law
    return None


def find(
    sums: Sequence[Series],
    f: Series | None,
    letter: str,
    moments: Sequence[Callable[[int], Any]],
    rows: Callable[[int], list[int]],
) -> LimitLaw:
    """`sums` has the series for the sums of T(n,k) times 1, k and k^2, and f is the generating
    function if that is a formula. `moments` give the mean and variance of a row. `rows` lists those
    below a bound that are distributions."""
    limit = limit_laws.limit([*map(node_of, sums)], None if f is None else node_of(f), letter)
    mean, variance = (
        law if law and law.derived else _estimate(law, exact, rows(_ESTIMATED_ROWS))
        for law, exact in zip((limit.mean, limit.variance), moments)
    )
    return LimitLaw(limit._replace(mean=mean, variance=variance), letter)
