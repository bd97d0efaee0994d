"""Equations that an entry's generating function satisfies, tested by putting its terms in.

That needs no solving, so it serves where an equation has many solutions, or holds a(n) in a sum.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from fps.errors import FPSError
from fps.notation.citations import Citations
from fps.notation.reader import citations_from, read
from fps.oeis import lines, verdicts
from fps.oeis.budgeted_coefficients import BudgetedCoefficients
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict

# "A(x) satisfies the functional equation: ", "A(t) = y obeys "
_SUBJECT = re.compile(
    r"^(?P<name>[A-Za-z])(?:\((?P<letter>[a-z])\))?(?: ?= ?(?:(?P<alias>[A-Za-z])|.*?))?"
    r" (?:satisfies|obeys)\b(?:[a-zA-Z -]*(?:equation|relation|ODE))?:? "
)

# Each pair of sides in a chain is tried, so only the first few sides are taken.
_MOST_SIDES = 4


def _differences(entry: Entry, body: str, egf: bool) -> Iterator[str]:
    """Texts for series that should be 0."""
    subject = _SUBJECT.match(body)
    main, *rest = lines.clauses(body[subject.end() if subject else 0 :]) or [""]
    sides = [side for side in lines.members(main) if "..." not in side]
    name = (subject["alias"] or subject["name"]) if subject else "A"
    for first, second in combinations(sides[:_MOST_SIDES], 2):
        text = re.sub(r"\ba\(", f"{entry.number}(", f"({first}) - ({second})")
        initial_value = re.compile(rf"\W*(?:\w+ )?{name}\(0")  # ", with A(0) = 1"
        used, _ = lines.needed(text, [c for c in rest if not initial_value.match(c)])
        if re.search(rf"\b{name}\b", text):
            letter = (subject and subject["letter"]) or "x"
            used += f", where {name}({letter}) = {'egf' if egf else 'ogf'}{entry.number}({letter})"
        if entry.number in text + used:
            yield text + used


def _vanishes(entry: Entry, text: str, citations: Citations, perturbed: int | None = None) -> bool:
    own = citations_from(citations.data)
    terms = [term + verdicts.PERTURBATION * (i == perturbed) for i, term in enumerate(entry.terms)]
    own.own[entry.number] = entry.offset, terms, entry.keywords
    c = BudgetedCoefficients(read(text, citations=own).series, egf=False)
    return not any(c(n) for n in range(c.first, 2 * ((entry.offset or 0) + len(terms)) + 2))


def substituted(entry: Entry, body: str, egf: bool, citations: Citations) -> Verdict | None:
    """A verdict that the equation agrees, or None. An equation may not involve the last terms, so
    the count ends with the last term that breaks the equation when it is perturbed."""
    known = len(entry.terms)
    for text in _differences(entry, body, egf):
        with suppress(FPSError):
            if not _vanishes(entry, text, citations):
                continue
            late_terms = [known - 1, known - 2, known - 3, known // 2, known // 2 - 1]
            for last in dict.fromkeys(late_terms):
                if last >= 0 and not _vanishes(entry, text, citations, last):
                    return verdicts.agrees(last + 1, last + 1, known, note="by substitution")
    return None
