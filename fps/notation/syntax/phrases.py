"""Operations that a text names in words, as in "Expansion of the cube of ..."."""

import re

from fps.notation import classics

_POWERS = {
    "square root": "(1/2)",
    "cube root": "(1/3)",
    "square": "2",
    "cube": "3",
    "reciprocal": "(-1)",
}
_POWER = re.compile(
    rf"(?<=[ :])(?:the )?(?:(?P<name>{'|'.join(_POWERS)})"
    rf"|(?P<count>\d{{1,3}})-?(?:st|nd|rd|th) power) of "
    r"(?P<body>[^=]*?)(?=,? where |\.?\s*$)"
)
_CLASSIC = re.compile(
    r"(?<=of )(?:the )?(?:g\.f\.|generating function) (?:of|for) "
    r"(?P<name>[A-Za-zö ]+?)\.?\s*$"
)


def _raised(match: re.Match[str]) -> str:
    """It is unclear how much of a sum or quotient is meant, unless the words open the text."""
    if re.search(r"[-+*/(\d]", match.string[: match.start()]):
        return match[0]
    return f"({match['body']})^{match['count'] or _POWERS[match['name']]}"


def _cited(match: re.Match[str]) -> str:
    return f"{number}(x)" if (number := classics.called(match["name"])) else match[0]


def spelt_out(text: str) -> str:
    text = re.sub(r"(?<=of )(?:the )?continued fraction (?=\d)", "", text)
    return _CLASSIC.sub(_cited, _POWER.sub(_raised, text, count=1))
