"""A power series in several variables, from a function of them or from text."""

from collections.abc import Callable
from inspect import signature

from fps.errors import DomainError
from fps.expressions.tree import Symbol
from fps.notation.meaning.solving import ProgramSolver
from fps.notation.reader import Understood, understand
from fps.notation.vocabulary import USUAL_LETTERS
from fps.series.core import Series, SeriesLike, to_series
from fps.series.several import Multivariate, check_pointwise, variables
from fps.series.storage import remembered


def multivariate(F: Callable[..., SeriesLike] | str) -> Multivariate:
    """The power series in several variables that `F` stands for.

    `F` is a function that takes one series for each variable, or a formula as text. In text the
    variables are those of a head such as A(x, y), or else x, y, z and then by the alphabet. The
    example has the Delannoy numbers, whose diagonal is the central ones.

    >>> f = multivariate(lambda x, y: 1 / (1 - x - y - x * y))
    >>> f[2, 3], f.diagonal().coefficients(5)
    (25, [1, 3, 13, 63, 321])
    """
    if isinstance(F, str):
        understood = understand(F, None)
        return Multivariate(_graded(understood, F, None), len(letters(understood)))
    if not callable(F) or isinstance(F, Series):
        raise TypeError("give a function such as lambda x, y: 1/(1 - x - y), or a formula as text")
    given = signature(F).parameters.values()
    count = sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in given)
    if not count:
        raise TypeError("the function needs one named argument for each variable")
    check_pointwise(graded := to_series(F(*variables(count)), "the function's value"))
    return Multivariate(graded, count)


def letters(understood: Understood) -> list[Symbol]:
    """The variables: those of a head such as A(x, y), or else x, y, z and then by the alphabet."""
    formula = understood.formula
    symbols: list[Symbol] = [formula.variable, *formula.parameters]
    if formula.variable not in formula.main.free and formula.parameters:
        del symbols[0]
    head = [letter.name for letter in formula.subject.letters] if formula.subject else []
    if len(named := [s for name in head for s in symbols if s.name == name]) > 1:
        return named
    if len(usual := [s for s in symbols if s.name in USUAL_LETTERS]) > 1:
        symbols = usual
    return sorted(symbols, key=lambda s: (s.name not in "xyz", s.name))


def graded(text: str, variable: str | None = None) -> Series:
    """The series by total degree. Stored pickles refer to this by name."""
    return _graded(understand(text, variable), text, variable)


def _graded(understood: Understood, text: str, variable: str | None) -> Series:
    formula, symbols = understood.formula, letters(understood)
    if understood.prose.point or understood.prose.reverted or understood.prose.step != 1:
        raise DomainError("several variables go only with a plain formula, expanded at 0")
    if formula.variable in formula.main.free and formula.variable not in symbols:
        raise DomainError(f"{formula.variable.name} must be one of the variables")
    evaluator = ProgramSolver(understood.source, formula, understood.prose.labelled).solve(None)
    series = evaluator.series(formula.main, dict(zip(symbols, variables(len(symbols)))))
    return remembered(series, "notation.several.graded", text, variable)
