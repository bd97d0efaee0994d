"""Choosing among an equation's solutions, and following the chosen one."""

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from fps.basics.exponents import Exponent, power_text
from fps.basics.numbers import brief
from fps.engine.equations import newton, regular, twisted, undetermined
from fps.engine.equations.problem import Contradiction, Problem, State, extended, length, runs_away
from fps.engine.evaluate import expand
from fps.errors import DomainError, FPSError, InternalDomainError, PrecisionError
from fps.kernels.block import Block, add, from_coefficients, monomial
from fps.rings.parameters.solving import NotSymbolic

# How many terms past a fork each branch is followed, to see whether it lives.
_LOOKAHEAD = 8

# Iteration first keeps this few terms, to find the constant term cheaply. It may take a round for
# each term kept, and so many spare ones.
_ROUGH, _SPARE_ROUNDS = 3, 4

# If the general step wins with fewer terms than this, the pointwise one still gets another try.
_EARLY = 16


class Ambiguous(InternalDomainError):
    """More than one solution begins with the terms at hand."""


def begin(problem: Problem, iterate: bool) -> State:
    """The first terms of the one solution that is meant."""
    if state := regular.begin(problem, iterate):
        return state
    given = max(map(len, problem.initial))
    if iterate and not given:
        for seed in (0, 1):
            if (state := _from_iteration(problem, seed)) is not None:
                return state
    known = min(map(len, problem.initial))
    state = tuple(from_coefficients(terms[:known], known) for terms in problem.initial)
    try:
        return follow(problem, state, given + _LOOKAHEAD)
    except (Ambiguous, NotSymbolic):
        raise
    except DomainError as error:
        if not isinstance(error, Contradiction) or problem.doubt:
            raise unable(problem, error) from None
        if given:
            raise DomainError(f"the initial terms contradict the equation: {error}") from None
        raise DomainError(
            f"the equation has no power series solution with rational coefficients: {error}"
        ) from None


def unable(problem: Problem, error: DomainError) -> DomainError:
    """The error for a search that failed without a proof."""
    cause = (problem.doubt if isinstance(error, Contradiction) else str(error)).rstrip(".")
    cure = "other first terms" if any(problem.initial) else "the first terms"
    return DomainError(
        f"fps could not solve the equation, though it may have a solution: {cause}. It may help "
        f"to give {cure} as initial, or to write the equation with the unknown alone on one side."
    )


def _from_iteration(problem: Problem, seed: int) -> State | None:
    """The solution with the constant term on which A -> phi(A) settles, if it does."""
    for precision in (_ROUGH, 2 * _LOOKAHEAD):
        current = [monomial(fmpq(seed)) for _ in problem.unknowns]
        settled: Exponent = 0
        try:
            for _ in range(precision + _SPARE_ROUNDS):
                at = problem.at(current)
                moves = [expand(at(r), precision).limit(precision) for r in problem.residuals]
                settled = min(move.start for move in moves)
                if settled >= (1 if precision == _ROUGH else precision):
                    break
                current = [add(old, -move).exact() for old, move in zip(current, moves)]
                if any(map(_strays, current)):
                    return None
            if settled <= 0:
                return None
            order = 1 if precision == _ROUGH else int(settled)
            return follow(problem, tuple(terms.limit(order) for terms in current), _LOOKAHEAD)
        except Ambiguous:
            if precision > _ROUGH:
                raise
        except FPSError:
            return None
    return None


def _strays(terms: Block) -> bool:
    """Whether an iterate is no power series, or its constant term is running away."""
    return terms.start < 0 or not terms.whole or runs_away(terms.cut(1).poly)


def follow(problem: Problem, state: State, target: int) -> State:
    """Extend a state to `target` terms, or as far as truncated inputs allow, and check it."""
    if longer := regular.follow(problem, state, target):
        return longer
    pointwise = True
    while (m := length(state)) < target:
        better, pointwise = _regular_step(problem, state, newton.next_goal(m, target), pointwise)
        if better is None:
            branches = _branches(problem, state, _LOOKAHEAD)
            if branches is None and problem.truncated:
                break
            better = _only(branches, m)
        state = better
    try:
        problem.check(state)
    except PrecisionError:
        if not problem.truncated:
            problem.doubt = "it divides by a series that shows no nonzero term"
            raise Contradiction(problem.doubt) from None
    return state


def _regular_step(
    problem: Problem, state: State, goal: int, pointwise: bool
) -> tuple[State | None, bool]:
    """A better state if the linearisation gives one, and whether to try pointwise again."""
    if m := length(state):
        linearise = partial(newton.NewtonStep, problem, state)
        better, pointwise = newton.best_step(linearise, goal, pointwise)
        if better:
            return better, pointwise or m < _EARLY
    return twisted.step(problem, state), True


def _branches(problem: Problem, state: State, depth: int) -> list[State] | None:
    """The ways to go on by one term, without those that die within `depth` more terms."""
    m = length(state)
    try:
        candidates = undetermined.candidates(problem, state)
    except NotSymbolic as error:
        raise NotSymbolic(
            f"cannot tell how the solution goes on at {power_text(m)}, since {error}. "
            "Give its first terms as initial."
        ) from None
    if candidates is None:
        return None
    states = [extended(state, values) for values in candidates]
    if len(states) < 2:
        return states
    return [branch for branch in states if _lives(problem, branch, depth)]


def _lives(problem: Problem, state: State, depth: int) -> bool:
    """Whether some solution may begin like this, going by the next `depth` terms."""
    end = max(length(state) + depth, *map(len, problem.initial))
    try:
        while (m := length(state)) < end:
            if (better := _regular_step(problem, state, end, True)[0]) is None:
                branches = _branches(problem, state, end - m - 1)
                if branches is None or len(branches) != 1:
                    return branches != []
                (better,) = branches
            state = better
        problem.check(state)
    except NotSymbolic:
        return True
    except PrecisionError:
        return problem.truncated
    except DomainError as error:
        if not isinstance(error, Contradiction):
            problem.doubt = str(error)
        return False
    return True


def _only(branches: list[State] | None, m: int) -> State:
    if branches is None:
        raise Ambiguous(
            f"as far as fps can see, the equation does not determine the coefficient of "
            f"{power_text(m)}, so it may have several solutions. Give the terms up to that one "
            "as initial."
        )
    if not branches:
        raise Contradiction(f"no coefficient of {power_text(m)} fits")
    if len(branches) > 1:
        shown = " or ".join(sorted(_listed(branch) for branch in branches))
        raise Ambiguous(f"the equation has several solutions. Choose one with initial = {shown}.")
    return branches[0]


def _listed(state: Sequence[Block]) -> str:
    rows = [
        "[" + ", ".join(brief(terms.coefficient(n)) for n in range(length(state))) + "]"
        for terms in state
    ]
    return rows[0] if len(rows) == 1 else f"[{', '.join(rows)}]"
