"""The next coefficient of a singular equation, by undetermined coefficients.

The next few terms are given symbolic coefficients. Every coefficient of the residual that they
determine is a polynomial equation that any solution must satisfy. Ignoring some of these can only
add candidates, never lose one.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, takewhile
from typing import TypeAlias

from fps.engine.arithmetic import Power
from fps.engine.equations.problem import Problem, State, to_the_end
from fps.engine.equations.tangent import is_twisted
from fps.engine.leaves import Known
from fps.engine.node import Node, walk
from fps.engine.substitution import Substitution
from fps.errors import Cause, Divergent, DomainError, Obstacle, PrecisionError
from fps.kernels.block import add, from_coefficients
from fps.kernels.param_poly import ParamPoly
from fps.kernels.ring import Scalar

# For each unknown, its next coefficients.
Trial: TypeAlias = list[list[Scalar]]

_PREFIX = "_c"

# FLINT factors a polynomial as a dense one, so a huge degree would exhaust memory.
_HIGHEST_DEGREE = 500


class Opaque(Cause):
    """The equation cannot be evaluated at a symbolic coefficient."""


def candidates(problem: Problem, state: State) -> list[list[Scalar]] | None:
    """Every possible tuple of next coefficients, or None if they are not narrowed down."""
    m = state[0].order
    for depth in (1, 2, 3, 5, 8):
        trial = [
            [
                given[m + d] if m + d < len(given) else ParamPoly.parameter(f"{_PREFIX}{d}_{i}")
                for d in range(depth)
            ]
            for i, given in enumerate(problem.initial)
        ]
        found: list[list[Scalar]] = []
        for case in _explore(problem, state, trial, 0):
            values = [row[0] for row in case]
            if any(map(_open, values)):
                break
            if values not in found:
                found.append(values)
        else:
            return found
    return None


def _open(value: Scalar) -> list[str]:
    """The undetermined coefficients in a value, those of the latest terms first."""
    names = value.parameters() if isinstance(value, ParamPoly) else ()
    return sorted((name for name in names if name.startswith(_PREFIX)), reverse=True)


def _explore(problem: Problem, state: State, trial: Trial, level: int) -> Iterator[Trial]:
    m = state[0].order

    def at(rows: Trial) -> dict[Node, Node]:
        tails = (from_coefficients(row, len(row)).shift(m) for row in rows)
        return {u: Known(add(old.exact(), t)) for u, old, t in zip(problem.unknowns, state, tails)}

    # A symbol would pass through a substitution unchanged, which the coefficient need not.
    settled = Substitution(at([list(takewhile(lambda c: not _open(c), row)) for row in trial]))
    wide = Substitution(at(trial), lambda node: settled(node) if is_twisted(node) else None)
    nodes = [wide(residual) for residual in problem.residuals]
    conditions: list[Scalar] = []
    try:
        blocks = [to_the_end(node, m + len(trial[0])) for node in nodes]
    except PrecisionError:
        yield trial
    except Obstacle as obstacle:
        problem.doubt = problem.doubt or "a part of it is not defined at every first term"
        if not _open(obstacle.value):
            problem.doubt = str(obstacle)
        else:
            root = ParamPoly.parameter(f"{_PREFIX}!{level}") ** obstacle.degree
            conditions.append(obstacle.value - root if obstacle.degree else obstacle.value)
    except Divergent as error:
        problem.doubt = str(error)
        # A sum or product in the unknown mostly converges, if at all, at a constant term of 0 or 1.
        conditions += [row[0] * (row[0] - 1) for row in trial if m == 0 and _open(row[0])][:1]
        if not conditions and not all(old or any(row) for old, row in zip(state, trial)):
            yield trial  # It may converge once the unknown shows where it starts.
    except DomainError as error:
        if any(_open(value) for row in trial for value in row):
            raise Opaque(str(error)) from None
        problem.doubt = str(error)
    else:
        yield from _cases([value for b in blocks for _, value in b.terms()], trial)
    # Dividing by a symbolic leading coefficient supposed that it is not zero.
    for node in (node for root_node in nodes for node in walk(root_node)):
        if type(node) is Power and not node.natural and (cache := node.children[0].cache):
            if cache[0] and _open(cache[0].lead) and cache[0].lead not in conditions:
                conditions.append(cache[0].lead)
    for condition in conditions:
        for case in _cases([condition], trial, thorough=True):
            if case == trial or level > 12:
                raise Opaque("it is too involved at an unknown coefficient")
            yield from _explore(problem, state, case, level + 1)


def _cases(
    equations: Sequence[Scalar], trial: Trial, thorough: bool = False, resultants: int = 4
) -> Iterator[Trial]:
    """Narrow the trial down by equations, until its first coefficients are known."""
    equations = [ParamPoly(e.top) if isinstance(e, ParamPoly) else e for e in equations if e]
    if not all(map(_open, equations)):
        return
    if not thorough and not any(_open(row[0]) for row in trial):
        yield trial
        return
    for i, equation in enumerate(equations):
        if len(equation.top) > 1 and equation.top.total_degree() > _HIGHEST_DEGREE:
            raise Opaque(f"that takes an equation of degree over {_HIGHEST_DEGREE}")
        rest = [*equations[:i], *equations[i + 1 :]]
        factors = [ParamPoly(factor) for factor, _ in equation.top.factor()[1]]
        factors = [factor for factor in factors if _open(factor)]
        if len(factors) > 1:
            for factor in factors:
                yield from _cases([factor, *rest], trial, thorough, resultants)
            return
        names = _open(factors[0])
        for name in names:
            parts = factors[0].by_powers(name)
            if len(parts) == 2 and not _open(parts[1]):
                value = {name: -parts[0] / parts[1]}
                trial = [[_put(entry, value) for entry in row] for row in trial]
                yield from _cases([_put(e, value) for e in rest], trial, thorough, resultants)
                return
        if len(names) == 1:
            return  # An irreducible polynomial of higher degree has no rational root.
    for a, b in combinations(sorted(equations, key=lambda e: len(e.top))[:3], 2):
        shared = [name for name in _open(a) if name in _open(b)]
        if resultants and shared and len(a.top) * len(b.top) <= 400:
            a, b = a + b * 0, b + a * 0
            if eliminated := ParamPoly(a.top.resultant(b.top, shared[0])):
                yield from _cases([eliminated, *equations], trial, thorough, resultants - 1)
                return
    yield trial


def _put(value: Scalar, images: dict[str, ParamPoly]) -> Scalar:
    return value.substitute(images).simplest() if isinstance(value, ParamPoly) else value
