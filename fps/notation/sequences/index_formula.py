"""The values of a formula in indices: by the plain evaluator at first, and then by compiled
code."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from flint import acb, fmpq

from fps.basics.switch import threshold
from fps.errors import FPSError, ParseError
from fps.expressions.compiler import Bindings
from fps.expressions.tree import Expr, Index, Symbol, varies
from fps.notation.meaning.lowering import lowered
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.meaning.values import Value, simplest
from fps.series import indexed
from fps.series.inspection import check_domain, is_constant

# Compiling a formula takes about as long as so many uses of the plain evaluator.
_PLAIN_USES = 4


class IndexFormula:
    """`letters` has, for each index of the text, the one that stands for it in `term`.

    The terms of the `changing` sequences are looked up anew at each use. A formula with such
    sequences is a claim about them, and may have a series for its value.
    """

    def __init__(
        self,
        evaluator: SeriesDomain,
        letters: Mapping[Symbol, Index],
        tree: Expr,
        changing: Collection[str] = (),
    ) -> None:
        self.evaluator, self.letters, self.tree, self.changing = evaluator, letters, tree, changing
        self._uses = 0

    @cached_property
    def term(self) -> Expr | None:
        """None if it holds a fixed term, such as a(1), that is not yet known."""
        with suppress(FPSError):
            return lowered(self.evaluator, self.tree, self.letters, {})
        return None

    @cached_property
    def _compiled(self) -> Callable[..., fmpq | None] | None:
        return (
            indexed.compiled(self.term, [*self.letters.values()], self.changing)
            if self.term
            else None
        )

    def __call__(self, *indices: int) -> Value:
        return self.plainly(*indices) if (value := self.quickly(*indices)) is None else value

    def quickly(self, *indices: int) -> fmpq | None:
        self._uses += 1
        is_due = max(self._uses, *indices, 0) > threshold(_PLAIN_USES, 0)
        return self._compiled(*indices) if is_due and self._compiled else None

    def _bindings(self, indices: Sequence[int]) -> Bindings:
        return dict(zip(self.letters, map(fmpq, indices)))

    def enclosure(self, bits: int, *indices: int) -> fmpq | acb | None:
        """Its value if that is plainly rational, or else a ball, if it is a constant."""
        if (value := self.quickly(*indices)) is None and not varies(self.tree):
            with suppress(ParseError):
                return self.evaluator.balls.enclosure(self.tree, self._bindings(indices), bits)
        return value

    def plainly(self, *indices: int) -> Value:
        """This reads each term that the formula has, and keeps nothing."""
        value = simplest(self.evaluator.value(self.tree, self._bindings(indices)))
        if not isinstance(value, fmpq) and not is_constant(value):
            check_domain(value)  # An endless sum of numbers says that it does not converge.
            if not self.changing:
                raise self.evaluator.source.error(
                    self.tree.at, "a term must not depend on x; give the parameter another letter"
                )
        return value
