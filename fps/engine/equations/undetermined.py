"""The next coefficient of a singular equation, by undetermined coefficients.

The next few terms are given symbolic coefficients. Every coefficient of the residual that they
determine is a polynomial equation that any solution must satisfy. Ignoring some of these can only
add candidates, never lose one.
"""

from collections.abc import Iterator
from itertools import takewhile
from typing import cast

from fps.engine.equations.linearisation import is_twisted
from fps.engine.equations.problem import Problem, State, length, to_the_end
from fps.engine.node import Node, walk
from fps.engine.nodes.arithmetic import Power
from fps.engine.nodes.leaves import Known
from fps.engine.substitution import Substitution
from fps.errors import Divergent, DomainError, Obstacle, PrecisionError
from fps.kernels.block import add, from_coefficients
from fps.rings.parameters.solving import NotSymbolic, Trial, cases, open_names, undetermined
from fps.rings.ring import Scalar

# The numbers of symbolic terms that are tried in turn; more see further, but cost more to solve.
_DEPTHS = (1, 2, 3, 5, 8)

# A guard against splitting into cases without end.
_DEEPEST_SPLIT = 12


def candidates(problem: Problem, state: State) -> list[list[Scalar]] | None:
    """Every possible tuple of next coefficients, or None if they are not narrowed down."""
    m = length(state)
    for depth in _DEPTHS:
        trial = [
            [given[m + d] if m + d < len(given) else undetermined(f"{d}_{i}") for d in range(depth)]
            for i, given in enumerate(problem.initial)
        ]
        tuples: list[list[Scalar]] = []
        for case in _explore(problem, state, trial, 0):
            values = [row[0] for row in case]
            if any(map(open_names, values)):
                break
            if values not in tuples:
                tuples.append(values)
        else:
            return tuples
    return None


def _explore(problem: Problem, state: State, trial: Trial, level: int) -> Iterator[Trial]:
    m = length(state)

    def at(rows: Trial) -> dict[Node, Node]:
        tails = (from_coefficients(row, len(row)).shift(m) for row in rows)
        return {u: Known(add(old.exact(), t)) for u, old, t in zip(problem.unknowns, state, tails)}

    # A symbol would pass through a substitution unchanged, which the coefficient need not.
    settled = Substitution(at([list(takewhile(lambda c: not open_names(c), row)) for row in trial]))
    wide = Substitution(at(trial), lambda node: settled(node) if is_twisted(node) else None)
    nodes = [wide(residual) for residual in problem.residuals]
    conditions: list[Scalar] = []
    try:
        blocks = [to_the_end(node, m + len(trial[0])) for node in nodes]
    except PrecisionError:
        yield trial
    except Obstacle as obstacle:
        problem.doubt = problem.doubt or "a part of it is not defined at every first term"
        value = cast(Scalar, obstacle.value)
        if not open_names(value):
            problem.doubt = str(obstacle)
        else:
            root = undetermined(f"!{level}") ** obstacle.degree
            conditions.append(value - root if obstacle.degree else value)
    except Divergent as error:
        problem.doubt = str(error)
        # A sum or product in the unknown mostly converges, if at all, at a constant term of 0 or 1.
        conditions += [row[0] * (row[0] - 1) for row in trial if m == 0 and open_names(row[0])][:1]
        if not conditions and not all(old or any(row) for old, row in zip(state, trial)):
            yield trial  # It may converge once the unknown shows where it starts.
    except DomainError as error:
        if any(open_names(value) for row in trial for value in row):
            raise NotSymbolic(str(error)) from None
        problem.doubt = str(error)
    else:
        yield from cases([value for b in blocks for _, value in b.terms()], trial)
    # Dividing by a symbolic leading coefficient supposed that it is not zero.
    for node in (node for root_node in nodes for node in walk(root_node)):
        if type(node) is Power and not node.natural and (cache := node.base.cache):
            if cache[0] and open_names(cache[0].lead) and cache[0].lead not in conditions:
                conditions.append(cache[0].lead)
    for condition in conditions:
        for case in cases([condition], trial, thorough=True):
            if case == trial or level > _DEEPEST_SPLIT:
                raise NotSymbolic("it is too involved at an unknown coefficient")
            yield from _explore(problem, state, case, level + 1)
