"""`Expr`, the tree that holds every formula.

Text resolves to it, and a Python rule is traced to it. It is also the term of a sum, a closed form
and an asymptotic law. The constructors keep a formula as it is written; those of `simplify` do not.
As in most computer algebra systems, -u is the product of -1 and u, and 1/u is u to the power -1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from flint import fmpq, fmpz

from fps.basics.record import Record
from fps.expressions.functions import BUILTINS, CONDITIONS

# What the value of a formula depends on: symbols, and the unknown series of equations.
Dependencies: TypeAlias = frozenset[Any]


# The place of a formula that comes from no text.
NOWHERE = -1


def _ignore(remark: str) -> None:
    pass


class Expr(Record):
    """An immutable formula. Equal formulas have equal hashes.

    at       its place in the text, for error messages
    note     takes a remark for the reader, where the value rests on a convention
    parts    its subexpressions
    free     the symbols that it does not bind, and its unknowns, through definitions too
    numeric  whether it is built from numbers and indices alone, so that it is no series

    Equality ignores `at` and `note`.
    """

    if TYPE_CHECKING:
        from dataclasses import KW_ONLY

        _: KW_ONLY
        at: int = 0
        note: Callable[[str], None] = _ignore

    def __init__(self, *values: Any, at: int = 0, note: Callable[[str], None] = _ignore) -> None:
        super().__init__(*values)
        self.at, self.note = at, note
        parts: list[Expr] = []
        for name, value in zip(self._names, values):
            if type(value) is tuple:
                parts += value
            elif isinstance(value, Expr) and name != "symbol":
                parts.append(value)
        self.parts: tuple[Expr, ...] = tuple(parts)
        self._key: tuple[object, ...] = (type(self), *self._identity())
        self._hash: int = hash(self._key)
        self.free: Dependencies = self._free()
        self.numeric: bool = self._is_numeric()

    def _identity(self) -> list[object]:
        return [getattr(self, name) for name in self._names]

    def _free(self) -> Dependencies:
        return frozenset().union(*[part.free for part in self.parts])

    def _is_numeric(self) -> bool:
        return False

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expr) and self._hash == other._hash and self._key == other._key

    def __reduce__(self) -> tuple[object, ...]:
        """The hash is not stored, since that of a name differs from one process to the next."""
        return type(self), tuple(self.fields().values())

    def replace(self, **changes: Any) -> Self:
        at = changes.pop("at", self.at)
        return type(self)(*(self.fields() | changes).values(), at=at, note=self.note)

    def map(self, change: Callable[[Expr], Expr]) -> Self:
        """The same operation on changed parts."""
        changed: dict[str, object] = {}
        for name, value in self.fields().items():
            if type(value) is tuple:
                changed[name] = tuple(map(change, value))
            elif isinstance(value, Expr) and name != "symbol":
                changed[name] = change(value)
        return self.replace(**changed)

    def walk(self) -> Iterator[Expr]:
        """Itself and all that is in it, from left to right, with the definitions that it uses."""
        stack, seen = [self], set()
        while stack:
            if id(part := stack.pop()) not in seen:
                seen.add(id(part))
                yield part
                stack += part.parts[::-1]
                if isinstance(part, Apply) and isinstance(part.function, Definition):
                    stack.append(part.function.body)

    @cached_property
    def has_roots(self) -> bool:
        """Whether a fractional power may be taken, so that the sign of an argument matters."""
        for part in self.walk():
            match part:
                case Call(name) if BUILTINS[name].ramified:
                    return True
                case Pow(_, Rational(fmpq(q=1)) | Mul((Rational(-1), Rational(fmpq(q=1))))):
                    pass
                case Pow() | Reversion():
                    return True
        return False


class _KeepsNumbers(Expr):
    def _is_numeric(self) -> bool:
        return all(part.numeric for part in self.parts)


class Rational(_KeepsNumbers):
    value: fmpq

    def _identity(self) -> list[object]:
        """An `fmpq` is hashed by way of a `Fraction`, which is slow."""
        return [self.value.p, self.value.q]


class Symbol(Expr):
    """A letter. Symbols of different classes differ, whatever their names."""

    name: str

    def _free(self) -> Dependencies:
        return frozenset([self])


class Variable(Symbol):
    """The letter of the expansion. A definition such as g(x) gives it a value for a while."""


class Parameter(Symbol):
    """A free letter of the coefficients. A definition such as A(x, y) may give it a value."""


class Index(Symbol, _KeepsNumbers):
    """An integer, such as the n of a(n) or the k of a sum.

    `depth` keeps the indices of nested sums apart once definitions have been written out in them.
    """

    depth: int = 0


class Dummy(Symbol):
    """The letter that a definite integral, or a sum over roots, runs over."""


class Argument(Symbol):
    """A letter of a head such as f(t), known only in that clause."""


class Tail(Symbol):
    """The G(k+1) in the definition of a continued fraction G(k)."""


class Add(_KeepsNumbers):
    terms: tuple[Expr, ...]


class Mul(_KeepsNumbers):
    factors: tuple[Expr, ...]

    @cached_property
    def conditions(self) -> list[Expr]:
        """Iverson's brackets among the factors. As in Knuth's "Two notes on notation" (1992), one
        that is 0 makes the product 0, even where the other factors are undefined."""
        return [factor for factor in self.factors if is_truth(factor)]


class Pow(_KeepsNumbers):
    base: Expr
    exponent: Expr


class Call(_KeepsNumbers):
    """A function of `functions.BUILTINS`, or with `primes` its derivative."""

    name: str
    arguments: tuple[Expr, ...] = ()
    primes: int = 0

    def _is_numeric(self) -> bool:
        return bool(BUILTINS[self.name].exact) and not self.primes and super()._is_numeric()


class NamedFunction(Record):
    """A name that a formula defines. `free` is what it depends on besides its letters."""

    name: str
    letters: tuple[Symbol, ...]
    free: Dependencies

    @cached_property
    def series_place(self) -> int:
        """The place of the letter in which it is a series."""
        return next((i for i, c in enumerate(self.letters) if isinstance(c, Variable)), 0)


class Unknown(NamedFunction):
    """A series that equations determine."""


class NamedSequence(NamedFunction):
    """A sequence such as the a of a(n-1). `term` looks a term up by its indices."""

    term: Callable[..., Any]


class Definition(NamedFunction):
    body: Expr

    @cached_property
    def acted_on(self) -> set[Symbol]:
        """The letters in which it differentiates, integrates or reverts."""
        kinds = (Calculus, DefiniteIntegral)
        return {part.symbol for part in self.body.walk() if isinstance(part, kinds)}


class Apply(_KeepsNumbers):
    """A named function at its arguments. Primes differentiate it as a series."""

    function: NamedFunction
    arguments: tuple[Expr, ...]
    primes: int = 0

    def _free(self) -> Dependencies:
        f = self.function
        return super()._free().union(f.free, [f] if isinstance(f, Unknown) else [])

    def _is_numeric(self) -> bool:
        return isinstance(self.function, NamedSequence) and super()._is_numeric()


class Binder(Expr):
    """The symbol runs over some values in the body, and only there."""

    body: Expr
    symbol: Symbol

    def _free(self) -> Dependencies:
        return (self.body.free - {self.symbol}).union(*(part.free for part in self.parts[1:]))


class Fold(Binder):
    """A sum, or a product."""

    product: bool

    @property
    def kind(self) -> str:
        return "product" if self.product else "sum"


class RangeFold(Fold):
    """Over the integers from `first` to `last`. A missing limit is infinite."""

    first: Expr | None
    last: Expr | None

    def _is_numeric(self) -> bool:
        return self.body.numeric and self.first is not None and self.last is not None


class DivisorFold(Fold):
    """Over the divisors of a number."""

    number: Expr

    def _is_numeric(self) -> bool:
        return self.body.numeric


class RootSum(Binder):
    """A sum over the roots of a polynomial in the symbol."""

    polynomial: Expr

    def _free(self) -> Dependencies:
        return (self.body.free | self.polynomial.free) - {self.symbol}


class DefiniteIntegral(Binder):
    lower: Expr
    upper: Expr


class Extraction(Binder):
    """[x^n] f, the coefficient of a power of the symbol."""

    power: Expr


class Calculus(Expr):
    """An operation on the body as a function of one symbol, taken at that symbol's value."""

    body: Expr
    symbol: Symbol

    def _free(self) -> Dependencies:
        return super()._free() | {self.symbol}


class Diff(Calculus):
    order: Expr


class Antiderivative(Calculus):
    pass


class Reversion(Calculus):
    pass


class Hyper(Expr):
    """The generalised hypergeometric series."""

    upper: tuple[Expr, ...]
    lower: tuple[Expr, ...]
    argument: Expr


class SquareBrackets(Expr):
    """They only group, but around a fraction they might mean its floor, and are refused."""

    operand: Expr


class Rewritten(Expr):
    """A formula with another form that shows more, as radicals do for a sum over roots.

    Its value is that of the original. The other form is what is printed and analysed.
    """

    original: Expr
    form: Expr


def number(value: int | fmpz | fmpq, at: int = 0) -> Rational:
    return Rational(fmpq(value), at=at)


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)
N, K, X = Index("n"), Index("k"), Variable("x")


def negated(u: Expr, at: int = 0) -> Mul:
    return Mul((MINUS_ONE, u), at=at)


def inverted(u: Expr, at: int = 0) -> Pow:
    return Pow(u, MINUS_ONE, at=at)


def is_condition(u: Expr) -> bool:
    return isinstance(u, Call) and u.name in CONDITIONS


def is_truth(u: Expr) -> bool:
    """Whether it is 0 or 1: a condition, or several joined by "and" (a product) or "or" (max)."""
    if isinstance(u, Mul) or (isinstance(u, Call) and u.name == "max"):
        return all(map(is_truth, u.parts))
    return is_condition(u) or (isinstance(u, Call) and u.name == "isprime")


def varies(u: Expr) -> bool:
    """Whether it surely holds the variable, or something that stands for it."""
    return any(isinstance(each, Variable | Dummy | Tail | Unknown) for each in u.free)
