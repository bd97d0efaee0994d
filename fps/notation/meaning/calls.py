"""The built-in functions, applied to values."""

from collections.abc import Callable
from functools import partial

from flint import fmpq

from fps import special
from fps.basics.numbers import binomial, brief, factorial, rational_power, to_rational, whole_number
from fps.errors import DomainError
from fps.notation.meaning import integer_functions
from fps.notation.meaning.values import Value, raised, simplest
from fps.notation.source import Source
from fps.series import numerical
from fps.series.core import Series, to_scalar, to_series
from fps.series.functions import ELEMENTARY, arcsin, sqrt
from fps.series.indexed import CONDITIONS
from fps.series.inspection import is_constant, parameters_of
from fps.series.inverses import INVERSES
from fps.series.making import O, x
from fps.settings import check_count

OF_A_SERIES: dict[str, Callable[[Series], Series]] = {
    **ELEMENTARY,
    **INVERSES,
    "erf": special.erf,
    "si": special.si,
    "elliptic_k": special.elliptic_k,
    "elliptic_e": special.elliptic_e,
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
    "catalan_series": lambda u: (2 / (1 + sqrt(1 - 4 * x)))(u),
    "order": O,
}


def apply(name: str, values: list[Value], source: Source) -> Value:
    if not values:
        return 2 * arcsin(1) if name == "pi" else sqrt(-1)
    first = values[0]
    if name in ("phi", "catalan") and isinstance(first, Series):
        name = "ramanujan_phi" if name == "phi" else "catalan_series"
    if name == "sqrt":
        return raised(first, fmpq(1, 2))
    if name == "polylog":
        return special.polylog(whole_number(first, "the order of a polylogarithm"), values[1])
    if name in OF_A_SERIES:
        return simplest(OF_A_SERIES[name](to_series(first)))
    if name in integer_functions.FUNCTIONS:
        return integer_functions.apply(name, *values)
    if name == "ramanujan_f":
        return special.ramanujan_f(*values)
    if name == "binomial":
        return _binomial(first, whole_number(values[1], "the lower index of binomial"), source)
    if name.startswith("bessel"):
        function = special.bessel_i if name == "besseli" else special.bessel_j
        return function(whole_number(first, "a Bessel series"), values[1])
    if name == "agm":
        return special.agm(*values)
    if name in CONDITIONS and not all(isinstance(value, fmpq) for value in values):
        return fmpq(int(CONDITIONS[name](_sign(simplest(to_series(first) - values[1]), name), 0)))
    numbers = [value for value in values if isinstance(value, fmpq)]
    if len(numbers) < len(values):
        culprit = next(value for value in values if isinstance(value, Series))
        raise DomainError(f"{name} needs a number, not {brief(culprit)}")
    if name in CONDITIONS:
        return fmpq(int(CONDITIONS[name](*numbers)))
    if name in ("numerator", "denominator"):
        return fmpq(numbers[0].p if name == "numerator" else numbers[0].q)
    if name == "mod":
        return numbers[0] - numbers[1] * (numbers[0] * rational_power(numbers[1], -1)).floor()
    return abs(numbers[0]) if name == "abs" else (min if name == "min" else max)(numbers)


def _sign(difference: Value, name: str) -> fmpq | int:
    """For comparing real constants, as in d < sqrt(n)."""
    if isinstance(difference, fmpq):
        return difference
    if is_constant(difference) and not parameters_of(difference):
        if (ball := numerical.ball(to_scalar(difference), 128)).imag.is_zero() and ball.real != 0:
            return 1 if ball.real > 0 else -1
    raise DomainError(f"{name} needs real numbers, but its sides differ by {brief(difference)}")


def on_numbers(name: str, source: Source) -> Callable[..., fmpq]:
    """`apply` for a function that takes and gives numbers. Its arguments may be ints."""
    if name in integer_functions.FUNCTIONS:
        return partial(integer_functions.apply, name)
    if name == "round":
        return lambda value: fmpq((value + fmpq(1, 2)).floor())
    if name in ("floor", "ceiling"):
        return lambda value: fmpq(fmpq(value).floor() if name == "floor" else fmpq(value).ceil())
    return lambda *values: to_rational(apply(name, list(map(fmpq, values)), source))


def _binomial(top: Value, k: int, source: Source) -> Value:
    if isinstance(top, fmpq):
        if (value := binomial(top, k)) and k < 0:
            source.note(
                "binomial(n, k) for k <= n < 0 is taken as binomial(n, n - k), as in Maple and "
                "Mathematica; Sage and SymPy have 0"
            )
        return value
    check_count(k * 1000, "this binomial coefficient")
    result: Value = fmpq(int(k >= 0)) / factorial(max(k, 0))
    for i in range(k):
        result = (top - i) * result
    return result
