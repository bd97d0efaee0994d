"""Python source for a formula in indices.

No text of the user's gets into the source. It holds only operators, integer literals, and names
that are made up here for the indices and for the objects in the function's namespace.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from math import gcd, inf, lcm
from typing import Any, NamedTuple, Protocol, TypeAlias

from flint import fmpq

from fps.basics.budget import NotApplicable, if_applicable
from fps.engine.compiled import arithmetic
from fps.engine.compiled.arithmetic import WORD, Function, Memo, Native, native
from fps.engine.compiled.linear_forms import (
    Affine,
    Form,
    affine,
    base_and_power,
    factors_of,
    only_form,
)
from fps.engine.sums.graph_exprs import Opaque
from fps.expressions.functions import BUILTINS, CONDITIONS
from fps.expressions.structure import times
from fps.expressions.tree import (
    Add,
    Apply,
    Call,
    Expr,
    Fold,
    Index,
    Mul,
    NamedSequence,
    Pow,
    Rational,
    Rewritten,
    Symbol,
    is_truth,
    negated,
    number,
)

# A power is left to Python, with no check of its size, up to this degree in the indices.
_HIGHEST_DEGREE = 64
# The degree that a term of the sequence itself counts for. Below twice that, a rule is linear.
DEGREE_OF_A_TERM = 1000

_COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
Rows: TypeAlias = Mapping[int, dict[int, Native]]

_ROUNDINGS = ("floor", "ceiling", "round")


class Code(NamedTuple):
    """The value top/bottom. A division is put off, so that a floor of it takes no fraction.

    Each is a name, a call, a subscript or a bracket. One that opens with "(-" is a negation.

    whole   whether top and bottom are expected to be integers
    degree  it is no larger than a product of so many indices
    """

    top: str
    bottom: str | int = 1
    whole: bool = True
    degree: float = inf


class Shared(Protocol):
    """What the functions of one formula share."""

    def function(self, u: Expr, symbols: Sequence[Symbol]) -> Function: ...

    def table(self, u: Expr, form: Form) -> Memo | None:
        """The values of a formula that depends on this form alone, if they may be kept."""

    def run_of(self, sequence: NamedSequence) -> tuple[list[Native], int] | None:
        """The list of its terms and the index of the first, if it is the one being filled."""

    def rows_of(self, sequence: NamedSequence) -> Rows | None:
        """Its entries by row and column, if it is the triangle that is being filled."""

    def is_natural(self, u: Expr) -> bool:
        """Whether it is sure not to be negative."""

    def fold(self, fold: Fold, source: Writer) -> Code: ...

    def real_floor(self, u: Expr, source: Writer) -> Code | None:
        """The floor of a formula, or None if its form shows it to be rational."""


def _decline() -> None:
    raise LookupError


class Writer:
    """One function. If it has a loop over the `moving` symbols, what is free of those is
    hoisted."""

    def __init__(self, context: Shared, moving: Iterable[Symbol] = ()) -> None:
        self.context, self.moving = context, frozenset(moving)
        self.hoisted: list[str] = []
        self._namespace: dict[str, Any] = {"__builtins__": {}}
        self._variables: dict[Symbol, str] = {}
        self._invariants: dict[Expr, Code] = {}

    def name(self, value: object) -> str:
        self._namespace[name := f"g{len(self._namespace)}"] = value
        return name

    def variable(self, symbol: Symbol) -> str:
        return self._variables.setdefault(symbol, f"v{len(self._variables)}")

    def variables(self, symbols: Iterable[Symbol]) -> list[str]:
        return list(map(self.variable, symbols))

    def call(self, function: Callable[..., Any], *arguments: object) -> str:
        return f"{self.name(function)}({', '.join(map(str, arguments))})"

    def literal(self, n: Native) -> str:
        return f"({int(n)})" if n.bit_length() <= WORD else self.name(arithmetic.stored(n))

    def define(self, parameters: Sequence[str], lines: Sequence[str]) -> Function:
        body = "".join(f"\n {line}" for line in (*self.hoisted, *lines))
        try:
            exec(f"def compiled({', '.join(parameters)}):{body}", self._namespace)
        except (SyntaxError, MemoryError):  # Python's parser limits the depth of brackets.
            raise NotApplicable from None
        function: Function = self._namespace.pop("compiled")
        return function

    def settled(self, code: Code) -> Code:
        """With its division done."""
        if code.bottom == 1:
            return code
        return Code(self.call(arithmetic.quotient, code.top, code.bottom), 1, False, code.degree)

    def value(self, u: Expr) -> str:
        return self.settled(self.code(u)).top

    def integer(self, u: Expr) -> str:
        """Its value, which is no `fmpq` if it is whole."""
        code = self.settled(self.code(u))
        return code.top if code.whole else self.call(native, code.top)

    def truth(self, u: Expr) -> str:
        """A value that is true where the formula is not 0."""
        match u:
            case Call("max", (left, right)) if is_truth(u):
                return f"({self.truth(left)} or {self.truth(right)})"
            case Mul(factors) if is_truth(u):
                return f"({' and '.join(map(self.truth, factors)) or 1})"
            case Call(name, (left, right)) if name in CONDITIONS:
                difference, sign = Add((left, negated(right))), _COMPARISONS[name]
                # An inequality between real numbers is one between a floor and 0.
                if name in ("<", ">=") and (floor := self.context.real_floor(difference, self)):
                    return f"({floor.top} {sign} 0)"
                if name in (">", "<=") and (
                    floor := self.context.real_floor(negated(difference), self)
                ):
                    return f"(0 {sign} {floor.top})"
                return f"({self.value(left)} {sign} {self.value(right)})"
        return self.value(u)

    def code(self, u: Expr) -> Code:
        if self.moving and u.parts and not _divides(u):
            if self.moving.isdisjoint(u.free):
                return self._invariant(u)
            if _is_costly(u) and (form := only_form(u)):
                if (table := self.context.table(u, form)) is not None:
                    place = " + ".join(self._scaled(self.variable(k), c) for k, c in form)
                    return Code(f"{self.name(table)}[{place}]", 1, False)
        match u:
            case Rational(value) if value.q.bit_length() <= WORD:
                return Code(self.literal(value.p), int(value.q), True, value.height_bits() / WORD)
            case Rational(value):
                return Code(self.literal(value.p), self.literal(value.q))
            case Symbol():
                is_index = isinstance(u, Index)
                return Code(self.variable(u), 1, is_index, 1 if is_index else inf)
            case Rewritten(original):
                return self.code(original)
            case Call() | Mul() if is_truth(u) and getattr(u, "name", "") != "isprime":
                return Code(f"(1 if {self.truth(u)} else 0)", 1, True, 0)
            case Add() | Mul() if (line := affine(u)) and _is_short(line):
                return self._affine(line)
            case Add():
                return self._sum(u)
            case Mul():
                return self._product(u)
            case Pow():
                return self._power(u)
            case Call(name, _, 0) if BUILTINS[name].exact:
                return self._call(u)
            case Apply(NamedSequence() as sequence, places):
                return self._term(sequence, places)
            case Fold():
                return self.context.fold(u, self)
            case Opaque(is_number=True):
                return self._opaque(u)
        raise NotApplicable

    def _invariant(self, u: Expr) -> Code:
        if u not in self._invariants:
            moving, self.moving = self.moving, frozenset()
            try:
                code = self.code(u)
            finally:
                self.moving = moving
            code = self.settled(code) if isinstance(code.bottom, str) else code
            self.hoisted.append(f"h{len(self.hoisted)} = {code.top}")
            self._invariants[u] = code._replace(top=f"h{len(self.hoisted) - 1}")
        return self._invariants[u]

    def _scaled(self, source: str, factor: int) -> str:
        if abs(factor) == 1:
            return source if factor == 1 else f"(-{source})"
        return f"({self.literal(factor)} * {source})"

    def over_one_denominator(self, terms: Iterable[Expr]) -> tuple[list[Code], int]:
        """Their numerators, and a number that is their common denominator."""
        codes = [self.settled(c) if isinstance(c.bottom, str) else c for c in map(self.code, terms)]
        if (common := lcm(*(int(c.bottom) for c in codes))).bit_length() > WORD:
            return list(map(self.settled, codes)), 1
        tops = (self._scaled(c.top, common // int(c.bottom)) for c in codes)
        return [c._replace(top=top, bottom=1) for c, top in zip(codes, tops)], common

    def _affine(self, line: Affine) -> Code:
        bottom = lcm(*(int(c.q) for c in line.values()))
        scaled = {key: int((c * bottom).p) for key, c in line.items() if c}
        terms = [self._scaled(self.variable(key), c) for key, c in scaled.items() if key]
        return Code(
            _added(terms + [f"({scaled[None]})"] if None in scaled else terms), bottom, True, 2
        )

    def _sum(self, u: Add) -> Code:
        terms, bottom = self.over_one_denominator(u.terms)
        degree = max((c.degree for c in terms), default=0)
        return Code(_added([c.top for c in terms]), bottom, all(c.whole for c in terms), degree)

    def _product(self, u: Mul) -> Code:
        if u.conditions:
            rest = self.code(times(*(f for f in u.factors if f not in u.conditions)))
            rest = self.settled(rest) if isinstance(rest.bottom, str) else rest
            holds = self.truth(Mul(tuple(u.conditions)))
            return rest._replace(top=f"({rest.top} if {holds} else 0)")
        # In a loop, the factors that are invariant, or that share a form, are taken together.
        groups: dict[object, list[Expr]] = {}
        scale = fmpq(1)
        for place, factor in enumerate(factors := list(factors_of(u))):
            if isinstance(factor, Rational) and (scale * factor.value).height_bits() <= WORD:
                scale *= factor.value
            elif not self.moving or _divides(factor):
                groups[place] = [factor]
            else:
                key = () if self.moving.isdisjoint(factor.free) else only_form(factor) or place
                groups.setdefault(key, []).append(factor)
        parts = [times(*group) for group in groups.values()]
        if len(groups) == 1 and len(factors) == len(*groups.values()):
            parts = factors
        codes = list(map(self.code, parts))
        tops = [c.top for c in codes if c.top != "(1)"] or ["1"]
        top = self._scaled(f"({' * '.join(tops)})", int(scale.p))
        bottoms = [b for b in (int(scale.q), *(c.bottom for c in codes)) if b != 1]
        bottom: str | int = f"({' * '.join(map(str, bottoms))})"
        if not bottoms[1:]:
            bottom = bottoms[0] if bottoms else 1
        return Code(top, bottom, all(c.whole for c in codes), sum(c.degree for c in codes) + 1)

    def _power(self, u: Pow) -> Code:
        if u.base == number(-1):
            return Code(f"(1 if not {self.integer(u.exponent)} & 1 else -1)", 1, True, 0)
        base, e = base_and_power(u)
        if base is u:
            arguments = self.value(u.base), self.integer(u.exponent)
            return Code(self.call(arithmetic.power, *arguments), 1, False)
        code = self.code(base if abs(e) == 1 or e > 0 else Pow(base, number(-e)))
        if e < 0:
            code = self.settled(code) if isinstance(code.bottom, str) else code
            return code._replace(top=f"({code.bottom})", bottom=code.top)
        if e == 1:
            return code
        degree = max(code.degree, 1) * min(e, 2 * _HIGHEST_DEGREE)
        if degree > _HIGHEST_DEGREE or isinstance(code.bottom, str):
            top = self.call(arithmetic.power, self.settled(code).top, self.literal(e))
            return Code(top, 1, code.whole and code.bottom == 1)
        # Python multiplies short integers faster than it raises them.
        is_short = e <= 3 and code.top.isidentifier()
        top = " * ".join([code.top] * e) if is_short else f"{code.top} ** {e}"
        return Code(f"({top})", code.bottom**e, code.whole, degree)

    def floor(self, u: Expr) -> Code:
        if real := self.context.real_floor(u, self):
            return real
        top, bottom, whole, degree = self.code(u)
        if whole:
            return Code(f"({top} // {bottom})", 1, True, degree)
        return Code(self.call(arithmetic.floor_quotient, top, bottom))

    def _call(self, u: Call) -> Code:
        match u.name, u.arguments:
            case "floor", (v,):
                return self.floor(v)
            case "round", (v,):
                return self.floor(Add((v, number(fmpq(1, 2)))))
            case "ceiling", (v,):
                floor = self.floor(negated(v))
                return floor._replace(top=f"(-{floor.top})")
            case "mod", (Pow(base, exponent), modulus) if exponent.free:
                operands = map(self.integer, (base, exponent, modulus))
                return Code(self.call(arithmetic.power_modulo, *operands), 1, False)
        codes = [self.settled(self.code(v)) for v in u.arguments]
        tops, whole = [c.top for c in codes], all(c.whole for c in codes)
        degree = max(c.degree for c in codes)
        match u.name:
            case "mod" if whole:
                return Code(f"({tops[0]} % {tops[1]})", 1, True, codes[1].degree)
            case "mod":
                return Code(self.call(arithmetic.remainder, *tops), 1, False)
            case "gcd" if whole and degree <= _HIGHEST_DEGREE:
                return Code(self.call(gcd, *tops), 1, True, degree)
            case "abs" | "min" | "max":
                function: Any = {"abs": abs, "min": min, "max": max}[u.name]
                return Code(self.call(function, *tops), 1, whole, degree)
        return Code(self.call(arithmetic.builtin(u), *tops), 1, BUILTINS[u.name].whole)

    def _term(self, sequence: NamedSequence, places: Sequence[Expr]) -> Code:
        if (rows := self.context.rows_of(sequence)) is not None:
            row = f"{self.name(rows)}[{self.integer(places[0])}]"
            if self.moving and self.moving.isdisjoint(places[0].free):
                self.hoisted.append(f"h{len(self.hoisted)} = {row}")
                row = f"h{len(self.hoisted) - 1}"
            return Code(f"{row}[{self.integer(places[1])}]", 1, True, DEGREE_OF_A_TERM)
        if run := self.context.run_of(sequence):
            terms, first = run
            moved = (
                Add((*getattr(places[0], "terms", places), number(-first))) if first else places[0]
            )
            place = self.integer(moved)
            if not self.context.is_natural(moved):  # It would count from the end of the list.
                place = f"i if (i := {place}) >= 0 else {self.call(_decline)}"
            is_whole = fmpq not in map(type, terms)
            return Code(f"{self.name(terms)}[{place}]", 1, is_whole, DEGREE_OF_A_TERM)

        def term(*indices: Native) -> Native:
            return arithmetic.stored(sequence.term(*map(fmpq, indices)))

        return Code(self.call(term, *map(self.value, places)), 1, False)

    def _opaque(self, u: Opaque) -> Code:
        if isinstance(u.shape, Call) and u.shape.name in _ROUNDINGS and not u.same:
            if code := if_applicable(partial(self.code, u.shape)):
                return code

        def evaluate(*values: Native) -> Native:
            return arithmetic.stored(u.evaluate([*map(fmpq, values)]))

        return Code(self.call(evaluate, *map(self.value, u.inputs)), 1, False)


def _added(terms: Sequence[str]) -> str:
    rest = "".join(f" - {t[2:-1]}" if t.startswith("(-") else f" + {t}" for t in terms[1:])
    return f"({terms[0]}{rest})" if rest else terms[0] if terms else "0"


def _is_short(line: Affine) -> bool:
    return sum(c.height_bits() for c in line.values()) <= WORD


def _divides(u: Expr) -> bool:
    """Whether it has a denominator, which is better left to the product that it stands in."""
    factors = u.factors if isinstance(u, Mul) else [u]
    return any(base_and_power(factor)[1] < 0 for factor in factors)


def _is_costly(u: Expr) -> bool:
    """Whether it takes longer to work out than to look up."""
    if isinstance(u, Apply) or is_truth(u):
        return any(map(_is_costly, u.parts))
    is_short_product = isinstance(u, Mul) and len(u.parts) == 2 and all(map(affine, u.parts))
    return affine(u) is None and not is_short_product
