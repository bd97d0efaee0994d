"""A rational or D-finite series in one parameter, by a recurrence whose terms are whole rows."""

from functools import reduce
from itertools import zip_longest
from math import ceil
from typing import NamedTuple

from flint import fmpq_poly, fmpz_poly

from fps.basics.exponents import INF, Exponent
from fps.basics.forecast import Forecast, Size
from fps.basics.numbers import primitive
from fps.basics.switch import threshold
from fps.engine import upcalls
from fps.engine.node import Node, Task, walk
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.kernels.block import Block, block
from fps.operators.differential import to_recurrences
from fps.rings import RATIONALS, ring_of
from fps.rings.parameters import rows as by_rows

# Deriving the recurrence costs as much as about so many rows without it.
_LEAST_ROWS = 40

# Guards against a long search: on the size of the graph, and on the degree in either letter.
_LARGEST_SIZE, _LARGEST_DEGREE = 120, 200

# The growth of rows is sampled at each power of two from this row on; earlier ones say little.
_FIRST_SAMPLE = 16


class RowRecurrence(NamedTuple):
    """weights[lag][d] is the polynomial in n that multiplies y^d in the weight of row n - lag."""

    weights: list[list[fmpz_poly]]
    given: int


def only_parameter(root: Node) -> str | None:
    """The one parameter among a small graph's given terms."""
    if not root.symbolic or root.size > _LARGEST_SIZE:
        return None
    polys = (node.block.poly for node in walk(root) if isinstance(node, Known))
    names = {name for p in polys for name in ring_of(p).parameters(p)}
    return names.pop() if len(names) == 1 else None


def _plan(node: Node) -> RowRecurrence | None:
    if (name := only_parameter(node)) is None:
        return None
    if node.degree is not None and node.degree <= _LARGEST_DEGREE and (form := rational_form(node)):
        # The denominator times the series is a polynomial.
        operator, given = [form[1].spread(0, 1)], ceil(form[0].last) + 1 if form[0] else 0
    elif (annihilator := upcalls.annihilator(node)) is not None:
        operator, given = annihilator, 0
    else:
        return None
    operator = by_rows.without_denominators(operator)
    tables = [by_rows.by_parameter(p, name, _LARGEST_DEGREE) for p in operator]
    if len(parts := [table for table in tables if table is not None]) < len(tables):
        return None
    layers = list(zip_longest(*parts, fillvalue=fmpq_poly()))
    whole = primitive([p for layer in layers for p in layer])
    grouped = [whole[i : i + len(parts)] for i in range(0, len(whole), len(parts))]
    weights = [list(lag) for lag in zip(*to_recurrences(grouped)[0])]
    singular = [int(root) for root, _ in reduce(fmpz_poly.gcd, weights[0]).roots()]
    return RowRecurrence(weights, max(given, 1, *(root + 1 for root in singular)))


def recurrence(node: Node) -> RowRecurrence | None:
    """Of a settled node. It holds from row `given` on."""
    return node.memo(_plan) if node.order == INF and node.whole else None


def exact_quotient(p: fmpq_poly, q: fmpz_poly) -> fmpq_poly | None:
    if len(q) == 1:
        return p if q.is_one() else p / q[0]
    quotient, rest = divmod(p.numer(), q // (content := q.content()))
    return None if rest else fmpq_poly(quotient, p.denom() * content)


def rows(node: Node, count: int) -> Task[tuple[str, list[fmpq_poly]] | None]:
    """The parameter, and the coefficients from x^0 as polynomials in it, of a settled node."""
    if count < threshold(_LEAST_ROWS, 4) or node.order != INF or not node.whole:
        return None
    if node.polynomial or (name := only_parameter(node)) is None:
        return None
    if (plan := node.memo(_plan)) is None or threshold(2, 1) * plan.given >= count:
        return None
    end = max(plan.given, ceil(node.valuation_bound) + 1)
    head: Block = (yield node.delegate, end) if node.delegate else (yield from node.compute(end))
    if head.start < 0 or (table := by_rows.to_rows(head.spread(0, 1, plan.given), name)) is None:
        return None
    table += [fmpq_poly()] * (plan.given - len(table))
    lags = [(lag, weight) for lag, weight in enumerate(plan.weights) if lag and any(weight)]
    growth, entries = Forecast(count), 0
    for n in range(plan.given, count):
        total = fmpq_poly()
        for lag, weight in lags:
            if lag <= n:
                total -= table[n - lag] * fmpz_poly([w(n) for w in weight])
        if (row := exact_quotient(total, fmpz_poly([w(n) for w in plan.weights[0]]))) is None:
            return None
        table.append(row)
        entries += len(row)
        if n >= _FIRST_SAMPLE and n.bit_count() == 1:
            growth.add(n, Size(entries, RATIONALS.height(row) // 2))
    return name, table


def expand(node: Node, n: Exponent) -> Task[Block | None]:
    if not node.symbolic or (triangle := (yield from rows(node, ceil(n)))) is None:
        return None
    return block(by_rows.from_rows(triangle[1], triangle[0]), 0, 1, n)
