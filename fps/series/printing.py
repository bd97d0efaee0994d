"""Blocks, polynomials and tables as text that `fps.parse` reads back, and as LaTeX."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from fps import rings
from fps.basics.exponents import INF, Exponent, power_text
from fps.basics.numbers import as_rational, full_repr
from fps.kernels.block import Block, block
from fps.rings import ring_of
from fps.rings.ring import Scalar


def joined(terms: Iterable[str]) -> str:
    """Terms, each with its own minus sign if it has one, as a sum."""
    parts: list[str] = []
    for term in terms:
        if not parts:
            parts.append(term)
        else:
            parts.append(f"- {term[1:]}" if term.startswith("-") else f"+ {term}")
    return " ".join(parts) or "0"


def as_latex(text: str) -> str:
    """A formula without division bars, such as a polynomial, from text to LaTeX."""
    text = re.sub(r"\^(?:\(([^()]*)\)|(-?\w+))", lambda m: f"^{{{m[1] or m[2]}}}", text)
    while (end := _last_root(text)) is not None:
        start = text.rindex("sqrt(")
        text = f"{text[:start]}\\sqrt{{{text[start + 5 : end]}}}{text[end + 1 :]}"
    text = re.sub(r"\b(exp|log|sin|cos|arcsin|arctan)\(", r"\\\1(", text)
    text = re.sub(r"\b(erf|Si|lambertw)\(", r"\\operatorname{\1}(", text)
    return re.sub(r"\bPi\b", r"\\pi", text).replace("*", " ")


def _last_root(text: str) -> int | None:
    """Where the bracket of the last sqrt( closes."""
    if (start := text.rfind("sqrt(")) < 0:
        return None
    depths = accumulate((c == "(") - (c == ")") for c in text[start + 4 :])
    return start + 4 + list(depths).index(0)


def _is_sum(text: str) -> bool:
    while "(" in text:
        text = re.sub(r"\([^()]*\)", "", text)
    return " " in text


def _factor(text: str) -> tuple[bool, str]:
    """Whether a numerator or denominator is negative, and the rest of it, fit for a product."""
    if _is_sum(text):
        return False, f"({text})"
    return text.startswith("-"), text.removeprefix("-")


def term(value: Scalar, above: str = "", below: str = "", latex: bool = False) -> str:
    """A nonzero coefficient times `above`, over `below`."""
    parts = ring_of(value).fraction_text(value)
    (negative, top), (_, bottom) = _factor(parts[0]), _factor(parts[1])
    sign = "-" if negative else ""
    if not above and not below and bottom == "1":
        return as_latex(parts[0]) if latex else parts[0]
    top = "*".join(factor for factor in (top, above) if factor not in ("", "1")) or "1"
    under = [factor for factor in (bottom, below) if factor not in ("", "1")]
    bottom = "*".join(under)
    if latex:
        top, bottom = as_latex(top), as_latex(re.sub(r"\*(?=\d)", r" \\cdot ", bottom))
        return f"{sign}\\frac{{{top}}}{{{bottom}}}" if bottom else sign + top
    if len(under) > 1 or ("*" in bottom and not bottom.startswith("(")):
        bottom = f"({bottom})"
    return f"{sign}{top}/{bottom}" if bottom else sign + top


def block_text(terms: Block, latex: bool = False, letter: str = "", sign: int = 1) -> str:
    """x is shown as `letter` to the power `sign`."""
    taken = ring_of(terms.poly).parameters(terms.poly)
    letter = letter or next(name for name in ("x", "t", "z", "w", "X_") if name not in taken)

    def monomial(e: Exponent) -> str:
        return power_text(e * sign, letter) if e * sign > 0 else ""

    parts = [term(value, monomial(e), monomial(-e), latex) for e, value in terms.terms()]
    if terms.order != INF:
        rest = f"O({power_text(terms.order * sign, letter) if terms.order else 1})"
        parts.append(as_latex(rest) if latex else rest)
    return joined(parts)


def terms_text(
    values: Sequence[Scalar],
    start: int = 0,
    step: int = 1,
    order: Exponent = INF,
    latex: bool = False,
) -> str:
    """values[i] x^(start + i*step), and O(x^order)."""
    return block_text(block(rings.build(values), start, step, order), latex)


def factored_text(p: fmpz_poly, step: int = 1) -> list[str]:
    """The factors of p(x^step), irreducible unless it is shorter without."""

    def shown(q: fmpz_poly) -> str:
        text = terms_text(fmpq_poly(q).coeffs(), 0, step)
        return text if text == "x" else f"({text})"

    content, factors = p.factor()
    parts = []
    for factor, e in sorted(factors, key=lambda pair: (len(pair[0]), bool(pair[0][0]))):
        sign = -1 if factor[0] < 0 else 1
        content *= sign**e
        parts.append(shown(factor * sign) + (f"^{e}" if e > 1 else ""))
    parts = [str(content)] * (content != 1 or not parts) + parts
    return parts if len("*".join(parts)) <= len(shown(p)) + 8 else [shown(p)]


def quotient_text(above: str, below: Sequence[str]) -> tuple[str, str]:
    """The text and the LaTeX of a formula over some factors."""
    if not (below := [factor for factor in below if factor != "1"]):
        return above, as_latex(above)
    top, under = f"({above})" if _is_sum(above) else above, "*".join(below)
    latex = f"\\frac{{{as_latex(above)}}}{{{as_latex(under)}}}"
    return f"{top}/{under}" if len(below) == 1 else f"{top}/({under})", latex


def polynomial_text(coefficients: Sequence[object], letter: str, descending: bool = False) -> str:
    """From ascending rational coefficients."""
    parts = [
        term(as_rational(value) or fmpq(), power_text(e, letter) if e else "")
        for e, value in enumerate(coefficients)
        if value
    ]
    return joined(parts[::-1] if descending else parts)


def combination_text(
    polynomials: Iterable[tuple[Sequence[int | fmpz | fmpq], str]],
    letter: str,
    descending: bool = False,
) -> str:
    """A sum of polynomial * name, for (ascending coefficients, name) pairs."""
    parts = []
    for coefficients, name in polynomials:
        if not (present := [value for value in coefficients if value]):
            continue
        sign = -1 if present[-1 if descending else 0] < 0 else 1
        text = polynomial_text([sign * value for value in coefficients], letter, descending)
        if " " in text and (name or sign < 0):
            text = f"({text})"
        text = name if name and text == "1" else f"{text}*{name}" if name else text
        parts.append(text if sign > 0 else f"-{text}")
    return joined(parts)


def value_latex(value: object) -> str:
    """A number, or a coefficient that holds parameters."""
    rational = as_rational(value)
    if rational is None:
        return str(getattr(value, "latex")())  # noqa: B009
    return term(rational, latex=True) if rational else "0"


def table_latex(rows: Sequence[Sequence[object]]) -> str:
    width = max(map(len, rows), default=1)
    lines = [" & ".join(map(value_latex, row)) for row in rows]
    return f"\\begin{{array}}{{{'r' * width}}}\n" + " \\\\\n".join(lines) + "\n\\end{array}"


class Triangle(list[list[Any]]):
    """A list of rows that Jupyter shows as a table."""

    def __repr__(self) -> str:
        return full_repr(self)

    def _repr_latex_(self) -> str:
        return f"$${table_latex(self)}$$"

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)
