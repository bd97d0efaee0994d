"""From a formula line as people write it to the formulas in it."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple

from fps.notation.syntax.prose import DATE, DOUBTFUL, NAME, SIGNATURE

# What gives credit, or brackets a contribution, and is no part of a formula.
_CREDITS = [
    # "From _Ann Lee_, Jan 01 2020: (Start)"
    r"^\s*(?:From|Contribution from|Comments? from|Formulas? from) .{2,120}?: ?(?=\(Start\)|$)",
    r"\((?:Start|End)\)",
    # " - corrected by _Ann Lee_, Jan 01 2020"
    r"\s[-–—]+ ?(?:[A-Za-z][a-z]+ ){0,3}_[^_]{2,60}_.*",
    # " - Ann Lee, 1999"
    rf"\s[-–—] {NAME}(?: \([^ ]*\(AT\)[^ ]*\)|,? {DATE}|, (?:[A-Z][a-z]+ )?\d{{4}}).*",
    SIGNATURE,
    # "[corrected by _Ann Lee_]"
    r"[\[(](?:[A-Za-z]+ ){0,4}_[^_]{2,60}_[^\[\]=]*[\])]",
    # "_Ann Lee_ in her 1992 dissertation"
    r"_[A-Z][^_=]{2,60}_ in (?:his|her|their) \d{4} dissertation",
    # A source at the end of a sentence: " [Comtet, p. 50]"
    r"\s\[(?:[A-Z][a-z]+|[Ss]ee|[Cc]f)\b[^\[\]]*\](?=[\s.,;]*(?:$|[A-Z]))",
]

# "G.f.", "e.g.f", "Ordinary generating function"
GF = (
    r"(?:(?:[eEoO]\.? ?)?[gG]\.? ?[fF]\b\.?"
    r"|(?:[Ee]xponential |[Oo]rdinary )?[Gg]enerating function)"
)
# How each kind of formula starts: "D.g.f.", "Euler transform of A000027", "Expansion of", "a("
_STARTS = {
    "dirichlet": r"(?:Dirichlet (?:g\.?f\b\.?|generating function|series)|D\.?g\.?f\b\.?)",
    "transform": r"(?:[Ii]nverse )?\b[A-Za-zö]+ transform of (?=(?:the )?(?:period|length) |A\d)",
    "series": rf"(?<![\w.])(?:{GF}|L\.g\.f|Expansion of)",
    "riordan": r"(?:[Ee]xponential )?Riordan array:? ?[(\[]",
    "terms": r"\b[aT]\(",
}
# What may end a sentence: ". Also", "; e.g.f.:"
_STOP = re.compile(
    r"\.\s+(?=[A-Za-z(\[])(?!where|Here)"
    rf"|[;,]\s+(?:and )?(?={GF}(?::| =)|{_STARTS['dirichlet']})"
)
# What a dot may follow without ending a sentence: "g.f", "i.e", "et al"
_ABBREVIATION = re.compile(
    r"(?i)(?:g\. ?f|\b[eo]|e\.g|i\.e|\bcf|\beq|\bp|\bpp|\bvol|\bal|\bresp|\.\.)$"
)
# The last mark of "a(0) = 1." or "a(0) = 1;", but no part of an ellipsis
_LAST_MARK = re.compile(r"(?<!\.)\.$|[,;:]$")
# What follows the sign in "a(n) = if n < 2 then 1 else n"
_CONDITIONAL = re.compile(r"(?<==) if .*? then .*(?:else|otherwise) ")
# Where a clause starts: ", where ", " and ", " for n > 0", " (see above)", " using "
_CLAUSE = re.compile(
    r"\s*[,;] ?(?:and |where |with )?|\s+(?:where|with|and)\s+"
    r"|\s+(?=(?:evaluated|at|for|if|when|otherwise|else)\b)"
    r"|\s+(?=\((?:[a-zA-Z]{2,} |[A-Z][a-z]+[,)]|[Cc]f\.|[A-Za-z]{4,}\)|A\d{6}\)))"
    r"|\s+(?=(?:is|as|using|from|by|see|which|since|hence|in|so|- [a-z]{3,}) )"
)
# The name that a clause is about: the b of ", where b(n) = 1"
_DEFINED = re.compile(r"[\s,;]*(?:(?:where|with|and|for) )?(?:the )?([A-Za-z]\w*)")
# A clause that goes on with the one before: " is the g.f.", ", cf. A000108"
_CONTINUATION = re.compile(r"\s*(?:is|in|as) |, cf\.")
# A clause with nothing in it yet: ", and "
_CONJUNCTION = re.compile(r"[\s,;]*(?:and|where|with)?\s*")
# The sign in "a = b", which is no part of >=, := or ==
_EQUALS = re.compile(r"(?<![<>=!:])=(?!=)")
# A sentence that limits the one before: "The sum is over odd k", "This has offset 1"
_QUALIFICATION = re.compile(r"(?i)(?:the|this) (?:sum|product|formula)|here\b|.*\boffset")
# A word of prose that no operator follows: "Recurrence: ", "Hence "
_PROSE_WORD = re.compile(r"(?:\b(?!mod)[A-Za-z-]{3,}|:)[:,]? +(?![-+*/=])")
# "For n > 1", "If n is odd"
_CONDITION = re.compile(r"(?i)(?:for|if) (?:all )?\S*\s?(?:[<>]|is |odd|even)")
# Words before a formula that do not limit it: "Conjecture", "we have"
_FILLER = re.compile(
    r"(?i)\b(?:the|an?|also|conjectur\w+|empirical|recurrence|d-finite|with|hence|thus|then|we"
    r"|have|formula|multiplicative)\b|\W"
)


class Formula(NamedTuple):
    """`hedged` says that words around it, or a line that it continues, may limit what it claims."""

    kind: str
    text: str
    hedged: bool


def outside_brackets(text: str, pattern: re.Pattern[str] | str) -> Iterator[re.Match[str]]:
    # if ... then ... else encloses what is between, as a pair of brackets does.
    text = _CONDITIONAL.sub(lambda match: f"({'_' * (len(match[0]) - 2)})", text)
    depths = [0, *accumulate((c in "([{") - (c in ")]}") for c in text)]
    return (match for match in re.finditer(pattern, text) if depths[match.start()] <= 0)


def _between(text: str, cuts: list[tuple[int, int]]) -> list[str]:
    """The pieces that are left when these spans are cut out."""
    bounds = [0, *chain(*cuts), len(text)]
    return [text[start:end].strip() for start, end in zip(bounds[::2], bounds[1::2])]


def _sentences(text: str) -> list[str]:
    cuts = []
    for stop in outside_brackets(text, _STOP):
        before, is_dot = text[: stop.start()], stop[0].startswith(".")
        if not is_dot or not _ABBREVIATION.search(before) or before.endswith("..."):
            cuts.append((stop.start() + (is_dot and before.endswith("..")), stop.end()))
    parts = (_LAST_MARK.sub("", part).strip() for part in _between(text, cuts))
    return list(filter(None, parts))


def without_credits(line: str) -> str:
    line = " ".join(line.split())
    for pattern in _CREDITS:
        line = re.sub(pattern, " ", line)
    return line.strip()


def formulas(line: str) -> Iterator[Formula]:
    """The formulas in a line, of which each sentence has at most one."""
    hedged = False
    sentences = _sentences(without_credits(line))
    for sentence, following in zip(sentences, [*sentences[1:], ""]):
        qualified = _QUALIFICATION.match(following)
        starts = [
            (m.start(), kind)
            for kind, pattern in _STARTS.items()
            if (m := re.search(pattern, sentence))
        ]
        start, kind = min(starts, key=lambda pair: pair[0], default=(0, ""))
        if kind == "terms" and "=" in sentence:
            # What stands before the first term may be a part of the formula, or its condition.
            words = list(outside_brackets(sentence[:start], _PROSE_WORD))
            start = words[-1].end() if words and not _CONDITION.match(sentence) else 0
        elif kind == "terms":
            kind = ""
        if kind:
            before = _FILLER.sub("", sentence[:start])
            yield Formula(kind, sentence[start:], hedged or bool(before or qualified))
        hedged = hedged or not kind or bool(re.match(r"(?i)let|define|if|for", sentence))


def clauses(text: str) -> list[str]:
    """Cut at commas and at words such as where. Each keeps what joined it to the one before."""
    cuts = [0, *(m.start() for m in outside_brackets(text, _CLAUSE) if m.start()), len(text)]
    parts: list[str] = []
    for part in (text[a:b] for a, b in zip(cuts, cuts[1:])):
        if parts and _CONJUNCTION.fullmatch(parts[-1]):
            parts[-1] += part
        elif part:
            parts.append(part)
    return parts


def members(text: str) -> list[str]:
    """The sides of a chain of equations."""
    return _between(text, [sign.span() for sign in outside_brackets(text, _EQUALS)])


def is_harmless(clause: str) -> bool:
    """Whether leaving it out cannot have changed what a formula claims."""
    return not re.search(DOUBTFUL, clause)


def needed(main: str, clauses: list[str]) -> tuple[str, list[str]]:
    """The clauses that the formula needs, and the others."""
    kept, text = set[int](), main
    for _ in clauses:
        for i, clause in enumerate(clauses):
            name = _DEFINED.match(clause)
            used = name and re.search(rf"(?<![A-Za-z]){name[1]}(?![A-Za-z])", text)
            if i not in kept and (used or (i - 1 in kept and _CONTINUATION.match(clause))):
                kept.add(i)
                text += clause
    dropped = [clause for i, clause in enumerate(clauses) if i not in kept]
    return "".join(clauses[i] for i in sorted(kept)), dropped
