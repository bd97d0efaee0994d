"""Composition in about log n products.

f(g) is the constant term in y of f(1/y)/(1 - y g(x)). Multiplying above and below by the
denominator at -x halves its length in x and doubles its degree in y, so its size stays the same.
A polynomial in both letters is kept as rows, one for each power of y, a fixed stride apart. Where
coefficients grow, so do those of the denominator, and the method loses.

Kinoshita and Li, "Power series composition in near-linear time", 2024.
"""

from flint import fmpq

from fps.rings.ring import Poly, Ring


def _restrided(p: Poly, rows: int, old: int, keep: int, new: int) -> Poly:
    """The first `keep` entries of each row, with the rows `new` apart."""
    if rows == 1:
        return p.truncate(keep)
    half = rows // 2
    low = _restrided(p.truncate(half * old), half, old, keep, new)
    high = _restrided(p.right_shift(half * old), rows - half, old, keep, new)
    return low + high.left_shift(half * new)


def _stride(n: int) -> int:
    return 2 * (n + n % 2)


def _halved(ring: Ring, q: Poly, mirror: Poly, n: int, rows: int) -> Poly:
    """q(x) q(-x) as a polynomial in x^2, with 2 rows - 1 rows."""
    _, step, product = ring.deflate(ring.multiply(q, mirror, 2 * rows * _stride(n)))
    half = (n + 1) // 2
    even = ring.inflate(product, step // 2) if step > 2 else product
    return ring.natively(_restrided, even, 2 * rows - 1, _stride(n) // 2, half, _stride(half))


def compose(ring: Ring, p: Poly, q: Poly, length: int) -> Poly:
    """p(q), where q(0) is 0."""
    mirrors, n = [], length
    bottom = 1 - q.truncate(n).left_shift(_stride(n))
    while n > 1:
        mirrors.append((n, mirror := ring.rescale(bottom, fmpq(-1))))
        if n > 2:
            bottom = _halved(ring, bottom, mirror, n, 2 ** (len(mirrors) - 1) + 1)
        n = (n + 1) // 2
    # Row i of the window is the coefficient of y^(i + 1 - rows).
    rows, stride = 2 ** len(mirrors), 1
    entries, divisor = ring.unpack(p.truncate(length))
    window = ring.pack([*entries, *[0] * (rows - len(entries))][::-1], divisor)
    for n, mirror in reversed(mirrors):
        spaced = ring.natively(_restrided, window, rows, stride, (n + 1) // 2, _stride(n) // 2)
        rows, stride = rows // 2, _stride(n)
        window = ring.multiply(ring.inflate(spaced, 2), mirror, 2 * rows * stride)
        window = window.right_shift(rows * stride)
    return window.truncate(length)


def revert(ring: Ring, p: Poly, length: int) -> Poly:
    """The inverse of x + ..., from [x^n] p^k for all k, by Lagrange's formula. It divides by 1..n.

    Those coefficients are that of x^n in 1/(1 - y p), found by the same halving. The result is
    still to be raised: it is (x/inverse)^n, for n = length - 1.
    """
    last = length - 1
    n, rows = length, 2
    top: Poly = ring.build([fmpq(1)])
    bottom = 1 - p.truncate(n).left_shift(_stride(n))
    while n > 1:
        mirror, half, stride = ring.rescale(bottom, fmpq(-1)), (n + 1) // 2, _stride(n)
        product = ring.multiply(top, mirror, 2 * rows * stride).right_shift((n - 1) % 2)
        offset, step, even = ring.deflate(product + ring.rescale(product, fmpq(-1)))
        even = (ring.inflate(even, step // 2) if step else even).left_shift(offset // 2) / fmpq(2)
        top = ring.natively(_restrided, even, 2 * rows - 1, stride // 2, half, _stride(half))
        if half > 1:
            bottom = _halved(ring, bottom, mirror, n, rows)
        n, rows = half, 2 * rows - 1
    entries, divisor = ring.unpack(top)
    powers = [*entries[:: _stride(1)], *[0] * length][1:length]
    # n [x^n] p^k = k [x^(n-k)] (x/inverse)^n
    scaled, divisor = ring.unpack(ring.pack(powers, divisor).integral() * last)
    return ring.pack(scaled[::-1], divisor)
