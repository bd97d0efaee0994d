"""`Triangle`, the type that users hold, and `triangle`, which makes one."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from itertools import zip_longest
from math import inf, isqrt
from typing import Any, Protocol

from flint import fmpq, fmpz

from fps import transforms
from fps.basics.budget import MILLION, attempt
from fps.basics.numbers import text, to_count, to_integer, to_number, to_rational
from fps.basics.switch import enabled, threshold
from fps.combinatorics.riordan import Riordan
from fps.errors import DomainError, FPSError, ParseError
from fps.expressions.structure import raised
from fps.expressions.tree import ONE, Add, Pow, number
from fps.notation.citations import Citations, Entries
from fps.notation.reader import citations_from, read, understand
from fps.series import indexed
from fps.series.core import Coefficient, Series, to_series
from fps.series.making import named, parameter
from fps.series.printing import RowList, table_latex
from fps.series.storage import remembered
from fps.settings import check_count
from fps.triangles import closed_forms, equations, limit_laws, lines, recurrences, wording
from fps.triangles.cases import ROW
from fps.triangles.extent import Span
from fps.triangles.generated import SeriesGrid
from fps.triangles.grid import RuleGrid
from fps.triangles.limit_laws import LimitLaw
from fps.triangles.statements import TriangleRelation

# The rows that are printed, and of a square array the columns.
_SHOWN = 8
# From so many rows on a recurrence may save time. Deriving one takes about so much work.
_MANY_ROWS, _DERIVING_WORK = 100, 30_000
# Column k is a derivative of that order, whose formula grows too large after this.
_LAST_DERIVED_COLUMN = 8


class Grid(Protocol):
    """Entries are integers of Python or FLINT, fractions, or series without x."""

    first_row: int

    def span(self, n: int) -> Span: ...
    def entry(self, n: int, k: int) -> Any: ...

    def rows_below(self, stop: int) -> list[list[Any]]:
        """From the first row on, if they end."""


def _plain(value: Any) -> Coefficient:
    if type(value) is fmpq:
        return to_number(value)
    return int(value) if type(value) is fmpz else value


def _plain_row(row: list[Any]) -> list[Coefficient]:
    return row if set(map(type, row)) == {int} else list(map(_plain, row))


def _refuse_negatives(row: list[tuple[int, Coefficient]], n: int) -> None:
    if any(not isinstance(entry, Series) and entry < 0 for _, entry in row):
        raise DomainError(f"row {n} has a negative entry, so it is no distribution")


class Triangle:
    """Numbers T(n,k), as `triangle` gives them. `T[n, k]` is an entry, and is 0 outside its range.

    Attributes:
        first_row: The least n.
        notes: What was assumed in reading the text.

    >>> T = fps.triangle("T(n,k) = binomial(n,k) for 0 <= k <= n")
    >>> T[4, 2], T[4, 5], T.first_row
    (6, 0, 0)
    """

    def __init__(
        self, grid: Grid, notes: list[str], ascending: bool, made_from: tuple[Any, ...]
    ) -> None:
        self._grid, self._ascending, self._made_from = grid, ascending, made_from
        self.first_row, self.notes = grid.first_row, notes
        self._left = min(grid.span(grid.first_row + i)[0] for i in range(2))
        self._is_square = grid.span(grid.first_row + 1)[1] == inf

    def __reduce__(self) -> tuple[object, ...]:
        return stored, self._made_from

    def __getitem__(self, place: tuple[int, int]) -> Coefficient:
        if not isinstance(place, tuple) or len(place) != 2:
            raise TypeError("an entry is read as T[n, k], and the first rows as T.rows(count)")
        return _plain(self._grid.entry(to_integer(place[0], "n"), to_integer(place[1], "k")))

    def _antidiagonal(self, d: int) -> list[Coefficient]:
        rows = range(self.first_row, self.first_row + d + 1)
        entries = [self[n, self._left + d - i] for i, n in enumerate(rows)]
        return entries[::-1] if self._ascending else entries

    def rows(self, count: int) -> list[list[Coefficient]]:
        """The first `count` rows, each over its range of k. A square array gives its antidiagonals.

        >>> fps.triangle("T(n,k) = n/gcd(n,k), 1 <= k <= n").rows(4)
        [[1], [2, 1], [3, 3, 1], [4, 2, 4, 1]]
        """
        count = to_count(count, "count")
        check_count(count * (count + 1) // 2, "this triangle")
        if self._is_square:
            return RowList(map(self._antidiagonal, range(count)))
        rows = self._by_a_recurrence(count) or self._grid.rows_below(self.first_row + count)
        return RowList(map(_plain_row, rows))

    def _by_a_recurrence(self, count: int) -> list[list[Any]] | None:
        """The rows of a generating function, if expanding it costs more than deriving a
        recurrence."""
        grid = self._grid
        if not isinstance(grid, SeriesGrid) or grid.known_rows is not None:
            return None
        if count < threshold(_MANY_ROWS, 4) or not enabled():
            return None
        if direct := attempt(
            threshold(_DERIVING_WORK, 0), lambda: grid.rows_below(count), essential=False
        ):
            return direct
        with suppress(DomainError):
            if rule := attempt(
                4 * _DERIVING_WORK, lambda: recurrences.shortcut(self._table, grid), essential=False
            ):
                return grid.take(_from_text(str(rule), False, citations_from(None))[0], count)
        return None

    def terms(self, count: int) -> list[Coefficient]:
        """The first `count` entries, in the order in which the text says to read them.

        >>> fps.triangle("Array read by ascending antidiagonals: A(n,k) = n^k").terms(10)
        [1, 1, 0, 1, 1, 0, 1, 2, 1, 0]
        """
        check_count(count := to_count(count, "count"))
        rows, listed = 0, 0
        while listed < count:
            low, high = self._grid.span(self.first_row + rows)
            listed += rows + 1 if self._is_square else max(int(high) - low + 1, 0)
            rows += 1
            if rows > count + isqrt(count) + 100:
                raise DomainError(f"the triangle seems to end after {listed} entries")
        return [entry for row in self.rows(rows) for entry in row][:count]

    def _row(self, n: int) -> list[tuple[int, Coefficient]]:
        low, high = self._grid.span(n)
        if high == inf:
            raise DomainError("the rows of a square array do not end")
        check_count(int(high) - low, "this row")
        return [(k, self[n, k]) for k in range(low, int(high) + 1)]

    def column(self, k: int) -> Series:
        """The sum of T(n,k) x^n over n, for this `k`.

        >>> fps.triangle("Riordan array (1/(1-x), x/(1-x))").column(2).coefficients(6)
        [0, 0, 1, 3, 6, 10]
        """
        k = to_integer(k, "k")
        known = self._grid.column(k) if isinstance(self._grid, SeriesGrid) else None
        if known is None and self._formula is not None and 0 <= k <= _LAST_DERIVED_COLUMN:
            known = self._formula
            for j in range(1, k + 1):
                known = known.derivative(self._letter) / j
            known = self._as_ogf(known.subs(**{self._letter: 0}))
        if known is None:
            known = lines.series_of(self._grid, lambda n: self[n, k], lambda r: r.along(number(k)))
        return self._remembered(known, "column", k)

    def _remembered(self, series: Series, name: str, *arguments: int) -> Series:
        return remembered(series, "triangles.result.stored_series", self, name, *arguments)

    def diagonal(self, distance: int = 0) -> Series:
        """The sum of T(n, n - distance) x^n over n, for this `distance` from the main diagonal.

        >>> fps.triangle("T(n,k) = Stirling2(n,k), 0 <= k <= n").diagonal(1).coefficients(6)
        [0, 0, 1, 3, 6, 10]
        """
        distance = to_integer(distance, "the distance")
        k = Add((ROW, number(-distance)))
        series = lines.series_of(self._grid, lambda n: self[n, n - distance], lambda r: r.along(k))
        return self._remembered(series, "diagonal", distance)

    def row_sums(self) -> Series:
        """The series whose coefficient of x^n is the sum of row n.

        >>> fps.triangle("T(n,k) = Stirling2(n,k), 0 <= k <= n").row_sums().coefficients(6)
        [1, 1, 2, 5, 15, 52]
        """
        return self._remembered(self._as_ogf(self._weighted_sums(0)), "row_sums")

    @property
    def _is_egf(self) -> bool:
        return isinstance(self._grid, SeriesGrid) and self._grid.egf

    def _as_ogf(self, f: Series) -> Series:
        return transforms.laplace(f) if self._is_egf else f

    def _weighted_sums(self, order: int) -> Series:
        """For the sums of k^order T(n,k), as an e.g.f. if the triangle was made from one."""
        self._row(self.first_row + 1)
        if (f := self._formula) is not None:
            for _ in range(order):
                f = named(self._letter) * f.derivative(self._letter)
            return f.subs(**{self._letter: 1})
        return lines.series_of(
            self._grid,
            lambda n: sum(k**order * entry for k, entry in self._row(n)),
            lambda rule: rule.summed(lambda k: raised(k, number(order)) if order else ONE),
        )

    @cached_property
    def _letter(self) -> str:
        if isinstance(self._grid, SeriesGrid):
            return self._grid.letter
        taken = getattr(self._grid, "parameters", ())
        return next(name for name in ("y", "t", "u", "y0") if name not in taken)

    @cached_property
    def _equation(self) -> equations.RuleEquation | None:
        def derived() -> equations.RuleEquation | None:
            with suppress(FPSError):
                if isinstance(self._grid, RuleGrid):
                    if (equation := equations.RuleEquation(self._grid)).right:
                        return equation
            return None

        return attempt(5 * MILLION, derived)

    @cached_property
    def _formula(self) -> Series | None:
        """The generating function, if it was given or a recurrence shows it to be rational."""
        if isinstance(self._grid, SeriesGrid):
            return self._grid.series
        return self._equation.series() if self._equation else None

    @cached_property
    def series(self) -> Series:
        """The generating function that it was made from, or else the sum of T(n,k) x^n y^k.

        If the entries hold y, then t takes its place.
        """
        if self._formula is not None:
            return self._formula
        y = parameter(self._letter)
        self._row(self.first_row + 1)
        series = lines.series_of(
            self._grid,
            lambda n: sum((entry * y**k for k, entry in self._row(n)), 0 * y),
            lambda rule: rule.summed(lambda k: Pow(indexed.fixed(indexed.to_operand(y)), k)),
            symbolic=True,
        )
        return self._remembered(series, "series")

    def _moment(self, n: int, order: int) -> Series:
        if (n := to_integer(n, "n")) > _MANY_ROWS and self._formula is not None:
            # A far row is not made. Its entries are taken not to be negative if the first are not.
            with suppress(DomainError, ZeroDivisionError):
                for m in range(self.first_row, limit_laws.CHECKED_ROWS):
                    _refuse_negatives(self._row(m), m)
                top, bottom = (self._weighted_sums(power)[n] for power in (order, 0))
                return to_series(top) / to_series(bottom)
        _refuse_negatives(row := self._row(n), n)
        if not (total := sum(entry for _, entry in row)):
            raise DomainError(f"row {n} has the sum 0, so it is no distribution")
        return to_series(sum(k**order * entry for k, entry in row)) / to_series(total)

    def mean(self, n: int) -> Coefficient:
        """The mean of k in row `n`, where k has a probability in proportion to T(n,k).

        >>> fps.triangle("(1 - x)^(-y)", egf=True).mean(4)  # the cycles of a permutation
        Fraction(25, 12)
        """
        return self._moment(n, 1)[0]

    def variance(self, n: int) -> Coefficient:
        """The variance of k in row `n`, where k has a probability in proportion to T(n,k).

        >>> fps.triangle("T(n,k) = binomial(n,k), 0 <= k <= n").variance(12)
        3
        """
        return (self._moment(n, 2) - self._moment(n, 1) ** 2)[0]

    def recurrence(self) -> TriangleRelation:
        """A linear recurrence for T(n,k), with its first entries. `triangle` reads its text back.

        It is derived from a generating function where that is possible, and is otherwise a guess
        from the first rows, which says so.

        >>> print(fps.triangle("exp(y*(exp(x) - 1))", egf=True).recurrence())
        T(n,k) = T(n-1,k-1) + k*T(n-1,k) for n >= 1 and 0 <= k <= n, with T(0,0) = 1
        """
        if self._is_square:
            raise DomainError("fps finds recurrences only for triangles, whose rows end")
        grid = self._grid if isinstance(self._grid, SeriesGrid) else None
        if grid is None and self._formula is not None:
            with suppress(DomainError):
                grid = SeriesGrid(self._formula)
        equation = self._equation
        known = (
            equation.weights if equation and equation.holds_after(recurrences.FIRST_ROW) else None
        )
        return self._borne_out(recurrences.find(self._table, grid, known))

    def _borne_out(self, relation: TriangleRelation) -> TriangleRelation:
        """A guess from the first rows must also give any later entry that the text states."""
        given = self._grid.given if isinstance(self._grid, RuleGrid) else {}
        if not relation.derived and given:
            other = triangle(relation._text)
            for n, k in [(row, column) for row in given for column in given[row]]:
                if other[n, k] != self[n, k]:
                    raise DomainError(f"what the first rows suggest fails at the given T({n},{k})")
        return relation

    def closed_form(self) -> TriangleRelation:
        """T(n,k) as a product of powers, factorials and a rational function of n and k.

        It is derived where its rows can be shown to have the generating function, and is otherwise
        a guess, which says so. `triangle` reads its text back.

        >>> print(fps.triangle("Riordan array (1/(1-x), x/(1-x)^2)").closed_form())
        T(n,k) = binomial(n + k, 2*k) for n >= 0 and 0 <= k <= n
        """
        if self._is_square:
            raise DomainError("fps finds closed forms only for triangles, whose rows end")
        return self._borne_out(
            closed_forms.find(self._table, self.series, self._letter, self._is_egf)
        )

    def equation(self, egf: bool = False) -> TriangleRelation:
        """The equation that a linear recurrence gives for the sum A(x,y) of T(n,k) x^n y^k.

        With `egf`, row n is divided by n!. If A is rational, this is its formula.

        >>> print(fps.triangle("T(n,k) = T(n-1,k-1) + T(n-1,k), T(0,0) = 1").equation())
        G.f.: 1/(1 - x - y*x)
        """
        equation, guess = self._equation, ""
        if equation is None:
            guess = (recurrence := self.recurrence())._guess
            equation = triangle(str(recurrence))._equation
        if equation is None or (written := attempt(MILLION, lambda: equation.written(egf))) is None:
            raise DomainError(
                "fps could not derive an equation from the recurrence, since that involves entries "
                f"along a side for which it has no {'e.g.f.' if egf else 'formula'}"
            )
        return TriangleRelation(0, *written, guess)

    def limit_law(self) -> LimitLaw:
        """The `LimitLaw` of k in row n, where k has a probability in proportion to T(n,k).

        >>> fps.triangle("1/(1 - y*x/(1 - x))").limit_law()  # The parts of a composition.
        the limit law is normal, since the dominant singularity moves with y, and the variance grows
        mean ~ n/2
        variance ~ n/4
        """

        def rows(stop: int) -> list[int]:
            """Those that are not 0. A negative entry is refused."""
            stop = min(self.first_row + stop, getattr(self._grid, "known_rows", None) or 2**62)
            self._grid.rows_below(stop)
            filled = [n for n in range(self.first_row, stop) if any(c for _, c in self._row(n))]
            if not filled or any(isinstance(self.mean(n), Series) for n in filled):
                raise DomainError("a limit law needs rows of rational numbers that are not all 0")
            return filled

        self._row(self.first_row + 1)
        rows(limit_laws.CHECKED_ROWS)
        sums = [self._weighted_sums(order) for order in range(3)]
        return limit_laws.find(sums, self._formula, self._letter, (self.mean, self.variance), rows)

    def _table(self, count: int) -> list[list[fmpq]]:
        """Rows 0 to count - 1, each from k = 0."""
        table: list[list[fmpq]] = [[] for _ in range(min(self.first_row, count))]
        for n, row in enumerate(self._grid.rows_below(count), self.first_row):
            if (low := self._grid.span(n)[0]) < 0 or any(isinstance(c, Series) for c in row):
                raise DomainError("a relation is found only for rational entries, from k = 0 on")
            table.append([fmpq()] * low + [to_rational(entry) for entry in row])
        return table

    def _shown(self) -> list[list[Coefficient]]:
        if not self._is_square:
            return self.rows(min(_SHOWN, getattr(self._grid, "known_rows", None) or _SHOWN))
        rows = range(self.first_row, self.first_row + _SHOWN)
        return [[self[n, k] for k in range(self._left, self._left + _SHOWN)] for n in rows]

    def __repr__(self) -> str:
        cells = [[text(entry) for entry in row] for row in self._shown()]
        widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
        return "\n".join([*("  ".join(map(str.rjust, row, widths)) for row in cells), "..."])

    def _repr_latex_(self) -> str | None:
        """None makes a notebook fall back on `repr`."""
        with suppress(FPSError):
            return f"$${table_latex(self._shown())}$$"
        return None


def _riordan(name: wording.RiordanName, citations: Citations, notes: list[str]) -> Riordan:
    def series(formula: str) -> Series:
        """Each of the two may use the clauses or not."""
        try:
            reading = read(f"{formula}, {name.clauses}".strip(" ,"), "x", citations=citations)
        except ParseError as error:
            if not name.clauses or "does not use" not in str(error):
                raise
            reading = read(formula, "x", citations=citations)
        notes.extend(reading.source.notes)
        return reading.series

    if name.exponential:
        notes.append("the array is exponential: column k has the e.g.f. g*f^k/k!")
    array = Riordan(series(name.g), series(name.f), name.exponential)
    return array.inverse() if name.inverse else array


def _from_text(subject: str, egf: bool, citations: Citations) -> tuple[Grid, list[str], bool]:
    notes: list[str] = []
    name, said = wording.riordan_name(subject), wording.without_words(subject)
    if not wording.gives_entries(subject):
        reading = read(said.text, citations=citations)
        if reading.resolver:
            raise DomainError("this is a rule for a sequence; a triangle's is for T(n,k)")
        return SeriesGrid(reading.series, egf or reading.prose.egf), reading.source.notes, False
    if egf:
        raise DomainError("egf goes with a generating function; this text gives the entries")
    if name:
        return SeriesGrid(_riordan(name, citations, notes)), notes, False
    grid = RuleGrid(said, citations)
    if said.antidiagonals == "either" and grid.span(grid.first_row + 1)[1] == inf:
        grid.notes.append("the antidiagonals are taken to descend, as in T(0,1), T(1,0)")
    return grid, grid.notes, said.antidiagonals == "ascending"


def triangle(
    subject: str | Series | Riordan, *, egf: bool = False, data: Entries | None = None
) -> Triangle:
    """The `Triangle` that a rule for T(n,k), a Riordan array or a generating function stands for.

    `subject` is text as the OEIS writes it, a series with one parameter, or a `Riordan`. With
    `egf`, row n is n! times the series' coefficient of x^n. With `data`, an `oeis.Data`, the text
    may cite entries.

    >>> triangle("T(n,k) = T(n-1,k-1) + k*(k+1)*T(n-1,k+1), T(0,0) = 1").rows(6)[-1]
    [0, 16, 0, 20, 0, 1]
    """
    citations = citations_from(data)
    grid: Grid
    if isinstance(subject, str):
        check_count(100 * len(subject), "this text")
        grid, notes, ascending = _from_text(subject, egf, citations)
    elif isinstance(subject, Series) or (isinstance(subject, Riordan) and not egf):
        grid, notes, ascending = SeriesGrid(subject, egf), [], False
    elif isinstance(subject, Riordan):
        raise DomainError(
            "a Riordan array says itself whether it is exponential, so it takes no egf"
        )
    else:
        raise TypeError(
            f"a triangle is made from text, a series or a Riordan, not {type(subject).__name__}"
        )
    return Triangle(grid, notes, ascending, (subject, egf, citations.used))


def is_only_a_triangle(subject: str, data: Entries | None) -> bool:
    """Whether a text gives entries T(n,k), and `parse` has no reading of it."""
    if not wording.gives_entries(subject):
        return False
    try:
        understand(subject, None, citations=citations_from(data))
    except ParseError:
        return True
    return False


def stored(subject: str | Series | Riordan, egf: bool, data: Entries) -> Triangle:
    """Pickles call this, so it must keep its name and place."""
    return triangle(subject, egf=egf, data=data or None)


def stored_series(T: Triangle, name: str, *arguments: int) -> Series:
    """Pickles call this, so it must keep its name and place."""
    member = getattr(T, name)
    return to_series(member if name == "series" else member(*arguments))
