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
    """The triangle called `name`, as an exponential `Riordan` array.

    The names are the command's: "tangent", "secant", "arctangent", "pascal", "stirling1",
    "stirling2", "lah" and "central-factorial".

    >>> array("stirling2").row(4)
    [0, 1, 7, 6, 1]
    """
    if name not in ARRAYS:
        raise DomainError(f"unknown triangle {name!r}; the names are {', '.join(ARRAYS)}")
    return Riordan(*ARRAYS[name](), exponential=True)


def stirling1(n: int, k: int) -> Number:
    """The Stirling number of the first kind, with the sign (-1)^(n-k).

    Its absolute value counts the permutations of `n` things with `k` cycles.

    >>> stirling1(4, 1), stirling1(4, 2)
    (-6, 11)
    """
    return stirling(True, to_count(n, "n"), to_count(k, "k"))


def stirling2(n: int, k: int) -> Number:
    """The Stirling number of the second kind: the partitions of `n` things into `k` blocks.

    >>> stirling2(4, 2)
    7
    """
    return stirling(False, to_count(n, "n"), to_count(k, "k"))


def lah(n: int, k: int) -> Number:
    """The Lah number, without a sign: the partitions of `n` things into `k` nonempty lists.

    >>> lah(4, 2)
    36
    """
    return cast(Number, array("lah")[n, k])


def central_factorial(n: int, k: int) -> Number:
    """The central factorial number of the second kind, n! [x^n] (2 sinh(x/2))^k/k!.

    It has no sign, and is 0 unless `n` and `k` have the same parity. For odd `n` it can be a
    fraction.

    >>> central_factorial(6, 4), central_factorial(3, 1)
    (5, Fraction(1, 4))
    """
    return cast(Number, array("central-factorial")[n, k])


def bernoulli(n: int) -> Number:
    """The Bernoulli number of index `n`: n! [x^n] x/(exp(x) - 1), so that B(1) = -1/2.

    >>> bernoulli(12)
    Fraction(-691, 2730)
    """
    n = to_count(n, "n")
    if n < 2 or n % 2:
        return Fraction(-1, 2) if n == 1 else int(n == 0)
    return Fraction(n * tanh(x).egf_term(n - 1), 2**n * (2**n - 1))


def euler(n: int) -> Number:
    """The Euler number of index `n`: n! [x^n] sech(x), so that E(2) = -1.

    >>> [euler(n) for n in range(7)]
    [1, 0, -1, 0, 5, 0, -61]
    """
    return cast(Number, sech(x).egf_term(n))
