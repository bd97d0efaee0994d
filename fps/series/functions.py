"""The elementary functions. Their branches are principal."""

from fractions import Fraction

from fps.engine import build
from fps.series.core import Series, SeriesLike, checked_now, node_of, to_series


def _apply(name: str, f: SeriesLike) -> Series:
    return checked_now(build.function(name, node_of(f, f"the argument of {name}")))


def sqrt(f: SeriesLike) -> Series:
    """The square root of `f`, whose leading coefficient is the principal root of that of `f`.

    >>> fps.sqrt(1 - 4 * x).truncate(4)
    1 - 2*x - 2*x^2 - 4*x^3 + O(x^4)
    """
    return to_series(f, "the argument of sqrt").power(Fraction(1, 2))


def exp(f: SeriesLike) -> Series:
    """The exponential of `f`, which must have no pole.

    >>> fps.exp(fps.exp(x) - 1).egf_terms(7)  # the Bell numbers
    [1, 1, 2, 5, 15, 52, 203]
    """
    return _apply("exp", f)


def log(f: SeriesLike) -> Series:
    """The logarithm of `f`, which must have a nonzero constant term and no pole.

    >>> fps.log(1 + x).truncate(4)
    x - x^2/2 + x^3/3 + O(x^4)
    """
    return _apply("log", f)


def sin(f: SeriesLike) -> Series:
    """The sine of `f`.

    >>> fps.sin(x)
    x - x^3/6 + x^5/120 + O(x^7)
    """
    return _apply("sin", f)


def cos(f: SeriesLike) -> Series:
    """The cosine of `f`.

    >>> fps.cos(x)
    1 - x^2/2 + x^4/24 - x^6/720 + O(x^7)
    """
    return _apply("cos", f)


def tan(f: SeriesLike) -> Series:
    """The tangent of `f`.

    >>> fps.tan(x).egf_terms(8)  # the tangent numbers
    [0, 1, 0, 2, 0, 16, 0, 272]
    """
    return _apply("tan", f)


def sec(f: SeriesLike) -> Series:
    """The secant of `f`, 1/cos(f).

    >>> fps.sec(x).egf_terms(7)  # the secant numbers
    [1, 0, 1, 0, 5, 0, 61]
    """
    return _apply("sec", f)


def sinh(f: SeriesLike) -> Series:
    """The hyperbolic sine of `f`.

    >>> fps.sinh(x)
    x + x^3/6 + x^5/120 + O(x^7)
    """
    return _apply("sinh", f)


def cosh(f: SeriesLike) -> Series:
    """The hyperbolic cosine of `f`.

    >>> fps.cosh(x)
    1 + x^2/2 + x^4/24 + x^6/720 + O(x^7)
    """
    return _apply("cosh", f)


def tanh(f: SeriesLike) -> Series:
    """The hyperbolic tangent of `f`.

    >>> fps.tanh(x)
    x - x^3/3 + 2*x^5/15 + O(x^7)
    """
    return _apply("tanh", f)


def sech(f: SeriesLike) -> Series:
    """The hyperbolic secant of `f`, 1/cosh(f).

    >>> fps.sech(x).egf_terms(7)  # the Euler numbers
    [1, 0, -1, 0, 5, 0, -61]
    """
    return _apply("sech", f)


def arcsin(f: SeriesLike) -> Series:
    """The inverse sine of `f`.

    >>> fps.arcsin(x)
    x + x^3/6 + 3*x^5/40 + O(x^7)
    """
    return _apply("arcsin", f)


def arctan(f: SeriesLike) -> Series:
    """The inverse tangent of `f`.

    >>> fps.arctan(x)
    x - x^3/3 + x^5/5 + O(x^7)
    """
    return _apply("arctan", f)


def arcsinh(f: SeriesLike) -> Series:
    """The inverse hyperbolic sine of `f`.

    >>> fps.arcsinh(x)
    x - x^3/6 + 3*x^5/40 + O(x^7)
    """
    return _apply("arcsinh", f)


def arctanh(f: SeriesLike) -> Series:
    """The inverse hyperbolic tangent of `f`.

    >>> fps.arctanh(x)
    x + x^3/3 + x^5/5 + O(x^7)
    """
    return _apply("arctanh", f)


def lambertw(f: SeriesLike) -> Series:
    """Lambert's W of `f`: the series w with w exp(w) = f.

    >>> fps.lambertw(x).egf_terms(6)  # (-n)^(n-1)
    [0, 1, -2, 9, -64, 625]
    """
    return _apply("lambertw", f)


def csc(f: SeriesLike) -> Series:
    """The cosecant of `f`, 1/sin(f).

    >>> fps.csc(x).truncate(4)
    1/x + x/6 + 7*x^3/360 + O(x^4)
    """
    return 1 / sin(f)


def cot(f: SeriesLike) -> Series:
    """The cotangent of `f`, 1/tan(f).

    >>> fps.cot(x).truncate(4)
    1/x - x/3 - x^3/45 + O(x^4)
    """
    return 1 / tan(f)


def csch(f: SeriesLike) -> Series:
    """The hyperbolic cosecant of `f`, 1/sinh(f).

    >>> fps.csch(x).truncate(4)
    1/x - x/6 + 7*x^3/360 + O(x^4)
    """
    return 1 / sinh(f)


def coth(f: SeriesLike) -> Series:
    """The hyperbolic cotangent of `f`, 1/tanh(f).

    >>> fps.coth(x).truncate(4)
    1/x + x/3 - x^3/45 + O(x^4)
    """
    return 1 / tanh(f)


ELEMENTARY = {
    function.__name__: function
    for function in (
        exp, log, sqrt, sin, cos, tan, sec, csc, cot, sinh, cosh, tanh, sech, csch, coth,
        arcsin, arctan, arcsinh, arctanh, lambertw,
    )
}  # fmt: skip
