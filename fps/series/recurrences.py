"""Sequences that a Python function defines from their earlier terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from flint import fmpq

from fps.basics.exact_integers import Exact, lifted
from fps.basics.numbers import as_rational, to_integer, to_number
from fps.engine.compiled.program import Branch, Piecewise
from fps.engine.sums.symbolic_terms import new_domain
from fps.errors import DomainError
from fps.expressions.tree import Add, Apply, Index, NamedSequence, negated
from fps.series import tables, tracing
from fps.series.core import Series, SeriesLike
from fps.series.making import listed
from fps.series.storage import remembered
from fps.series.tables import SymbolicRule, Table, Undetermined, Value

# A traced rule must also give this many terms as the function itself does, up to a term of
# this many bits: terms that grow as a(n-1)^2 does are not linear, and are not waited for.
_COMPARED, _COMPARED_BITS = 24, 10**4


def from_recurrence(
    rule: Callable[[Any, Any], Any], initial: Iterable[SeriesLike], offset: int = 0
) -> Series:
    """The sum of a(n) x^n, for a sequence that a recurrence defines.

    `initial` lists the first terms, from the index `offset` on, and `rule` is a function of a and n
    that gives each later a(n). Within it, `/` on n and the terms is exact. A rule that is linear,
    with coefficients that are rational in n, is known as such: it has far terms, residues and a
    closed form.

    >>> from_recurrence(lambda a, n: (4 * n - 2) * a(n - 1) / (n + 1), [1]).coefficients(6)
    [1, 1, 2, 5, 14, 42]
    """
    if not callable(rule) or isinstance(rule, Series):
        raise TypeError("the rule must be a function, such as lambda a, n: a(n - 1) + a(n - 2)")
    offset, given = to_integer(offset, "the offset"), listed(initial)
    shown: dict[object, Any] = {}
    pure = tracing.exact_copy(rule)

    def read(place: Any) -> Any:
        if type(place) not in (int, Exact) or place not in shown:
            if (number := as_rational(place)) is None:
                raise TypeError(f"the index of a term must be an integer, not {place!r}")
            value = table(number)
            shown[place] = lifted(to_number(value)) if isinstance(value, fmpq) else value
        return shown[place]

    def term(n: int) -> Value:
        if n < offset:
            raise Undetermined(f"there are too few initial terms: there is no {table.label(n)}")
        return tables.exact((pure or rule)(tracing.Reader(read), Exact(n)))

    table = Table("a", term, offset)
    table.known.update(enumerate(map(tables.exact, given), offset))
    indices = range(offset, offset + len(given))
    symbolic = pure and _symbolic(pure, table, indices.stop)
    series = tables.generating_function(table, indices, symbolic)
    return remembered(series, "from_recurrence", rule, given, offset)


def _symbolic(rule: Callable[..., Any], table: Table, start: int) -> SymbolicRule | None:
    """The rule as a formula, if tracing gives one that agrees with the table."""
    index, a = Index("n"), NamedSequence("a", (), frozenset(), table)
    if (term := tracing.traced_rule(rule, index, a)) is None:
        return None
    value = new_domain().compile(term)
    with suppress(DomainError):
        for n in range(start, start + _COMPARED):
            if not isinstance(actual := table(n), fmpq) or actual.height_bits() > _COMPARED_BITS:
                break
            if actual != value({index: n}):
                return None
    table.piecewise = lambda: Piecewise(index, [Branch(term)], start)
    if not any(isinstance(part, Apply) for part in term.walk()):
        return SymbolicRule(term, index, 0, start, True)
    return SymbolicRule(Add((Apply(a, (index,)), negated(term))), index, 0, start, False)
