"""A formula for a generating function that is known by its recurrence or its equation."""

from collections.abc import Callable
from functools import partial

from fps.basics.budget import NotApplicable, if_applicable
from fps.engine.relations import d_finite, named_forms
from fps.engine.relations.readable import formula_of_graph
from fps.engine.relations.rewrite import rewritten
from fps.expressions.simplify import multiply, power
from fps.expressions.structure import substituted
from fps.expressions.tree import Calculus, Expr, X
from fps.operators.formulas import in_factors
from fps.series.core import Series, node_of


def _quotient(f: Series) -> Expr:
    if (form := d_finite.quotient(rewritten(node_of(f)))) is None or not form[0]:
        raise NotApplicable
    top, bottom = (in_factors(p, X, falling=False) for p in form[:2])
    return multiply(power(X, form[2]), top, power(bottom, -1))


def elementary(f: Series) -> Expr | None:
    """In elementary and Bessel functions. If it is rational, it may have parameters."""
    return if_applicable(partial(_quotient, f)) or if_applicable(
        lambda: named_forms.elementary(node_of(f)).formula
    )


def special(f: Series) -> Expr | None:
    """As a hypergeometric series, or with an integral."""
    methods: list[Callable[[], Expr]] = [
        lambda: named_forms.hypergeometric(node_of(f)),
        lambda: named_forms.elementary(node_of(f), integrals=True).formula,
    ]
    return next(filter(None, map(if_applicable, methods)), None)


def at_a_point(f: Series, point: Expr) -> Expr | None:
    """Its own formula, or an elementary one, with the point in place of x."""
    formula = if_applicable(lambda: formula_of_graph(node_of(f))) or elementary(f)
    is_plain = formula and not any(isinstance(part, Calculus) for part in formula.walk())
    return substituted(formula, {X: point}) if formula and is_plain else None
