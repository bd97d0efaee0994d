"""Proving a formula that agrees with an entry's terms, from its definition or another line."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from fps.basics.budget import MILLION, NotApplicable, budget
from fps.errors import FPSError
from fps.notation.citations import Citations, Entries
from fps.notation.reader import citations_from
from fps.oeis import lines
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict, noting
from fps.proofs.claims import defined_by
from fps.proofs.result import Proof, proof_of
from fps.series import proving
from fps.series.making import x
from fps.series.proving import CoefficientSequence

# Words by which a line, or the first line of a block, says that it is not proved.
_UNPROVED = re.compile(
    r"(?i)conjectur|empiric|apparent|\bappears?\b|\bseems?\b|guess|probabl|perhaps|possibly|likely"
    r"|unproved|unproven|not (?:been |yet )?prove|hypothes|\?"
)
# So many definitions are tried for a formula, each with this much work to read it and to prove.
_MOST_SOURCES, _READING_WORK, _PROOF_WORK = 4, MILLION, 5 * MILLION
# A recurrence that gives no first terms takes so many from the entry.
_INITIAL_TERMS = 12


def conjectures(entry: Entry) -> list[str]:
    """Its formula lines that are called conjectures, alone or in a block."""
    found, in_block = [], False
    for line in entry.formulas:
        is_marked = bool(_UNPROVED.search(line))
        in_block = is_marked if "(Start)" in line else in_block
        found += [line] * (is_marked or in_block)
        in_block = in_block and "(End)" not in line
    return found


def sources(entry: Entry, line: str) -> list[str]:
    """The name, and the other lines that do not call themselves conjectures."""
    name, unproved = entry.name or "", {line, *conjectures(entry)}
    others = [other for other in entry.formulas if other not in unproved]
    return [name] * bool(name and not _UNPROVED.search(name)) + others


def _wordings(text: str, number: str) -> list[str]:
    """The formula, and then without any closing clauses that cannot limit it."""
    main, *rest = lines.clauses(re.sub(rf"\b{number}(?=\([^(),]*\))", "a", text)) or [""]
    kept = (
        count for count in range(len(rest), -1, -1) if all(map(lines.is_harmless, rest[count:]))
    )
    return [main + "".join(rest[:count]) for count in kept]


@lru_cache(64)
def _defined(text: str, offset: int, terms: tuple[int, ...]) -> CoefficientSequence | None:
    """The endless sequence that a text defines, if it has the entry's terms."""
    first = ", ".join(f"a({n}) = {term}" for n, term in enumerate(terms[:_INITIAL_TERMS], offset))
    for wording in (text, f"{text}, {first}"):
        with budget(_READING_WORK), suppress(FPSError, NotApplicable, RecursionError):
            f = defined_by(wording, citations_from(None)).series
            for g in [f, x**offset * f][: 1 + bool(offset)]:
                if g.order is None and g[offset : offset + len(terms)] == [*terms]:
                    return CoefficientSequence(proving.from_index(g, offset), offset)
    return None


def sequences(entry: Entry, texts: list[str]) -> Iterator[tuple[str, CoefficientSequence]]:
    for line in texts:
        for formula in lines.formulas(line):
            wordings = _wordings(formula.text, entry.number)
            if formula.kind in ("series", "terms") and not formula.hedged:
                found = (_defined(text, entry.offset or 0, tuple(entry.terms)) for text in wordings)
                if (sequence := next(filter(None, found), None)) is not None:
                    yield line, sequence
                    break


def _proof(text: str, sequence: CoefficientSequence, citations: Citations) -> Proof | None:
    with budget(_PROOF_WORK), suppress(NotApplicable, RecursionError):
        return proof_of(text, sequence, citations)
    return None


def proved(entry: Entry, verdict: Verdict, texts: list[str], data: Entries | None) -> Verdict:
    """The verdict, with the first of these texts from which its formula is proved as it stands.

    A text that refutes it, beyond the entry's terms, ends the search with a note.
    """
    is_plain = (
        verdict.status == "agrees"
        and verdict.count
        and not verdict.shift
        and "frac" not in entry.keywords
    )
    kinds = {formula.kind for formula in lines.formulas(verdict.formula)}
    if is_plain and kinds <= {"series", "terms"}:
        for line, sequence in islice(sequences(entry, texts), _MOST_SOURCES):
            for text in _wordings(verdict.formula, entry.number):
                with suppress(FPSError):
                    proof = _proof(text, sequence, citations_from(data))
                    if proof is None or proof.status == "open":
                        break
                    if proof:
                        return replace(
                            verdict, proved_from=line, proved_start=int(proof.start or 0)
                        )
                    if (proof.index or 0) < (entry.offset or 0) + len(entry.terms):
                        break
                    return noting(verdict, f'but "{line}" makes it false at n = {proof.index}')
    return verdict
