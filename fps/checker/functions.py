"""Certificates about generating functions: their differential equations, and constant terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from fps.basics.budget import NotApplicable, attempt, require
from fps.basics.generic import horner, taylor_shift
from fps.checker.fractions import NOUGHT, derivative, in_letter, letter
from fps.checker.sequences import Operator
from fps.expressions.tree import (
    MINUS_ONE,
    ONE,
    Add,
    Antiderivative,
    Call,
    Diff,
    Expr,
    Mul,
    Pow,
    Rational,
    Symbol,
    Variable,
    number,
)
from fps.rings.parameters.poly import ParamPoly

# The work that writing out the derivatives of a formula may take.
_WORK = 2 * 10**6


def _inverse_power(u: Expr, sign: int, e: fmpq) -> Expr:
    return Pow(Add((ONE, Mul((number(sign), u, u)))), number(-e))


# The derivative of each function f, from its argument u and its value f(u).
_DERIVATIVES: dict[str, Callable[[Expr, Expr], Expr]] = {
    "exp": lambda u, f: f,
    "log": lambda u, f: Pow(u, MINUS_ONE),
    "sin": lambda u, f: Call("cos", (u,)),
    "cos": lambda u, f: Mul((MINUS_ONE, Call("sin", (u,)))),
    "sinh": lambda u, f: Call("cosh", (u,)),
    "cosh": lambda u, f: Call("sinh", (u,)),
    "arctan": lambda u, f: _inverse_power(u, 1, fmpq(1)),
    "arctanh": lambda u, f: _inverse_power(u, -1, fmpq(1)),
    "arcsin": lambda u, f: _inverse_power(u, -1, fmpq(1, 2)),
    "arcsinh": lambda u, f: _inverse_power(u, 1, fmpq(1, 2)),
}


class _Tower:
    """Formulas as rational functions of x and of a new letter for each root or function."""

    def __init__(self) -> None:
        self.names: dict[object, str] = {}
        self.slopes: dict[str, ParamPoly] = {"x": NOUGHT + 1}
        # For an algebraic letter, its polynomial by ascending powers.
        self.relations: dict[str, list[ParamPoly]] = {}

    def _new(self, key: object, slope: Callable[[ParamPoly], ParamPoly]) -> ParamPoly:
        if key not in self.names:
            name = self.names[key] = f"g{len(self.names)}"
            self.slopes[name] = slope(letter(name))
        return letter(self.names[key])

    def root(self, polynomial: list[ParamPoly]) -> ParamPoly:
        """A simple root."""

        def slope(g: ParamPoly) -> ParamPoly:
            by_g = horner([e * c for e, c in enumerate(polynomial)][1:], g, NOUGHT)
            if not any(polynomial[1:-1]):
                by_g = (1 - len(polynomial)) * polynomial[0] / g
                return -(polynomial[-1] * self.derivative(polynomial[0] / polynomial[-1])) / by_g
            return -horner([*map(self.derivative, polynomial)], g, NOUGHT) / by_g

        g = self._new(key := tuple(polynomial), slope)
        self.relations[self.names[key]] = polynomial
        return g

    def value(self, u: Expr) -> ParamPoly:
        match u:
            case Rational(c):
                return NOUGHT + c
            case Symbol(name):
                return letter("x") if isinstance(u, Variable) else ParamPoly.parameter(name)
            case Add(terms):
                return sum(map(self.value, terms), NOUGHT)
            case Mul(factors):
                return prod(map(self.value, factors), start=NOUGHT + 1)
            case Pow(base, Rational(e)):
                if (b := self.value(base)) and e.q > 1:
                    b = self.root([-b, *[NOUGHT] * int(e.q - 1), NOUGHT + 1])
                return b ** int(e.p)
            case Call(name, (inner,)) if name in _DERIVATIVES:
                outer, v = _DERIVATIVES[name](inner, u), self.value(inner)
                return self._new((name, v), lambda _: self.value(outer) * self.derivative(v))
            case Antiderivative(body):
                return self._new(u, lambda _: self.value(body))
            case Diff(body, _, Rational(1)):
                return self.derivative(self.value(body))
        raise NotApplicable

    def derivative(self, f: ParamPoly) -> ParamPoly:
        held = sorted(name[1:] for name in f.parameters() if name[0] == "_")
        return sum((derivative(f, name) * self.slopes[name] for name in held), NOUGHT)

    def is_zero(self, f: ParamPoly) -> bool:
        """Whether the relations reduce its numerator to 0."""
        for name, polynomial in reversed(self.relations.items()):
            rest = ParamPoly(f.top).by_powers(f"_{name}")
            while len(rest) >= len(polynomial):
                lead = rest.pop() / polynomial[-1]
                for i, c in enumerate(polynomial[-2::-1], 1):
                    rest[-i] -= lead * c
            f = horner(rest, letter(name), NOUGHT)
        return not f


def _translates(coefficients: Sequence[Any], right: Any, operator: Operator) -> bool:
    """x^j times derivative i has the coefficient (m-j+1)...(m-j+i) a(m-j+i) at x^m."""
    terms = [(i, j, c) for i, p in enumerate(coefficients) for j, c in enumerate(p.coeffs())]
    reach, sums = max(i - j for i, j, c in terms if c), dict[int, Any]()
    for i, j, c in (term for term in terms if term[2]):
        lag = reach - i + j
        falling = prod((fmpq_poly([-lag - t, 1]) for t in range(i)), start=fmpq_poly([1]))
        sums[lag] = sums.get(lag, 0) + falling * c
    weights, start = operator
    low = min(lag for lag, w in sums.items() if w)
    own = {lag - low: taylor_shift(w, low) for lag, w in sums.items() if w}
    return (
        (not right or start + low - reach >= len(right))
        and own.keys() == {lag for lag, w in enumerate(weights) if w}
        and all(w * weights[0] == own[0] * weights[lag] for lag, w in own.items())
    )


class Differential(NamedTuple):
    """p0 A + p1 A' + ... = right, so the coefficients of A obey the operator.

    A is the formula, or else a root of the polynomial; it may also be known by earlier steps alone.
    """

    formula: Expr | None
    polynomial: Sequence[Any] | None
    coefficients: Sequence[Any]
    right: Any
    operator: Operator

    def _is_solved(self) -> bool:
        tower = _Tower()
        if self.polynomial:
            f = tower.root([in_letter(p, "x") for p in self.polynomial])
        else:
            require(self.formula)
            f = tower.value(self.formula or ONE)
        total = -in_letter(self.right, "x")
        for i, p in enumerate(self.coefficients):
            f = tower.derivative(f) if i else f
            total += in_letter(p, "x") * f
        return tower.is_zero(total)

    def verify(self) -> bool | None:
        """The letters may have relations that are not known here, so a remainder
        refutes nothing.
        """
        return _translates(*self[2:]) and (attempt(_WORK, self._is_solved, essential=False) or None)


class ConstantTerm(NamedTuple):
    """p0(x) R + p1(x) dR/dx + ... is the sum of z d/dz C over the letters z and their certificates.

    No z d/dz has a constant term, so that of R in all the letters satisfies the equation, and
    its coefficients obey the operator.
    """

    function: ParamPoly
    coefficients: Sequence[Any]
    certificates: Sequence[tuple[str, ParamPoly]]
    operator: Operator

    def verify(self) -> bool:
        f, total = self.function, NOUGHT
        for i, p in enumerate(self.coefficients):
            f = derivative(f, "x") if i else f
            total += in_letter(p, "x") * f
        right = sum((letter(z) * derivative(c, z) for z, c in self.certificates), NOUGHT)
        return total == right and _translates(self.coefficients, None, self.operator)


class Vanishing(NamedTuple):
    """A series is 0, as the differential and algebraic equations of its parts show.

    `formula` is that series, where it is elementary.
    """

    formula: Expr | None

    def verify(self) -> bool | None:
        def is_zero(u: Expr) -> bool:
            return (tower := _Tower()).is_zero(tower.value(u))

        u = self.formula
        return (u and attempt(_WORK, lambda: is_zero(u), essential=False)) or None
