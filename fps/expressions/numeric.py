"""The value of a formula in balls, at the working precision."""

from collections.abc import Mapping
from functools import reduce
from operator import add, mul
from typing import Any

from flint import acb, acb_series, fmpq

from fps.expressions.tree import Call, Expression, Power, Product, Residue, Sum, Symbol

_CONSTANTS: dict[str, Any] = {
    "Pi": acb.pi,
    "I": lambda: acb(0, 1),
    "gamma": lambda: -acb(1).digamma(),
}

_FUNCTIONS: dict[str, Any] = {
    "factorial": lambda z: (z + 1).gamma(),
    "Gamma": acb.gamma,
    "arctan": acb.atan,
    "LambertW": acb.lambertw,
    "Re": lambda z: acb(z.real),
    "zeta'": lambda z: acb_series([z, 1], 2).zeta()[1],
    "sinh": lambda z: (z.exp() - (-z).exp()) / 2,
    "cosh": lambda z: (z.exp() + (-z).exp()) / 2,
}


def value(e: Expression, at: Mapping[Symbol, Any]) -> Any:
    """An `acb`, or an `acb_series` if a symbol stands for one."""
    match e:
        case fmpq():
            return acb(e)
        case Symbol(name):
            return at[e] if e in at else _CONSTANTS[name]()
        case Sum(terms):
            return reduce(add, [value(term, at) for term in terms])
        case Product(factors):
            return reduce(mul, [value(factor, at) for factor in factors])
        case Power(base, fmpq(q=1) as count):
            u = value(base, at) ** abs(int(count.p))
            return u if count > 0 else 1 / u
        case Power(base, exponent):
            return value(base, at) ** value(exponent, at)
        case Residue(number, modulus, remainder):
            return acb(int(value(number, at).unique_fmpz() % modulus == remainder))
    assert isinstance(e, Call)
    u = value(e.arguments[0], at)
    return _FUNCTIONS[e.name](u) if e.name in _FUNCTIONS else getattr(u, e.name)()
