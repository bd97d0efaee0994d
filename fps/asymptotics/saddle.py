"""Entire functions, by the saddle point, after Hayman (1956) and Harris and Schoenfeld (1968).

With k_j = (r d/dr)^j log f(r), the saddle has k_1 = n, and the corrections are Edgeworth's.
"""

import cmath
from collections import Counter
from collections.abc import Iterator, Sequence
from math import factorial, gcd, inf, pi, prod

from flint import acb, acb_series, arb, fmpq

from fps.asymptotics.result import Asymptotics
from fps.asymptotics.terms import Terms, log_radius
from fps.basics.numbers import to_rational
from fps.basics.patience import GiveUp, require
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Power, Product, Sum
from fps.engine.nodes.leaves import Known
from fps.engine.relations.plainer import plainest
from fps.errors import DomainError
from fps.expressions import numeric, tree
from fps.expressions.tree import Expression, N, Residue, Symbol, add, call, multiply, power

_R = Symbol("r")
_SLOPES = {
    "exp": ("exp", 1),
    "sin": ("cos", 1),
    "cos": ("sin", -1),
    "sinh": ("cosh", 1),
    "cosh": ("sinh", 1),
}


def _formula(node: Node, at: Expression) -> Expression:
    """It gives up unless the function is entire by its form, but for a pole at 0."""
    match node := plainest(node):
        case Known(terms) if terms.whole and (terms.start >= 0 or at == _R) and not node.symbolic:
            return add(
                *(
                    multiply(to_rational(c), power(at, to_rational(e)))
                    for e, c in list(terms.terms())[::-1]
                )
            )
        case Sum(terms, weights):
            return add(
                *(multiply(weight, _formula(term, at)) for term, weight in zip(terms, weights))
            )
        case Product(left, right):
            return multiply(_formula(left, at), _formula(right, at))
        case Power(base, e) if node.natural or (isinstance(base, Function) and base.name == "exp"):
            return power(_formula(base, at), to_rational(e))
        case Function(argument, name) if name in _SLOPES:
            return call(name, _formula(argument, at))
        case Compose(outer, inner):
            return _formula(outer, _formula(inner, at))
    raise GiveUp


def _moved(e: Expression) -> Expression:
    """r d/dr."""
    match e:
        case tree.Sum(terms):
            return add(*map(_moved, terms))
        case tree.Product(factors):
            return add(
                *(
                    _spread(_moved(f), *factors[:i], *factors[i + 1 :])
                    for i, f in enumerate(factors)
                )
            )
        case tree.Power(base, fmpq() as k):
            return _spread(_moved(base), k, power(base, k - 1))
        case tree.Call("log", (u,)):
            return multiply(_moved(u), power(u, -1))
        case tree.Call(name, (u,)):
            return _spread(_moved(u), _SLOPES[name][1], call(_SLOPES[name][0], u))
    return e if e == _R else fmpq()


def _spread(first: Expression, *others: Expression | int) -> Expression:
    return add(
        *(
            multiply(term, *others)
            for term in (first.terms if isinstance(first, tree.Sum) else [first])
        )
    )


def _logarithm(e: Expression) -> Expression:
    match e:
        case tree.Product(factors):
            return add(*map(_logarithm, factors))
        case tree.Power(base, k):
            return multiply(k, _logarithm(base))
        case tree.Call("exp", (u,)):
            return u
    return call("log", e)


def _partitions(total: int, least: int = 1) -> Iterator[list[int]]:
    if not total:
        yield []
    for part in range(least, total + 1):
        yield from ([part, *rest] for rest in _partitions(total - part, part))


def _cumulant(j: int) -> Symbol:
    return Symbol(f"k{j}")


def _correction(order: int) -> Iterator[Expression]:
    for parts in _partitions(2 * order):
        half, counts = order + len(parts), Counter(part + 2 for part in parts)
        weight = fmpq(
            (-1) ** half * prod(range(1, 2 * half, 2)),
            prod(factorial(j) ** m * factorial(m) for j, m in counts.items()),
        )
        yield multiply(
            weight, *(power(_cumulant(j), m) for j, m in counts.items()), power(_cumulant(2), -half)
        )


class Saddle:
    """The saddle as a function of n, followed from one at a known n."""

    def __init__(self, f: Expression, count: int, start: complex, at: int) -> None:
        self.slope, self.count, self.start, self.at = _moved(_logarithm(f)), count, start, at

    def _cumulants(self, log: acb, count: int) -> list[acb]:
        series = numeric.value(self.slope, {_R: acb_series([log, 1], count).exp()})
        return [series[j] * factorial(j) for j in range(count)]

    def _near(self, log: acb, n: float | int, tolerance: arb) -> acb:
        """Newton's iteration on the logarithms, in which the equation is nearly linear."""
        for _ in range(60):
            first, second = self._cumulants(log, 2)
            step = ((first / n).log() * first / second).mid()
            if not step.is_finite():
                break
            log = (log - step).mid()
            if abs(step) < tolerance:
                return log
        raise DomainError(f"the saddle point of this law was not found for n = {n}")

    def log(self, n: int) -> acb:
        log, reached = acb(self.start), self.at
        while reached != n:
            reached = min(n, 4 * reached) if n > reached else max(n, reached // 2)
            log = self._near(log, reached, arb(1e-6))
        return self._near(log, n, arb(2) ** -(100 + n.bit_length()))

    def __call__(self, n: int) -> dict[Symbol, acb]:
        log = self.log(max(n, 1))
        values = self._cumulants(log, 2 * self.count)
        return {_R: log.exp(), **{_cumulant(j): value for j, value in enumerate(values, 1)}}


def _heights(f: Expression, radius: arb, stride: int, count: int) -> list[tuple[float, float]]:
    """log |f| and the angle, at points of the arc that symmetry leaves."""
    found = []
    for angle in (pi * j / (count * stride) for j in range(count + 1)):
        size = abs(numeric.value(f, {_R: (radius * acb(0, angle).exp()).mid()})).mid()
        found.append((float(size.log()) if size.is_finite() and size else -inf, angle))
    return found


def laws(node: Node, terms: Terms, egf: bool, counts: Sequence[int]) -> list[Asymptotics]:
    """One for each number of terms."""
    f, values = _formula(node, _R), terms.reach(96, 2)
    present = [n for n, value in enumerate(values) if not value.is_zero() and 2 * n > len(values)]
    require(present)
    stride, n, radius = (
        gcd(*(m - present[0] for m in present)) or 1,
        len(values) * 3 // 4,
        arb(log_radius(values)).exp(),
    )
    angle = max(_heights(f, radius, stride, 90))[1]
    saddle = Saddle(f, max(counts), complex(float(radius.log()), angle), n)
    try:
        saddle.start = complex(saddle.log(n))
        # No other saddle may overtake this one later on.
        for later in (10**3, 10**6):
            top = float(abs(numeric.value(f, {_R: (log := saddle.log(later)).exp()})).log())
            require(
                max(_heights(f, log.real.exp(), stride, 90))[0]
                < top + 1e-2 * abs(top) * bool(angle) + 1e-6 * abs(top)
            )
    except DomainError:
        raise GiveUp from None
    paired = abs(saddle.start.imag * stride / pi - round(saddle.start.imag * stride / pi)) > 1e-9
    width = multiply(2, Symbol("Pi"), _cumulant(2))
    front = multiply(
        stride,
        Residue(N, stride, present[0] % stride) if stride > 1 else 1,
        call("factorial", N) if egf else 1,
    )
    clauses = [(saddle.slope, N), (_cumulant(2), _moved(saddle.slope))]
    found = []
    for count in counts:
        series = add(1, *(term for order in range(1, count) for term in _correction(order)))
        body = multiply(f, power(_R, multiply(-1, N)), power(width, fmpq(-1, 2)), series)
        remarks = [
            f"r is the root that is about {cmath.exp(saddle.start):.3f} at n = {n}".replace(
                "j", "*I"
            )
        ] * bool(angle)
        remarks += ["each further k is r*d/dr of the one before"] * (count > 1)
        formula = multiply(front, multiply(2, call("Re", body)) if paired else body)
        found.append(Asymptotics(formula, {}, "", clauses, saddle, "; ".join(remarks)))
    return found
