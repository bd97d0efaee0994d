"""Loose ways of writing, which `parse` refuses or takes literally.

A formula that does not agree as it stands is tried once more with each of these readings. One of
them can make it agree, with a note, but can never make it differ.
"""

import re
from collections.abc import Callable, Iterator

from fps.oeis.lines import GF, outside_brackets

_INSIDE = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_ARGUMENT = r"(?:[^(),]|\([^()]*\))*"
_SIDE = r"[^,;=]+?"
_ENDS = r"(?=$|[,;]| =| (?:for|where|with|if) )"

CUT_OFF = "the sum is cut off at n"
_ENDLESS = r"(?<=Sum_\{)([a-m]) ?>= ?(\d)\}"

_WORDING = [
    (r" (?:appears|seems) to (?:equal|be):?| also(?= \W)", ":"),
    (r"is the (?:unique )?solution (?:to|of)(?: the [a-z ]+(?:problem|equation))?", "satisfies"),
    (r"(?:,|where) ([A-Za-z]\([a-z]\)) satisfies(?: the [a-z ]*equation)?:?", "where"),
    (rf"(?<=\)) = [^=]*\.\.\.(?: = [^=]*?)? (?=is (?:the )?{GF})", " "),
    (rf"({GF}) (?:of|for) [A-Za-z ]+(?:, (?:cf\. )?| \()(A\d{{6}})\)?", r"\1 of \2"),
    (r"\(x\) - (?=(?:the )?[eo]\.g\.f)", "(x) is "),
    (r"(?<=\w): =", " ="),
    (r"^L\.g\.f\.?:? (.*?)(?: = .*)?$", r"G.f.: x*(d/dx(\1))"),
    (r"(?:the )?coefficient of ([xzt]\^\w)/n! in(?: the)?(?: expansion of)?", r"n!*[\1]"),
    (r"(?:the )?coefficient of ([xzt]\^\w) in(?: the)?(?: expansion of)?", r"[\1]"),
    (r"\b(?:iff|if and only if)\b", "if"),
    (r"(?<!evaluated) at (?=[a-w] ?=)", ", where "),
    (
        rf"= if ({_SIDE}|\w+ ?= ?\d+) then ({_SIDE}),? (?:else|otherwise) ",
        r"= \2 if \1, otherwise ",
    ),
    (rf"\b([Nn]umerator|[Dd]enominator) of (.+?)\.?{_ENDS}", r"\1(\2)"),
    (rf"\bderiv\(({_INSIDE})\)", r"(d/dx(\1))"),
    (r"subs\(q ?= ?(q\^\w), ?(\w+)\(q\)\)", r"\2(\1)"),
    (r"(?<=\))(?=\d)|(?<=\b[a-z]) (?=\d+\^)", "*"),
    (rf"\b(?:Gamma|GAMMA)\(({_INSIDE})\)", r"factorial(\1-1)"),
    (rf"\bfract?\(({_INSIDE})\)", r"((\1) mod 1)"),
]

_MEANINGS: dict[str, tuple[str, str | Callable[[re.Match[str]], str]]] = {
    "phi is the golden ratio": (r"\bphi\b(?! ?[(=]| is)", "((1+sqrt(5))/2)"),
    "i is the imaginary unit": (r"\bi\b(?!\^2 ?=| ?=| is)", "I"),
    "pi counts primes": (r"\b[Pp]i(?=\([^()]*[a-z])", "primepi"),
    "H is the harmonic number": (r"\b[Hh](?=\([^(),]*\))", "harmonic"),
    "p runs over primes": (r"\{ ?(p ?\| ?\w+) ?\}", r"{\1, p prime}"),
    "square brackets are floor": (r"\[([^][=<>^]*/[^][=<>]*)\]", r"floor(\1)"),
    "at prime powers": (
        r"(?<=\ba\(p\^)e\).*",
        lambda match: re.sub(r"(?<![A-Za-z])e\b", "m", match[0]),
    ),
    CUT_OFF: (_ENDLESS, r"\1=\2..n}"),
    "as a congruence": (
        rf"^({_SIDE}) ?==? ?({_SIDE}) ?\( ?mod ({_INSIDE})\)",
        r"\1 = \1 + mod(\1 - (\2), \3)",
    ),
    "by the first levels of the continued fraction": (
        r"(/ ?\(.*?/ ?\(.*?/) ?\([^()/]*?\.\.\..*?(?=,? where |$)",
        r"\1...",
    ),
}


def _wide_bodies(text: str) -> str:
    """Each sum and product runs to the end of its brackets, past any + and -."""
    for fold in reversed(list(re.finditer(r"(?:Sum|Prod(?:uct)?)_?\{[^{}]*\}", text))):
        rest = text[fold.end() :]
        ends = outside_brackets(rest, r"(?<=.)(?=[)\]])|[,;=]| (?:for|where|with|if) |$")
        end = next((match.start() for match in ends), len(rest))
        text = f"{text[: fold.end()]} ({rest[:end]}){rest[end:]}"
    return text


def cut_off_later(text: str) -> list[str]:
    """A sum may be cut off at n only if going on adds nothing, or has no meaning.

    These texts go on. Many authors take a binomial coefficient with a negative top to be 0.
    """
    longer = re.sub(_ENDLESS, r"\1=\2..2*n+7}", text)
    return [longer, re.sub(rf"\b(binomial|C)\(({_ARGUMENT}),", r"\1(max(\2,0),", longer)]


def readings(text: str) -> Iterator[tuple[str, str]]:
    """Other texts that may be meant, each with what was assumed."""
    plain = text
    for pattern, new in _WORDING:
        plain = re.sub(pattern, new, plain)
    for name, number in re.findall(r"\b([A-Za-z]\w*) = (A\d{6})\b(?!\()", plain):
        plain = re.sub(rf"(?:,|,? where|,? and) {name} = {number}", "", plain)
        plain = re.sub(rf"\b{name}(?=\()", number, plain)
    if plain != text:
        yield plain, ""
    for note, (pattern, change) in _MEANINGS.items():
        if (other := re.sub(pattern, change, plain)) != plain:
            yield other, note
    if (other := _wide_bodies(plain)) != plain:
        yield other, "a sum or product takes in all that follows"
