"""The domains that need no series: rational numbers, balls, and polynomials modulo another."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from math import prod
from operator import add, mul
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly

from fps.basics.budget import spend
from fps.basics.number_fields import RootAlgebra
from fps.basics.numbers import brief, rational_power, to_number, whole_number
from fps.errors import DomainError
from fps.expressions.compiler import Bindings, Code, Domain
from fps.expressions.functions import BUILTINS
from fps.expressions.tree import Add, Apply, Call, Expr, Mul, NamedSequence, Pow, RootSum, Symbol
from fps.settings import check_count, check_number

# Units of work for one operation, apart from its arithmetic.
_OVERHEAD = 4
# The bits that one unit of work pays for. A sum of fractions takes a gcd, which is far dearer.
_BITS_ADDED, _BITS_MULTIPLIED, _BITS_REDUCED = 1000, 500, 20


def note_symmetry(binomial: Call) -> None:
    binomial.note(
        "binomial(n, k) for k <= n < 0 is taken as binomial(n, n - k), as in Maple and "
        "Mathematica; Sage and SymPy have 0"
    )


class RationalDomain(Domain):
    """Exact numbers, as `fmpq`. A subclass may have series too, which it combines in `join`."""

    def number(self, value: fmpq) -> Any:
        return value

    def join(self, series: Any, other: Any, product: bool) -> Any:
        raise NotImplementedError

    def simplest(self, value: Any) -> Any:
        """A series that is plainly a number, as that number."""
        return value

    def integer(self, expr: Expr, at: Bindings, what: str, least: int | None = None) -> int:
        return whole_number(self.simplest(self.value(expr, at)), what, least)

    def add(self, terms: Iterable[Any]) -> Any:
        return self.combine(terms, False)

    def multiply(self, factors: Iterable[Any]) -> Any:
        return self.combine(factors, True)

    def combine(self, values: Iterable[Any], product: bool) -> Any:
        """Numbers are taken together first, so that they cost a series one operation."""
        spend(_OVERHEAD)
        number, series = fmpq(int(product)), None
        for value in values:
            if type(value) is not fmpq:
                series = value if series is None else self.join(series, value, product)
                continue
            bits = number.height_bits() + value.height_bits()
            if product:
                check_number(bits)
                spend(1 + bits // _BITS_MULTIPLIED)
                number *= value
            else:
                spend(1 + bits // (_BITS_ADDED if number.q == 1 or value.q == 1 else _BITS_REDUCED))
                number += value
                check_number(number.height_bits())
        if series is None:
            return number
        return series if number == int(product) else self.join(series, number, product)

    def power(self, base: Any, exponent: Any) -> Any:
        spend(_OVERHEAD)
        return rational_power(base, to_number(exponent))

    def call(self, call: Call, arguments: list[Any]) -> Any:
        builtin = BUILTINS[call.name]
        if builtin.exact is None:
            raise DomainError(f"{call.name} has no rational value here")
        for value in arguments if builtin.least is None else ():
            if not isinstance(value, int | fmpq):
                raise DomainError(f"{call.name} needs a number, not {brief(value)}")
        value = builtin.at(*arguments)
        if call.name == "binomial" and arguments[1] < 0 and value:
            note_symmetry(call)
        return value

    def look_up(self, sequence: NamedSequence, *indices: Any) -> Any:
        if not isinstance(term := sequence.term(*indices), fmpq):
            raise DomainError("a term that is not a rational number cannot stand here")
        return term

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        if isinstance(expr, Apply) and isinstance(sequence := expr.function, NamedSequence):
            return lambda domain, at: domain.look_up(sequence, *[p(domain, at) for p in parts])
        return super().translate(expr, parts)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        if not isinstance(expr, RootSum):
            return super().evaluate(expr, at)
        # The sum of a polynomial over the roots is its trace in the algebra that they generate.
        p = _InARoot(self, expr.symbol, None).value(expr.polynomial, at)
        if len(p) < 2 or len(p.gcd(p.derivative())) > 1:
            raise self.refusal(expr, "this needs a polynomial with roots, none of them repeated")
        field = RootAlgebra(p)
        return field.trace(_InARoot(self, expr.symbol, field).value(expr.body, at))

    def refusal(self, expr: Expr, message: str) -> Exception:
        """The error for a part of a formula that has no value."""
        return DomainError(message)


class _InARoot(Domain):
    """Polynomials in a symbol, which with a `field` is a root of its modulus."""

    def __init__(self, outer: RationalDomain, root: Symbol, field: RootAlgebra | None) -> None:
        super().__init__()
        self.outer, self.root, self.field = outer, root, field

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        if expr == self.root:
            return lambda domain, at: domain.field.root if domain.field else fmpq_poly([0, 1])
        holds_root = self.root in expr.free
        if isinstance(expr, Add | Mul | Pow) and holds_root:
            if not isinstance(expr, Pow) or self.root not in expr.exponent.free:
                return super().translate(expr, parts)

        def constant(domain: _InARoot, at: Bindings) -> fmpq_poly:
            outer = domain.outer
            if holds_root or not isinstance(c := outer.simplest(outer.value(expr, at)), fmpq):
                message = "a sum over roots takes only arithmetic on rational numbers"
                raise outer.refusal(expr, message)
            return fmpq_poly([c])

        return constant

    def number(self, value: fmpq) -> fmpq_poly:
        return fmpq_poly([value])

    def add(self, terms: Iterable[fmpq_poly]) -> fmpq_poly:
        return sum(terms, fmpq_poly())

    def multiply(self, factors: Iterable[fmpq_poly]) -> fmpq_poly:
        return self.field.product(factors) if self.field else prod(factors, start=fmpq_poly([1]))

    def power(self, base: fmpq_poly, exponent: fmpq_poly) -> fmpq_poly:
        count = whole_number(exponent[0], "a root's power", None if self.field else 0)
        if self.field:
            return self.field.power(base, count)
        check_count(1000 * count * len(base), "this polynomial, at 1,000 a degree,")
        return base**count


class BallDomain(Domain):
    """Complex balls at FLINT's working precision. A symbol may also stand for an `acb_series`."""

    ball: Callable[[fmpq], Any] = acb

    def number(self, value: fmpq) -> Any:
        return type(self).ball(value)

    def add(self, terms: Iterable[Any]) -> Any:
        return reduce(add, [*terms] or [self.number(fmpq())])

    def multiply(self, factors: Iterable[Any]) -> Any:
        return reduce(mul, [*factors] or [self.number(fmpq(1))])

    def power(self, base: Any, exponent: Any) -> Any:
        """A whole power goes by multiplication, which also takes a base around 0."""
        if isinstance(exponent, acb | arb) and exponent.is_exact() and abs(exponent) < 2**64:
            if (count := exponent.unique_fmpz()) is not None:
                return base ** int(count) if count >= 0 else 1 / base ** int(-count)
        return base**exponent

    def call(self, call: Call, arguments: list[Any]) -> Any:
        if (ball := BUILTINS[call.name].ball) is None:
            raise DomainError(f"{call.name} has no value in balls")
        return ball(*arguments)
