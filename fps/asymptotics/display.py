"""The terms of an expansion as one real formula, with names for its inexact constants."""

from collections.abc import Sequence
from math import lcm

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from fps.asymptotics.ball_numbers import Num, imaginary, num, pi, turned
from fps.asymptotics.classes import ClassLaw
from fps.asymptotics.components import AsymptoticComponent, AsymptoticTerm
from fps.asymptotics.identification import identified
from fps.asymptotics.log_puiseux import LogPuiseuxSeries, key_of, parts_of
from fps.asymptotics.result import Constant
from fps.asymptotics.stirling import leading_key
from fps.basics.budget import require, spend
from fps.expressions.printer import text
from fps.expressions.simplify import add, call, congruent, expanded, factors_of, multiply, power
from fps.expressions.tree import (
    ONE,
    ZERO,
    Call,
    Expr,
    N,
    Pow,
    Symbol,
    is_condition,
    number,
)
from fps.expressions.usual_form import tidied

# A longer period is shown as a cosine. Tables are merged only up to the second, to stay readable.
_LONGEST_PERIOD, _LONGEST_MERGED = 120, 12
# A constant with fewer correct bits has no digit to show.
_LEAST_BITS = 4


def _turns(component: AsymptoticComponent) -> fmpq | None:
    """If its phase is periodic, the fraction of a turn that it makes at each step."""
    if any(not c.is_real for c in component.head.terms.values()):
        return None
    turns = (component.base.angle() / (pi() * 2)).rational()
    return turns if turns is not None and turns.q <= _LONGEST_PERIOD else None


def _coefficient(component: AsymptoticComponent) -> Num:
    """The coefficient of a single term, written in powers of log n and not of log(1/n)."""
    ((key, c),) = component.series.terms.items()
    return -c if parts_of(key)[1] % 2 else c


def _over(c: Num, unit: Num) -> Num:
    simple = next((num(k) for k in (0, 1, -1) if not c - unit * k), None)
    if simple is None and (ratio := (c / unit).rational()) is not None:
        return num(ratio)
    return c / unit if simple is None else simple


def _tables(
    components: Sequence[AsymptoticComponent], residue: int, modulus: int
) -> list[list[Num]]:
    """The periodic components by residue classes, merged while the period stays short. Only the
    indices with this residue matter."""
    tables: list[list[Num]] = []
    periodic = [(each, turns) for each in components if (turns := _turns(each)) is not None]
    periodic.sort(key=lambda pair: -max(len(pair[0].pattern), int(pair[1].q)))
    for component, turns in periodic:
        pattern = component.pattern or [turned(pi() * (2 * turns * r)) for r in range(int(turns.q))]
        values = [(_coefficient(component) * factor).real for factor in pattern]
        values = values if modulus % len(values) else [values[residue % len(values)]]
        for i, table in enumerate(tables):
            if (period := lcm(len(table), len(values))) <= max(len(table), _LONGEST_MERGED):
                tables[i] = [table[r % len(table)] + values[r % len(values)] for r in range(period)]
                break
        else:
            tables.append(values)
    return tables


def _raised(value: Num, exponent: Expr, base: Expr) -> Expr:
    """A power of a number that is shown as `base`."""
    if isinstance(base, Call) and base.name == "exp":
        return call("exp", multiply(base.arguments[0], exponent))
    inverse = (value**-1).shown()
    simple = isinstance(base, Pow) or text(base).startswith("1/")
    if simple and inverse is not None and len(text(inverse)) < len(text(base)):
        return power(inverse, multiply(-1, exponent))
    return power(base, exponent)


class Display:
    def __init__(self) -> None:
        self.constants: dict[Symbol, Constant] = {}
        # The residue and the modulus of the class that is being written.
        self._class = 0, 1
        # The fewest digits from which a constant was identified, if one was.
        self._digits: list[int] = []

    @property
    def remark(self) -> str:
        subject = "its constants are" if len(self._digits) > 1 else "its constant is"
        return f"{subject} identified from {min(self._digits)} digits" if self._digits else ""

    def _identified(self, value: Num, letter: str) -> Expr | None:
        """Only a number with a private symbol is meant to be identified."""
        if value.form is None or (found := identified(value.ball.real)) is None:
            return None
        self._digits.append(found.digits)
        factor = found.factor.shown()
        if found.root is None or factor is None:
            return factor
        root = Num(acb(found.root))
        symbol = self.named(root, letter, _root_remark(root, found.polynomial))
        return multiply(power(symbol, found.power), factor)

    def named(self, value: Num, letter: str, remark: str = "") -> Expr:
        if not value:
            return ZERO
        if (exact := value.shown()) is not None:
            return exact
        if (exact := self._identified(value, letter)) is not None:
            return exact
        ball, same = value.ball.real, [s for s in self.constants if s.name[0] == letter]
        require(ball.rel_accuracy_bits() >= _LEAST_BITS)
        for symbol in same:
            if self.constants[symbol].ball.overlaps(ball):
                return symbol
        symbol = Symbol(letter + (str(len(same)) if same else ""))
        self.constants[symbol] = Constant(ball, remark.replace("@", symbol.name))
        return symbol

    def _cosine(self, c: Num, phase: Expr) -> Expr:
        """c exp(i phase) and its conjugate."""
        if not c.imag:
            return multiply(self.named(c.real * 2, "c"), call("cos", phase))
        if not c.real:
            return multiply(self.named(c.imag * -2, "c"), call("sin", phase))
        sign = -1 if c.ball.imag < 0 else 1
        size, above = self.named(abs(c) * 2, "c"), c.conjugate() if sign < 0 else c
        angle = multiply(sign, self.named(above.angle(), "p"))
        return multiply(size, call("cos", add(phase, angle)))

    def _periodic(self, table: list[Num]) -> Expr:
        period = len(table)
        if all(not c - table[0] for c in table):
            return self.named(table[0], "c")
        if period == 2 and all(table):
            even, odd = ((table[0] + table[1] * sign) / 2 for sign in (1, -1))
            return add(self.named(even, "c"), multiply(self.named(odd, "c"), power(-1, N)))
        for turns in (fmpq(j, period) for j in range(1, (period + 1) // 2)):
            # The values of a cosine obey a recurrence of order 2.
            twice, values = 2 * acb(2 * turns).cos_pi(), [c.ball for c in table]
            if all(
                (values[r] - twice * values[r - 1] + values[r - 2]).contains(0)
                for r in range(period)
            ):
                step = turned(pi() * (2 * turns))
                sine = (table[1] - table[0] * step.real) / step.imag
                phase = multiply(2 * turns, call("pi"), N)
                return self._cosine((table[0] - sine * imaginary()) / 2, phase)
        return add(
            *(multiply(self.named(c, "c"), congruent(N, period, r)) for r, c in enumerate(table))
        )

    def _oscillation(self, component: AsymptoticComponent, c: Num) -> Expr:
        """The real sum of a component and its conjugate, of which only one is passed."""
        shapes: list[tuple[Num, Expr, str]] = [(component.base.angle(), N, "t")]
        for key, b in component.head.terms.items():
            shape = call("log", N) if key == 1 else power(N, -parts_of(key)[0])
            shapes.append((-b.imag if key == 1 else b.imag, shape, "b"))
        phase = add(*(multiply(self.named(b, letter), shape) for b, shape, letter in shapes))
        return self._cosine(c, phase)

    def _factor(self, term: AsymptoticTerm, unit: Num) -> Expr:
        parts = [
            self._periodic([_over(c, unit) for c in table])
            for table in _tables(term.components, *self._class)
        ]
        for component in (component for component in term.components if _turns(component) is None):
            phases = [-c if key == 1 else c for key, c in component.head.terms.items()]
            if next(z for z in (component.base, *phases) if not z.is_real).ball.imag > 0:
                parts.append(self._oscillation(component, _coefficient(component) / unit))
        return add(*parts)

    def _growth(self, term: AsymptoticTerm) -> Expr:
        scale = term.scale
        component = min(term.components, key=lambda each: abs(each.base.angle().ball).mid())
        base = self.named(scale.modulus, "d", _root_remark(component.base, component.polynomial))
        stretched = add(
            *(tidied(multiply(self.named(b, "b"), power(N, p))) for p, b in scale.stretched.items())
        )
        return multiply(
            power(call("factorial", N), scale.factorial),
            _raised(scale.modulus, N, base),
            call("exp", stretched) if scale.stretched else 1,
        )

    def _block(self, terms: Sequence[AsymptoticTerm]) -> Expr:
        """Terms with the same exponential growth."""
        first, growth, unit = terms[0].scale, self._growth(terms[0]), num(1)
        tables = _tables(terms[0].components, *self._class)
        if len(tables) == 1 and all(_turns(each) is not None for each in terms[0].components):
            unit = next((c for c in tables[0] if c), unit)
            unit = unit if all(not c or not abs(c) - abs(unit) for c in tables[0]) else num(1)
        front, parts = self.named(unit, "c"), []
        factors = [self._factor(term, unit) for term in terms]
        # A sign or a residue class that every term shares goes in front.
        shared = factors[0]
        periodic = isinstance(shared, Pow) or is_condition(shared)
        periodic = periodic or text(shared)[:4] in ("sin(", "cos(")
        if not periodic or not all(f == shared or shared in factors_of(f) for f in factors):
            shared = ONE
        for term, factor in zip(terms, factors):
            own = [f for f in factors_of(factor) if f != shared]
            relative = power(N, self._exponent(term.scale.power - first.power))
            logs = power(call("log", N), term.scale.logs - first.logs)
            parts.append(multiply(*own, relative, logs))
        size = multiply(power(N, self._exponent(first.power)), power(call("log", N), first.logs))
        if len(parts) == 1:
            return multiply(shared, front, parts[0], growth, size)
        return multiply(shared, front, growth, size, add(*parts))

    def _exponent(self, e: Num) -> Expr:
        return self.named(e, "s") if (simple := e.rational()) is None else number(simple)

    def formula(self, terms: Sequence[AsymptoticTerm]) -> Expr:
        blocks: list[list[AsymptoticTerm]] = []
        for term in terms:
            if not blocks or term.scale.compare(blocks[-1][0].scale, exponentials_only=True):
                blocks.append([])
            blocks[-1].append(term)
        spend(300 * len(terms))
        return add(*(tidied(self._block(block)) for block in blocks))

    def _terms(self, series: LogPuiseuxSeries, letter: str, count: int | None = None) -> list[Expr]:
        """Largest first."""
        keys = sorted(series.terms, key=lambda key: (parts_of(key)[0], -key))
        return [
            multiply(
                self.named(series.terms[key] * (-1) ** parts_of(key)[1], letter),
                power(N, -parts_of(key)[0]),
                power(call("log", N), parts_of(key)[1]),
            )
            for key in keys[:count]
        ]

    def with_powers(self, head: LogPuiseuxSeries, series: LogPuiseuxSeries, count: int) -> Expr:
        """exp(head) times so many terms of the series, with n^n and 2^(n^2) as they stand."""
        of_n, powers, rest = list[Expr](), list[Expr](), dict[int, Num]()
        for key, c in head.terms.items():
            e, logs = parts_of(key)
            if logs == 1:
                of_n.append(multiply(self.named(-c, "s"), power(N, -e)))
            elif not logs and e.q == 1 and "exp" not in text(c.exp().shown() or call("exp", 1)):
                powers.append(_raised(c.exp(), power(N, -e), self.named(c.exp(), "d")))
            else:
                rest[key] = c
        e, logs = parts_of(key := leading_key(series))
        lead, exponent = series.terms[key] * (-1) ** logs, self._terms(LogPuiseuxSeries(rest), "b")
        ratios = series.scaled(lead**-1, -key_of(e))
        ratios.terms[logs] = num((-1) ** logs)
        terms = self._terms(ratios, "c", count)
        growth = power(N, add(*of_n, -e)), call("exp", add(*exponent)) if rest else 1
        return tidied(multiply(self.named(lead, "c"), *powers, *growth, add(*terms)))

    def by_classes(self, laws: Sequence[ClassLaw]) -> Expr:
        """Each law times the condition for its classes."""
        classes: dict[Expr, list[Expr]] = {}
        for law in laws:
            if law.terms:
                self._class = law.residue, law.modulus
                formula = self.formula(law.terms)
                classes.setdefault(formula, []).append(congruent(N, law.modulus, law.residue))
        return add(*(multiply(add(*where), formula) for formula, where in classes.items()))


def _root_remark(base: Num, polynomial: fmpz_poly | None) -> str:
    if polynomial is None:
        return ""
    p = fmpq_poly(polynomial)(fmpq_poly([0, -1 if base.is_real and base.ball.real < arb(0) else 1]))
    unknown = Symbol("@" if base.is_real else "z")
    equation = text(expanded(p if p.leading_coefficient() > 0 else -p, unknown))
    return f"is {'a root' if base.is_real else 'the modulus of a root'} of {equation} = 0"
