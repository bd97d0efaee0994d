"""Functions of c q(x), where c^2 and q are rational, with rational arithmetic alone.

t = tan(c q/2)/c is rational, since the integral of t'/(1 + c^2 t^2) is q/2.
"""

from flint import fmpq, fmpq_poly

from fps.basics import switch
from fps.rings.parameters.poly import ParamPoly
from fps.rings.rationals import QQ
from fps.rings.ring import Poly


def _tangent(half: fmpq_poly, square: fmpq, length: int) -> fmpq_poly:
    if length <= 2:
        return half.truncate(length)
    t = _tangent(half, square, (length + 1) // 2)
    slope = 1 + square * QQ.multiply(t, t, length)
    error = QQ.divide(t.derivative(), slope, length - 1).integral() - half.truncate(length)
    return t - QQ.multiply(error, slope, length)


def function(name: str, p: ParamPoly, length: int) -> Poly | None:
    if name not in ("exp", "cos", "sin", "tan", "cosh", "sinh", "tanh") or not switch.enabled():
        return None
    if len(monomials := {exponents[1:] for exponents in p.top.monoms()}) != 1:
        return None
    c = ParamPoly(p.top.context().from_dict({(0, *map(int, monomials.pop())): 1}), p.bottom)
    if not isinstance(square := (c * c).simplest(), fmpq):
        return None
    terms = [fmpq()] * len(p)
    for exponents, value in p.top.terms():
        terms[exponents[0]] = value
    square *= 1 if name in ("cos", "sin", "tan") else -1
    t = _tangent(QQ.build(terms) / 2, square, length)
    scaled = square * QQ.multiply(t, t, length)
    if name.startswith("tan"):
        return c * QQ.divide(2 * t, 1 - scaled, length)
    inverse = QQ.inverse(1 + scaled, length)
    if name.startswith("cos"):
        return 2 * inverse - 1
    odd = c * QQ.multiply(2 * t, inverse, length)
    return odd + (2 * inverse - 1) if name == "exp" else odd
