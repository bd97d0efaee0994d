"""The derivatives of the elementary functions, as graphs."""

from fractions import Fraction

from flint import fmpq

from fps.engine import build
from fps.engine.node import Node
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.leaves import UNITY

_PARTNER = {
    "sin": "cos",
    "cos": "sin",
    "sinh": "cosh",
    "cosh": "sinh",
    "sec": "tan",
    "sech": "tanh",
}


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
    if name in _PARTNER:
        result = build.function(_PARTNER[name], u)
        if name.startswith("sec"):
            result = build.multiply(node, result)
        return build.scale(result, fmpq(-1 if name in ("cos", "sech") else 1))
    square = build.add(UNITY, build.power(u, 2), 1 if name in ("arctan", "arcsinh") else -1)
    return build.power(square, -1 if "tan" in name else Fraction(-1, 2))
