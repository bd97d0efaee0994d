"""Settling a claim that two series are equal."""

from contextlib import suppress

from fps.basics.budget import MILLION, BudgetExceeded, NotApplicable, budget
from fps.basics.exponents import INF, power_text
from fps.basics.numbers import factorial
from fps.checker.record import recording
from fps.errors import LimitError
from fps.expressions.tree import Add, Apply, N, NamedSequence, negated
from fps.proofs import induction
from fps.proofs.outcomes import Outcome, SeriesClaim, TermClaim
from fps.series import proving
from fps.series.core import Series
from fps.series.proving import CoefficientSequence

# The work allowed for recurrences of the two sides, for other proofs, and for terms alone.
_RECURRENCE_WORK, _PROOF_WORK, _TESTING_WORK = 8 * MILLION, 6 * MILLION, 3 * MILLION
# So many terms are compared before any search, and at most so many where none succeeds.
_GLANCED, _TESTED = 16, 1024


def _refuted(claim: SeriesClaim, difference: Series, count: int) -> Outcome | None:
    if not (head := proving.first_term(difference, count)):
        return None
    e = head.start
    scale = int(factorial(e)) if claim.egf and isinstance(e, int) and e >= 0 else 1
    values = claim.left[e] * scale, claim.right[e] * scale
    return Outcome("false", e, values=values, letter=N if claim.first is not None else None)


def _by_recurrences(claim: SeriesClaim, first: int) -> Outcome | None:
    """This proof is the one that the checker can follow furthest, so it is tried first."""
    left, right = (CoefficientSequence(f, proving.first_index(f)) for f in claim[:2])
    a, b = (
        Apply(NamedSequence(name, (), frozenset(), side), (N,))
        for name, side in zip("ab" if claim.first is not None else "uv", (left, right))
    )
    term = Add((a, negated(b)))
    with budget(_RECURRENCE_WORK, essential=False), suppress(NotApplicable, LimitError):
        with recording(False) as steps:
            operator = proving.closure_of(term, N)
        terms = TermClaim(lambda n: (left(n), right(n)), term, (), first, stated=True)
        return induction.by_recurrence(terms, operator, [step() for step in steps])
    return None


def settled(claim: SeriesClaim) -> Outcome:
    outcome = _settled(claim)
    if outcome.status == "proved" and claim.first is not None:
        if (head := proving.first_term(claim.left - claim.right, _GLANCED + claim.first)) and (
            head.start < claim.first
        ):
            remark = f"The series also has a term in {power_text(head.start)}, before the sequence"
            return outcome._replace(remark=remark)
    return outcome


def _settled(claim: SeriesClaim) -> Outcome:
    left, right, first, _ = claim
    difference = left - right if first is None else proving.from_index(left - right, first)
    letter = None if first is None else N
    if outcome := _refuted(claim, difference, _GLANCED):
        return outcome
    start = min(map(proving.first_index, (left, right))) if first is None else first
    outcome = _by_recurrences(claim, start)
    if outcome and outcome.status == "proved":
        return outcome._replace(letter=letter)
    if outcome and outcome.place is not None:
        return _refuted(claim, difference, 24 * int(outcome.place - start + 1)) or outcome
    with budget(_PROOF_WORK) as search, recording(False) as steps:
        zero = proving.is_zero(difference)
    if zero:
        return Outcome("proved", start, steps=[step() for step in steps], letter=letter)
    count = _GLANCED
    with budget(_TESTING_WORK), suppress(BudgetExceeded, LimitError):
        while count < _TESTED or zero is False:
            if outcome := _refuted(claim, difference, 2 * count):
                return outcome
            count *= 2
    reached = proving.first_term(difference, count).order
    if reached == INF:
        return Outcome("proved", start, letter=letter)
    why = induction.OUT_OF_EFFORT if search.fell_short else "fps has no method for these series"
    if difference.order is not None:
        why = "only finitely many terms are known"
    if zero is False:
        why = "the sides are not equal, but the first term in which they differ is out of reach"
    return Outcome("open", None, f"{why}. They agree below {power_text(reached)}", letter=letter)
