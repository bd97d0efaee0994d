"""What a guess is."""

from dataclasses import dataclass, field

from fps.basics.numbers import Number, to_count
from fps.series.core import Series


@dataclass(frozen=True, eq=False, repr=False)
class Guess:
    """A law that fits the terms given to `guess`. It is not proved.

    The kinds, simplest first, are "rational", "hypergeometric", "algebraic", "recurrence",
    "differential-algebraic" and "euler-product". The `equation` of a recurrence, hypergeometric or
    not, is its differential equation.

    Attributes:
        kind: One of those six.
        text: The law, in a form that `fps.parse` reads back.
        equation: The law for the generating function, which `fps.parse` always reads.
        series: The endless generating function.
        egf: Whether `series` is the exponential generating function.
        fixed: How many terms it took to find the law.
        confirmed: How many more terms then obeyed it.

    >>> law = fps.guess([1, 2, 4, 8, 16, 32, 64, 128])[0]
    >>> law.kind, law.text, law.fixed, law.confirmed
    ('rational', 'G.f.: 1/(1 - 2*x)', 2, 6)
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
        """The first `count` terms of the sequence, from the first that was given.

        >>> fps.guess([1, 2, 4, 8, 16, 32, 64, 128], offset=3)[0].terms(10)
        [1, 2, 4, 8, 16, 32, 64, 128, 256, 512]
        """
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
        """The law in LaTeX, with how many terms fixed and confirmed it. Jupyter shows this.

        >>> print(fps.guess([1, 2, 4, 8, 16, 32, 64, 128])[0].latex())  # doctest: +ELLIPSIS
        \\text{G.f.: } \\frac{1}{1 - 2 x} \\quad \\text{(a guess: 2 terms fixed it, ...)}
        """
        return f"{self._latex} \\quad \\text{{{self._support()}}}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


# Pickles name the class by where users find it.
Guess.__module__ = "fps"


class Guesses(list[Guess]):
    """What `guess` returns: a list of `Guess`, best first.

    Attributes:
        reason: If the list is empty, what was tried and whether more terms could help.

    >>> fps.guess([1, 4, 9, 18, 30]).reason[:24]
    'No guess: too few terms.'
    """

    reason = ""

    def __repr__(self) -> str:
        return super().__repr__() if self else f"[]  # {self.reason}"

    def _repr_latex_(self) -> str | None:
        lines = " \\\\ ".join(f"&{guess.latex()}" for guess in self)
        return f"$$\\begin{{aligned}}{lines}\\end{{aligned}}$$" if self else None

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)
