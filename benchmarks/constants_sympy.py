"""Expressions with constants, by `sympy.series`."""

from sympy import Symbol, acos, cos, exp, log, pi, sin, sqrt

x = Symbol("x")


def five(n: int) -> list[int]:
    expressions = [
        sqrt(2 + x) * exp(1 + x),
        log(2 + x) * sin(1 + x),
        acos(x) / (pi + x),
        2**x * cos(sqrt(3) * x),
        exp(sqrt(2) * sin(x)),
    ]
    series = [f.series(x, 0, n).removeO().expand() for f in expressions]
    return [round(float(f.coeff(x, i)) * 10**9) for f in series for i in range(n)]
