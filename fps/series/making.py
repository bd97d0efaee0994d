"""The series from which all others are built."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set, Sized
from itertools import islice
from math import prod
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series, fmpz_poly, fmpz_series

from fps.basics.exponents import INF
from fps.basics.numbers import primitive
from fps.engine import build
from fps.engine.evaluate import expand
from fps.engine.nodes.leaves import VARIABLE, Batch, Known, Pentagonal, Recurrent, Rule
from fps.engine.nodes.termwise import Borel
from fps.errors import DomainError
from fps.kernels import termwise
from fps.kernels.block import Block, block, from_coefficients, unknown
from fps.operators.polynomials import are_rational, from_values
from fps.rings import parameters
from fps.rings.ring import Scalar
from fps.series.core import Series, SeriesLike, node_of, to_scalar, wrap
from fps.settings import check_count, check_size

TermsLike = Iterable[SeriesLike] | Callable[[int], SeriesLike]

_CHUNK = 1024  # An iterator's size is checked after each run of this many terms.

x = wrap(VARIABLE)


class CoefficientFunction:
    """A user's function of n, with its values checked."""

    def __init__(self, function: Callable[[int], SeriesLike]) -> None:
        self.function = function

    def __call__(self, n: int) -> Scalar:
        return to_scalar(self.function(n))


def _block_of(terms: object, exact: bool) -> Block:
    if isinstance(terms, fmpq_series | fmpz_series):
        return block(fmpq_poly(terms.coeffs()), 0, 1, INF if exact else terms.prec)
    if isinstance(terms, fmpq_poly | fmpz_poly):
        return block(fmpq_poly(terms))
    given = listed(terms)
    if set(map(type, given)) == {int}:
        first = next((i for i, term in enumerate(given) if term), 0)
        p = fmpz_poly(given[first:] if first else given)
        return block(fmpq_poly(p), first, 1, INF if exact else len(given))
    return from_coefficients([to_scalar(term) for term in given], INF if exact else len(given))


def listed(terms: object) -> list[Any]:
    """A user's terms as a list. An iterator may be endless, so its length and size are watched."""
    if isinstance(terms, str | bytes | Mapping | Set | Series) or not isinstance(terms, Iterable):
        raise TypeError(f"terms must be a list of numbers, not {type(terms).__name__}")
    if isinstance(terms, Sized):
        check_count(len(terms))
        return list(terms)
    items: list[object] = []
    source, size = iter(terms), 0
    while chunk := list(islice(source, _CHUNK)):
        items += chunk
        size += len(chunk) * getattr(chunk[-1], "bit_length", int)()
        check_size(len(items), size // len(items), "this iterator")
    return items


def polynomial(coefficients: Iterable[SeriesLike] | fmpq_poly | fmpz_poly) -> Series:
    """The exact polynomial with these `coefficients`, from that of x^0 up.

    >>> polynomial([1, 0, -3])
    1 - 3*x^2
    """
    return wrap(Known(_block_of(coefficients, exact=True)))


def ogf(terms: TermsLike | fmpq_series | fmpz_series) -> Series:
    """The ordinary generating function of `terms`: the sum of a(n) x^n.

    From a list, the series is known only as far as that goes. From a function of n, it is endless.

    >>> ogf([1, 2, 3])
    1 + 2*x + 3*x^2 + O(x^3)
    """
    if callable(terms) and not isinstance(terms, _OBJECTS):
        return wrap(Rule(CoefficientFunction(terms)))
    return wrap(Known(_block_of(terms, exact=False)))


_OBJECTS = (Series, fmpq_series, fmpz_series, fmpq_poly, fmpz_poly)


def egf(terms: TermsLike) -> Series:
    """The exponential generating function of `terms`: the sum of a(n) x^n/n!.

    As for `ogf`, the terms are a list or a function of n.

    >>> egf([1, 2, 3])
    1 + 2*x + 3*x^2/2 + O(x^3)
    """
    node = node_of(ogf(terms))
    return wrap(Known(termwise.borel(node.block)) if type(node) is Known else Borel(node))


def in_batches(first_terms: Callable[[int], Sequence[Scalar]]) -> Series:
    """The endless series whose first `count` coefficients are first_terms(count)."""
    return wrap(Batch(first_terms))


def recurrent(weights: Sequence[fmpz_poly], initial: Sequence[fmpq]) -> Series:
    """After the initial terms, weights[0](n) a(n) + weights[1](n) a(n-1) + ... = 0."""
    return wrap(Recurrent(weights, initial))


def hypergeometric_series(upper: Sequence[Scalar], lower: Sequence[Scalar]) -> Series:
    """pFq in x. Its terms may be read only as far as no lower parameter has made one infinite."""
    above, below = (
        prod((from_values([c - 1, 1]) for c in side), start=fmpq_poly([1]))
        for side in (upper, [*lower, fmpq(1)])
    )
    weights = [below, -above]
    return wrap(Recurrent(primitive(weights) if are_rational(weights) else weights, [fmpq(1)]))


def with_bounded_terms(rule: Callable[[int], int], bound: int) -> Series:
    """For a rule whose values are known never to exceed the bound in size."""
    return wrap(Rule(CoefficientFunction(rule), None, None, None, None, bound))


def pentagonal() -> Series:
    return wrap(build.make(Pentagonal))


def O(power: SeriesLike) -> Series:  # noqa: E743
    """Unknown terms from `power` on, which is a single power of x.

    >>> 1 / (1 - x + fps.O(x**3))
    1 + x + x^2 + O(x^3)
    """
    node = node_of(power, "the argument of O")
    terms = expand(node, INF) if type(node) is Known else None
    if not terms or terms.step or terms.order != INF:
        raise DomainError("O takes a single power of x, as in O(x**5)")
    return wrap(Known(unknown(terms.start)))


def parameter(name: str) -> Series:
    """The symbol called `name`. Coefficients may be any rational functions of such symbols.

    >>> y = parameter("y")
    >>> (1 / (1 - x - x * y)).rows(3)
    [[1], [1, 1], [1, 2, 1]]
    """
    if name == "x":
        raise DomainError("x is the series variable; give the parameter another name")
    return named(name)


def named(name: str) -> Series:
    """`parameter`, also for x, which text may use when its variable is another letter."""
    if not isinstance(name, str):
        raise TypeError(f"a parameter's name must be a str, not {type(name).__name__}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise DomainError(f"a parameter's name must be an ASCII word, which {name!r} is not")
    return wrap(build.constant(parameters.parameter(name)))
