"""What the words around a formula, and the habits of the OEIS, do to it."""

from string import ascii_uppercase

from fps.basics.exponents import Exponent, power_text
from fps.expressions.tree import Apply, Definition, Expr, Mul, Pow, inverted, negated, number
from fps.notation.names.program import Program
from fps.notation.source import Source
from fps.series.core import Series
from fps.series.inspection import first_exponent, head_below
from fps.series.making import x

# The pattern of a series' powers is judged from a stretch of exponents this long.
_INSPECTED = 64


def grid(series: Series) -> tuple[Exponent, int]:
    """The first exponent, and the denominator of the steps between the next few."""
    start = first_exponent(series, _INSPECTED)
    head = None if start is None else head_below(series, start + _INSPECTED)
    return (head.start, head.step.denominator) if head else (0, 1)


def in_whole_powers(source: Source, formula: Program, series: Series) -> Program:
    """The OEIS lists a modular form without a fractional leading power, and by its least step."""
    (start, steps), main, variable = grid(series), formula.main, formula.variable
    at, letter = main.at, variable.replace(at=main.at)
    if start.denominator > 1:
        source.note(f"left out the factor {power_text(start, variable.name)}")
        below = inverted(number(start.denominator, at), at=at)
        size: Expr = Mul((number(abs(start.numerator), at), below), at=at)
        exponent = negated(size, at=at) if start > 0 else size
        main = Mul((main, Pow(letter, exponent, at=at)), at=at)
    if steps == 1:
        return formula.replace(main=main)
    source.note(f"in powers of {variable.name}^(1/{steps})")
    taken = {part.function.name for part in formula.walk() if isinstance(part, Apply)}
    # The helper is called F, or by the next capital that is free.
    name = next((c for c in ascii_uppercase[5:] if c not in {*taken, variable.name, "O"}), "F0")
    function = Definition(name, (variable,), main.free - {variable}, main)
    main = Apply(function, (Pow(letter, number(steps, at), at=at),), at=at)
    return formula.replace(main=main, definitions=(*formula.definitions, function))


def same_but_for_a_power(f: Series, g: Series) -> bool:
    """Whether their first terms agree once both start at x^0."""
    first: Series = f / x ** grid(f)[0]
    return first.agrees_with(g / x ** grid(g)[0], _INSPECTED)
