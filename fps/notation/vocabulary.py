"""The names that a formula may use."""

import re
from collections.abc import Callable

from fps import special
from fps.notation import integer_functions
from fps.series.core import Series
from fps.series.functions import ELEMENTARY
from fps.series.making import O

# Letters that are taken for variables or parameters wherever they stand.
USUAL_LETTERS = frozenset("xyztquvw")

# Functions of one series.
UNARY: dict[str, Callable[[Series], Series]] = {
    **ELEMENTARY,
    "eta": special.eta,
    "euler_product": special.euler_product,
    "theta2": special.theta2,
    "theta3": special.theta3,
    "theta4": special.theta4,
    "psi": special.ramanujan_psi,
    "chi": special.ramanujan_chi,
    "ramanujan_phi": special.ramanujan_phi,
    "cubic_a": special.cubic_a,
    "cubic_b": special.cubic_b,
    "cubic_c": special.cubic_c,
    "revert": Series.revert,
    "order": O,
}
MODULAR = frozenset({"eta", "theta2", "theta3", "theta4"})

OTHER = frozenset(
    {"binomial", "floor", "ceiling", "abs", "min", "max", "hypergeom", "besseli", "besselj", "agm",
     "ramanujan_f"}
)  # fmt: skip

_SYNONYMS = {
    "ln": "log", "cosec": "csc", "cotan": "cot", "tg": "tan", "cosech": "csch",
    "asin": "arcsin", "atan": "arctan", "asinh": "arcsinh", "arsinh": "arcsinh",
    "atanh": "arctanh", "artanh": "arctanh", "productlog": "lambertw",
    "seriesreversion": "revert", "serreverse": "revert", "reversion": "revert",
    "inverseseries": "revert", "dedekindeta": "eta",
    "fib": "fibonacci", "lucasl": "lucas", "catalannumber": "catalan", "bellb": "bell",
    "partitionsp": "numbpart", "stirlings1": "stirling1", "stirlings2": "stirling2",
    "moebius": "mu", "mobius": "mu", "moebiusmu": "mu", "eulerphi": "phi", "totient": "phi",
    "numdiv": "tau", "ithprime": "prime", "ceil": "ceiling", "binom": "binomial",
    "hypergeometric": "hypergeom", "hypergeometricpfq": "hypergeom",
}  # fmt: skip

BINDERS = {
    "sum": "sum", "product": "product", "prod": "product",
    "integral": "integral", "int": "integral", "integrate": "integral",
    "intformal": "integral",
}  # fmt: skip
INFINITY = frozenset({"oo", "inf", "infinity", "infty", "Infinity", "Inf"})
CONNECTIVES = frozenset({"where", "with", "and", "for", "in", "to"})

_PLAIN = {*UNARY, *OTHER, *integer_functions.FUNCTIONS} - {"order"}


def builtin(word: str) -> str | None:
    """The one spelling of a built-in function. sigma_k and pFq keep their numbers."""
    if word in ("O", "Omega", "C"):
        return {"O": "order", "Omega": "bigomega", "C": "binomial"}[word]
    plain = word.lower().replace("_", "")
    if match := re.fullmatch(r"(?:hypergeometric)?(\d)f(\d)", plain):
        return f"{match[1]}F{match[2]}"
    if re.fullmatch(r"sigma\d{1,6}", plain):
        return plain
    plain = _SYNONYMS.get(plain, plain)
    return plain if plain in _PLAIN else None


def is_builtin(name: str) -> bool:
    """Whether this name, as it stands in a tree, is built in."""
    return name in _PLAIN or name == "order" or (name != "C" and builtin(name) == name)


def is_entry(word: str) -> bool:
    return re.fullmatch(r"A\d{6}", word) is not None


def unknown_name(word: str) -> str:
    """Why a word cannot be read."""
    if is_entry(word):
        return f"{word} refers to another OEIS entry; give its formula instead"
    if word in ("Pi", "pi", "PI", "e", "E", "gamma", "EulerGamma"):
        return f"the constant {word} is not rational"
    if word in ("i", "I"):
        return f"the imaginary unit {word} is not rational"
    return f"unknown name {word[:40]!r}"
