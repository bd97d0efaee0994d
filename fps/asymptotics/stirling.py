"""The expansion of a formula in n, part by part, with Stirling's series for its factorials.

Each part becomes a sum of exponentials times series in u = 1/n. An exponent may hold n log n, n^2
and the like. A formula with (-1)^n or floor(n/2) in it is expanded in one residue class at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cmp_to_key, reduce
from math import lcm
from operator import add, mul

from flint import acb, fmpq

from fps.asymptotics.ball_numbers import Like, constant, gamma, num, pi
from fps.asymptotics.classes import Piece
from fps.asymptotics.components import AsymptoticComponent
from fps.asymptotics.log_puiseux import (
    ENDLESS,
    LOGS,
    UNIT,
    ExponentialSum,
    LogPuiseuxSeries,
    fixed,
    parts_of,
    plain,
)
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.numbers import factorial
from fps.engine.node import Node
from fps.engine.nodes.arithmetic import Product
from fps.engine.nodes.leaves import Known, Recurrent, Rule, Stored, WrittenRule
from fps.engine.nodes.termwise import Expect
from fps.engine.relations.readable import readable
from fps.expressions import simplify
from fps.expressions.functions import BUILTINS, CONDITIONS
from fps.expressions.tree import Add, Call, Expr, Mul, N, Pow, Rational, Symbol

# An exponent, and the series that multiplies its exponential.
Part = tuple[LogPuiseuxSeries, LogPuiseuxSeries]

INDEX = LogPuiseuxSeries({-UNIT: num(1)})
# The keys of n and of n log(1/n).
_LINEAR, _FACTORIAL = -UNIT, 1 - UNIT
# Each residue class is expanded anew, and so is each factor of a falling factorial.
_LARGEST_MODULUS, _MOST_FACTORS = 24, 40
_HALF = fmpq(1, 2)
_ZERO = ExponentialSum([])


class _Depends(Exception):
    """The expansion depends on the residue of n modulo this."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus


def written_rule(node: Node) -> WrittenRule | None:
    """The rule that gave the coefficients of a series, if one did."""
    first = 0
    while True:
        match node:
            case Stored(inner) | Expect(inner):
                node = inner
            case Product(Known(terms), inner) if not first and not terms.step and terms.lead == 1:
                first, node = terms.start, inner  # type: ignore[assignment]
            case Rule(written=written) | Recurrent(written=written):
                return written if written and written.first == first else None
            case _:
                return None


def formula_of(written: WrittenRule) -> Expr:
    rule = written.rule
    return readable(rule.term, {rule.letter: simplify.add(N, rule.shift)})


def leading_key(series: LogPuiseuxSeries) -> int:
    """Of the terms with the highest power of n, the one with the most logarithms is largest."""
    require(series.terms)
    return max(key for key in series.terms if key < series.start + LOGS)


def sign_of(series: LogPuiseuxSeries) -> int:
    """Its sign for large n."""
    if not series.terms and series.order >= ENDLESS:
        return 0
    key = leading_key(series)
    return 1 if (series.terms[key].ball.real > 0) == (key % 2 == 0) else -1


def _tends_to_infinity(series: LogPuiseuxSeries) -> bool:
    return bool(series.terms) and series.start < 0 and sign_of(series) > 0


def value_of(series: LogPuiseuxSeries, n: int) -> acb:
    log = acb(n).log()
    parts = ((c.ball, *parts_of(key)) for key, c in series.terms.items())
    return sum((c * (-e * log).exp() * (-log) ** k for c, e, k in parts), acb())


def _is_zero(series: LogPuiseuxSeries) -> bool:
    return not series.terms and series.order >= ENDLESS


def nonzero_parts(u: ExponentialSum) -> list[Part]:
    return [part for part in u.parts if not _is_zero(part[1])]


def rational_of(series: LogPuiseuxSeries) -> fmpq | None:
    """Its value, if it is exactly a rational constant."""
    if series.order < ENDLESS or series.terms.keys() - {0}:
        return None
    return series.terms[0].rational() if series.terms else fmpq()


def number(value: Like) -> ExponentialSum:
    return plain(fixed(value))


class Expansion:
    """Formulas where n is `residue` modulo `modulus`, each to about `depth` powers of 1/n.

    `other` expands what is not known here, such as a sum. `values` has those of further symbols.
    """

    def __init__(
        self,
        depth: int,
        residue: int = 0,
        modulus: int = 1,
        other: Callable[[Expansion, Expr], ExponentialSum] | None = None,
        values: Mapping[Symbol, LogPuiseuxSeries] = {},
    ) -> None:
        self.depth, self.residue, self.modulus, self.other = depth, residue, modulus, other
        self.values = {N: INDEX, **values}

    def where(self, symbol: Symbol, value: LogPuiseuxSeries) -> Expansion:
        values = {**self.values, symbol: value}
        return Expansion(self.depth, self.residue, self.modulus, self.other, values)

    def __call__(self, u: Expr) -> ExponentialSum:
        spend(20)
        match u:
            case Rational(value):
                return number(value)
            case Symbol() if u in self.values:
                return plain(self.values[u])
            case Add(terms):
                return reduce(add, map(self, terms))
            case Mul(factors):
                if not all(nonzero_parts(self(condition)) for condition in u.conditions):
                    return _ZERO
                return reduce(mul, map(self, factors))
            case Pow(base, exponent):
                return self.power(self(base), self.series(exponent))
            case Call(name, arguments, 0):
                return self._call(name, arguments)
        if self.other is None:
            raise NotApplicable
        return self.other(self, u)

    def series(self, u: Expr) -> LogPuiseuxSeries:
        """For a formula that grows no faster than a power of n."""
        head, series = self.largest(self(u))
        require(not head.terms)
        return series

    def _cut(self, series: LogPuiseuxSeries, least: int = -ENDLESS) -> LogPuiseuxSeries:
        if len(series.terms) < 2 and least == -ENDLESS:
            return series
        return series.cut(max(series.start, least) + self.depth * UNIT)

    def largest(self, u: ExponentialSum) -> Part:
        """The part with the largest exponent. The others go into its error term."""

        def compare(a: Part, b: Part) -> int:
            return sign_of(a[0] + b[0].scaled(-1))

        if not (parts := sorted(nonzero_parts(u), key=cmp_to_key(compare))):
            return LogPuiseuxSeries({}), LogPuiseuxSeries({})
        head, series = parts[-1]
        for other, _ in parts[:-1]:
            require((head + other.scaled(-1)).start < 0)
            series = series.cut(series.start + self.depth * UNIT)
        return head, series

    def log(self, u: ExponentialSum) -> LogPuiseuxSeries:
        head, series = self.largest(u)
        require(sign_of(series) > 0)
        # A logarithm is often multiplied by n or n^2, which brings later terms forward.
        end = series.start + (self.depth + 2) * UNIT
        return head + (series.cut(end) if len(series.terms) > 1 else series).log()

    def exp(self, series: LogPuiseuxSeries) -> ExponentialSum:
        head = {key: c for key, c in series.terms.items() if key < 0 or 1 < key < LOGS}
        rest = LogPuiseuxSeries(
            {key: c for key, c in series.terms.items() if key not in head}, series.order
        )
        rest = rest.cut(self.depth * UNIT) if max(rest.terms, default=0) >= LOGS else rest
        return ExponentialSum([(LogPuiseuxSeries(head), fixed(1))]) * rest.exp()

    def power(self, base: ExponentialSum, e: LogPuiseuxSeries) -> ExponentialSum:
        count, parts = rational_of(e), nonzero_parts(base)
        if not parts:
            require(sign_of(e) >= 0)
            return _ZERO if sign_of(e) else number(1)
        if count is not None and count.q == 1 and count >= 0:
            return ExponentialSum(parts).power(int(count.p)) if count else number(1)
        head, series = self.largest(base)
        if count is not None and (count.q == 1 or sign_of(series) > 0):
            return ExponentialSum([(head.scaled(count), self._cut(series).power(count))])
        if sign_of(series) < 0:
            parity = self.fractional_part(e.scaled(_HALF))
            require(parity in (0, _HALF))
            return self.power(base * number(-1), e) * number(-1 if parity else 1)
        return self.exp(e * self.log(base))

    def fractional_part(self, series: LogPuiseuxSeries) -> fmpq | None:
        """That of a polynomial in n with rational coefficients."""
        values = {-parts_of(key)[0]: c.rational() for key, c in series.terms.items()}
        is_polynomial = all(key <= 0 and not key % UNIT for key in series.terms)
        if series.order < ENDLESS or not is_polynomial or None in values.values():
            return None
        period = lcm(*(int(c.q) for e, c in values.items() if e and c))
        if period > _LARGEST_MODULUS:
            return None
        if self.modulus % period:
            raise _Depends(lcm(self.modulus, period))
        total = sum((c * self.residue ** int(e.p) for e, c in values.items() if c), fmpq())
        return total - total.floor()

    def _floor(self, u: ExponentialSum) -> ExponentialSum:
        parts = nonzero_parts(u)
        if len(parts) == 1 and not parts[0][0].terms:
            if (rest := self.fractional_part(parts[0][1])) is not None:
                return u + number(-rest)
        return u + plain(LogPuiseuxSeries({}, 0)) if parts else u

    def log_gamma(self, z: LogPuiseuxSeries) -> LogPuiseuxSeries:
        """Stirling's series."""
        require(_tends_to_infinity(z))
        end = self.depth * UNIT
        total = (
            (z + fixed(-_HALF)) * self.log(plain(z)) + z.scaled(-1) + fixed((pi() * 2).log() / 2)
        )
        term = self._cut(z).power(-1)
        square, j = term * term, 1
        while term.start < end:
            total += term.scaled(fmpq.bernoulli(2 * j) / (2 * j * (2 * j - 1)))
            term, j = (term * square).cut(end), j + 1
        return total.cut(end)

    def factorial(self, z: LogPuiseuxSeries) -> ExponentialSum:
        if (value := rational_of(z)) is not None:
            require(value.q > 1 or value >= 0)
            return number(gamma(value + 1))
        return self.exp(self.log_gamma(z + fixed(1)))

    def binomial(self, top: LogPuiseuxSeries, bottom: LogPuiseuxSeries) -> ExponentialSum:
        rest = top + bottom.scaled(-1)
        for side in (bottom, rest):
            if (count := rational_of(side)) is not None and count.q == 1:
                require(count <= _MOST_FACTORS and (side is bottom or sign_of(top) > 0))
                factors = (top + fixed(-i) for i in range(int(count.p)))
                scale = fixed(fmpq(1, factorial(int(count.p))) if count >= 0 else 0)
                return plain(reduce(mul, factors, scale))
        require(_tends_to_infinity(bottom))
        if sign_of(rest) < 0:
            # By upper negation.
            opposite = self.binomial(rest.scaled(-1) + fixed(-1), bottom)
            return self.power(number(-1), bottom) * opposite
        below = self.factorial(bottom) * self.factorial(rest)
        return self.factorial(top) * self.power(below, fixed(-1))

    def _binet(self, name: str, z: LogPuiseuxSeries) -> ExponentialSum:
        """For a function whose recurrence has order 2 and constant coefficients."""
        recurrence = BUILTINS[name].recurrence
        assert recurrence
        require(len(recurrence.weights) == 3 and all(len(w) <= 1 for w in recurrence.weights))
        require(_tends_to_infinity(z))
        a, b, c = (fmpq(w[0]) for w in recurrence.weights)
        require(b * b > 4 * a * c)
        root, total = num(b * b - 4 * a * c).power(_HALF), _ZERO
        bases = [(root * sign - b) / (2 * a) for sign in (1, -1)]
        for own, other in (bases, bases[::-1]):
            weight = (other * -recurrence.term(0) + recurrence.term(1)) / (own - other)
            total += self.power(number(own), z) * number(weight)
        return total

    def _harmonic(self, z: LogPuiseuxSeries) -> ExponentialSum:
        require(_tends_to_infinity(z))
        inverse, end = self._cut(z).power(-1), self.depth * UNIT
        total = self.log(plain(z)) + fixed(constant(simplify.call("gamma"))) + inverse.scaled(_HALF)
        term, j = inverse * inverse, 2
        while term.start < end:
            total += term.scaled(-fmpq.bernoulli(j) / j)
            term, j = (term * inverse * inverse).cut(end), j + 2
        return plain(total.cut(end))

    def _call(self, name: str, arguments: Sequence[Expr]) -> ExponentialSum:
        if name == "pi":
            return number(pi())
        require(arguments)
        u, v = arguments[0], arguments[-1]
        if (formula := _in_other_functions(name, u, v)) is not None:
            return self(formula)
        match name:
            case "exp":
                return self.exp(self.series(u))
            case "log":
                return plain(self.log(self(u)))
            case "floor":
                return self._floor(self(u))
            case "abs":
                return (value := self(u)) * number(sign_of(self.largest(value)[1]))
            case "factorial":
                return self.factorial(self.series(u))
            case "binomial":
                return self.binomial(self.series(u), self.series(v))
            case "harmonic":
                return self._harmonic(self.series(u))
            case "doublefactorial":
                half = (z := self.series(u)).scaled(_HALF)
                require((odd := self.fractional_part(half)) is not None and sign_of(z) > 0)
                scale = number((pi() ** -1 * 2).power(_HALF) if odd else 1)
                return self.factorial(half) * self.power(number(2), half) * scale
            case _ if name in (*CONDITIONS, "min", "max"):
                sign = sign_of(self.largest(self(u) + self(v) * number(-1))[1])
                if name in CONDITIONS:
                    return number(int(CONDITIONS[name](sign, 0)))
                return self(u if (sign < 0) == (name == "min") else v)
            case _ if BUILTINS[name].recurrence:
                return self._binet(name, self.series(u))
        raise NotApplicable


def _in_other_functions(name: str, u: Expr, v: Expr) -> Expr | None:
    plus, times, call = simplify.add, simplify.multiply, simplify.call
    match name:
        case "sqrt":
            return Pow(u, Rational(_HALF))
        case "ceiling":
            return times(-1, call("floor", times(-1, u)))
        case "round":
            return call("floor", plus(u, _HALF))
        case "mod":
            return plus(u, times(-1, v, call("floor", times(u, simplify.power(v, -1)))))
        case "Gamma":
            return call("factorial", plus(u, -1))
        case "catalan":
            return times(call("binomial", times(2, u), u), simplify.power(plus(u, 1), -1))
        case "pochhammer":
            return times(call("binomial", plus(u, v, -1), v), call("factorial", v))
    return None


def by_classes(
    work: Callable[[Expansion], ExponentialSum],
    depth: int,
    other: Callable[[Expansion, Expr], ExponentialSum] | None = None,
) -> list[ExponentialSum]:
    """The result for each residue of n, modulo the least number that it takes."""
    modulus = 1
    while modulus <= _LARGEST_MODULUS:
        try:
            return [work(Expansion(depth, r, modulus, other)) for r in range(modulus)]
        except _Depends as error:
            modulus = error.modulus
    raise NotApplicable


def components(u: ExponentialSum, depth: int) -> list[AsymptoticComponent]:
    """With n^n written by n!, as the other methods have it."""
    found, expansion = [], Expansion(depth)
    for head, series in nonzero_parts(u):
        if (s := (-head.terms.get(_FACTORIAL, num(0))).rational()) is None:
            raise NotApplicable
        if s:
            divisor = expansion.exp(expansion.log_gamma(INDEX + fixed(1)).scaled(-s))
            head, series = (ExponentialSum([(head, series)]) * divisor).single()
        rest = {key: c for key, c in head.terms.items() if key != _LINEAR}
        require(all(key == 1 or (_LINEAR < key < 0 and not key % LOGS) for key in rest))
        base = head.terms.get(_LINEAR, num(0)).exp()
        found.append(AsymptoticComponent(s, base, LogPuiseuxSeries(rest), series))
    return found


def pieces(classes: Sequence[ExponentialSum], depth: int) -> list[Piece]:
    found, modulus = [], len(classes)
    for r, u in enumerate(classes):
        mask = tuple(i == r for i in range(modulus))
        pattern = tuple(num(int(own)) for own in mask) if modulus > 1 else ()
        found.append(Piece([each._replace(pattern=pattern) for each in components(u, depth)], mask))
    return found
