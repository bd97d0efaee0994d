"""Newton's method for equations in series: steps that solve the linearised equation.

Let P be the terms exact, and E = O(x^m) the rest. The tangent L, evaluated at P + O(x^m), holds for
every point between P and P + E, so F(P) + L(E) = 0 exactly. Whatever block arithmetic can deduce
about E from that is therefore true of every solution that begins with P.

Where L is multiplication by series, a step doubles the number of terms, as in Brent and Kung, "Fast
algorithms for manipulating formal power series" (1978). Any other L is solved half by half.
"""

from collections.abc import Callable, Sequence
from math import ceil

from flint import fmpq

from fps.basics.exponents import INF, Exponent
from fps.engine import build
from fps.engine.equations.problem import Contradiction, Problem, State, length, unbalanced
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes.leaves import Known
from fps.engine.substitution import Substitution
from fps.engine.valuation import first_terms
from fps.errors import Divergent, PrecisionError
from fps.kernels.block import ZERO, Block, add, monomial, multiply, unknown
from fps.kernels.powers import power

# If leading terms of L cancel, a second try follows this many later coefficients one by one.
_CANCELLATION_DEPTH = 3

# The first term of a row is sought among twice the terms known, and so many more.
_SEARCH_MARGIN = 64


class NewtonStep:
    """The linearised equation at one state. The first four methods say how it is evaluated."""

    def __init__(self, problem: Problem, state: State, pointwise: bool) -> None:
        linear = problem.pointwise if pointwise else problem.general
        self.problem, self.state, self.linear = problem, state, linear
        self.m = length(state)
        numbered = list(enumerate(zip(problem.unknowns, state)))
        wide = Substitution({u: self.stand_in(terms, i) for i, (u, terms) in numbered})
        for residual in problem.residuals:
            settle(wide(residual))
        self.graphs = [wide(graph) for graph in linear.graphs]
        self.probes = [wide(graph) for graph in linear.probes]
        centre = Substitution(
            {u: self.stand_in(terms.exact(), i) for i, (u, terms) in numbered},
            lambda node: wide(node) if linear.tangent.frozen(node) else None,
            wide,
        )
        self.residuals = [centre(residual) for residual in problem.residuals]

    def stand_in(self, terms: Block, number: int) -> Node:
        return Known(terms)

    def direction(self, terms: Block) -> Node:
        return Known(terms)

    def terms(self, node: Node, n: Exponent) -> Block:
        return expand(node, n).limit(n)

    def check_pivot(self, pivot: Block) -> None:
        """Refuse a pivot that cannot be divided by."""

    def image(self, change: Sequence[Block], any_multiple: bool = True) -> list[Node]:
        """L(change), one node for each equation: as far as that scales with the change, or all."""
        along = Substitution({d: self.direction(c) for d, c in zip(self.linear.directions, change)})
        return [along(graph) for graph in (self.probes if any_multiple else self.graphs)]

    def columns(self, k: int, rest: Block) -> list[list[Node]]:
        """L(x^k + rest in one unknown, rest in the others), by equation and then by unknown."""
        count, probe = len(self.state), add(monomial(fmpq(1), k), rest)
        images = [
            self.image([probe if j == i else rest for j in range(count)]) for i in range(count)
        ]
        return [list(row) for row in zip(*images)]

    def movers(self, k: int, depth: int) -> list[list[Node]]:
        """`columns` for x^k, up to where the later coefficients, whatever they are, take part.

        The next `depth` of those are followed one by one, which shows cancellations in L.
        """
        if not depth:
            return self.columns(k, unknown(k + 1))
        later = [self.columns(k + j, ZERO) for j in range(1, depth + 1)]
        rest = self.image([unknown(k + depth + 1)] * len(self.state))
        ends = [min(map(self.leading, ([node], *rows))) for node, *rows in zip(rest, *later)]
        return [
            [build.add(node, Known(unknown(end))) for node in row]
            for row, end in zip(self.columns(k, ZERO), ends)
        ]

    def leading(self, row: Sequence[Node]) -> Exponent:
        """Where the first nonzero term of a row is, or a bound for it."""
        return min(run(first_terms(node, 2 * self.m + _SEARCH_MARGIN)).start for node in row)

    def improved(self, change: Sequence[Block]) -> State:
        return tuple(add(old.exact(), new) for old, new in zip(self.state, change))


def next_goal(m: int, target: int) -> int:
    """The length that a step from m terms aims at, on the way to the target."""
    while target > max(2 * m, m + 2):
        target = target // 2 + 1
    return target


def best_step(
    linearise: Callable[[bool], NewtonStep], goal: int, pointwise: bool, strict: bool = False
) -> tuple[State | None, bool]:
    """A longer state if there is one, and False if it took the general step to get it.

    With `pointwise`, that step is tried first, and is enough if it goes more than half of the way.
    If `strict`, it is taken only where the equation is regular, and no error is passed over.
    """
    best = None
    try:
        if pointwise:
            step = linearise(True)
            best = pointwise_step(step, goal) if not strict or _is_regular(step) else None
            if best and 2 * (length(best) - step.m) > goal - step.m:
                return best, True
        other = general_step(linearise(False), goal)
        if other and (best is None or length(other) > length(best)):
            return other, False
    except (PrecisionError, Divergent):  # More terms may cure either.
        if strict:
            raise
    return best, True


def _is_regular(step: NewtonStep) -> bool:
    """Whether the leading terms of L alone determine the next coefficients."""
    rows = step.columns(step.m, ZERO)
    return _one_coefficient(step, rows, step.m, [ZERO] * len(rows))[0].order > step.m


def pointwise_step(step: NewtonStep, target: int) -> State | None:
    """Newton's step, where L is multiplication by a matrix of series."""
    width, state = target - step.m, step.state
    rows = step.columns(step.m, ZERO)
    starts = [step.leading(row) for row in rows]
    change = None
    # A determinant can start later than the entries suggest, and then needs more terms.
    for extra in (0, 4, step.m + 16) if len(state) > 1 else (0,):
        system = [
            [step.terms(node, n) for node in (*row, residual)]
            for row, residual, start in zip(rows, step.residuals, starts)
            if (n := start + width + extra) != INF
        ]
        change = _solve(system, step)
        if change is not None and min(terms.order for terms in change) >= width:
            break
    if change is None:
        return None
    order = min(width, *(ceil(terms.order) for terms in change))
    change = [terms.exact().limit(order).shift(step.m) for terms in change]
    return step.improved(change)


def general_step(step: NewtonStep, target: int) -> State | None:
    """For any L, one coefficient after another; each half is taken out of the rest at once."""
    return _by_halves(step, target, 0) or _by_halves(step, target, _CANCELLATION_DEPTH)


def _by_halves(step: NewtonStep, target: int, depth: int) -> State | None:
    def solve(low: int, high: int, residuals: list[Block]) -> list[Block]:
        if high - low == 1:
            return _one_coefficient(step, step.movers(low, depth), low, residuals)
        middle = (low + high) // 2
        first = solve(low, middle, residuals)
        if first[0].order < middle:
            return first
        exact = [terms.exact() for terms in first]
        ends = [min(r.order, high + shift + 2) for r, shift in zip(residuals, shifts)]
        moved = [
            add(r, step.terms(node, n))
            for r, node, n in zip(residuals, step.image(exact, any_multiple=False), ends)
        ]
        return [add(a, b) for a, b in zip(exact, solve(middle, high, moved))]

    leads = [step.leading(row) for row in step.movers(step.m, depth)]
    shifts = [0 if lead == INF else lead - step.m for lead in leads]
    ends = [target + shift + 2 for shift in shifts]
    change = solve(step.m, target, [step.terms(r, n) for r, n in zip(step.residuals, ends)])
    return step.improved(change) if change[0].order > step.m else None


def _one_coefficient(
    step: NewtonStep, rows: list[list[Node]], k: int, residuals: list[Block]
) -> list[Block]:
    system = []
    for row, residual in zip(rows, residuals):
        if (start := step.leading(row)) != INF:
            entries = [expand(node, start + 1).limit(start + 1) for node in row]
            # The later coefficients may add anything from where the entries end.
            system.append([*entries, residual.limit(min(entry.order for entry in entries))])
    change = _solve(system, step)
    if change is None:
        return [unknown(k)] * len(step.state)
    return [add(monomial(terms.coefficient(0), k), unknown(k + 1)) for terms in change]


def _solve(system: list[list[Block]], step: NewtonStep) -> list[Block] | None:
    """Power series e with the sum of row[i] e[i], plus row[-1], zero for each row of blocks.

    This is Gauss-Jordan elimination, on pivots of least valuation. The result is None unless every
    constant term is determined.
    """
    pivots: dict[int, list[Block]] = {}
    count = len(step.state)
    for row in system:
        if row[-1] and row[-1].start < min(entry.start for entry in row[:-1]):
            raise unbalanced(row[-1].start)
    while len(pivots) < count:
        choices = [(row[i].start, j, i) for j, row in enumerate(system) for i in range(count)
                   if i not in pivots and row[i]]  # fmt: skip
        if not choices:
            return None
        _, j, i = min(choices)
        row = system.pop(j)
        step.check_pivot(row[i])
        inverse = power(row[i], -1, INF)
        row = [ZERO if k == i else multiply(entry, inverse) for k, entry in enumerate(row)]

        def cleared(other: list[Block], i: int = i, row: list[Block] = row) -> list[Block]:
            return [
                ZERO if k == i else add(entry, -multiply(other[i], row[k]))
                for k, entry in enumerate(other)
            ]

        system = [cleared(other) for other in system]
        pivots = {k: cleared(other) for k, other in pivots.items()} | {i: row}
    change = [-pivots[i][-1] for i in range(count)]
    for terms in change:
        if terms and (terms.start < 0 or not terms.whole):
            raise Contradiction("the next term would not be a whole power of x beyond the last")
    return change if all(terms.order > 0 for terms in change) else None
