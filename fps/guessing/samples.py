"""The terms under one reading, and the test that every candidate must pass."""

from collections.abc import Callable, Iterator, Sequence
from itertools import tee
from math import gcd

from flint import fmpq

from fps.basics import modular
from fps.basics.numbers import factorial, to_number
from fps.errors import FPSError
from fps.guessing.result import Guess
from fps.series.core import Series

# The fewest spare terms, not counting those that a pattern of zeros accounts for. A large guess
# has more ways to fit by chance, and needs one for every `_FIXED_PER_SPARE` that fixed it.
SPARE, _FIXED_PER_SPARE = 3, 6

# Small terms agree by chance. The spare ones must hold this many bits, or else be twice as many as
# those that fixed the guess. Each term's size is discounted, so that 1/1 counts for half a bit.
_EVIDENCE_BITS, _DISCOUNT_BITS = 20, 1.5

# A law that only starts after this many terms describes a stretch of the sequence, as a straight
# line does between two powers of 2.
MOST_EXCEPTIONS = 24

# The search uses no more terms than this; all are used to confirm.
SEARCHED = 400

# Guesses are continued by this many terms, to see that they can go on and that they agree.
LOOKAHEAD = 8


def widest(degree_for: Callable[[int], int], first: int, last: int) -> list[tuple[int, int]]:
    """The largest shapes of ansatz: the (size, degree) pairs that no other contains.

    Sizes run from `first` to `last`, and `degree_for` gives the highest degree that fits each.
    Degree 0 is left out.
    """
    shapes = [(size, degree) for size in range(first, last + 1) if (degree := degree_for(size)) > 0]
    return [a for a, b in zip(shapes, [*shapes[1:], (0, 0)]) if a[1] > b[1]]


class Sample:
    """Term i is the coefficient of x^(first + step*i), times its factorial if `egf`.

    The series is x^shift * core(x^stride), where the core starts with a nonzero term.
    """

    def __init__(self, terms: Sequence[fmpq], first: int, egf: bool, step: int = 1) -> None:
        self.terms, self.first, self.egf, self.step = terms, first, egf, step
        places = [i for i, term in enumerate(terms) if term]
        self.zeros = places[0]
        self.gap = gcd(*(i - places[0] for i in places)) if len(places) > 2 else 1
        self.shift, self.stride = first + step * self.zeros, step * self.gap
        self.core = list(terms[self.zeros :: self.gap][:SEARCHED])
        self.length = len(range(self.zeros, len(terms), self.gap))
        if egf:
            self.core = [
                c / factorial(self.shift + self.stride * i) for i, c in enumerate(self.core)
            ]
        self.label = "E.g.f." if egf else "G.f."
        # The kind of each law that fits but lacks terms to confirm it, and how many do.
        self.unconfirmed: list[tuple[str, int]] = []
        self._primes = modular.primes(terms)
        self._residues: dict[int, list[int]] = {}

    def residues(self, p: int) -> list[int]:
        """All `length` terms of the core modulo p, or [] if p divides a denominator."""
        if p not in self._residues:
            values = modular.residues(self.terms[self.zeros :: self.gap], p) or []
            if self.egf:
                weight, done = 1, 0
                for i in range(len(values)):
                    n = self.shift + self.stride * i
                    for factor in range(done + 1, n + 1):
                        weight = weight * factor % p
                    values[i], done = values[i] * pow(weight, -1, p) % p, n
            self._residues[p] = values
        return self._residues[p]

    def primes(self) -> Iterator[int]:
        """Primes that divide no denominator, the same ones at each call."""
        self._primes, copy = tee(self._primes)
        return filter(self.residues, copy)

    def terms_in(self, core_terms: int) -> int:
        """How many of the user's terms it takes to hold the first `core_terms` of the core."""
        return self.zeros + self.gap * (core_terms - 1) + 1

    def convincing(self, fixed: int) -> bool:
        """Whether the terms after the first `fixed` are enough to confirm a law."""
        spare = self.terms[fixed:]
        if len(spare) < max(SPARE * self.gap, (fixed - self.zeros) // _FIXED_PER_SPARE):
            return False
        sizes = [term.p.bit_length() + term.q.bit_length() for term in spare if term]
        bits = sum(sizes) - _DISCOUNT_BITS * len(sizes)
        return bits >= _EVIDENCE_BITS or len(spare) >= 2 * (fixed - self.zeros)

    def guess(
        self,
        kind: str,
        text: str,
        latex: str,
        series: Series,
        fixed: int,
        equation: str = "",
        egf: bool = True,
    ) -> Guess | None:
        """The guess, if it is convincing, gives every term exactly, and can go on.

        With `egf` off, the series is an o.g.f. whatever the reading.
        """
        count = len(self.terms)
        if count - fixed < self.gap:
            return None
        guess = Guess(
            kind, text, equation or text, series, egf and self.egf, fixed, count - fixed,
            _latex=latex, _first=self.first, _step=self.step,
        )  # fmt: skip
        try:
            continued = guess.terms(count + LOOKAHEAD)
        except FPSError:
            return None
        if continued[:count] != list(map(to_number, self.terms)):
            return None
        if not self.convincing(fixed):
            self.unconfirmed.append((kind, count - fixed))
            return None
        return guess
