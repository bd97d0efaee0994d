"""The words around a formula. Only phrases whose meaning is known are taken away."""

import re
from dataclasses import dataclass, field

from fps.expressions.functions import BUILTINS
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
    # What was left out although it might have a bearing.
    notes: list[str] = field(default_factory=list)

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
    rf"(?:(?<=\s)[-–—] (?:{_PERSON}, {DATE}|_[^_]{{2,60}}_(?:[\w ,.]*\d{{4}}[a-z ]*)?)"
    rf"|\[(?:From )?{_PERSON}, {DATE}\]"
    rf"|\[(?:[A-Za-z]+ ){{1,3}}by {_PERSON}(?:, {DATE})?\.?\])"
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
    r"""\s*(?::=|[:=]|(?:is|equals?|of|the|also|given\sby|polynomial|function|series(?!\sreversion)
        |(?:appears|seems)\sto(?:\sbe)?)\b(?!_)
    |(?P<reverted>(?:series\s)?reversion\sof\b))""",
    re.VERBOSE,
)
# The words that lead from the name of a series to its equation.
_OBEYS = (
    r"(?:(?:that|which) )?(?:satisfies|satisfying|obeys|such that|(?:is )?defined by"
    r"|is the (?:unique )?solution (?:to|of))\b(?: the(?: [a-z]+){0,2} (?:equation|problem))?\s*:?"
)
_DESCRIBED_SUM = r"\s*=\s*Sum_\{n ?>= ?[01]\}\s*a\(n\) ?\*? ?[a-z]\^n(?P<egf>/n!)?"
_SATISFIES = re.compile(rf"\s*(?:{_HEAD}(?:{_DESCRIBED_SUM})?,?\s+)?{_OBEYS}")
_TERMS = r"(?:powers(?: of [a-z])?|terms|coefficients|part)"
_PARITY = rf"(?:only )?(?:the )?(even|odd)(?:[- ]index(?:ed)?)? {_TERMS}(?: only)?"
_NO_ZEROS = r"(?:zeros omitted|omitting (?:the )?zeros|(?:only )?nonzero terms(?: only)?)"
_ASIDES = r"(?:read by rows|a power series in [a-z] with integer coefficients)"

CONTINUED = (
    r"(?:[;,.]? *\((?:a |recursively defined )?[Cc]ontinued fractions?(?:[ ,;][\w ,.'-]{0,60})?\)"
    r"|[;,] (?:a )?continued fraction)"
)

# Words that may change which terms a formula stands for.
DOUBTFUL = (
    r"(?i)[=<>]|\b(?:for|if|when|where|offset|shift\w*|except|otherwise|else|sign\w*|unsigned|even"
    r"|odd|zero\w*|omit\w*|drop\w*|ignor\w*|start\w*|initial|with|without|up to|is|as|mod|at|in)\b"
)
# A closing remark in words: "(a Salem polynomial)", or after a semicolon one that cites an entry.
_COMMENT = r"(?<=\s)\(an?(?: [A-Za-z'-]{3,}){2,5}\)|; [\w '-]{1,60} of A\d{6}(?: \([\w ]{1,40}\))?"
_NAMED = r"[A-Za-z]\w{0,12}(?:\{[a-z]\})?(?:\([a-z]?(?:, ?[a-z]?)?\))?"
_REMARK = re.compile(
    rf"(?:,\s*)?(?:\bwhere|\band|,)\s(?P<names>{_NAMED}(?:(?:, ?|,? and ){_NAMED}){{0,6}})"
    r" (?:is|are|=|equals|denotes) (?:(?:an?|the) )?"
)
_REMARK_END = r"(?:,? \(?A\d{6}\)?)?(?=[\s.]*$|\s*[,;]|\s+and\b)"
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
        prose.take(rf"(?<=\s)\(unless (?:[^()]|\((?:[^()]|\([^()]*\))*\))*\){_END}")
        prose.take(CONTINUED + _END)
        _comment(prose)
        _opening(prose)
        _closing(prose)
        _remarks(prose)
        while prose.take(rf"(?:(?<=,)|(?<=where)) [A-Za-z]\([a-z]\) {_OBEYS}"):
            pass
        if citations:
            prose.text = references.rewritten(prose.text, citations)
        _aside(prose, r"cf\. A\d{6}")
        _descriptions(prose)
    end = len(prose.text.rstrip())
    if prose.text[:end].endswith((".", ";")) and not prose.text[:end].endswith(".."):
        prose.blank(end - 1, end)
    return prose


def _comment(prose: Prose) -> None:
    if (match := re.search(f"(?:{_COMMENT}){_END}", prose.text)) is not None:
        named = any(map(builtin, re.findall(r"\w+", match[0])))
        if not named and not re.search(DOUBTFUL, match[0]):
            prose.notes.append(f"left out the remark '{match[0].strip('; ')}'")
            prose.blank(*match.span())


def _described(word: str, text: str, at: int, following: str) -> tuple[str, int] | None:
    """The built-in function that the words at this place say a name is, and where they end."""
    fitting = {
        name: said.end()
        for name, function in BUILTINS.items()
        if function.called
        and (said := re.compile(f"(?:[a-z]-th )?(?:{function.called}){following}").match(text, at))
    }
    # "Ramanujan theta functions" describes several, and then the name has to say which.
    meant = [name for name in fitting if name == builtin(word) or BUILTINS[name].letters == word]
    # Any other name has to be written as a function: in "p is the n-th prime", p is a number.
    if not meant and len(fitting) == 1 and re.search(rf"\b{word}\([a-z]?\)[\w ,=]*$", text[:at]):
        meant = list(fitting)
    return next(((name, fitting[name]) for name in meant), None)


def _opening(prose: Prose) -> None:
    at = 0
    while match := _LABEL.match(prose.text, at) or (at and _AFTER_LABEL.match(prose.text, at)):
        said = match.groupdict()
        prose.labelled, at = True, match.end()
        prose.egf |= bool(said.get("egf"))
        if said.get("reverted"):
            prose.reverted = True
            break
    # A title such as "Jacobi theta constant" adds nothing if the formula names that function.
    for name in (
        {builtin(word) for word in re.findall(r"[A-Za-z]\w*", prose.text[at:])} if at else ()
    ):
        if called := name in BUILTINS and BUILTINS[name].called:
            title = re.compile(rf"\s*(?:{called})(?= [\w(])").match(prose.text, at)
            at = title.end() if title and " " in title[0].strip() else at
    if match := _SATISFIES.match(prose.text, at):
        prose.subject, at = match["name"], match.end()
        prose.letters = tuple(re.findall("[a-z]", match["letters"] or ""))
        prose.egf |= bool(match["egf"])
    prose.blank(0, at)


def _closing(prose: Prose) -> None:
    if re.match(r"\s*[aT](?:\(|_\{?)n\b", prose.text):
        # Terms have no point of expansion, so there "at m = 2" gives a letter its value.
        prose.text = re.sub(r"(?<!evaluated) at (?=[a-mo-wyz] ?=)", " ,  ", prose.text)
    if match := prose.take(
        rf"(?:, *)?\b(?:at|about|around) ([a-z]) ?= ?([^=,; ][^=,;]{{0,200}}?){_END}"
    ):
        prose.variable, prose.point = match[1], match[2]
    elif match := prose.take(rf"\bin powers of 1 ?/ ?([a-z]){_END}"):
        prose.variable, prose.point = match[1], "oo"
    elif match := prose.take(rf"\bin powers of (\()?([a-z]) ?([-+][^=,;]{{1,200}}?)(?(1)\)){_END}"):
        prose.variable, prose.point = match[2], f"-(0{match[3]})"
    elif match := prose.take(
        r"\bin powers of ([A-Za-z])(?:\^([1-9]\d{0,3})| = exp\([^()]*\))?"
        r"(?=[\s.,;]|$)(?! *[-+*/^=])"
    ):
        prose.variable, prose.step = match[1], int(match[2] or 1)
    if match := _aside(prose, _PARITY):
        prose.step, prose.residue = 2, int(match[1] == "odd")
    if _aside(prose, _NO_ZEROS):
        prose.step = 0
    _aside(prose, _ASIDES)


def _aside(prose: Prose, phrase: str) -> re.Match[str] | None:
    return prose.take(rf"\({phrase}\)") or prose.take(rf"[,;] {phrase}(?=[\s.]*$|,| +where)")


def _remarks(prose: Prose) -> None:
    at = 0
    while match := _REMARK.search(prose.text, at):
        at = match.start("names")
        aliases, end = {}, match.end()
        names = re.sub(r"\(.*?\)|_\{?[a-z]\b\}?", "", match["names"])
        for word in re.findall(r"\b(?!and\b)[A-Za-z]\w*", names):
            if (said := _described(word, prose.text, match.end(), _REMARK_END)) is None:
                break
            aliases[word], end = said
            if prose.aliases.get(word, said[0]) != said[0]:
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
