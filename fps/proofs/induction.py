"""Settling a claim about terms, by a recurrence for the difference of its sides.

Past the last integer root of its leading coefficient, a recurrence of order r makes r consecutive
zeros go on for ever. Past the roots of its trailing coefficient too it runs backwards, and then a
solution that is not 0 there never ends in zeros. So finitely many terms decide. See Zeilberger, "A
holonomic systems approach to special functions identities" (1990).
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple

from flint import fmpq

from fps.basics.budget import MILLION, BudgetExceeded, NotApplicable, budget, spend
from fps.checker.record import Step, recording
from fps.checker.sequences import Induction, Lemma
from fps.errors import DomainError, LimitError, PrecisionError, UndecidableError
from fps.expressions.structure import polynomial
from fps.expressions.tree import Expr, Index, N, Pow, Rational
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import FieldValue, past_roots
from fps.proofs.outcomes import Outcome, TermClaim
from fps.series import proving
from fps.series.core import to_scalar
from fps.series.tables import Value

# The work allowed for deriving a recurrence, for the terms that it asks for, and for terms alone.
_SEARCH_WORK, _TERMS_WORK, _TESTING_WORK = 12 * MILLION, 12 * MILLION, 2 * MILLION
# So many indices are tried before any search, and at most so many where no search succeeds.
_GLANCED, _TESTED = 10, 300
# A range that starts later than this is looked at only if the recurrence leaves a doubt.
_FAR = 1000
# What comparing the sides at one index costs, apart from their formulas.
_WORK_OF_AN_INDEX = 50

OUT_OF_EFFORT = "fps ran out of its budget of work, which fps.limits.effort raises"


class _Comparison(NamedTuple):
    """The sides at one index. They took terms up to `early` places before the first to be 0."""

    values: tuple[Value, Value] | None
    difference: FieldValue
    early: int = 0
    fault: str = ""


def _past_poles(term: Expr, letter: Index) -> int:
    """An index past the integer poles of the formula, even those that cancel."""
    first = 0
    for part in term.walk():
        if isinstance(part, Pow) and isinstance(e := part.exponent, Rational) and e.value < 0:
            first = past_roots(p, first) if (p := polynomial(part.base, letter)) else first
    return first


class _Trial:
    def __init__(self, claim: TermClaim) -> None:
        self.claim, self.seen = claim, dict[int, _Comparison]()

    def at(self, n: int) -> _Comparison:
        if n not in self.seen:
            spend(_WORK_OF_AN_INDEX)
            for sequence in self.claim.sequences:
                sequence.earliest = sequence.first
            try:
                sides = self.claim.sides(n) if self.claim.applies(n) else None
            except LimitError:
                raise
            except (DomainError, ZeroDivisionError) as error:
                self.seen[n] = _Comparison(None, None, fault=str(error))
            else:
                same = sides is None or sides[0] == sides[1]
                difference = fmpq() if same or not sides else to_scalar(sides[0] - sides[1])
                early = max((s.first - s.earliest for s in self.claim.sequences), default=0)
                self.seen[n] = _Comparison(sides, difference, early)
        return self.seen[n]

    @cached_property
    def _always_reaches_back(self) -> bool:
        """As a sum from k = 0 does, if the terms start at 1. It then means those terms to be 0."""
        near, far = (self.at(self.claim.first + k * _GLANCED).early for k in (1, 3))
        return 0 < near <= far

    def is_early(self, n: int) -> bool:
        """Whether the claim says nothing here, since it needs terms that do not exist."""
        return bool(self.at(n).early) and not self._always_reaches_back

    def indices(self, stop: int | None = None) -> Iterable[int]:
        last = self.claim.last
        stop = stop if last is None else last + 1 if stop is None else min(stop, last + 1)
        return count(self.claim.first) if stop is None else range(self.claim.first, stop)

    def is_counterexample(self, n: int) -> bool:
        """In a stated range, so is an index without a value."""
        seen = self.at(n)
        return not self.is_early(n) and bool(seen.difference or (seen.fault and self.claim.stated))

    def counterexamples(self, stop: int | None = None) -> Iterator[int]:
        return filter(self.is_counterexample, self.indices(stop))

    def refuted(self, n: int, remark: str = "", steps: Iterable[Step] = ()) -> Outcome:
        seen = self.at(n)
        return Outcome("false", n, seen.fault or remark, [*steps], seen.values, self.claim.letter)

    def concluded(self, stop: int, steps: Iterable[Step]) -> Outcome:
        """Given that the sides are equal from `stop` on."""
        claim, start = self.claim, self.claim.first
        if claim.stated and (n := next(self.counterexamples(stop), None)) is not None:
            return self.refuted(n)
        for n in self.indices(stop):
            seen = self.at(n)
            if seen.difference or seen.fault or (self.is_early(n) and not claim.stated):
                start = n + 1
        padded = any(self.at(n).early for n in self.indices(stop) if n >= start)
        remark = "Terms before the first count as 0" * padded
        if claim.stated and start > claim.first:
            remark = "Before that it needs terms that come before the first"
        # The first index at which it says anything is near, unless there is none.
        firsts = (n for n in range(start, start + _TESTED) if claim.applies(n))
        start = next(firsts, start)
        if claim.last is not None and start > claim.last:
            return Outcome("open", None, "its range has no index at which all its terms exist")
        return Outcome("proved", start, remark, [*steps], letter=claim.letter)

    def by_recurrence(self, operator: RecurrenceOperator, steps: list[Step], term: Expr) -> Outcome:
        claim, order = self.claim, operator.order

        def difference(n: int) -> FieldValue:
            if (seen := self.at(n)).fault:
                raise DomainError(f"a side has no value at {claim.letter.name} = {n}: {seen.fault}")
            return seen.difference

        if not (steps and isinstance(steps[-1], Lemma) and steps[-1].operator is operator):
            steps += [Lemma(proving.readable(term, {claim.letter: N}), operator, difference)] * (
                order > 0
            )
        if poles := _past_poles(term, claim.letter):
            for i, step in enumerate(steps):
                if isinstance(step, Lemma) and step.operator is operator:
                    later = operator._replace(start=max(operator.start, poles + order))
                    steps[i] = step._replace(operator=later)
        stop = max(operator.regular, poles + order)
        for stop in (stop, past_roots(operator.weights[-1], stop)):  # noqa: B020
            if not any(map(difference, range(stop - order, stop))):
                outcome = self.concluded(stop, ())
                if outcome.status != "proved":
                    return outcome
                least = outcome.place if claim.last is None and not outcome.remark else None
                assert not isinstance(least, Fraction)
                steps.append(Induction(operator, difference, stop - order, stop, True, least))
                return outcome._replace(steps=steps)
        if (n := next(self.counterexamples(), None)) is None:
            return self.concluded((claim.last or 0) + 1, ())
        if claim.stated:
            return self.refuted(n)
        steps.append(Induction(operator, difference, stop - order, stop, zero=False))
        return self.refuted(n, "It fails at infinitely many indices", steps)

    def by_terms(self, why: str) -> Outcome:
        """Without a proof, a claim with no range is false only if it fails among the last tried."""
        claim, reached, failed = self.claim, self.claim.first, list[int]()
        with budget(_TESTING_WORK), suppress(BudgetExceeded, LimitError, PrecisionError):
            for n in self.indices(claim.first + _TESTED):
                failed += [n] * self.is_counterexample(n)
                reached = n + 1
                if failed and claim.stated:
                    return self.refuted(n)
        name, tried = claim.letter.name, reached - claim.first
        if claim.last is not None and reached > claim.last:
            return self.concluded(reached, ())
        if len(failed) > 1 and tried >= _GLANCED and failed[-1] >= reached - tried // 4:
            remark = (
                f"It fails at {len(failed)} of the {tried} indices that were tried, and last at "
                f"{name} = {failed[-1]}; that it goes on failing is not proved"
            )
            return self.refuted(failed[0], remark)
        good = [n for n in self.indices(reached) if self.at(n).values and not self.is_early(n)]
        good = [n for n in good if not failed or n > failed[-1]]
        checked = f"It holds for {good[0]} <= {name} <= {good[-1]}" if good else ""
        if failed:
            checked = ", but ".join(filter(None, [checked, f"it fails at {name} = {failed[-1]}"]))
        checked = checked[:1].upper() + checked[1:] or "It could be tested at no index"
        return Outcome("open", None, f"{why}. {checked}", letter=claim.letter)

    def _glance(self) -> Outcome | None:
        if (claim := self.claim).first > _FAR:
            return None
        if claim.stated:
            for n in self.counterexamples(claim.first + _GLANCED):
                return self.refuted(n)
        elif not any(self.at(n).values for n in self.indices(claim.first + _GLANCED)):
            if (fault := self.at(claim.first + _TESTED).fault) and self.at(claim.first).fault:
                raise DomainError(f"the claim has no value at any index that was tried: {fault}")
        if claim.last is not None and claim.last < claim.first + _TESTED:
            return self.concluded(claim.last + 1, ())
        return None

    def settled(self) -> Outcome:
        term, why = self.claim.difference, "fps derives no recurrence for its sides"
        try:
            with budget(_TERMS_WORK):
                if outcome := self._glance():
                    return outcome
            operator = None
            with budget(_SEARCH_WORK) as search, suppress(NotApplicable), recording(False) as steps:
                operator = term and proving.operator_of(term, self.claim.letter)
            if operator and term:
                with budget(_TERMS_WORK):
                    return self.by_recurrence(operator, [step() for step in steps], term)
            why = OUT_OF_EFFORT if search.fell_short else why
        except BudgetExceeded:
            why = OUT_OF_EFFORT
        except PrecisionError:
            why = "only finitely many terms are known"
        except (LimitError, UndecidableError) as error:
            why = str(error).rstrip(".")
        except DomainError as error:
            if not any(seen.values for seen in self.seen.values()):
                raise
            why = str(error).rstrip(".")
        return self.by_terms(why)


def settled(claim: TermClaim) -> Outcome:
    return _Trial(claim).settled()


def by_recurrence(claim: TermClaim, operator: RecurrenceOperator, steps: list[Step]) -> Outcome:
    """For a claim whose difference is known to obey this operator, by these steps."""
    assert claim.difference
    return _Trial(claim).by_recurrence(operator, steps, claim.difference)


def counterexample(claim: TermClaim) -> Outcome | None:
    """One with small values, unless the claim only fails for the first few."""
    with budget(_TESTING_WORK), suppress(BudgetExceeded, LimitError, PrecisionError):
        failed = [*(case := _Trial(claim)).counterexamples(stop := claim.first + 2 * _GLANCED)]
        if failed and (claim.stated or failed[-1] >= stop - _GLANCED // 2):
            return case.refuted(failed[0])
    return None
