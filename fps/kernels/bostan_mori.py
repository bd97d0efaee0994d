"""One far coefficient of a rational function, by the Bostan-Mori algorithm.

Multiplying above and below by the denominator at -x makes it even, so only the even or the odd half
of the numerator matters, and the index halves. See Bostan and Mori, "A simple and fast algorithm
for computing the N-th term of a linearly recurrent sequence", 2021.
"""

from flint import fmpq

from fps.basics.budget import spend_on_bits
from fps.rings import ring_of
from fps.rings.ring import Poly, Scalar
from fps.settings import check_number, check_size


def term(top: Poly, bottom: Poly, n: int) -> Scalar:
    """[x^n] top/bottom, where bottom(0) is a unit."""
    ring = ring_of(top, bottom)

    def section(p: Poly, parity: int) -> Poly:
        entries, divisor = ring.unpack(p)
        return ring.pack(entries[parity::2], divisor)

    top, bottom = top / bottom[0], bottom / bottom[0]
    while n:
        top, bottom = (p.truncate(min(n + 1, len(p))) for p in (top, bottom))
        bits = ring.height(bottom)
        # Only roots of unity keep the height below the degree; otherwise it doubles each round.
        if ring.grows and bits > 2 * len(bottom) + 64:
            check_number(bits * n // len(bottom), "this term")
        check_size(2 * len(bottom), 2 * bits, "this term")
        spend_on_bits(4 * len(bottom) * (bits + 200))
        mirror = ring.rescale(bottom, fmpq(-1))
        top, bottom = section(top * mirror, n % 2), section(bottom * mirror, 0)
        n //= 2
    return top[0]
