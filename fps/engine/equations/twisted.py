"""One coefficient of an equation whose leading part substitutes for a parameter.

In B(-b) = b*x, the next coefficient c and its image d under the substitution s both occur, in an
equation p c + q d + r = 0. That has one solution if p is 0 and s can be undone. If s s is s or the
identity, applying s gives a second equation for the same two.
"""

from fps.engine.equations.linearisation import is_twisted
from fps.engine.equations.problem import Problem, State, extended, to_the_end
from fps.engine.node import Node, walk
from fps.engine.nodes.arithmetic import Power
from fps.engine.nodes.leaves import Known
from fps.engine.nodes.termwise import Substitute
from fps.engine.substitution import Substitution
from fps.errors import FPSError
from fps.kernels.block import unknown
from fps.rings.parameters import parameter
from fps.rings.parameters.solving import IMAGE, TWISTED, untwisted


def step(problem: Problem, state: State) -> State | None:
    """One more term, where there is one unknown, one equation and one substitution."""
    if len(problem.residuals) > 1:
        return None
    (residual,), (terms,) = problem.residuals, state
    parts = [node for node in walk(residual) if node.unknowns]
    twists = [node for node in parts if isinstance(node, Substitute) and is_twisted(node)]
    alike = sum(twist.values == twists[0].values for twist in twists)
    if not twists or sum(map(is_twisted, parts)) > alike:
        return None
    nested = any(is_twisted(node) for t in twists for node in walk(t.series) if node.unknowns)
    # A symbolic leading coefficient in a divisor would pass for nonzero.
    divides = not terms and any(type(node) is Power and not node.natural for node in parts)
    if nested or divides or len(images := twists[0].values) > 1:
        return None
    values = {problem.unknowns[0]: Known(extended(state, [parameter(TWISTED)])[0])}
    plain, both = Substitution(values), {**images, TWISTED: parameter(IMAGE)}

    def twisted(node: Node) -> Node | None:
        if not is_twisted(node):
            return None
        return Substitute(plain(node.children[0]), both) if node in twists else Known(unknown(0))

    try:
        error = to_the_end(Substitution(values, twisted)(residual), terms.order + 1)
        value = untwisted(error.lead, *next(iter(images.items()))) if error else None
    except FPSError:
        return None
    return None if value is None else extended(state, [value])
