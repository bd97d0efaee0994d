"""Powers and functions of constants, brought to normal form by the laws that they obey.

Branches are principal, except that an odd root of a negative number is real. Parameters count as
positive.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from flint import fmpq, fmpq_mpoly

from fps.basics import divisors
from fps.basics.exponents import Exponent
from fps.basics.numbers import brief, to_number, to_rational
from fps.errors import DomainError, LimitError
from fps.rings.constants import numerics, poly  # noqa: F401
from fps.rings.constants.atoms import Atom, free_parameters, generator, held, sole_atom
from fps.rings.parameters.poly import ParamPoly, check_degree
from fps.rings.parameters.ring import ParameterField, own
from fps.rings.ring import Operand

_HALF = Fraction(1, 2)


ZERO, ONE = own(0), own(1)
PI = generator(Atom("pi", ZERO))
I = generator(Atom("root", -ONE, 2, 2, -ONE))


def _new(atom: Atom) -> ParamPoly:
    numerics.certified(value := generator(atom))
    return value


def _terms(u: ParamPoly) -> Iterator[tuple[fmpq, ParamPoly]]:
    """Rational multiples of terms with coefficient 1, whose sum it is."""
    whole, rest = divmod(u.top, u.bottom)
    for p, bottom in ((whole, None), (rest, u.bottom)):
        for exponents, c in p.terms():
            yield c, ParamPoly(p.context().from_dict({tuple(map(int, exponents)): 1}), bottom)


def _radical(kind: str, argument: ParamPoly, e: Exponent) -> ParamPoly:
    """kind(argument)^e, from a tower of roots for each prime in the denominator of e."""
    whole = argument if kind == "root" else generator(Atom(kind, argument))
    product, rest = ONE, Fraction(e)
    for prime, height in divisors.factors(e.denominator):
        root, order = whole, 1
        for _ in range(height):
            order *= int(prime)
            root = generator(Atom(kind, argument, order, int(prime), root))
        share = e.numerator * pow(e.denominator // order, -1, order) % order
        product, rest = product * root**share, rest - Fraction(share, order)
    return product * whole ** int(rest)


def _primes(n: int) -> list[tuple[int, int]]:
    try:
        return [(int(p), e) for p, e in divisors.factors(n)]
    except LimitError:
        return [(n, 1)]


def _pieces(p: fmpq_mpoly) -> tuple[fmpq, list[tuple[ParamPoly, int]]]:
    if len(p) > 1:
        check_degree(p)
    content, factors = p.factor()
    return content, [(ParamPoly(factor), int(e)) for factor, e in factors]


def _is_plain(factor: ParamPoly) -> bool:
    """Whether it is real, with one sign for all positive parameters."""
    if not free_parameters(factor):
        return bool(numerics.sign(factor))
    if (atom := sole_atom(factor)) is None:
        return not any(held(factor)) and all(c > 0 for c in factor.top.coeffs())
    if atom.kind == "exp":
        return all(a.kind in ("log", "pi") for _, a in held(atom.argument)) and bool(
            numerics.sign(factor)
        )
    return atom.kind == "root" and _is_plain(atom.argument) and numerics.sign(atom.argument) > 0


def _factored(u: ParamPoly) -> tuple[Fraction, list[tuple[ParamPoly, int]]]:
    """An angle over pi, and factors with exponents, such that the logarithms of all these add."""
    u.certify()
    unit, number, factors, rests = ONE, fmpq(1), [], []
    for p, side in ((u.top, 1), (u.bottom, -1)):
        content, pieces = _pieces(p)
        number, rest = number * content**side, ONE
        for factor, e in pieces:
            if factor == I:
                unit = I
            elif _is_plain(factor):
                sign = numerics.sign(factor)
                number *= sign**e
                factors.append((factor * sign, e * side))
            else:
                rest *= factor**e
        rests.append(rest)
    above, below = rests
    if below != 1:
        if not (sign := numerics.sign(below)):
            raise DomainError(f"fps cannot take a root or logarithm of {brief(u)}")
        number *= sign
        factors.append((below * sign, -1))
    unit *= 1 if number > 0 else -1
    for n, side in ((abs(number.p), 1), (number.q, -1)):
        factors += [(own(prime), e * side) for prime, e in _primes(int(n))]
    if above != 1:
        return Fraction(), [*factors, (above * unit, 1)]
    return Fraction([-I, ONE, I, -ONE].index(unit) - 1, 2), factors


def _denested(u: ParamPoly) -> ParamPoly | None:
    """The root of a positive a + t, where a and t^2 are rational and a^2 - t^2 is a square."""
    if len(u.top) == 2 and not u.bottom.total_degree() and not any(u.top.monoms()[1]):
        a = u.top.coeffs()[1]
        square = (a * a - (u - a) * (u - a)).simplest()
        if a > 0 and isinstance(square, fmpq) and square > 0 and numerics.sign(u - a):
            if isinstance(s := power(own(square), _HALF).simplest(), fmpq):
                larger, smaller = (power(own((a + d) / 2), _HALF) for d in (s, -s))
                return larger + smaller * numerics.sign(u - a)
    return None


def power(value: Operand, e: Exponent) -> ParamPoly:
    u = own(value)
    if e.denominator == 1 or not any(held(u)):
        try:
            return own(ParameterField().scalar_power(u, e))
        except DomainError:
            if e.denominator == 1 or not u:
                raise
    if e.denominator == 2 and (root := _denested(u)) is not None:
        return root**e.numerator
    angle, factors = _factored(u)
    real = angle == 1 and e.denominator % 2
    product = own((-1) ** (e.numerator % 2)) if real else _turn(angle * e)
    for factor, times in factors:
        atom = sole_atom(factor)
        if atom and (atom.kind == "root" or atom.kind == "exp" and _is_plain(factor)):
            product *= _radical(atom.kind, atom.argument, Fraction(e * times, atom.order))
        else:
            product *= _radical("root", factor, e * times)
    return product


def log(u: ParamPoly) -> ParamPoly:
    if not u:
        raise DomainError("log(0) is infinite")
    angle, factors = _factored(u)
    total = PI * I * to_rational(angle) if angle else ZERO
    for factor, times in factors:
        atom = sole_atom(factor)
        if atom and atom.kind == "exp" and _is_plain(factor):
            total += atom.argument * fmpq(times, atom.order)
        elif atom and atom.kind == "root":
            total += log(atom.argument) * fmpq(times, atom.order)
        else:
            total += _new(Atom("log", factor)) * times
    return total


def exp(u: ParamPoly) -> ParamPoly:
    product = ONE
    for c, term in _terms(u):
        e, atom = to_number(c), sole_atom(term)
        if term == PI * I:
            product *= _turn(e)
        elif atom and atom.kind == "log":
            product *= power(atom.argument, e)
        else:
            product *= _radical("exp", term, e)
    return product


def _turn(angle: Exponent) -> ParamPoly:
    """exp(i pi angle)."""
    cosine, sine = _cos_and_sin(PI * to_rational(angle)) if angle else (ONE, ZERO)
    return cosine + sine * I if sine else cosine


def _twelfths(k: int) -> ParamPoly:
    """sin(k pi/12)."""
    k %= 24
    if k > 6:
        return -_twelfths(k - 12) if k > 12 else _twelfths(12 - k)
    if k in (0, 2, 6):
        return own(fmpq((0, 1, 0, 2)[k // 2], 2))
    two, three = power(2, _HALF), power(3, _HALF)
    return {1: two * (three - 1) / 4, 3: two / 2, 4: three / 2, 5: two * (three + 1) / 4}[k]


def _cos_and_sin(u: ParamPoly) -> tuple[ParamPoly, ParamPoly]:
    turns = 12 * next((c for c, term in _terms(u) if term == PI), fmpq())
    if u == PI * turns / 12 and turns.q in (2, 5, 10):
        # Fifths and eighths of pi, by turning back to a twelfth.
        if turns.q == 2:
            step, c, s = fmpq(1, 8), power(2 + power(2, _HALF), _HALF) / 2, power(2, _HALF) / 4
            s /= c
        else:
            step, c = fmpq(1, 5), (1 + power(5, _HALF)) / 4
            s = power(1 - c * c, _HALF)
        a, b = _cos_and_sin(u - PI * step)
        return a * c - b * s, b * c + a * s
    k = int(turns.p) if turns.q == 1 else int((turns / 6).floor()) * 6
    rest = u - PI * fmpq(k, 12)
    sign = -1 if rest and rest.top.leading_coefficient() < 0 else 1
    atom = sole_atom(rest := rest * sign)
    if not rest:
        c, s = ONE, ZERO
    elif atom and atom.kind == "arcsin":
        c, s = power(1 - atom.argument**2, _HALF), atom.argument
    elif atom and atom.kind == "arctan":
        s = atom.argument * (c := power(1 + atom.argument**2, -_HALF))
    else:
        c = _new(Atom("cos", rest))
        s = _new(Atom("sin", rest, 1, 2, 1 - c * c))
    a, b = _twelfths(k + 6), _twelfths(k)
    return a * c - b * s * sign, b * c + a * s * sign


def _odd(kind: str, u: ParamPoly) -> ParamPoly:
    if not u:
        return u
    u.certify()
    if kind in ("arcsin", "arctan") and all(atom.kind == "root" for _, atom in held(u)):
        for k in range(-6, 7):
            if u * (_twelfths(k + 6) if kind == "arctan" else ONE) == _twelfths(k):
                return PI * fmpq(k, 12)
        if kind == "arctan" and u * u == -1:
            raise DomainError(f"arctan({u}) is infinite")
    sign = -1 if u.top.leading_coefficient() < 0 else 1
    return _new(Atom(kind, u * sign)) * sign


FUNCTIONS: dict[str, Callable[[ParamPoly], ParamPoly]] = {
    "pi": lambda u: PI,
    "exp": exp,
    "log": log,
    "cos": lambda u: _cos_and_sin(u)[0],
    "sin": lambda u: _cos_and_sin(u)[1],
    "cosh": lambda u: (exp(u) + exp(-u)) / 2,
    "sinh": lambda u: (exp(u) - exp(-u)) / 2,
    "arcsinh": lambda u: log(u + power(u * u + 1, _HALF)),
    "arctanh": lambda u: (log(1 + u) - log(1 - u)) / 2,
    "lambertw": lambda u: _new(Atom("lambertw", u)) if u else u,
    **{kind: partial(_odd, kind) for kind in ("arcsin", "arctan", "erf", "Si")},
}

# The derivative of each kind of atom, from its argument and its value.
SLOPES: dict[str, Callable[[ParamPoly, ParamPoly], ParamPoly]] = {
    "root": lambda u, value: value / u,
    "exp": lambda u, value: value,
    "log": lambda u, value: 1 / u,
    "cos": lambda u, value: -_cos_and_sin(u)[1],
    "sin": lambda u, value: _cos_and_sin(u)[0],
    "arcsin": lambda u, value: power(1 - u * u, -_HALF),
    "arctan": lambda u, value: 1 / (1 + u * u),
    "lambertw": lambda u, value: value / (u + u * value),
    "erf": lambda u, value: exp(-u * u) * power(PI, -_HALF) * 2,
    "Si": lambda u, value: _cos_and_sin(u)[1] / u,
}


def function(name: str, value: Operand) -> ParamPoly:
    return FUNCTIONS[name](own(value))


def remade(kind: str, argument: ParamPoly, order: int) -> ParamPoly:
    """The value of an atom, at any argument."""
    if kind != "root":
        return FUNCTIONS[kind](argument / order)
    return exp(log(argument) / order) if argument else argument
