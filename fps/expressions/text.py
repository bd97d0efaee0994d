"""A formula as the OEIS would write it, and as LaTeX."""

import re
from collections.abc import Sequence
from itertools import accumulate

from flint import fmpq, fmpq_poly

from fps.expressions.tree import (
    Call,
    Expression,
    Fold,
    Power,
    Product,
    Residue,
    Roots,
    Sum,
    Symbol,
    add,
    expanded,
    multiply,
    power,
)

_LATEX = {
    "Pi": r"\pi",
    "gamma": r"\gamma",
    "I": "i",
    "LambertW": "W",
    "Gamma": r"\Gamma",
    "zeta'": r"\zeta'",
    "zeta": r"\zeta",
}
_OPERATORS = ("exp", "log", "sin", "cos", "tan", "arctan", "arcsin", "sinh", "cosh")


def _negative(e: Expression) -> bool:
    if isinstance(e, Sum):
        return all(map(_negative, e.terms))
    first = e.factors[0] if isinstance(e, Product) else e
    return isinstance(first, fmpq) and first < 0


def _plain(e: Expression) -> Expression:
    return e.radicals if isinstance(e, Roots) and e.radicals is not None else e


class _Writer:
    def __init__(self, latex: bool) -> None:
        self.latex = latex

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if self.latex else f"({text})"

    def atom(self, e: Expression) -> str:
        """Fit to be a base, or to stand before a factorial sign."""
        whole = isinstance(e, fmpq) and e.q == 1 and e >= 0
        root = isinstance(e, Power) and e.exponent == fmpq(1, 2) and not self.latex
        return (
            self.text(e)
            if whole or root or isinstance(e, Symbol | Call)
            else self.bracket(self.text(e))
        )

    def text(self, e: Expression) -> str:
        match e := _plain(e):
            case Symbol(name):
                return _LATEX.get(name, re.sub(r"\d+", r"_{\g<0>}", name)) if self.latex else name
            case Sum(terms):
                first, *rest = map(self.text, terms)
                return " ".join([first, *(f"- {t[1:]}" if t[0] == "-" else f"+ {t}" for t in rest)])
            case Power(base, exponent) if not _negative(exponent):
                if exponent == fmpq(1, 2):
                    return (
                        rf"\sqrt{{{self.text(base)}}}" if self.latex else f"sqrt({self.text(base)})"
                    )
                raised = f"{{{self.text(exponent)}}}" if self.latex else self.atom(exponent)
                return f"{self.atom(base)}^{raised}"
            case Call(name, arguments):
                return self._call(name, arguments)
            case Residue(value, modulus, remainder):
                shown = (
                    self.text(value)
                    if isinstance(value, Symbol)
                    else self.bracket(self.text(value))
                )
                word = r"\bmod" if self.latex else "mod"
                return f"[{shown} {word} {modulus} = {remainder}]"
            case Fold(kind, index, first, last, body):
                low, high = f"{index.name}={self.text(first)}", self.text(last)
                head = (
                    rf"\{kind.lower()[:4]}_{{{low}}}^{{{high}}}"
                    if self.latex
                    else f"{kind}_{{{low}..{high}}}"
                )
                return f"{head} {self._body(body)}"
            case Roots(index, coefficients, body):
                condition = f"{self.text(expanded(fmpq_poly(list(coefficients)), index))} = 0"
                head = (
                    rf"\sum_{{{condition}}}" if self.latex else f"Sum_{{{index.name}: {condition}}}"
                )
                return f"{head} {self._body(body)}"
        return self._quotient(e.factors if isinstance(e, Product) else [e])

    def _body(self, body: Expression) -> str:
        text = self.text(body)
        return self.bracket(text) if isinstance(body, Sum) or _negative(body) else text

    def _call(self, name: str, arguments: Sequence[Expression]) -> str:
        texts = [*map(self.text, arguments)]
        if name == "factorial":
            return f"{self.atom(arguments[0])}!"
        if not self.latex:
            return f"{name}({', '.join(texts)})"
        if name == "binomial":
            return rf"\binom{{{texts[0]}}}{{{texts[1]}}}"
        if name == "floor":
            return rf"\left\lfloor {texts[0]} \right\rfloor"
        head = f"\\{name}" if name in _OPERATORS else _LATEX.get(name, rf"\operatorname{{{name}}}")
        return head + self.bracket(", ".join(texts))

    def _quotient(self, factors: Sequence[Expression]) -> str:
        above: list[Expression] = []
        below: list[Expression] = []
        sign = ""
        for factor in map(_plain, factors):
            if isinstance(factor, fmpq):
                sign = "-" * (factor < 0)
                above += [fmpq(abs(factor.p))] * (abs(factor.p) != 1)
                below += [fmpq(factor.q)] * (factor.q != 1)
            elif isinstance(factor, Power) and _negative(factor.exponent):
                terms = (
                    factor.exponent.terms if isinstance(factor.exponent, Sum) else [factor.exponent]
                )
                below.append(power(factor.base, add(*(multiply(-1, term) for term in terms))))
            else:
                above.append(factor)
        if not below:
            return sign + self._side(above, closing=True)
        if self.latex:
            top, bottom = (
                self.text(s[0]) if len(s) == 1 and not isinstance(s[0], fmpq) else self._side(s)
                for s in (above, below)
            )
            return rf"{sign}\frac{{{top}}}{{{bottom}}}"
        bottom = self._side(below)
        return f"{sign}{self._side(above)}/{f'({bottom})' if len(below) > 1 else bottom}"

    def _side(self, factors: Sequence[Expression], closing: bool = False) -> str:
        """With `closing` nothing follows, so a last sum over an index needs no brackets."""
        texts = []
        for i, factor in enumerate(factors, 1):
            text = str(factor) if isinstance(factor, fmpq) else self.text(factor)
            open_ended = isinstance(factor, Fold | Roots) and not (closing and i == len(factors))
            text = self.bracket(text) if isinstance(factor, Sum) or open_ended else text
            texts += [(r" \cdot " if text[0].isdigit() else " ") if self.latex else "*", text]
        return "".join(texts[1:]) or "1"


def text(e: Expression, spaced: bool = False) -> str:
    """With `spaced`, the outermost * and / have spaces around them."""
    found = _Writer(False).text(e)
    if not spaced:
        return found
    depths = accumulate((c in "([{") - (c in ")]}") for c in found)
    return "".join(f" {c} " if c in "*/" and not depth else c for c, depth in zip(found, depths))


def latex(e: Expression) -> str:
    return _Writer(True).text(e)
