"""The derivatives of the elementary functions, as graphs."""

from fractions import Fraction

from flint import fmpq

from fps.engine import build
from fps.engine.node import Node
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.leaves import UNITY

# The derivative of each is its partner, up to a sign.
PARTNERS = {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}


def outer_derivative(node: Function) -> Node:
    """F'(u), for the node F(u)."""
    name, u = node.name, node.argument
    if name == "exp":
        return node
    if name == "log":
        return build.power(u, -1)
    if name == "lambertw":
        return build.divide(
            build.function("exp", build.scale(node, fmpq(-1))), build.add(UNITY, node)
        )
    if name in ("tan", "tanh"):
        return build.add(UNITY, build.power(node, 2), 1 if name == "tan" else -1)
    sign = fmpq(-1 if name in ("cos", "sech") else 1)
    if name in PARTNERS:
        return build.scale(build.function(PARTNERS[name], u), sign)
    if name in ("sec", "sech"):
        tangent = build.function("tan" if name == "sec" else "tanh", u)
        return build.scale(build.multiply(node, tangent), sign)
    square = build.add(UNITY, build.power(u, 2), 1 if name in ("arctan", "arcsinh") else -1)
    return build.power(square, -1 if "tan" in name else Fraction(-1, 2))
