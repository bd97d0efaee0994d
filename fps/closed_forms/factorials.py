"""A hypergeometric term, written with factorials and binomials."""

from collections import Counter
from collections.abc import Iterator
from math import gcd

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


def _multiple(slope: int, offset: int | fmpq = 0) -> LinearForm:
    return LinearForm(slope, 0, fmpq(offset))


def atoms_of(shape: SimilarityClass) -> Atoms:
    """Whose product has this shape, but for an exponential."""
    slopes, found = Counter[int](), Atoms()
    while shape.powers:
        exponents = dict(shape.powers)
        c, e = max(shape.powers, key=lambda pair: pair[0].q)
        d, sign = int(c.q), 1 if e > 0 else -1
        if d <= 60 and all(
            exponents.get(fmpq(k, d), 0) * sign > 0 for k in range(1, d + 1) if gcd(k, d) == 1
        ):
            slopes[d] += sign
            shape = shape.times(next(iter(gamma(d, fmpq(1)).parts)), -sign)
        else:
            found.append((Binomial(_multiple(1, c - 1), _multiple(1)), e))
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
            found += [(Binomial(_multiple(a), _multiple(b)), count)] * bool(count)
    return found + [(Factorial(_multiple(d)), e) for d, e in sorted(slopes.items())[::-1] if e]


def _neighbours(atoms: Atoms) -> Iterator[Atoms]:
    for i, (atom, e) in enumerate(atoms):
        for step in (1, -1):
            moved: list[Factorial | Binomial]
            if isinstance(atom, Factorial):
                moved = [Factorial(atom.argument.plus(step))]
            else:
                moved = [
                    Binomial(atom.top.plus(u * step), atom.bottom.plus(v * step))
                    for u, v in ((1, 0), (0, 1), (1, 1), (2, 1))
                ]
            yield from ([*atoms[:i], (other, e), *atoms[i + 1 :]] for other in moved)


def _value(atoms: Atoms) -> tuple[SimilarityClass, RationalFunction]:
    found = Summand(UNIT, UNIT, tuple(atoms)).on(ALONG_N).parts
    if len(found) != 1:
        raise NotApplicable
    return next(iter(found.items()))


def expression(term: HypergeometricSolution, n: fmpq_poly, letter: Symbol) -> Expr:
    """The term at n, which is a polynomial of degree 1 in the letter."""

    def size(atoms: Atoms) -> int:
        try:
            return sum(map(len, parts(term.factor / _value(atoms)[1])))
        except NotApplicable:
            return 10**9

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
