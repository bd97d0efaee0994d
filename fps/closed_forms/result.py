"""`ClosedForm`, the result of a search for a formula for a(n)."""

from collections.abc import Callable, Mapping
from functools import cached_property

from flint import fmpq

from fps.basics.numbers import Number, to_integer, to_number
from fps.expressions.compiler import Bindings
from fps.expressions.domains import RationalDomain
from fps.expressions.printer import latex, text
from fps.expressions.tree import Expr, N


class ClosedForm:
    """A formula for a(n) that is proved for all n >= `start`, as `closed_form` returns it.

    The `formula` is an expression in n, and `initial` maps the indices before `start` to their
    terms. `str` gives both, so that `fps.parse` reads it as the same sequence.

    >>> a = (3 + 1 / (1 - 2 * x)).closed_form()
    >>> a
    a(n) = 2^n for n >= 1, with a(0) = 4
    >>> a.start, a(0), a(10)
    (1, 4, 1024)
    """

    def __init__(self, formula: Expr, start: int, initial: Mapping[int, fmpq]) -> None:
        self._formula, self.start, self._initial = formula, start, dict(initial)

    def __call__(self, n: int) -> Number:
        """The exact term at the integer `n`. It is 0 before the sequence begins.

        >>> catalan = ((1 - fps.sqrt(1 - 4 * x)) / (2 * x)).closed_form()
        >>> [catalan(n) for n in range(-1, 6)]
        [0, 1, 1, 2, 5, 14, 42]
        """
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
        r"""The formula in LaTeX, with the index from which it holds but not the terms before.

        >>> print((1 / fps.sqrt(1 - 4 * x)).closed_form().latex())
        a(n) = \binom{2 n}{n}
        """
        since = rf" \quad\text{{for }} n \ge {self.start}" if self.start else ""
        return f"a(n) = {latex(self._formula)}{since}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
