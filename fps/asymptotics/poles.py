"""Rational functions: every pole, from the partial fractions."""

from flint import acb_poly, ctx, fmpq_poly

from fps.asymptotics.ball_numbers import BITS, Num, num, polynomial_at, roots
from fps.asymptotics.components import AsymptoticComponent, geometric
from fps.asymptotics.log_puiseux import UNIT, LogPuiseuxSeries
from fps.basics.budget import spend
from fps.basics.flint_state import at_precision
from fps.closed_forms import partial_fractions


def _at(p: fmpq_poly, z: Num) -> Num:
    if z.form is None:
        spend(len(p) * (1 + ctx.prec // 500))
        return Num(acb_poly(p)(z.ball))
    return polynomial_at([num(c) for c in p.coeffs()], z)


def _at_the_roots(part: partial_fractions.PolePart) -> list[tuple[Num, list[Num]]]:
    """Each root, and the values there. None is 0 unless its polynomial is, however small it may be,
    so the precision is raised until each has its digits."""

    modulus, polynomials = part.field.modulus.numer(), part.coefficients

    def values_at(z: Num) -> list[Num]:
        if len(polynomials) == 1 and z.form is None:
            return [Num(_at(part.quotient[0], z).ball / _at(part.quotient[1], z).ball)]
        return [_at(p, z) for p in polynomials]

    def evaluated() -> list[tuple[Num, list[Num]]]:
        return [(z, values_at(z)) for z in roots(modulus)]

    bits = BITS
    while True:
        pairs = at_precision(evaluated, bits)
        sizes = (c.ball for _, values in pairs for c, p in zip(values, polynomials) if p)
        if all(ball.rel_accuracy_bits() > BITS // 3 for ball in sizes):
            return pairs
        bits *= 2


def components(top: fmpq_poly, bottom: fmpq_poly, shift: int) -> list[AsymptoticComponent]:
    """The components of x^shift top/bottom, whose sum is exact past the polynomial part."""
    common, expansion = top.gcd(bottom), []
    shifted = fmpq_poly([-shift, 1])
    for part in partial_fractions.pole_parts(top // common, bottom // common):
        modulus = part.field.modulus.numer()
        if period := int(modulus.is_cyclotomic()):
            table = [p(shifted) for p in partial_fractions.by_residues(part, period)]
            for j in range(len(part.coefficients)):
                pattern = tuple(num(table[(n - shift) % period][j]) for n in range(period))
                if any(pattern):
                    monomial = LogPuiseuxSeries({-j * UNIT: num(1)})
                    expansion.append(geometric(num(1), monomial)._replace(pattern=pattern))
            continue
        for z, values in _at_the_roots(part):
            series = LogPuiseuxSeries({})
            for j, c in enumerate(values):
                value = c * z**-shift
                series += LogPuiseuxSeries(
                    {-i * UNIT: value * weight for i, weight in enumerate((shifted**j).coeffs())}
                )
            expansion.append(geometric(z, series)._replace(polynomial=modulus))
    return expansion
