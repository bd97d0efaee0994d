"""Rational functions of parameters as a coefficient ring. Operands may also be rational."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_poly

from fps.basics.exponents import Exponent
from fps.basics.forecast import Size
from fps.basics.numbers import Number, brief, factorial, rational_power, to_number
from fps.errors import DomainError, Obstacle
from fps.expressions.tree import Expr
from fps.rings.parameters.poly import ParamPoly, bits_of, check_degree, context, gcd
from fps.rings.rationals import QQ
from fps.rings.ring import Poly, RingOf, Scalar, StoredForm
from fps.settings import check_count

# The start of the name of a parameter that one operation brings in and takes out again.
BOUND = "_b"


def parameter(name: str) -> Scalar:
    return ParamPoly.parameter(name)


def own(value: Poly | Scalar) -> ParamPoly:
    return value if isinstance(value, ParamPoly) else ParamPoly.lift(value, context([]))


class ParameterField(RingOf[Poly, Scalar]):
    def build(self, coefficients: Sequence[Scalar]) -> Poly:
        numbers = [c for c in coefficients if isinstance(c, fmpq)]
        if len(numbers) == len(coefficients):
            return QQ.build(numbers)
        if len(coefficients) == 1:
            return own(coefficients[0])
        half = len(coefficients) // 2
        return self.build(coefficients[:half]) + self.build(coefficients[half:]).left_shift(half)

    def coefficients(self, p: Poly) -> list[Scalar]:
        return own(p).coeffs()

    def deflate(self, p: Poly) -> tuple[int, int, Poly]:
        if not (p := own(p)).parameters():
            return QQ.deflate(QQ.build([c for c in self.coefficients(p) if isinstance(c, fmpq)]))
        offset = int(p.top.term_content().degrees()[0])
        p = p.right_shift(offset) if offset else p
        if len(p) == 1:
            return offset, 0, p
        stride = int(p.top.deflation_index()[0][0])
        if stride > 1:
            p = ParamPoly(p.top.deflate(self._strides(p, stride)), p.bottom)
        return offset, stride, p

    def inflate(self, p: Poly, stride: int) -> Poly:
        check_count((len(p := own(p)) - 1) * stride)
        return ParamPoly(p.top.inflate(self._strides(p, stride)), p.bottom)

    def _strides(self, p: ParamPoly, stride: int) -> list[int]:
        return [stride] + [1] * (p.top.context().nvars() - 1)

    def size(self, p: Poly) -> Size:
        if isinstance(p, fmpq_poly):
            return QQ.size(p)
        return Size(len((p := own(p)).top) + len(p.bottom), bits_of(p.top))

    def height(self, p: Poly) -> int:
        if isinstance(p, fmpq_poly):
            return QQ.height(p)
        p = own(p)
        return (bits_of(p.top) + 64) * (len(p.top) // max(len(p), 1) + len(p.bottom))

    def multiply(self, p: Poly, q: Poly, length: int) -> Poly:
        if isinstance(p, fmpq_poly) and isinstance(q, fmpq_poly):
            return QQ.multiply(p, q, length)
        return p.mul_low(q, length) if isinstance(p, ParamPoly) else own(q).mul_low(p, length)

    def scalar_power(self, value: Scalar, exponent: Exponent) -> Scalar:
        if not (value := own(value)).parameters():
            return rational_power(value.top.leading_coefficient() if value else fmpq(), exponent)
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

    def times_factorials(self, p: Poly, start: int, step: int, power: int) -> Poly:
        weights = (fmpq(factorial(start + i * step)) ** power for i in range(len(p)))
        return self.build([c * weight for c, weight in zip(self.coefficients(p), weights)])

    def cancel(self, p: Poly, q: Poly) -> tuple[Poly, Poly]:
        a, b = own(p).paired(q)
        common = gcd(a.top, b.top)
        return ParamPoly(a.top / common, a.bottom), ParamPoly(b.top / common, b.bottom)

    def parameters(self, value: Poly | Scalar) -> frozenset[str]:
        return own(value).parameters()

    def substitute(self, p: Poly, values: Mapping[str, Scalar]) -> Poly:
        return own(p).substitute(values)

    def differentiate(self, p: Poly, name: str) -> Poly:
        return own(p).derivative(name)

    def average(self, p: Poly, name: str) -> Poly:
        if name not in (p := own(p)).parameters():
            return p
        if name in ParamPoly(p.bottom).parameters():
            raise DomainError(
                "an integrand in two letters must be a power series in them, with no pole or "
                "logarithm; this one is not"
            )
        return ParamPoly(p.top.integral(name), p.bottom).substitute({name: fmpq(1)})

    def by_powers(self, value: Scalar, name: str) -> list[Number | Scalar] | None:
        if name in ParamPoly((value := own(value)).bottom).parameters():
            return None
        if value.parameters() != {name}:
            return [part.simplest() for part in value.by_powers(name)] or [0]
        place = value.top.context().variable_to_index(name)
        check_count(count := int(value.top.degrees()[place]) + 1)
        parts: list[Number | Scalar] = [0] * count
        for exponents, c in zip(value.top.monoms(), value.top.coeffs()):
            parts[exponents[place]] = to_number(c)
        return parts

    def number(self, value: Scalar) -> Number | None:
        value = value.simplest() if isinstance(value, ParamPoly) else value
        return to_number(value) if isinstance(value, fmpq) else None

    def egf_values(
        self, p: Poly, first: int, stop: int, start: int, step: int
    ) -> list[Number | Scalar]:
        terms = enumerate(self.coefficients(p.truncate(stop))[first:], first)
        values = (c * factorial(start + i * step) for i, c in terms)
        return [to_number(c) if isinstance(c, fmpq) else c for c in values]

    def values(self, p: Poly, first: int, stop: int) -> list[Number | Scalar]:
        terms = self.coefficients(p.truncate(stop))[first:]
        return [value if (n := self.number(value)) is None else n for value in terms]

    def expression(self, value: Scalar) -> Expr:
        return own(value).expression()

    def is_negative(self, value: Scalar) -> bool:
        return _lowest(own(value)) < 0

    def store(self, value: Poly | Scalar) -> StoredForm:
        return "symbolic", list(own(value).top.context().names()[1:]), *listed(own(value))


def listed(value: ParamPoly) -> list[list[tuple[list[int], int]]]:
    """Its numerator and denominator, as pairs of exponents and an integer."""
    return [[(list(map(int, e)), int(c.p)) for e, c in p.terms()] for p in value.whole_parts()]


def _loaded(names: list[str], *parts: list[tuple[list[int], int]]) -> ParamPoly:
    return ParamPoly(*(context(names).from_dict({tuple(e): c for e, c in p}) for p in parts))


def _lowest(value: ParamPoly) -> fmpq:
    """The coefficient that matters most for small parameters."""
    return value.top.coeffs()[-1] / value.bottom.coeffs()[-1]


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
    return ParamPoly(*parts) * rational_power(_lowest(value), Fraction(1, degree))


ParamPoly.ring = ParameterField()

LOADERS: dict[str, Callable[..., object]] = {"symbolic": _loaded}
