"""The entries that a generating function in two letters gives, or a Riordan array."""

from __future__ import annotations

from typing import Any

from fps import transforms
from fps.combinatorics.riordan import Riordan
from fps.errors import DomainError, unrequested
from fps.series.core import Series
from fps.series.functions import exp
from fps.series.inspection import check_domain, head_below, may_hold_parameters, parameters_of
from fps.series.making import named
from fps.triangles.extent import EMPTY, Span

# So many first coefficients show which parameter the rows run over, or failing that the second
# number.
_SAMPLED, _MOST_SAMPLED = 12, 256


class SeriesGrid:
    """Row n runs from k = 0 to n, or to its degree if that is higher."""

    first_row = 0

    def __init__(self, subject: Series | Riordan, egf: bool = False) -> None:
        self.array, self._rows = None, list[list[Any]]()
        if isinstance(subject, Riordan):
            self.array, egf, (g, f) = subject, subject.exponential, (subject.g, subject.f)
            taken = self._parameters(g) | self._parameters(f)
            self.letter = next(name for name in ("y", "t", "u", "y0") if name not in taken)
            y = named(self.letter)
            subject = g * exp(y * f) if egf else g / (1 - y * f)
        elif len(names := self._parameters(subject)) != 1:
            held = (
                f"{len(names)}: {', '.join(sorted(names))}"
                if names
                else f"none in its first {_MOST_SAMPLED} terms"
            )
            raise DomainError(f"a triangle needs a series with one parameter, and this has {held}")
        else:
            self.letter = names.pop()
        self.series, self.egf = subject, egf
        self.known_rows = None if subject.order is None else int(subject.order)

    @staticmethod
    def _parameters(f: Series) -> set[str]:
        check_domain(f)
        if (head := head_below(f, _SAMPLED)) and (
            head.start < 0 or head.start.denominator * head.step.denominator > 1
        ):
            raise DomainError("a series with a pole or a fractional power is no triangle")
        for count in (_SAMPLED, _MOST_SAMPLED) if may_hold_parameters(f) else ():
            known = f.truncate(count)
            if names := {name for c in known[: int(known.order or 0)] for name in parameters_of(c)}:
                return names
        return set()

    def rows_below(self, stop: int) -> list[list[Any]]:
        if stop > len(self._rows):
            if self.array is not None:
                rows = self.array.rows(stop)
            else:
                rows = self.series.rows(stop, self.egf, self.letter)
            self._rows = [row + [0] * (n + 1 - len(row)) for n, row in enumerate(rows)]
        return [row[:] for row in self._rows[:stop]]

    def take(self, other: Any, stop: int) -> list[list[Any]]:
        """The rows of another grid that has the same entries, with the range that they have
        here."""
        rows: list[list[Any]] = [*[[]] * other.first_row, *other.rows_below(stop)]
        for n, row in enumerate(rows):
            row = rows[n] = [0] * other.span(n)[0] + row if row else []
            while len(row) > n + 1 and not row[-1]:
                row.pop()
            row += [0] * (n + 1 - len(row))
        self._rows = max(rows, self._rows, key=len)
        return self.rows_below(stop)

    def _row(self, n: int) -> list[Any]:
        """Reading rows one by one takes ever longer expansions, each half as long again."""
        if n >= len(self._rows):
            ahead = min(len(self._rows) * 3 // 2, self.known_rows or 2 * n)
            with unrequested():
                self.rows_below(ahead if ahead > n else 0)
            self.rows_below(n + 1 if n >= len(self._rows) else 0)
        return self._rows[n]

    def span(self, n: int) -> Span:
        return EMPTY if n < 0 else (0, n if self.array is not None else len(self._row(n)) - 1)

    def entry(self, n: int, k: int) -> Any:
        return row[k] if n >= 0 and 0 <= k < len(row := self._row(n)) else 0

    def column(self, k: int) -> Series | None:
        """As a formula, if it has one."""
        if self.array is None or k < 0:
            return None
        return transforms.laplace(self.array.column(k)) if self.egf else self.array.column(k)
