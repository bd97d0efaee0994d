"""An `Expr` as text in the style of the OEIS, which `parse` reads back, and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import accumulate, chain

from flint import fmpq

from fps.expressions.functions import BUILTINS
from fps.expressions.simplify import add, factors_of, multiply, power, terms_of
from fps.expressions.tree import (
    ONE,
    Add,
    Antiderivative,
    Apply,
    Binder,
    Call,
    DefiniteIntegral,
    Diff,
    DivisorFold,
    Dummy,
    Expr,
    Extraction,
    Fold,
    Hyper,
    Index,
    Mul,
    Pow,
    RangeFold,
    Rational,
    Reversion,
    Rewritten,
    RootSum,
    SquareBrackets,
    Symbol,
    Variable,
    is_condition,
)

_RELATIONS = {"<>": r"\ne", "<=": r"\le", ">=": r"\ge"}
_OTHER_LETTERS = {"a": "bcuv", "A": "FGH", "n": "mp", "k": "il", "j": "h", "r": "sw", "x": "tzw"}


class VariablePower(Pow):
    """A power of x in a series, which is written as x^-1 or x^(1/2), and not as 1/x or a root."""


class PreparedSum(Add):
    """A long polynomial. FLINT writes its `text` far faster, so only LaTeX needs its terms."""

    text: str
    expand: Callable[[], Expr]


def _shown(u: Expr) -> Expr:
    while isinstance(u, Rewritten | SquareBrackets):
        u = u.parts[-1]
    return u


def _is_negative(u: Expr) -> bool:
    """Whether each of its terms is written with a minus sign."""
    if isinstance(u, Add):
        return all(map(_is_negative, u.terms))
    return isinstance(first := factors_of(u)[0], Rational) and first.value < 0


def unused(name: str, taken: Collection[str]) -> str:
    """The name, or if a parameter has it, another that is usual for the same thing."""
    others = chain(_OTHER_LETTERS.get(name, ""), (f"{name}{i}" for i in range(1, len(taken) + 1)))
    return next(letter for letter in chain([name], others) if letter not in taken)


class Printer:
    """Writes only the brackets that are needed. In LaTeX, `tall` ones grow with their contents.

    An index or the variable is given another letter if its own is among the `parameters`.
    """

    def __init__(
        self, latex: bool = False, tall: bool = True, parameters: Collection[str] = ()
    ) -> None:
        self.latex, self.tall, self.parameters = latex, tall, parameters

    def write(self, u: Expr) -> str:
        match u := _shown(u):
            case Symbol():
                return self.letter(u)
            case PreparedSum():
                return self.write(u.expand()) if self.latex else u.text
            case Add(terms):
                return self.sum(terms)
            case Rational() | Mul() | Pow():
                return self.product(u)
            case Call():
                return self.call(u)
            case Apply(function, arguments, primes):
                return function.name + "'" * primes + self.indices(arguments)
            case Hyper(upper, lower, argument):
                above, below, z = self.listed(upper), self.listed(lower), self.write(argument)
                if self.latex:
                    return f"{{}}_{{{len(upper)}}}F_{{{len(lower)}}}({above}; {below}; {z})"
                return f"{self.spelling('hypergeom')}([{above}], [{below}], {z})"
            case Diff(body, symbol, order):
                if self.latex:
                    times = f"^{{{self.write(order)}}}" * (order != ONE)
                    below = rf"\partial {self.letter(symbol)}{times}"
                    return rf"\frac{{\partial{times}}}{{{below}}} {self.atom(body)}"
                times = "" if order == ONE else f"^{self.atom(order)}"
                return f"d{times}/d{self.letter(symbol)}{times} {self.bracket(self.write(body))}"
            case Antiderivative(body, symbol):
                return f"Integral({self.write(body)}, {self.letter(symbol)})"
            case Reversion(body):
                return f"{self.spelling('revert')}({self.write(body)})"
        assert isinstance(u, Binder)
        return self._binder(u)

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if self.latex and self.tall else f"({text})"

    def listed(self, items: Iterable[Expr]) -> str:
        return ", ".join([self.write(item) for item in items])

    def indices(self, arguments: Sequence[Expr]) -> str:
        """The OEIS writes a(n-1), without spaces."""
        return re.sub(" ([-+]) ", r"\1", f"({self.listed(arguments)})") if arguments else ""

    def letter(self, symbol: Symbol) -> str:
        name = symbol.name
        if isinstance(symbol, Index | Variable | Dummy):
            name = unused(name, self.parameters)
        return re.sub(r"^([a-zA-Z]+)(\d+)$", r"\1_{\2}", name) if self.latex else name

    def spelling(self, name: str) -> str:
        return BUILTINS[name].text or name

    def binding(self, symbols: Iterable[Symbol]) -> AbstractContextManager[None]:
        """Entered while the formula in which these are bound is written."""
        return nullcontext()

    def atom(self, u: Expr) -> str:
        """Fit to be a base, or to stand before a factorial sign."""
        text = self.write(u := _shown(u))
        root = isinstance(u, Pow) and u.exponent == _HALF and text.startswith("sqrt(")
        plain = root or text.isdigit() or isinstance(u, Symbol | Call | Apply | Hyper)
        return text if plain else self.bracket(text)

    def limit(self, u: Expr) -> str:
        return self.write(u)

    def body(self, u: Expr) -> str:
        """That of a sum, which would end at the first + or -."""
        text = self.write(u := _shown(u))
        return self.bracket(text) if isinstance(u, Add) or _is_negative(u) else text

    def sum(self, terms: Sequence[Expr]) -> str:
        first, *rest = [self.write(term) for term in terms] or ["0"]
        return " ".join([first, *(f"- {t[1:]}" if t[0] == "-" else f"+ {t}" for t in rest)])

    def product(self, u: Rational | Mul | Pow) -> str:
        """Factors with negative exponents go below the line."""
        sides: tuple[list[Expr | str], list[Expr | str]] = [], []
        negative, pending = False, list[tuple[Expr, bool]]([(u, False)])
        while pending:
            factor, below = pending.pop()
            match factor := _shown(factor):
                case Rational(c):
                    negative ^= c < 0
                    for side, part in ((below, abs(c.p)), (not below, c.q)):
                        sides[side].extend([str(part)] * (part != 1))
                case Mul(factors):
                    pending += [(each, below) for each in reversed(factors)]
                case VariablePower():
                    sides[below].append(factor)
                case Pow(base, Rational(-1)):
                    pending.append((base, not below))
                case Pow(base, e) if _is_negative(e):
                    opposite = add(*(multiply(-1, term) for term in terms_of(e)))
                    if isinstance(raised := power(base, opposite), Pow):
                        sides[not below].append(raised)
                    else:
                        pending.append((raised, not below))
                case _:
                    sides[below].append(factor)
        (top, bottom), sign = sides, "-" * negative
        if not bottom:
            return sign + self._side(top, closing=True)
        if self.latex:
            texts = (self._factor(s[0]) if len(s) == 1 else self._side(s) for s in sides)
            return sign + r"\frac{{{}}}{{{}}}".format(*texts)
        under = self._side(bottom)
        return f"{sign}{self._side(top)}/{f'({under})' if len(bottom) > 1 else under}"

    def _factor(self, u: Expr | str) -> str:
        if not isinstance(u, Pow):
            return u if isinstance(u, str) else self.write(u)
        base, e = u.base, u.exponent
        if isinstance(u, VariablePower) and isinstance(e, Rational):
            count = (
                f"{{{e.value}}}" if self.latex else e.value if e.value.q == 1 else f"({e.value})"
            )
            return self.write(base) + f"^{count}" * (e != ONE)
        if e == _HALF:
            return self.call(Call("sqrt", (base,)))
        return f"{self.atom(base)}^{f'{{{self.write(e)}}}' if self.latex else self.atom(e)}"

    def _side(self, factors: Sequence[Expr | str], closing: bool = False) -> str:
        """With `closing` nothing follows, so a last sum over an index needs no brackets."""
        texts = []
        for i, factor in enumerate(factors, 1):
            text = self._factor(factor)
            open_ended = isinstance(factor, Binder | Diff) and not (closing and i == len(factors))
            text = self.bracket(text) if isinstance(factor, Add) or open_ended else text
            texts += [(r" \cdot " if text[0].isdigit() else " ") if self.latex else "*", text]
        return "".join(texts[1:]) or "1"

    def call(self, u: Call) -> str:
        if is_condition(u):
            left, right = map(self.compared, u.arguments)
            return f"[{left} {_RELATIONS.get(u.name, u.name) if self.latex else u.name} {right}]"
        if u.name == "mod":
            return self.bracket(self._remainder(u))
        if u.name == "factorial" and not u.primes:
            return self.factorial(u.arguments[0])
        if u.name == "doublefactorial":
            return self.factorial(u.arguments[0]) + "!"
        head = self.spelling(u.name)
        if self.latex:
            head = BUILTINS[u.name].latex or rf"\operatorname{{{head}}}"
            if "#" in head:
                return re.sub(r"#(\d)", lambda m: self.write(u.arguments[int(m[1]) - 1]), head)
        return (
            head + "'" * u.primes + (self.bracket(self.listed(u.arguments)) if u.arguments else "")
        )

    def factorial(self, u: Expr) -> str:
        """(n!)! needs its brackets, since n!! is the double factorial."""
        text = self.atom(u)
        return f"{self.bracket(text) if text.endswith('!') else text}!"

    def compared(self, u: Expr) -> str:
        return self._remainder(u) if isinstance(u, Call) and u.name == "mod" else self.write(u)

    def _remainder(self, u: Call) -> str:
        return (r" \bmod " if self.latex else " mod ").join(map(self.atom, u.arguments))

    def _binder(self, u: Binder) -> str:
        ends = [self.limit(part) for part in u.parts[1:] if not isinstance(u, RootSum)]
        with self.binding([u.symbol]):
            k, body = self.letter(u.symbol), self.body(u.body)
            match u:
                case DefiniteIntegral():
                    return f"Integral({self.write(u.body)}, {k}={ends[0]}..{ends[1]})"
                case Extraction():
                    count = f"{{{ends[0]}}}" if self.latex else self.atom(u.power)
                    return f"[{k}^{count}] {body}"
                case RootSum():
                    over = f"{k}: " * (not self.latex) + f"{self.write(u.polynomial)} = 0"
                case DivisorFold():
                    over = k + (r" \mid " if self.latex else "|") + ends[0]
                case RangeFold():
                    endless = r"\infty" if self.latex else "oo"
                    first, last = (
                        ends[0] if u.first else f"-{endless}",
                        ends[-1] if u.last else endless,
                    )
                    over = f"{k}={first}}}^{{{last}" if self.latex else f"{k}={first}..{last}"
        word = u.kind if isinstance(u, Fold) else "sum"
        return (f"\\{word[:4]}" if self.latex else word.capitalize()) + f"_{{{over}}} {body}"


_HALF = Rational(fmpq(1, 2))


def text(u: Expr, spaced: bool = False) -> str:
    """With `spaced`, the outermost * and / have spaces around them."""
    written = Printer().write(u)
    if not spaced:
        return written
    depths = accumulate((c in "([{") - (c in ")]}") for c in written)
    return "".join(f" {c} " if c in "*/" and not depth else c for c, depth in zip(written, depths))


def latex(u: Expr, tall: bool = True) -> str:
    return Printer(True, tall).write(u)
