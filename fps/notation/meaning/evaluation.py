"""From a resolved tree to a number or a series."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from flint import fmpq

from fps import special
from fps.basics.budget import spend
from fps.basics.divisors import divisors as all_divisors
from fps.basics.numbers import brief, rational_power, whole_number
from fps.notation.meaning import calculus, calls, reals, roots
from fps.notation.meaning.lowering import infinite_fold, lowered
from fps.notation.meaning.values import (
    Bindings,
    Value,
    formal_name,
    moving,
    multiplied,
    raised,
    simplest,
    total,
    value_of,
)
from fps.notation.names.tree import (
    Add,
    Builtin,
    Calculus,
    Coefficient,
    Definition,
    Derivative,
    DivisorFold,
    Expression,
    Fold,
    Hypergeometric,
    Integral,
    Invert,
    Letter,
    Listed,
    Multiply,
    Negate,
    Nest,
    NoFraction,
    Number,
    Power,
    Quoted,
    RangeFold,
    RootSum,
    Symbol,
    Tail,
    Unknown,
    Use,
    Variable,
    number,
)
from fps.notation.source import Source
from fps.series import indexed
from fps.series.auxiliary import stand_in, substituted
from fps.series.core import Series, to_series, wrap
from fps.series.indexed import CONDITIONS, Node
from fps.series.inspection import holds_unknowns, is_constant, may_hold_parameters, parameters_of
from fps.series.making import x
from fps.series.nests import nest
from fps.settings import check_count


class Evaluator:
    """`solutions` never changes, since sums that are not yet expanded go on using it."""

    def __init__(
        self, source: Source, variable: Variable, solutions: Mapping[Unknown, Series]
    ) -> None:
        self.source, self.variable, self.solutions = source, variable, solutions
        self._functions: dict[str, Callable[..., fmpq]] = {}
        self._cache: dict[Expression, Value] = {}

    def given(self, solutions: Mapping[Unknown, Series]) -> Evaluator:
        return Evaluator(self.source, self.variable, {**self.solutions, **solutions})

    def series(self, tree: Expression, bindings: Bindings) -> Series:
        return to_series(self.value(tree, bindings))

    def value(self, tree: Expression, bindings: Bindings, steps: int = 1) -> Value:
        """`steps` counts the turns of the finite sums around the tree, to bound their product."""
        if type(tree) is Number:
            return fmpq(tree.value)
        if type(tree) is Letter and tree.symbol in bindings:
            return bindings[tree.symbol]
        if not tree.needs.isdisjoint(bindings):
            return self._value(tree, bindings, steps)
        if (found := self._cache.get(tree)) is None:
            found = self._cache[tree] = self._value(tree, {}, steps)
        return found

    def _value(self, tree: Expression, bindings: Bindings, steps: int) -> Value:
        spend(8)
        match tree:
            case Multiply() if any(
                type(f) is Builtin and f.name in CONDITIONS and not self.value(f, bindings)
                for f in tree.factors
            ):
                return fmpq()
            case Multiply() | Add():
                values = []
                for part in tree.parts:  # A comprehension would take more of Python's stack.
                    values.append(self.value(part, bindings, steps))
                return total(values) if isinstance(tree, Add) else multiplied(values)
            case Power():
                exponent = simplest(self.value(tree.exponent, bindings, steps))
                return raised(self.value(tree.base, bindings, steps), exponent)
            case Negate():
                return -self.value(tree.operand, bindings, steps)
            case Invert():
                value = self.value(tree.operand, bindings, steps)
                return rational_power(value, -1) if isinstance(value, fmpq) else 1 / value
            case Letter():
                return value_of(tree.symbol, bindings)
            case Builtin():
                return self._builtin(tree, bindings, steps)
            case Use():
                values = self._values(tree.arguments, bindings, steps)
                return self.applied(tree, values, bindings, steps)
            case RangeFold():
                return self._range(tree, bindings, steps)
            case DivisorFold():
                n = whole_number(
                    simplest(self.value(tree.number, bindings)), "a sum over divisors", 1
                )
                divisors = all_divisors(n)
                check_count(100 * steps * len(divisors), "this sum over divisors")
                return self._over(tree, divisors, bindings, steps * len(divisors))
            case NoFraction():
                value = self.value(tree.operand, bindings, steps)
                if isinstance(value, fmpq) and value.q != 1:
                    message = "square brackets around a fraction may mean floor; write which"
                    raise self.source.error(tree.at, message)
                return value
            case Hypergeometric():
                *values, argument = self._values(tree.parts, bindings, steps)
                count = len(tree.upper)
                return special.hypergeometric(values[:count], values[count:], argument)
            case Coefficient():
                power = whole_number(simplest(self.value(tree.power, bindings)), "[x^n]")
                return simplest(
                    to_series(self.series(tree.body, {**bindings, tree.symbol: x})[power])
                )
            case RootSum():
                return roots.total(self, tree, bindings)
            case Integral():
                return calculus.integral(self, tree, bindings)
        assert isinstance(tree, Calculus)
        calculus.check_letter(self, tree, bindings)
        if isinstance(tree, Derivative):
            order = simplest(self.value(tree.order, bindings, steps))
            count = whole_number(order, "the order of a derivative", 0)
            return calculus.derivative(self, tree.body, tree.symbol, count, bindings, tree.at)
        return calculus.at_its_value(self, tree, bindings)

    def _values(self, trees: Iterable[Expression], bindings: Bindings, steps: int) -> list[Value]:
        return [simplest(self.value(tree, bindings, steps)) for tree in trees]

    def _builtin(self, tree: Builtin, bindings: Bindings, steps: int) -> Value:
        def real(part: Expression) -> Value:
            value = simplest(self.value(part, bindings))
            if not is_constant(value) or parameters_of(value):
                raise self.source.error(part.at, "floor and ceiling need a number")
            return value

        if tree.name == "round" and not tree.primes:
            half = Invert(number(2, tree.at), at=tree.at)
            return reals.floor(Add((tree.arguments[0], half), at=tree.at), real, 1)
        if tree.name in ("floor", "ceiling") and not tree.primes:
            return reals.floor(tree.arguments[0], real, 1 if tree.name == "floor" else -1)
        values = self._values(tree.arguments, bindings, steps)
        if not tree.primes:
            return calls.apply(tree.name, values, self.source)
        f = to_series(calls.apply(tree.name, [x], self.source))
        return calculus.derivatives(f, tree.primes)(values[0])

    def applied(self, tree: Use, values: list[Value], bindings: Bindings, steps: int = 1) -> Value:
        """A function of the text at these values."""
        if isinstance(f := tree.function, Listed):
            found: Value = f.term(*values)
            return found
        if isinstance(f, Quoted):
            return calculus.derivatives(f.series(), tree.primes)(values[0])
        inner = {s: v for s, v in bindings.items() if s in f.needs} | dict(zip(f.letters, values))
        if inner.get(self.variable) is x:
            del inner[self.variable]
        if isinstance(f, Unknown):
            return self._solution(tree, f, inner)
        if isinstance(f, Nest):
            return self._nest(tree, f, inner)
        assert isinstance(f, Definition)
        if not f.letters:
            return self.value(f.body, inner, steps)
        own = f.letters[f.own]
        if tree.primes:
            return calculus.derivative(self, f.body, own, tree.primes, inner, tree.at)
        point = value_of(own, inner)
        if own in f.acted_on and not is_constant(point) and not moving(f.body, own, inner):
            # An infinite sum of derivatives has a bound only in their own letter.
            if calculus.side(f.body, point) > 0 and calculus.is_in_reach(
                self, f.body, own, inner, point
            ):
                return calculus.in_own_letter(self, f.body, own, inner)(point)
        return self.value(f.body, inner, steps)

    def _nest(self, tree: Use, f: Nest, inner: Bindings) -> Series:
        if tree.primes:
            raise self.source.error(tree.at, f"put the prime after {f.name}(...)")
        index = f.letters[f.place]

        def level(k: int, tail: Series) -> Value:
            return self.value(f.body, {**inner, index: fmpq(k), Tail(f.name): tail})

        def form(
            letter: indexed.Index, tail: Node
        ) -> tuple[indexed.Term, dict[Node, indexed.Term]]:
            fixed = {s: v for s, v in inner.items() if s != index}
            return lowered(self, f.body, index, letter, {**fixed, Tail(f.name): wrap(tail)}), {}

        return nest(level, form, whole_number(inner[index], f"the index of {f.name}"), f.step)

    def _solution(self, tree: Use, unknown: Unknown, inner: dict[Symbol, Value]) -> Series:
        f, point = self.solutions[unknown], inner.pop(unknown.letters[unknown.own], x)
        moved = {}
        for letter, value in inner.items():
            same = simplest(value - stand_in(name := formal_name(letter)))
            if isinstance(same, Series) or same:
                moved[name] = value
        if moved and (may_hold_parameters(f) or holds_unknowns(f)):
            if not all(map(is_constant, moved.values())):
                raise self.source.error(
                    tree.at,
                    f"{unknown.name} is a series in one letter, and fps cannot put another series "
                    "in place of its parameters",
                )
            f = substituted(f, moved)
        return calculus.derivatives(f, tree.primes)(point)

    def _over(self, tree: Fold, indices: Iterable[int], bindings: Bindings, steps: int) -> Value:
        values = (self.value(tree.body, {**bindings, tree.symbol: fmpq(k)}, steps) for k in indices)
        return multiplied(values) if tree.product else total(values)

    def _range(self, tree: RangeFold, bindings: Bindings, steps: int) -> Value:
        low, high = (
            None
            if limit is None
            else whole_number(simplest(self.value(limit, bindings)), "a range")
            for limit in (tree.first, tree.last)
        )
        if low is not None and high is not None:
            if high < low - 1:
                self.note_backwards(tree.product)
            steps *= max(high - low + 1, 1)
            # A term read from text costs about as much as a hundred in a block.
            check_count(100 * steps, f"a finite {tree.kind} of {brief(steps)} terms, at 100 each,")
            return self._over(tree, range(low, high + 1), bindings, steps)
        found = infinite_fold(self, tree, bindings)
        # As in Sum_{k>=0} binomial(n, 2*k): a number, where all but some terms vanish.
        numbers = tree.needs and tree.needs <= {s for s, v in bindings.items() if type(v) is fmpq}
        return simplest(to_series(found[0])) if numbers else found

    def on_numbers(self, name: str) -> Callable[..., fmpq]:
        """A built-in function of numbers, as one object for each name."""
        return self._functions.setdefault(name, calls.on_numbers(name, self.source))

    def note_backwards(self, product: bool) -> None:
        self.source.note(
            f"a {'product' if product else 'sum'} whose limits run backwards is taken as empty, as "
            "in PARI; Maple and SymPy have the inverse of the one between them"
        )
