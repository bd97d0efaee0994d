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
from fps.expressions.printer import text
from fps.expressions.simplify import add, call, collected, expanded, multiply, power
from fps.expressions.tree import ZERO, Add, Expr, Index, RangeFold, Symbol
from fps.expressions.usual_form import absorbed
from fps.kernels.rational_functions import RationalFunction
from fps.operators.bivariate import UNIT
from fps.operators.formulas import in_factors, polynomial, scalar, shortest
from fps.operators.hypergeometric import PLAIN, SimilarityClass, gamma
from fps.operators.petkovsek import HypergeometricSolution
from fps.operators.polynomials import (
    FieldValue,
    are_rational,
    constant,
    from_values,
    in_order,
    is_negative,
    parts,
    simplest,
)
from fps.operators.summands import ALONG_N, Binomial, Factorial, LinearForm, Summand

Atoms = list[tuple[Factorial | Binomial, int]]

_FACTOR = Index("j")
# A factorial (d n)! is looked for up to this d, as a guard against huge denominators.
_STEEPEST = 60
# A named number is looked for at n shifted by up to so much.
_LONGEST_SHIFT = 5


def _multiple(slope: int, offset: FieldValue = 0) -> LinearForm:
    return LinearForm(slope, 0, simplest(offset))


def _denominator(c: FieldValue) -> int:
    """A value with parameters counts as too steep."""
    return int(c.q) if isinstance(c, fmpq) else _STEEPEST + 1


def atoms_of(shape: SimilarityClass) -> Atoms:
    """Factorials and binomials whose product is in this class, but for an exponential."""
    slopes, atoms = Counter[int](), Atoms()
    while shape.powers:
        exponents = dict(shape.powers)
        c, e = max(shape.powers, key=lambda pair: _denominator(pair[0]))
        d, sign = _denominator(c), 1 if e > 0 else -1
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


def _is_symbolic(atom: Factorial | Binomial) -> bool:
    return not are_rational(form.offset for form in atom)


def _wants_rising_factorials(atoms: Atoms) -> bool:
    """A single binomial with parameters stays, unless that has a factorial to cancel."""
    symbolic = [(atom, e) for atom, e in atoms if _is_symbolic(atom)]
    has_factorial = any(isinstance(atom, Factorial) and e > 0 for atom, e in atoms)
    is_alone = [e for _, e in symbolic] == [1] and not has_factorial
    return not is_alone and all(atom[-1].offset >= 0 for atom, _ in symbolic)


def _named(least: int) -> Iterator[tuple[str, fmpq_poly, Atoms, RationalFunction, fmpq]]:
    """Functions and their arguments, each as atoms times a rational function and a power."""
    for j in range(-min(max(least, 0), _LONGEST_SHIFT), _LONGEST_SHIFT):
        m, twice = _multiple(1, fmpq(j)), _multiple(2, fmpq(2 * j))
        inverse = RationalFunction(fmpq_poly([1]), fmpq_poly([j + 1, 1]))
        yield "catalan", fmpq_poly([j, 1]), [(Binomial(twice, m), 1)], inverse, fmpq(1)
        atoms, scale = [(Factorial(twice), 1), (Factorial(m), -1)], constant(fmpq(2) ** -j)
        yield "doublefactorial", fmpq_poly([2 * j - 1, 2]), [*atoms], scale, fmpq(1, 2)


def expression(term: HypergeometricSolution, n: fmpq_poly, letter: Symbol, least: int = 0) -> Expr:
    """The term at n, which is a polynomial of degree 1 in the letter, and at least `least`.

    Catalan numbers and double factorials are named where that is shorter.
    """
    forms, e = [_with_factorials(term, n, letter)], term.powers.get((fmpq(1, 2), fmpq(1)), 0)
    for name, argument, atoms, factor, base in _named(least) if e and n[1] == 1 else ():
        shape, value = _value(atoms)
        powers, rest = Counter(term.powers), term.factor
        powers.subtract({(c, fmpq(1)): e * count for c, count in shape.powers})
        for _ in range(abs(e)):
            rest = rest / (value * factor) if e > 0 else rest * value * factor
        others = {p: count for p, count in powers.items() if count}
        quotient = HypergeometricSolution(rest, term.base / (shape.base * base) ** e, others)
        if len(others) < len(term.powers):
            p = argument(n)
            named = call(name, expanded(p, letter) if p[1].q == 1 else collected(p, letter))
            forms.append(multiply(_with_factorials(quotient, n, letter), power(named, e)))
    return shortest(*map(absorbed, forms))


def _with_factorials(term: HypergeometricSolution, n: fmpq_poly, letter: Symbol) -> Expr:

    def size(atoms: Atoms) -> float:
        try:
            return sum(map(len, parts(term.factor / _value(atoms)[1])))
        except NotApplicable:
            return inf

    def linear(form: LinearForm) -> Expr:
        if not isinstance(form.offset, fmpq):
            return add(expanded(form.by_n * n, letter), scalar(form.offset))
        p = form.by_n * n + form.offset
        return expanded(p, letter) if p[1].q == 1 else collected(p, letter)

    simple = [(p[0], e) for p, e in term.powers.items() if len(p) == 2]
    atoms = atoms_of(PLAIN._replace(powers=tuple(sorted(simple, key=lambda p: in_order(p[0])))))
    # Factors such as n + 1 are taken into the factorials, for as long as that is shorter.
    while size(better := min(_neighbours(atoms), key=size, default=atoms)) < size(atoms):
        atoms = better
    shape, value = _value(atoms)
    top, bottom = (p(n) for p in parts(term.factor / value))
    base, factors = simplest(term.base / shape.base), []
    for atom, e in atoms:
        written = call(
            "factorial" if isinstance(atom, Factorial) else "binomial", *map(linear, atom)
        )
        if isinstance(atom, Binomial) and _is_symbolic(atom):
            first, count = atom.top.minus(atom.bottom).plus(1), linear(atom.bottom)
            if _wants_rising_factorials(atoms):
                rising = call("pochhammer", linear(first), count)
                written = multiply(rising, power(call("factorial", count), -1))
            elif is_negative(first.offset):  # By upper negation.
                written = call("binomial", scalar(-first.offset), count)
                base, top = -base, top * fmpq(-1) ** int(atom.bottom.offset.p)
        factors.append(power(written, e))
    for p, e in term.powers.items():
        if len(p) > 2:
            factor, last = from_values(p), linear(_multiple(1, -1))
            scale = fmpq(factor.denom() if isinstance(factor, fmpq_poly) else 1)
            base /= scale**e
            body = polynomial(factor * scale, _FACTOR)
            factors.append(power(RangeFold(body, _FACTOR, True, ZERO, last), e))
    index = linear(_multiple(1))
    rest = multiply(*factors, power(in_factors(bottom, letter), -1))
    is_reciprocal = isinstance(base, fmpq) and base.p == 1
    growth = power(1 / base, multiply(-1, index)) if is_reciprocal else power(scalar(base), index)
    # It may come to stand in a product, where a sum needs brackets.
    forms = (multiply(f(top, letter), growth, rest) for f in (in_factors, polynomial))
    return min(forms, key=lambda form: len(text(form)) + 2 * isinstance(form, Add))
