"""The resolved tree. Each name in it is a symbol or a function, and each part knows its needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from flint import fmpz


@dataclass(frozen=True)
class Symbol:
    name: str


class Variable(Symbol):
    """The letter of the expansion. A definition such as g(x) gives it a value for a while."""


class Parameter(Symbol):
    """A free letter of the coefficients. A definition such as A(x, y) may give it a value."""


class Index(Symbol):
    """That of a sum or product."""


class Dummy(Symbol):
    """The letter that a definite integral runs over."""


class Argument(Symbol):
    """A letter of a head such as f(t), known only in that clause."""


class Tail(Symbol):
    """The G(k+1) in the definition of G(k)."""


@dataclass(frozen=True, eq=False)
class Function:
    """A name that the text defines. A series written without letters has the variable for one.

    `needs` is what its value depends on besides the letters.
    """

    name: str
    letters: tuple[Symbol, ...]
    needs: Needs

    @cached_property
    def own(self) -> int:
        """The place of the letter in which it is a series."""
        return next((i for i, c in enumerate(self.letters) if isinstance(c, Variable)), 0)


class Unknown(Function):
    """A series that equations determine."""


@dataclass(frozen=True, eq=False)
class Listed(Function):
    """A sequence, whose terms are looked up by their indices."""

    term: Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Quoted(Function):
    """The generating function of an entry."""

    series: Callable[[], Any]


@dataclass(frozen=True, eq=False)
class Definition(Function):
    body: Expression

    @cached_property
    def acted_on(self) -> set[Symbol]:
        """The letters in which it differentiates, integrates or reverts."""
        return {part.symbol for part in self.body.walk() if isinstance(part, Calculus | Integral)}


@dataclass(frozen=True, eq=False)
class Nest(Definition):
    """G(k) in terms of G(k + step), as in a continued fraction. k is letter number `place`."""

    place: int
    step: int


Needs: TypeAlias = frozenset[Symbol | Unknown]


@dataclass(frozen=True, eq=False)
class Expression:
    """Equality ignores `at`, the place in the text."""

    at: int = field(kw_only=True)

    def __post_init__(self) -> None:
        key = (type(self), *(value for name, value in vars(self).items() if name != "at"))
        parts = [part for value in key for part in (value if type(value) is tuple else (value,))]
        vars(self).update(
            _key=key,
            _hash=hash(key),
            parts=tuple(part for part in parts if isinstance(part, Expression)),
        )
        vars(self)["needs"] = self._needs()

    # Set once, from the fields.
    _key: tuple[object, ...] = field(init=False, repr=False)
    _hash: int = field(init=False, repr=False)
    parts: tuple[Expression, ...] = field(init=False, repr=False)
    # The symbols and unknowns that the value depends on, through definitions too.
    needs: Needs = field(init=False, repr=False)

    def _needs(self) -> Needs:
        return frozenset().union(*(part.needs for part in self.parts))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._key == other._key

    def walk(self) -> Iterator[Expression]:
        """Its parts, and those of the definitions that it uses."""
        stack, seen = [self], set()
        while stack:
            yield (part := stack.pop())
            stack += part.parts[::-1]
            if isinstance(part, Use) and isinstance(f := part.function, Definition):
                stack += [f.body] * (f not in seen)
                seen.add(f)

    @cached_property
    def has_roots(self) -> bool:
        """Whether a fractional power may be taken, so that the sign of an argument matters."""
        for part in self.walk():
            match part:
                case Builtin(name="sqrt" | "eta" | "theta2" | "cubic_c") | Reversion():
                    return True
                case Power() if not all(type(p) in (Number, Negate) for p in part.exponent.walk()):
                    return True
        return False

    @property
    def varies(self) -> bool:
        """Whether it surely holds the variable, or something that stands for it."""
        return any(isinstance(need, Variable | Dummy | Tail | Unknown) for need in self.needs)


@dataclass(frozen=True, eq=False)
class Number(Expression):
    value: fmpz


@dataclass(frozen=True, eq=False)
class Letter(Expression):
    symbol: Symbol

    def _needs(self) -> Needs:
        return frozenset([self.symbol])


@dataclass(frozen=True, eq=False)
class Add(Expression):
    terms: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Negate(Expression):
    operand: Expression


@dataclass(frozen=True, eq=False)
class Multiply(Expression):
    factors: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Invert(Expression):
    operand: Expression


@dataclass(frozen=True, eq=False)
class Power(Expression):
    base: Expression
    exponent: Expression


@dataclass(frozen=True, eq=False)
class NoFraction(Expression):
    """What stood in square brackets, which might mean floor if its value is a fraction."""

    operand: Expression


@dataclass(frozen=True, eq=False)
class Builtin(Expression):
    """`name` is the vocabulary's, and the number of arguments is right. sigma has two."""

    name: str
    arguments: tuple[Expression, ...]
    primes: int = 0


@dataclass(frozen=True, eq=False)
class Hypergeometric(Expression):
    upper: tuple[Expression, ...]
    lower: tuple[Expression, ...]
    argument: Expression


@dataclass(frozen=True, eq=False)
class Use(Expression):
    """There is an argument for each letter. Primes differentiate in the function's own letter."""

    function: Function
    arguments: tuple[Expression, ...]
    primes: int = 0

    def _needs(self) -> Needs:
        f = self.function
        return super()._needs().union(f.needs, [f] if isinstance(f, Unknown) else [])


@dataclass(frozen=True, eq=False)
class Calculus(Expression):
    """An operation on the body as a function of one symbol, taken at that symbol's value."""

    body: Expression
    symbol: Symbol

    def _needs(self) -> Needs:
        return super()._needs() | {self.symbol}


@dataclass(frozen=True, eq=False)
class Derivative(Calculus):
    order: Expression


class Antiderivative(Calculus):
    pass


class Reversion(Calculus):
    pass


@dataclass(frozen=True, eq=False)
class Binder(Expression):
    """The symbol runs over some values in the body, and only there."""

    body: Expression
    symbol: Symbol

    def _needs(self) -> Needs:
        return (self.body.needs - {self.symbol}).union(*(part.needs for part in self.parts[1:]))


@dataclass(frozen=True, eq=False)
class Integral(Binder):
    lower: Expression
    upper: Expression


@dataclass(frozen=True, eq=False)
class Fold(Binder):
    product: bool

    @property
    def kind(self) -> str:
        return "product" if self.product else "sum"


@dataclass(frozen=True, eq=False)
class RangeFold(Fold):
    """A missing limit is infinite."""

    first: Expression | None
    last: Expression | None


@dataclass(frozen=True, eq=False)
class DivisorFold(Fold):
    number: Expression


@dataclass(frozen=True, eq=False)
class RootSum(Binder):
    """Over the roots of a polynomial in the symbol."""

    polynomial: Expression

    def _needs(self) -> Needs:
        return (self.body.needs | self.polynomial.needs) - {self.symbol}


@dataclass(frozen=True, eq=False)
class Coefficient(Binder):
    """That of a power of the symbol."""

    power: Expression


def number(value: int, at: int) -> Number:
    return Number(fmpz(value), at=at)


@dataclass(frozen=True)
class Equation:
    """left = right for all values of `letters`. If `headed`, the left side is such as A(x)."""

    left: Expression
    right: Expression
    letters: tuple[Symbol, ...]
    headed: bool


@dataclass(frozen=True)
class Start:
    """What the text says of an unknown's first terms: a truncated series, or derivatives at 0."""

    terms: Equation | None
    derivatives: dict[int, Expression]


@dataclass(frozen=True)
class System:
    """With `iterate`, equation i has unknown i alone on its left."""

    unknowns: tuple[Unknown, ...]
    equations: tuple[Equation, ...]
    starts: tuple[Start, ...]
    iterate: bool


@dataclass(frozen=True)
class Formula:
    """A whole text. The systems are solved in order; then each of the claims must be true."""

    main: Expression
    subject: Function | None
    variable: Variable
    parameters: tuple[Parameter, ...]
    definitions: tuple[Definition, ...]
    systems: tuple[System, ...]
    claims: tuple[Equation, ...]

    def walk(self) -> Iterator[Expression]:
        yield from self.main.walk()
        for equation in (*self.claims, *(e for s in self.systems for e in s.equations)):
            yield from equation.left.walk()
            yield from equation.right.walk()

    def calls(self) -> set[str]:
        """The built-in functions that it uses."""
        return {part.name for part in self.walk() if isinstance(part, Builtin)}
