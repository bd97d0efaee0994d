"""The words around a formula. Only phrases whose meaning is known are taken away."""

import re
from dataclasses import dataclass, field

from fps.notation.citations import Citations
from fps.notation.syntax import references
from fps.notation.vocabulary import builtin


@dataclass
class Prose:
    """`text` is the input with the phrases blanked out, and the rest is what they said."""

    text: str
    labelled: bool = False
    egf: bool = False
    reverted: bool = False
    # The name and the letters in "A(x) satisfies".
    subject: str | None = None
    letters: tuple[str, ...] = ()
    variable: str | None = None
    # The point of expansion, as text.
    point: str | None = None
    # The sequence is every step-th coefficient from residue on; step 0 means the nonzero ones.
    step: int = 1
    residue: int = 0
    # Short names that a remark has tied to built-in functions.
    aliases: dict[str, str] = field(default_factory=dict)

    def blank(self, start: int, end: int) -> None:
        self.text = self.text[:start] + " " * (end - start) + self.text[end:]

    def take(self, pattern: str) -> re.Match[str] | None:
        if match := re.search(pattern, self.text):
            self.blank(*match.span())
        return match


DATE = r"[A-Z][a-z]{2,8}\.? \d{1,2},? \d{4}"
# No part of a formula, such as "C - " or "A000045.", may pass for a word of a name.
_WORD = r"[^\W\d_](?:[^\W\d_]|[.'-])*"
NAME = rf"(?=[A-Z]){_WORD}(?: {_WORD}){{1,4}}"
_PERSON = rf"(?:_[^_]{{2,60}}_|{NAME})(?: \((?:[^()]|\(AT\)){{0,60}}\))?"
SIGNATURE = (
    rf"(?:(?<=\s)[-–—] (?:{_PERSON}, {DATE}|_[^_]{{2,60}}_)|\[(?:From )?{_PERSON}, {DATE}\]"
    rf"|\[(?:[A-Za-z]+ ){{1,3}}by {_PERSON}(?:, {DATE})?\.?\]"
    rf"|(?<=\s)[-–—] _[^_]{{2,60}}_(?: and _[^_]{{2,60}}_, {DATE}"
    rf"| in (?:his|her|their) \d{{4}} dissertation))"
)
_END = r"(?=[\s.]*$)"

_HEAD = r"(?P<name>[A-Za-z])(?:\((?P<letters>[a-z](?:,\s?[a-z])*)\))?"
_GF = r"(?:g\.\s?f\b\.?|gf\b|generating\sfunction)"
_LABEL = re.compile(
    rf"""\s*(?:(?P<egf>(?i:(?:e\.?\s?|exponential\s){_GF}))
    |(?i:(?:o\.?\s?|ordinary\s)?{_GF})
    |(?i:(?:(?:power|taylor)\s)?(?:series\s)?expansion\sof\b|(?:taylor|power)\sseries\s(?:for|of)\b)
    |(?i:coefficients\s(?:in|of)(?=\s(?:the\s)?(?:series\s)?expansion))
    |%[NF]\sA\d{{6}})""",
    re.VERBOSE,
)
_AFTER_LABEL = re.compile(
    r"""\s*(?::=|[:=]|(?:is|equals|of|the|given\sby|polynomial|function|series(?!\sreversion)
        |(?:Jacobi|Ramanujan)\stheta\s(?:constant|function))\b(?!_)
    |(?P<reverted>(?:series\s)?reversion\sof\b))""",
    re.VERBOSE,
)
_SATISFIES = re.compile(
    rf"""\s*(?:{_HEAD}(?:\s*=\s*Sum_\{{n\s?>=\s?[01]\}}\s*a\(n\)\s?\*?\s?[a-z]\^n(?P<egf>/n!)?)?,?\s+)?
    (?:(?:that|which)\s)?(?:satisfies|satisfying|such\sthat|(?:is\s)?defined\sby)\b
    (?:\sthe(?:\s[a-z]+)?\sequation)?\s*:?""",
    re.VERBOSE,
)

_TERMS = r"(?:powers(?: of [a-z])?|terms|coefficients|part)"
_PARITY = rf"(?:only )?(?:the )?(even|odd)(?:[- ]index(?:ed)?)? {_TERMS}(?: only)?"
_NO_ZEROS = r"(?:zeros omitted|omitting (?:the )?zeros|(?:only )?nonzero terms(?: only)?)"
_ASIDES = r"(?:read by rows|a power series in [a-z] with integer coefficients|cf\. A\d{6})"

CONTINUED = (
    r"(?:[;,.]? *\((?:a |recursively defined )?[Cc]ontinued fractions?(?:[ ,;][\w ,.'-]{0,60})?\)"
    r"|[;,] (?:a )?continued fraction)"
)

# Closing words that only say what the result is.
_RESTATED = (
    r"(?:(?<=\s)\(an? [A-Za-z]{3,20} polynomial\)"
    r"|; (?:\d+-fold|self-)? ?convolution of A\d{6}(?: \([\w ]{1,40}\))?)"
)

# What a remark must say of a name to agree with the built-in meaning.
_RAMANUJAN = r"Ramanujan(?:'s)?(?: general| two-variable)? theta functions?"
_MEANINGS: dict[str, list[tuple[str, str]]] = {
    "f": [(_RAMANUJAN, "ramanujan_f")],
    "phi": [(_RAMANUJAN, "phi"), (r"(?:Euler(?:'s)? )?(?:totient|phi) function|A000010", "phi")],
    "ramanujan_psi": [(_RAMANUJAN, "ramanujan_psi")],
    "ramanujan_chi": [(_RAMANUJAN, "ramanujan_chi")],
    **{name: [(r"cubic AGM (?:theta )?functions?", f"cubic_{name}")] for name in "abc"},
    **{f"theta{i}": [(r"Jacobi(?:'s)? theta functions?", f"theta{i}")] for i in (2, 3, 4)},
    "eta": [
        (
            r"Dedekind(?:'s)? (?:eta(?:\(q\))? )?function without the q\^\(1/24\) factor",
            "euler_product",
        ),
        (r"Dedekind(?:'s)? (?:eta(?:\(q\))? )?function", "eta"),
    ],
    "mu": [(r"M(?:oe|ö|o)bius function|A008683", "mu")],
    "lambda": [(r"Liouville(?:'s)? function|A008836", "lambda")],
    "tau": [(r"number of divisors(?: of [a-z])?|A000005", "tau")],
    "d": [(r"number of divisors(?: of [a-z])?|A000005", "tau")],
    "sigma": [(r"sum of (?:the )?divisors(?: of [a-z])?|A000203", "sigma")],
    "prime": [(r"[a-z]-th prime(?: number)?|A000040", "prime")],
    "fibonacci": [(r"(?:[a-z]-th )?Fibonacci numbers?|A000045", "fibonacci")],
    "F": [(r"(?:[a-z]-th )?Fibonacci numbers?", "fibonacci")],
    "L": [(r"(?:[a-z]-th )?Lucas numbers?", "lucas")],
    "lambertw": [(r"Lambert(?:'s)? W[- ]function", "lambertw")],
    "W": [(r"Lambert(?:'s)? (?:W[- ])?function", "lambertw")],
}
_NAMED = r"[A-Za-z]\w{0,12}(?:\([a-z]?(?:, ?[a-z]?)?\))?"
_REMARK = re.compile(
    rf"(?:,\s*)?(?:\bwhere|\band|,)\s(?P<names>{_NAMED}(?:(?:, ?|,? and ){_NAMED}){{0,6}})"
    r" (?:is|are|=|denotes) (?:(?:an?|the) )?"
)
_REMARK_END = r"(?:,? \(?A\d{6}\)?)?(?=[\s.]*$|\s*[,;]|\s+and\b)"

_SIGMA = (
    r",? (?:where|and) sigma_\{?([a-z])\}?\(([a-z])\) (?:is|equals|=) the sum of (?:the )?\1-?th "
    r"powers of (?:the )?divisors of \2"
)

# After a complete definition, "is the g.f. of ..." can only describe it.
_DESCRIPTION = re.compile(
    r"(?:,\s*)?(?<=[\s,])is (?:(?:the|an?) |(?=(?:[eo]\.)?g\.f\.))[^=]*?"
    r"(?=(?:,|;|,? and|,? where|,? with) [A-Za-z]\w*(?:\([a-z, ]*\))?\s*="
    r"|(?<!g\.f)\. +[A-Z][a-z]|$)"
)


def read_prose(text: str, citations: Citations | None = None) -> Prose:
    uncommented = re.sub(r"(?m)^[ \t]*#.*", lambda comment: " " * len(comment[0]), text)
    prose = Prose(re.sub(r"\s", " ", uncommented))
    # Text with no word in it is left alone, however long it is.
    if re.search(r"[A-Za-z]", text):
        prose.take(rf"\(End\){_END}")
        while prose.take(rf"{SIGNATURE}{_END}"):
            pass
        prose.take(rf"\(End\){_END}")
        prose.take(rf"\(a guess: \d+ terms? fixed it, \d+ more confirmed it\){_END}")
        prose.take(CONTINUED + _END)
        prose.take(_RESTATED + _END)
        _opening(prose)
        _closing(prose)
        _remarks(prose)
        if citations:
            prose.text = references.rewritten(prose.text, citations)
        _descriptions(prose)
    end = len(prose.text.rstrip())
    if prose.text[:end].endswith((".", ";")) and not prose.text[:end].endswith(".."):
        prose.blank(end - 1, end)
    return prose


def _opening(prose: Prose) -> None:
    at = 0
    while match := _LABEL.match(prose.text, at) or (at and _AFTER_LABEL.match(prose.text, at)):
        found = match.groupdict()
        prose.labelled, at = True, match.end()
        prose.egf |= bool(found.get("egf"))
        if found.get("reverted"):
            prose.reverted = True
            break
    if match := _SATISFIES.match(prose.text, at):
        prose.subject, at = match["name"], match.end()
        prose.letters = tuple(re.findall("[a-z]", match["letters"] or ""))
        prose.egf |= bool(match["egf"])
    prose.blank(0, at)


def _closing(prose: Prose) -> None:
    if match := prose.take(
        rf"(?:, *)?\b(?:at|about|around) ([a-z]) ?= ?([^=,; ][^=,;]{{0,200}}?){_END}"
    ):
        prose.variable, prose.point = match[1], match[2]
    elif match := prose.take(rf"\bin powers of 1 ?/ ?([a-z]){_END}"):
        prose.variable, prose.point = match[1], "oo"
    elif match := prose.take(rf"\bin powers of (\()?([a-z]) ?([-+][^=,;]{{1,200}}?)(?(1)\)){_END}"):
        prose.variable, prose.point = match[2], f"-(0{match[3]})"
    elif match := prose.take(
        r"\bin powers of ([A-Za-z])(?:\^([1-9]\d{0,3}))?(?=[\s.,;]|$)(?! *[-+*/^=])"
    ):
        prose.variable, prose.step = match[1], int(match[2] or 1)
    elif match := prose.take(r"\bin powers of (q) = exp\((?:2 ?\*? ?)?Pi ?\*? ?i ?\*? ?[tz]\)"):
        prose.variable = match[1]
    prose.take(_SIGMA + _REMARK_END)
    for phrase in (_PARITY, _NO_ZEROS, _ASIDES):
        match = prose.take(rf"\({phrase}\)") or prose.take(rf"[,;] {phrase}(?=[\s.]*$|,| +where)")
        if match and phrase is _PARITY:
            prose.step, prose.residue = 2, int(match[1] == "odd")
        elif match and phrase is _NO_ZEROS:
            prose.step = 0


def _remarks(prose: Prose) -> None:
    at = 0
    while match := _REMARK.search(prose.text, at):
        at = match.start("names")
        aliases, end = {}, match.end()
        for word in re.findall(r"\b(?!and\b)[A-Za-z]\w*", re.sub(r"\(.*?\)", "", match["names"])):
            for pattern, meaning in _MEANINGS.get(word) or _MEANINGS.get(builtin(word) or "", []):
                if said := re.compile(f"(?:{pattern}){_REMARK_END}").match(prose.text, match.end()):
                    aliases[word], end = meaning, said.end()
                    break
            else:
                break
        else:
            prose.aliases |= aliases
            prose.blank(match.start(), end)
            at = end


def _descriptions(prose: Prose) -> None:
    if (first := re.search(r"\b(?:where|with)\b[^=]*=", prose.text)) is not None:
        at = first.end()
        while match := _DESCRIPTION.search(prose.text, at):
            clause = re.split(
                r"\band\b|\bwhere\b|;|, (?=[A-Za-z]\w*(?:\(\w?\))? *$)", prose.text[: match.start()]
            )
            if "=" in clause[-1]:
                prose.blank(*match.span())
            at = match.end()
