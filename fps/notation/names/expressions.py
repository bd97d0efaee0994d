"""From a syntax tree to a resolved one, by lexical scope."""

from fps.expressions.tree import (
    Add,
    Antiderivative,
    Call,
    DefiniteIntegral,
    Diff,
    DivisorFold,
    Dummy,
    Expr,
    Extraction,
    Index,
    Mul,
    Parameter,
    Pow,
    RangeFold,
    Rational,
    Reversion,
    RootSum,
    SquareBrackets,
    Symbol,
    inverted,
    is_condition,
    negated,
    number,
)
from fps.notation import vocabulary
from fps.notation.names import builtins, juxtaposition, pochhammer
from fps.notation.names.builtins import Item
from fps.notation.names.outline import Outline
from fps.notation.names.scope import Scope
from fps.notation.names.uses import Uses
from fps.notation.source import Source
from fps.notation.syntax import tree as syntax
from fps.notation.syntax.tree import Applied, Bracket, Tree, Word
from fps.series.functions import ELEMENTARY


class Expressions(Uses):
    def __init__(self, source: Source, outline: Outline) -> None:
        super().__init__(source, outline)
        # A piece of syntax has one scope, and may be looked at again to tell a call from a product.
        self._resolved: dict[Tree, Expr] = {}
        # Where each index around this place starts, if that is a plain number.
        self._firsts: dict[Symbol, int] = {}

    def expression(self, tree: Tree, scope: Scope) -> Expr:
        if tree not in self._resolved:
            if isinstance(tree, syntax.SumSyntax):
                terms = [self.expression(term, scope) for term in tree.terms]
                expr: Expr = Add(tuple(terms), at=tree.at)
            elif isinstance(tree, syntax.Negative) and isinstance(
                tree.operand, syntax.ProductSyntax
            ):
                # The general case below gives the same, but takes more of Python's stack.
                expr = negated(self.expression(tree.operand, scope), at=tree.at)
            else:
                written = tree.factors if isinstance(tree, syntax.ProductSyntax) else [("*", tree)]
                expr = self._product(tree.at, self._separated(list(written), scope), scope)
            self._resolved[tree] = expr
        return self._resolved[tree]

    def _separated(self, written: list[tuple[str, Tree]], scope: Scope) -> list[tuple[str, Tree]]:
        factors: list[tuple[str, Tree]] = []
        for sign, factor in written:
            parts = juxtaposition.separated(
                factor, lambda t: self.is_call(t, scope), lambda w: self.is_function(w, scope)
            )
            factors += zip([sign, *[""] * len(parts)], parts)
        return factors

    def _product(self, at: int, written: list[tuple[str, Tree]], scope: Scope) -> Expr:
        for (_, left), (sign, right) in zip(written, written[1:]):
            if not sign:
                self._check_juxtaposed(left, juxtaposition.leftmost(right), scope)
        factors: list[Expr] = []
        for sign, tree in written:
            factor = self._factor(tree, scope)
            # A condition annuls the factors beside it, so it must not be hidden under a sign.
            match factor:
                case Mul((Rational(-1), u)) if sign != "/" and is_condition(u) and written[1:]:
                    factors.append(negated(number(1, tree.at), at=tree.at))
                    factor = u
            factors.append(inverted(factor, at=tree.at) if sign == "/" else factor)
        return factors[0] if len(factors) == 1 else Mul(tuple(factors), at=at)

    def _check_juxtaposed(self, left: Tree, right: Tree, scope: Scope) -> None:
        if isinstance(left, Bracket) and left.opener == "[" and _is_monomial(left.only):
            raise self.error(left, "[x^n] may mean a coefficient; use round brackets for a factor")
        if (power := juxtaposition.last_power(left)) is None:
            return
        base, exponent = power
        if isinstance(right, Word):
            self.check_exponent(base, exponent, right, scope)
        elif isinstance(right, Bracket) and isinstance(base, Word):
            needless = not isinstance(right.only, syntax.SumSyntax)
            series = self.declared(base, scope) and self.function(base.text).letters
            if self.is_function(base, scope) or (series and needless):
                raise self._iterate(base)

    def _iterate(self, word: Word) -> Exception:
        message = f"a power of {word.text} may mean an iterate; write {word.text}(...)^n"
        return self.error(word, message)

    def _factor(self, tree: Tree, scope: Scope) -> Expr:
        """A factor that holds no product outside brackets."""
        at = tree.at
        match tree:
            case syntax.Numeral():
                return number(tree.value, at)
            case Word():
                return self._word(tree, scope)
            case Bracket():
                if (inside := tree.only) is None:
                    raise self.error(tree, "a list cannot stand here")
                inner = self.expression(inside, scope)
                plain = all(isinstance(p, Rational) or p.parts for p in inner.walk())
                return inner if tree.opener != "[" or plain else SquareBrackets(inner, at=at)
            case syntax.Negative():
                return negated(self._factor(tree.operand, scope), at=at)
            case syntax.PowerSyntax():
                exponent = self._factor(tree.exponent, scope)
                if self.is_e(tree.base, scope):
                    return Call("exp", (exponent,), at=at)
                return Pow(self._factor(tree.base, scope), exponent, at=at)
            case syntax.Postfix(sign="'"):
                body = self._factor(tree.operand, scope)
                return Diff(body, self._along(tree, body, scope), number(1, at), at=at)
            case syntax.Postfix():
                name = "factorial" if tree.sign == "!" else "doublefactorial"
                return Call(name, (self._factor(tree.operand, scope),), at=at)
            case Applied() | syntax.Prefixed():
                return self._raised(tree, scope)
            case syntax.DerivativeSyntax():
                body, order = self.expression(tree.body, scope), self.expression(tree.order, scope)
                return Diff(body, self._symbol(tree.letter, scope), order, at=at)
            case syntax.SumSyntax() | syntax.ProductSyntax():
                return self.expression(tree, scope)
            case syntax.CoefficientSyntax():
                symbol = self._bound(tree.letter)
                body = self.expression(tree.body, scope.binding(symbol.name, symbol.replace(at=at)))
                return Extraction(body, symbol, self.expression(tree.power, scope), at=at)
            case syntax.Operation():
                operands = tuple(self.expression(part, scope) for part in tree.operands)
                rounded = tree.name in ("floor", "ceiling")
                if not rounded and any(self.variable in part.free for part in operands):
                    message = (
                        "mod and conditions are for numbers; for a series, use --mod or f.mod(m)"
                    )
                    raise self.error(tree, message)
                return Call(tree.name, operands, at=at)
            case syntax.IntegralSyntax():
                return self._integral(tree, scope)
        assert isinstance(tree, syntax.FoldSyntax)
        return self._fold(tree, scope)

    def _word(self, word: Word, scope: Scope) -> Expr:
        if self.declared(word, scope):
            return self.bare_use(word, scope)
        if self.source.cited(word.text):
            return self.citation(word, None)
        if (name := self.builtin(word, scope)) is None:
            value = self._constant(word, scope) or self.letter(word, scope)
            if word.primes:
                raise self.error(word, f"{word.text} has a prime, but is no function")
            return value
        if name not in vocabulary.MODULAR:
            raise self.error(word, f"expected the argument of {word.text} in brackets")
        if word.text == "eta" and "eta" not in self.outline.aliases:
            letters = {self.variable.name, *self.outline.parameters, *scope.bound}
            if letters - {"q"} and (self.outline.occurs or scope.bound):
                raise self.error(
                    word, "eta may be a parameter or Dedekind's function; use a letter, or eta(q)"
                )
        self.source.detail(f"{word.text} stands for {word.text}({self.variable.name})")
        return builtins.call(self.source, word, name, [[self.variable.replace(at=word.at)]])

    def _constant(self, word: Word, scope: Scope) -> Expr | None:
        if word.text in scope.bound or word.text == self.variable.name:
            return None
        if (name := vocabulary.CONSTANTS.get(word.text)) is None:
            return None
        return Call(name, (number(1, word.at),) * (name == "exp"), at=word.at)

    def _raised(self, tree: Applied | syntax.Prefixed, scope: Scope) -> Expr:
        """A call, to the power that is written after its name."""
        if tree.power is None:
            return self._call(tree, scope)
        name = self.builtin(tree.word, scope)
        if not name or isinstance(tree.power, syntax.Negative):
            raise self._iterate(tree.word)
        power = self.expression(tree.power, scope)
        if name in ELEMENTARY and not isinstance(power, Rational):
            raise self._iterate(tree.word)
        return Pow(self._call(tree, scope), power, at=tree.at)

    def _call(self, tree: Applied | syntax.Prefixed, scope: Scope) -> Expr:
        word = tree.word
        binomial = isinstance(tree, Applied) and self.is_binomial(tree, scope)
        name = "binomial" if binomial else self.builtin(word, scope)
        cited = not self.declared(word, scope) and self.source.cited(word.text)
        if name is None and not self.declared(word, scope) and not cited:
            self.letter(word, scope)
            raise self.error(tree, "a list cannot stand here")
        groups: list[list[Item]]
        if isinstance(tree, Applied):
            if name == "frac" and tree.bracket.opener == "{":
                raise self.error(word, "frac{u}{v} is LaTeX; write (u)/(v), or frac(u) for u mod 1")
            groups = [[self._item(item, scope) for item in group] for group in tree.bracket.groups]
        else:
            groups = [[self._product(tree.at, [("", factor) for factor in tree.factors], scope)]]
        if name is None:
            items = [item for group in groups for item in group]
            return self.citation(word, items) if cited else self.use(word, items, scope)
        if word.subscript is not None:
            name, groups = "divisorsigma", [[self.expression(word.subscript, scope)], *groups]
        call = builtins.call(self.source, word, name, groups)
        if isinstance(call, Call) and name.startswith("elliptic"):
            square = isinstance(tree, Applied) and tree.bracket.opener == "["
            return builtins.of_parameter(self.source, word, call, square)
        if isinstance(call, Call) and name == "qpochhammer":
            taken = {*scope.bound, *self.outline.parameters, self.variable.name}
            return pochhammer.product(
                self.source, call, self._firsts, taken | {*self.outline.declared}
            )
        if isinstance(call, Call) and name == "revert":
            if word.primes:
                raise self.error(word, f"put the prime after {word.text}(...)")
            (body,) = call.arguments
            return Reversion(body, self._along(tree, body, scope), at=tree.at)
        return call

    def _item(self, tree: Tree, scope: Scope) -> Item:
        if isinstance(inner := syntax.unbracketed(tree), Bracket):
            return [self.expression(item, scope) for item in inner.items]
        return self.expression(tree, scope)

    def _symbol(self, word: Word, scope: Scope) -> Symbol:
        """The letter of d/dx or dx."""
        symbol = None if self.declared(word, scope) else self.letter(word, scope)
        if not isinstance(symbol, Symbol) or isinstance(symbol, Index):
            raise self.error(word, "this derivative or integral is not in a free variable")
        return symbol

    def _bound(self, letter: Word) -> Symbol:
        """The letter of [t^n] or of a definite integral. If it is the variable itself, every series
        in the body runs along."""
        return self.variable if letter.text == self.variable.name else Dummy(letter.text)

    def _along(self, tree: Tree, body: Expr, scope: Scope) -> Symbol:
        """The letter of a prime, an integral or a reversion that names none."""
        held = [symbol for symbol in scope.running() if symbol in body.free]
        if self.variable in body.free:
            held = [self.variable, *(symbol for symbol in held if isinstance(symbol, Dummy))]
        elif len(usual := [s for s in held if s.name in vocabulary.USUAL_LETTERS]) == 1:
            held = usual
        if len(held) > 1:
            letters = " or in ".join(symbol.name for symbol in held)
            raise self.error(tree, f"this may be taken in {letters}; name the letter")
        if held or self.variable.name in scope.bound:
            return held[0] if held else self.variable
        return next(iter(scope.running()), self.variable)

    def _integral(self, tree: syntax.IntegralSyntax, scope: Scope) -> Expr:
        letter, inner = tree.letter, scope
        symbol: Symbol | None = None
        if letter and tree.limits:
            symbol = self._bound(letter)
            inner = scope.binding(letter.text, symbol.replace(at=letter.at))
        elif letter:
            symbol = self._symbol(letter, scope)
        body = self.expression(tree.body, inner)
        symbol = symbol or self._along(tree, body, scope)
        if isinstance(symbol, Parameter):
            raise self.error(tree, f"an integral must be in the variable {self.variable.name}")
        if tree.limits is None:
            return Antiderivative(body, symbol, at=tree.at)
        lower, upper = (self.expression(limit, scope) for limit in tree.limits)
        return DefiniteIntegral(body, symbol, lower, upper, at=tree.at)

    def _fold(self, tree: syntax.FoldSyntax, scope: Scope) -> Expr:
        at, over, index = tree.at, tree.over, Index(tree.index)
        if tree.index in self.outline.parameters or (
            tree.index == self.variable.name and self.outline.occurs
        ):
            message = f"{tree.index} is an index here, but also occurs outside; add brackets"
            raise self.error(tree, message)
        meaning: Expr = index.replace(at=at)
        outer_firsts = self._firsts
        self._firsts = {other: first for other, first in outer_firsts.items() if other != index}
        if isinstance(start := getattr(over, "first", None), syntax.Numeral):
            self._firsts[index] = min(int(start.value), pochhammer.LARGEST_BOUND)
        if isinstance(over, syntax.Primes):
            meaning = Call("prime", (meaning,), at=at)
        body = self.expression(tree.body, scope.binding(tree.index, meaning))
        self._firsts = outer_firsts
        if isinstance(over, syntax.Primes):
            return RangeFold(body, index, tree.product, number(1, at), None, at=at)
        if isinstance(over, syntax.Roots):
            polynomial = self.expression(over.polynomial, scope.binding(tree.index, meaning))
            return RootSum(body, index, polynomial, at=at)
        if isinstance(over, syntax.Divisors):
            return DivisorFold(
                body, index, tree.product, self.expression(over.number, scope), at=at
            )
        first, last = (self.expression(e, scope) if e else None for e in (over.first, over.last))
        return RangeFold(body, index, tree.product, first, last, at=at, note=self.source.note)


def _is_monomial(tree: Tree | None) -> bool:
    """Whether it is such as x^n or x^n*y^k."""
    factors = (
        [part for _, part in tree.factors] if isinstance(tree, syntax.ProductSyntax) else [tree]
    )
    return all(
        isinstance(part, syntax.PowerSyntax) and isinstance(part.base, Word) for part in factors
    )
