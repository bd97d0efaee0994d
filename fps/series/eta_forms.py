"""A series as an eta quotient: a power of x times powers of Dedekind's function at powers of x."""

from flint import fmpq

from fps.basics.budget import require
from fps.basics.numbers import to_number, to_rational
from fps.engine.evaluate import run
from fps.engine.relations import euler_exponents
from fps.engine.relations.attempts import optional
from fps.engine.valuation import GLANCE, first_terms
from fps.expressions.simplify import call, multiply, power
from fps.expressions.tree import Expr, X
from fps.series.core import Series, node_of
from fps.series.making import pentagonal, x

# A guess is made from at most so many terms, which shows periods up to a quarter of that.
_GUESSED_FROM = 300


def eta_quotient(f: Series) -> tuple[Expr, Series, bool]:
    """Its formula, its series, and whether the form of f shows that it is f, or only the terms."""
    node = node_of(f)
    require(not node.symbolic and (head := run(first_terms(node, GLANCE))))
    e = optional(lambda: euler_exponents.derived(node))
    powers = euler_exponents.eta_powers(e or euler_exponents.guessed(node, _GUESSED_FROM))
    require(powers)
    series, lead = to_number(to_rational(head.lead)) * x**head.start, to_rational(head.lead)
    for d, r in powers.items():
        series *= pentagonal()(x**d) ** to_number(r)
    rest = to_rational(head.start) - sum((d * r / 24 for d, r in powers.items()), fmpq())
    etas = (power(call("eta", power(X, d)), r) for d, r in powers.items())
    return multiply(lead, power(X, rest), *etas), series, e is not None
