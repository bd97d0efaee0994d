"""Loose ways of writing, which `parse` refuses or takes literally.

A formula that does not agree as it stands is tried once more with each of these readings. One of
them can make it agree, with a note, but can never make it differ.
"""

import re
from collections.abc import Callable, Iterator

from fps.notation.vocabulary import builtin
from fps.oeis.lines import GF, outside_brackets

# Text with brackets up to two deep: "1, f(g(x))"
_INSIDE = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
# One argument of a function: "2*(n+1)"
_ARGUMENT = r"(?:[^(),]|\([^()]*\))*"
# One side of an equation: "a(n) + 1"
_SIDE = r"[^,;=]+?"
# Looks ahead for the end of a formula: ",", " where "
_ENDS = r"(?=$|[,;]| =| (?:for|where|with|if) )"
# The head of a sum or product: "Sum_{k=0..n}"
_FOLD = re.compile(r"(?:Sum|Prod(?:uct)?)_?\{[^{}]*\}")
# What ends its body: "k)", ";", " for "
_END_OF_BODY = re.compile(r"(?<=.)(?=[)\]])|[,;=]| (?:for|where|with|if) |$")
# "b = A000045"
_ALIAS = re.compile(r"\b([A-Za-z]\w*) = (A\d{6})\b(?!\()")

CUT_OFF = "the sum is cut off at n"
# The range of "Sum_{k>=0}"
_ENDLESS = r"(?<=Sum_\{)([a-m]) ?>= ?(\d)\}"

# A pattern and its replacement. Its key in a table is the note that the verdict gets.
_Change = tuple[str, str | Callable[[re.Match[str]], str]]

# Operations that are named in words or in another system's syntax. All that occur are spelt out.
_IN_WORDS: dict[str, _Change] = {
    # "A(x) = 1 + x + ... is the g.f."
    "the listed terms are left out": (
        rf"(?<=\)) = [^=]*\.\.\.(?: = [^=]*?)? (?=is (?:the )?{GF})",
        " ",
    ),
    # "L.g.f.: -log(1-x)"
    "an l.g.f. is the sum of a(n)*x^n/n": (
        r"^L\.g\.f\.?:? (.*?)(?: = .*)?$",
        r"G.f.: x*(d/dx(\1))",
    ),
    "only the 'if' of 'if and only if' is tested": (r"\b(?:iff|if and only if)\b", "if"),
    # "the numerator of 1/n + 1/2"
    "'of' takes in all that follows": (
        rf"\b(?:the )?([A-Za-z]{{5,}}) of (.+?)\.?{_ENDS}",
        lambda match: f"{match[1]}({match[2]})" if builtin(match[1]) else match[0],
    ),
    # "the coefficient of x^n/n! in the expansion of"
    "a coefficient is taken of the first product": (
        r"(?:the )?coefficient of ([xzt]\^(\w))(/\2!)? in(?: the)?"
        r"(?:(?: [A-Za-z]+)? expansion of)?",
        lambda match: f"{match[2]}!*" * bool(match[3]) + f"[{match[1]}]",
    ),
    # "subs(x=1, (1+x)^n)"
    "subs puts its value for the letter": (
        rf"\bsubs\(([a-z]) ?= ?({_ARGUMENT}), ?({_INSIDE})\)",
        lambda match: "(" + re.sub(rf"\b{match[1]}\b", f"({match[2]})", match[3]) + ")",
    ),
}
# Each of these is tried alone.
_MEANINGS: dict[str, _Change] = {
    # "phi^n" and "i^n", but not phi(n), nor a letter that the text defines
    "phi is the golden ratio": (r"\bphi\b(?! ?[(=]| is)", "((1+sqrt(5))/2)"),
    "i is the imaginary unit": (r"\bi\b(?!\^2 ?=| ?=| is)", "I"),
    # "pi(n)", "H(n)", "Sum_{p|n}", "[n/2]" and "a(p^e) = e + 1", in this order
    "pi counts primes": (r"\b[Pp]i(?=\([^()]*[a-z])", "primepi"),
    "H is the harmonic number": (r"\b[Hh](?=\([^(),]*\))", "harmonic"),
    "p runs over primes": (r"\{ ?(p ?\| ?\w+) ?\}", r"{\1, p prime}"),
    "square brackets are floor": (r"\[([^][=<>^]*/[^][=<>]*)\]", r"floor(\1)"),
    "at prime powers": (
        r"(?<=\ba\(p\^)e\).*",
        lambda match: re.sub(r"(?<![A-Za-z])e\b", "m", match[0]),
    ),
    CUT_OFF: (_ENDLESS, r"\1=\2..n}"),
    # "a(n) == 1 (mod n)"
    "as a congruence": (
        rf"^({_SIDE}) ?==? ?({_SIDE}) ?\( ?mod ({_INSIDE})\)",
        r"\1 = \1 + mod(\1 - (\2), \3)",
    ),
    # "1/(1 - x/(1 - 2*x/(1 - ...)))"
    "by the first levels of the continued fraction": (
        r"(/ ?\(.*?/ ?\(.*?/) ?\([^()/]*?\.\.\..*?(?=,? where |$)",
        r"\1...",
    ),
}


def _wide_bodies(text: str) -> str:
    """Each sum and product runs to the end of its brackets, past any + and -."""
    for fold in reversed(list(_FOLD.finditer(text))):
        rest = text[fold.end() :]
        end = next((match.start() for match in outside_brackets(rest, _END_OF_BODY)), len(rest))
        text = f"{text[: fold.end()]} ({rest[:end]}){rest[end:]}"
    return text


def cut_off_later(text: str) -> list[str]:
    """A sum may be cut off at n only if going on adds nothing, or has no meaning.

    These texts go on. Many authors take a binomial coefficient with a negative top to be 0.
    """
    longer = re.sub(_ENDLESS, r"\1=\2..2*n+7}", text)
    return [longer, re.sub(rf"\b(binomial|C)\(({_ARGUMENT}),", r"\1(max(\2,0),", longer)]


def readings(text: str) -> Iterator[tuple[str, list[str]]]:
    """Other texts that may be meant, each with what was assumed."""
    plain, assumed = text, list[str]()
    for note, (pattern, change) in _IN_WORDS.items():
        if (other := re.sub(pattern, change, plain)) != plain:
            plain, assumed = other, [*assumed, note]
    for name, number in _ALIAS.findall(plain):
        plain = re.sub(rf"(?:,|,? where|,? and) {name} = {number}", "", plain)
        plain = re.sub(rf"\b{name}(?=\()", number, plain)
    if plain != text:
        yield plain, assumed
    for note, (pattern, change) in _MEANINGS.items():
        if (other := re.sub(pattern, change, plain)) != plain:
            yield other, [*assumed, note]
    if (other := _wide_bodies(plain)) != plain:
        yield other, [*assumed, "a sum or product takes in all that follows"]
