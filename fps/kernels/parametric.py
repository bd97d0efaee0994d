"""Rational functions of parameters as a coefficient ring, and the choice between the rings."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from fps.errors import DomainError, Obstacle
from fps.kernels import newton, taylor
from fps.kernels.growth import staged
from fps.kernels.numbers import brief, rational_power
from fps.kernels.param_poly import ParamPoly, bits_of, check_degree
from fps.kernels.rationals import QQ
from fps.kernels.ring import Poly, Ring, Scalar
from fps.settings import check_count


class RationalFunctions:
    """See `Ring` for the meaning of each method. Operands may also be plain `fmpq_poly`."""

    def build(self, coefficients: Sequence[Scalar]) -> Poly:
        if not any(isinstance(c, ParamPoly) for c in coefficients):
            return QQ.build(coefficients)
        if len(coefficients) == 1:
            return coefficients[0]
        half = len(coefficients) // 2
        return self.build(coefficients[:half]) + self.build(coefficients[half:]).left_shift(half)

    def coefficients(self, p: Poly) -> list[Scalar]:
        return [c.simplest() for c in p.by_powers()] if isinstance(p, ParamPoly) else p.coeffs()

    def deflate(self, p: Poly) -> tuple[int, int, Poly]:
        if not p.parameters():
            return QQ.deflate(QQ.build(self.coefficients(p)))
        offset = int(p.top.term_content().degrees()[0])
        p = p.right_shift(offset) if offset else p
        if len(p) == 1:
            return offset, 0, p
        stride = int(p.top.deflation_index()[0][0])
        if stride > 1:
            p = ParamPoly(p.top.deflate(self._strides(p, stride)), p.bottom)
        return offset, stride, p

    def inflate(self, p: Poly, stride: int) -> Poly:
        check_count((len(p) - 1) * stride)
        return ParamPoly(p.top.inflate(self._strides(p, stride)), p.bottom)

    def _strides(self, p: ParamPoly, stride: int) -> list[int]:
        return [stride] + [1] * (p.top.context().nvars() - 1)

    def height(self, p: Poly) -> int:
        if not isinstance(p, ParamPoly):
            return QQ.height(p)
        return (bits_of(p.top) + 64) * (len(p.top) // max(len(p), 1) + len(p.bottom))

    def multiply(self, p: Poly, q: Poly, length: int) -> Poly:
        if isinstance(p, ParamPoly):
            return p.mul_low(q, length)
        return q.mul_low(p, length) if isinstance(q, ParamPoly) else QQ.multiply(p, q, length)

    def inverse(self, p: Poly, length: int) -> Poly:
        return staged(self, lambda n: newton.inverse(self, p, n), self.height(p), length)

    def function(self, name: str, p: Poly, length: int) -> Poly:
        def run(n: int) -> Poly:
            if name in ("exp", "log", "lambertw"):
                return getattr(newton, name)(self, p, n)
            start, step = taylor.shape(name)
            outer = QQ.inflate(taylor.coefficients(name, n // step + 1), step)
            return self.compose(outer.left_shift(start), p, n)

        return staged(self, run, self.height(p), length)

    def compose(self, p: Poly, q: Poly, length: int) -> Poly:
        return newton.compose(self, p, q, length)

    def revert(self, p: Poly, length: int) -> Poly:
        return staged(self, lambda n: newton.revert(self, p, n), self.height(p), length)

    def scalar_power(self, value: Scalar, exponent: Any) -> Scalar:
        value = value.simplest()
        if isinstance(value, fmpq):
            return rational_power(value, exponent)
        degree = exponent.denominator
        if degree > 1:
            try:
                value = _root(value, degree)
            except DomainError:
                raise Obstacle(
                    f"({brief(value)})^(1/{degree}) is not a rational function of the parameters",
                    value,
                    degree,
                ) from None
        return value**exponent.numerator


def _root(value: ParamPoly, degree: int) -> ParamPoly:
    """The root that is positive for small positive parameters: sqrt((1 - t)^2) is 1 - t."""
    parts = []
    for p in (value.top, value.bottom):
        if len(p) > 1:
            check_degree(p)
        root = p.context().constant(1)
        for factor, multiplicity in p.factor_squarefree()[1]:
            if multiplicity % degree:
                raise DomainError("not a perfect power")
            root *= (factor / factor.coeffs()[-1]) ** (multiplicity // degree)
        parts.append(root)
    lowest = value.top.coeffs()[-1] / value.bottom.coeffs()[-1]
    return ParamPoly(*parts) * rational_power(lowest, Fraction(1, degree))


PARAMETRIC = RationalFunctions()


def ring_of(*values: Poly | Scalar) -> Ring:
    """The smallest ring that holds all these polynomials or coefficients."""
    for value in values:
        if type(value) is ParamPoly:
            return PARAMETRIC
    return QQ


def scalar_power(value: Scalar, exponent: Any) -> Scalar:
    return ring_of(value).scalar_power(value, exponent)
