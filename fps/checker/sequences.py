"""Certificates about sequences: recurrences by closure, telescoping, and induction."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from fps.basics.budget import spend
from fps.basics.generic import taylor_shift
from fps.checker.fractions import NOUGHT, in_letter, moved
from fps.expressions.tree import Expr
from fps.kernels.rational_functions import RationalFunction
from fps.rings.parameters.poly import ParamPoly

# The weights w0, w1, ... and the start of w0(n) u(n) + w1(n) u(n-1) + ... = 0 for n >= start.
Operator: TypeAlias = tuple[Sequence[Any], int]

# The term at slope*n + offset of the sequence with some number, as (number, slope, offset).
Place: TypeAlias = tuple[int, int, int]

# For each product of such terms, in order, its coefficient.
Form: TypeAlias = Mapping[tuple[Place, ...], RationalFunction]

# A recurrence is also tried on so many terms, as a guard against a misread formula.
_TRIED = 4

_ONE = fmpq_poly([1])


def roots_from(p: Any, least: int) -> list[int]:
    """The integers from `least` on at which a polynomial is 0."""
    if isinstance(p, ParamPoly):
        found = p.integer_roots()
    else:
        found = [int(root) for root, _ in fmpq_poly(p).numer().roots()]
    return sorted(root for root in found if root >= least)


def _regular(operator: Operator) -> int:
    weights, start = operator
    return max([start, *(root + 1 for root in roots_from(weights[0], start))])


def _at(f: RationalFunction, shift: int) -> RationalFunction:
    return RationalFunction(taylor_shift(f.top, shift), taylor_shift(f.bottom, shift))


class Closure(NamedTuple):
    """A sequence, from `start` on, as a sum of hypergeometric terms h(n) times forms.

    Each part is h(n+1)/h(n) and a form, which is in the terms of sequences with these `operators`.
    """

    parts: Sequence[tuple[RationalFunction, Form]]
    operators: Sequence[Operator]
    start: int

    def obeys_from(self, weights: Sequence[Any]) -> int | None:
        """An index from which these weights send it to 0, or None if they leave a remainder."""
        first, regular = self.start + len(weights) - 1, [*map(_regular, self.operators)]
        for ratio, form in self.parts:
            image, scale = dict[tuple[Place, ...], RationalFunction](), RationalFunction(_ONE)
            for lag, weight in enumerate(weights):
                for places, c in form.items() if weight else ():
                    lagged = tuple((u, slope, offset - slope * lag) for u, slope, offset in places)
                    _add(image, lagged, RationalFunction(_ONE * weight) * scale * _at(c, -lag))
                scale = scale / _at(ratio, -lag - 1)
            for u, slope in {place[:2] for places in image for place in places}:
                offsets = [p[2] for places in image for p in places if p[:2] == (u, slope)]
                lowest = min(offsets, default=0) + len(self.operators[u][0]) - 1
                for offset in range(max(offsets, default=lowest - 1), lowest - 1, -1):
                    self._eliminate(image, (u, slope, offset))
                    first = max(first, -((offset - regular[u]) // slope))
            if image:
                return None
        return first

    def _eliminate(self, form: dict[tuple[Place, ...], RationalFunction], place: Place) -> None:
        """Replace one term, wherever it stands, by what its recurrence gives for it."""
        u, slope, offset = place
        lead, *rest = (taylor_shift(_ONE * w, offset, slope) for w in self.operators[u][0])
        factors = {lag: RationalFunction(-w, lead) for lag, w in enumerate(rest, 1) if w}
        while holding := [places for places in form if place in places]:
            for places in holding:
                i, c = places.index(place), form.pop(places, None)
                for lag, factor in factors.items() if c else ():
                    lower = (*places[:i], (u, slope, offset - lag), *places[i + 1 :])
                    _add(form, tuple(sorted(lower)), factor * c)  # type: ignore[operator]


def _add(form: dict[tuple[Place, ...], RationalFunction], key: Any, c: RationalFunction) -> None:
    if c := form.pop(key) + c if key in form else c:
        form[key] = c


def _shift_between(p: Any, q: Any) -> list[int]:
    """The s for which q may be a multiple of p(n + s)."""
    if (d := p.degree()) < 1 or q.degree() != d:
        return []
    s = (fmpq(1) * q[d - 1] / q[d] - fmpq(1) * p[d - 1] / p[d]) / d
    return [int(s.p)] if isinstance(s, fmpq) and s.q == 1 else []


class Lemma(NamedTuple):
    """The sequence `subject`, whose values `term` gives, obeys the operator.

    Without a closure it rests on the steps before it, unless it only restates the `defining`
    recurrence or quotient, and is tried on terms.
    """

    subject: Expr
    operator: Operator
    term: Callable[[int], Any]
    closure: Closure | None = None
    defining: bool = False

    def follows(self, earlier: Operator) -> bool:
        """Whether it is an earlier recurrence, with its index moved or its terms times n!."""
        weights, start = self.operator
        shifts = {0, earlier[1] - start, *_shift_between(earlier[0][0], weights[0])}
        return len(weights) == len(earlier[0]) and any(
            Closure(
                [(RationalFunction(ratio), {((0, 1, s),): RationalFunction(_ONE)})], [earlier], 0
            ).obeys_from(weights)
            is not None
            for ratio, s in [*((_ONE, s) for s in shifts), (fmpq_poly([1, 1]), 0)]
        )

    def verify(self) -> bool | None:
        weights, start = self.operator
        if (first := self.closure.obeys_from(weights) if self.closure else start) is None:
            return False
        order = len(weights) - 1
        values = {n: self.term(n) for n in range(start - order, max(first, start + _TRIED))}
        holds = not any(
            sum((w(n) * values[n - lag] for lag, w in enumerate(weights)), fmpq())
            for n in range(start, max(first, start + _TRIED))
        )
        return holds and (True if self.closure or self.defining else None)


class Telescoping(NamedTuple):
    """c0(n) F(n,k) b(k) + c1(n) F(n+1,k) b(k) + ... = G(n,k+1) - G(n,k).

    F is `top`/`bottom` times H, and H is a product of Gamma functions and powers. `gammas` has
    (a, b, c, e) for Gamma(a n + b k + c)^e, and `powers` has (base, a, b) for base^(a n + b k). G
    is H times the sum of certificate[s] b(k+s), and `operator` has the weights of b(k), b(k+1), ...
    in a sum that is 0. Polynomials have x for n. The formulas are there to be shown.
    """

    top: ParamPoly
    bottom: ParamPoly
    gammas: Sequence[tuple[int, int, Any, int]]
    powers: Sequence[tuple[Any, int, int]]
    operator: Sequence[ParamPoly]
    weights: Sequence[Any]
    certificate: Sequence[tuple[ParamPoly, ParamPoly]]
    atoms: Expr
    factor: Expr | None

    def _growth(self, dn: int, dk: int) -> ParamPoly:
        """H(n + dn, k + dk)/H(n, k)."""
        n, k = in_letter(fmpq_poly([0, 1]), "n"), ParamPoly.parameter("_k")
        ratio = prod(((NOUGHT + c) ** (a * dn + b * dk) for c, a, b in self.powers), start=k**0)
        for a, b, c, e in self.gammas:
            steps = a * dn + b * dk
            for i in range(min(steps, 0), max(steps, 0)):
                ratio *= (a * n + b * k + c + i) ** (e if steps > 0 else -e)
        return ratio

    def verify(self) -> bool:
        f = in_letter(self.top, "n") / in_letter(self.bottom, "n")
        left = NOUGHT
        for j, weight in enumerate(self.weights):
            left += in_letter(weight, "n") * moved(f, {"n": j}) * self._growth(j, 0)
        g = [in_letter(top, "n") / in_letter(bottom, "n") for top, bottom in self.certificate]
        following = [moved(each, {"k": 1}) * self._growth(0, 1) for each in g]
        # The coefficients of b(k), b(k+1), ... in the difference are a multiple of b's operator.
        rest = [u - v for u, v in zip([-left, *following], [*g, NOUGHT])]
        scale = rest[-1] / self.operator[-1]
        return any(self.weights) and all(u == scale * w for u, w in zip(rest, self.operator))


class Induction(NamedTuple):
    """A solution of the operator is 0 from `first` on, since it is so at `first`, ..., `stop` - 1.

    With `zero` False the conclusion is rather that it is not 0 at infinitely many indices, since
    it is not at one of those, and the operator can be run backwards.
    """

    operator: Operator
    term: Callable[[int], Any]
    first: int
    stop: int
    zero: bool = True
    # The sides have also been compared from this index on.
    least: int | None = None

    def verify(self) -> bool:
        (weights, start), window = self.operator, range(self.first, self.stop)
        spend(len(window))
        return (
            self.stop >= start
            and len(window) >= len(weights) - 1
            and not roots_from(weights[0 if self.zero else -1], self.stop)
            and (self.zero or len(window) == len(weights) - 1)
            and any(map(self.term, window)) != self.zero
            and (self.least is None or not any(map(self.term, range(self.least, self.first))))
        )
