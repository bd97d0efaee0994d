"""Recurrences, closed forms and other identities against an entry's terms.

Nothing is solved. Both sides are worked out from the entry's terms, at each n where they can be.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, product
from typing import Any, NamedTuple

from flint import acb, fmpq, fmpz

from fps.basics.budget import MILLION, BudgetExceeded, budget, spend
from fps.basics.flint_state import at_precision
from fps.errors import FPSError, LimitError, ParseError, PrecisionError
from fps.expressions.tree import Index
from fps.notation.citations import Citations, Cited
from fps.notation.sequences.cases import terms_in
from fps.notation.sequences.identities import Identities, Identity, with_usual_names
from fps.notation.sequences.statements import read_statements
from fps.notation.source import Source
from fps.notation.syntax.prose import read_prose
from fps.oeis import frac_entries, lines, verdicts
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series

# With no range stated, a formula may fail for so many values of n before it holds.
_LOOSE = 3

# Further letters take so many values at first, so that a budget reaches the entry's late terms.
_SMALL = 7

# The instances of an identity get this much work, which leaves some to see if it could have failed.
_WORK_FOR_INSTANCES = MILLION * 7 // 10
# A formula that has had no value at any index is given up after this much.
_WORK_FOR_FAULTS = MILLION // 10
# What one instance costs, apart from its formulas.
_WORK_OF_AN_INSTANCE = 100

# Irrational constants are worked out exactly within this much work, and then in balls. Those have
# so many more bits than the terms, of which half must be left at the end.
_WORK_FOR_CONSTANTS, _BITS = MILLION // 8, 192
# The first few balls have more bits, to show up a formula that is only very nearly right.
_CLOSE_LOOKS, _CLOSE_BITS = 8, 4096

# Up to this offset, n starts from 0, since a(2*n) or a(n + 5) reaches the terms from far below.
_NEAR_OFFSET = 200

# So many of the last instances are tried with a perturbed term.
_PERTURBED = 4

# With a shift or with early failures, agreement is likelier by chance, and so needs more instances.
_LEAST_IF_LENIENT = 2 * verdicts.LEAST_TERMS - 2

_MAY_BE_MISREAD = "it differs, but its letters, constants or triangles may mean something else"

# A closed form's index may be off from the entry's by one of these.
_SHIFTS = (1, -1, 2, -2)

# By custom these run over the primes.
_PRIME_LETTERS = ("p", "q")

# Letters are varied in this order, the first most slowly. Any others come after them.
_LETTER_ORDER = "npmk"

# An equation with a letter in an index: "a(n) = 2^n", "0 = T(n,k) - 1"
_GENERAL = re.compile(r"\b[aT]\([^=]*[a-z][^=]*=|=.*\b[aT]\([^()]*[a-z]")
# The a of "a(n,k)"
_A_WITH_TWO_INDICES = re.compile(r"\ba(?=\([^()]*,)")


class _EntryTerms:
    """The entry's terms. It notes which were read, and one of them can be perturbed."""

    def __init__(self, entry: Entry) -> None:
        self.entry, self.read = entry, set[int]()
        self.perturbed: int | None = None
        self._places = Cited("the entry", (entry.offset or 0, range(len(entry.terms)), ()))

    def __call__(self, *places: object) -> fmpq:
        self.read.add(i := self._places.position(*places))
        return fmpq(self.entry.terms[i] + verdicts.PERTURBATION * (i == self.perturbed))


class _Instance(NamedTuple):
    at: dict[Index, int]
    left: Any
    right: Any
    read: frozenset[int]
    exact: bool

    @property
    def holds(self) -> bool:
        are_numbers = not any(isinstance(side, Series | acb) for side in (self.left, self.right))
        return are_numbers and self.left == self.right


def _values(letters: tuple[Index, ...], entry: Entry) -> Iterator[dict[Index, int]]:
    """The values at which to test an identity, those with small further letters first."""
    offset, known = entry.offset or 0, len(entry.terms)
    start, end = min(offset, 0) if offset <= _NEAR_OFFSET else offset - 2, offset + known + 2

    def choices(letter: Index, place: int, small: bool) -> list[int]:
        column = len(letters) == 2 and letter.name == "k" and "tabl" in entry.keywords
        span = (
            range(start, end)
            if not place or column
            else range(_SMALL if small else min(end, known + _NEAR_OFFSET))
        )
        if letter.name in _PRIME_LETTERS:
            return [n for n in span if n > 1 and fmpz(n).is_prime()]
        return list(span)

    def rank(c: Index) -> int:
        return _LETTER_ORDER.find(c.name) if c.name in _LETTER_ORDER else len(_LETTER_ORDER)

    ordered = sorted(letters, key=rank)
    first, every = (
        [choices(c, i, small) for i, c in enumerate(ordered)] for small in (True, False)
    )
    later = (v for v in product(*every) if any(n not in done for n, done in zip(v, first)))
    return (dict(zip(ordered, values)) for values in chain(product(*first), later))


class _IdentityTest:
    """The identities that a text states, with the entry's terms put in for a(n) and T(n,k)."""

    def __init__(self, entry: Entry, text: str, citations: Citations) -> None:
        self.entry, self.terms = entry, _EntryTerms(entry)
        given = {name: self.terms for name in ("a", "T") if name == "a" or "tabl" in entry.keywords}
        own_term = rf"\b{entry.number}(?=\([^(),]*\))"  # The A000045 of "A000045(n-1)"
        self.text = Identities(re.sub(own_term, "a", text), citations, given)
        # Terms that the text gives by themselves are no part of the rule.
        self._given_terms = sum(not other.letters for other in self.text.identities)
        self._exact_work: float = _WORK_FOR_CONSTANTS
        self._close_looks = _CLOSE_LOOKS
        # The values of n at which the formula had no value, although the entry's terms reach.
        self._undefined: list[int] = []
        self.fault: FPSError | None = None
        # What the entry lists of each value on the right.
        self.part: Callable[[Any], Any] = lambda value: value

    def _instance(
        self, identity: Identity, at: dict[Index, int], shift: int = 0
    ) -> _Instance | None:
        """Both sides at these values, or None if it does not apply there or reads no term."""
        spend(_WORK_OF_AN_INSTANCE)
        self.terms.read = set()
        moved = {letter: n + shift for letter, n in at.items()}
        try:
            if not all(self.text.value(condition, moved) for condition in identity.conditions):
                return None
            if identity.otherwise or not identity.conditions:
                others = (
                    other
                    for other in self.text.identities
                    if other.conditions and other.left == identity.left
                )
                if any(all(self.text.value(c, at) for c in other.conditions) for other in others):
                    return None
            left = self.text.value(identity.left, at)
            right, exact = self._right_side(identity, moved, left)
        except ParseError:
            raise
        except FPSError as error:
            if len(at) == 1 and self.terms.read and not isinstance(error, PrecisionError):
                self._undefined += at.values()
            if self.fault is None or self.terms.read and not isinstance(error, PrecisionError):
                self.fault = error
            return None
        read = frozenset(self.terms.read)
        return _Instance(at, left, right, read, exact) if read else None

    def _right_side(self, identity: Identity, at: dict[Index, int], left: Any) -> tuple[Any, bool]:
        """Its value, and whether that is exact. Irrational constants are first taken in balls.

        A ball that misses the left side is returned. A narrow one that holds it stands for it, once
        the exact values have proved too costly, or have kept a form that does not show what they
        are.
        """
        formula = self.text.in_indices(identity.right, at)
        if isinstance(left, fmpq) and "frac" not in self.entry.keywords:
            bits = (_CLOSE_BITS if self._close_looks else _BITS) + 2 * left.height_bits()
            ball = formula.enclosure(bits, *at.values())
            if isinstance(ball, fmpq):
                return ball, True
            if ball is not None and ball.is_finite():
                self._close_looks = max(self._close_looks - 1, 0)
                if not at_precision(lambda: (ball - left).contains(0), bits):
                    return ball, False
                if ball.rad() < 2.0 ** -(_BITS // 2):
                    with budget(self._exact_work, essential=False) as work:
                        exact = None
                        with suppress(BudgetExceeded, FPSError):
                            exact = formula(*at.values())
                    self._exact_work = (self._exact_work - work.spent) * isinstance(exact, fmpq)
                    return (exact, True) if isinstance(exact, fmpq) else (left, False)
        return self.part(formula(*at.values())), True

    def instances(self, identity: Identity, shift: int = 0) -> list[_Instance]:
        """The instances in order, until the budget ends or too many have failed to be excused."""
        instances: list[_Instance] = []
        self._undefined = []
        failed, excused = 0, _LOOSE + self._given_terms
        with budget(_WORK_FOR_INSTANCES) as work, suppress(BudgetExceeded):
            for at in _values(identity.letters, self.entry):
                if self.fault and not instances and work.spent > _WORK_FOR_FAULTS:
                    break
                if failed > 3 * _LOOSE:
                    break
                if len(at) == 1 and len(instances) > excused and not instances[-1].holds:
                    break
                if instance := self._instance(identity, at, shift):
                    instances.append(instance)
                    # With several letters, the border may be excused, so it ends nothing.
                    failed += not instance.holds and (len(at) < 2 or min(at.values()) > 0)
        return instances

    def _can_fail(self, identity: Identity, instances: list[_Instance], shift: int) -> bool:
        """Whether it notices a wrong term, among the last that it reads."""
        latest = sorted(instances, key=lambda instance: -max(instance.read))[:_PERTURBED]
        try:
            for instance in latest:
                self.terms.perturbed = max(instance.read)
                self.fault = None
                again = self._instance(identity, instance.at, shift)
                if not (again.holds if again else isinstance(self.fault, LimitError)):
                    return True
        finally:
            self.terms.perturbed = None
        return False

    def _agreement(
        self, identity: Identity, instances: list[_Instance], shift: int
    ) -> Verdict | None:
        failed = [i for i, instance in enumerate(instances) if not instance.holds]
        if len(identity.letters) > 1:
            kept = [
                instance for instance in instances if not failed or min(instance.at.values()) > 0
            ]
            if not all(instance.holds for instance in kept):
                return None
        else:
            bounded = any(
                getattr(c, "name", "") in ("<", "<=", ">", ">=") for c in identity.conditions
            )
            if failed and failed[-1] >= (0 if bounded else _LOOSE + self._given_terms):
                return None
            kept = instances[failed[-1] + 1 :] if failed else instances
        too_few = len(kept) < min(_LEAST_IF_LENIENT, len(self.entry.terms) - _LOOSE)
        if not kept or ((failed or shift) and too_few):
            return None
        if not self._can_fail(identity, kept, shift):
            return verdicts.unread("it would hold for other terms too")
        since = " and ".join(
            f"{letter.name} >= {min(i.at[letter] for i in kept)}" for letter in identity.letters
        )
        reach = max(max(instance.read) for instance in kept) + 1
        notes = [f"for {since}"] * bool(failed)
        tested = [n for instance in kept for n in instance.at.values()]
        if gaps := [n for n in self._undefined if min(tested) < n < max(tested)]:
            notes.append(
                f"but has no value at {identity.letters[0].name} = {min(gaps)}"
                + ", ..." * (len(gaps) > 1)
            )
        notes += ["numerically"] * any(not instance.exact for instance in kept)
        notes += [f"for prime {c.name}" for c in identity.letters if c.name in _PRIME_LETTERS]
        return verdicts.agrees(len(kept), reach, len(self.entry.terms), shift, ", ".join(notes))

    def verdict(self, identity: Identity) -> Verdict:
        def by(part: Callable[[Any], Any]) -> Verdict:
            self.part = part
            return self._verdict(identity)

        verdict = frac_entries.best(self.entry, by)
        # A recurrence may be about the fractions, of which the entry has only a half.
        relates = len(terms_in(identity.left) + terms_in(identity.right)) > 1
        if verdict.status == "differs" and relates and "frac" in self.entry.keywords:
            return verdicts.unread(
                "it differs, but may be about the fractions that the entry is part of"
            )
        return verdict

    def _verdict(self, identity: Identity) -> Verdict:
        if not (instances := self.instances(identity)):
            return verdicts.unread(self.fault or "it applies to none of the entry's terms")
        if not identity.letters and instances[0].holds:
            return verdicts.unread("it gives a single term")
        if verdict := self._agreement(identity, instances, 0):
            return verdict
        left, right = terms_in(identity.left), terms_in(identity.right)
        plain = left == [identity.left]
        recursive = any(use.function.name in ("a", "T") for use in right)
        for shift in _SHIFTS if plain and len(identity.letters) == 1 and not recursive else ():
            if verdict := self._agreement(identity, self.instances(identity, shift), shift):
                return verdict
        wrong = next(instance for instance in instances if not instance.holds)
        if not wrong.exact:
            with suppress(FPSError):
                wrong = wrong._replace(right=self.text.value(identity.right, wrong.at))
        if (
            [letter.name for letter in identity.letters] not in ([], ["n"])
            or any(len(use.arguments) > 1 for use in left + right)
            or isinstance(wrong.right, Series | acb)
        ):
            return verdicts.unread(_MAY_BE_MISREAD)
        index = next(iter(wrong.at.values()), (self.entry.offset or 0) + max(wrong.read))
        return replace(verdicts.differs(index, wrong.left, wrong.right), sides=not plain)


def _is_readable(text: str, citations: Citations) -> bool:
    with suppress(FPSError):
        return bool(
            read_statements(Source(text, citations=citations), read_prose(text, citations).text)
        )
    return False


def _joined(clauses: dict[int, str]) -> str:
    return "".join(clauses[place] for place in sorted(clauses))


def _versions(text: str, citations: Citations) -> Iterator[list[tuple[str, bool]]]:
    """For each side of each equation, the texts to try, and whether each has left out nothing
    doubtful."""
    parts, is_readable = lines.clauses(text), cache(partial(_is_readable, citations=citations))
    general = [i for i, part in enumerate(parts) if _GENERAL.search(part)]
    if not general:
        yield [(text, True)]
    for place in general:
        head, *sides = lines.members(parts[place])
        for side in sides:
            chosen = {place: f"{head} = {side}"}
            if not is_readable(chosen[place].lstrip(",; ")):
                yield [(chosen[place].lstrip(",; "), True)]
                continue
            for i, part in enumerate(parts):
                alone = {i: " = ".join(lines.members(part)[:2]) if i in general else part}
                with_next = {i: "".join(parts[i : i + 2]), i + 1: ""}
                for extra in (alone if i in general or i + 1 in general else with_next, alone):
                    if i not in chosen and is_readable(_joined(chosen | extra)):
                        chosen |= extra
            whole = all(i in chosen or lines.is_harmless(part) for i, part in enumerate(parts))
            full = _joined(chosen)
            near = "".join(
                chosen[i]
                for i in sorted(chosen)
                if i == place or (abs(i - place) == 1 and not re.search(r"\) ?=", chosen[i]))
            )
            yield [
                (full, whole),
                (with_usual_names(full), False),
                (near, False),
                (with_usual_names(chosen[place]), False),
            ]


def _combined(candidates: list[Verdict]) -> Verdict:
    """The verdict that matters most: one that differs, or may; else the best that agrees."""
    return max(
        candidates,
        key=lambda v: (
            v.status == "differs",
            v.note == _MAY_BE_MISREAD,
            v.status == "agrees",
            v.count,
            "single term" not in v.note,
        ),
    )


def _tested(entry: Entry, text: str, citations: Citations) -> Verdict:
    try:
        test = _IdentityTest(entry, text.lstrip(",; "), citations)
        return _combined([test.verdict(identity) for identity in test.text.identities])
    except FPSError as error:
        return verdicts.unread(error)


def check(entry: Entry, text: str, citations: Citations) -> Verdict:
    outcomes, known = [], dict[str, Verdict]()
    if "tabl" in entry.keywords and not re.search(r"\bT\(", text):
        text = _A_WITH_TWO_INDICES.sub("T", text)
    for versions in _versions(text, citations):
        tried: list[Verdict] = []
        for place, (version, whole) in enumerate(versions):
            if place == 2 and versions[0][1] and tried[0].note == _MAY_BE_MISREAD:
                break  # The later versions would leave out the clause that differs.
            if version not in known:
                known[version] = _tested(entry, version, citations)
            verdict = known[version]
            if verdict.status == "differs" and not whole:
                verdict = verdicts.DOUBTFUL
            tried.append(verdict)
            if verdict.status != "unread":
                break
        outcomes.append(tried[-1] if tried[-1].status != "unread" else tried[0])
    return _combined(outcomes or [verdicts.unread("it holds no equation")])
