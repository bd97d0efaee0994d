"""What explicit formulas say of the growth: one for a(n), or one for the generating function."""

from collections.abc import Callable, Iterator

from flint import acb, arb

from fps.asymptotics import laplace, saddle_point, singularities, stirling
from fps.asymptotics.classes import Piece
from fps.asymptotics.components import AsymptoticComponent
from fps.asymptotics.display import Display
from fps.asymptotics.result import Asymptotics
from fps.asymptotics.term_balls import TermBalls
from fps.basics.budget import MILLION, NotApplicable, budget
from fps.engine import build
from fps.engine.evaluate import settle
from fps.engine.node import Node
from fps.engine.nodes.termwise import Borel
from fps.engine.relations import named_forms
from fps.engine.relations.attempts import optional
from fps.expressions.simplify import add, congruent, multiply, power
from fps.expressions.tree import ZERO, Expr, N, Pow

# The work allowed for each way to an exact constant. Without one, the constant is identified.
_WORK = MILLION // 2


class FormulaExpansion:
    """The formula for a(n) that gave a series, in each residue class to `depth` powers of 1/n."""

    def __init__(self, node: Node, depth: int) -> None:
        if (written := stirling.written_rule(node)) is None or not written.rule.solved:
            raise NotApplicable
        formula, self.depth = stirling.formula_of(written), depth
        self.classes = stirling.by_classes(lambda at: at(formula), depth, laplace.of_a_sum)
        # With a power such as n^n, the law reads better without n!.
        powers = (part for part in formula.walk() if isinstance(part, Pow))
        self.has_a_moving_power = any(u.base.free and u.exponent.free for u in powers)

    def value(self, n: int) -> arb:
        parts = self.classes[n % len(self.classes)].parts
        values = (stirling.value_of(h, n).exp() * stirling.value_of(s, n) for h, s in parts)
        return sum(values, acb()).real

    def pieces(self) -> list[Piece]:
        return stirling.pieces(self.classes, self.depth)

    def with_powers(self, count: int) -> Asymptotics:
        display, formulas = Display(), list[Expr]()
        for u in self.classes:
            head, series = stirling.Expansion(self.depth).largest(u)
            is_zero = not stirling.nonzero_parts(u)
            formulas.append(ZERO if is_zero else display.with_powers(head, series, count))
        if len(set(formulas)) == 1:
            formula = formulas[0]
        elif len(formulas) == 2 and formulas[1] == multiply(-1, formulas[0]):
            formula = multiply(power(-1, N), formulas[0])
        else:
            modulus = len(formulas)
            formula = add(*(multiply(congruent(N, modulus, r), f) for r, f in enumerate(formulas)))
        return Asymptotics(formula, display.constants, remark=display.remark)


def _by_a_name(node: Node, factorial: int) -> list[AsymptoticComponent]:
    """The first terms, times a power of n!, from an elementary formula for the series."""
    named = named_forms.elementary(node).node
    settle(named)
    found = optional(lambda: saddle_point.of_a_polynomial_exponent(named))
    found = found or singularities.components(named, TermBalls(named), 1, 1).shown
    return [each._replace(factorial=each.factorial + factorial) for each in found]


def exact_terms(
    node: Node, expansion: FormulaExpansion | None
) -> Iterator[list[AsymptoticComponent]]:
    """First terms from each method that gives exact constants, but no further terms."""
    methods: list[Callable[[], list[AsymptoticComponent]]] = [
        lambda: saddle_point.of_a_polynomial_exponent(node),
        lambda: _by_a_name(node, 0),
        lambda: _by_a_name(build.make(Borel, node), 1),
    ]
    if expansion and len(classes := expansion.classes) == 1:
        methods.insert(0, lambda: stirling.components(classes[0], 2))
    for method in methods:
        with budget(_WORK, essential=False):
            components = optional(method)
        yield components or []
