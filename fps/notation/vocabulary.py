"""The names that a formula may use without defining them."""

import re

from fps.expressions.functions import WORDS
from fps.notation.citations import CITATION

# Letters that are taken for variables or parameters wherever they stand.
USUAL_LETTERS = frozenset("xyztquvw")

# These may stand without an argument, or with a multiple of z for a power of the nome.
MODULAR = frozenset({"eta", "theta2", "theta3", "theta4"})

# A message quotes at most so many characters of a word, and of a name that is not known.
QUOTED_WORD, _QUOTED_NAME = 30, 40

# Words whose capitals matter. With these, Greek letters name other things than the usual function.
_BY_CASE = {
    "O": "order", "Omega": "bigomega", "OMEGA": None, "Lambda": None, "LAMBDA": None, "gamma": None
}  # fmt: skip

# phi and catalan are functions of an index, and by custom also the names of these series.
OF_A_SERIES = {"phi": "ramanujan_phi", "catalan": "catalan_series"}
CONSTANTS = {"Pi": "pi", "pi": "pi", "PI": "pi", "I": "unit", "e": "exp", "E": "exp"}

BINDERS = {
    "sum": "sum", "product": "product", "prod": "product",
    "integral": "integral", "int": "integral", "integrate": "integral",
    "intformal": "integral",
}  # fmt: skip
INFINITY = frozenset({"oo", "inf", "infinity", "infty", "Infinity", "Inf"})
CONNECTIVES = frozenset({"where", "with", "and", "for", "in", "to"})


def builtin(word: str) -> str | None:
    """The built-in function that a word spells. sigma_k, I_k, Li_k and pFq keep their numbers."""
    if word in _BY_CASE:
        return _BY_CASE[word]
    if match := re.fullmatch(r"(?i:bessel_?)?([IJ])_(\d{1,4})", word):
        return f"bessel_{match[1].lower()}{match[2]}"
    if match := re.fullmatch(r"Li_?(\d{1,3})", word):
        return f"polylog{match[1]}"
    plain = word.lower().replace("_", "")
    if match := re.fullmatch(r"(?:hypergeometric)?(\d)f(\d)", plain):
        return f"{match[1]}F{match[2]}"
    return plain if re.fullmatch(r"sigma(?:0|[1-9]\d{0,5})", plain) else WORDS.get(plain)


def is_entry(word: str) -> bool:
    return CITATION.fullmatch(word) is not None


def unknown_name(word: str) -> str:
    """Why a word cannot be read."""
    if is_entry(word):
        return f"{word} refers to another OEIS entry; give its formula, or data that has it"
    if word in CONSTANTS:
        return (
            f"{word}(...) is no known function; for a product with the constant, write {word}*(...)"
        )
    if word in ("gamma", "EulerGamma"):
        return f"fps does not have the constant {word}"
    if word == "i":
        return "i is no index here; the imaginary unit is written I"
    if word.lower() == "lambda":
        return (
            f"{word} may be von Mangoldt's function, which is not rational; lambda is Liouville's"
        )
    if word == "OMEGA":
        return "OMEGA may be omega, which counts distinct primes, or Omega, which counts all"
    return f"unknown name {word[:_QUOTED_NAME]!r}"
