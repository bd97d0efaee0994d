"""Exact constants, kept only to be shown: sums of products of powers of atoms.

No form is unique, and none is asked whether it is zero. Balls decide that, and a form is shown only
if its value lies in its ball.
"""

from collections.abc import Collection, Iterable
from math import gcd, lcm, prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from fps.basics.budget import spend
from fps.expressions import simplify
from fps.expressions.printer import text
from fps.expressions.tree import Expr, Rational


class SumAtom(NamedTuple):
    """A sum, as an atom."""

    terms: "frozenset[tuple[Monomial, fmpq]]"


class Exp(NamedTuple):
    """The exponential of a monomial."""

    of: "Monomial"
    kind: str = "exp"


class Log(NamedTuple):
    of: "Atom"
    kind: str = "log"


# An int is a prime, or a number with no small factor. Its exponent lies between 0 and 1.
Atom: TypeAlias = int | Expr | SumAtom | Exp | Log
Monomial: TypeAlias = frozenset[tuple[Atom, fmpq]]
Form: TypeAlias = dict[Monomial, fmpq]

I, PI = simplify.call("unit"), simplify.call("pi")
UNIT: Monomial = frozenset()
_ONE, _HALF = fmpq(1), fmpq(1, 2)
# Only prime factors of about so many bits are looked for, since full factoring may take long.
_FACTOR_BITS = 16
# Logarithms are merged only if their weights are below this, which keeps the argument short.
_MERGED_WEIGHT = 30


def number(value: fmpq | int) -> Form:
    return {UNIT: fmpq(value)} if value else {}


def atom(value: Atom) -> Form:
    return {frozenset([(value, _ONE)]): _ONE}


def rational(a: Form) -> fmpq | None:
    return a.get(UNIT, fmpq()) if a.keys() <= {UNIT} else None


def plus(a: Form, b: Form) -> Form:
    spend(2 + 2 * len(b))
    total = dict(a)
    for monomial, c in b.items():
        if c := total.pop(monomial, 0) + c:
            total[monomial] = c
    return total


def scaled(a: Form, factor: fmpq | int) -> Form:
    return {monomial: c * factor for monomial, c in a.items()} if factor else {}


def _normal(powers: Iterable[tuple[Atom, fmpq]], c: fmpq) -> Form:
    spend(25)
    exponents: dict[Atom, fmpq] = {}
    for base, e in powers:
        exponents[base] = exponents.get(base, 0) + e
    carried = []
    for base, e in exponents.items():
        if isinstance(base, int):
            c, exponents[base] = c * fmpq(base) ** int(e.floor()), e - e.floor()
        elif base == I:
            c, exponents[base] = c * (-1) ** (int((e / 2).floor()) % 2), e - 2 * (e / 2).floor()
        elif isinstance(base, SumAtom) and (e >= 1 or (e < 0 and _is_surd(dict(base.terms)))):
            exponents[base] = e - e.floor()
            factor = dict(base.terms) if e > 0 else inverse(dict(base.terms))
            carried += [factor] * abs(int(e.floor()))
    form = {frozenset(pair for pair in exponents.items() if pair[1]): c}
    for factor in carried:
        form = times(form, factor)
    return form


def times(a: Form, b: Form) -> Form:
    product: Form = {}
    for p, c in a.items():
        for q, d in b.items():
            product = plus(product, _normal([*p, *q], c * d) if p and q else {p or q: c * d})
    return product


def _is_surd(a: Form) -> bool:
    return all(base == I or (isinstance(base, int) and e == _HALF) for m in a for base, e in m)


def conjugate(a: Form, root: Atom = I) -> Form:
    return {m: -c if any(base == root for base, _ in m) else c for m, c in a.items()}


def _content(values: Collection[fmpq]) -> fmpq:
    """The greatest rational of which they are all whole multiples."""
    return fmpq(gcd(*(int(c.p) for c in values)), lcm(*(int(c.q) for c in values)))


def _factored(a: Form) -> tuple[list[tuple[Atom, fmpq]], fmpq]:
    """Powers of atoms and a sign, whose product it is."""
    shared, content = frozenset.intersection(*a), _content(a.values())
    rest = {monomial - shared: c / content for monomial, c in a.items()}
    powers = [*shared, *[(SumAtom(frozenset(rest.items())), _ONE)] * (len(a) > 1)]
    for side, sign in ((content.p, 1), (content.q, -1)):
        powers += [(int(p), fmpq(sign * int(e))) for p, e in fmpz(side).factor_smooth(_FACTOR_BITS)]
    return powers, _ONE if len(a) > 1 else rest[UNIT]


def inverse(a: Form) -> Form:
    if len(a) == 1:
        ((monomial, c),) = a.items()
        return _normal([(base, -e) for base, e in monomial], 1 / c)
    roots = {base for monomial in a for base, _ in monomial}
    if I in roots or _is_surd(a):
        other = conjugate(a, I if I in roots else roots.pop())
        return times(other, inverse(times(a, other)))
    powers, sign = _factored(a)
    return _normal([(base, -e) for base, e in powers], sign)


def _denested(a: Form) -> Form | None:
    """The square root of p + q sqrt(d), where that is a sum of two simpler ones."""
    if len(a) != 2 or UNIT not in a or not _is_surd(a):
        return None
    p, rest = a[UNIT], plus(a, number(-a[UNIT]))
    norm = p * p - (rational(times(rest, rest)) or p * p)
    if p <= 0 or norm <= 0 or not (norm.p * norm.q).is_square():
        return None
    root = fmpq((norm.p * norm.q).isqrt(), norm.q)
    first, second = (power(number((p + sign * root) / 2), _HALF) for sign in (1, -1))
    return plus(first, scaled(second, 1 if next(iter(rest.values())) > 0 else -1))


def power(a: Form, e: fmpq) -> Form:
    """a^e, for a positive a."""
    if e.q % 2 == 0 and (root := _denested(a)) is not None:
        return power(root, 2 * e)
    return _normal([(base, k * e) for base, k in _factored(a)[0]], _ONE)


def logarithm(a: Form) -> Form:
    """log(a), for a positive a."""
    total: Form = {}
    for base, e in _factored(a)[0]:
        total = plus(total, {base.of: e} if isinstance(base, Exp) else scaled(atom(Log(base)), e))
    return total


def exponential(a: Form) -> Form:
    """exp(a), for a real a."""
    powers: list[tuple[Atom, fmpq]] = []
    for monomial, c in a.items():
        base, e = next(iter(monomial), (None, None))
        inverted = base.of if len(monomial) == 1 and isinstance(base, Log) and e == 1 else None
        powers.append((Exp(monomial) if inverted is None else inverted, c))
    return _normal(powers, _ONE)


def _shown(base: Atom) -> Expr:
    match base:
        case int():
            return simplify.to_expr(base)
        case SumAtom(terms):
            return expression(dict(terms))
        case Log(of):
            return simplify.call("log", _shown(of))
        case Exp(of):
            return simplify.call("exp", expression({of: _ONE}))
    return base


def _product(monomial: Monomial) -> Expr:
    radicands: dict[fmpq, int] = {}
    exponent: Form = {}
    others = []
    for base, e in monomial:
        if isinstance(base, int):
            radicands[e] = radicands.get(e, 1) * base
        elif isinstance(base, Exp):
            exponent[base.of] = e
        else:
            others.append(simplify.power(_shown(base), e))
    roots = [simplify.power(n, e) for e, n in sorted(radicands.items())]
    last = [simplify.call("exp", expression(exponent))] * bool(exponent)
    return simplify.multiply(*roots, *sorted(others, key=text), *last)


def expression(a: Form) -> Expr:
    """The form as an `Expr` over one denominator, with the shared factors taken out."""
    logs = {
        m: base.of
        for m in a
        for base, e in m
        if len(m) == 1 and e == 1 and isinstance(base, Log) and isinstance(base.of, int)
    }
    if len(logs) > 1 and max(abs(a[m].p) * a[m].q for m in logs) < _MERGED_WEIGHT:
        scale = _content([a[m] for m in logs])
        value = prod(fmpq(p) ** int((a[m] / scale).p) for m, p in logs.items())
        log = atom(simplify.call("log", max(value, 1 / fmpq(value))))
        merged = scaled(log, scale if value > 1 else -scale)
        a = plus({m: c for m, c in a.items() if m not in logs}, merged)
    if len(a) < 2:
        return simplify.add(*(simplify.multiply(c, _product(m)) for m, c in a.items()))
    shared, common = frozenset.intersection(*a), _content(a.values()).q
    terms = [
        simplify.multiply(c * common, _product(monomial - shared)) for monomial, c in a.items()
    ]
    terms.sort(key=lambda term: (text(term)[0] == "-", not isinstance(term, Rational), text(term)))
    return simplify.multiply(fmpq(1, common), simplify.add(*terms), _product(shared))
