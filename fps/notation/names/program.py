"""A whole text, once its names are resolved: a formula, with its definitions and equations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from fps.basics.record import Record
from fps.expressions.tree import (
    Call,
    Definition,
    Expr,
    NamedFunction,
    Parameter,
    Symbol,
    Unknown,
    Variable,
)


class CitedSeries(NamedFunction):
    """The generating function of an entry."""

    series: Callable[[], Any]


class ContinuedDefinition(Definition):
    """G(k) in terms of G(k + step), as in a continued fraction. k is letter number `place`."""

    place: int
    step: int


class SeriesEquation(Record):
    """left = right for all values of `letters`. If `headed`, the left side is such as A(x)."""

    left: Expr
    right: Expr
    letters: tuple[Symbol, ...]
    headed: bool


class InitialConditions(Record):
    """What the text says of an unknown's first terms: a truncated series, or derivatives at 0."""

    terms: SeriesEquation | None
    derivatives: dict[int, Expr]


class EquationSystem(Record):
    """With `iterate`, equation i has unknown i alone on its left."""

    unknowns: tuple[Unknown, ...]
    equations: tuple[SeriesEquation, ...]
    starts: tuple[InitialConditions, ...]
    iterate: bool


class Program(Record):
    """The systems are solved in order; then each of the claims must be true."""

    main: Expr
    subject: NamedFunction | None
    variable: Variable
    parameters: tuple[Parameter, ...]
    definitions: tuple[Definition, ...]
    systems: tuple[EquationSystem, ...]
    claims: tuple[SeriesEquation, ...]

    def walk(self) -> Iterator[Expr]:
        yield from self.main.walk()
        for equation in (*self.claims, *(e for s in self.systems for e in s.equations)):
            yield from equation.left.walk()
            yield from equation.right.walk()

    def calls(self) -> set[str]:
        """The built-in functions that it uses."""
        return {part.name for part in self.walk() if isinstance(part, Call)}
