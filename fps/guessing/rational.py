"""Rational generating functions."""

from flint import fmpq_poly, fmpz_poly

from fps.guessing import modular
from fps.guessing.data import Data
from fps.guessing.result import Guess
from fps.kernels.block import block
from fps.kernels.exponents import power_text
from fps.kernels.linear import primitive
from fps.kernels.rationals import QQ
from fps.series.making import polynomial, x
from fps.series.printing import as_latex, block_text


def largest_degree(count: int) -> int:
    return (count - 1) // 2


def find(data: Data) -> Guess | None:
    count = len(data.core)
    degree = largest_degree(count)

    def columns(p: int) -> list[list[int]] | None:
        a = data.residues(p)
        return None if a is None else [a[degree - j : count - j] for j in range(degree + 1)]

    if degree < 1 or (found := modular.relation(columns, tests=0)) is None or not found.weights[0]:
        return None
    q = fmpq_poly(found.weights) * (1 if found.weights[0] > 0 else -1)
    top, bottom = primitive([QQ.build(data.core[:degree]).mul_low(q, degree), q])
    inner = x**data.stride
    series = x**data.shift * polynomial(top)(inner) / polynomial(bottom)(inner)
    above, below = _numerator(top, data), _factored(bottom, data.stride)
    latex = as_latex(above)
    if below != ["1"]:
        latex = f"\\frac{{{latex}}}{{{as_latex('*'.join(below))}}}"
        above = f"({above})" if " " in above and not above.endswith(")") else above
        above += f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
    fixed = data.terms_in(len(top) + bottom.degree())
    latex = f"\\text{{{data.label}: }} {latex}"
    return data.guess("rational", f"{data.label}: {above}", latex, series, fixed)


def _text(p: fmpz_poly, stride: int, shift: int = 0) -> str:
    return block_text(block(fmpq_poly(p), shift, stride))


def _numerator(top: fmpz_poly, data: Data) -> str:
    if len(top) == 1 and data.shift >= 0 or not data.shift:
        return _text(top, data.stride, data.shift)
    return f"{power_text(data.shift)}*({_text(top, data.stride)})"


def _factored(bottom: fmpz_poly, stride: int) -> list[str]:
    """In irreducible factors, unless it is shorter without."""
    content, factors = bottom.factor()
    parts = []
    for factor, e in sorted(factors, key=lambda pair: len(pair[0])):
        sign = -1 if factor[0] < 0 else 1
        content *= sign**e
        parts.append(f"({_text(factor * sign, stride)})" + (f"^{e}" if e > 1 else ""))
    parts = [str(content)] * (content != 1 or not parts) + parts
    whole = f"({_text(bottom, stride)})"
    return parts if len("*".join(parts)) <= len(whole) + 8 else [whole]
