"""The term of a sum or product, with its index left symbolic."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from fps.engine.node import Node

Value: TypeAlias = fmpq | Node

# Functions of two numbers that are 1 if this holds, and else 0. Such a 0 annuls the other factors
# of a product, even where they are undefined.
CONDITIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip

# The values of the indices around a term.
Indices: TypeAlias = Mapping["Index", int]


@dataclass(frozen=True, eq=False)
class Term:
    """`indices` are those that are free in it, and `numeric` says that it is surely a number."""

    parts: tuple[Term, ...] = field(init=False, repr=False)
    indices: frozenset[Index] = field(init=False, repr=False)
    numeric: bool = field(init=False, repr=False)
    _key: tuple[object, ...] = field(init=False, repr=False)
    _hash: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        values = tuple(vars(self).values())
        flat = [item for value in values for item in (value if type(value) is tuple else (value,))]
        key = (type(self), *(v.identity() if isinstance(v, Node) else v for v in values))
        parts = tuple(item for item in flat if isinstance(item, Term))
        vars(self).update(parts=parts, _key=key, _hash=hash(key))
        vars(self).update(indices=self._indices(), numeric=self._numeric())

    def _indices(self) -> frozenset[Index]:
        return frozenset().union(*(part.indices for part in self.parts))

    def _numeric(self) -> bool:
        return False

    @cached_property
    def has_value(self) -> bool:
        """Whether it is more than a shape."""
        parts = self.inputs if isinstance(self, Opaque) else self.parts
        parts = parts[:1] if isinstance(self, Hinted) else parts
        return not isinstance(self, Vague | Sided | Reverted) and all(p.has_value for p in parts)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self._key == other._key

    def walk(self) -> Iterator[Term]:
        stack, seen = [self], {id(self)}
        while stack:
            yield (term := stack.pop())
            stack += [part for part in term.parts if id(part) not in seen]
            seen.update(map(id, term.parts))


@dataclass(frozen=True, eq=False)
class _Arithmetical(Term):
    def _numeric(self) -> bool:
        return all(part.numeric for part in self.parts)


@dataclass(frozen=True, eq=False)
class Fixed(Term):
    value: Value

    def _numeric(self) -> bool:
        return isinstance(self.value, fmpq)


@dataclass(frozen=True, eq=False)
class Index(_Arithmetical):
    """An integer. The label tells it from the others around it."""

    label: object

    def _indices(self) -> frozenset[Index]:
        return frozenset([self])


@dataclass(frozen=True, eq=False)
class Add(_Arithmetical):
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Multiply(_Arithmetical):
    factors: tuple[Term, ...]

    @cached_property
    def conditions(self) -> list[Term]:
        return [f for f in self.factors if isinstance(f, Arithmetic) and f.name in CONDITIONS]


@dataclass(frozen=True, eq=False)
class Power(_Arithmetical):
    base: Term
    exponent: Term


@dataclass(frozen=True, eq=False)
class Arithmetic(_Arithmetical):
    """A function of numbers, which takes ints too. `growth_rates` knows some by name."""

    name: str
    function: Callable[..., fmpq | int]
    arguments: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Elementary(Term):
    argument: Term
    name: str


@dataclass(frozen=True, eq=False)
class Composed(Term):
    """A fixed series, which may hold unknowns, at an argument."""

    outer: Node
    argument: Term


@dataclass(frozen=True, eq=False)
class Fold(Term):
    """A sum or product. `place` names it in messages, and `remark` takes what its reader should be
    told of a range that runs backwards."""

    body: Term
    index: Index
    product: bool
    place: str
    remark: Callable[[bool], None]

    @property
    def kind(self) -> str:
        return "product" if self.product else "sum"

    def _indices(self) -> frozenset[Index]:
        return (self.body.indices - {self.index}).union(*(p.indices for p in self.parts[2:]))


@dataclass(frozen=True, eq=False)
class RangeFold(Fold):
    """A missing limit is infinite."""

    first: Term | None
    last: Term | None

    def _numeric(self) -> bool:
        return self.body.numeric and self.first is not None and self.last is not None


@dataclass(frozen=True, eq=False)
class DivisorFold(Fold):
    number: Term

    def _numeric(self) -> bool:
        return self.body.numeric


@dataclass(frozen=True, eq=False)
class Opaque(Term):
    """What only its maker can evaluate, from the values of the `inputs`. Whatever bounds the
    `shape` bounds this, and with `same` it is the shape wherever it has a value."""

    evaluate: Callable[[list[Value]], Value]
    inputs: tuple[Term, ...]
    shape: Term | None
    number: bool = False
    same: bool = False

    def _numeric(self) -> bool:
        return self.number


@dataclass(frozen=True, eq=False)
class Hinted(Term):
    """A term, and another form of it that may show more, but only where that is defined."""

    term: Term
    hint: Term


# These have bounds but no values, and serve as shapes and hints.


@dataclass(frozen=True, eq=False)
class Vague(Term):
    """Something that starts no earlier than the earliest of these."""

    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Sided(Term):
    """right(u) if u starts with a positive coefficient, and otherwise left(-u)."""

    right: Node
    left: Node
    argument: Term


@dataclass(frozen=True, eq=False)
class Reverted(Term):
    argument: Term


class Written(NamedTuple):
    """Term number m of a sum is the body where the letter is start + step*m."""

    body: Term
    letter: Index
    start: int
    step: int
    around: Indices
    value: Callable[[Term, Indices], Value]


def number(value: int | fmpq) -> Fixed:
    return Fixed(fmpq(value))


def negated(term: Term) -> Term:
    return Multiply((number(-1), term))
