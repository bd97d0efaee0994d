"""The uses of "..." that leave no doubt: first terms after a formula, runs of consecutive powers,
and plain continued fractions."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import factorial, prod

from fps.notation.syntax.prose import CONTINUED

_DOTS = r"(?:\.\.\.+|…)"
_TERM = (
    r"(?:\d+(?:/\d+!?)?|\(\d+/\d+\))? ?\*? ?"
    r"(?:(?P<letter>[a-z])(?:\^(?P<power>\d+))?)?(?: ?/ ?\d+!?)?"
)
_FIRST_TERMS = re.compile(
    rf"(?<==)(?: ?[-+]? ?{_TERM} ?(?=[-+]|{_DOTS})){{2,400}}[-+]* ?{_DOTS}"
    r"(?= *(?:[=,;.]|$|[a-z]{2}))"
)
_RAISED = r"(?:\^\d{1,6})?"
_TAIL = re.compile(
    rf"(?P<head>/ ?\(1 ?)(?P<run>- ?(?P<x>[a-z]){_RAISED}(?: ?- ?(?P=x){_RAISED})+ ?)"
    rf"- ?{_DOTS} ?\)"
)
_ONE = r"\(1 ?(?P=sign) ?(?P=x)"
_FACTORS = re.compile(
    rf"(?<![/^])(?<![/^] )(?P<run>\(1 ?(?P<sign>[-+]) ?(?P<x>[a-z]){_RAISED}\)"
    rf"(?: ?\*? ?{_ONE}{_RAISED}\))+) ?\*? ?{_DOTS} ?\*? ?"
    rf"{_ONE}\^(?P<end>\d{{1,6}}|[A-Za-z])\)(?! ?\^)"
)
_PIECE = re.compile(r"([-+]?)((?:\d+(?!\d)(?:\^\d(?!\d))?\*?)*)(?:([a-z])(?:\^(\d+))?)?")
# A guard against huge numbers: no longer term is read as part of a level.
_LONGEST_TERM = 30
# Only simple patterns leave no doubt: polynomials in k of low degree, seen on enough levels, which
# set in after a few irregular levels and repeat with a short period.
_HIGHEST_DEGREE, _FEWEST_LEVELS, _MOST_IRREGULAR, _PERIODS = 3, 3, 3, (1, 2, 3)


def _with_order(match: re.Match[str]) -> str:
    body = re.sub(rf"[-+]* ?{_DOTS}$", "", match[0])
    letter = match["letter"]
    return f"{body}+ O({letter}^{int(match['power'] or 1) + 1})" if letter else match[0]


def _extrapolated(values: Sequence[int]) -> str | None:
    """A formula in k for the values at k = 0, 1, ..., with one value to spare: a polynomial by
    Newton's forward differences, or else a geometric progression."""
    rows, parts = [list(values)], []
    while len(rows) <= min(_HIGHEST_DEGREE + 1, len(values) - 1):
        j = len(rows) - 1
        parts.append(
            f"({Fraction(rows[-1][0], factorial(j))})" + "".join(f"*(k-{i})" for i in range(j))
        )
        rows.append([b - a for a, b in pairwise(rows[-1])])
        if not any(rows[-1]):
            return f"({'+'.join(parts)})"
    ratios = {Fraction(b, a) for a, b in pairwise(values)} if all(values) else set()
    if len(values) > 2 and len(ratios) == 1:
        return f"({values[0]}*({ratios.pop()})^k)"
    return None


def _terms(level: str) -> list[tuple[int, str, int]] | None:
    """The coefficient, the letter and the exponent of each term of a level."""
    terms = []
    for piece in re.findall(r"[-+]?[^-+]+", level):
        if len(piece) > _LONGEST_TERM or (match := _PIECE.fullmatch(piece)) is None:
            return None
        sign, numbers, letter, e = match.groups()
        c = prod(int(b) ** int(p or 1) for b, p in re.findall(r"(\d+)(?:\^(\d))?", numbers))
        terms.append((int(sign + "1") * c, letter or "", int(e or bool(letter))))
    return terms


def _general_level(levels: Sequence[str]) -> str | None:
    """A formula for level k of a continued fraction whose levels 0, 1, ... are these."""
    rows = [row for level in levels if (row := _terms(level))]
    shapes = {tuple(letter for _, letter, _ in row) for row in rows}
    if len(rows) < max(len(levels), _FEWEST_LEVELS) or len(shapes) > 1:
        return None
    parts = []
    for column in zip(*rows):
        c, e = (
            _extrapolated([term[0] for term in column]),
            _extrapolated([term[2] for term in column]),
        )
        if c is None or e is None:
            return None
        parts.append(f"{c}*{column[0][1]}^{e}" if column[0][1] else c)
    return "+".join(parts)


def _continued_fraction(text: str) -> str | None:
    """The text with G(0) for the regular part of its continued fraction."""
    dots = re.search(_DOTS, text)
    if dots is None or re.search(r"\bG\b(?!\. ?f)|\bk\b", text[: dots.start()]):
        return None
    before = text[: dots.start()]
    depths = list(accumulate((c == "(") - (c == ")") for c in before))
    opened = [i for i, c in enumerate(before) if c == "(" and min(depths[i:]) >= depths[i]]
    levels = [text[i + 1 : j].replace(" ", "") for i, j in pairwise([*opened, len(before)])]
    closing = re.compile(r"[\s).]*").match(text, dots.end())
    assert closing
    rest = re.sub(CONTINUED, "", text[closing.end() :])
    complete = levels if levels and levels[-1].endswith("/") else levels[:-1]
    whole = [level.removesuffix("/") for level in complete]
    for first in range(min(len(whole), _MOST_IRREGULAR + 1)):
        if not all(level.endswith("/") for level in levels[first : len(whole)]) or (
            first and not levels[first - 1].endswith("/") and _terms(levels[first - 1])
        ):
            continue
        for period in _PERIODS:
            forms = [_general_level(whole[first + i :: period]) for i in range(period)]
            if all(forms):
                body = "/(".join(filter(None, forms)) + "/G(k+1)" + ")" * (period - 1)
                if text.count("(") == text.count(")"):
                    left = closing[0].count(")") - (len(opened) - first)
                else:  # Brackets that the text leaves open are closed here.
                    left = first if re.match(r"$|,|;|where", rest) else -1
                if left < 0:
                    return None
                head = f"{text[: opened[first]]}G(0){')' * left}"
                return f"{head} {rest.rstrip('. ')}, where G(k) = {body}"
    return None


def _last_exponent(run: str) -> int | None:
    """The last exponent, if they go up by ones. 1, 2 alone might go on with 4."""
    powers = [int(e or 1) for e in re.findall(r"[a-z](?:\^(\d+))?", run)]
    return powers[-1] if powers != [1, 2] and all(b == a + 1 for a, b in pairwise(powers)) else None


def _tail(match: re.Match[str]) -> str:
    """1/(1 - x^8 - x^9 - ...)"""
    if (last := _last_exponent(match["run"])) is None:
        return match[0]
    return f"{match['head']}{match['run']}- {match['x']}^{last + 1}/(1 - {match['x']}))"


def _factors(match: re.Match[str]) -> str:
    """(1 - x^2)*(1 - x^3)*...*(1 - x^9)"""
    last = _last_exponent(match["run"])
    if last is None or (match["end"].isdigit() and int(match["end"]) <= last):
        return match[0]
    before, count = match.string[: match.start()], 1
    while count:
        before, count = re.subn(r"\([^()]*\)", "", before)
    if "/" in before.rpartition("(")[2]:  # The whole run may be meant to divide.
        return match[0]
    rest = f"Product_{{j={last + 1}..{match['end']}}} (1 {match['sign']} {match['x']}^j)"
    return f"{match['run']}*({rest})"


def spelt_out(text: str) -> tuple[str, list[str]]:
    """The text without such dots, and notes on what they were taken for."""
    text = _FIRST_TERMS.sub(_with_order, text)
    if plain := _continued_fraction(text):
        return plain, ["the continued fraction is taken to go on as its levels suggest"]
    plain = _TAIL.sub(_tail, text)
    plain = plain if re.search(r"\bj\b", text) else _FACTORS.sub(_factors, plain)
    return plain, ["the powers before the dots are taken to go on by ones"] * (plain != text)
