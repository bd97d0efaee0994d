"""From the cases of a sequence to its terms, and to its generating function."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import count, takewhile

from flint import fmpq

from fps.basics.numbers import brief
from fps.basics.switch import was_stored
from fps.errors import DomainError, FPSError
from fps.expressions.structure import raised, times
from fps.expressions.tree import (
    MINUS_ONE,
    ZERO,
    Add,
    Call,
    Expr,
    Mul,
    N,
    inverted,
    is_truth,
    negated,
    number,
)
from fps.notation.meaning.lowering import lowered
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.meaning.values import Value, simplest
from fps.notation.sequences.cases import (
    Case,
    Defined,
    SequenceResolver,
    bounds,
    linear_parts,
    terms_in,
)
from fps.notation.sequences.index_formula import IndexFormula
from fps.series import tables
from fps.series.core import Series, SeriesLike
from fps.series.indexed import Branch, Piecewise
from fps.series.tables import SymbolicRule, Table, Undetermined

# Forms that the text calls equal are compared on this many terms.
_COMPARED = 10

# Overlapping rules are compared at once within so many terms of the start, where that is cheap.
_NEAR = 200


class CaseRule:
    """One case, ready to be evaluated."""

    def __init__(self, evaluator: SeriesDomain, case: Case, table: Table) -> None:
        self.case, self.table, self.solved = case, table, case.solved
        difference = Add((case.left, negated(case.right, at=case.right.at)), at=case.left.at)
        formula = partial(IndexFormula, evaluator, {case.letter: N})
        self.left, self.right, self.residual = map(formula, (case.left, case.right, difference))
        self.parts = list(map(formula, linear_parts(difference, case.target) or ()))
        self.conditions = list(map(formula, case.conditions))
        self.others = list(map(formula, case.others))

    def letter_for(self, index: int) -> int | None:
        """The n at which it gives this term, if it does."""
        n, rest = divmod(index - self.case.shift, self.case.slope)
        return n if not rest and all(condition(n) for condition in self.conditions) else None

    def overlaps(self, other: CaseRule) -> bool:
        """Whether both claim a term that both match. A rule without a range yields to one with a
        range, and two without one for the same class are compared on their first terms alone."""
        a, b = self.case, other.case
        if a.otherwise or b.otherwise or a.written_left is b.written_left:
            return False
        return bool(b.conditions) if a.conditions else a.slope != b.slope

    def formula(self) -> Expr | None:
        if self.solved:
            return self.right.term
        coefficient, rest = (part.term for part in self.parts)
        return coefficient and rest and Mul((MINUS_ONE, rest, inverted(coefficient)))

    def value(self, index: int, n: int) -> Value:
        if self.solved:
            return self.right(n)
        coefficient, rest = (part(n) for part in self.parts)
        if not coefficient:
            raise Undetermined(
                f"the rule does not give {self.table.label(index)}, since its coefficient is 0 "
                "there; give that term"
            )
        return simplest(-rest / coefficient)


class SequenceTable:
    """The table of one sequence."""

    def __init__(self, evaluator: SeriesDomain, defined: Defined) -> None:
        self.evaluator, self.defined = evaluator, defined
        self.table = defined.term = Table(defined.name, self._term)
        cases = sorted(defined.cases, key=lambda c: (c.otherwise, not c.conditions))
        self.rules = [CaseRule(evaluator, case, self.table) for case in cases]
        self.recursive = any(case.recursive for case in cases)
        self.given: list[int] = []
        self._strict = not was_stored()

    def share(self) -> None:
        """Let the rules that read this sequence see its generating function."""
        self.defined.series = cache(
            lambda: tables.generating_function(self.table, self.given, self.symbolic())
        )

    def _matching(self, index: int) -> list[tuple[CaseRule, int]]:
        matching = [(rule, n) for rule in self.rules if (n := rule.letter_for(index)) is not None]
        if self.recursive and index < (self.table.first or 0):
            return [
                (rule, n)
                for rule, n in matching
                if bounds(rule.case)[1] is not None and not rule.case.descends
            ]
        return matching

    def _term(self, index: int) -> Value:
        if matching := self._matching(index):
            (rule, n), *rivals = matching
            value = rule.value(index, n)
            for other, m in rivals if self._strict else ():
                if rule.overlaps(other) and (second := other.value(index, m)) != value:
                    raise DomainError(
                        f"two rules cover it, and give {brief(value)} and {brief(second)}; make "
                        "their ranges disjoint, or write 'otherwise'"
                    )
            return value
        raise Undetermined(
            f"there are too few initial terms: nothing gives {self.table.label(index)}"
        )

    def start(self, initial: Sequence[SeriesLike]) -> None:
        """Enter the given terms, and find the first index."""
        table, given = self.table, dict(enumerate(map(tables.exact, initial)))
        table.known.update(given)
        table.first = self._first([*given, *(index for index, _ in self.defined.given)])
        for index, tree in self.defined.given:
            value = tables.exact(self.evaluator.value(tree, {}))
            if given.setdefault(index, value) != value:
                raise DomainError(f"{table.label(index)} is given two different values")
            table.known[index] = value
        self.given = sorted(given)

    def _first(self, given: list[int]) -> int:
        starts = []
        for case in self.defined.cases:
            low, high, _ = bounds(case)
            if low is not None:
                starts.append(case.slope * low + case.shift)
            elif high is not None and (last := case.slope * high + case.shift) >= 0:
                # A recurrence for n < 5 starts from the terms that are given.
                starts += [0] * (not case.recursive or min(given, default=last + 1) > last)
            elif high is None and not (given and (self.recursive or min(given) <= 1)):
                starts.append(0 if self.recursive else max(case.shift, 0))
        return min(given + starts, default=0)

    def settle_start(self) -> None:
        """A formula such as 1/n starts at 1."""
        if self.recursive or self.given:
            return
        if any(case.conditions for case in self.defined.cases):
            if not self.table.first and not self._matching(0) and self._matching(1):
                self.table.first = 1
        else:
            try:
                self.table(self.table.first)
            except Undetermined:
                if self.table.first:
                    raise
                self.table(1)
                self.table.first = 1
                self.evaluator.source.note(
                    f"{self.table.label(0)} is undefined, so the sequence starts at 1"
                )

    def check_given(self) -> None:
        """A rule with no stated range starts after the first run of given terms."""
        table = self.table
        run = set(takewhile(set(self.given).__contains__, count(table.first or 0)))
        for index in self.given if self._strict else ():
            for rule, n in self._matching(index)[:1]:
                stated, reads = bool(rule.case.conditions), table.reads
                try:
                    if rule.solved:
                        with table.withholding(index):
                            value, wanted = rule.right.plainly(n), table.known[index]
                    else:
                        value, wanted = rule.residual.plainly(n), fmpq()
                except DomainError:
                    continue
                exempt = index == table.first or (self.recursive and table.reads == reads)
                if value != wanted and not stated and not exempt and index in run:
                    self.evaluator.source.note(
                        f"{table.label(index)} does not obey the rule, so that is taken to start "
                        "after the given terms"
                    )
                elif value != wanted and (stated or not exempt):
                    gives = f", which gives {brief(value)}" * rule.solved
                    raise DomainError(
                        f"{table.label(index)} = {brief(table.known[index])} contradicts the "
                        f"rule{gives}. If that starts later, add 'for {rule.case.letter.name} > "
                        f"{n}'."
                    )

    def check_claims(self) -> None:
        """Other forms, and other rules for the same terms, must agree."""
        table = self.table
        for rule in self.rules if len(self.rules) > 1 and self._strict else ():
            # Ranges that overlap do so at an end of one. A far end waits until its term is read.
            for n in (end for end in bounds(rule.case)[:2] if end is not None):
                index = rule.case.slope * n + rule.case.shift
                if 0 <= index - (table.first or 0) < _NEAR and len(self._matching(index)) > 1:
                    table(index)
        if len(self.rules) == 1 and not self.rules[0].others:
            return
        first = max([table.first or 0, *(index + 1 for index in self.given)])
        for index in range(first, first + _COMPARED):
            matching = self._matching(index)
            for rule, n in matching:
                rival = rule is not matching[0][0]
                if rival and (rule.case.otherwise or matching[0][0].conditions):
                    continue
                for form in [*rule.others, *[rule.right] * rival]:
                    with suppress(Undetermined):
                        if form(n) != rule.left(n):
                            raise self.evaluator.source.error(
                                form.tree.at,
                                "the text calls this equal to a form that it differs from at "
                                f"{table.label(index)}",
                            )

    def piecewise(self, looks_ahead: bool) -> Piecewise | None:
        """The cases as formulas, without those and the bounds that concern a few first terms."""
        start, branches = self.table.first or 0, []
        tests: dict[CaseRule, Expr] = {}
        for rule in self.rules:
            low, high, plain = bounds(case := rule.case)
            if high is not None and (end := case.slope * high + case.shift) < _NEAR:
                start = max(start, end + 1)
                continue
            conditions = case.conditions
            if plain and high is None and low is not None and case.slope * low + case.shift < _NEAR:
                start, conditions = max(start, case.slope * low + case.shift), ()
            moved = Add((N, number(-case.shift))) if case.shift else N
            n = Call("floor", (times(moved, number(fmpq(1, case.slope))),))
            fits = Call("=", (Call("mod", (moved, number(case.slope))), ZERO))
            holds: list[Expr] = [fits] * (case.slope > 1)
            try:
                for condition in conditions:
                    u = lowered(
                        self.evaluator, condition, {case.letter: n if case.slope > 1 else moved}, {}
                    )
                    holds.append(u if is_truth(u) else Call("<>", (u, ZERO)))
            except FPSError:
                return None
            tests[rule] = Mul(tuple(holds))
        for place, (rule, test) in enumerate(tests.items()):
            for rival in list(tests)[place + 1 :] if self._strict else ():
                if rule.overlaps(rival):
                    branches.append(Branch(None, Mul((test, tests[rival]))))
            if (value := rule.formula()) is None:
                return None
            branches.append(Branch(value, test, rule.case.slope, rule.case.shift))
        return Piecewise(N, branches, start, looks_ahead) if branches else None

    def _by_cases(self) -> SymbolicRule | None:
        """Each case times the conditions that it holds and that no earlier one does."""

        def test(sign: str, value: Expr) -> Expr:
            return Call(sign, (value, ZERO))

        parts, earlier = [], list[Expr]()
        for case in (rule.case for rule in self.rules):
            moved = Add((N, number(-case.shift)))
            n = times(moved, number(fmpq(1, case.slope)))
            try:
                value, *conditions = (
                    lowered(self.evaluator, t, {case.letter: n}, {})
                    for t in (case.right, *case.conditions)
                )
            except FPSError:
                return None
            fits = test("=", Call("mod", (moved, number(case.slope))))
            holds = [fits, *(test("<>", condition) for condition in conditions)]
            parts.append(Mul((*holds, *earlier, value)))
            earlier.append(test("=", Mul(tuple(holds))))
        covered = test("=", Mul(tuple(earlier)))
        whole = times(Add(tuple(parts)), raised(covered, number(-1)))
        return SymbolicRule(whole, N, 0, self.table.first or 0, True)

    def symbolic(self) -> SymbolicRule | None:
        """The one rule that holds for all large indices."""
        ranges = [(rule, *bounds(rule.case)) for rule in self.rules]
        endless = [(rule, low, plain) for rule, low, high, plain in ranges if high is None]
        if len(endless) > 1 and not self.recursive and all(rule.solved for rule in self.rules):
            return self._by_cases()
        if len(endless) != 1 or not endless[0][2] or (case := endless[0][0].case).slope != 1:
            return None
        rule, low, _ = endless[0]
        ends = [
            r.case.slope * high + r.case.shift + 1 for r, _, high, _ in ranges if high is not None
        ]
        start = max([self.table.first or 0, *ends, *([] if low is None else [low + case.shift])])
        explicit = rule.solved and not case.recursive
        term = (rule.right if explicit else rule.residual).term
        return None if term is None else SymbolicRule(term, N, -case.shift, start, explicit)


def generating_function(
    resolver: SequenceResolver, initial: Sequence[SeriesLike] | None
) -> tuple[Series, int]:
    """The o.g.f. of the text's first sequence, and the index of its first term."""
    evaluator = SeriesDomain(resolver.source, resolver.variable, {})
    main, *others = (SequenceTable(evaluator, defined) for defined in resolver.sequences.values())
    for terms in (*others, main):
        terms.table.group = main.table.group
        terms.start(initial or () if terms is main else ())
    main.settle_start()
    for terms in (*others, main):
        terms.check_given()
    for terms in others:
        terms.share()
    cases = (case for other in others for case in other.defined.cases)
    read = {u.function.name for c in cases for u in (*terms_in(c.left), *terms_in(c.right))}
    main.table.piecewise = cache(partial(main.piecewise, main.defined.name not in read))
    series = tables.generating_function(
        main.table, main.given, main.symbolic(), bool(resolver.parameters)
    )
    for terms in (*others, main):
        terms.check_claims()
    return series, main.table.first or 0
