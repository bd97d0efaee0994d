"""An exact form for a real number that is known to many digits, by lattice reduction.

A short relation among numbers that holds to far more digits than it takes to write down is
unlikely to be an accident, but it is not proved. See Borwein and Bailey, "Mathematics by
Experiment" (2004), section 6.3.
"""

from collections.abc import Iterator, Sequence
from math import log2
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpz_mat, fmpz_poly

from fps.asymptotics.ball_numbers import Num, constant, num, pi, root_of
from fps.basics.budget import spend
from fps.expressions.simplify import call

# Nothing is identified from fewer bits than the first, which are 50 digits. More than the second
# would only make the search slower.
LEAST_BITS, _MOST_BITS = 167, 300
# A relation has to hold to so many more bits than it has, which are 24 digits. Some hundreds of
# forms are tried, so the chance that one of them fits by accident is about 10^-21.
_CONFIRMING_BITS = 80
# The powers of sqrt(Pi) that are tried beside an algebraic number, and the degrees of that.
_HALF_POWERS, _DEGREES = (0, -1, -2, 1, 2, -3, -4, 3, 4, -5, -6), (3, 4, 6)
_PRIMES = (2, 3, 5, 7, 11, 13)


class Identified(NamedTuple):
    """`factor`, times the positive `root` of `polynomial` to the `power` if there is one."""

    digits: int
    factor: Num
    root: arb | None = None
    polynomial: fmpz_poly | None = None
    power: fmpq = fmpq(1)


def _relation(values: Sequence[arb], bits: int) -> list[int] | None:
    """Small integers whose combination of the values is 0, and in which the first one has
    a part.
    """
    spend(20 * len(values) ** 2)
    scale = arb(2) ** bits / max(abs(value).mid() for value in values)
    rows = [
        [*(int(i == j) for j in range(len(values))), (value * scale).mid().floor().unique_fmpz()]
        for i, value in enumerate(values)
    ]
    weights = [int(c) for c in fmpz_mat(rows).lll().tolist()[0][:-1]]  # type: ignore[arg-type]
    size = len(weights) * log2(2 * max(map(abs, weights)) + 1)
    total = sum((c * value for c, value in zip(weights, values)), arb())
    return weights if weights[0] and size + _CONFIRMING_BITS < bits and total.contains(0) else None


def _polynomial(value: arb, degree: int, bits: int) -> fmpz_poly | None:
    weights = _relation([value**e for e in range(degree, -1, -1)], bits)
    if weights is None or [len(p) for p, _ in fmpz_poly(weights[::-1]).factor()[1]] != [degree + 1]:
        return None
    return fmpz_poly(weights[::-1]) * (1 if weights[0] > 0 else -1)


def _radicals(value: arb, bits: int) -> Iterator[Num]:
    for degree in (1, 2):
        for half in _HALF_POWERS:
            factor = pi().power(fmpq(half, 2))
            for m in (1, 2, 4):
                if p := _polynomial(raised := (value / factor.ball.real) ** m, degree, bits):
                    yield root_of(p, acb(raised)).power(fmpq(1, m)) * factor


def _named(name: str, *arguments: fmpq | int) -> Num:
    return constant(call(name, *arguments))


def _products(value: arb, bits: int) -> Iterator[Num]:
    """Of rational powers of primes, of Pi and e, and of one further constant."""
    logs = [num(p).log() for p in _PRIMES] + [pi().log(), num(1)]
    gammas = [_named("Gamma", fmpq(1, d)) for d in (3, 4)]
    for more in ([], gammas, [_named("log", 2), _named("log", 3)], [_named("zeta", 3)]):
        basis = logs + [each.log() for each in more]
        if weights := _relation([value.log(), *(each.ball.real for each in basis)], bits):
            product = num(1)
            for each, weight in zip(basis, weights[1:]):
                product *= (each * fmpq(-weight, weights[0])).exp()
            yield product


def _sums(value: arb, bits: int) -> Iterator[Num]:
    """Of a rational number and rational multiples of one or two constants."""
    e, logs = num(1).exp(), [_named("log", p) for p in (2, 3)]
    singles = [e**2, e**-2, e.power(fmpq(1, 2)), e.power(fmpq(-1, 2)), pi() ** 2, pi() ** -1]
    singles += [_named("gamma"), _named("zeta", 3), pi() * num(3).power(fmpq(1, 2))]
    for more in ([e, e**-1], logs, [pi(), logs[0]], *([each] for each in singles)):
        basis = [num(1), *more]
        if weights := _relation([value, *(each.ball.real for each in basis)], bits):
            yield sum((b * fmpq(-w, weights[0]) for b, w in zip(basis, weights[1:])), num(0))


def identified(ball: arb) -> Identified | None:
    if (bits := min(ball.rel_accuracy_bits(), _MOST_BITS)) < LEAST_BITS:
        return None
    sign, value, digits = -1 if ball < 0 else 1, abs(ball), int(bits / log2(10))
    searches = _radicals(value, bits), _products(value, bits), _sums(value, bits)
    for form in (form for search in searches for form in search):
        if form.ball.overlaps(acb(value)) and form.shown() is not None:
            return Identified(digits, form * sign)
    for degree in (2, *_DEGREES):
        for half in _HALF_POWERS:
            factor = pi().power(fmpq(half, 2))
            for m in (1, 2, 4):
                if p := _polynomial(root := (value / factor.ball.real) ** m, degree, bits):
                    return Identified(digits, factor * sign, root, p, fmpq(1, m))
    return None
