"""What the words around a formula, and the habits of the OEIS, do to it."""

from dataclasses import replace
from string import ascii_uppercase

from fps.basics.exponents import Exponent, power_text
from fps.notation.names.tree import (
    Definition,
    Expression,
    Formula,
    Invert,
    Letter,
    Multiply,
    Negate,
    Power,
    Reversion,
    Use,
    number,
)
from fps.notation.source import Source
from fps.series.core import Series
from fps.series.inspection import first_exponent, head_below
from fps.series.making import x


def reverted(formula: Formula) -> Formula:
    return replace(formula, main=Reversion(formula.main, formula.variable, at=formula.main.at))


def grid(series: Series) -> tuple[Exponent, int]:
    """The first exponent, and the denominator of the steps between the next few."""
    start = first_exponent(series, 64)
    head = None if start is None else head_below(series, start + 64)
    return (head.start, head.step.denominator) if head else (0, 1)


def in_whole_powers(source: Source, formula: Formula, series: Series) -> Formula:
    """The OEIS lists a modular form without a fractional leading power, and by its least step."""
    (start, steps), main, variable = grid(series), formula.main, formula.variable
    at, letter = main.at, Letter(variable, at=main.at)
    if start.denominator > 1:
        source.note(f"left out the factor {power_text(start, variable.name)}")
        below = Invert(number(start.denominator, at), at=at)
        size: Expression = Multiply((number(abs(start.numerator), at), below), at=at)
        exponent = Negate(size, at=at) if start > 0 else size
        main = Multiply((main, Power(letter, exponent, at=at)), at=at)
    if steps == 1:
        return replace(formula, main=main)
    source.note(f"in powers of {variable.name}^(1/{steps})")
    taken = {part.function.name for part in formula.walk() if isinstance(part, Use)}
    name = next((c for c in ascii_uppercase[5:] if c not in {*taken, variable.name, "O"}), "F0")
    function = Definition(name, (variable,), main.needs - {variable}, main)
    main = Use(function, (Power(letter, number(steps, at), at=at),), at=at)
    return replace(formula, main=main, definitions=(*formula.definitions, function))


def same_but_for_a_power(f: Series, g: Series) -> bool:
    """Whether their first terms agree once both start at x^0."""
    first: Series = f / x ** grid(f)[0]
    return first.agrees_with(g / x ** grid(g)[0], 64)
