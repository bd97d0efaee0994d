"""The entry points: a formula as a function of its indices, and a rule as a loop over its terms."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import repeat
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq

from fps.basics import switch
from fps.basics.budget import if_applicable, spend, spend_on_bits
from fps.engine.compiled import floors, folds
from fps.engine.compiled.arithmetic import (
    DECLINED,
    LONG,
    WORD,
    Function,
    Memo,
    Native,
    bits_of,
    native,
    stored,
)
from fps.engine.compiled.linear_forms import PLACE, Form, affine, in_its_form
from fps.engine.compiled.source import DEGREE_OF_A_TERM, Code, Rows, Writer
from fps.expressions.structure import times
from fps.expressions.tree import (
    ONE,
    Add,
    Apply,
    Call,
    Expr,
    Fold,
    Index,
    NamedSequence,
    Symbol,
    number,
)

T = TypeVar("T")
Column: TypeAlias = Callable[..., "list[int | fmpq] | None"]

# A formula is not compiled if it has more parts than this, once all its definitions are written
# out.
_MOST_PARTS = 2000
# The units of work that it takes to compile each part.
_WORK_OF_A_PART = 20


class Branch(NamedTuple):
    """Where `test` holds of the index slope*n + shift, the term is `value` at n.

    Both have the same symbol, for the index in the one and for n in the other. A branch without a
    value is left to the plain evaluator.
    """

    value: Expr | None
    test: Expr = ONE
    slope: int = 1
    shift: int = 0


class Piecewise(NamedTuple):
    """A rule for the terms from index `start` on, by the first branch that holds.

    With `looks_ahead`, other sequences may be read beyond the term at hand.
    """

    n: Index
    branches: Sequence[Branch]
    start: int
    looks_ahead: bool = True


class _Compilation:
    """What the functions of one formula share. See `source.Shared` and `folds.FoldContext`."""

    def __init__(
        self,
        run: tuple[Index, range] | None = None,
        filled: tuple[str, list[Native], int] | None = None,
        changing: Collection[str] = (),
    ) -> None:
        self.run, self.filled, self.changing = run, filled, changing
        self.turns, self.triangles = [1], dict[str, Rows]()
        # An index, and a number that it is never below.
        self.least: tuple[Index, int] | None = None
        self._tables: dict[Expr, Memo] = {}

    def function(self, u: Expr, symbols: Sequence[Symbol]) -> Function:
        source = Writer(self)
        return source.define(source.variables(symbols), [f"return {source.value(u)}"])

    def table(self, u: Expr, form: Form) -> Memo | None:
        if not self.is_fixed(u):
            return None
        if (u := in_its_form(u, form)) not in self._tables:
            self._tables[u] = Memo(self.function(u, [PLACE]))
        return self._tables[u]

    def is_fixed(self, u: Expr) -> bool:
        read = (part.function.name for part in u.walk() if isinstance(part, Apply))
        return not self.changing or not any(name in self.changing for name in read)

    def run_of(self, sequence: NamedSequence) -> tuple[list[Native], int] | None:
        return self.filled[1:] if self.filled and self.filled[0] == sequence.name else None

    def rows_of(self, sequence: NamedSequence) -> Rows | None:
        return self.triangles.get(sequence.name)

    def is_natural(self, u: Expr) -> bool:
        if not self.least or u.free != {self.least[0]} or (line := affine(u)) is None:
            return False
        slope = line[self.least[0]]
        return slope >= 0 and slope * self.least[1] + line.get(None, fmpq()) >= 0

    def reads_the_run(self, u: Expr) -> bool:
        read = (part.function for part in u.walk() if isinstance(part, Apply))
        return any(isinstance(f, NamedSequence) and self.run_of(f) for f in read)

    def fold(self, fold: Fold, source: Writer) -> Code:
        return folds.code(self, fold, source)

    def real_floor(self, u: Expr, source: Writer) -> Code | None:
        return floors.real_floor(u, source)


def _if_possible(formulas: Sequence[Expr], make: Callable[[], T]) -> T | None:
    stack, size = list(formulas), 0
    while stack and size <= _MOST_PARTS:
        stack += stack.pop().parts
        size += 1
    if switch.enabled() and not stack:
        spend(_WORK_OF_A_PART * size)
        with suppress(RecursionError, *DECLINED):
            return if_applicable(make)
    return None


def compiled(
    u: Expr, symbols: Sequence[Symbol], changing: Collection[str] = ()
) -> Callable[..., fmpq | None] | None:
    """A function of the indices, which gives None where compiled code declines. There is none for
    a formula that is no rational number.

    The terms of the `changing` sequences are looked up each time that the formula has them.
    """
    f = _if_possible([u], lambda: _Compilation(None, None, changing).function(u, symbols))
    if f is None:
        return None

    def value(*indices: int) -> fmpq | None:
        spend(2)
        try:
            return fmpq(f(*indices)) if max(map(abs, indices), default=0) < 2**WORD else None
        except DECLINED:
            return None

    return value


def column(u: Expr, k: Index, outer: Sequence[Symbol], run: range | None) -> Column | None:
    """A function that lists its values as k runs through some monotone numbers, or gives None if
    compiled code declines one. Its further arguments are the outer indices."""

    def make() -> Column:
        shared = _Compilation((k, run) if run else None)
        direct = cache(partial(shared.function, u, [k, *outer]))
        rest, steps = folds.with_steps(shared, u, k, outer)
        stepped = shared.function(rest, [k, folds.STEPPED, *outer]) if steps else direct()

        def values(ks: Sequence[int], *others: int) -> list[int | fmpq] | None:
            if max(map(abs, (ks[0], ks[-1], *others))).bit_length() > WORD:
                return None
            spend(len(ks) // 2)
            with suppress(*DECLINED):
                if steps and ks[-1] - ks[0] + 1 == len(ks):
                    terms = map(stepped, ks, steps(ks[0], ks[-1], *others), *map(repeat, others))
                else:
                    terms = map(direct(), ks, *map(repeat, others))
                if set(map(type, numbers := list(terms))) == {int}:
                    return numbers
                spend_on_bits(len(ks) * bits_of(numbers[-1]) // 10)
                return [c if type(c) is fmpq else int(c) for c in map(native, numbers)]
            return None

        return values

    return _if_possible([u], make)


def _kept(source: Writer, value: Expr) -> str:
    """Code for a term that later ones may read."""
    code = source.settled(source.code(value))
    # A rule that is linear in its terms grows slowly enough to be watched from outside.
    if code.whole and code.degree < 2 * DEGREE_OF_A_TERM:
        return code.top
    is_int = f"{source.call(type, f't := {code.top}')} is {source.name(int)}"
    return f"t if {is_int} and t.bit_length() < {LONG} else {source.call(stored, 't')}"


def row_filler(
    branches: Sequence[Branch], n: Index, k: Index, name: str, rows: Rows
) -> Callable[[int, int, int], None] | None:
    """A function of n and of a first and a stopping k, which enters that part of a triangle's row.

    It may return early, or decline. The branches have neither slope nor shift.
    """

    def make() -> Function:
        shared = _Compilation()
        shared.triangles[name] = rows
        source, lines = Writer(shared, [k]), list[str]()
        row, column = source.variables([n, k])
        for value, test, *_ in branches:
            lines.append(f" {'elif' if lines else 'if'} {source.truth(test)}:")
            if value is None or not (k in value.free and value.parts):
                # What is the same for a whole row may be undefined in rows that it is not for.
                moving, source.moving = source.moving, frozenset()
                lines.append(f"  total[{column}] = {_kept(source, value)}" if value else "  return")
                source.moving = moving
            else:
                lines.append(f"  total[{column}] = {_kept(source, value)}")
        head = f"total = {source.name(rows)}[{row}]"
        loop = f"for {column} in {source.call(range, 'start', 'stop')}:"
        return source.define([row, "start", "stop"], [head, loop, *lines, " else: return"])

    return _if_possible([u for branch in branches for u in branch[:2] if isinstance(u, Expr)], make)


def filler(
    rule: Piecewise, name: str, terms: list[Native], first: int, stop: int
) -> Callable[[int, int], None] | None:
    """A function that appends the terms with the indices from one number to before another.

    `terms` has those of the sequence with this name from index `first` on, and is to be filled up
    to before `stop`. The function may return early, or decline.
    """

    n, branches, _, looks_ahead = rule

    def make() -> Function:
        shared = _Compilation(None, (name, terms, first))
        source, lines = Writer(shared), list[str]()
        index, append = source.variable(n), f"{source.name(terms)}.append"
        for value, test, slope, shift in branches:
            shared.run = shared.least = None
            lines.append(f" {'elif' if lines else 'if'} {source.truth(test)}:")
            if value is None:
                lines.append("  return")
                continue
            if (slope, shift) != (1, 0):
                letter = Call("floor", (times(Add((n, number(-shift))), number(fmpq(1, slope))),))
                lines.append(f"  {index} = {source.value(letter)}")
            low, high = -((shift - first - len(terms)) // slope), (stop - 1 - shift) // slope
            shared.run, shared.least = (n, range(low, high + 1)) if looks_ahead else None, (n, low)
            lines.append(f"  {append}({_kept(source, value)})")
        loop = f"for {index} in {source.call(range, 'start', 'stop')}:"
        return source.define(["start", "stop"], [loop, *lines, " else: return"])

    return _if_possible([u for branch in branches for u in branch[:2] if isinstance(u, Expr)], make)
