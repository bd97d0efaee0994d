"""The rational value of a formula."""

from collections.abc import Mapping
from math import prod

from flint import fmpq, fmpq_poly

from fps.basics.number_fields import Field
from fps.basics.numbers import binomial, factorial, rational_power, to_number, whole_number
from fps.expressions.tree import Call, Expression, Fold, Power, Product, Residue, Roots, Sum, Symbol
from fps.settings import check_count

Values = Mapping[Symbol, fmpq]


def value(e: Expression, at: Values) -> fmpq:
    """A DomainError where it is undefined."""
    match e:
        case fmpq():
            return e
        case Symbol():
            return at[e]
        case Sum(terms):
            return sum((value(term, at) for term in terms), fmpq())
        case Product(factors):
            if any(isinstance(f, Residue) and not value(f, at) for f in factors):
                return fmpq()
            return prod((value(factor, at) for factor in factors), start=fmpq(1))
        case Power(base, exponent):
            return rational_power(value(base, at), to_number(value(exponent, at)))
        case Residue(number, modulus, remainder):
            return fmpq(int(whole_number(value(number, at), "mod") % modulus == remainder))
        case Call("factorial", (n,)):
            return fmpq(factorial(whole_number(value(n, at), "a factorial", 0)))
        case Call("binomial", (n, k)):
            return binomial(value(n, at), whole_number(value(k, at), "binomial"))
        case Call("floor", (number,)):
            return fmpq(value(number, at).floor())
        case Fold(kind, index, first, last, body):
            low, high = (whole_number(value(limit, at), "a range") for limit in (first, last))
            check_count(100 * (high - low), "this sum or product, at 100 a term,")
            values = (value(body, {**at, index: fmpq(k)}) for k in range(low, high + 1))
            return sum(values, fmpq()) if kind == "Sum" else prod(values, start=fmpq(1))
    assert isinstance(e, Roots)
    field = Field(fmpq_poly(list(e.coefficients)))
    return field.trace(_in_field(e.body, e.index, field, at))


def _in_field(e: Expression, root: Symbol, field: Field, at: Values) -> fmpq_poly:
    match e:
        case Symbol() if e == root:
            return field.root
        case Sum(terms):
            return sum((_in_field(term, root, field, at) for term in terms), fmpq_poly())
        case Product(factors):
            return field.product(_in_field(factor, root, field, at) for factor in factors)
        case Power(base, exponent):
            return field.power(
                _in_field(base, root, field, at), whole_number(value(exponent, at), "a power")
            )
    return fmpq_poly([value(e, at)])
