"""From a tree to a number or a series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from typing import NamedTuple

from flint import fmpq

from fps.errors import ParseError
from fps.kernels.numbers import brief, rational_power, to_number
from fps.notation import calls, integer_functions, reals, vocabulary
from fps.notation.calls import Value, simplest
from fps.notation.integer_functions import whole
from fps.notation.tokens import fault
from fps.notation.tree import Tree
from fps.notation.written_terms import WrittenTerms
from fps.series.core import Series, to_series
from fps.series.functions import exp
from fps.series.making import named, x
from fps.series.sums import from_source
from fps.settings import check_count, check_number

# The values of indices, and of the arguments of a defined function.
Bindings = Mapping[str, Value]


class Definition(NamedTuple):
    """name(letters) = body, where the body is a tree or an already solved series."""

    letters: tuple[str, ...]
    body: Tree | Series


class Evaluator:
    def __init__(self, text: str, variable: str) -> None:
        self.text, self.variable = text, variable
        self.definitions: dict[str, Definition] = {}
        self._cache: dict[Tree, Value] = {}

    def given(self, definitions: Mapping[str, Definition]) -> Evaluator:
        """With more definitions. This one stays as it is, for sums that are not yet expanded."""
        other = copy(self)
        other.definitions, other._cache = {**self.definitions, **definitions}, {}
        return other

    def error(self, tree: Tree, message: str) -> ParseError:
        return fault(self.text, tree.at, message)

    def series(self, tree: Tree, bindings: Bindings) -> Series:
        return to_series(self.value(tree, bindings))

    def value(self, tree: Tree, bindings: Bindings, steps: int = 1) -> Value:
        """`steps` counts the turns of the finite sums around the tree, to bound their product."""
        if tree.op == "number":
            return fmpq(tree.args[0])
        fixed = self.variable not in bindings and tree.names.isdisjoint(bindings)
        if fixed and tree in self._cache:
            return self._cache[tree]
        result = getattr(self, "_" + tree.op.replace("-", "_"))(tree, bindings, steps)
        if fixed:
            self._cache[tree] = result
        return result

    def _name(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        (word,) = tree.args
        if word in bindings:
            return bindings[word]
        if word == self.variable:
            return x
        if word in self.definitions:
            return self._defined(tree, word, [], 0, bindings, steps)
        if len(word) > 1 or word in "ei" or word.isupper():
            raise self.error(tree, vocabulary.unknown_name(word))
        return named(word)

    def _list(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        raise self.error(tree, "a list cannot stand here")

    def _square(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        value = self.value(tree.args[0], bindings, steps)
        if type(value) is fmpq and value.q != 1 and tree.names:
            raise self.error(tree, "square brackets around a fraction may mean floor; write which")
        return value

    def _neg(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        return -self.value(tree.args[0], bindings, steps)

    def _add(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        return _total(self.value(term, bindings, steps) for term in tree.args)

    def _inv(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        value = self.value(tree.args[0], bindings, steps)
        return rational_power(value, -1) if type(value) is fmpq else 1 / value

    def _mul(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        return _multiplied(self.value(factor, bindings, steps) for factor in tree.args)

    def _pow(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        exponent = simplest(self.value(tree.args[1], bindings, steps))
        if self.is_e(tree.args[0], bindings):
            return simplest(exp(exponent))
        base = self.value(tree.args[0], bindings, steps)
        if type(base) is fmpq and type(exponent) is fmpq:
            return rational_power(base, to_number(exponent))
        return to_series(base) ** exponent

    def is_e(self, tree: Tree, bindings: Bindings) -> bool:
        if tree.op != "name" or (word := tree.args[0]) not in ("e", "E"):
            return False
        return word not in bindings and word not in self.definitions and word != self.variable

    def _call(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        name, primes, *arguments = tree.args
        if name in ("floor", "ceiling") and len(arguments) == 1 and not primes:
            return reals.floor(
                arguments[0], lambda part: self._real(part, bindings), 1 if name == "floor" else -1
            )
        values = [self._argument(argument, bindings, steps) for argument in arguments]
        if name in self.definitions:
            return self._defined(tree, name, values, primes, bindings, steps)
        if not vocabulary.is_builtin(name):
            raise self.error(tree, vocabulary.unknown_name(name))
        values = values or [bindings.get(self.variable, x)]
        try:
            if primes and len(values) == 1:
                return _derivative(to_series(calls.apply(name, [x])), primes)(values[0])
            if not primes:
                return calls.apply(name, values)
            raise calls.WrongArguments("a prime is unclear on a function of several arguments")
        except calls.WrongArguments as error:
            raise self.error(tree, str(error)) from None

    def _real(self, tree: Tree, bindings: Bindings) -> fmpq:
        value = simplest(self.value(tree, bindings))
        if type(value) is not fmpq:
            raise self.error(tree, "floor and ceiling need a number")
        return value

    def _argument(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        if tree.op == "list":
            return [self._argument(item, bindings, steps) for item in tree.args]
        return simplest(self.value(tree, bindings, steps))

    def _defined(
        self,
        tree: Tree,
        name: str,
        values: list[Value],
        primes: int,
        bindings: Bindings,
        steps: int,
    ) -> Value:
        letters, body = self.definitions[name]
        outer = {self.variable: bindings[self.variable]} if self.variable in bindings else {}
        if not values:
            own = self.own_letter(letters)
            values = [outer.get(self.variable, x) if c == own else named(c) for c in letters]
        if len(values) != len(letters) or any(isinstance(value, list) for value in values):
            raise self.error(tree, f"{name.rstrip(':')} is defined with {len(letters)} argument(s)")
        inner = dict(zip(letters, values))
        if isinstance(body, Tree) and not primes and not needs_variable(body):
            return self.value(body, outer | inner, steps)
        # Work the function out at the variable itself, and compose afterwards.
        own = self.own_letter(letters)
        at = inner.pop(own, outer.get(self.variable, x))
        if isinstance(body, Tree):
            body = self.series(body, inner if own == self.variable else {own: x, **inner})
        elif moved := {c: v for c, v in inner.items() if _differs(v, c)}:
            body = body.subs(**moved)
        return _derivative(body, primes)(at)

    def own_letter(self, letters: tuple[str, ...]) -> str:
        """The argument of a defined function that is its series variable."""
        return self.variable if self.variable in letters or not letters else letters[0]

    def _about(self, tree: Tree, letter: str | None, bindings: Bindings) -> bool:
        """Whether a derivative or integral is in the series variable, not in a parameter."""
        if letter in bindings or (letter is None and self.variable in bindings):
            if bindings[letter or self.variable] is not x:
                raise self.error(tree, "this derivative or integral is not in a free variable")
            return True
        return letter in (None, self.variable)

    def _deriv(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        body, letter, order = tree.args
        count = whole(self.value(order, bindings, steps), "the order of a derivative", 0)
        parameter = None if self._about(tree, letter, bindings) else letter
        return _derivative(to_series(self.value(body, bindings, steps)), count, parameter)

    def _integral(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        body, letter, lower, upper = tree.args
        if upper is None:
            if not self._about(tree, letter, bindings):
                raise self.error(tree, f"an integral must be in the variable {self.variable}")
            return to_series(self.value(body, bindings, steps)).integral()
        letter = letter or self.variable
        if letter != self.variable and self.variable in body.names:
            raise self.error(
                tree, f"this integrand must not hold both {letter} and {self.variable}"
            )
        rest = {name: value for name, value in bindings.items() if name != self.variable}
        primitive = to_series(self.value(body, rest | {letter: x}, steps)).integral()
        return primitive(self.value(upper, bindings)) - primitive(self.value(lower, bindings))

    def _over(self, tree: Tree, indices: Iterable[int], bindings: Bindings, steps: int) -> Value:
        letter, body = tree.args[0], tree.args[-1]
        values = (self.value(body, {**bindings, letter: fmpq(k)}, steps) for k in indices)
        return _total(values) if tree.op.endswith("sum") else _multiplied(values)

    def _sum(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        low, high = (
            None if limit is None else whole(simplest(self.value(limit, bindings)), "a range")
            for limit in tree.args[1:3]
        )
        if low is not None and high is not None:
            steps *= max(high - low + 1, 1)
            # A term read from text costs about as much as a hundred in a block.
            check_count(100 * steps, f"a finite {tree.op} of {brief(steps)} terms, at 100 each,")
            return self._over(tree, range(low, high + 1), bindings, steps)
        runs = [(0, 1), (-1, -1)] if low is high else [(low, 1)] if high is None else [(high, -1)]
        parts = [
            from_source(WrittenTerms(self, tree, bindings, start or 0, step), tree.op == "product")
            for start, step in runs
        ]
        return _total(parts) if tree.op == "sum" else _multiplied(parts)

    _product = _sum

    def _divisor_sum(self, tree: Tree, bindings: Bindings, steps: int) -> Value:
        n = whole(simplest(self.value(tree.args[1], bindings)), "a sum over divisors", 1)
        divisors = integer_functions.divisors(n)
        check_count(100 * steps * len(divisors), "this sum over divisors")
        return self._over(tree, divisors, bindings, steps * len(divisors))

    _divisor_product = _divisor_sum


def needs_variable(tree: Tree) -> bool:
    """Whether a tree acts on its series variable, so that nothing else can be bound to that."""
    return any(
        part.op in ("deriv", "integral") or (part.op == "call" and part.args[0] == "revert")
        for part in tree.walk()
    )


def _differs(value: Value, letter: str) -> bool:
    difference = simplest(value - named(letter))
    return type(difference) is not fmpq or bool(difference)


def _derivative(f: Series, count: int, parameter: str | None = None) -> Series:
    check_count(1000 * count, "this derivative")
    for _ in range(count):
        f = f.derivative(named(parameter) if parameter else None)
    return f


def _total(values: Iterable[Value]) -> Value:
    number, series = fmpq(), None
    for value in values:
        if type(value) is fmpq:
            number += value
            check_number(number.height_bits())
        else:
            series = value if series is None else series + value
    return number if series is None else series + number if number else series


def _multiplied(values: Iterable[Value]) -> Value:
    number, series = fmpq(1), None
    for value in values:
        if type(value) is fmpq:
            check_number(number.height_bits() + value.height_bits())
            number *= value
        else:
            series = value if series is None else series * value
    return number if series is None else series * number
