"""Sums over the roots of a polynomial, which are rational."""

from math import prod

from flint import fmpq, fmpq_poly

from fps.basics.number_fields import Field
from fps.basics.numbers import whole_number
from fps.notation.meaning.values import Bindings, Context, simplest
from fps.notation.names.tree import (
    Add,
    Expression,
    Invert,
    Letter,
    Multiply,
    Negate,
    Power,
    RootSum,
)
from fps.settings import check_count


def total(context: Context, tree: RootSum, bindings: Bindings) -> fmpq:
    def value(part: Expression, field: Field | None) -> fmpq_poly:
        """Without a field, as a polynomial."""
        if tree.symbol not in part.needs:
            if isinstance(number := simplest(context.value(part, bindings)), fmpq):
                return fmpq_poly([number])
        match part:
            case Letter(symbol=tree.symbol):
                return field.root if field else fmpq_poly([0, 1])
            case Add():
                return sum((value(term, field) for term in part.terms), fmpq_poly())
            case Negate():
                return -value(part.operand, field)
            case Multiply():
                factors = [value(factor, field) for factor in part.factors]
                return field.product(factors) if field else prod(factors, start=fmpq_poly([1]))
            case Invert() if field:
                return field.inverse(value(part.operand, field))
            case Power() if tree.symbol not in part.exponent.needs:
                e = simplest(context.value(part.exponent, bindings))
                count, base = (
                    whole_number(e, "a root's power", None if field else 0),
                    value(part.base, field),
                )
                if field:
                    return field.power(base, count)
                check_count(1000 * count * len(base), "this polynomial, at 1,000 a degree,")
                return base**count
        raise context.source.error(
            part.at, "a sum over roots takes only arithmetic on rational numbers"
        )

    p = value(tree.polynomial, None)
    if len(p) < 2 or len(p.gcd(p.derivative())) > 1:
        raise context.source.error(
            tree.at, "this needs a polynomial with roots, none of them repeated"
        )
    field = Field(p)
    return field.trace(value(tree.body, field))
