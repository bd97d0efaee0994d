"""Convolutions, by relaxed multiplication (van der Hoeven, "Relax, but don't be too lazy", 2002).

A summand f(u)*g(v), where u and v are linear forms in n and k, is a point of the (u, v) plane. The
sum for one n runs along a line, and its limits bound a region. That region is covered with
rectangles, each of which is one product of polynomials, and serves all the lines that cross it.

A rectangle is taken up when the first line reaches it. If it crosses a limit, or holds a term that
is not yet known, it is halved. So the same method gives one product for known sequences and an
online product for a recurrence. What is left over in small rectangles is summed term by term.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from heapq import heappop, heappush
from math import lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_poly

from fps.basics import flint_state
from fps.basics.budget import spend, spend_on_bits
from fps.basics.numbers import common_denominator, factorial
from fps.basics.switch import threshold
from fps.engine.compiled.arithmetic import DECLINED, Function, Memo, Native, bits_of, quotient
from fps.engine.compiled.separation import Bound, Separated, Side
from fps.settings import check_size

# A rectangle with no longer side than this is not worth a product of polynomials.
_SMALLEST = 16


class _Rectangle(NamedTuple):
    """The points with u0 <= u < u1 and v0 <= v < v1. The first line that meets it is `line`."""

    line: int
    u0: int
    u1: int
    v0: int
    v1: int


class _Contribution(NamedTuple):
    """Coefficient i of the polynomial, over the denominator, belongs to line number `line` + i."""

    line: int
    polynomial: fmpz_poly
    denominator: fmpz


class _Sequence:
    """One factor of the summand, as polynomials."""

    def __init__(self, side: Side, values: Memo) -> None:
        self.side, self.values = side, values
        self._kept: dict[tuple[int, int], tuple[fmpz_poly, fmpz]] = {}

    def probe(self, start: int, stop: int) -> None:
        """Decline early if a term at either end is not to be had."""
        check_size(stop - start, max(bits_of(self.values[stop - 1]), bits_of(self.values[start])))

    def block(self, start: int, stop: int, keep: bool) -> tuple[fmpz_poly, fmpz]:
        """The terms from `start` to before `stop`, over one denominator."""
        if kept := self._kept.get((start, stop)):
            return kept
        terms, denominator = [self.values[u] for u in range(start, stop)], fmpz(1)
        if fmpq in map(type, terms):
            terms, denominator = common_denominator(map(fmpq, terms))
        for slope, offset, e, natural in self.side.divisors:
            least, most = sorted(slope * u + offset for u in (start, stop - 1))
            if natural and least < 0:
                raise ArithmeticError
            check_size(len(terms), e * (most - least) * most.bit_length())
            denominator *= factorial(max(most, 0)) ** e
            # The inverse of a negative integer's factorial is 0, and the weight comes to 0 there.
            weight, step = fmpz(int(most >= 0)), abs(slope)
            places = range(len(terms))[:: -1 if slope > 0 else 1]
            for i, z in zip(places, range(most, least - 1, -step)):
                terms[i] = weight * terms[i]
                weight *= prod(range(z, z - step, -1)) ** e
        block = fmpz_poly(terms).inflate(self.side.weight), denominator
        if keep:
            self._kept[start, stop] = block
        return block


class Convolution:
    """The sum at each n of a rising run. `loop` sums any part of its range term by term."""

    def __init__(
        self, form: Separated, tables: Sequence[Memo], scale: Function, loop: Function, run: range
    ) -> None:
        self.form, self.scale, self.loop, self.run = form, scale, loop, run
        self.f, self.g = map(_Sequence, form.sides, tables)
        self.p, self.q = (side.weight for side in form.sides)
        self.limits = [self._half_plane(form.first, 1), self._half_plane(form.last, -1)]
        self._last_line, self._reached = form.lines_per_n * run[-1], run.start
        u0, u1, v0, v1 = (end for side in form.sides for end in self._span(side))
        self._corner = u0, v0
        self._waiting = [self._rectangle(u0, u1, v0, v1)]
        self._small: list[_Rectangle] = []
        self._products: list[_Contribution] = []
        self._weights: list[fmpz] = []
        self._denominator = fmpz(1)

    def _span(self, side: Side) -> tuple[int, int]:
        ends = [
            side.by_n * n + side.by_k * (limit.by_n * n + limit.offset)
            for n in (self.run[0], self.run[-1])
            for limit in (self.form.first, self.form.last)
        ]
        return int(min(ends).ceil()), int(max(ends).floor()) + 1

    def _half_plane(self, limit: Bound, sign: int) -> list[int]:
        """(a, b, c), so that a*u + b*v + c >= 0 where k is on the inner side of the limit."""
        side = self.form.sides[0]
        by_line = (fmpq(side.by_n, side.by_k) + limit.by_n) / self.form.lines_per_n
        exact = fmpq(1, side.by_k) - by_line * self.p, -by_line * self.q, -limit.offset
        common = sign * lcm(*(int(c.q) for c in exact))
        return [int((c * common).p) for c in exact]

    def _rectangle(self, u0: int, u1: int, v0: int, v1: int) -> _Rectangle:
        """Cut down to what the last line reaches."""
        line = self.p * u0 + self.q * v0
        room = self._last_line - line
        return _Rectangle(
            line, u0, min(u1, u0 + room // self.p + 1), v0, min(v1, v0 + room // self.q + 1)
        )

    def __call__(self, first: int, last: int, n: int) -> Native:
        if not self._reached <= n < self.run.stop or last < first:
            return self.loop(first, last, n)
        self._reached, line = n, self.form.lines_per_n * n
        if self._waiting and self._waiting[0].line <= line:
            self._take_up(line)
        try:
            scale = self.scale(n)
        except DECLINED:
            return self.loop(first, last, n)
        spend(5 + len(self._products))
        terms = [p[line - start] for start, p, _ in self._products]
        if self._denominator != 1:
            terms = [term * weight for term, weight in zip(terms, self._weights)]
        top, bottom = (scale.p, scale.q) if type(scale) is fmpq else (scale, 1)
        total = quotient(top * sum(terms), bottom * self._denominator)
        for low, high in self._leftovers(first, last, n):
            total += self.loop(low, high, n)
        return total

    def _take_up(self, line: int) -> None:
        """Multiply, halve or set aside each rectangle that this line has reached."""
        smallest = threshold(_SMALLEST, 1)
        self._small = [r for r in self._small if self.p * r.u1 + self.q * r.v1 > line]
        self._products = [p for p in self._products if p.line + len(p.polynomial) > line]
        while self._waiting and self._waiting[0].line <= line:
            spend(10)
            _, u0, u1, v0, v1 = rectangle = heappop(self._waiting)
            corners = [
                [a * u + b * v + c for u in (u0, u1 - 1) for v in (v0, v1 - 1)]
                for a, b, c in self.limits
            ]
            is_past = self.p * (u1 - 1) + self.q * (v1 - 1) < line
            if u0 >= u1 or v0 >= v1 or is_past or min(map(max, corners)) < 0:
                continue
            if min(map(min, corners)) >= 0:
                with suppress(*DECLINED):
                    self._products.append(self._multiplied(rectangle))
                    continue
            if max(u1 - u0, v1 - v0) <= smallest:
                self._small.append(rectangle)
                continue
            along_u = v1 - v0 <= smallest or (
                u1 - u0 > smallest and self.p * (u1 - u0) >= self.q * (v1 - v0)
            )
            half = 1 << ((u1 - u0 if along_u else v1 - v0) - 1).bit_length() - 1
            if along_u:
                halves = (u0, u0 + half, v0, v1), (u0 + half, u1, v0, v1)
            else:
                halves = (u0, u1, v0, v0 + half), (u0, u1, v0 + half, v1)
            for each in halves:
                heappush(self._waiting, self._rectangle(*each))
        self._denominator = reduce(fmpz.lcm, (p.denominator for p in self._products), fmpz(1))
        self._weights = [self._denominator // p.denominator for p in self._products]

    def _multiplied(self, rectangle: _Rectangle) -> _Contribution:
        line, u0, u1, v0, v1 = rectangle
        self.f.probe(u0, u1)
        self.g.probe(v0, v1)
        # The blocks near an axis come again and again, and take little room in all.
        a, c = self.f.block(u0, u1, u0 - self._corner[0] <= 2 * (u1 - u0))
        b, d = self.g.block(v0, v1, v0 - self._corner[1] <= 2 * (v1 - v0))
        length = min(len(a) + len(b), self._last_line - line + 1)
        check_size(length, bits := a.height_bits() + b.height_bits())
        spend_on_bits(length * bits)
        return _Contribution(
            line, flint_state.call(lambda: a.mul_low(b, length), length, length * bits), c * d
        )

    def _leftovers(self, first: int, last: int, n: int) -> Iterator[tuple[int, int]]:
        """The runs of k that lie in small rectangles. u rises with k, and v falls."""
        u, v = (side.by_n * n for side in self.form.sides)
        p, q, runs = self.p, self.q, []
        for _, u0, u1, v0, v1 in self._small:
            low = max(first, -((u - u0) // q), (v - v1) // p + 1)
            high = min(last, (u1 - 1 - u) // q, (v - v0) // p)
            if low <= high:
                runs.append((low, high))
        runs.sort()
        start = 0
        for i, (_, high) in enumerate(runs):
            if i + 1 == len(runs) or runs[i + 1][0] > high + 1:
                yield runs[start][0], high
                start = i + 1
