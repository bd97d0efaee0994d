"""The terms of an expansion as one real formula, with names for its inexact constants."""

from collections.abc import Sequence
from math import lcm

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from fps.asymptotics.ball_numbers import Num, num, pi, turned
from fps.asymptotics.classes import ClassLaw
from fps.asymptotics.components import AsymptoticComponent, AsymptoticTerm
from fps.asymptotics.log_puiseux import parts_of
from fps.asymptotics.result import Constant
from fps.basics.budget import require, spend
from fps.expressions.printer import text
from fps.expressions.simplify import add, call, congruent, expanded, factors_of, multiply, power
from fps.expressions.tree import (
    ONE,
    ZERO,
    Add,
    Call,
    Expr,
    N,
    Pow,
    Rational,
    Symbol,
    is_condition,
    number,
)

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
    return next((num(sign) for sign in (1, -1) if not c - unit * sign), c / unit)


def _absorbed(e: Expr) -> Expr:
    """3*3^(n + 1/2) as 3^(n + 3/2)."""
    first, *factors = factors_of(e)
    for f in factors:
        match first, f:
            case Rational(c), Pow(Rational(fmpq(q=1) as b), Add(terms)) if b > 1:
                if step := (c.p % b.p == 0) - (c.q % b.p == 0):
                    shifted = power(b, add(*terms, step))
                    others = (shifted if g is f else g for g in factors)
                    return _absorbed(multiply(c / b**step, *others))
    return e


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


class Display:
    def __init__(self) -> None:
        self.constants: dict[Symbol, Constant] = {}
        # The residue and the modulus of the class that is being written.
        self._class = 0, 1

    def named(self, value: Num, letter: str, remark: str = "") -> Expr:
        if not value:
            return ZERO
        if (exact := value.shown()) is not None:
            return exact
        ball, same = value.ball.real, [s for s in self.constants if s.name[0] == letter]
        require(ball.rel_accuracy_bits() >= _LEAST_BITS)
        for symbol in same:
            if self.constants[symbol].ball.overlaps(ball):
                return symbol
        symbol = Symbol(letter + (str(len(same)) if same else ""))
        self.constants[symbol] = Constant(ball, remark.replace("@", symbol.name))
        return symbol

    def _sinusoid(self, weights: Sequence[Num], phase: Expr) -> Expr:
        """The first weight times cos(phase), plus the second times sin(phase)."""
        pairs = zip(weights, ("cos", "sin"))
        return add(*(multiply(self.named(c, "c"), call(f, phase)) for c, f in pairs))

    def _periodic(self, table: list[Num]) -> Expr:
        period = len(table)
        if all(not c - table[0] for c in table):
            return self.named(table[0], "c")
        if period == 2 and all(table):
            even, odd = ((table[0] + table[1] * sign) / 2 for sign in (1, -1))
            return add(self.named(even, "c"), multiply(self.named(odd, "c"), power(-1, N)))
        if period == 4 and not table[0] + table[2] and not table[1] + table[3]:
            quarter = multiply(fmpq(1, 2), call("pi"), N)
            return self._sinusoid(table, quarter)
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
        size, angle, sides = abs(c) * 2, c.angle(), (c.real * 2, c.imag * -2)
        if all(side.shown() is not None or not side for side in sides) and (
            angle.shown() is None or not all(sides) or "arctan" in text(angle.shown() or N)
        ):
            return self._sinusoid(sides, phase)
        return multiply(self.named(size, "c"), call("cos", add(phase, self.named(angle, "p"))))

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
        inverse = (scale.modulus**-1).shown()
        simple = isinstance(base, Pow) or text(base).startswith("1/")
        growth = (
            power(inverse, multiply(-1, N))
            if simple and inverse is not None and len(text(inverse)) < len(text(base))
            else power(base, N)
        )
        if isinstance(base, Call) and base.name == "exp":
            growth = call("exp", multiply(base.arguments[0], N))
        stretched = add(
            *(multiply(self.named(b, "b"), power(N, p)) for p, b in scale.stretched.items())
        )
        return multiply(
            power(call("factorial", N), scale.factorial),
            growth,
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
        return add(*(_absorbed(self._block(block)) for block in blocks))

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
