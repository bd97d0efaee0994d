"""Rational functions: every pole, from the partial fractions."""

from flint import acb_poly, ctx, fmpq, fmpq_poly

from fps.asymptotics.numbers import BITS, Num, num, roots
from fps.asymptotics.series import UNIT, Series
from fps.asymptotics.waves import Wave
from fps.basics.budget import spend
from fps.basics.flint_state import at_precision
from fps.closed_forms import rational


def _at(p: fmpq_poly, z: Num) -> Num:
    if z.form is None:
        spend(len(p) * (1 + ctx.prec // 500))
        return Num(acb_poly(p)(z.ball))
    found = num(0)
    for c in p.coeffs()[::-1]:
        found = found * z + c
    return found


def _at_the_roots(wave: rational.Wave) -> list[tuple[Num, list[Num]]]:
    """Each root, and the values there. None is 0 unless its polynomial is, however small it may be,
    so the precision is raised until each has its digits."""

    modulus, polynomials = wave.field.modulus.numer(), wave.coefficients

    def values_at(z: Num) -> list[Num]:
        if len(polynomials) == 1 and z.form is None:
            return [Num(_at(wave.quotient[0], z).ball / _at(wave.quotient[1], z).ball)]
        return [_at(p, z) for p in polynomials]

    def evaluated() -> list[tuple[Num, list[Num]]]:
        return [(z, values_at(z)) for z in roots(modulus)]

    bits = BITS
    while True:
        found = at_precision(evaluated, bits)
        sizes = (c.ball for _, values in found for c, p in zip(values, polynomials) if p)
        if all(ball.rel_accuracy_bits() > BITS // 3 for ball in sizes):
            return found
        bits *= 2


def waves(top: fmpq_poly, bottom: fmpq_poly, shift: int) -> list[Wave]:
    """Of x^shift top/bottom. Their sum is the term, from the degree of the polynomial part on."""
    common, found = top.gcd(bottom), []
    moved = fmpq_poly([-shift, 1])
    for wave in rational.waves(top // common, bottom // common):
        modulus = wave.field.modulus.numer()
        if period := int(modulus.is_cyclotomic()):
            table = [p(moved) for p in rational.by_residues(wave, period)]
            for j in range(len(wave.coefficients)):
                pattern = tuple(num(table[(n - shift) % period][j]) for n in range(period))
                found += [
                    Wave(fmpq(), num(1), Series({}), Series({-j * UNIT: num(1)}), None, pattern)
                ] * any(pattern)
            continue
        for z, values in _at_the_roots(wave):
            series = Series({})
            for j, c in enumerate(values):
                value = c * z**-shift
                series += Series(
                    {-i * UNIT: value * weight for i, weight in enumerate((moved**j).coeffs())}
                )
            found.append(Wave(fmpq(), z, Series({}), series, modulus))
    return found
