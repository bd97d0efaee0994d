"""Polynomials in x whose coefficients are rational functions of named parameters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import prod
from typing import ClassVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from fps.basics.budget import spend
from fps.basics.generic import horner
from fps.errors import DivisionByZero
from fps.expressions.printer import PreparedSum, text
from fps.expressions.simplify import add, multiply, power, quotient
from fps.expressions.tree import Add, Expr, Symbol
from fps.rings.ring import Operand, Ring
from fps.settings import check_count, check_size

# The start of the name of a generator that is a constant. It sorts before any parameter's.
CONSTANT = "!"

# A product of so few pairs of terms, and so few bits in all, is too small to be worth a check.
_FEW_PAIRS, _FEW_BITS = 10_000, 1_000_000


def context(names: Iterable[str]) -> fmpq_mpoly_ctx:
    """Generator 0 is x. Its name here cannot clash with a parameter's."""
    return fmpq_mpoly_ctx.get(("_", *sorted(names)), "lex")


def bits_of(p: fmpq_mpoly) -> int:
    """The height of an `fmpq_mpoly`, from a sample of at most seven of its terms."""
    count = len(p)
    return max((p.coefficient(i).height_bits() for i in range(0, count, count // 7 + 1)), default=0)


def product(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """p*q for `fmpq_mpoly`, within the limits."""
    spend(2 + len(p) * len(q) // 50)
    if len(p) * len(q) > _FEW_PAIRS or len(p) * len(q) * bits_of(p) > _FEW_BITS:
        box = prod(int(a + b + 1) for a, b in zip(p.degrees(), q.degrees()))
        check_size(min(box, len(p) * len(q)), bits_of(p) + bits_of(q) + 64)
    return p * q


def check_degree(p: fmpq_mpoly) -> None:
    """FLINT's gcds and factoring work on dense polynomials, however sparse the input."""
    check_count(100 * int(p.total_degree()), "a gcd in the parameters, at 100 for each degree,")


def gcd(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    if len(p) > 1 and len(q) > 1:
        check_degree(p)
        check_degree(q)
        spend(20 + 2 * (len(p) + len(q)))
    return p.gcd(q)


class ParamPoly:
    """top/bottom in lowest terms, where bottom is monic and free of x.

    It imitates `fmpq_poly`. One of degree 0 in x also serves as a coefficient.
    """

    __slots__ = ("bottom", "top")

    ring: ClassVar[Ring]
    # The subclass for contexts with constants, from when there are any.
    with_constants: ClassVar[type[ParamPoly] | None] = None

    def __new__(cls, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> ParamPoly:
        if cls.with_constants and "".join(top.context().names()[1:2]).startswith(CONSTANT):
            return object.__new__(cls.with_constants)
        return object.__new__(cls)

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        spend(12 + len(top) // 8)
        if bottom is None:
            bottom = top.context().constant(1)
        elif not bottom.is_one():
            if not bottom:
                raise DivisionByZero("division by zero")
            common = gcd(top, bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    @staticmethod
    def parameter(name: str) -> ParamPoly:
        return ParamPoly(context([name]).gen(1))

    @staticmethod
    def lift(value: Operand, ctx: fmpq_mpoly_ctx) -> ParamPoly:
        """A number, `fmpq_poly` or `ParamPoly` in a context that has its parameters."""
        if isinstance(value, ParamPoly):
            if value.top.context() is ctx:
                return value
            return ParamPoly(
                value.top.project_to_context(ctx), value.bottom.project_to_context(ctx)
            )
        if isinstance(value, fmpq_poly | fmpz_poly):
            value, rest = fmpq_poly(value), (0,) * (ctx.nvars() - 1)
            terms = {(i, *rest): c for i, c in enumerate(value.numer().coeffs()) if c}
            return ParamPoly(ctx.from_dict(terms) / value.denom())
        return ParamPoly(ctx.constant(value))

    def paired(self, other: Operand) -> tuple[ParamPoly, ParamPoly]:
        ctx = self.top.context()
        if isinstance(other, ParamPoly) and other.top.context() is not ctx:
            ctx = context({*ctx.names()[1:], *other.top.context().names()[1:]})
        return self.lift(self, ctx), self.lift(other, ctx)

    def parameters(self) -> frozenset[str]:
        """The names that really occur."""
        degrees = zip(self.top.context().names(), self.top.degrees(), self.bottom.degrees())
        return frozenset(name for name, a, b in list(degrees)[1:] if a > 0 or b > 0)

    def simplest(self) -> ParamPoly | fmpq:
        """A coefficient as an `fmpq` if it is a number."""
        if self.top.is_constant() and self.bottom.is_one():
            return self.top.leading_coefficient() if self.top else fmpq()
        return self

    def certify(self) -> None:
        """Refuse a coefficient that looks nonzero but may not be."""

    def __bool__(self) -> bool:
        return bool(self.top)

    def __len__(self) -> int:
        return int(self.top.degrees()[0]) + 1 if self.top else 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParamPoly | fmpq_poly | fmpq | fmpz | int):
            return NotImplemented
        a, b = self.paired(other)
        return bool(a.top == b.top and a.bottom == b.bottom)

    def __hash__(self) -> int:
        """FLINT's text leaves out the names that do not occur, so any context gives the same."""
        return hash((str(self.top), str(self.bottom)))

    def __neg__(self) -> ParamPoly:
        return ParamPoly(-self.top, self.bottom)

    def __add__(self, other: Operand) -> ParamPoly:
        a, b = self.paired(other)
        if a.bottom == b.bottom:
            return ParamPoly(a.top + b.top, a.bottom)
        common = gcd(a.bottom, b.bottom)
        left, right = b.bottom / common, a.bottom / common
        return ParamPoly(product(a.top, left) + product(b.top, right), product(a.bottom, left))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> ParamPoly:
        return self.__add__(-other)

    def __rsub__(self, other: Operand) -> ParamPoly:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> ParamPoly:
        a, b = self.paired(other)
        return ParamPoly(product(a.top, b.top), product(a.bottom, b.bottom))

    __rmul__ = __mul__

    def __truediv__(self, scalar: Operand) -> ParamPoly:
        a, b = self.paired(scalar)
        b.certify()
        return ParamPoly(product(a.top, b.bottom), product(a.bottom, b.top))

    def __rtruediv__(self, other: Operand) -> ParamPoly:
        a, b = self.paired(other)
        return b / a

    def __divmod__(self, other: Operand) -> tuple[ParamPoly, ParamPoly]:
        """Long division in x."""
        rest, divisor = self.paired(other)
        quotient, lead = rest * 0, divisor.leading_coefficient()
        while (gap := len(rest) - len(divisor)) >= 0:
            step = ParamPoly(rest._x(gap)) * (rest.leading_coefficient() / lead)
            quotient, rest = quotient + step, rest - step * divisor
        return quotient, rest

    def __floordiv__(self, other: Operand) -> ParamPoly:
        a, b = self.paired(other)
        quotient, rest = divmod(a.top, b.top)
        return divmod(a, b)[0] if rest else ParamPoly(product(quotient, b.bottom), a.bottom)

    def __rfloordiv__(self, other: Operand) -> ParamPoly:
        a, b = self.paired(other)
        return b // a

    def __pow__(self, exponent: int) -> ParamPoly:
        if exponent < 0:
            return (1 / self) ** -exponent
        for p in (self.top, self.bottom):
            count = len(p)
            box = prod(int(d) * exponent + 1 for d in p.degrees()) if count > 1 else 1
            growth = bits_of(p) - 1 + (count - 1).bit_length()
            check_size(min(box, (exponent + 1) ** min(count - 1, 64)), max(growth, 0) * exponent)
        return ParamPoly(self.top**exponent, self.bottom**exponent)

    def _x(self, exponent: int) -> fmpq_mpoly:
        return self.top.context().gen(0) ** exponent

    def __getitem__(self, i: int) -> ParamPoly | fmpq:
        return ParamPoly((self.top % self._x(i + 1)) // self._x(i), self.bottom).simplest()

    def __call__(self, point: Operand) -> Operand:
        """Its value where x is a rational number, or a polynomial with rational coefficients."""
        ctx = self.top.context()
        if isinstance(point, fmpq_poly | fmpz_poly):
            image = self.lift(point, ctx).top
            return ParamPoly(self.top.compose(image, *ctx.gens()[1:]), self.bottom)
        return ParamPoly(self.top.subs({"_": fmpq(point)}), self.bottom).simplest()

    def degree(self) -> int:
        return len(self) - 1

    def coeffs(self) -> list[Operand]:
        return [c.simplest() for c in self.by_powers()]

    def leading_coefficient(self) -> Operand:
        return self[max(len(self) - 1, 0)]

    def factors(self) -> list[tuple[ParamPoly, int]]:
        """The irreducible factors that hold x, with their exponents. Atoms count as parameters."""
        check_degree(self.top)
        spend(50 + 10 * len(self.top))
        return [(ParamPoly(p), int(e)) for p, e in self.top.factor()[1] if p.degrees()[0]]

    def integer_roots(self) -> list[int]:
        """The integers at which it is 0 whatever the parameters are."""
        spend(10 + 2 * len(self.top))
        parts: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
        for exponents, c in zip(self.top.monoms(), self.top.coeffs()):
            parts[exponents[1:]][exponents[0]] = c
        common = reduce(fmpq_poly.gcd, parts.values(), fmpq_poly())
        return [int(root) for root, _ in common.numer().roots()]

    def truncate(self, length: int) -> ParamPoly:
        return self if len(self) <= length else ParamPoly(self.top % self._x(length), self.bottom)

    def mul_low(self, other: Operand, length: int) -> ParamPoly:
        a, b = self.truncate(length).paired(other.truncate(length))
        return ParamPoly(product(a.top, b.top) % a._x(length), product(a.bottom, b.bottom))

    def left_shift(self, count: int) -> ParamPoly:
        return ParamPoly(self.top * self._x(count), self.bottom)

    def right_shift(self, count: int) -> ParamPoly:
        return ParamPoly(self.top // self._x(count), self.bottom)

    def derivative(self, name: str = "_") -> ParamPoly:
        """With respect to x, or to a parameter."""
        if name not in self.top.context().names():
            return self * 0
        top, slope = self.top.derivative(name), self.bottom.derivative(name)
        if not slope:
            return ParamPoly(top, self.bottom)
        top = product(top, self.bottom) - product(self.top, slope)
        return ParamPoly(top, product(self.bottom, self.bottom))

    def integral(self) -> ParamPoly:
        return ParamPoly(self.top.integral(0), self.bottom)

    def by_powers(self, name: str = "_") -> list[ParamPoly]:
        """The coefficients of the powers of x, or of a parameter that `bottom` lacks."""
        ctx = self.top.context()
        if name not in ctx.names():
            return [self]
        index = ctx.variable_to_index(name)

        def split(p: fmpq_mpoly, count: int) -> list[fmpq_mpoly]:
            if count == 1 or not p:
                return [p] * count
            high, low = divmod(p, ctx.gen(index) ** (count // 2))
            return split(low, count // 2) + split(high, count - count // 2)

        count = int(self.top.degrees()[index]) + 1 if self.top else 0
        check_count(count)
        return [ParamPoly(p, self.bottom) for p in split(self.top, count)]

    def substitute(self, values: Mapping[str, Operand]) -> ParamPoly:
        """Put coefficients in place of parameters, all at once."""
        names = [name for name in values if name in self.parameters()]
        return _evaluate(self.top, names, values) / _evaluate(self.bottom, names, values)

    def expression(self) -> Expr:
        """A coefficient, with integers above and below the line."""
        return quotient(*map(_expression, self.whole_parts()))

    def __str__(self) -> str:
        return text(self.expression())

    def __repr__(self) -> str:
        return f"({self.top})/({self.bottom})"

    def whole_parts(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        scale = reduce(fmpz.lcm, (c.q for c in (*self.top.coeffs(), *self.bottom.coeffs())))
        return self.top * scale, self.bottom * scale


def primitive_parts(values: Sequence[Operand]) -> list[ParamPoly]:
    """Polynomials in the same proportion, with integer coefficients and no common factor."""
    names = (v.top.context().names()[1:] for v in values if isinstance(v, ParamPoly))
    ctx = context({name for each in names for name in each})
    lifted, scale = [ParamPoly.lift(value, ctx) for value in values], ctx.constant(1)
    for value in lifted:
        scale *= value.bottom / gcd(scale, value.bottom)
    tops = [product(value.top, scale / value.bottom) for value in lifted]
    common = reduce(gcd, tops) or scale
    tops = [top / common for top in tops]
    numbers = [c for top in tops for c in top.coeffs()] or [fmpq(1)]
    content = fmpq(
        reduce(fmpz.gcd, (c.p for c in numbers)), reduce(fmpz.lcm, (c.q for c in numbers))
    )
    return [ParamPoly(top / abs(content)) for top in tops]


def _evaluate(p: fmpq_mpoly, names: list[str], values: Mapping[str, Operand]) -> ParamPoly:
    if not names:
        return ParamPoly(p)
    parts = [_evaluate(part.top, names[1:], values) for part in ParamPoly(p).by_powers(names[0])]
    return horner(parts, values[names[0]], ParamPoly(p * 0))


def _expression(p: fmpq_mpoly) -> Expr:
    def terms() -> list[Expr]:
        letters = [*map(Symbol, p.context().names())]
        return [multiply(c, *map(power, letters, exponents)) for exponents, c in p.terms()]

    if len(p) > 1:
        return PreparedSum((), str(p), lambda: Add(tuple(terms())))
    return add(*terms())
