"""The names that a formula may use without defining them."""

import re

from fps.notation.citations import CITATION
from fps.series.functions import ELEMENTARY
from fps.series.inverses import INVERSES

# Letters that are taken for variables or parameters wherever they stand.
USUAL_LETTERS = frozenset("xyztquvw")

MODULAR = frozenset({"eta", "theta2", "theta3", "theta4"})

# Functions of one series.
OF_A_SERIES = frozenset(
    {*ELEMENTARY, *INVERSES, *MODULAR, "erf", "si", "elliptic_k", "elliptic_e",
     "euler_product", "ramanujan_phi", "psi", "chi", "cubic_a", "cubic_b",
     "cubic_c", "catalan_series", "order"}
)  # fmt: skip

_OF_ONE = """
revert floor ceiling abs factorial doublefactorial prime fibonacci lucas pell catalan bell bernoulli
numbpart tau phi mu lambda omega bigomega round isprime
numerator denominator primepi harmonic gpf rad
""".split()
_OF_TWO = """
binomial min max besseli besselj agm stirling1 stirling2 gcd lcm divisorsigma polylog
""".split()

# How many arguments each function takes.
ARITY: dict[str, tuple[int, ...]] = {
    **dict.fromkeys([*OF_A_SERIES, *_OF_ONE], (1,)),
    **dict.fromkeys(_OF_TWO, (2,)),
    "sigma": (1, 2),
    "ramanujan_f": (1, 2),
    "hypergeom": (3,),
    "qpochhammer": (1, 2, 3),
}

_SYNONYMS = {
    "ln": "log", "cosec": "csc", "cotan": "cot", "tg": "tan", "cosech": "csch",
    "asin": "arcsin", "atan": "arctan", "asinh": "arcsinh", "arsinh": "arcsinh",
    "atanh": "arctanh", "artanh": "arctanh", "productlog": "lambertw",
    "seriesreversion": "revert", "serreverse": "revert", "reversion": "revert",
    "inverseseries": "revert", "dedekindeta": "eta",
    "fib": "fibonacci", "lucasl": "lucas", "catalannumber": "catalan", "bellb": "bell",
    "partitionsp": "numbpart", "stirlings1": "stirling1", "stirlings2": "stirling2",
    "moebius": "mu", "mobius": "mu", "moebiusmu": "mu", "eulerphi": "phi", "totient": "phi",
    "harmonicnumber": "harmonic", "numer": "numerator", "denom": "denominator",
    "numdiv": "tau", "ithprime": "prime", "ceil": "ceiling", "binom": "binomial",
    "hypergeometric": "hypergeom", "hypergeometricpfq": "hypergeom",
    "sinintegral": "si", "ellk": "elliptic_k", "elle": "elliptic_e", "elliptickc": "elliptic_k",
    "ellipticec": "elliptic_e", **{name.replace("arc", "a"): name for name in INVERSES},
    **{name.replace("arc", "ar"): name for name in INVERSES if name[-1] == "h"},
    "ramanujanpsi": "psi", "ramanujanchi": "chi",
    **{name.replace("_", ""): name for name in ARITY if name != "order"},
}  # fmt: skip

# Capital Greek letters that name other functions than the small ones.
_BY_CASE = {"O": "order", "Omega": "bigomega", "OMEGA": None, "Lambda": None, "LAMBDA": None}

# What a name is taken for where the literature uses it for several things, and how it is written
# so as to leave no doubt.
READINGS = {
    "eta": ("Dedekind's function, with the factor q^(1/24)", "DedekindEta"),
    "tau": ("the number of divisors", "numdiv"),
    "lambda": ("Liouville's function", "lambda"),
    "phi": ("Euler's totient of a number, and Ramanujan's theta function of a series", "phi"),
    "ramanujan_phi": ("Ramanujan's theta function", "RamanujanPhi"),
    "psi": ("Ramanujan's theta function", "RamanujanPsi"),
    "chi": ("Ramanujan's function", "RamanujanChi"),
    "ramanujan_f": ("Ramanujan's general theta function", "RamanujanF"),
    "euler_product": ("(1 - q)(1 - q^2)..., eta without q^(1/24)", "EulerProduct"),
    "catalan_series": ("the generating function of the Catalan numbers", "CatalanSeries"),
    "stirling1": ("the signed Stirling number of the first kind", "Stirling1"),
    "bernoulli": ("the Bernoulli number, which is -1/2 at 1", "Bernoulli"),
    "besseli": ("the whole modified Bessel function", "BesselI"),
    "besselj": ("the whole Bessel function", "BesselJ"),
    "divisorsigma": ("the sum of powers of divisors, with the power first", "DivisorSigma"),
    "elliptic_k": ("the complete elliptic integral, of the parameter k^2", "elliptic_k"),
    "elliptic_e": ("the complete elliptic integral, of the parameter k^2", "elliptic_e"),
    "pi": ("the number", "Pi"),
    "unit": ("the imaginary unit", "I"),
    "order": ("unknown terms", "O"),
    **{f"cubic_{c}": ("a cubic AGM theta function", f"Cubic{c.upper()}") for c in "abc"},
}

CONSTANTS = {"Pi": "pi", "pi": "pi", "PI": "pi", "I": "unit", "e": "exp", "E": "exp"}

BINDERS = {
    "sum": "sum", "product": "product", "prod": "product",
    "integral": "integral", "int": "integral", "integrate": "integral",
    "intformal": "integral",
}  # fmt: skip
INFINITY = frozenset({"oo", "inf", "infinity", "infty", "Infinity", "Inf"})
CONNECTIVES = frozenset({"where", "with", "and", "for", "in", "to"})


def builtin(word: str) -> str | None:
    """The one spelling of a built-in function. sigma_k, I_k, Li_k and pFq keep their numbers."""
    if word in _BY_CASE:
        return _BY_CASE[word]
    if match := re.fullmatch(r"(?i:bessel_?)?([IJ])_(\d{1,4})", word):
        return f"bessel{match[1].lower()}{match[2]}"
    if match := re.fullmatch(r"Li_?(\d{1,3})", word):
        return f"polylog{match[1]}"
    plain = word.lower().replace("_", "")
    if match := re.fullmatch(r"(?:hypergeometric)?(\d)f(\d)", plain):
        return f"{match[1]}F{match[2]}"
    return plain if re.fullmatch(r"sigma(?:0|[1-9]\d{0,5})", plain) else _SYNONYMS.get(plain)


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
    return f"unknown name {word[:40]!r}"
