"""Sequences that a Python function defines from their earlier terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from fps.basics.numbers import as_rational, rational_power, to_integer, to_number
from fps.engine.sums.terms import Add, Arithmetic, Index, negated
from fps.errors import DomainError
from fps.series import tables, tracing
from fps.series.core import Series, SeriesLike
from fps.series.making import listed
from fps.series.storage import remembered
from fps.series.tables import Symbolic, Table, Undetermined, Value
from fps.settings import check_number

# A traced rule must also give this many terms as the function itself does.
_COMPARED = 24


def _lifted(value: Any) -> Any:
    return Exact(value) if type(value) is int else value


class Exact(int):
    """An int whose quotients and negative powers are exact too."""

    __slots__ = ()

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, int) and min(self.bit_length(), other.bit_length()) > 20_000:
            check_number(self.bit_length() + other.bit_length())
            return Exact(fmpz(self) * fmpz(other))
        return _lifted(int.__mul__(self, other))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return _lifted(to_number(fmpq(self, other))) if isinstance(other, int) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return Exact(other) / self if isinstance(other, int) else NotImplemented

    def __pow__(self, other: Any, modulus: Any = None) -> Any:
        if modulus is not None or not isinstance(other, int | Fraction):
            return _lifted(int.__pow__(self, other, modulus))
        return _lifted(to_number(rational_power(fmpq(self), other)))

    def __rpow__(self, other: Any, modulus: Any = None) -> Any:
        return Exact(other) ** self if isinstance(other, int) else NotImplemented


def _keeping(name: str) -> Callable[..., Any]:
    operation = getattr(int, name)
    return lambda *operands: _lifted(operation(*operands))


for _name in "add radd sub rsub neg pos abs floordiv rfloordiv mod rmod".split():
    setattr(Exact, f"__{_name}__", _keeping(f"__{_name}__"))


def _for_a_rule(value: Value) -> Any:
    return _lifted(to_number(value)) if isinstance(value, fmpq) else value


def from_recurrence(
    rule: Callable[[Any, Any], Any], initial: Iterable[SeriesLike], offset: int = 0
) -> Series:
    """The sum of a(n) x^n, where `initial` lists a(offset), ... and rule(a, n) gives the rest.

    Within the rule, `/` on n and the terms is exact. A rule that is linear, with coefficients that
    are rational in n, is known as such: it has far terms, residues and a closed form.

    >>> from_recurrence(lambda a, n: (4 * n - 2) * a(n - 1) / (n + 1), [1]).coefficients(6)
    [1, 1, 2, 5, 14, 42]
    """
    if not callable(rule) or isinstance(rule, Series):
        raise TypeError("the rule must be a function, such as lambda a, n: a(n - 1) + a(n - 2)")
    offset, given = to_integer(offset, "the offset"), listed(initial)
    shown: dict[object, Any] = {}

    def read(place: Any) -> Any:
        if type(place) not in (int, Exact) or place not in shown:
            if (number := as_rational(place)) is None:
                raise TypeError(f"the index of a term must be an integer, not {place!r}")
            shown[place] = _for_a_rule(table(number))
        return shown[place]

    def term(n: int) -> Value:
        if n < offset:
            raise Undetermined(f"there are too few initial terms: there is no {table.label(n)}")
        return tables.exact(rule(tracing.Reader(read), Exact(n)))

    table = Table("a", term, offset)
    table.known.update(enumerate(map(tables.exact, given), offset))
    indices = range(offset, offset + len(given))
    series = tables.generating_function(table, indices, _symbolic(rule, table, indices.stop))
    return remembered(series, "from_recurrence", rule, given, offset)


def _symbolic(rule: object, table: Table, start: int) -> Symbolic | None:
    index = Index("n")
    if (term := tracing.traced(rule, index, table)) is None:
        return None
    value = tables.evaluator(term, index)
    with suppress(DomainError):
        # Terms that grow as fast as a(n-1)^2 does are not linear, and are not waited for.
        for n in range(start, start + _COMPARED):
            if not isinstance(found := table(n), fmpq) or found.height_bits() > 10**4:
                break
            if found != value(n):
                return None
    if not any(isinstance(part, Arithmetic) and part.name == "a()" for part in term.walk()):
        return Symbolic(term, index, 0, start, True)
    return Symbolic(
        Add((Arithmetic("a()", value, (index,)), negated(term))), index, 0, start, False
    )
