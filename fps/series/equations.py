"""Series defined by equations."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, overload

from fps.engine import build
from fps.engine.equations.nodes import Solution, System
from fps.engine.evaluate import settle
from fps.engine.nodes.leaves import Placeholder, open_unknowns, traced_in
from fps.errors import DomainError
from fps.series.core import Series, SeriesLike, node_of, to_scalar, to_series, wrap

Initial = Sequence[SeriesLike]
Initials = Initial | Sequence[Initial] | None
Sides = Callable[..., SeriesLike | Sequence[SeriesLike]]


@overload
def fixed_point(phi: Callable[[Series], SeriesLike], initial: Initial | None = None) -> Series: ...
@overload
def fixed_point(
    phi: Callable[..., Sequence[SeriesLike]], initial: Sequence[Initial] | None = None
) -> tuple[Series, ...]: ...
def fixed_point(phi: Sides, initial: Initials = None) -> Series | tuple[Series, ...]:
    """The power series A with A = phi(A), for a function `phi` of series.

    `initial` lists its first coefficients. Without it, A is the solution that iteration reaches
    from 0, else from 1. For a system, `phi` takes several series and returns a tuple, `initial`
    holds a list for each, and the result is a tuple.

    >>> fixed_point(lambda C: 1 + x * C**2).coefficients(6)
    [1, 1, 2, 5, 14, 42]
    """
    return _solved(phi, initial, iterate=True)


@overload
def solve(F: Callable[[Series], SeriesLike], initial: Initial | None = None) -> Series: ...
@overload
def solve(
    F: Callable[..., Sequence[SeriesLike]], initial: Sequence[Initial] | None = None
) -> tuple[Series, ...]: ...
def solve(F: Sides, initial: Initials = None) -> Series | tuple[Series, ...]:
    """The only power series A with F(A) = 0 whose coefficients begin with `initial`.

    `F` is a function of series. A system is given as it is to `fixed_point`.

    >>> solve(lambda A: A**2 - x**2 - x**3, initial=[0, -1])
    -x - x^2/2 + x^3/8 - x^4/16 + 5*x^5/128 - 7*x^6/256 + O(x^7)
    """
    return _solved(F, initial, iterate=False)


def _arity(function: Sides) -> int:
    """How many unknowns a function takes: its positional arguments that have no default."""
    if isinstance(function, Series):
        return 1
    if inspect.isfunction(function) and function.__code__.co_argcount == 1:
        return 1  # The usual case, without the cost of a signature.
    arguments = inspect.signature(function).parameters.values()
    if not arguments:
        raise TypeError("an equation's function must take the unknown as its argument")
    plain = [a for a in arguments if a.kind <= a.POSITIONAL_OR_KEYWORD and a.default is a.empty]
    return len(plain)


def _solved(function: Sides, initial: Any, iterate: bool) -> Series | tuple[Series, ...]:
    nested = initial is not None and any(isinstance(row, list | tuple) for row in initial)
    count = _arity(function) or (len(initial) if nested else 1)
    if initial is None:
        initial = [[]] * count
    elif not nested and count == 1:
        initial = [initial]
    elif len(initial) != count or not all(isinstance(row, list | tuple) for row in initial):
        raise DomainError(f"initial must hold one list for each of the {count} unknowns")
    several = False

    def sides(*unknowns: Series) -> Sequence[SeriesLike]:
        nonlocal several
        result: Any = function(*unknowns)
        if isinstance(result, bool):
            raise TypeError("return an expression, not a comparison: for L = R, solve L - R")
        several = isinstance(result, list | tuple)
        parts = result if several else [to_series(result, "an equation")]
        if len(parts) < count or (iterate and len(parts) > count):
            raise DomainError(
                f"{count} unknowns need {count} equations, but there are {len(parts)}"
            )
        return parts

    solutions = solve_system(sides, initial, iterate)
    return tuple(solutions) if several else solutions[0]


def solve_system(
    sides: Callable[..., Sequence[SeriesLike]], initial: Sequence[Initial], iterate: bool
) -> list[Series]:
    """One unknown for each list in `initial`. The sides are phi(A) if `iterate`, else F(A)."""
    unknowns = tuple(Placeholder() for _ in initial)
    given = traced_in(open_unknowns.get().union(unknowns), lambda: [*sides(*map(wrap, unknowns))])
    residuals = [node_of(side, "an equation") for side in given]
    if iterate:
        residuals[: len(unknowns)] = [build.add(u, r, -1) for u, r in zip(unknowns, residuals)]
    terms = tuple(tuple(map(to_scalar, row)) for row in initial)
    system = System(residuals, unknowns, terms, iterate)
    if not system.unknowns:
        settle(system)
    return [wrap(Solution(system, i)) for i in range(len(unknowns))]
