"""Expansions in a small u, with fractional powers, logarithms and exponentials of poles."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from heapq import heappop, heappush

from flint import fmpq

from fps.asymptotics.ball_numbers import Like, Num, num
from fps.basics.budget import NotApplicable, require
from fps.basics.generic import binary_power

# The key of u^e log(u)^k is e*UNIT + k, so that keys add up under multiplication.
# k stays below LOGS, and the other factors of UNIT are the denominators that e may have.
LOGS = 1024
UNIT = LOGS * 2**8 * 3**5 * 5**3 * 7**2 * 11 * 13 * 17 * 19 * 23
# The order of an exact series.
ENDLESS = UNIT * 10**12
# Guards against expansions that grow too long to be of use.
_MOST_TERMS, _MOST_PARTS, _HIGHEST_POWER = 2000, 40, 12


def key_of(e: fmpq | int) -> int:
    scaled = fmpq(e) * (UNIT // LOGS)
    require(scaled.q == 1)
    return int(scaled.p) * LOGS


def parts_of(key: int) -> tuple[fmpq, int]:
    """The powers of u and of its logarithm."""
    return fmpq(key - key % LOGS, UNIT), key % LOGS


class LogPuiseuxSeries:
    """A sum of terms c u^e log(u)^k, of which all with keys below `order` are known."""

    def __init__(self, terms: Mapping[int, Num], order: int = ENDLESS) -> None:
        self.terms = {key: c for key, c in sorted(terms.items()) if key < order and c}
        self.order = min(order, ENDLESS)

    @property
    def start(self) -> int:
        key = next(iter(self.terms), self.order)
        return key - key % LOGS

    def __add__(self, other: LogPuiseuxSeries) -> LogPuiseuxSeries:
        terms = dict(self.terms)
        for key, c in other.terms.items():
            terms[key] = terms[key] + c if key in terms else c
        return LogPuiseuxSeries(terms, min(self.order, other.order))

    def __mul__(self, other: LogPuiseuxSeries) -> LogPuiseuxSeries:
        ends = [a.order + b.start for a, b in ((self, other), (other, self)) if a.order < ENDLESS]
        order, terms = min(ends, default=ENDLESS), dict[int, Num]()
        for i, a in self.terms.items():
            for j, b in other.terms.items():
                if (key := i + j) >= order:
                    break
                terms[key] = terms[key] + a * b if key in terms else a * b
        return LogPuiseuxSeries(terms, order)

    def scaled(self, factor: Like, shift: int = 0) -> LogPuiseuxSeries:
        order = self.order + shift if self.order < ENDLESS else ENDLESS
        return LogPuiseuxSeries({key + shift: c * factor for key, c in self.terms.items()}, order)

    def cut(self, order: int) -> LogPuiseuxSeries:
        return LogPuiseuxSeries(self.terms, min(order, self.order))

    def _unit(self) -> tuple[Num, LogPuiseuxSeries]:
        """c and r, where it is c u^start (1 + r)."""
        start = self.start
        require(start in self.terms and not any(0 < key - start < LOGS for key in self.terms))
        rest = self.scaled((lead := self.terms[start]) ** -1, -start)
        return lead, LogPuiseuxSeries({key: c for key, c in rest.terms.items() if key}, rest.order)

    def _unrolled(self, weight: Callable[[int, int], fmpq | int]) -> LogPuiseuxSeries:
        """The y = 1 + ... with k y(k) = the sum of weight(j, k - j) self(j) y(k - j)."""
        require(self.order < ENDLESS or not self.terms)
        sums, waiting, terms = {0: num(1)}, [0], dict[int, Num]()
        while waiting:
            require(len(terms) < _MOST_TERMS)
            key = heappop(waiting)
            e = key - key % LOGS
            c = terms[key] = sums.pop(key) / (e or 1)
            for j, a in self.terms.items() if c else ():
                if key + j >= self.order:
                    break
                if key + j not in sums:
                    heappush(waiting, key + j)
                term = a * c * weight(j - j % LOGS, e)
                sums[key + j] = sums[key + j] + term if key + j in sums else term
        return LogPuiseuxSeries(terms, self.order)

    def power(self, e: fmpq | int, turns: int = 0) -> LogPuiseuxSeries:
        if e == 0 or e == 1:
            return self if e else fixed(1)
        if fmpq(e).q == 1 and e > 0:
            return binary_power(self, int(fmpq(e).p))
        lead, rest = self._unit()
        unit = rest._unrolled(lambda j, k: e * j - k)
        return unit.scaled(lead.power(fmpq(e), turns), key_of(fmpq(self.start, UNIT) * e))

    def _by_exponent(self, power: int) -> LogPuiseuxSeries:
        terms = {key: c * parts_of(key)[0] ** power for key, c in self.terms.items()}
        return LogPuiseuxSeries(terms, self.order)

    def log(self, turns: int = 0) -> LogPuiseuxSeries:
        lead, rest = self._unit()
        slope = rest._by_exponent(1) * rest._unrolled(lambda j, k: -j - k)
        of_first_term = LogPuiseuxSeries({0: lead.log(turns), 1: num(fmpq(self.start, UNIT))})
        return slope._by_exponent(-1) + of_first_term

    def exp(self) -> ExponentialSum:
        large_logs = any(1 < key < LOGS or (key < 0 and key % LOGS) for key in self.terms)
        require(self.order > 0 and not large_logs)
        small = {key: c for key, c in self.terms.items() if key >= LOGS}
        head = LogPuiseuxSeries({key: c for key, c in self.terms.items() if key < 0 or key == 1})
        series = LogPuiseuxSeries(small, self.order)._unrolled(lambda j, _: j)
        return ExponentialSum([(head, series.scaled(self.terms.get(0, num(0)).exp()))])


def fixed(value: Like) -> LogPuiseuxSeries:
    return LogPuiseuxSeries({0: num(value)})


class ExponentialSum:
    """A sum of exp(head) times a series. A head has poles, and an irrational multiple of log u."""

    def __init__(self, parts: Iterable[tuple[LogPuiseuxSeries, LogPuiseuxSeries]]) -> None:
        self.parts: list[tuple[LogPuiseuxSeries, LogPuiseuxSeries]] = []
        for head, series in parts:
            if 1 in head.terms and (e := head.terms[1].rational()) is not None:
                head = LogPuiseuxSeries({k: c for k, c in head.terms.items() if k != 1})
                series = series.scaled(1, key_of(e))
            same = (
                i for i, (other, _) in enumerate(self.parts) if not (other + head.scaled(-1)).terms
            )
            if (i := next(same, None)) is None:
                self.parts.append((head, series))
            else:
                self.parts[i] = head, self.parts[i][1] + series
        require(len(self.parts) <= _MOST_PARTS)

    def __add__(self, other: ExponentialSum) -> ExponentialSum:
        return ExponentialSum([*self.parts, *other.parts])

    def __mul__(self, other: ExponentialSum) -> ExponentialSum:
        return ExponentialSum((g + h, a * b) for g, a in self.parts for h, b in other.parts)

    def single(self) -> tuple[LogPuiseuxSeries, LogPuiseuxSeries]:
        if len(self.parts) != 1:
            raise NotApplicable
        return self.parts[0]

    def series(self) -> LogPuiseuxSeries:
        head, series = self.single()
        require(not head.terms)
        return series

    def power(self, e: int) -> ExponentialSum:
        if len(self.parts) > 1 and 0 < e <= _HIGHEST_POWER:
            return self * self.power(e - 1) if e > 1 else self
        head, series = self.single()
        return ExponentialSum([(head.scaled(e), series.power(e))])


def plain(series: LogPuiseuxSeries) -> ExponentialSum:
    return ExponentialSum([(LogPuiseuxSeries({}), series)])
