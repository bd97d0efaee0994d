"""The elementary functions. Their branches are principal."""

from fractions import Fraction

from fps.engine import build
from fps.series.core import Series, SeriesLike, checked_now, node_of, to_series


def _apply(name: str, f: SeriesLike) -> Series:
    return checked_now(build.function(name, node_of(f, f"the argument of {name}")))


def sqrt(f: SeriesLike) -> Series:
    """The square root whose leading coefficient is the principal root of that of f."""
    return to_series(f, "the argument of sqrt").power(Fraction(1, 2))


def exp(f: SeriesLike) -> Series:
    """e^f, for f without a pole."""
    return _apply("exp", f)


def log(f: SeriesLike) -> Series:
    """The logarithm, for f with a nonzero constant term and no pole."""
    return _apply("log", f)


def sin(f: SeriesLike) -> Series:
    """The sine."""
    return _apply("sin", f)


def cos(f: SeriesLike) -> Series:
    """The cosine."""
    return _apply("cos", f)


def tan(f: SeriesLike) -> Series:
    """The tangent."""
    return _apply("tan", f)


def sec(f: SeriesLike) -> Series:
    """The secant."""
    return _apply("sec", f)


def sinh(f: SeriesLike) -> Series:
    """The hyperbolic sine."""
    return _apply("sinh", f)


def cosh(f: SeriesLike) -> Series:
    """The hyperbolic cosine."""
    return _apply("cosh", f)


def tanh(f: SeriesLike) -> Series:
    """The hyperbolic tangent."""
    return _apply("tanh", f)


def sech(f: SeriesLike) -> Series:
    """The hyperbolic secant."""
    return _apply("sech", f)


def arcsin(f: SeriesLike) -> Series:
    """The inverse sine."""
    return _apply("arcsin", f)


def arctan(f: SeriesLike) -> Series:
    """The inverse tangent."""
    return _apply("arctan", f)


def arcsinh(f: SeriesLike) -> Series:
    """The inverse hyperbolic sine."""
    return _apply("arcsinh", f)


def arctanh(f: SeriesLike) -> Series:
    """The inverse hyperbolic tangent."""
    return _apply("arctanh", f)


def lambertw(f: SeriesLike) -> Series:
    """Lambert's W, the inverse of x e^x."""
    return _apply("lambertw", f)


def csc(f: SeriesLike) -> Series:
    """The cosecant, which has a pole."""
    return 1 / sin(f)


def cot(f: SeriesLike) -> Series:
    """The cotangent, which has a pole."""
    return 1 / tan(f)


def csch(f: SeriesLike) -> Series:
    """The hyperbolic cosecant, which has a pole."""
    return 1 / sinh(f)


def coth(f: SeriesLike) -> Series:
    """The hyperbolic cotangent, which has a pole."""
    return 1 / tanh(f)


ELEMENTARY = {
    function.__name__: function
    for function in (
        exp, log, sqrt, sin, cos, tan, sec, csc, cot, sinh, cosh, tanh, sech, csch, coth,
        arcsin, arctan, arcsinh, arctanh, lambertw,
    )
}  # fmt: skip
