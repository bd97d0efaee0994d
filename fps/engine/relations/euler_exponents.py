"""The exponents e(k) of a series that is c x^m times the product of (1 - x^k)^-e(k).

They are given by their generating function, where that is rational.
"""

from math import lcm

from flint import fmpq, fmpq_poly

from fps.basics import modular
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.divisors import divisors
from fps.basics.exponents import whole
from fps.basics.numbers import rational_poly, to_rational
from fps.engine import build
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes.analytic import Compose, Function
from fps.engine.nodes.arithmetic import Product
from fps.engine.nodes.leaves import VARIABLE, Known, Pentagonal, Stored
from fps.engine.nodes.termwise import Derivative, DivisorSum, Integral
from fps.engine.relations import d_finite
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.rewrite import rewritten
from fps.engine.sums.eta_quotients import cyclotomic_exponents
from fps.engine.sums.nodes import InfiniteProduct
from fps.engine.sums.symbolic_terms import SymbolicTerms
from fps.engine.valuation import first_terms
from fps.kernels.rational_functions import RationalFunction
from fps.operators.polynomials import constant, parts

_X = fmpq_poly([0, 1])
# Guards against a generating function of high degree, and against a long search for a first term.
_LONGEST_STEP, _LONGEST_PERIOD, _LEAD_SEARCH = 500, 20_000, 16
# A guess takes more terms than this. Exponents of so many bits suggest exponential growth.
_FEW_TERMS, _MOST_BITS = 24, 80


def _periodic(*values: int) -> RationalFunction:
    return RationalFunction(fmpq_poly([0, *values]), 1 - _X ** len(values))


_THETAS = {"special.theta3": (2, -3, 2, -1), "special.ramanujan_psi": (1, -1)}


def _at(e: RationalFunction, inner: fmpq_poly) -> RationalFunction:
    top, bottom = parts(e)
    return RationalFunction(top(inner), bottom(inner))


def _negated(e: RationalFunction) -> RationalFunction:
    """The exponents of f(-x). At an odd k, 1 + x^k is (1 - x^2k)/(1 - x^k)."""
    odd = (e + -_at(e, -_X)) * constant(fmpq(1, 2))
    return _at(e, -_X) + _at(odd, _X**2)


def at_a_power(e: RationalFunction, sign: int, m: int) -> RationalFunction:
    """The exponents of f(sign*x^m)."""
    return _at(e if sign > 0 else _negated(e), _X**m)


def one_period(e: RationalFunction) -> list[fmpq]:
    """e(p), e(1), ..., e(p - 1), if they have the period p."""
    spend(len(e.bottom) ** 2)
    period = lcm(*(int(p.is_cyclotomic()) for p, _ in parts(e)[1].numer().factor()[1]))
    require(0 < period <= _LONGEST_PERIOD)
    once, rest = divmod(parts(e)[0] * (1 - _X**period), e.bottom)
    require(not rest and len(once) <= period + 1)
    return [once[k or period] for k in range(period)]


def eta_powers(e: RationalFunction) -> dict[int, fmpq]:
    """The power of (1 - x^d)(1 - x^2d)... for each d, if the product is made of those."""
    left, powers = one_period(e), {}
    for d in divisors(len(left)):
        if c := left[d % len(left)]:
            powers[d], left[::d] = -c, [value - c for value in left[::d]]
    require(not any(left))
    return powers


def _progression(first: int, step: int, exponent: fmpq_poly) -> RationalFunction:
    """The exponents of the product of (1 - x^(first + step*j))^exponent(j) over j >= 0."""
    bottom = (1 - _X) ** len(exponent)
    top = (fmpq_poly([exponent(j) for j in range(len(exponent))]) * bottom).truncate(len(exponent))
    return _at(RationalFunction(-top, bottom), _X**step) * RationalFunction(_X**first)


def derived(node: Node) -> RationalFunction:
    settle(node)
    match node:
        case Stored(name=name) if name in _THETAS:
            return _periodic(*_THETAS[name])
        case Stored(series):
            return derived(series)
        case Pentagonal():
            return _periodic(-1)
        case Known(terms) if terms and not terms.step:
            return constant(0)
        case Compose(outer, Known(terms)) if (
            not terms.step and terms.whole and terms.lead in (1, -1)
        ):
            require(terms.start <= _LONGEST_STEP)
            return at_a_power(derived(outer), 1 if terms.lead == 1 else -1, whole(terms.start))
        case InfiniteProduct(family) if (
            isinstance(family.source, SymbolicTerms) and family.general_term()
        ):
            progressions = family.source.progressions()
            require(progressions and all(max(p[:2]) <= _LONGEST_STEP for p in progressions))
            return sum((_progression(*p) for p in progressions or ()), constant(0))
        case Function(
            Integral(
                Product(
                    DivisorSum(Product(Known(), Derivative(series)), alternating, False),
                    Known() as below,
                )
            ),
            "exp",
        ):
            # As `transforms.euler` and `weigh` write it.
            weighted = node.argument.children[0].children[0].children[0]
            require(
                build.is_variable(weighted.children[0])
                and build.is_variable(build.power(below, -1))
            )
            if form := d_finite.rational_quotient(rewritten(series)):
                require(form[2] > 0)
                e = RationalFunction(form[0].left_shift(form[2]), form[1])
                return e + -_at(e, _X**2) if alternating else e
    if factors := node.factors():
        exponents = (derived(factor) * constant(to_rational(e)) for factor, e in factors)
        return sum(exponents, constant(0))
    require(head := run(first_terms(node, _LEAD_SEARCH)))
    monic = build.divide(node, Known(head.limit(head.start + 1).exact()))
    if (finite := cyclotomic_exponents(monic)) is None:
        raise NotApplicable
    return RationalFunction(sum((-e * _X**d for d, e in finite.items()), fmpq_poly()))


def guessed(node: Node, count: int) -> RationalFunction:
    """The exponents that `count` terms suggest, of which at least a third are to spare."""
    require((head := run(first_terms(node, _LEAD_SEARCH))) and count > _FEW_TERMS)
    slope = build.multiply(VARIABLE, build.divide(build.derivative(node), node))
    slope = build.add(slope, build.constant(to_rational(head.start)), -1)
    terms = expand(build.make(DivisorSum, slope, False, True), count)
    count = int(min(count, terms.order))
    weighted = rational_values([terms.coefficient(k) for k in range(count)])
    values = [c / (k or 1) for k, c in enumerate(weighted)]
    require(max(value.height_bits() for value in values) < _MOST_BITS)
    order = count // 4

    def columns(p: int) -> list[list[int]] | None:
        reduced = modular.residues(values, p)
        return reduced and [reduced[count // 3 - lag : count - lag] for lag in range(order + 1)]  # type: ignore[return-value]

    if (relation := modular.relation(modular.primes(values), columns, 8)) is None:
        raise NotApplicable
    bottom = fmpq_poly(relation.weights)
    top = (rational_poly(values) * bottom).truncate(count)
    require(bottom[0] and len(top) <= count // 3)
    return RationalFunction(top, bottom)
