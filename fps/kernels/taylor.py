"""The elementary functions at x itself, from closed forms for their coefficients."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz

from fps.basics.numbers import factorial_bits, rational_poly
from fps.kernels import operations, zigzag
from fps.rings.rationals import from_egf
from fps.rings.ring import Poly, Ring
from fps.settings import check_size

# The functions that the kernels know by name. All others are formulas in these.
PRIMITIVE = frozenset(
    "exp log sin cos tan sec sinh cosh tanh sech arcsin arctan arcsinh arctanh lambertw".split()
)
EVEN = frozenset({"cos", "cosh", "sec", "sech"})
ENTIRE = frozenset({"exp", "sin", "cos", "sinh", "cosh"})
ALTERNATING = frozenset({"sin", "cos", "tanh", "sech", "arctan", "arcsinh"})


def shape(name: str) -> tuple[int, int]:
    """The first exponent of a function's series, and the step to the next."""
    if name in ("exp", "log", "lambertw"):
        return int(name != "exp"), 1
    return int(name not in EVEN), 2


def coefficients_in(ring: Ring, name: str, count: int) -> Poly | None:
    """`coefficients`, or their residues. None if there is no quick way to those."""
    if ring.grows:
        return coefficients(name, count)
    if name in ("log", "lambertw") or name.startswith("arc"):
        return None
    signs = [1, -1 if name in ("sin", "cos", "tan", "sec") else 1] * (count // 2 + 1)

    def over_factorials(start: int, step: int) -> Poly:
        return ring.times_factorials(ring.pack(signs[:count], 1), start, step, -1)

    if name.startswith("tan"):
        return operations.divide(over_factorials(1, 2), over_factorials(0, 2), count)
    series = over_factorials(*shape(name))
    return operations.inverse(series, count) if name.startswith("sec") else series


def coefficients(name: str, count: int) -> fmpq_poly:
    """The first `count` coefficients at the exponents of `shape`; log means log(1 + x)."""
    start, step = shape(name)
    last = start + step * count
    sign = -1 if name in ALTERNATING else 1
    if name == "log" or name.startswith("arc"):
        check_size(count, 2 * last)
        if name == "log":
            values = [fmpq(1 if n % 2 else -1, n) for n in range(1, last)]
        else:
            values, weight = [], fmpq(1)
            for n in range(1, last, 2):
                values.append(weight / n)
                weight *= fmpq(sign * n, n + 1) if "sin" in name else sign
        return rational_poly(values)
    check_size(count, factorial_bits(last))
    terms: Sequence[fmpz]
    if name == "lambertw":
        terms = [fmpz(-n) ** (n - 1) for n in range(1, last)]
    elif name in ("tan", "tanh"):
        terms = zigzag.tangent_numbers(count)
    elif name in ("sec", "sech"):
        terms = zigzag.secant_numbers(count)
    else:
        terms = [fmpz(1)] * count
    if name in ALTERNATING:
        terms = [-term if i % 2 else term for i, term in enumerate(terms)]
    return from_egf(terms, start, step)
