"""One binomial sum, by the binomial theorem and Lagrange inversion.

If A = F(x, A), where F = 1 + O(x), then A^r is the sum over q of r/(q + r) [A^q] F^(q + r). A power
of F is expanded with one index for each binomial or exponential in it. With two indices, the power
of x fixes one, and a single sum is left. See Gessel, "Lagrange inversion" (2016).
"""

from __future__ import annotations

from collections.abc import Callable
from math import gcd

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from fps.basics.budget import NotApplicable, require
from fps.closed_forms import binomial_form
from fps.engine.node import Node
from fps.errors import DomainError
from fps.expressions.simplify import add, call, congruent, factors_of, multiply, power
from fps.expressions.tree import MINUS_ONE, ZERO, Call, Expr, K, N, RangeFold, number

# The two indices, the power of F, and the power of x.
_RING = fmpq_mpoly_ctx.get(("i", "j", "m", "n"), "lex")
*_INDICES, _M, _N = _RING.gens()
_ZERO = _RING.constant(0)

Factor = tuple[str, fmpq_mpoly, fmpq_mpoly]


def _lacks_m(e: fmpq_mpoly) -> bool:
    return e.degrees()[2] <= 0


def _is_natural(e: fmpq_mpoly) -> bool:
    return _lacks_m(e) and all(c.q == 1 and c > 0 for c in e.coeffs())


class _MultinomialTerm:
    """The general term of a power. `limits` has the exponent that each index expands."""

    def __init__(self) -> None:
        self.factors: list[Factor] = []
        self.bases: dict[fmpq, fmpq_mpoly] = {}
        self.limits: list[fmpq_mpoly] = []
        self.of_x = self.of_a = _ZERO

    def take(self, shape: Expr, e: fmpq_mpoly) -> None:
        """Multiply the general term by shape^e."""
        c = binomial_form.coefficient(shape)
        require(c == 1 or all(weight.q == 1 for weight in e.coeffs()))
        for base in (abs(c), c / abs(c)):
            self.bases[base] = self.bases.get(base, _ZERO) + e
        self.of_x += binomial_form.order(shape) * e
        self.of_a += binomial_form.order(shape, binomial_form.A) * e
        for factor, times in binomial_form.exponents(shape).items():
            if factor.parts:
                self._expand(factor, e * times)

    def _expand(self, factor: Expr, e: fmpq_mpoly) -> None:
        """A power of exp(u) or of 1 + u takes a new index."""
        require(len(self.limits) < 2)
        k, u = _INDICES[len(self.limits)], factor.parts[-1]
        self.limits.append(e)
        if isinstance(factor, Call):
            require(binomial_form.order(u) > 0)
            sign = -1 if max(e.coeffs(), default=0) < 0 else 1
            self.factors += [("power", sign * e, k), ("factorial", k, _ZERO - 1)]
            self.take(number(sign), k)
        else:
            require(binomial_form.order(u) > 0 or _is_natural(e))
            if all(c.q == 1 and c < 0 for c in e.coeffs()):
                self.factors += [("binomial", k - e - 1, k)] * (e != -1 + _ZERO)
                self.take(MINUS_ONE, k)
            else:
                self.factors.append(("binomial", e, k))
        self.take(u, k)


def _linear(p: fmpq_mpoly) -> Expr:
    """A linear form in n and the one index that is left, which is called k."""
    k = p[1, 0, 0, 0] + p[0, 1, 0, 0]
    terms = [multiply(p[0, 0, 0, 1], N), multiply(k, K)]
    return add(*terms[:: -1 if p[0, 0, 0, 1] < 0 < k else 1], p[0, 0, 0, 0])


def _single_sum(shape: Expr, outer: Expr) -> Expr:
    """Coefficient n of `outer` = c x^p A^q where A = shape, or if q is 0, of c x^p shape."""
    term, c = _MultinomialTerm(), binomial_form.coefficient(outer)
    shift, r = binomial_form.order(outer), binomial_form.order(outer, binomial_form.A)
    term.take(shape, _M if r else _ZERO + 1)
    m, n = term.of_a + r, _N - shift
    if r:
        require(r > 0 and _lacks_m(m) and _lacks_m(term.of_x) and min(m.coeffs()) > 0)
    n -= term.of_x[0, 0, 0, 0]
    steps = [term.of_x.derivative(i)[0, 0, 0, 0] for i in range(len(term.limits))]
    require(any(steps) and all(p.q == 1 and p >= 0 for p in steps) and n[0, 0, 0, 0].q == 1)
    fixed = min((i for i, p in enumerate(steps) if p), key=lambda i: (steps[i], i))
    step, other = int(steps[fixed].p), int(steps[1 - fixed].p) if len(steps) > 1 else 0
    rest = n - other * _INDICES[1 - fixed]
    values = [rest / step if i == fixed else k for i, k in enumerate(_INDICES)]

    def written(p: fmpq_mpoly, parity: bool = False) -> Expr:
        p = p.compose(*_INDICES, m, _N).compose(*values, _M, _N)
        if parity:
            p = _RING.from_dict({e: c - 2 * (c / 2).floor() for e, c in p.to_dict().items()})
        return _linear(p)

    outside: list[Expr] = [number(c)]
    bases = dict(term.bases)
    if twin := next((b for b, e in bases.items() if b > 1 and e == bases.get(fmpq(-1))), None):
        bases[-twin], _ = bases.pop(twin), bases.pop(fmpq(-1))
    inside = [power(base, written(e, base == -1)) for base, e in bases.items()]
    for name, a, b in [*term.factors, *[("power", m / (r or 1), _ZERO - 1)] * bool(r)]:
        if name == "factorial":
            inside.append(power(call(name, written(a)), -1))
        elif name == "power":
            inside.append(power(written(a), written(b)))
        else:
            inside.append(call(name, written(a), written(b)))
    if (common := gcd(step, other)) > 1:
        outside.append(congruent(N, common, int((-n[0, 0, 0, 0]).p % common)))
    if other % step:
        inside.insert(0, congruent(_linear(rest), step, 0))
    if len(steps) == 1:
        return multiply(*outside, *inside)
    if other:
        last = _linear(n) if other == 1 else call("floor", multiply(fmpq(1, other), _linear(n)))
    else:
        require(_is_natural(limit := term.limits[1 - fixed]) and fixed == 0)
        last = written(limit)
    first: Expr = ZERO
    for name, a, b in term.factors if other else ():
        # A binomial coefficient is 0 where its lower index exceeds a natural upper one.
        room = (a - b).compose(*_INDICES, m, _N).compose(*values, _M, _N)
        slope, pace = room[0, 0, 0, 1], room[1, 0, 0, 0] + room[0, 1, 0, 0]
        if name == "binomial" and _is_natural(a) and slope * pace < 0:
            end = _linear(-(slope * _N + room[0, 0, 0, 0]) / pace)
            at_zero = -room[0, 0, 0, 0] / pace
            if abs(pace) > 1 and slope.q == pace.q == 1:
                whole = _linear((slope * _N + room[0, 0, 0, 0]) * (1 if slope > 0 else -1))
                end = call("floor" if pace < 0 else "ceiling", multiply(1 / abs(pace), whole))
            elif abs(pace) != 1 or slope.q > 1 or at_zero.q > 1:
                continue
            if pace < 0 and slope * other < -pace and at_zero * other <= n[0, 0, 0, 0]:
                last = end
            elif pace > 0 and at_zero > -1:
                first = end
    return multiply(*outside, RangeFold(multiply(*inside), K, False, first, last))


def _times_factorial(form: Expr) -> Expr:
    """n! times the form, in which n!/(n - 1)! and n!/(n - 2)! are cancelled."""
    product = multiply(call("factorial", N), form)
    for c in (1, 2):
        lower = call("factorial", add(N, -c))
        if power(lower, -1) in factors_of(product):
            return multiply(form, lower, *(add(N, -i) for i in range(c)))
    return product


def formula(node: Node, reading: Callable[[Node], tuple[Expr, Expr]], egf: bool) -> Expr:
    """A formula for the coefficients from the series' first term on, times n! if `egf`."""
    try:
        form = _single_sum(*reading(node))
    except DomainError:
        raise NotApplicable from None
    return _times_factorial(form) if egf else form
