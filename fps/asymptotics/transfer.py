"""From the expansion of f(r exp(-u)) at u = 0 to that of r^n a(n), in powers of w = 1/n.

Cauchy's integral is then an inverse Laplace transform. A power of u gives one power of n, as in
Flajolet and Odlyzko, "Singularity analysis of generating functions" (1990). An exponential of a
pole gives saddle points, as in Wright, "The coefficients of a certain power series" (1932).
"""

from collections.abc import Iterator
from math import comb, factorial

from flint import acb, acb_series, fmpq

from fps.asymptotics.ball_numbers import Num, constant, gamma, num, pi
from fps.asymptotics.log_puiseux import (
    LOGS,
    UNIT,
    ExponentialSum,
    LogPuiseuxSeries,
    fixed,
    key_of,
    parts_of,
    plain,
)
from fps.basics.budget import require
from fps.basics.numbers import binomial
from fps.expressions.simplify import call

# A guard against the cost of a long Taylor expansion about a saddle.
_HIGHEST_DEGREE = 120


def _reciprocal_gamma(z: fmpq, offset: Num | None, order: int) -> Num:
    """The derivative of 1/Gamma of this order, at z - offset."""
    if offset is None and order == 0:
        return num(0) if z.q == 1 and z <= 0 else gamma(z) ** -1
    if offset is None and order == 1 and z.q == 1:
        if (m := int(z.p)) <= 0:
            return num((-1) ** -m * factorial(-m))
        return (constant(call("gamma")) - sum((fmpq(1, i) for i in range(1, m)), fmpq())) / gamma(z)
    point = acb(z) - (offset.ball if offset else 0)
    return Num(acb_series([point, 1], order + 1).rgamma()[order] * factorial(order))


def _of_powers(head: LogPuiseuxSeries, series: LogPuiseuxSeries) -> ExponentialSum:
    """u^e becomes w^(e+1)/Gamma(-e), and a logarithm is a derivative in e."""
    image = LogPuiseuxSeries({}, series.order + UNIT)
    for key, c in series.terms.items():
        e, k = parts_of(key)
        weights = (
            _reciprocal_gamma(-e, head.terms.get(1), j) * (comb(k, j) * (-1) ** j)
            for j in range(k + 1)
        )
        image += LogPuiseuxSeries({key + UNIT - j: c * weight for j, weight in enumerate(weights)})
    return ExponentialSum([(head, image)])


def _at_saddle(
    head: LogPuiseuxSeries, series: LogPuiseuxSeries, turns: int, count: int
) -> ExponentialSum:
    poles = [(parts_of(key)[0], c) for key, c in head.terms.items() if key < 0]
    (first, lead), pace = poles[0], 1 / (1 - poles[0][0])
    size = lead * -first
    # The saddle is size^pace w^pace v, with v = 1 + ...
    gaps = [e - first for e, _ in poles[1:]] + [
        parts_of(key - series.start)[0] for key in series.terms
    ]
    gap = min([-first, *filter(None, gaps)]) * pace
    reach = min(key_of(gap * count), key_of(fmpq(series.order - series.start, UNIT) * pace))
    v = LogPuiseuxSeries({0: num(1)}, reach + key_of(-first * pace))

    def raised(e: fmpq) -> LogPuiseuxSeries:
        return v.power(e).scaled(size.power(e * pace, turns), key_of(e * pace))

    for _ in range(int(v.order // key_of(gap)) if poles[1:] else 0):
        pulls = (raised(e - first).scaled(c * e / (lead * first)) for e, c in poles[1:])
        v = sum(pulls, fixed(1)).power(pace).cut(v.order)
    # Around it, u is the saddle times 1 + t. These are the coefficients of t^j.
    degree = 6 * (-(-reach // key_of(-first * pace)) - 1)
    require(degree <= _HIGHEST_DEGREE)
    saddle, offset = raised(fmpq(1)), head.terms.get(1, num(0))
    values = [(e, raised(e).scaled(c)) for e, c in poles]
    phase = [
        sum((s.scaled(binomial(e, j)) for e, s in values), LogPuiseuxSeries({}))
        for j in range(degree + 3)
    ]
    amplitude = []
    for key, c in series.terms.items():
        e = parts_of(key)[0]
        if key_of(e * pace) - key_of(fmpq(series.start, UNIT) * pace) < reach:
            amplitude.append((offset + e, raised(e).scaled(c)))
    slow, growing = [], [fixed(1)]
    for j in range(degree + 1):
        slow.append(sum((s for _, s in amplitude), LogPuiseuxSeries({})))
        amplitude = [(e, s.scaled((e - j) / (j + 1))) for e, s in amplitude]
        steps = ((phase[i] * growing[j + 1 - i]).scaled(fmpq(i, j + 1)) for i in range(3, j + 2))
        growing.append(sum(steps, LogPuiseuxSeries({})))
    total, moment, variance = LogPuiseuxSeries({}), fixed(1), phase[2].scaled(-2).power(-1)
    for j in range(0, degree + 1, 2):
        products = (slow[i] * growing[j - i] for i in range(j + 1))
        total += sum(products, LogPuiseuxSeries({})) * moment
        moment = (moment * variance).scaled(j + 1)
    width = phase[2].scaled(pi() * 4 / size.power(pace, turns)).power(fmpq(-1, 2))
    total = (total * width * v).scaled(size.power(pace / 2, turns), key_of(pace))
    logarithm = v.log() + LogPuiseuxSeries({0: size.log(turns) * pace, 1: num(pace)})
    exponent = phase[0] + saddle.scaled(1, -UNIT) + logarithm.scaled(offset)
    return exponent.exp() * plain(total.cut(total.start + reach))


def transferred(local: ExponentialSum, count: int) -> Iterator[ExponentialSum]:
    """The expansion in 1/n of each part of a local one, to `count` terms if it has a saddle."""
    for head, series in local.parts:
        if head.start >= 0:
            yield _of_powers(head, series)
            continue
        require(series.terms and not any(key % LOGS for key in series.terms))
        lead = head.terms[head.start]
        # On the negative axis, the path runs through two conjugate saddles.
        for turns in (0, -1) if lead.is_real and lead.ball.real < 0 else (0,):
            yield _at_saddle(head, series, turns, count)
