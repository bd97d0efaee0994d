"""`prove`, and the `Proof` that it gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, Literal

from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.basics.exponents import power_text
from fps.basics.numbers import Number, brief
from fps.checker.functions import ConstantTerm, Differential
from fps.checker.record import LazyStep, Step, recording
from fps.checker.sequences import Lemma
from fps.errors import FPSError
from fps.expressions.tree import Symbol
from fps.notation.citations import Citations, Entries
from fps.notation.reader import citations_from
from fps.proofs import induction, series_claims, writing
from fps.proofs.claims import claims_in, defined_by
from fps.proofs.outcomes import Outcome, SeriesClaim, TermClaim
from fps.proofs.writing import Sentence, formula, say
from fps.series.core import Series
from fps.series.proving import CoefficientSequence

# The work allowed for verifying the steps of one part of a claim.
_CHECKER_WORK = 20 * MILLION
_STATUSES = ("proved", "open", "false")


class Proof:
    """What `prove` made of a claim. It prints as the verdict and the steps, and is true if proved.

    Attributes:
        status: "proved", "false" or "open".
        start: The index from which a proved claim holds, and otherwise None.
        index: The first counterexample to a false claim, and otherwise None. For an identity
            between series it is an exponent.
        verdict: The first line of the text, which for an open claim says why it is so.

    >>> proof = fps.prove("a(n) = 2^(n-1)", given="G.f.: (1 - x)/(1 - 2*x)")
    >>> proof.status, proof.start
    ('proved', 1)
    """

    def __init__(
        self,
        status: Literal["proved", "false", "open"],
        place: Number | None,
        verdict: Sentence,
        steps: Callable[[], Sequence[Sentence]] | Sequence[Sentence],
    ) -> None:
        self.status, self._place, self._verdict, self._steps = status, place, verdict, steps
        self.start = place if status == "proved" else None
        self.index = place if status == "false" else None
        self.verdict = verdict.text

    def _lines(self) -> Sequence[Sentence]:
        """The steps and then a closing sentence, or nothing."""
        return self._steps() if callable(self._steps) else self._steps

    def __reduce__(self) -> tuple[Any, ...]:
        return Proof, (self.status, self._place, self._verdict, [*self._lines()])

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = [line.text for line in self._lines()]
        numbered = (f"{i}. {step}" for i, step in enumerate(lines[:-1], 1))
        return "\n".join([self.verdict, *numbered, *lines[-1:]])

    def latex(self) -> str:
        """The verdict and the steps, as paragraphs of LaTeX.

        >>> print(fps.prove("Sum_{k=0..n} k = n^2").latex()[:36])
        False at $n = 2$: the left side is 3
        """
        lines = [line.latex for line in self._lines()]
        items = [
            r"\begin{enumerate}",
            *(rf"\item {step}" for step in lines[:-1]),
            r"\end{enumerate}",
        ]
        return "\n".join([self._verdict.latex, *items * bool(lines), *lines[-1:]])

    def _repr_markdown_(self) -> str:
        lines = [line.latex for line in self._lines()]
        numbered = "\n".join(f"1. {step}" for step in lines[:-1])
        return "\n\n".join([self._verdict.latex, numbered, *lines[-1:]])


def _verdict(outcome: Outcome, claim: TermClaim | None) -> Sentence:
    is_single = bool(claim and claim.is_single)
    status, index, remark, _, values, letter = outcome
    remark = f" {remark}." * bool(remark)
    if index is None:
        return say(f"Open:{remark}")
    place = say(power_text(index))
    if letter and isinstance(index, int):
        place = formula(Symbol(letter.name), ">=" if status == "proved" else "=", index)
    if status == "proved":
        if claim and claim.last is not None and letter and isinstance(index, int):
            place = formula(index, "<=", Symbol(letter.name), "<=", claim.last)
        if claim and claim.is_conditional:
            place = say(place, ", where it applies")
        return say("Proved", say(" for ", place) if letter and not is_single else "", f".{remark}")
    where = say("False", say(" at ", place))
    if claim and is_single:
        where = say("False", f" for {claim.subject}" * bool(claim.subject))
    if values is None:
        return say(where, f", where a side has no value:{remark}")
    left, right = map(brief, values)
    return say(where, f": the left side is {left}, and the right side is {right}.{remark}")


def _follows(step: Step, before: Step | None) -> bool:
    is_recurrence = isinstance(before, Lemma | Differential | ConstantTerm)
    return isinstance(step, Lemma) and is_recurrence and step.follows(before.operator)  # type: ignore[union-attr]


def _verified(outcome: Outcome) -> tuple[Outcome, list[bool]]:
    """A claim with a step that the checker does not accept is left open."""
    why = induction.OUT_OF_EFFORT + ", while it verified the proof"
    with budget(_CHECKER_WORK), recording(False), suppress(BudgetExceeded):
        try:
            verdicts = [step.verify() for step in outcome.steps]
        except FPSError as error:
            why = f"the checker could not follow the proof: {str(error).rstrip('.')}"
        else:
            if False not in verdicts:
                pairs = zip(outcome.steps, [None, *outcome.steps])
                return outcome, [bool(v) or _follows(*pair) for v, pair in zip(verdicts, pairs)]
            why = (
                "the checker rejected a step of the proof. That is a fault in fps, unless the step "
                "needs a relation among constants"
            )
    return Outcome("open", None, why), []


def _settled(claim: TermClaim | SeriesClaim) -> Outcome:
    if isinstance(claim, SeriesClaim):
        return series_claims.settled(claim)
    return induction.settled(claim)


def _tested(cases: Sequence[TermClaim | SeriesClaim]) -> Outcome:
    """For a claim in several indices, of which these are only some cases."""
    for claim in cases:
        if isinstance(claim, TermClaim) and (outcome := induction.counterexample(claim)):
            return outcome._replace(remark=f"This is where {claim.others}")
    remark = "fps has no method for this claim in several indices. It holds for small values"
    return Outcome("open", None, remark)


def are_equal(claim: SeriesClaim) -> bool:
    """Whether it is proved."""
    return _verified(series_claims.settled(claim))[0].status == "proved"


def prove(claim: str, given: str | Series | None = None, data: Entries | None = None) -> Proof:
    """Settle a `claim`: a recurrence, a formula, a generating function, its equation, or an
    identity.

    `given` defines the sequence a(n), as text or as its ordinary generating function. An identity
    needs none. With `data`, an `oeis.Data`, either may cite entries. A claim that states a range is
    false if it fails anywhere in it. One that states none is proved if it holds from some index on.

    >>> prove("(n + 1)*a(n) = (4*n - 2)*a(n-1)", given="G.f.: (1 - sqrt(1 - 4*x))/(2*x)").verdict
    'Proved for n >= 1.'
    >>> prove("Sum_{k=0..n} binomial(n,k)^2 = binomial(2*n,n)").status
    'proved'
    """
    if not isinstance(claim, str):
        raise TypeError(f"the claim must be text, not {type(claim).__name__}")
    if not isinstance(given, str | Series | None):
        raise TypeError(f"given must be text or a Series, not {type(given).__name__}")
    citations = citations_from(data)
    with recording(False) as made:
        sequence = None if given is None else defined_by(given, citations)
    return proof_of(claim, sequence, citations, made)


def proof_of(
    claim: str,
    sequence: CoefficientSequence | None,
    citations: Citations,
    made: Sequence[LazyStep] = (),
) -> Proof:
    """`made` has the steps that were taken when the definition of the sequence was read."""
    with recording(False) as read:
        claims, split = claims_in(claim, sequence, citations)
    if split and not split.suffices:
        outcome = _tested(claims)
        return Proof(outcome.status, outcome.place, _verdict(outcome, None), ())
    parts: list[tuple[Outcome, list[bool], TermClaim | None]] = []
    for part in claims:
        outcome, others = _settled(part), part.others if isinstance(part, TermClaim) else ""
        if outcome.steps and not parts:
            before = [*[split] * bool(split), *(step() for step in (*made, *read))]
            outcome = outcome._replace(steps=[*filter(None, before), *outcome.steps])
        if others and outcome.status != "proved":
            outcome = outcome._replace(
                remark=f"{outcome.remark}. This is where {others}".lstrip(". "), steps=()
            )
        parts.append((*_verified(outcome), part if isinstance(part, TermClaim) else None))
        if outcome.status == "false":
            break

    # One part that is false decides, and else one that is open, and else the one that starts last.
    def rank(outcome: Outcome, part: TermClaim | None) -> tuple[int, bool, Number]:
        start = outcome.place or 0
        while part and type(start) is int and start > part.first and not part.applies(start - 1):
            start -= 1
        return _STATUSES.index(outcome.status), not (part and part.is_single), start

    outcome, _, deciding = max(parts, key=lambda each: rank(each[0], each[2]))
    general = [part for _, _, part in parts if part and not part.is_single]
    if deciding and outcome.status == "proved" and len(general) > 1:
        # Cases take over from one another, so the verdict has the range of them all.
        ends = [part.last for part in general]
        last = None if None in ends else max(end or 0 for end in ends)
        deciding = deciding._replace(last=last)
    if split and outcome.status == "proved":
        names = " and ".join(index.name for index in split.counts)
        outcome = outcome._replace(remark=f"That is for all integer values of {names}")
    shown = [part for part in parts if part[0].status == outcome.status][: 1 if split else None]

    @cache
    def lines() -> list[Sentence]:
        sentences = writing.written([pair for o, marks, _ in shown for pair in zip(o.steps, marks)])
        closing = [say(writing.checked(sentences))] if sentences else []
        return [*(sentence for sentence, _ in sentences), *closing]

    return Proof(outcome.status, outcome.place, _verdict(outcome, deciding), lines)
