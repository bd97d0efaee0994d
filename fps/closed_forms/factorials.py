"""A hypergeometric term, written with factorials and binomials.

By Gauss's multiplication formula, rising factorials at all the fractions k/d make up (d n)!, but
for an exponential. Quotients (a n)!/((b n)! ((a - b) n)!) become binomials. Then the arguments are
shifted, one step at a time, for as long as that shortens the rational factor.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd, inf

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable
from fps.closed_forms.partial_fractions import polynomial, shortest
from fps.expressions.simplify import call, collected, expanded, factored, multiply, power
from fps.expressions.tree import ZERO, Expr, Index, RangeFold, Symbol
from fps.kernels.rational_functions import RationalFunction
from fps.operators.hypergeometric import PLAIN, SimilarityClass, gamma
from fps.operators.petkovsek import HypergeometricSolution
from fps.operators.polynomials import parts
from fps.operators.summands import ALONG_N, UNIT, Binomial, Factorial, LinearForm, Summand

Atoms = list[tuple[Factorial | Binomial, int]]

_FACTOR = Index("j")
# A factorial (d n)! is looked for up to this d, as a guard against huge denominators.
_STEEPEST = 60


def _multiple(slope: int, offset: int | fmpq = 0) -> LinearForm:
    return LinearForm(slope, 0, fmpq(offset))


def atoms_of(shape: SimilarityClass) -> Atoms:
    """Factorials and binomials whose product is in this class, but for an exponential."""
    slopes, atoms = Counter[int](), Atoms()
    while shape.powers:
        exponents = dict(shape.powers)
        c, e = max(shape.powers, key=lambda pair: pair[0].q)
        d, sign = int(c.q), 1 if e > 0 else -1
        primitive = (fmpq(k, d) for k in range(1, d + 1) if gcd(k, d) == 1)
        if d <= _STEEPEST and all(exponents.get(r, 0) * sign > 0 for r in primitive):
            slopes[d] += sign
            shape = shape.times(next(iter(gamma(d, fmpq(1)).parts)), -sign)
        else:
            atoms.append((Binomial(_multiple(1, c - 1), _multiple(1)), e))
            slopes[1] += e
            shape = shape.times(SimilarityClass(fmpq(1), ((c, e),)), -1)
    for a in sorted(slopes, reverse=True):
        for b in range(1, a // 2 + 1):
            count, sign = 0, 1 if slopes[a] > 0 else -1
            while (
                slopes[a] * sign > 0
                and max(slopes[b] * sign + (2 * b == a), slopes[a - b] * sign) < 0
            ):
                slopes.update([b, a - b] if sign > 0 else [a])
                slopes.subtract([a] if sign > 0 else [b, a - b])
                count += sign
            atoms += [(Binomial(_multiple(a), _multiple(b)), count)] * bool(count)
    return atoms + [(Factorial(_multiple(d)), e) for d, e in sorted(slopes.items())[::-1] if e]


def _neighbours(atoms: Atoms) -> Iterator[Atoms]:
    for i, (atom, e) in enumerate(atoms):
        for step in (1, -1):
            shifted: list[Factorial | Binomial]
            if isinstance(atom, Factorial):
                shifted = [Factorial(atom.argument.plus(step))]
            else:
                shifted = [
                    Binomial(atom.top.plus(u * step), atom.bottom.plus(v * step))
                    for u, v in ((1, 0), (0, 1), (1, 1), (2, 1))
                ]
            yield from ([*atoms[:i], (other, e), *atoms[i + 1 :]] for other in shifted)


def _value(atoms: Atoms) -> tuple[SimilarityClass, RationalFunction]:
    classes = Summand(UNIT, UNIT, tuple(atoms)).on(ALONG_N).parts
    if len(classes) != 1:
        raise NotApplicable
    return next(iter(classes.items()))


def expression(term: HypergeometricSolution, n: fmpq_poly, letter: Symbol) -> Expr:
    """The term at n, which is a polynomial of degree 1 in the letter."""

    def size(atoms: Atoms) -> float:
        try:
            return sum(map(len, parts(term.factor / _value(atoms)[1])))
        except NotApplicable:
            return inf

    def linear(form: LinearForm) -> Expr:
        p = form.by_n * n + form.offset
        return expanded(p, letter) if p[1].q == 1 else collected(p, letter)

    simple = tuple(sorted((p[0], e) for p, e in term.powers.items() if len(p) == 2))
    atoms = atoms_of(PLAIN._replace(powers=simple))
    # Factors such as n + 1 are taken into the factorials, for as long as that is shorter.
    while size(better := min(_neighbours(atoms), key=size, default=atoms)) < size(atoms):
        atoms = better
    shape, value = _value(atoms)
    top, bottom = (p(n) for p in parts(term.factor / value))
    base, factors = term.base / shape.base, []
    for atom, e in atoms:
        name = "factorial" if isinstance(atom, Factorial) else "binomial"
        factors.append(power(call(name, *map(linear, atom)), e))
    for p, e in term.powers.items():
        if len(p) > 2:
            factor, last = fmpq_poly(list(p)), linear(_multiple(1, -1))
            base /= fmpq(factor.denom()) ** e
            body = expanded(fmpq_poly(factor.numer()), _FACTOR)
            factors.append(power(RangeFold(body, _FACTOR, True, ZERO, last), e))
    index, rest = linear(_multiple(1)), multiply(*factors, power(factored(bottom, letter), -1))
    growth = power(1 / base, multiply(-1, index)) if base.p == 1 else power(base, index)
    return shortest(
        *(multiply(p, growth, rest) for p in (factored(top, letter), polynomial(top, letter)))
    )
