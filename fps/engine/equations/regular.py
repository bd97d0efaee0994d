"""A shortcut for the first terms of one plain equation: Newton's iteration on bare polynomials.

If F is analytic at the constant term and its derivative there is not 0, the implicit function
theorem leaves one solution. Anything else is left to the general solver, which also words the
errors. See Kung and Traub, "All algebraic functions can be computed fast" (1978).
"""

from flint import fmpq, fmpq_poly

from fps.basics import switch
from fps.basics.switch import threshold
from fps.engine.equations.problem import Problem, State, length, runs_away
from fps.engine.evaluate import expand
from fps.engine.node import Node, walk
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.errors import FPSError
from fps.kernels import newton, operations, powers
from fps.kernels.block import block
from fps.rings import RATIONALS
from fps.rings.ring import Poly

# Beyond this many terms the arithmetic outweighs the general solver's bookkeeping.
_SHORT = 256

# A larger graph or exponent, or a constant term that takes more rounds to settle, is left to the
# general solver.
_LARGEST_SIZE, _LARGEST_EXPONENT, _ROUNDS = 100, 64, 6


class _Irregular(FPSError):
    pass


class _Evaluator:
    """A graph's value at a polynomial, to at most `longest` terms."""

    def __init__(self, root: Node, longest: int) -> None:
        self.root = root
        self.steps: list[Node] = []
        self.fixed: dict[Node, Poly] = {}
        for node in walk(root, lambda node: bool(node.unknowns)):
            if not node.unknowns:
                terms = expand(node, longest)
                if node.valuation_bound < 0 or not node.whole:
                    raise _Irregular
                self.fixed[node] = terms.spread(0, 1)
            elif node.children:
                self.steps.append(node)

    def __call__(self, given: dict[Node, Poly], length: int) -> Poly:
        values: dict[Node, Poly] = self.fixed | given
        for node in self.steps:
            p = values[node.children[0]]
            if type(node) is Sum:
                p = sum((values[c] * w for c, w in zip(node.terms, node.weights)), fmpq_poly())
            elif type(node) is Product:
                p = RATIONALS.multiply(p, values[node.right], length)
            elif type(node) is Function and p[0] == int(node.name == "log"):
                p = operations.function(node.name, p, length)
            elif type(node) is Power and _is_analytic(node, p):
                p = powers.binary(p, node.exponent, length)
            else:
                raise _Irregular
            values[node] = p
        return values[self.root].truncate(length)


def _is_analytic(node: Power, base: Poly) -> bool:
    e = node.exponent
    regular = node.natural or (base[0] != 0 if type(e) is int else base[0] == 1)
    return regular and -_LARGEST_EXPONENT <= e <= _LARGEST_EXPONENT


def _applies(problem: Problem) -> bool:
    if len(problem.residuals) > 1 or problem.truncated or not switch.enabled():
        return False
    (residual,) = problem.residuals
    if residual.size > _LARGEST_SIZE or residual.unknowns != {*problem.unknowns}:
        return False
    # A part such as arctan(1/x) shows its constants only once it is settled.
    if any(node.symbolic for node in walk(residual)):
        return False
    varying = (node for node in walk(residual) if node.unknowns and node not in problem.unknowns)
    return all(type(node) in (Sum, Product, Power, Function) for node in varying)


def begin(problem: Problem, iterate: bool) -> State | None:
    """The constant term that is given, or on which iteration from 0 settles."""
    (unknown, *_), (given, *_) = problem.unknowns, problem.initial
    if not (iterate or given) or [*map(type, given)] not in ([], [fmpq]) or not _applies(problem):
        return None
    try:
        residual, p = _Evaluator(problem.residuals[0], 1), RATIONALS.build(given)
        for _ in range(1 if given else _ROUNDS):
            if not (move := residual({unknown: p}, 1)):
                derivative = _Evaluator(problem.pointwise.graphs[0], 1)
                if not derivative({unknown: p, problem.pointwise.directions[0]: fmpq_poly([1])}, 1):
                    return None
                problem.regular = True
                return (block(p, 0, 1, 1),)
            if runs_away(p := p - move):
                break
    except FPSError:
        pass
    return None


def follow(problem: Problem, state: State, target: int) -> State | None:
    if not problem.regular or target > threshold(_SHORT, 6):
        return None
    (unknown,), (direction,) = problem.unknowns, problem.pointwise.directions
    residual = _Evaluator(problem.residuals[0], target)
    derivative = _Evaluator(problem.pointwise.graphs[0], target)
    p, known, one = state[0].spread(0, 1), length(state), fmpq_poly([1])
    for n in newton.doublings(target):
        if n > known:
            error = residual({unknown: p}, n).right_shift(known)
            divisor = derivative({unknown: p, direction: one}, n - known)
            p, known = p - operations.divide(error, divisor, n - known).left_shift(known), n
    return None if residual({unknown: p}, known) else (block(p, 0, 1, known),)
