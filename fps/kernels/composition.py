"""Composition, reversion and the elementary functions of a block."""

from flint import fmpq, fmpq_poly

from fps.basics import switch
from fps.basics.exponents import INF, Exponent, checked, gcd, ratio, slots
from fps.kernels import operations, paterson_stockmeyer, taylor
from fps.kernels.block import ONE, Block, add, block, monomial, multiply, unknown
from fps.kernels.integer_exp import integer_exp
from fps.kernels.powers import power
from fps.rings import ring_of, scalar_power
from fps.rings.ring import Poly, Scalar
from fps.settings import check_size


def rescale(f: Block, factor: Scalar, e: Exponent) -> Block:
    """f(factor * x^e) for e > 0."""
    if not f:
        return unknown(checked(f.order * e))
    p = f.poly
    if factor != 1:
        if f.step:
            p = ring_of(p, factor).rescale(p, scalar_power(factor, f.step))
        p = p * scalar_power(factor, f.start)
    return block(p, checked(f.start * e), checked(f.step * e), checked(f.order * e))


def compose(f: Block, g: Block, n: Exponent) -> Block:
    """f(g) below x^n, for g of positive valuation."""
    if g and not g.step and g.order == INF:
        return rescale(f.cut(ratio(n, g.start)), g.lead, g.start)
    # Without its constant term, f passes g's relative precision on to the result exactly.
    constant = monomial(f.coefficient(0))
    f = add(f, -constant)
    if not f:
        return add(constant, unknown(f.order * g.start if f.order else 0))
    if not g:
        return add(constant, power(g, f.start, n))
    start = f.start * g.start
    span = min(n - start, g.order - g.start, (f.order - f.start) * g.start)
    if span <= 0:
        return add(constant, unknown(n))
    if f.step == 1 and f.start == 1:
        return add(constant, _evaluate(f.poly.left_shift(1), g, start + span))
    factor = _evaluate(f.poly, power(g, f.step, span), span)
    return add(constant, multiply(power(g, f.start, start + span), factor, start + span))


def _evaluate(p: Poly, g: Block, order: Exponent) -> Block:
    if not g or len(p) == 1 or g.start >= order:
        return block(p.truncate(1), 0, 0, order)
    step = gcd(g.start, g.step)
    p, q = p.truncate(slots(order, g.start)), g.spread(0, step, order)
    return block(operations.compose(p, q, slots(order, step)), 0, step, order)


def evaluate_polynomial(f: Block, g: Block, n: Exponent) -> Block:
    """f(g) below x^n, for an exact f and a g that starts at x^0 or has a pole."""
    if not f:
        return f
    if g.start < 0:
        ring = ring_of(f.poly)
        mirror = block(ring.build(ring.coefficients(f.poly)[::-1]), -f.last, f.step)
        return compose(mirror, power(g, -1, max(n - f.last * g.start, 1) - g.start), n)
    if f.start < 0 or not f.whole or not f.step:
        rest = block(f.poly)
        if f.step:
            rest = evaluate_polynomial(rest, power(g, f.step, n), n)
        return multiply(power(g, f.start, n), rest, n)
    # Moving the origin to g(0) leaves an ordinary composition.
    p, origin = f.spread(0, 1), g.lead
    ring = ring_of(p, origin)
    shift = ring.build([origin, fmpq(1)])
    check_size(len(p), ring.height(p) + len(p) * ring.height(shift))
    rest = add(g, -monomial(origin))
    if isinstance(p, fmpq_poly) and isinstance(origin, fmpq):
        shifted: Poly = p(fmpq_poly([origin, 1])) if rest.start != INF else fmpq_poly([p(origin)])
    else:
        shifted = paterson_stockmeyer.compose(ring, p, shift, len(p))
    return compose(block(shifted), rest, n)


def revert(f: Block, n: Exponent) -> Block:
    """The g with f(g) = x below x^n, for a nonzero f of positive valuation.

    With f = c x^v u(x^s), the series y u(y)^(s/v) has whole exponents in y = x^s and no gaps.
    If its inverse is y q(y), then g = z q(z^s)^(1/s) at z = (x/c)^(1/v).
    """
    v, s, lead = f.start, f.step, f.lead
    order = f.order - v + 1 if not s and f.order == INF else min(f.order - v + 1, n * v)
    root = ratio(1, v)
    q = ONE
    if s and order > 1:
        length = slots(order - 1, s)
        unit = power(block(f.poly / lead, 0, 1, length), ratio(s, v), length)
        p = unit.spread(0, 1).left_shift(1)
        q = block(operations.revert(p, length + 1).right_shift(1), 0, 1, length)
        q = power(q, ratio(1, s), length)
    g = block(q.poly, 1, q.step * s, order)
    return rescale(g, scalar_power(1 / lead, root), root)


def elementary(name: str, u: Block, n: Exponent) -> Block:
    """A function of u below x^n, for u of positive valuation; log means log(1 + u)."""
    start, step = taylor.shape(name)
    # An even function has slope zero at the origin, so it knows more than its argument.
    order = min(n, u.order + u.start if name in taylor.EVEN else u.order)
    if not u:
        return add(monomial(fmpq(1 - start)), unknown(INF if u.order == INF else order))
    if not u.step and switch.enabled():
        count = slots(ratio(order, u.start) - start, step)
        if (known := taylor.coefficients_in(ring_of(u.poly), name, count)) is not None:
            return rescale(block(known, start, step), u.lead, u.start).limit(order)
    grid = gcd(u.start, u.step)
    p = u.spread(0, grid, order)
    result = operations.function(name, p + 1 if name == "log" else p, slots(order, grid))
    return block(result, 0, grid, order)


def logarithmic_derivative(f: Block, n: Exponent) -> Block:
    """x f'/f below x^n, for f that starts with 1. No term is known unless that 1 is."""
    if not f or f.start or f.order <= 0:
        return unknown(min(f.order, 0))
    order = min(f.order, n)
    if not f.step or f.step >= order:
        return unknown(order)
    length, step = slots(order, f.step), fmpq(f.step.numerator, f.step.denominator)
    top = f.poly.derivative().left_shift(1) * step
    return block(top if length <= 2 else operations.divide(top, f.poly, length), 0, f.step, order)


def exp_of_integral(slope: Block, n: Exponent) -> Block:
    """The f below x^n with f(0) = 1 and x f'/f = slope."""
    if (order := min(n, slope.order)) <= 0 or not slope:
        return ONE.limit(order)
    step = gcd(slope.start, slope.step)
    p, length = slope.spread(0, step) / fmpq(step.numerator, step.denominator), slots(order, step)
    if isinstance(p, fmpq_poly) and switch.enabled() and (whole := integer_exp(p, length)):
        return block(whole, 0, step, order)
    return block(operations.function("exp", p.right_shift(1).integral(), length), 0, step, order)
