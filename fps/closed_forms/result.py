"""What a closed form is."""

from collections.abc import Callable, Mapping
from functools import cached_property

from flint import fmpq

from fps.basics.numbers import Number, to_integer, to_number
from fps.expressions.compiler import Bindings
from fps.expressions.domains import RationalDomain
from fps.expressions.printer import latex, text
from fps.expressions.tree import Expr, N


class ClosedForm:
    """A derived formula for a(n), which holds for n >= start.

    `str` also gives the terms before that, so that `fps.parse` reads it as the same sequence.
    """

    def __init__(self, formula: Expr, start: int, initial: Mapping[int, fmpq]) -> None:
        self._formula, self.start, self._initial = formula, start, dict(initial)

    def __call__(self, n: int) -> Number:
        if (n := to_integer(n, "n")) < self.start:
            return to_number(self._initial.get(n, fmpq()))
        return to_number(self._compiled({N: fmpq(n)}))

    @cached_property
    def _compiled(self) -> Callable[[Bindings], fmpq]:
        return RationalDomain().compile(self._formula)

    def __reduce__(self) -> tuple[object, ...]:
        return ClosedForm, (self._formula, self.start, self._initial)

    def __repr__(self) -> str:
        given = ", ".join(f"a({n}) = {value}" for n, value in self._initial.items())
        since = f" for n >= {self.start}" if self.start or given else ""
        return f"a(n) = {text(self._formula)}{since}" + f", with {given}" * bool(given)

    def latex(self) -> str:
        since = rf" \quad\text{{for }} n \ge {self.start}" if self.start else ""
        return f"a(n) = {latex(self._formula)}{since}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
