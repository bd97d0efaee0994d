"""A multiple sum of binomial coefficients, as the constant term of a rational function.

binomial(a, b) is the constant term of (1 + z)^a/z^b, with a letter z of its own. Every sum is then
geometric, and so is the sum over n that makes the generating function. See Egorychev, "Integral
Representation and the Computation of Combinatorial Sums" (1984).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from math import prod
from string import ascii_lowercase
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from fps.basics.budget import NotApplicable, require
from fps.checker.fractions import NOUGHT, letter
from fps.engine.compiled.linear_forms import affine
from fps.engine.relations.formula_recurrences import Values
from fps.expressions.tree import Add, Call, Expr, Mul, Pow, RangeFold, Rational, Symbol
from fps.operators import bivariate, constant_terms, ore
from fps.operators.hypergeometric import positive_from
from fps.operators.ore import RecurrenceOperator
from fps.rings.parameters.poly import ParamPoly

# Each index doubles the number of rational functions, and each binomial adds a letter to them.
_MOST_INDICES, _MOST_BINOMIALS, _MOST_TERMS = 4, 8, 8

# Linear forms in n, which is generator 0, and the indices of the sums.
_FORMS = fmpq_mpoly_ctx.get(("k", _MOST_INDICES + 1), "lex")
_N, _ZERO = _FORMS.gen(0), _FORMS.constant(0)


class _IndexRange(NamedTuple):
    """Index `number` runs from `first` to the floor of `last`."""

    number: int
    first: fmpq_mpoly
    last: fmpq_mpoly


class _BinomialProduct(NamedTuple):
    """Powers, as (base, exponent), times binomials, summed over ranges that are listed inwards."""

    powers: tuple[tuple[fmpq, fmpq_mpoly], ...] = ()
    binomials: tuple[tuple[fmpq_mpoly, fmpq_mpoly], ...] = ()
    ranges: tuple[_IndexRange, ...] = ()

    def times(self, other: _BinomialProduct) -> _BinomialProduct:
        require(len(self.binomials + other.binomials) <= _MOST_BINOMIALS)
        return _BinomialProduct(
            self.powers + other.powers, self.binomials + other.binomials, self.ranges + other.ranges
        )


def _slope(form: fmpq_mpoly, index: int) -> fmpq:
    return form[tuple(int(i == index) for i in range(_FORMS.nvars()))]


def _offset(form: fmpq_mpoly) -> fmpq:
    return _slope(form, -1)


def _is_whole(form: fmpq_mpoly) -> bool:
    return all(c.q == 1 for c in form.coeffs())


class _SumReader:
    def __init__(self) -> None:
        self.indices = count(1)

    def form(self, u: Expr, forms: Mapping[Symbol, fmpq_mpoly], whole: bool = True) -> fmpq_mpoly:
        if (linear := affine(u)) is None:
            raise NotApplicable
        form = sum((c * (forms[key] if key else _ZERO + 1) for key, c in linear.items()), _ZERO)
        require(not whole or _is_whole(form))
        return form

    def products(self, u: Expr, forms: Mapping[Symbol, fmpq_mpoly]) -> list[_BinomialProduct]:
        match u:
            case Rational(c) | Pow(Rational(c), Rational(1)):
                return [_BinomialProduct(((c, _ZERO + 1),))] * bool(c)
            case Pow(Rational(c), e) if c:
                return [_BinomialProduct(((c, self.form(e, forms)),))]
            case Pow(base, Rational(fmpq(q=1) as e)) if 0 < e <= _MOST_BINOMIALS:
                return self.products(Mul((base,) * int(e.p)), forms)
            case Call("binomial", (top, bottom)):
                return [_BinomialProduct((), ((self.form(top, forms), self.form(bottom, forms)),))]
            case Call("catalan", (argument,)):
                m, sign = self.form(argument, forms), ((fmpq(-1), _ZERO + 1),)
                return [_BinomialProduct(sign * i, ((2 * m, m + i),)) for i in (0, 1)]
            case Mul(factors):
                terms = [_BinomialProduct()]
                for each in (self.products(factor, forms) for factor in factors):
                    terms = [a.times(b) for a in terms for b in each]
                    require(len(terms) <= _MOST_TERMS)
                return terms
            case Add() | Symbol() if affine(u) is not None:
                return [_BinomialProduct((), ((self.form(u, forms), _ZERO + 1),))]
            case Add(terms):
                return [each for term in terms for each in self.products(term, forms)]
            case RangeFold(body, symbol, False, Expr() as first, Expr() as last):
                require((i := next(self.indices)) <= _MOST_INDICES)
                floored = isinstance(last, Call) and last.name == "floor"
                end = self.form(last.parts[0] if floored else last, forms, not floored)
                outer = _BinomialProduct(ranges=(_IndexRange(i, self.form(first, forms), end),))
                return [*map(outer.times, self.products(body, {**forms, symbol: _FORMS.gen(i)}))]
        raise NotApplicable


class _Region:
    """The points of some ranges, for n from `start` on."""

    def __init__(self, ranges: Sequence[_IndexRange]) -> None:
        self.ranges, self.start = [*ranges], 0

    def is_natural(self, form: fmpq_mpoly) -> bool:
        """Whether an integer is never negative there, perhaps after the start is put off."""
        for i, first, last in reversed(self.ranges):
            c = _slope(form, i)
            form += c * ((first if c > 0 else last) - _FORMS.gen(i))
        slope = _slope(form, 0)
        start = positive_from(int(slope.p), (_offset(form) + 1) * slope.q)
        self.start = max(self.start, start or 0)
        return start is not None


def _exponents(term: _BinomialProduct, region: _Region) -> tuple[list[fmpq_mpoly], _Region]:
    """The b for each binomial, and a region without floors that gives the same sum.

    Where a >= 0, a - b serves as well as b, and the constant term is 0 wherever the one that is
    chosen is negative. A range may be extended beyond its floor if that is so there.
    """
    choices = []
    for a, b in term.binomials:
        choices.append([b, a - b] if region.is_natural(a) else [b])
        require(choices[-1][1:] or region.is_natural(b) or region.is_natural(b - a - 1))
    wider = _Region(())
    for i, first, last in term.ranges:
        if not _is_whole(last):
            q = prod({int(c.q) for c in last.coeffs()})
            room = q * (last - _FORMS.gen(i))
            fitting = [
                (j, e)
                for j, each in enumerate(choices)
                for e in each
                if (c := _slope(e, i) / -q) > 0 and (e - c * room).is_constant()
                if _offset(e - c * room) < c
            ]
            require(fitting and wider.is_natural(last := q * last))
            choices[fitting[0][0]] = [fitting[0][1]]
        require(wider.is_natural(last - first + 1))
        wider.ranges.append(_IndexRange(i, first, last))
    return [each[0] for each in choices], wider


def _recurrence(term: _BinomialProduct) -> RecurrenceOperator:
    exponents, wider = _exponents(term, region := _Region(term.ranges))
    letters = [f"z{c}" for c in ascii_lowercase[: len(exponents) + len(wider.ranges)]]
    powers = [(NOUGHT + c, e) for c, e in term.powers]
    for z, (a, _), b in zip(map(letter, letters), term.binomials, exponents):
        powers += [(1 + z, a), (z, -b)]

    def value(factors: Sequence[tuple[ParamPoly, fmpq_mpoly]], index: int) -> ParamPoly:
        return prod((base ** int(_slope(e, index).p) for base, e in factors), start=NOUGHT + 1)

    summed = [powers]
    for place, (i, first, last) in enumerate(reversed(wider.ranges), 1):
        before, summed = summed, []
        for factors in before:
            rest = [(base, e - _slope(e, i) * _FORMS.gen(i)) for base, e in factors]
            if (ratio := value(factors, i)) == 1:
                # The number of terms is one more binomial.
                z = letter(letters[-place])
                summed.append([*rest, (1 + z, last - first + 1), (z, _ZERO - 1)])
                continue
            summed.append([*rest, (ratio, first), (1 - ratio, _ZERO - 1)])
            summed.append([*rest, (ratio, last + 1), (ratio - 1, _ZERO - 1)])
    functions = (value(f, -1) / (1 - letter("x") * value(f, 0)) for f in summed)
    total = ore.lclm_of_all([constant_terms.recurrence(f, letters) for f in functions])
    return total._replace(start=max(total.start, max(region.start, wider.start) + total.order))


def recurrence(term: Expr, values: Values) -> RecurrenceOperator:
    lines = {index: bivariate.rational(values[index]) for index in term.free}
    forms = {index: p[1, 0] * _N + p[0, 0] for index, p in lines.items()}
    require(products := _SumReader().products(term, forms))
    return ore.lclm_of_all([*map(_recurrence, products)])
