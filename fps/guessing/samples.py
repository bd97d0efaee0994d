"""The terms under one reading, and the test that every candidate must pass."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import tee
from math import gcd, prod

from flint import fmpq

from fps.basics import modular
from fps.basics.numbers import factorial, to_number
from fps.errors import FPSError
from fps.guessing.result import Guess
from fps.series.core import Series
from fps.settings import limits

# The fewest spare terms, not counting those that a pattern of zeros accounts for. A large guess
# has more ways to fit by chance, and needs one for every `_FIXED_PER_SPARE` that fixed it.
SPARE, _FIXED_PER_SPARE = 3, 6

# Small terms agree by chance. The spare ones must hold this many bits, or else be twice as many as
# those that fixed the guess. Each term's size is discounted, so that 1/1 counts for half a bit.
_EVIDENCE_BITS, _DISCOUNT_BITS = 20, 1.5

# A law that only starts after this many terms describes a stretch of the sequence, as a straight
# line does between two powers of 2.
MOST_EXCEPTIONS = 24

# The first search uses up to so many terms, and each later one twice as many. All terms confirm.
FIRST_SEARCH = 400

# A search among m series on N terms takes about m*N^2 operations. It is made if that is at most
# this, times the effort, which is a fifth of a second.
_MOST_OPERATIONS = 10**8

# Up to so many terms, every shape of ansatz is tried, so that a near miss can be reported.
_EVERY_SHAPE = 100

# Guesses are continued by this many terms, to see that they can go on and that they agree.
LOOKAHEAD = 8


def most_series(count: int) -> int:
    """Among how many a relation may be sought, on so many terms."""
    return _MOST_OPERATIONS * limits.effort // max(count, 1) ** 2


def widest(
    degree_for: Callable[[int], int], first: int, last: int, count: int
) -> list[tuple[int, int]]:
    """The largest shapes of ansatz for `count` terms: (size, degree) pairs that no other contains.

    Sizes run from `first` to `last`, and `degree_for` gives the highest degree that fits each.
    Degree 0 is left out. So is a shape if the next holds all its laws that leave enough to spare.
    """
    sizes = range(first, min(last, most_series(count) - 1) + 1)
    shapes = [(size, degree) for size in sizes if (degree := degree_for(size)) > 0]
    shapes = [a for a, b in zip(shapes, [*shapes[1:], (0, 0)]) if a[1] > b[1]]
    kept = shapes[-1:]
    for size, degree in shapes[-2::-1]:
        unknowns = (size + 1) * (kept[-1][1] + 2)
        if count <= _EVERY_SHAPE or unknowns + unknowns // _FIXED_PER_SPARE <= count:
            kept.append((size, degree))
    return kept[::-1]


class Sample:
    """Term i is the coefficient of x^(first + step*i), times its factorial if `egf`.

    The series is x^shift * core(x^stride), where the core starts with a nonzero term. Of the
    core's `length` terms, the search uses the first `count`.
    """

    def __init__(self, terms: Sequence[fmpq], first: int, egf: bool, step: int = 1) -> None:
        self.terms, self.first, self.egf, self.step = terms, first, egf, step
        places = [i for i, term in enumerate(terms) if term]
        self.zeros = places[0]
        self.gap = gcd(*(i - places[0] for i in places)) if len(places) > 2 else 1
        self.shift, self.stride = first + step * self.zeros, step * self.gap
        self.length = len(range(self.zeros, len(terms), self.gap))
        self.count = min(self.length, FIRST_SEARCH)
        self.label = "E.g.f." if egf else "G.f."
        # The kind of each law that fits but lacks terms to confirm it, and how many do.
        self.unconfirmed: list[tuple[str, int]] = []
        self._primes = modular.primes(terms)
        self._residues: dict[int, list[int]] = {}

    def head(self, count: int) -> list[fmpq]:
        """The first terms of the core."""
        terms = self.terms[self.zeros :: self.gap][:count]
        weights = (factorial(self.shift + self.stride * i) if self.egf else 1 for i in range(count))
        return [term / weight for term, weight in zip(terms, weights)]

    def residues(self, p: int) -> list[int]:
        """All `length` terms of the core modulo p, or [] if p divides a denominator."""
        if p not in self._residues:
            values = modular.residues(self.terms[self.zeros :: self.gap], p) or []
            if self.egf:
                # Dividing by the last factorial, and walking down from it, takes one inverse.
                places = range(self.shift, self.shift + self.stride * len(values), self.stride)
                weight = (
                    pow(reduce(lambda a, b: a * b % p, range(1, places[-1] + 1), 1), -1, p)
                    if values
                    else 0
                )
                for i, n in reversed(list(enumerate(places))):
                    values[i] = values[i] * weight % p
                    weight = weight * prod(range(max(n - self.stride, 0) + 1, n + 1)) % p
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
