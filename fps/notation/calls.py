"""The built-in functions, applied to values."""

import re
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from fps import special
from fps.errors import DomainError
from fps.kernels.numbers import brief, factorial, rational_power
from fps.notation import integer_functions
from fps.notation.integer_functions import whole
from fps.notation.vocabulary import UNARY
from fps.series.core import Series, constant_of, node_of, to_series
from fps.series.functions import sqrt
from fps.series.making import x
from fps.settings import check_count

# An fmpq, a Series, or a list of these.
Value: TypeAlias = Any


class WrongArguments(Exception):
    pass


def simplest(value: Value) -> Value:
    """A series that is plainly a number, as that number."""
    if isinstance(value, Series) and type(constant := constant_of(node_of(value))) is fmpq:
        return constant
    return value


def _count(name: str, values: list[Value], *allowed: int) -> None:
    if len(values) not in allowed:
        wanted = " or ".join(map(str, allowed))
        raise WrongArguments(f"{name} takes {wanted} argument{'s' * (allowed != (1,))}")


def apply(name: str, values: list[Value]) -> Value:
    if name == "hypergeom" or re.fullmatch(r"\dF\d", name):
        return _hypergeometric(name, values)
    if any(isinstance(value, list) for value in values):
        raise WrongArguments(f"{name} takes no list")
    if name.startswith("theta") and len(values) == 2 and type(values[0]) is fmpq and not values[0]:
        values = values[1:]
    if name in ("phi", "catalan") and len(values) == 1 and isinstance(values[0], Series):
        u = values[0]
        return special.ramanujan_phi(u) if name == "phi" else (2 / (1 + sqrt(1 - 4 * x)))(u)
    if name in UNARY:
        _count(name, values, 1)
        if name == "sqrt" and type(values[0]) is fmpq:
            return rational_power(values[0], Fraction(1, 2))
        return simplest(UNARY[name](to_series(values[0])))
    if name.startswith("sigma"):
        _count(name, values, *((1, 2) if name == "sigma" else (1,)))
        name, values = "sigma", [fmpq(int(name[5:] or 1)), *values][-2:]
    if name in integer_functions.FUNCTIONS:
        _count(name, values, len(integer_functions.FUNCTIONS[name][0]))
        return integer_functions.apply(name, values)
    if name == "ramanujan_f":
        _count("f", values, 1, 2)
        return special.ramanujan_f(*values)
    _count(name, values, 1 if name == "abs" else 2)
    if name == "binomial":
        return _binomial(values[0], whole(values[1], "the lower index of binomial"))
    if name.startswith("bessel"):
        function = special.bessel_i if name == "besseli" else special.bessel_j
        return function(whole(values[0], "a Bessel series"), values[1])
    if name == "agm":
        return special.agm(*values)
    for value in values:
        if type(value) is not fmpq:
            raise DomainError(f"{name} needs a number, not {brief(value)}")
    return abs(values[0]) if name == "abs" else (min if name == "min" else max)(values)


def _binomial(top: Value, k: int) -> Value:
    if type(top) is fmpq:
        return integer_functions.binomial(top, k)
    check_count(k * 1000, "this binomial coefficient")
    result = fmpq(k >= 0) / factorial(max(k, 0))
    for i in range(k):
        result = (top - i) * result
    return result


def _hypergeometric(name: str, values: list[Value]) -> Series:
    shape = None if name == "hypergeom" else (int(name[0]), int(name[2]))
    if shape and len(values) == sum(shape) + 1 and not any(isinstance(v, list) for v in values):
        values = [values[: shape[0]], values[shape[0] : -1], values[-1]]
    _count(name, values, 3)
    upper, lower = (side if isinstance(side, list) else [side] for side in values[:2])
    if any(isinstance(value, list) for value in (*upper, *lower, values[2])):
        raise WrongArguments(f"{name} takes two lists and an argument")
    if shape not in (None, (len(upper), len(lower))):
        raise WrongArguments(
            f"{name} is given {len(upper)} upper and {len(lower)} lower parameters"
        )
    return special.hypergeometric(upper, lower, values[2])
