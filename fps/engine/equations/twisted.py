"""One coefficient of an equation whose leading part substitutes for a parameter.

In B(-b) = b*x, the next coefficient c and its image d under the substitution s both occur, in an
equation p c + q d + r = 0. That has one solution if p is 0 and s can be undone. If s s is s or the
identity, applying s gives a second equation for the same two.
"""

from fps.engine.arithmetic import Power
from fps.engine.equations.problem import Problem, State, to_the_end
from fps.engine.equations.tangent import is_twisted
from fps.engine.leaves import Known
from fps.engine.node import Node, walk
from fps.engine.substitution import Substitution
from fps.engine.termwise import Substitute
from fps.errors import FPSError
from fps.kernels.block import Block, add, monomial, unknown
from fps.kernels.param_poly import ParamPoly
from fps.kernels.ring import Scalar

_C, _D = "_twisted", "_image"


def step(problem: Problem, state: State) -> State | None:
    """One more term, where there is one unknown, one equation and one substitution."""
    if len(problem.residuals) > 1:
        return None
    (residual,), (terms,) = problem.residuals, state
    parts = [node for node in walk(residual) if node.unknowns]
    twists = [node for node in parts if is_twisted(node)]
    if not twists or any(type(t) is not Substitute or t.args != twists[0].args for t in twists):
        return None
    nested = any(is_twisted(node) for t in twists for node in walk(t.children[0]) if node.unknowns)
    # A symbolic leading coefficient in a divisor would pass for nonzero.
    divides = not terms and any(type(node) is Power and not node.natural for node in parts)
    if nested or divides or len(images := twists[0].args[0]) > 1:
        return None
    values = {problem.unknowns[0]: Known(_extended(terms, ParamPoly.parameter(_C)))}
    plain, both = Substitution(values), {**images, _C: ParamPoly.parameter(_D)}

    def twisted(node: Node) -> Node | None:
        if not is_twisted(node):
            return None
        return Substitute([plain(node.children[0])], both) if node in twists else Known(unknown(0))

    try:
        found = to_the_end(Substitution(values, twisted)(residual), terms.order + 1)
        value = _solved(found.lead, *next(iter(images.items()))) if found else None
    except FPSError:
        return None
    return None if value is None else (_extended(terms, value),)


def _extended(terms: Block, value: Scalar) -> Block:
    return add(add(terms.exact(), monomial(value, terms.order)), unknown(terms.order + 1))


def _solved(equation: Scalar, name: str, image: Scalar) -> Scalar | None:
    if not isinstance(equation, ParamPoly):
        return None
    top, letter = ParamPoly(equation.top), ParamPoly.parameter(name)
    p, q, r = top.derivative(_C), top.derivative(_D), top.substitute({_C: 0, _D: 0})
    if not q or {_C, _D} & (p.parameters() | q.parameters()):
        return None
    image = letter * 0 + image
    s = {name: image}
    if not p:
        above, below = (ParamPoly(part).by_powers(name) for part in (image.top, image.bottom))
        if max(len(above), len(below)) != 2:
            return None
        (b, a), (d, c) = ([*side, letter * 0][:2] for side in (above, below))
        return (-r / q).substitute({name: (d * letter - b) / (a - c * letter)}).simplest()
    sp, sq, sr = (part.substitute(s) for part in (p, q, r))
    if image.substitute(s) == letter:
        return ((q * sr - r * sp) / (p * sp - q * sq)).simplest()
    if image.substitute(s) == image:
        return ((q * sr / (sp + sq) - r) / p).simplest()
    return None
