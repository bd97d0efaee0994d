"""Terms modulo a prime by hand, with `nmod_poly`."""

from itertools import accumulate

from flint import nmod_poly
from sums_flint import pentagonal
from with_flint import doublings
from workloads import PRIME


def poly(terms: list[int]) -> nmod_poly:
    return nmod_poly(terms, PRIME)


def listed(p: nmod_poly, n: int) -> list[int]:
    terms = list(map(int, p.coeffs()[:n]))
    return terms + [0] * (n - len(terms))


def logarithm(p: nmod_poly, n: int) -> nmod_poly:
    return p.derivative().mul_low(p.inverse_series_trunc(n), n - 1).integral()


def exponential(p: nmod_poly, n: int) -> nmod_poly:
    e = poly([1])
    for size in doublings(n):
        e = e.mul_low(1 + p.truncate(size) - logarithm(e, size), size)
    return e


def factorials(n: int) -> list[int]:
    return list(accumulate(range(1, n), lambda c, k: c * k % PRIME, initial=1))


def from_egf(period: list[int], n: int) -> list[nmod_poly]:
    """The e.g.f.s of a periodic sequence and of its shift."""
    last = pow(factorials(n)[-1], -1, PRIME)
    inverses = list(accumulate(range(n - 1, 0, -1), lambda c, k: c * k % PRIME, initial=last))[::-1]
    shifts = {tuple(period): 0, (*period[1:], period[0]): 0}
    return [poly([c * p[k % len(p)] for k, c in enumerate(inverses)]) for p in shifts]


def egf_terms(p: nmod_poly, n: int) -> list[int]:
    return [c * weight % PRIME for c, weight in zip(listed(p, n), factorials(n))]


def product(a: list[int], b: list[int]) -> list[int]:
    return listed(poly(a).mul_low(poly(b), len(a)), len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return listed(poly(a).inverse_series_trunc(len(a)), len(a))


def log(a: list[int], b: list[int]) -> list[int]:
    return listed(logarithm(poly(a), len(a)), len(a))


def exp(a: list[int], b: list[int]) -> list[int]:
    return listed(exponential(poly(b), len(a)), len(a))


def sqrt(a: list[int], b: list[int]) -> list[int]:
    """Newton's iteration for the inverse root."""
    p, r, half = poly(a), poly([1]), (PRIME + 1) // 2
    for size in doublings(len(a)):
        r += r.mul_low(1 - p.mul_low(r.mul_low(r, size), size), size) * half
    return listed(p.mul_low(r, len(a)), len(a))


def high_power(a: list[int], b: list[int]) -> list[int]:
    unit, e = poly([3, *a[1:]]) * pow(3, -1, PRIME), 10**18
    raised = exponential(logarithm(unit, len(a)) * (e % PRIME), len(a))
    return listed(raised * pow(3, e, PRIME), len(a))


def composed(p: nmod_poly, q: nmod_poly, n: int) -> nmod_poly:
    return p.truncate(n).compose_mod(q, poly([0] * n + [1]))


def compose(a: list[int], b: list[int]) -> list[int]:
    return listed(composed(poly(a), poly(b), len(a)), len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    """Newton's iteration on `compose_mod`."""
    p, x = poly(b), poly([0, 1])
    r = x
    for size in doublings(len(b))[1:]:
        image = composed(p, r, size)
        slope = r.derivative().mul_low(image.derivative().inverse_series_trunc(size), size)
        r -= (image - x).mul_low(slope, size)
    return listed(r, len(b))


def tan(n: int) -> list[int]:
    sine, cosine = from_egf([0, 1, 0, -1], n)
    return egf_terms(sine.mul_low(cosine.inverse_series_trunc(n), n), n)


def sec(n: int) -> list[int]:
    (scale,) = from_egf([1], n)
    cosine = poly([-c if k % 2 else c for k, c in enumerate(scale.coeffs()[::2])])
    terms = [0] * n
    terms[::2] = listed(cosine.inverse_series_trunc((n + 1) // 2), (n + 1) // 2)
    return [c * weight % PRIME for c, weight in zip(terms, factorials(n))]


def bell(n: int) -> list[int]:
    return egf_terms(exponential(from_egf([1], n)[0] - 1, n), n)


def power(n: int) -> list[int]:
    return [int(poly([1] * 6).pow_trunc(10**6, n + 1)[n])]


def rational(n: int) -> list[int]:
    """x^n modulo the characteristic polynomial."""
    q = poly([k * k + 1 for k in range(1001)])
    first = q.inverse_series_trunc(1000).coeffs()
    return [int(sum(c * d for c, d in zip(pow(poly([0, 1]), n, q.reverse()).coeffs(), first)))]


def partitions(n: int) -> list[int]:
    return listed(nmod_poly(pentagonal(n), 1000).inverse_series_trunc(n), n)
