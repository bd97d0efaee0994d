"""A complex number as a ball, with an exact form for as long as that stays short."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import TypeAlias, cast

from flint import acb, acb_poly, arb, ctx, fmpq, fmpz_mat, fmpz_poly

from fps.asymptotics import exact_forms
from fps.asymptotics.exact_forms import Form
from fps.basics.budget import NotApplicable, require, spend
from fps.basics.generic import binary_power, horner
from fps.expressions.domains import BallDomain
from fps.expressions.printer import text
from fps.expressions.simplify import call
from fps.expressions.tree import Expr, Rational, Symbol

# The working precision, which leaves room for cancellation and for recognising exact numbers.
BITS = 384

# Beyond so many summands, or so many characters, decimals are easier to read than an exact form.
_LONGEST_FORM, _LONGEST_TEXT, _LONGEST_FRACTION = 6, 64, 199
# In bits. Repeated squaring would make a form's numbers grow without bound.
_LONGEST_NUMBER = 20_000
# The exact form of a higher power would be too long to show.
_HIGHEST_EXACT_POWER = 1000
# A ball this narrow is unlikely to hold a fraction with such a denominator by chance.
_NARROW, _LARGEST_DENOMINATOR = 1e-20, 10**4
# LLL sees so many bits of a ball this narrow, and a relation has to be far shorter than they are.
_LLL_BITS, _LLL_RADIUS, _RELATION_BITS = 120, 1e-40, 28
# Guards against a float with too few places to show a fraction, and against a long product.
_LARGEST_FRACTION, _MOST_GAMMA_STEPS = 1e9, 10**4
_HALF = fmpq(1, 2)
_unnamed = count()


class Num:
    """A ball and, if one is known, its exact form. It counts as zero if its ball holds 0."""

    __slots__ = ("ball", "form")

    def __init__(self, ball: acb, form: Form | None = None) -> None:
        spend(3)
        self.ball, self.form = ball, form if form is None or len(form) <= _LONGEST_FORM else None

    def __bool__(self) -> bool:
        return not self.ball.contains(0)

    def _with(self, other: Num, ball: acb, operation: Callable[[Form, Form], Form]) -> Num:
        if self.form is None or other.form is None:
            return Num(ball)
        form = operation(self.form, other.form)
        short = all(c.height_bits() <= _LONGEST_NUMBER for c in form.values())
        return Num(ball, form if short else None)

    def __add__(self, other: Like) -> Num:
        other = num(other)
        return self._with(other, self.ball + other.ball, exact_forms.plus)

    def __mul__(self, other: Like) -> Num:
        if not isinstance(other, Num):
            form = None if self.form is None else exact_forms.scaled(self.form, other)
            return Num(self.ball * other, form)
        return self._with(other, self.ball * other.ball, exact_forms.times)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Num:
        return self * -1

    def __sub__(self, other: Like) -> Num:
        return self + other * -1

    def __truediv__(self, other: Like) -> Num:
        return self * (other**-1 if isinstance(other, Num) else 1 / fmpq(other))

    def __pow__(self, e: int) -> Num:
        if e < 0:
            require(self)
            return Num(1 / self.ball, exact_forms.inverse(self.form) if self.form else None) ** -e
        if e >= _HIGHEST_EXACT_POWER:
            return Num(self.ball**e)
        return binary_power(self, e) if e else num(1)

    def conjugate(self) -> Num:
        form = None if self.form is None else exact_forms.conjugate(self.form)
        return Num(self.ball.conjugate(), form)

    @property
    def real(self) -> Num:
        return Num(acb(self.ball.real), ((self + self.conjugate()) / 2).form)

    @property
    def imag(self) -> Num:
        return (self * -imaginary()).real

    @property
    def is_real(self) -> bool:
        return bool(self.ball.imag.contains(0))

    def __abs__(self) -> Num:
        if self.is_real:
            return self.real * (-1 if self.ball.real < 0 else 1)
        square = (self * self.conjugate()).form
        return Num(acb(abs(self.ball)), exact_forms.power(square, _HALF) if square else None)

    def angle(self) -> Num:
        """The argument, in (-pi, pi]."""
        if self.is_real:
            return pi() * int(self.ball.real < 0)
        ball, re, im = acb(self.ball.arg()), self.real, self.imag
        # The square of the cotangent is one of these at the multiples of pi/6 and pi/4.
        square: fmpq | None = fmpq()
        if self.form and re:
            square = exact_forms.rational((re * re / (im * im)).form or {})
        special = square in (fmpq(), fmpq(1), fmpq(3), fmpq(1, 3))
        if special and (turns := fraction(ball / acb.pi(), 12)):
            return pi() * turns
        slope = (im / re).shown() if re else None
        if slope is None:
            return Num(ball)
        half_turns = int(re.ball.real < 0) * (1 if im.ball.real > 0 else -1)
        return Num(ball, (constant(call("arctan", slope)) + pi() * half_turns).form)

    def log(self, turns: int = 0) -> Num:
        require(self)
        size = abs(self)
        real = Num(size.ball.log(), exact_forms.logarithm(size.form) if size.form else None)
        return real + (self.angle() + pi() * (2 * turns)) * imaginary()

    def exp(self) -> Num:
        real, imag = self.real, self.imag
        form = None if real.form is None else exact_forms.exponential(real.form)
        size = Num(real.ball.exp(), form)
        return size * turned(imag) if imag else size

    def power(self, e: fmpq, turns: int = 0) -> Num:
        """The power on the branch that is so many turns from the principal one."""
        if e.q == 1:
            return self ** int(e.p)
        size = abs(self)
        modulus = Num(size.ball ** acb(e), exact_forms.power(size.form, e) if size.form else None)
        if e.q == 2 and not self.is_real:
            halves = [((size + self.real * sign) / 2).power(_HALF) for sign in (1, -1)]
            root = halves[0] + halves[1] * imaginary() * (1 if self.ball.imag > 0 else -1)
            return (-root if turns % 2 else root) ** int(e.p)
        return modulus * turned((self.angle() + pi() * (2 * turns)) * e)

    def rational(self) -> fmpq | None:
        """Its value if that is rational, as shown by its form or else by a very narrow ball."""
        if self.form is not None and (value := exact_forms.rational(self.form)) is not None:
            return value
        return fraction(self.ball, _LARGEST_DENOMINATOR) if self.ball.rad() < _NARROW else None

    def shown(self) -> Expr | None:
        """The exact form, if it is short and its value bears it out."""
        if self.form is None:
            return None
        written = text(formula := exact_forms.expression(self.form))
        longest = _LONGEST_FRACTION if isinstance(formula, Rational) else _LONGEST_TEXT
        if "?" in written or len(written) > longest:
            return None
        return formula if BallDomain().value(formula).overlaps(self.ball) else None


Like: TypeAlias = Num | fmpq | int


def num(value: Like) -> Num:
    return value if isinstance(value, Num) else Num(acb(value), exact_forms.number(value))


def constant(e: Expr) -> Num:
    return Num(BallDomain().value(e), exact_forms.atom(e))


def unnamed(ball: acb) -> Num:
    """A number with a private symbol for its form, so that it cancels against itself."""
    form = exact_forms.atom(Symbol(f"?{next(_unnamed)}")) if ball.imag.is_zero() else None
    return Num(ball, form)


def pi() -> Num:
    return constant(exact_forms.PI)


def imaginary() -> Num:
    return constant(exact_forms.I)


def fraction(ball: acb, largest: int) -> fmpq | None:
    """A fraction in the ball whose denominator is at most `largest`, if there is one."""
    if not ball.is_finite() or abs(ball) > _LARGEST_FRACTION:
        return None
    near = Fraction(float(ball.real)).limit_denominator(largest)
    return value if ball.overlaps(acb(value := fmpq(near.numerator, near.denominator))) else None


def cosine(turns: fmpq) -> Num:
    """cos(pi*turns)."""
    turns = abs(turns - 2 * ((turns + 1) / 2).floor())
    if turns > _HALF:
        return -cosine(1 - turns)
    if turns.q in (1, 2, 3, 4, 6):
        square = {1: fmpq(1), 2: fmpq(), 3: fmpq(1, 4), 4: _HALF, 6: fmpq(3, 4)}[int(turns.q)]
        return num(square).power(_HALF) if square else num(0)
    angle = exact_forms.scaled(exact_forms.atom(exact_forms.PI), turns)
    return constant(call("cos", exact_forms.expression(angle)))


def turned(angle: Num) -> Num:
    """exp(i*angle), for a real angle."""
    if not angle:
        return num(1)
    if (turns := (angle / pi()).rational()) is not None:
        return cosine(turns) + cosine(turns - _HALF) * imaginary()
    if (shown := angle.shown()) is None:
        return Num((angle.ball * acb(0, 1)).exp())
    return constant(call("cos", shown)) + constant(call("sin", shown)) * imaginary()


def gamma(z: fmpq) -> Num:
    """Gamma(z) away from its poles, reduced to an argument in (0, 1/2] by shifts and reflection."""
    steps = int(z.ceil()) - 1
    require(abs(steps) < _MOST_GAMMA_STEPS)
    c, factor = z - steps, fmpq(1)
    for i in range(abs(steps)):
        factor *= c + i if steps > 0 else 1 / (z + i)
    if c.q <= 2:
        return pi().power(1 - c) * factor
    base = constant(call("Gamma", min(c, 1 - c)))
    return (base if c < _HALF else pi() / (base * cosine(c - _HALF))) * factor


def polynomial_at(coefficients: Sequence[Num], z: Num) -> Num:
    return horner(coefficients, z, num(0))


def quadratic_roots(a: Num, b: Num, c: Num) -> list[Num]:
    root = square.power(_HALF) if (square := b * b - a * c * 4) else num(0)
    return [(root * sign - b) / (a * 2) for sign in (1, -1)]


def nearest(options: Iterable[Num], ball: acb) -> Num:
    return min(options, key=lambda z: abs(z.ball - ball).mid())


def roots(p: fmpz_poly) -> list[Num]:
    """The complex roots of an irreducible polynomial."""
    spend(30 * len(p) + len(p) ** 2 * (len(p) + ctx.prec // 8) // 40)
    if p.degree() > 1 and p.height_bits() > BITS:
        # Only large coefficients allow a tight cluster of roots, which FLINT takes hours to part.
        try:
            acb_poly(p).roots(maxprec=2 * BITS)
        except ValueError:
            raise NotApplicable from None
    isolated = cast(list[tuple[acb, int]], p.complex_roots())
    return [root_of(p, ball) for ball, _ in isolated]


def root_of(p: fmpz_poly, ball: acb) -> Num:
    """The root of p in this ball, with an exact form if p has degree 1 or 2."""
    if p.degree() == 1:
        return num(fmpq(-p[0], p[1]))
    if p.degree() > 2:
        return Num(ball)
    return nearest(quadratic_roots(*(num(fmpq(p[i])) for i in (2, 1, 0))), ball)


def recognised(ball: acb) -> Num | None:
    """A rational or quadratic number that the ball suggests. The caller has to confirm it."""
    if ball.rad() > _LLL_RADIUS or not ball.is_finite():
        return None
    for degree in (1, 2):
        powers = [ball**i * 2**_LLL_BITS for i in range(degree + 1)]
        identity = [[int(i == j) for j in range(degree + 1)] for i in range(degree + 1)]
        rows = [[*row, _whole(z.real), _whole(z.imag)] for row, z in zip(identity, powers)]
        p = fmpz_poly(fmpz_mat(rows).lll().tolist()[0][: degree + 1])
        if p.degree() == degree and p.height_bits() < _RELATION_BITS:
            if (root := root_of(p, ball)).ball.overlaps(ball):
                return root
    return None


def _whole(part: arb) -> int:
    mantissa, exponent = map(int, part.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def widened(ball: acb, radius: arb) -> acb:
    error = arb(0, radius.abs_upper())
    return ball + acb(error, error)
