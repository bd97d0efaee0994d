"""Series, polynomials and linear combinations as formulas, for the printer; and tables in LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from fps import rings
from fps.basics.exponents import INF, Exponent
from fps.basics.numbers import as_rational, full_repr, to_rational
from fps.expressions.printer import VariablePower, latex, text, unused
from fps.expressions.simplify import call
from fps.expressions.structure import times
from fps.expressions.tree import (
    ONE,
    Add,
    Apply,
    Expr,
    Mul,
    NamedFunction,
    Pow,
    Variable,
    X,
    inverted,
    number,
)
from fps.kernels.block import Block, block
from fps.rings import ring_of
from fps.rings.ring import Scalar

# A factored polynomial is preferred, unless it is longer by more than so many characters.
_FACTORS_ARE_WORTH = 8
# Beyond these sizes, factoring could make printing slow.
_LONGEST_FACTORED, _MOST_BITS_FACTORED = 400, 4000


def show(u: Expr, as_latex: bool = False) -> str:
    return latex(u, tall=False) if as_latex else text(u)


def power_of(e: Exponent, letter: Expr = X) -> Expr:
    return VariablePower(letter, number(to_rational(e))) if e else ONE


def term(value: Scalar, e: Exponent, letter: Expr = X) -> Expr:
    """A nonzero coefficient times a power, which goes below the line if it is negative."""
    c = ring_of(value).expression(value)
    return Mul((c, power_of(e, letter) if e > 0 else inverted(power_of(-e, letter)))) if e else c


def sum_of(terms: Iterable[Expr]) -> Expr:
    return Add(parts) if len(parts := tuple(terms)) != 1 else parts[0]


def of_block(terms: Block, letter: str = "", sign: int = 1) -> Expr:
    """The terms as a formula, in which x is shown as `letter` to the power `sign`."""
    taken = ring_of(terms.poly).parameters(terms.poly)
    x = Variable(letter or unused("x", taken))
    parts = [term(value, e * sign, x) for e, value in terms.terms()]
    if terms.order != INF:
        parts.append(call("order", power_of(terms.order * sign, x)))
    return sum_of(parts)


def of_terms(
    values: Sequence[Scalar], start: int = 0, step: int = 1, order: Exponent = INF
) -> Expr:
    """values[i] x^(start + i*step), and O(x^order)."""
    return of_block(block(rings.build(values), start, step, order))


def of_polynomial(p: fmpz_poly, step: int = 1, start: int = 0) -> Expr:
    return of_terms(fmpq_poly(p).coeffs(), start, step)


def _in_factors(
    p: fmpq_poly, letter: Expr, falling: bool, whole: Expr, step: int = 1
) -> list[Expr]:
    """The irreducible factors of p(letter^step), unless it is much shorter as a `whole`."""
    if len(p) > _LONGEST_FACTORED or p.numer().height_bits() > _MOST_BITS_FACTORED:
        return [whole]
    content, factors = p.numer().factor()
    factors.sort(
        key=lambda pair: (len(pair[0]), bool(pair[0][0]), pair[0].coeffs()[::-1] * falling)
    )
    parts = []
    for factor, e in factors:
        present = [(c, i * step) for i, c in enumerate(factor.coeffs()) if c][
            :: -1 if falling else 1
        ]
        sign = -1 if present[0][0] < 0 else 1
        content *= sign**e
        base = sum_of(term(fmpq(sign * c), i, letter) for c, i in present)
        base = letter if text(base) == text(letter) else base
        parts.append(Pow(base, number(e)) if e > 1 else base)
    product = Mul((number(fmpq(content, p.denom())), *parts))
    is_short = len(text(product)) <= len(text(Mul((whole,)))) + _FACTORS_ARE_WORTH
    return [*product.factors] if is_short else [whole]


def in_factors(p: fmpz_poly, step: int = 1) -> Expr:
    """p(x^step) as a product of irreducible polynomials, unless it is much shorter without."""
    return times(*_in_factors(fmpq_poly(p), X, False, of_polynomial(p, step), step))


def applied(name: str, argument: Expr = X, primes: int = 0) -> Expr:
    """A named function at an argument, such as a(n-1) or A'(x)."""
    return Apply(NamedFunction(name, (), frozenset()), (argument,), primes)


def scalar_of(value: Any) -> Scalar:
    """The coefficient that a number, or a series without x, stands for."""
    if (rational := as_rational(value)) is not None:
        return rational
    scalar: Scalar = value if hasattr(value, "ring") else value._constant_term()
    return scalar


def combination(
    pairs: Iterable[tuple[Sequence[Any], Expr]], letter: Expr, falling: bool = False
) -> Expr:
    """A sum of polynomials times formulas. Each polynomial lists its coefficients from x^0 up."""
    parts = []
    for coefficients, factor in pairs:
        values: list[Any] = [*map(scalar_of, coefficients)]
        present = [(c, e) for e, c in enumerate(values) if c][:: -1 if falling else 1]
        if not all(isinstance(c, fmpq) for c in values):
            from fps.operators.formulas import in_factors as factored  # Most programs do without.

            parts.append(times(factored(rings.build(values), letter, falling), factor))
        elif present:
            sign = -1 if present[0][0] < 0 else 1
            p = sum_of(term(sign * c, e, letter) for c, e in present)
            in_parts = _in_factors(sign * fmpq_poly(values), letter, falling, p)
            parts.append(times(number(sign), *in_parts, factor))
    return sum_of(parts)


def value_latex(value: object) -> str:
    """A number, or a coefficient that holds parameters."""
    rational = as_rational(value)
    if rational is None:
        return str(getattr(value, "latex")())  # noqa: B009
    return latex(number(rational))


def table_latex(rows: Sequence[Sequence[object]]) -> str:
    width = max(map(len, rows), default=1)
    lines = [" & ".join(map(value_latex, row)) for row in rows]
    return f"\\begin{{array}}{{{'r' * width}}}\n" + " \\\\\n".join(lines) + "\n\\end{array}"


class RowList(list[list[Any]]):
    """A list of rows that Jupyter shows as a table."""

    def __repr__(self) -> str:
        return full_repr(self)

    def _repr_latex_(self) -> str:
        return f"$${table_latex(self)}$$"

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)
