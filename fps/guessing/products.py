"""Guessing Euler products whose exponents are polynomial in each residue class, or just periodic.

The exponents come from the inverse Euler transform, modulo a prime. They have period p and degree d
if their generating function, times (1 - x^p)^(d+1), is a short polynomial.
"""

from flint import fmpq, fmpq_poly, nmod_poly

from fps import transforms
from fps.basics import modular
from fps.basics.generic import interpolate
from fps.basics.numbers import rational_poly
from fps.expressions.simplify import expanded, power
from fps.expressions.structure import times
from fps.expressions.tree import ONE, Add, Expr, K, Mul, X, negated, number
from fps.guessing.result import Guess
from fps.guessing.samples import SPARE, Sample
from fps.series.making import polynomial, x
from fps.series.printing import power_of, show

# Bounds on the search: the exponents' degree, and how many at the start may break the pattern.
_HIGHEST_DEGREE, _IRREGULAR = 6, 3

# A residue modulo a prime of 62 bits is seldom below this by chance, so it is taken as an integer.
_SMALL = 2**48


def _exponents(data: Sample) -> list[fmpq] | None:
    """e(1), e(2), ... with core/core(0) the product of (1 - x^n)^-e(n), if all are small."""
    p = next(p for p in data.primes() if data.residues(p)[0])
    f, count = nmod_poly(data.residues(p), p), data.count
    logarithmic = f.derivative().mul_low(f.inverse_series_trunc(count), count)
    sums = [0, *(int(logarithmic[i]) for i in range(count - 1))]
    exponents = []
    for n in range(1, count):
        for multiple in range(2 * n, count, n):
            sums[multiple] -= sums[n]
        residue = sums[n] * pow(n, -1, p) % p
        whole = residue if residue < p // 2 else residue - p
        value = fmpq(whole) if abs(whole) < _SMALL else modular.reconstruct(residue, p)
        if value is None:
            return None
        exponents.append(value)
    return exponents


def find(data: Sample) -> Guess | None:
    if (e := _exponents(data)) is None:
        return None
    series = rational_poly(e)
    # Small exponents repeat by chance, so the pattern has to be seen twice over.
    sizes = sorted(
        (skip + period * (degree + 1), skip, period, degree)
        for degree in range(_HIGHEST_DEGREE + 1)
        for skip in range(_IRREGULAR + 1)
        for period in range(1, (len(e) - SPARE - 2 * skip) // (2 * degree + 2) + 1)
    )
    for size, skip, period, degree in sizes:
        bottom = (1 - fmpq_poly([1]).left_shift(period)) ** (degree + 1)
        top = series.mul_low(bottom, len(e))
        if len(top) <= size:
            if not any(e[skip:]):
                return None
            product = transforms.euler(x * polynomial(top) / polynomial(bottom))
            whole = data.head(1)[0] * x**data.shift * product(x**data.stride)
            text, latex = _written(data, e, skip, period, degree)
            return data.guess("euler-product", text, latex, whole, data.terms_in(size + 1))
    return None


def _factor(degree: fmpq_poly, exponent: fmpq_poly) -> tuple[str, Expr]:
    """(1 - x^degree)^-exponent, where both are polynomials in k, with its sign * or /."""
    base = Add((ONE, negated(power(X, expanded(degree, K)))))
    above = exponent.leading_coefficient() < 0
    return "*" if above else "/", Mul((power(base, expanded(-exponent if above else exponent, K)),))


def _written(data: Sample, e: list[fmpq], skip: int, period: int, degree: int) -> tuple[str, str]:
    """The text and the LaTeX. As in the OEIS, each factor has its own sign of division."""
    lead = times(number(data.head(1)[0]), power_of(data.shift))
    front = [
        _factor(fmpq_poly([n * data.stride]), fmpq_poly([value]))
        for n, value in enumerate(e[:skip], 1)
        if value
    ]
    body = [
        _factor(fmpq_poly([first - period, period]) * data.stride, exponent)
        for first in range(skip + 1, skip + period + 1)
        if (exponent := interpolate(e[first - 1 :: period][: degree + 1], 1))
    ]

    def written(as_latex: bool, first: Expr, factors: list[tuple[str, Expr]]) -> str:
        rest = (sign + show(factor, as_latex) for sign, factor in factors)
        line = (show(first, as_latex) + "".join(rest)).removeprefix("1*")
        return line.replace("*", " ") if as_latex else line

    line, tex = f"Product_{{k>=1}} {written(False, ONE, body)}", written(True, ONE, body)
    tex = rf"\prod_{{k \ge 1}} {tex}"
    if lead != ONE or front:
        line, tex = f"{written(False, lead, front)} * {line}", f"{written(True, lead, front)} {tex}"
    return f"{data.label}: {line}", rf"\text{{{data.label}: }} {tex}"
