"""What a guess is."""

from dataclasses import dataclass, field

from fps.basics.numbers import Number, to_count
from fps.series.core import Series


@dataclass(frozen=True, eq=False, repr=False)
class Guess:
    """A law that fits the terms given. It is not proved.

    kind: "rational", "hypergeometric", "algebraic", "recurrence", "differential-algebraic" or
        "euler-product".
    text: the law. For all kinds but the two recurrences, `fps.parse` reads it back.
    equation: a form in the generating function that `fps.parse` reads, for every kind. For a
        recurrence it is the differential equation.
    series: the endless generating function, exponential if `egf` is set.
    fixed, confirmed: how many terms it took to find the law, and how many more then obeyed it.
    """

    kind: str
    text: str
    equation: str
    series: Series
    egf: bool
    fixed: int
    confirmed: int
    _latex: str = field(kw_only=True)
    # The user's terms are the coefficients at _first, _first + _step, ...
    _first: int = field(kw_only=True)
    _step: int = field(kw_only=True)

    def terms(self, count: int) -> list[Number]:
        """The user's sequence from its first term, continued."""
        stop = self._first + self._step * (to_count(count, "count") - 1) + 1
        if self.egf:
            return self.series.egf_terms(max(stop, 0))[self._first :: self._step]
        return self.series[self._first : stop : self._step]

    def _support(self) -> str:
        terms = "term" if self.fixed == 1 else "terms"
        return f"(a guess: {self.fixed} {terms} fixed it, {self.confirmed} more confirmed it)"

    def __repr__(self) -> str:
        return f"{self.text} {self._support()}"

    def latex(self) -> str:
        return f"{self._latex} \\quad \\text{{{self._support()}}}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


# Pickles name the class by where users find it.
Guess.__module__ = "fps"


class Guesses(list[Guess]):
    """A list of guesses, best first. If it is empty, `reason` says what was tried."""

    reason = ""

    def __repr__(self) -> str:
        return super().__repr__() if self else f"[]  # {self.reason}"

    def _repr_latex_(self) -> str | None:
        lines = " \\\\ ".join(f"&{guess.latex()}" for guess in self)
        return f"$$\\begin{{aligned}}{lines}\\end{{aligned}}$$" if self else None

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)
