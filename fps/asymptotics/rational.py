"""Rational functions: every pole, from the partial fractions."""

from flint import fmpq, fmpq_poly

from fps.asymptotics.numbers import Num, num, roots
from fps.asymptotics.series import UNIT, Series
from fps.asymptotics.waves import Wave
from fps.closed_forms import rational


def _at(p: fmpq_poly, z: Num) -> Num:
    found = num(0)
    for c in p.coeffs()[::-1]:
        found = found * z + c
    return found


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
        for z in roots(modulus):
            series = Series({})
            for j, c in enumerate(wave.coefficients):
                value = _at(c, z) * z**-shift
                series += Series(
                    {-i * UNIT: value * weight for i, weight in enumerate((moved**j).coeffs())}
                )
            found.append(Wave(fmpq(), z, Series({}), series, modulus))
    return found
