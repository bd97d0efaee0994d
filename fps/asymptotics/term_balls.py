"""Exact terms as balls: as many as there is a budget for, and how well a law fits them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from math import ceil, inf, log

from flint import acb, arb, fmpq, fmpq_poly

from fps.basics.budget import MILLION, BudgetExceeded, NotApplicable, budget, require, spend
from fps.basics.exponents import INF, whole
from fps.engine.node import Node
from fps.engine.reading import order_of, terms_below
from fps.errors import LimitError
from fps.rings import ring_of
from fps.rings.parameters.ring import own
from fps.rings.ring import Scalar
from fps.settings import limits

# An error is measured over so many terms, which meet every residue class of a short period.
_WINDOW = 12
# A law with the first relative error fits outright, and one with more than the second does not.
_EXACT_FIT, _WORST_FIT = 1e-12, 0.02
# In between, doubling n must shrink the error to this part, or to the second for a finer law,
# whose error must also be within the third part of the plain law's.
_DECAY, _FINER_DECAY, _FINER_GAIN = 0.25, 0.6, 0.3
# The work is taken to grow as a power of the number of terms: at first this one, then within these.
_USUAL_POWER, _LEAST_POWER, _MOST_POWER = 3.0, 2.5, 5
# An irrational coefficient gets so many bits, a little over the working precision.
_COEFFICIENT_BITS = 400

# Less work than this is mostly overhead, and says nothing of how the work grows.
_CHEAP = 3000


def ball_of(value: Scalar) -> acb:
    """A ball around a coefficient, which must hold no parameters."""
    if isinstance(value, fmpq):
        return acb(value)
    from fps.rings.constants import approximation

    require(not ring_of(value).parameters(value))
    return approximation(own(value), _COEFFICIENT_BITS) if value else acb()


class TermBalls:
    """The coefficients of x^0, x^1, ... of a settled node with whole exponents."""

    def __init__(self, node: Node) -> None:
        self.node, self.balls, self._work = node, list[arb](), 0.0
        self._power = _USUAL_POWER
        self.most = inf if (order := order_of(node)) == INF else ceil(order)

    def first(self, count: int) -> list[arb]:
        if (count := int(min(count, self.most))) > len(self.balls):
            terms = terms_below(self.node, count).cut(count)
            spend(2 * count)
            require(terms.whole)
            if isinstance(p := terms.poly, fmpq_poly):
                scale = 1 / arb(p.denom())
                values = [arb(c) * scale for c in p.numer().coeffs()]
            else:
                balls = [ball_of(c) for c in ring_of(p).coefficients(p)]
                require(all(ball.imag.contains(0) for ball in balls))
                values = [ball.real for ball in balls]
            self.balls = [arb()] * count
            for i, value in enumerate(values):
                if (n := whole(terms.start + i * terms.step)) >= 0:
                    self.balls[n] = value
        return self.balls[:count]

    def _affordable(self, size: int, work: float) -> bool:
        """Extend the terms in steps, while the forecast work allows. True if it reached `size`."""
        while (known := len(self.balls)) < min(size, self.most):
            step = min(size, max(known * (4 if self._work < _CHEAP else 2), 24))
            step = size if size < 1.2 * step else step
            if known and self._work * (step / known) ** self._power > work * limits.effort:
                return False
            # The forecast may be too low, and a step that has begun is worth finishing.
            allowance = budget(2 * work, essential=not known)
            with allowance as stage, suppress(BudgetExceeded, LimitError):
                self.first(step)
            if len(self.balls) == known:
                self._work = max(self._work, stage.spent)
                return False
            if known and self._work > _CHEAP:
                rise = log(max(stage.spent / self._work, 1))
                self._power = min(max(rise / log(step / known), _LEAST_POWER), _MOST_POWER)
            self._work = stage.spent
        return True

    def growing(self, sizes: Sequence[int], work: float = 1.5 * MILLION) -> Iterator[list[arb]]:
        """Ever more terms, for as long as the next step promises to take no more than this."""
        for size in sizes:
            done = not self._affordable(size, work) or size >= self.most
            yield self.balls[:size]
            if done:
                return

    def reach(self, count: int, work: float = 0.5 * MILLION) -> list[arb]:
        """The first `count` terms, or as many of them as this much work gives."""
        self._affordable(count, work)
        require(self.balls)
        return self.balls[:count]


def size_near(values: Sequence[arb], n: int, width: int) -> float:
    """The logarithm of the largest of so many values that end before n."""
    top = max(abs(value).mid() for value in values[max(n - width, 0) : max(n, 1)])
    return float(top.log()) if top > 0 else -inf


def log_radius(values: Sequence[arb]) -> float:
    """An estimate of the log of the radius of convergence, from the later half of the terms."""
    count = len(values)
    width = max(count // 8, 1)
    slope = 0.0
    for _ in range(2):
        points: list[tuple[int, float]] = []
        for end in (count // 2, count):
            sizes = [
                (float(abs(values[n]).mid().log()) - slope * n, n)
                for n in range(end - width, end)
                if not values[n].is_zero()
            ]
            if not sizes:
                raise NotApplicable
            size, n = max(sizes)
            points.append((n, size + slope * n))
        slope = (points[1][1] - points[0][1]) / (points[1][0] - points[0][0])
    return -slope


def relative_error(law: Callable[[int], arb], values: Sequence[arb], end: int) -> float:
    """The error of a law just before this index, over the size of the terms there.

    Both are first rid of their growth, so that every term in the window counts.
    """
    width = _WINDOW
    while width < end // 2 and sum(not value.is_zero() for value in values[end - width : end]) < 3:
        width *= 2
    indices = range(max(end - width, 1), end)
    early, late = (size_near(values, n, width) for n in (end - width, end))
    slope = (late - early) / width if min(early, late) > -inf else 0.0
    weights = [arb(-slope * (n - end)).exp() for n in indices]
    error = max((abs(law(n) - values[n]) * w).mid() for n, w in zip(indices, weights))
    size = max((abs(values[n]) * w).mid() for n, w in zip(indices, weights))
    return float(error / size) if size > 0 and error.is_finite() else inf


def settles(
    law: Callable[[int], arb], finer: Callable[[int], arb] | None, values: Sequence[arb]
) -> bool:
    """Whether the terms bear a law out. A finer one, with more terms, must explain its error."""
    end = len(values)
    best = finer or law
    if (error := relative_error(best, values, end)) < _EXACT_FIT:
        return True
    decay = _FINER_DECAY if finer else _DECAY
    if error > _WORST_FIT or error > decay * relative_error(best, values, end // 2):
        return False
    return finer is None or error < _FINER_GAIN * min(relative_error(law, values, end), 1)
