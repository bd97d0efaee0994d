"""The classical triangles and numbers, each a line on top of Riordan arrays and series."""

from collections.abc import Callable
from fractions import Fraction
from typing import cast

from fps.basics.numbers import Number, to_count
from fps.combinatorics.riordan import Riordan
from fps.errors import DomainError
from fps.expressions.integer_functions import stirling
from fps.series.core import Series
from fps.series.functions import arctan, exp, log, sec, sech, sinh, tan, tanh
from fps.series.making import x

__all__ = ["array", "bernoulli", "central_factorial", "euler", "lah", "stirling1", "stirling2"]

# The g and f of each exponential Riordan array, made when asked for so that no terms are kept.
ARRAYS: dict[str, Callable[[], tuple[Series | int, Series]]] = {
    "tangent": lambda: (1, tan(x)),
    "secant": lambda: (sec(x), tan(x)),
    "arctangent": lambda: (1, arctan(x)),
    "pascal": lambda: (exp(x), x),
    "stirling1": lambda: (1, log(1 + x)),
    "stirling2": lambda: (1, exp(x) - 1),
    "lah": lambda: (1, x / (1 - x)),
    "central-factorial": lambda: (1, 2 * sinh(x / 2)),
}


def array(name: str) -> Riordan:
    """A triangle by name, as an exponential Riordan array.

    >>> array("stirling2").row(4)
    [0, 1, 7, 6, 1]
    """
    if name not in ARRAYS:
        raise DomainError(f"unknown triangle {name!r}; the names are {', '.join(ARRAYS)}")
    return Riordan(*ARRAYS[name](), exponential=True)


def stirling1(n: int, k: int) -> Number:
    """Stirling numbers of the first kind, with the sign (-1)^(n-k)."""
    return stirling(True, to_count(n, "n"), to_count(k, "k"))


def stirling2(n: int, k: int) -> Number:
    """Stirling numbers of the second kind."""
    return stirling(False, to_count(n, "n"), to_count(k, "k"))


def lah(n: int, k: int) -> Number:
    """Lah numbers, without a sign."""
    return cast(Number, array("lah")[n, k])


def central_factorial(n: int, k: int) -> Number:
    """Central factorial numbers of the second kind, which are fractions for odd n."""
    return cast(Number, array("central-factorial")[n, k])


def bernoulli(n: int) -> Number:
    """Bernoulli numbers, with B(1) = -1/2."""
    n = to_count(n, "n")
    if n < 2 or n % 2:
        return Fraction(-1, 2) if n == 1 else int(n == 0)
    return Fraction(n * tanh(x).egf_term(n - 1), 2**n * (2**n - 1))


def euler(n: int) -> Number:
    """Euler numbers: 1, 0, -1, 0, 5, ..."""
    return cast(Number, sech(x).egf_term(n))
