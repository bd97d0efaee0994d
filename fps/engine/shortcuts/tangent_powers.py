"""Powers of tan and tanh, with or without sec or sech, and powers of arctan and arctanh."""

from typing import NamedTuple

from flint import fmpq, fmpz

from fps.basics.exponents import INF, Exponent, ratio, slots
from fps.basics.numbers import factorial, rational_power
from fps.basics.switch import threshold
from fps.engine.node import Node, Task, done
from fps.engine.nodes.analytic import Function
from fps.engine.nodes.arithmetic import Sum
from fps.engine.nodes.leaves import Known
from fps.kernels import composition, zigzag_powers
from fps.kernels.block import Block, block
from fps.rings.rationals import from_egf

# Guards against matching a large graph, and against raising a weight to a huge power.
_LARGEST_SIZE, _LARGEST_EXPONENT = 24, 10**6

# Fewer nonzero terms than this are left to the generic path, which is quick for so few.
_LEAST_TERMS = 24

# name: (hyperbolic, power of tan, power of sec)
_PARTS = {
    "tan": (False, 1, 0), "sec": (False, 0, 1), "cos": (False, 0, -1),
    "tanh": (True, 1, 0), "sech": (True, 0, 1), "cosh": (True, 0, -1),
}  # fmt: skip


class TangentPower(NamedTuple):
    """weight * sec(u)^j tan(u)^k, or weight * arctan(u)^k if j is None, for a monomial u."""

    weight: fmpq
    k: int
    j: int | None
    hyperbolic: bool
    argument: Block

    def terms(self, count: int) -> list[fmpz]:
        """n! [u^n] for n = k, k + 2, ..., without the weight."""
        if self.j is None:
            values = zigzag_powers.arctan_power(self.k, count)
        else:
            values = zigzag_powers.tan_power(self.k, self.j, count)
        return [-v if i % 2 else v for i, v in enumerate(values)] if self.hyperbolic else values


def _match(node: Node) -> TangentPower | None:
    if not node.closed or node.symbolic or node.size > _LARGEST_SIZE:
        return None
    weight = fmpq(1)
    pending: list[tuple[Node, Exponent]] = [(node, 1)]
    powers: dict[Function, int] = {}
    while pending:
        node, e = pending.pop()
        if type(e) is not int or abs(e) > _LARGEST_EXPONENT:
            return None
        if type(node) is Function:
            powers[node] = powers.get(node, 0) + e
        elif factors := node.factors():
            weight *= rational_power(node.weights[0], e) if type(node) is Sum else 1
            pending += [(factor, e * multiplicity) for factor, multiplicity in factors]
        else:
            return None
    argument = next(iter(powers)).argument
    if type(argument) is not Known or not 0 < argument.valuation_bound < INF or argument.block.step:
        return None
    if any(f.argument.identity() != argument.identity() for f in powers):
        return None
    names = {f.name for f in powers}
    if names in ({"arctan"}, {"arctanh"}) and (k := sum(powers.values())) > 0:
        return TangentPower(weight, k, None, names == {"arctanh"}, argument.block)
    if not names <= _PARTS.keys() or len({_PARTS[name][0] for name in names}) > 1:
        return None
    k, j = (sum(_PARTS[f.name][i] * e for f, e in powers.items()) for i in (1, 2))
    if k < 0 or j < 0 or k + j == 0:
        return None
    return TangentPower(weight, k, j, _PARTS[names.pop()][0], argument.block)


def _wins(match: TangentPower, count: int) -> bool:
    """The identities cost k^2 + k*count operations; squaring costs log k long products."""
    return count > 0 and threshold(1) * (match.k + (match.j or 0)) <= max(count // 2, 2)


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    if type(node) in (Function, Sum) or (match := _match(node)) is None:
        return done(None)
    u = match.argument
    count = slots(ratio(n, u.start) - match.k, 2)
    if count < threshold(_LEAST_TERMS) or not _wins(match, count):
        return done(None)
    series = block(from_egf(match.terms(count), match.k, 2) * match.weight, match.k, 2)
    return done(composition.rescale(series, u.lead, u.start).limit(n))


def _match_at_x(node: Node) -> TangentPower | None:
    match = _match(node)
    return match if match and match.argument.start == 1 and match.argument.lead == 1 else None


def egf_terms(node: Node, count: int) -> tuple[fmpq, list[fmpz]] | None:
    if (match := _match_at_x(node)) is None or not _wins(match, slots(count - match.k, 2)):
        return None
    values = match.terms(slots(count - match.k, 2))
    terms = [fmpz()] * count
    terms[match.k :: 2] = values
    return match.weight, terms


def far_term(node: Node, n: int, egf: bool) -> Task[fmpq | None]:
    if (match := _match_at_x(node)) is None or not _wins(match, n // 2) or match.j is None:
        return done(None)
    half, odd = divmod(n - match.k, 2)
    if odd:
        return done(fmpq())
    value = match.weight * zigzag_powers.tan_power_term(match.k, match.j, n)
    value = -value if match.hyperbolic and half % 2 else value
    return done(value if egf else value / factorial(n))
