"""Bounding the valuation of a term from its form, by evaluating its tree to a germ."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, Protocol

from flint import fmpq

from fps.engine.evaluate import expand, run
from fps.engine.infinite import View
from fps.engine.valuation import first_terms
from fps.errors import FPSError
from fps.kernels.exponents import INF
from fps.kernels.numbers import to_rational
from fps.notation import germs, growth_rates
from fps.notation.germs import ONE, SLACK, Germ, NoBound, Quantity, nonnegative, positive, vague
from fps.notation.tree import Tree, number
from fps.notation.vocabulary import UNARY
from fps.series.core import node_of
from fps.series.functions import exp, log
from fps.series.making import x

Bindings = Mapping[str, Any]
Germs = Mapping[str, Germ]


class Context(Protocol):
    """What is needed of the evaluator."""

    variable: str
    definitions: dict[str, Any]

    def value(self, tree: Tree, bindings: Bindings) -> Any: ...

    def is_e(self, tree: Tree, bindings: Bindings) -> bool: ...


class Bounder:
    """Evaluates a tree to a germ. Parts without a running index are evaluated as they are."""

    def __init__(self, context: Context, bindings: Bindings, view: View, depth: int = 0) -> None:
        self.context, self.bindings, self.view, self.depth = context, bindings, view, depth
        self._series: dict[Tree, Any] = {}
        self._fixed: dict[Tree, Germ] = {}

    def excess(self, tree: Tree, running: Germs) -> Germ:
        """The term of a sum, or the factor of a product less 1."""
        body = tree.args[-1]
        if tree.op.endswith("sum"):
            return self.germ(body, running)
        if (parts := _quotient_less_one(body)) is not None:
            return self.germ(parts, running)
        return self.germ(body, running).plus(ONE.negated())

    def of_value(self, value: Any) -> Germ:
        if type(value) is fmpq:
            return Germ(germs.rational(value))
        node = self.view(node_of(value))
        if "germ" not in node.notes:
            terms = run(first_terms(node, 8))
            lead, start = germs.rational(0), 0
            if terms:
                c, start = terms.lead, terms.start
                lead = germs.rational(c) if type(c) is fmpq else germs.opaque(str(c), nonzero=True)
                terms = expand(node, start + 2 * max(node.grain, 1))
            following = start + terms.step if len(terms.poly) > 1 else terms.order
            rest = [] if following == INF else [SLACK.constant(to_rational(following))]
            node.notes["germ"] = germs.germ(lead, SLACK.constant(to_rational(start)), rest)
        found: Germ = node.notes["germ"]
        return found

    def germ(self, tree: Tree, running: Germs) -> Germ:
        if (
            tree.names.isdisjoint(running)
            and self.context.variable not in running
            or tree.op == "number"
        ):
            if tree not in self._fixed:
                self._fixed[tree] = self.of_value(self.context.value(tree, self.bindings))
            return self._fixed[tree]
        method = getattr(self, "_" + tree.op.replace("-", "_"), None)
        if method is None:
            raise NoBound
        found: Germ = method(tree, running)
        return found

    def quantity(self, tree: Tree, running: Germs) -> Quantity:
        if not (found := self.germ(tree, running)).scalar:
            raise NoBound
        return found.lead

    def key(self, tree: Tree, running: Germs) -> Hashable:
        """Equal for equal trees at equal values of their indices."""
        return tree, tuple(str(running[name]) for name in sorted(tree.names) if name in running)

    def _name(self, tree: Tree, running: Germs) -> Germ:
        (word,) = tree.args
        if word in running:
            return running[word]
        if word in self.context.definitions and word not in self.bindings:
            return self._call(Tree("call", tree.at, word, 0), running)
        return self.germ(tree, {})

    def _square(self, tree: Tree, running: Germs) -> Germ:
        return self.germ(tree.args[0], running)

    def _neg(self, tree: Tree, running: Germs) -> Germ:
        return self.germ(tree.args[0], running).negated()

    def _inv(self, tree: Tree, running: Germs) -> Germ:
        return self.germ(tree.args[0], running).power(germs.rational(-1))

    def _add(self, tree: Tree, running: Germs) -> Germ:
        return reduce(Germ.plus, (self.germ(term, running) for term in tree.args))

    def _mul(self, tree: Tree, running: Germs) -> Germ:
        return reduce(Germ.times, (self.germ(factor, running) for factor in tree.args))

    def _pow(self, tree: Tree, running: Germs) -> Germ:
        exponent = self.germ(tree.args[1], running)
        if tree.args[0].names.isdisjoint(running) and self.context.is_e(
            tree.args[0], self.bindings
        ):
            return self.composed(exp(x), exponent)
        base = self.germ(tree.args[0], running)
        if exponent.scalar:
            return base.power(exponent.lead)
        return self.composed(exp(x), exponent.times(self.logarithm(base)))

    def logarithm(self, u: Germ) -> Germ:
        return self.composed(log(1 + x), u.plus(ONE.negated()))

    def composed(self, f: Any, u: Germ) -> Germ:
        """f(u) for a fixed series f."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        outer = self.of_value(f)
        result = Germ(outer.lead).times(u.power(germs.polynomial(outer.start)))
        for p in outer.rest:
            result = result.plus(vague(u.power(germs.polynomial(p)).bounds))
        return result

    def _call(self, tree: Tree, running: Germs) -> Germ:
        name, primes, *arguments = tree.args
        variable = self.context.variable
        letters, body = self.context.definitions.get(name, (None, None))
        arguments = arguments or [Tree("name", tree.at, c) for c in letters or variable]
        place = len(arguments) - 1
        if letters is not None:
            if len(arguments) != max(len(letters), 1):
                raise NoBound
            place = letters.index(variable) if variable in letters else 0
        u = self.germ(arguments[place], running)
        others = [*arguments[:place], *arguments[place + 1 :]]
        varying = any(not other.names.isdisjoint(running) for other in others)
        if isinstance(body, Tree) and not primes:
            # As a series in its argument it may show cancellations that its formula hides.
            if letters and not varying and body.names.isdisjoint({variable} - {*letters}):
                with suppress(NoBound, FPSError):
                    return self._through_series(tree, arguments, place, u)
            inner = {c: self.germ(a, running) for c, a in zip(letters, arguments)}
            if variable in running or variable in self.bindings:
                inner.setdefault(variable, self.germ(Tree("name", tree.at, variable), running))
            return Bounder(self.context, {}, self.view, self.depth).germ(body, inner)
        if letters is None and not primes:
            if u.scalar and (name == "sqrt" or name not in UNARY):
                values = [self.quantity(other, running) for other in others]
                return Germ(growth_rates.of_call(name, [*values, u.lead], self.key(tree, running)))
            if name in ("sqrt", "log"):
                return u.power(_HALF) if name == "sqrt" else self.logarithm(u)
            if name == "revert" and u.dominant and u.start.is_one():
                return vague([u.start])
            if name in ("revert", "order", "agm") or (name == "ramanujan_f" and others):
                raise NoBound
        if varying:
            return self._varying(name, others, u, running)
        return self._through_series(tree, arguments, place, u)

    def _through_series(self, tree: Tree, arguments: list[Tree], place: int, u: Germ) -> Germ:
        """A call as a fixed series in one argument, composed with that argument's germ."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        arguments = [*arguments[:place], Tree("name", tree.at, "x:"), *arguments[place + 1 :]]
        call = Tree("call", tree.at, *tree.args[:2], *arguments)
        if call not in self._series:
            self._series[call] = self.context.value(call, {**self.bindings, "x:": x})
        return self.composed(self._series[call], u)

    def _varying(self, name: str, others: list[Tree], u: Germ, running: Germs) -> Germ:
        """A Bessel or hypergeometric series whose parameters depend on an index."""
        if not all(map(positive, u.bounds)):
            raise NoBound
        unit = ONE.plus(vague(u.bounds))
        if name in ("besseli", "besselj"):
            order = self.quantity(others[0], running)
            return vague(u.power(order if nonnegative(order.low) else order.negated()).bounds)
        if name == "hypergeom" or name[0].isdigit():
            return unit
        raise NoBound

    def _deriv(self, tree: Tree, running: Germs) -> Germ:
        bounds, order = (
            self.germ(tree.args[0], running).bounds,
            self.quantity(tree.args[2], running),
        )
        if tree.args[1] not in (None, self.context.variable, *running):
            return vague(bounds)
        if order.high is None or self.context.variable in running or tree.args[1] in running:
            raise NoBound
        return vague(p - order.high for p in bounds)

    def _integral(self, tree: Tree, running: Germs) -> Germ:
        if tree.args[3] is not None or self.context.variable in running or tree.args[1] in running:
            raise NoBound
        return vague(p + 1 for p in self.germ(tree.args[0], running).bounds)

    def _sum(self, tree: Tree, running: Germs) -> Germ:
        low, high = (None if t is None else self.quantity(t, running) for t in tree.args[1:3])
        if low is None or high is None:
            return self._infinite(tree, running, low, high)
        size = high.plus(low.negated()).plus(germs.rational(1))
        if tree.op == "sum" and positive(size.low):
            # The first term apart, since it is often the one that leads.
            first = self.germ(tree.args[3], {**running, tree.args[0]: Germ(low)})
            return first.plus(self._finite(tree, running, low.plus(germs.rational(1)), high, size))
        return self._finite(tree, running, low, high, size)

    _product = _sum

    def _divisor_sum(self, tree: Tree, running: Germs) -> Germ:
        key = self.key(tree, running)
        n = self.quantity(tree.args[1], running)
        return self._finite(tree, running, germs.rational(1), n, germs.between(key, 1))

    _divisor_product = _divisor_sum

    def _finite(
        self, tree: Tree, running: Germs, low: Quantity, high: Quantity, size: Quantity
    ) -> Germ:
        key = self.key(tree, running), low.key
        index = Germ(germs.opaque((key, "index"), low.low, high.high))
        term = self.germ(tree.args[-1], {**running, tree.args[0]: index})
        floor = SLACK.constant(0)
        if tree.op.endswith("sum"):
            if term.scalar:
                return Germ(germs.opaque(key, floor if nonnegative(term.lead.low) else None))
            return vague(term.bounds)
        if term.dominant and not term.start:
            lead = term.lead
            if lead.atoms or lead.factor != 1:
                lead = germs.opaque(
                    key, floor if nonnegative(lead.low) else None, None, lead.nonzero
                )
            return germs.germ(lead, term.start, term.rest)
        if not nonnegative(size.low) or not all(map(nonnegative, term.bounds)):
            raise NoBound
        return vague([p * size.low for p in term.bounds] or [floor])

    def _infinite(
        self, tree: Tree, running: Germs, low: Quantity | None, high: Quantity | None
    ) -> Germ:
        if self.depth + 1 >= SLACK.nvars():
            raise NoBound
        self.depth += 1
        try:
            s = germs.polynomial(SLACK.gen(self.depth))
            origin = low or high or germs.rational(0)
            steps = [step for step, limit in ((s, high), (s.negated(), low)) if limit is None]
            terms = [
                self.excess(tree, {**running, tree.args[0]: Germ(origin.plus(step))})
                for step in steps
            ]
            bounds = [germs.minimised(p, self.depth) for term in terms for p in term.bounds]
        finally:
            self.depth -= 1
        if tree.op == "sum":
            return vague(bounds)
        if not all(map(positive, bounds)):
            raise NoBound
        return ONE.plus(vague(bounds))


_HALF = germs.rational(fmpq(1, 2))


def _quotient_less_one(tree: Tree) -> Tree | None:
    """(a + b)/(a + c) - 1 as (b - c)/(a + c), which shows how soon the quotient is 1."""
    if tree.op != "mul" or len(tree.args) != 2 or tree.args[1].op != "inv":
        return None
    top, bottom = tree.args[0], tree.args[1].args[0]
    if top.op != "add" or bottom.op != "add":
        return None
    above, below = list(top.args), []
    for term in bottom.args:
        if term in above:
            above.remove(term)
        else:
            below.append(Tree("neg", term.at, term))
    return Tree("mul", tree.at, Tree("add", tree.at, *above, *below, number(0, 0)), tree.args[1])
