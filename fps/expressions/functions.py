"""The table of built-in functions. `Builtin` explains the fields.

The parser, the compiler, the printer, the bounds on sums and the derivation of recurrences all read
this table, so a function of an index needs an entry here and nothing else.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from math import isqrt, prod
from operator import methodcaller
from typing import Any

from flint import acb, acb_series, fmpq, fmpz

from fps.basics.divisors import factors
from fps.basics.numbers import binomial, factorial, rational_power, whole_number
from fps.expressions import integer_functions as integers
from fps.expressions.builtin import Bounds, Builtin, LinearRecurrence

BUILTINS: dict[str, Builtin] = {}
# The name of the function that each word stands for. Capitals and underscores do not count.
WORDS: dict[str, str] = {}

# Iverson's brackets, which are 1 where they hold and 0 elsewhere.
CONDITIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip


def define(name: str, spellings: str | None = "", **facts: Any) -> None:
    """Enter a function. One with a recurrence and no `exact` takes its values from that.

    One with `least` is taken to be whole, unless it has a recurrence that divides.
    """
    if recurrence := facts.get("recurrence"):
        whole = recurrence.weights[0] in (1, -1)
        facts = {"least": (0,), "exact": recurrence.term, "whole": whole} | facts
    if "least" in facts:
        facts = {"arity": (len(facts["least"]),), "whole": True} | facts
    BUILTINS[name] = Builtin(name, spellings, **facts)
    if spellings is not None:
        words = [name, BUILTINS[name].text or name, *spellings.split()]
        WORDS.update({word.lower().replace("_", ""): name for word in words})


# Sequences.

_FIBONACCI_WEIGHTS = [1, -1, -1]
_AT_LEAST_N = Bounds(excess=0)

define(
    "pell",
    recurrence=LinearRecurrence([1, -2, -1], initial=[0, 1]),
    bounds=Bounds(excess=0),
    latex="P_{#1}",
    called="Pell numbers?",
)
define(
    "harmonic",
    "harmonicnumber",
    recurrence=LinearRecurrence([[0, 1], [1, -2], [-1, 1]], initial=[0, 1]),
    exact=integers.costly(fmpq.harmonic),
    bounds=Bounds(at_least=lambda n: min(n, 1), at_most=(0, 1)),
    latex="H_{#1}",
    called="harmonic numbers?",
)
define(
    "fibonacci",
    "fib",
    recurrence=LinearRecurrence(_FIBONACCI_WEIGHTS, initial=[0, 1]),
    least=(None,),
    exact=integers.fibonacci,
    bounds=Bounds(excess=-1),
    text="Fibonacci",
    latex="F_{#1}",
    called="Fibonacci numbers?|A000045",
    letters="F",
)
define(
    "lucas",
    "lucasl",
    recurrence=LinearRecurrence(_FIBONACCI_WEIGHTS, initial=[2, 1]),
    least=(None,),
    exact=lambda n: integers.fibonacci(n - 1) + integers.fibonacci(n + 1),
    bounds=_AT_LEAST_N,
    text="Lucas",
    latex="L_{#1}",
    called="Lucas numbers?",
    letters="L",
)
define(
    "factorial",
    least=(0,),
    exact=factorial,
    bounds=Bounds(excess=0, nonzero=True),
    ball=lambda z: (z + 1).gamma(),
)
define(
    "Gamma",
    least=(1,),
    exact=lambda n: factorial(n - 1),
    ball=methodcaller("gamma"),
    latex=r"\Gamma",
)
define(
    "doublefactorial",
    least=(-1,),
    exact=integers.double_factorial,
    bounds=Bounds(excess=0, nonzero=True),
)
define(
    "catalan",
    "catalannumber",
    least=(0,),
    exact=lambda n: binomial(fmpq(2 * n), n) / (n + 1),
    bounds=_AT_LEAST_N,
    text="Catalan",
    latex="C_{#1}",
    called="Catalan numbers?",
    letters="C",
)
define("bell", "bellb", least=(0,), exact=integers.costly(fmpz.bell_number), bounds=_AT_LEAST_N)
define(
    "numbpart",
    "partitionsp",
    least=(0,),
    exact=integers.costly(lambda n: fmpz(n).partitions_p()),
    bounds=_AT_LEAST_N,
)
define(
    "bernoulli",
    least=(0,),
    exact=integers.costly(fmpq.bernoulli),
    whole=False,
    text="Bernoulli",
    latex="B_{#1}",
    meaning="the Bernoulli number, which is -1/2 at 1",
)
define(
    "binomial",
    "binom",
    arity=(2,),
    exact=lambda n, k: binomial(n, whole_number(k, "the lower index of binomial")),
    latex=r"\binom{#1}{#2}",
)
define(
    "pochhammer",
    "risingfactorial",
    arity=(2,),
    exact=lambda a, k: binomial(a + k - 1, n := whole_number(k, "pochhammer", 0)) * factorial(n),
    latex=r"\left(#1\right)_{#2}",
    meaning="the rising factorial a (a + 1) ... (a + k - 1)",
)
define(
    "stirling1",
    "stirlings1",
    least=(0, 0),
    exact=integers.StirlingRows(first_kind=True),
    text="Stirling1",
    meaning="the signed Stirling number of the first kind",
)
define("stirling2", "stirlings2", least=(0, 0), exact=integers.StirlingRows(first_kind=False))

# Number theory.

_SIGN_OR_ZERO = Bounds(at_least=lambda _: -1, at_most=(1, 0))

define(
    "prime",
    "ithprime",
    least=(1,),
    exact=integers.prime,
    bounds=Bounds(excess=1),
    called="(?<=th )prime(?: number)?|A000040",
)
define("primepi", least=(None,), exact=integers.prime_count)
define("isprime", least=(None,), exact=lambda n: int(n > 1 and factors(n) == [(n, 1)]))
define(
    "divisorsigma",
    least=(None, 1),
    exact=integers.sigma,
    whole=False,
    text="DivisorSigma",
    latex=r"\sigma_{#1}(#2)",
    meaning="the sum of powers of divisors, with the power first",
)
define(
    "tau",
    "numdiv",
    least=(1,),
    exact=partial(integers.sigma, 0),
    bounds=Bounds(at_least=lambda _: 1, at_most=(0, 1)),
    text="numdiv",
    meaning="the number of divisors",
    called="number of divisors(?: of [a-z])?|A000005",
    letters="d",
)
define(
    "phi",
    "eulerphi totient",
    least=(1,),
    exact=integers.totient,
    bounds=Bounds(at_least=lambda n: max(isqrt(n // 2), 1), at_most=(0, 1)),
    latex=r"\varphi",
    meaning="Euler's totient of a number, and Ramanujan's theta function of a series",
    called="(?:Euler(?:'s)? )?(?:totient|phi) function|A000010",
)
define(
    "mu",
    "moebius mobius moebiusmu",
    least=(1,),
    exact=integers.moebius,
    bounds=_SIGN_OR_ZERO,
    latex=r"\mu",
    called="M(?:oe|ö|o)bius function|A008683",
)
define(
    "lambda",
    least=(1,),
    exact=lambda n: prod((-1) ** e for _, e in factors(n)),
    bounds=_SIGN_OR_ZERO,
    meaning="Liouville's function",
    called="Liouville(?:'s)? function|A008836",
)
define("omega", least=(1,), exact=lambda n: len(factors(n)))
define("bigomega", least=(1,), exact=lambda n: sum(e for _, e in factors(n)))
define("gpf", least=(1,), exact=lambda n: max((p for p, _ in factors(n)), default=1))
define("rad", least=(1,), exact=lambda n: prod(p for p, _ in factors(n)))
define("gcd", least=(None, None), exact=lambda a, b: fmpz(a).gcd(b), latex=r"\gcd")
define("lcm", least=(None, None), exact=lambda a, b: fmpz(a).lcm(b))

# Functions of rational numbers.

define("floor", exact=fmpq.floor, whole=True, latex=r"\left\lfloor #1 \right\rfloor")
define("ceiling", "ceil", exact=fmpq.ceil, whole=True, latex=r"\left\lceil #1 \right\rceil")
define("round", exact=lambda u: (u + fmpq(1, 2)).floor(), whole=True)
define("frac", "fract", exact=lambda u: u - u.floor())
define("abs", exact=abs, latex=r"\left|#1\right|")
define("min", arity=(2,), exact=min, latex=r"\min")
define("max", arity=(2,), exact=max, latex=r"\max")
define("numerator", "numer", exact=lambda u: u.p, whole=True)
define("denominator", "denom", exact=lambda u: u.q, whole=True)
define(
    "mod",
    None,
    arity=(2,),
    exact=lambda u, m: u - m * (u * rational_power(m, -1)).floor(),
    ball=lambda u, m: acb(u.unique_fmpz() % m.unique_fmpz()),
)
for _sign, _holds in CONDITIONS.items():
    define(
        _sign,
        None,
        arity=(2,),
        exact=_holds,
        whole=True,
        ball=lambda u, v, f=_holds: acb(int(f(u, v))),
    )

# Elementary and special functions of a series.

_of_series = partial(define, of_series=True)
_RAMANUJAN = "Ramanujan(?:'s)?(?: general| two-variable)? theta (?:function|constant)s?"
_DEDEKIND = r"Dedekind(?:'s)? (?:eta(?:\(q\))? )?function"

_of_series("sqrt", ball=methodcaller("sqrt"), ramified=True, latex=r"\sqrt{#1}")
for _name in ("exp", "sin", "cos"):
    _of_series(_name, ball=methodcaller(_name), latex=f"\\{_name}")
_of_series("log", "ln", ball=methodcaller("log"), latex=r"\log")
# FLINT's series of balls have no hyperbolic functions.
_of_series("sinh", ball=lambda z: (z.exp() - (-z).exp()) / 2, latex=r"\sinh")
_of_series("cosh", ball=lambda z: (z.exp() + (-z).exp()) / 2, latex=r"\cosh")
_of_series("arctan", "atan", ball=methodcaller("atan"), latex=r"\arctan")
_of_series("arcsin", "asin", latex=r"\arcsin")
_of_series("tan", "tg", ball=methodcaller("tan"), latex=r"\tan")
_of_series("cot", "cotan")
_of_series("csc", "cosec")
_of_series("csch", "cosech")
for _name in ("sec", "tanh", "sech", "coth", "erf"):
    _of_series(_name)
for _name in ("cos", "cot", "sec", "csc"):
    _of_series(f"arc{_name}", f"a{_name}")
for _name in ("sinh", "cosh", "tanh", "coth", "sech", "csch"):
    _of_series(f"arc{_name}", f"a{_name} ar{_name}")
_of_series(
    "lambertw",
    "productlog",
    ball=methodcaller("lambertw"),
    text="LambertW",
    called="Lambert(?:'s)? (?:W[- ])?function",
    letters="W",
)
_of_series("si", "sinintegral", text="Si")
_of_series("polylog", arity=(2,))
_of_series("agm", arity=(2,))
_of_series("bessel_i", arity=(2,), text="BesselI", meaning="the whole modified Bessel function")
_of_series("bessel_j", arity=(2,), text="BesselJ", meaning="the whole Bessel function")
for _name in "ke":
    _of_series(
        f"elliptic_{_name}",
        f"ell{_name} elliptic{_name}c",
        meaning="the complete elliptic integral, of the parameter k^2",
    )
_of_series(
    "catalan_series", text="CatalanSeries", meaning="the generating function of the Catalan numbers"
)
_of_series("order", None, text="O", latex="O", meaning="unknown terms")

# q-series.

_of_series(
    "euler_product",
    text="EulerProduct",
    meaning="(1 - q)(1 - q^2)..., eta without q^(1/24)",
    called=_DEDEKIND + r" without the q\^\(1/24\) factor",
)
_of_series(
    "eta",
    "dedekindeta",
    ramified=True,
    text="DedekindEta",
    meaning="Dedekind's function, with the factor q^(1/24)",
    called=_DEDEKIND,
)
for _name in ("theta2", "theta3", "theta4"):
    _of_series(
        _name, ramified=_name == "theta2", called="Jacobi(?:'s)? theta (?:function|constant)s?"
    )
for _name, _spellings, _arity, _meaning in (
    ("phi", "", (1,), "Ramanujan's theta function"),
    ("psi", "psi", (1,), "Ramanujan's theta function"),
    ("chi", "chi", (1,), "Ramanujan's function"),
    ("f", "", (1, 2), "Ramanujan's general theta function"),
):
    _of_series(
        f"ramanujan_{_name}",
        _spellings,
        arity=_arity,
        text=f"Ramanujan{_name.capitalize()}",
        meaning=_meaning,
        called=_RAMANUJAN,
        letters=_name,
    )
for _name in "abc":
    _of_series(
        f"cubic_{_name}",
        ramified=_name == "c",
        text=f"Cubic{_name.upper()}",
        meaning="a cubic AGM theta function",
        called="cubic AGM (?:theta )?functions?",
        letters=_name,
    )

# Words that the parser turns into other formulas.

define(
    "sigma",
    arity=(1, 2),
    called="sum of (?:the )?(?:[a-z]-?th powers of (?:the )?)?divisors(?: of [a-z])?|A000203",
)
define("revert", "seriesreversion serreverse reversion inverseseries", text="Series_Reversion")
define("hypergeom", "hypergeometric hypergeometricpfq", arity=(3,))
define("qpochhammer", arity=(1, 2, 3))

# Constants, and functions that only asymptotic laws have.

define("pi", None, arity=(0,), ball=acb.pi, text="Pi", latex=r"\pi", meaning="the number")
define(
    "unit",
    None,
    arity=(0,),
    ball=lambda: acb(0, 1),
    text="I",
    latex="i",
    meaning="the imaginary unit",
)
define("gamma", None, arity=(0,), ball=lambda: -acb(1).digamma(), latex=r"\gamma")
define("Re", None, ball=lambda z: acb(z.real))
define("zeta", None, ball=methodcaller("zeta"), latex=r"\zeta")
define("zeta'", None, ball=lambda z: acb_series([z, 1], 2).zeta()[1], latex=r"\zeta'")
