"""Linear differential equations, and the passage to and from recurrences."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fps.basics.generic import taylor_shift
from fps.operators.ore import RecurrenceOperator, normalised
from fps.operators.polynomials import ZERO, FieldValue, Polynomial, coprime, from_values


class LinearODE(NamedTuple):
    """p0 f + p1 f' + ... = right."""

    coefficients: list[Polynomial]
    right: Polynomial = ZERO

    def homogeneous(self) -> list[Polynomial]:
        """Dividing by the right side and differentiating takes it away."""
        p, q = self.coefficients, self.right
        if not q:
            return coprime(p)
        slope = q.derivative()
        pairs = zip([*p, ZERO], [ZERO, *p])
        return coprime([(a.derivative() + b) * q - a * slope for a, b in pairs])

    def recurrence(self, first: int) -> RecurrenceOperator:
        """For the coefficients of a solution, from index `first` on."""
        weights, reach = to_recurrences([self.coefficients])
        return normalised(weights[0], max(first, len(self.right) + reach) if self.right else first)


def to_recurrences(equations: Sequence[Sequence[Polynomial]]) -> tuple[list[list[Polynomial]], int]:
    """For each left side w0, w1, ..., and one s for all, so that its coefficient of x^(n-s) is
    w0(n) a(n) + w1(n) a(n-1) + ..."""
    tables = [
        [(i, j, c) for i, p in enumerate(equation) for j, c in enumerate(p.coeffs()) if c]
        for equation in equations
    ]
    shifts = [i - j for terms in tables for i, j, _ in terms]
    reach, falling = max(shifts), [fmpz_poly([1])]
    for i in range(max(map(len, equations))):
        falling.append(falling[-1] * fmpz_poly([-i, 1]))
    operators = [[ZERO] * (reach - min(shifts) + 1) for _ in tables]
    for weights, terms in zip(operators, tables):
        # x^j D^i sends x^m to m (m-1) ... (m-i+1) x^(m-i+j), and here m = n - lag.
        for i, j, c in terms:
            weights[reach - i + j] += c * (fmpq_poly(falling[i]) if type(c) is fmpq else falling[i])
    return [
        [taylor_shift(w, -lag) for lag, w in enumerate(weights)] for weights in operators
    ], reach


def left_side(weights: Sequence[Polynomial]) -> list[Polynomial]:
    """The operator whose coefficient of x^n is w0(n) a(n) + w1(n) a(n-1) + ..."""
    coefficients = [ZERO] * max(map(len, weights))
    for lag, weight in enumerate(weights):
        # With t = x d/dx, t (t - 1) ... (t - k + 1) is x^k D^k, so divide by each factor in turn.
        rest = taylor_shift(weight, lag)
        for k in range(len(weight)):
            rest, remainder = divmod(rest, fmpz_poly([-k, 1]))
            coefficients[k] += remainder.left_shift(k + lag)
    return coefficients


def from_recurrence(
    a: RecurrenceOperator, term: Callable[[int], FieldValue], first: int
) -> LinearODE:
    """For the generating function of terms that are 0 before index `first`, which is at most 0."""
    right = from_values(a.residual(term, n) for n in range(first, a.start))
    *coefficients, rest = coprime([*(p.left_shift(-first) for p in left_side(a.weights)), right])
    return LinearODE(coefficients, rest)
