"""Sequences whose terms a rule gives from other terms.

A run of first terms is filled from the bottom, by the compiled rule if there is one. A single term
is found by memoisation on an explicit stack: a rule that reads a missing term is abandoned, and is
run again once that term is known. So no depth of dependence can overflow Python's stack.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import inf

from flint import fmpq

from fps.basics import switch
from fps.basics.budget import MILLION, attempt, budget, require, spend
from fps.basics.forecast import Forecast, Size
from fps.basics.numbers import brief, whole_number
from fps.engine import build
from fps.engine.compiled import program
from fps.engine.compiled.arithmetic import DECLINED, LARGEST, Native, bits_of, native
from fps.engine.compiled.program import Piecewise
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE, Recurrent, Rule, WrittenRule
from fps.engine.nodes.leaves import SymbolicRule as SymbolicRule
from fps.engine.relations import formula_recurrences, linear_rules
from fps.engine.relations.attempts import optional
from fps.engine.relations.from_recurrences import from_recurrence
from fps.errors import DomainError, InternalDomainError, unrequested
from fps.expressions.tree import Apply, Expr, Fold, RangeFold
from fps.operators import ore
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import integer_roots
from fps.rings.ring import Scalar
from fps.series.core import Series, from_scalar, to_scalar, to_series, wrap
from fps.settings import check_count, check_memory

Value = fmpq | Series

# A chain of terms that wait on each other is cut at this length, and the table filled from below.
_LONGEST_CHAIN = 2000
# One term by itself takes as long as about so many in a compiled run.
_TERMS_PER_ATTEMPT = 50
# Compiling a rule takes about as long as working out so many terms without.
_SHORTEST_RUN = 16
# A run is paid for, and its growth is sampled, in pieces that double from the first to the second.
_FIRST_PIECE, _LONGEST_PIECE = 64, 2048
# A sum may be worked out for a whole run at once. So a run that is many times as long as one of
# these is taken that far first, which shows whether its terms will be too large.
_SAMPLES, _SAMPLES_PER_RUN = (512, 4096), 8
# The work allowed for reading a rule as a recurrence, and then for making a series of that.
_RULE_WORK, _SERIES_WORK = 2 * MILLION, MILLION // 2

_working: ContextVar[object] = ContextVar("working", default=None)


class Undetermined(InternalDomainError):
    """The rule does not give a term, and the message says which."""


class _Needs(BaseException):
    """A term that has to be worked out first. No `except Exception` in a rule catches it."""

    def __init__(self, table: Table, n: int) -> None:
        self.table, self.n = table, n


class Table:
    """The terms from index `first` on, or from no first index if that is None.

    `rule` gives one by calling the table for others. `reads` counts such calls. `piecewise` may
    give the same rule as formulas. A term is either among the `known` ones, or in the `run`.
    """

    def __init__(self, name: str, rule: Callable[[int], Value], first: int | None = None) -> None:
        self.name, self.rule, self.first = name, rule, first
        self.known: dict[int, Value] = {}
        self.run: list[Native] = []
        self.has_symbols = False
        self.piecewise: Callable[[], Piecewise | None] = lambda: None
        self.reads = 0
        self._withheld: int | None = None
        # Tables whose rules read each other share this.
        self.group = object()

    def label(self, n: object) -> str:
        return f"{self.name}({brief(n)})"

    def __call__(self, place: object) -> Value:
        self.reads += 1
        n = place if type(place) is int else whole_number(place, f"the index of {self.name}")
        if n == self._withheld:
            raise Undetermined(f"{self.label(n)} is defined by itself")
        if (value := self.looked_up(n)) is not None:
            return value
        if _working.get() is self.group:
            raise _Needs(self, n)
        token = _working.set(self.group)
        try:
            _work_out(self, n)
        finally:
            _working.reset(token)
        value = self.looked_up(n)
        assert value is not None
        return value

    def looked_up(self, n: int) -> Value | None:
        if self.first is not None and 0 <= n - self.first < len(run := self.run):
            return term if isinstance(term := run[n - self.first], Series) else fmpq(term)
        return self.known.get(n)

    def first_terms(self, count: int) -> list[Native]:
        """The run, extended to at least so many terms."""
        if len(run := self.run) >= count:
            return run
        check_count(count)
        # Only this call appends to the new list, so every thread sees true terms in their places.
        run = self.run = run[:]
        token = _working.set(None)
        try:
            _fill(self, run, count)
        finally:
            _working.reset(token)
        return run

    @contextmanager
    def withholding(self, n: int) -> Iterator[None]:
        """Meanwhile a known term may not be read. This is for a table that is not yet shared."""
        self._withheld = n
        try:
            yield
        finally:
            self._withheld = None


def _fill(table: Table, run: list[Native], count: int) -> None:
    """A term that compiled code declines is worked out by itself, which raises any error."""
    first, growth = table.first or 0, Forecast(count)
    is_long = count - len(run) >= switch.threshold(_SHORTEST_RUN, 1)
    rule = table.piecewise() if is_long and not table.has_symbols else None
    known = sorted((n - first for n in list(table.known) if n >= first + len(run)), reverse=True)
    fill, horizon, memory, sampled = None, 0, 0, max(len(run), _FIRST_PIECE)
    while (done := len(run)) < count:
        while known and known[-1] < done:
            known.pop()
        if done >= horizon:
            has_sums = rule and any(
                isinstance(p, Fold) for b in rule.branches if b.value for p in b.value.walk()
            )
            samples = (n for n in _SAMPLES if has_sums and done < n < count // _SAMPLES_PER_RUN)
            fill, horizon = None, next(samples, count)
        stop = min(horizon, sampled + 1, done + _LONGEST_PIECE, *known[-1:])
        if rule and first + done >= rule.start and stop > done:
            if fill := fill or program.filler(rule, table.name, run, first, first + horizon):
                spend(stop - done)
                with suppress(*DECLINED):
                    fill(first + done, first + stop)
            else:
                rule = None
        if len(run) < max(stop, done + 1):
            value = table(first + len(run))
            table.has_symbols |= isinstance(value, Series)
            run.append(value if isinstance(value, Series) else native(value))
            if isinstance(value, Series) or value.height_bits() > LARGEST:
                rule = None
        bits = 0 if isinstance(run[-1], Series) else bits_of(run[-1])
        check_memory(memory := memory + (len(run) - done) * bits // 2)
        if len(run) > sampled:
            growth.add(sampled, Size(sampled, bits))
            sampled *= 2


def _work_out(root: Table, n: int) -> None:
    stack, waiting, attempts = [(root, n)], {(root, n)}, 0.0
    while stack:
        table, m = stack[-1]
        spend(10)
        try:
            if table.looked_up(m) is None:
                table.known[m] = table.rule(m)
        except _Needs as need:
            if (wanted := (need.table, need.n)) in waiting:
                raise Undetermined(
                    f"{need.table.label(need.n)} is defined by itself; give its value"
                ) from None
            check_count(
                100 * len(stack), f"the chain of terms behind {root.label(n)}, at 100 each,"
            )
            stack.append(wanted)
            waiting.add(wanted)
            attempts += 1
            if (first := need.table.first) is None or not first + len(need.table.run) < need.n < n:
                continue
            if len(stack) == _LONGEST_CHAIN:
                check_count(need.n - first, root.label(n))
                need.table.first_terms(need.n - first)
            elif 0 < n - first < _TERMS_PER_ATTEMPT * (attempts - _SHORTEST_RUN):
                # The terms that it needs are dense enough for a run to be quicker.
                attempts = -inf
                if need.table is root and root.piecewise():
                    with unrequested():
                        root.first_terms(n - first)
        except Undetermined as error:
            asker = stack[-2][0].label(stack[-2][1]) if stack[1:] else None
            raise Undetermined(f"{error}, and {asker} needs it" if asker else str(error)) from None
        except (DomainError, ZeroDivisionError) as error:
            raise Undetermined(f"the rule fails for {table.label(m)}: {error}") from None
        else:
            waiting.remove(stack.pop())


def exact(value: object) -> Value:
    """A number, or a constant with parameters."""
    scalar = to_scalar(value)
    return scalar if isinstance(scalar, fmpq) else to_series(from_scalar(scalar))


def _derivation(
    table: Table, given: Sequence[int], rule: SymbolicRule
) -> Callable[[], RecurrenceOperator]:
    """A function that derives the recurrence of a rule.

    A linear rule that fails at some index, however far out, is refused at once.
    """

    def reads(term: Expr) -> bool:
        return isinstance(term, Apply) and term.function.name == table.name

    start = max([rule.start, *(n + 1 for n in given)])
    if rule.solved:
        return lambda: formula_recurrences.recurrence_from(
            rule.term, rule.letter, rule.shift, start
        )
    linear = linear_rules.linear_rule(rule.term, rule.letter, rule.shift, reads)
    for p, fault in (
        (linear.weights[0], "its coefficient is 0"),
        (linear.denominator, "it divides by 0"),
    ):
        if late := [root for root in integer_roots(p) if root >= rule.start and root not in given]:
            raise DomainError(
                f"the rule does not give {table.label(min(late))}, since {fault} there; give "
                "that term"
            )
    return lambda: linear.recurrence(start)


def linear_form(term: Expr, name: str) -> list[tuple[Expr, Apply | None]]:
    """(coefficient, term) for each term of the named sequence in it, with None for 1."""
    return linear_rules.by_terms(term, lambda u: isinstance(u, Apply) and u.function.name == name)


def generating_function(
    table: Table, given: Sequence[int], rule: SymbolicRule | None, parameters: bool = False
) -> Series:
    """The sum of table(n) x^n, for a table with a first index and terms at the `given` indices.

    With `parameters`, any term may hold parameters even if the first ones do not.
    """
    first, derive = table.first or 0, None
    if rule is not None:
        derive = attempt(_RULE_WORK, lambda: _derivation(table, given, rule), essential=False)

    def term(n: int) -> Scalar:
        return to_scalar(table(first + n))

    def first_terms(count: int) -> list[Native] | None:
        if symbolic or not table.piecewise():
            return None
        terms = table.first_terms(count)[:count]
        return None if table.has_symbols else terms

    def recurrence() -> RecurrenceOperator:
        assert derive
        return ore.shifted(derive(), first)

    def equation(own: Node) -> Node:
        from fps.engine.relations import convolutions  # Most programs do without.

        assert rule
        require(first >= 0)
        start = max([rule.start, *(n + 1 for n in given)])
        series = build.multiply(build.power(VARIABLE, first), own)
        solution = convolutions.of_a_rule(*rule[:3], start, table.name, series)
        return build.multiply(build.power(VARIABLE, -first), solution)

    # What is missing or undefined at the start is reported now.
    kinds = {type(term(n)) for n in range(len(given) + 1)}
    symbolic = parameters or kinds != {fmpq}
    node: Node | None = None
    # A sum costs more to analyse, so that waits until many terms are read.
    sum_free = rule and derive and not any(isinstance(p, Fold) for p in rule.term.walk())
    if sum_free and not symbolic and switch.enabled():
        with budget(_SERIES_WORK, essential=False):
            node = optional(lambda: from_recurrence(recurrence(), term))
    written = rule and WrittenRule(rule, table.name, first, max(given, default=first - 1))
    if isinstance(node, Recurrent):
        node = Recurrent(node.weights, node.initial, written)
    if node is None:
        has_history = (
            rule and not rule.solved and any(type(p) is RangeFold for p in rule.term.walk())
        )
        node = Rule(
            term,
            recurrence if derive else None,
            first_terms,
            equation if has_history else None,
            written,
        )
        node.symbolic = symbolic
    return wrap(build.multiply(build.power(VARIABLE, first), node))
