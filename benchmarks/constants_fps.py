"""Constants and several variables in fps."""

from with_fps import fps

from fps import cos, exp, log, multivariate, pi, sin, sqrt, x


def surd(n: int) -> list[int]:
    return cos(sqrt(3) * (exp(x) - 1)).egf_terms(n)


def plain(n: int) -> list[int]:
    return cos(2 * (exp(x) - 1)).egf_terms(n)


def five(n: int) -> list[int]:
    """Each exact coefficient is also rounded, so that the answers can be compared."""
    series = [
        sqrt(2 + x) * exp(1 + x),
        log(2 + x) * sin(1 + x),
        fps.arccos(x) / (pi + x),
        2**x * cos(sqrt(3) * x),
        exp(sqrt(2) * sin(x)),
    ]
    return [round(float(c) * 10**9) for f in series for c in f.coefficients(n)]


def delannoy(n: int) -> list[int]:
    return multivariate(lambda x, y: 1 / (1 - x - y - x * y)).diagonal().coefficients(n)


def franel(n: int) -> list[int]:
    f = multivariate(lambda x, y, z: 1 / (1 - x - y - z + 4 * x * y * z))
    return f.diagonal().coefficients(n)
