"""Argument reduction, for a series whose first term is outside an operation's usual domain.

A function, root or composition of it becomes constants and a graph that stays in its domain, by an
addition theorem or an integral: exp(c + v) is e^c exp(v).
"""

from flint import fmpq

from fps.basics.budget import MILLION, attempt
from fps.basics.exponents import INF
from fps.basics.numbers import to_rational
from fps.engine import build
from fps.engine.branch_cuts import leaves_by_the_far_side
from fps.engine.derivatives import PARTNERS, outer_derivative
from fps.engine.node import Node, Quotient
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power
from fps.engine.nodes.leaves import UNITY, VARIABLE, Known
from fps.engine.nodes.termwise import Integral
from fps.engine.rational_form import rational_form
from fps.errors import DomainError
from fps.kernels.block import Block, block
from fps.operators.polynomials import over_the_field
from fps.rings import constants
from fps.rings.constants import numerics
from fps.rings.parameters.ring import own
from fps.rings.ring import Scalar

_QUOTIENTS = {"tan": ("sin", "cos"), "tanh": ("sinh", "cosh")}
_INVERSES = {"sec": "cos", "sech": "cosh"}


def _times(c: Scalar, node: Node) -> Node:
    return build.multiply(build.constant(c), node)


def _value(name: str, c: Scalar) -> Node:
    return build.constant(constants.function(name, c))


def _function(name: str, u: Node, head: Block) -> Node | None:
    """`head` holds the terms of u up to the constant. None if there is no such series."""
    if head.start < 0:
        if name not in ("arctan", "arctanh"):
            return None
        if not (sign := numerics.sign(own(head.lead))):
            raise DomainError(f"{name} at a pole needs a real leading coefficient")
        right_angle = build.constant(constants.PI * fmpq(sign, 2))
        rest = build.function(name, build.power(u, -1))
        if name == "arctanh":
            return build.add(rest, _times(constants.I, right_angle), -1)
        return build.add(right_angle, rest, -1)
    if not (c := head.coefficient(0)):
        return None
    v = build.add(u, build.constant(c), -1)
    if name == "exp":
        return build.multiply(_value(name, c), build.function(name, v))
    if name == "log":
        return build.add(_value(name, c), build.function(name, _times(1 / c, u)))
    if name in _QUOTIENTS:
        return build.divide(*(build.function(part, u) for part in _QUOTIENTS[name]))
    if name in _INVERSES:
        return build.power(build.function(_INVERSES[name], u), -1)
    if name in PARTNERS:
        even, odd = (build.function(part + name[3:], v) for part in ("cos", "sin"))
        first, second = build.multiply(_value(name, c), even), _value(PARTNERS[name], c)
        return build.add(first, build.multiply(second, odd), -1 if name == "cos" else 1)
    if name == "lambertw":
        # With w e^w = c, (w + t) e^(w + t) is c (1 + t/w) e^t.
        w = constants.function(name, c)
        if v.degree == 0:
            return build.constant(w)
        growth = build.multiply(
            build.add(UNITY, _times(1 / w, VARIABLE)), build.function("exp", VARIABLE)
        )
        inverse = build.revert(build.add(growth, UNITY, -1))
        return build.add(build.constant(w), build.compose(inverse, _times(1 / c, v)))
    if v.degree == 0:
        return _value(name, c)
    integrand = build.multiply(build.derivative(u), outer_derivative(Function(u, name)))
    return build.add(_value(name, c), build.make(Integral, integrand))


def _derived_quotient(node: Node) -> Quotient | None:
    """The quotient of a series that is rational only by its equation or its recurrence."""
    from fps.engine.relations.resultants import minimal_polynomial

    if node.unknowns or node.order != INF:
        return None
    p = attempt(MILLION, lambda: minimal_polynomial(node))
    return (
        (block(over_the_field(-p[0])), block(over_the_field(p[1]))) if p and len(p) == 2 else None
    )


def reduced(node: Node, head: Block) -> Node | None:
    match node:
        case Function(argument, name):
            graph = _function(name, argument, head)
            if graph is None or head.start or not leaves_by_the_far_side(name, argument, head):
                return graph
            if name != "log":
                raise DomainError(f"{name} of this series starts on its branch cut, and crosses it")
            return build.add(graph, build.constant(constants.PI * constants.I * 2), -1)
        case Power(base, e, method):
            unit = build.power(_times(1 / head.lead, base), e, method)
            lead = constants.power(head.lead, e)
            if e.denominator % 2 == 0 and leaves_by_the_far_side("log", base, head):
                lead *= constants.function("exp", constants.PI * constants.I * to_rational(-2 * e))
            return _times(lead, unit)
        case Compose(outer, inner) if form := rational_form(outer) or _derived_quotient(outer):
            return build.divide(*(build.compose(Known(part), inner) for part in form))
    return None
