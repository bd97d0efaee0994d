"""Solving for undetermined coefficients, which are parameters with names of their own."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

from fps.errors import InternalDomainError
from fps.rings.parameters.poly import CONSTANT, ParamPoly
from fps.rings.ring import Scalar

# For each unknown, its next coefficients.
Trial: TypeAlias = list[list[Scalar]]

_PREFIX = "_c"

# A coefficient, and its image under a substitution.
TWISTED, IMAGE = "_twisted", "_image"

# FLINT factors a polynomial as a dense one, so a huge degree would exhaust memory.
_HIGHEST_DEGREE = 500
# Resultants swell. Only so many are taken in a row, among so many of the shortest equations, and
# of two that have at most so many pairs of terms.
_RESULTANTS, _SHORTEST, _MOST_PAIRS = 4, 3, 400


class NotSymbolic(InternalDomainError):
    """The equation cannot be evaluated at a symbolic coefficient."""


def undetermined(label: str) -> Scalar:
    return ParamPoly.parameter(_PREFIX + label)


def open_names(value: Scalar) -> list[str]:
    """The undetermined coefficients in a value, those of the latest terms first."""
    names = value.parameters() if isinstance(value, ParamPoly) else ()
    return sorted((name for name in names if name.startswith(_PREFIX)), reverse=True)


def cases(
    conditions: Sequence[Scalar],
    trial: Trial,
    thorough: bool = False,
    resultants: int = _RESULTANTS,
) -> Iterator[Trial]:
    """Narrow the trial down by equations, until its first coefficients are known."""
    if not all(open_names(e) for e in conditions if e):
        return
    equations = [ParamPoly(e.top) for e in conditions if isinstance(e, ParamPoly) and e]
    if not all(map(open_names, equations)):
        return
    if not thorough and not any(open_names(row[0]) for row in trial):
        yield trial
        return
    for i, equation in enumerate(equations):
        if len(equation.top) > 1 and equation.top.total_degree() > _HIGHEST_DEGREE:
            raise NotSymbolic(f"that takes an equation of degree over {_HIGHEST_DEGREE}")
        rest = [*equations[:i], *equations[i + 1 :]]
        factors = [ParamPoly(factor) for factor, _ in equation.top.factor()[1]]
        factors = [factor for factor in factors if open_names(factor)]
        if len(factors) > 1:
            for factor in factors:
                yield from cases([factor, *rest], trial, thorough, resultants)
            return
        names = open_names(factors[0])
        for name in names:
            parts = factors[0].by_powers(name)
            if len(parts) == 2 and not open_names(parts[1]):
                value = {name: -parts[0] / parts[1]}
                trial = [[_put(entry, value) for entry in row] for row in trial]
                yield from cases([_put(e, value) for e in rest], trial, thorough, resultants)
                return
        if len(names) == 1:
            if any(name.startswith(CONSTANT) for name in factors[0].parameters()):
                raise NotSymbolic(
                    "that takes the roots of a polynomial with irrational coefficients"
                )
            return  # An irreducible polynomial of higher degree has no rational root.
    for a, b in combinations(sorted(equations, key=lambda e: len(e.top))[:_SHORTEST], 2):
        shared = [name for name in open_names(a) if name in open_names(b)]
        if resultants and shared and len(a.top) * len(b.top) <= _MOST_PAIRS:
            a, b = a + b * 0, b + a * 0
            if eliminated := ParamPoly(a.top.resultant(b.top, shared[0])):
                yield from cases([eliminated, *equations], trial, thorough, resultants - 1)
                return
    yield trial


def _put(value: Scalar, images: dict[str, ParamPoly]) -> Scalar:
    return value.substitute(images).simplest() if isinstance(value, ParamPoly) else value


def untwisted(equation: Scalar, name: str, value: Scalar) -> Scalar | None:
    """The one root of an equation in TWISTED and its IMAGE under name -> value, or None."""
    if not isinstance(equation, ParamPoly):
        return None
    top, letter = ParamPoly(equation.top), ParamPoly.parameter(name)
    p, q, r = top.derivative(TWISTED), top.derivative(IMAGE), top.substitute({TWISTED: 0, IMAGE: 0})
    if not q or {TWISTED, IMAGE} & (p.parameters() | q.parameters()):
        return None
    image = letter * 0 + value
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
