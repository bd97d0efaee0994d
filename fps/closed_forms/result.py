"""`ClosedForm`, the result of a search for a formula for a(n)."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from flint import fmpq

from fps.basics.numbers import to_integer, to_number
from fps.closed_forms.scalars import ScalarDomain, exceptions, parameters_in
from fps.expressions.compiler import Bindings
from fps.expressions.printer import Printer, text, unused
from fps.expressions.simplify import to_expr
from fps.expressions.tree import ZERO, Expr, N
from fps.rings.ring import Scalar


class ClosedForm:
    """A formula for a(n) that is proved for all n >= `start`, as `closed_form` returns it.

    The `formula` is an expression in n, and `initial` maps the indices before `start` to their
    terms. `str` gives both, so that `fps.parse` reads it as the same sequence. With parameters, it
    also says at which of their values the formula divides by 0.

    >>> a = (3 + 1 / (1 - 2 * x)).closed_form()
    >>> a
    a(n) = 2^n for n >= 1, with a(0) = 4
    >>> a.start, a(0), a(10)
    (1, 4, 1024)
    """

    def __init__(
        self,
        formula: Expr,
        start: int,
        initial: Mapping[int, fmpq | Expr],
        for_the_user: Callable[[Scalar], Any] | None = None,
    ) -> None:
        self._formula, self.start, self._for_the_user = formula, start, for_the_user
        self._initial = {n: to_expr(value) for n, value in initial.items()}

    def __call__(self, n: int) -> Any:
        """The exact term at the integer `n`. It is 0 before the sequence begins.

        >>> catalan = ((1 - fps.sqrt(1 - 4 * x)) / (2 * x)).closed_form()
        >>> [catalan(n) for n in range(-1, 6)]
        [0, 1, 1, 2, 5, 14, 42]
        """
        if (n := to_integer(n, "n")) < self.start:
            value = ScalarDomain().value(self._initial.get(n, ZERO))
        else:
            value = self._compiled({N: fmpq(n)})
        return self._for_the_user(value) if self._for_the_user else to_number(value)

    @cached_property
    def _compiled(self) -> Callable[[Bindings], Scalar]:
        return ScalarDomain().compile(self._formula)

    def __reduce__(self) -> tuple[object, ...]:
        return ClosedForm, (self._formula, self.start, self._initial, self._for_the_user)

    def __repr__(self) -> str:
        a, n, formula, unless = self._parts(False)
        given = ", ".join(f"{a}({m}) = {text(value)}" for m, value in self._initial.items())
        since = f" for {n} >= {self.start}" if self.start or given else ""
        line = f"{a}({n}) = {formula}{since}" + f", with {given}" * bool(given)
        return line + f" (unless {' or '.join(unless)})" * bool(unless)

    def _parts(self, as_latex: bool) -> tuple[str, str, str, list[str]]:
        """The names of the sequence and of its index, the formula, and the exceptions."""
        taken = set[str]().union(*map(parameters_in, (self._formula, *self._initial.values())))
        write = Printer(as_latex, parameters=taken).write
        unless = [f"{write(u)} = {write(v)}" for u, v in exceptions(self._formula, self.start)]
        return unused("a", taken), write(N), write(self._formula), unless

    def latex(self) -> str:
        r"""The formula in LaTeX, with the index from which it holds but not the terms before.

        >>> print((1 / fps.sqrt(1 - 4 * x)).closed_form().latex())
        a(n) = \binom{2 n}{n}
        """
        a, n, formula, unless = self._parts(True)
        since = rf" \quad\text{{for }} {n} \ge {self.start}" if self.start else ""
        proviso = r" \quad\text{unless } " + r" \text{ or } ".join(unless)
        return f"{a}({n}) = {formula}{since}" + proviso * bool(unless)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
