"""What an asymptotic law is."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from flint import acb, arb

from fps.basics.flint_state import at_precision, call
from fps.basics.numbers import to_integer
from fps.expressions.domains import BallDomain
from fps.expressions.printer import latex, text
from fps.expressions.tree import Expr, N, Symbol

# A constant is shown to so many places, and in scientific notation outside these powers of ten.
_PLACES, _SMALL, _LARGE = 10, -5, 15
# A law is evaluated with so many bits, and more for a large n, whose powers lose some.
_VALUE_BITS = 256
# A constant that is shown as a decimal is never trusted further than this.
_MOST_BITS = 1000


class Constant(NamedTuple):
    ball: arb
    remark: str = ""


def decimals(ball: arb) -> str:
    """Up to ten places, or ten digits of a small number. They are cut off, and all are correct."""
    size = abs(ball)
    e = int((size.mid().log() / arb(10).log()).mid().floor().unique_fmpz() or 0)
    if not _SMALL < e < _LARGE:
        return decimals(ball / arb(10) ** e) + f"*10^{e if e > 0 else f'({e})'}"
    # A ball around a round number has no correct digits by cutting off, so it is rounded.
    nudged = size.mid() + 2 * size.rad() if size.rel_accuracy_bits() > 64 else size
    for places in range(_PLACES - min(e + 1, 0), -1, -1):
        if (digits := (nudged * 10**places).floor().unique_fmpz()) is not None:
            whole, rest = divmod(int(digits), 10**places)
            return f"{'-' * (ball < 0)}{whole}{f'.{rest:0{places}}' * bool(places)}..."
    digits = min(max(ball.rel_accuracy_bits() * 3 // 10 - 1, 2), _PLACES)
    return f"about {ball.mid().str(digits, radius=False)}"


class Asymptotics:
    """An asymptotic law a(n) ~ f(n), which says that a(n)/f(n) tends to 1.

    Where f oscillates, the error is small beside its amplitude. `Series.asymptotics` makes a law
    and compares it with exact terms. Calling the law gives f(n) as an `arb`, whose radius is not
    the law's error.

    `formula` is f, and `constants` has the balls of the symbols in it. `basis` says what an
    estimate rests on, and is empty for a derived law. `clauses` are equations for symbols that
    depend on n, such as a saddle point, and `solve` gives their values at n. `remark` is printed
    after the law.

    Attributes:
        derived: Whether the law follows from the series' formula, and is not just an estimate.

    >>> law = (1 / fps.sqrt(1 - 4*x)).asymptotics()  # The central binomial coefficients.
    >>> law, law.derived
    (a(n) ~ 4^n/sqrt(Pi*n), True)
    >>> round(float(law(10)))  # binomial(20, 10) is 184756.
    187079
    """

    # What the law is for, as it is printed before the tilde.
    _subject = "a(n)"

    def __init__(
        self,
        formula: Expr,
        constants: Mapping[Symbol, Constant],
        basis: str = "",
        clauses: Sequence[tuple[Expr, Expr]] = (),
        solve: Callable[[int], Mapping[Symbol, acb]] | None = None,
        remark: str = "",
    ) -> None:
        self.derived = not basis
        self._formula, self._clauses, self._solve = formula, list(clauses), solve
        self._values = {s: tuple(map(int, c.ball.mid().man_exp())) for s, c in constants.items()}
        self._bits = {s: min(c.ball.rel_accuracy_bits(), _MOST_BITS) for s, c in constants.items()}
        self._digits = {s: (decimals(c.ball), c.remark) for s, c in constants.items()}
        self._remark = "; ".join(filter(None, [basis and f"an estimate {basis}", remark]))

    def __call__(self, n: int) -> arb:
        """The law's value at the index `n`.

        >>> round(float((x / (1 - x - x**2)).asymptotics()(10)), 3)  # The Fibonacci number is 55.
        55.004
        """
        n = to_integer(n, "n")

        bits = _VALUE_BITS + 2 * n.bit_length()
        return call(lambda: at_precision(lambda: self._enclosure(n, exact=True), bits), 64, 0)

    def _enclosure(self, n: int, exact: bool = False) -> arb:
        """With `exact`, the constants' own errors are left out."""
        values = {s: acb(arb(m) * arb(2) ** e) for s, (m, e) in self._values.items()}
        if not exact:
            values = {s: c * arb(1, arb(2) ** -self._bits[s]) for s, c in values.items()}
        solved = self._solve(n) if self._solve else {}
        ball: acb = BallDomain().value(self._formula, {N: acb(n), **values, **solved})
        return ball.real

    def _where(self, show: Callable[[Expr], str], words: Callable[[str], str]) -> list[str]:
        named = [
            f"{show(s)} = {digits}{words(f' {remark}') * bool(remark)}"
            for s, (digits, remark) in self._digits.items()
        ]
        return named + [f"{show(left)} = {show(right)}" for left, right in self._clauses]

    def __repr__(self) -> str:
        *others, last = self._where(text, str) or [""]
        where = f", where {', '.join(others)}{' and ' * bool(others)}{last}" * bool(last)
        remark = f" ({self._remark})" if self._remark else ""
        return f"{self._subject} ~ {text(self._formula, spaced=bool(self._digits))}{where}{remark}"

    def latex(self) -> str:
        r"""The law and the values of its constants in LaTeX, without dollar signs.

        >>> print((1 / (1 - 2*x)).asymptotics().latex())
        a(n) \sim 2^{n}
        """

        def words(phrase: str) -> str:
            start, separator, equation = phrase.partition("root of ")
            return rf"\text{{{start}{separator}}}{equation.replace('*', ' ')}"

        subject = rf"\text{{{self._subject}}}" if self._subject.isalpha() else self._subject
        clauses = [rf"{subject} \sim {latex(self._formula)}", *self._where(latex, words)]
        source = r", \quad ".join(clauses).replace("...", r"\ldots").replace("*", r" \cdot ")
        remark = rf" \quad \text{{({self._remark})}}" if self._remark else ""
        return re.sub(r"\^(?:\((-\d+)\)|(\d+))", r"^{\1\2}", source) + remark

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"
