"""Constants as people write them."""

from collections import defaultdict
from collections.abc import Sequence
from math import prod

from flint import fmpq, fmpq_mpoly, fmpz

from fps.expressions.printer import text
from fps.expressions.simplify import call, quotient
from fps.expressions.structure import times
from fps.expressions.tree import Add, Expr, Pow, Symbol, number
from fps.rings.constants.atoms import ATOMS
from fps.rings.parameters.poly import ParamPoly


def _monomial(names: Sequence[str], exponents: Sequence[int]) -> list[Expr]:
    """The roots of one thing are merged, and so are like roots of primes, and exponentials."""
    bases: dict[str, Expr] = {}
    powers: dict[str, fmpq] = defaultdict(fmpq)
    primes: dict[int, fmpq] = defaultdict(fmpq)
    arguments: dict[str, list[ParamPoly]] = defaultdict(list)
    unit = []

    def take(base: Expr, e: fmpq | int) -> None:
        bases[key := text(base)] = base
        powers[key] += e

    for name, e in zip(names, exponents):
        if not e:
            continue
        if (atom := ATOMS.get(name)) is None:
            take(Symbol(name), e)
        elif atom.kind == "exp":
            arguments[str(atom.argument.bottom)].append(atom.argument * fmpq(e, atom.order))
        elif atom.kind != "root":
            take(call(atom.kind.lower(), *[atom.argument.expression()] * (atom.kind != "pi")), e)
        elif atom.argument == -1:
            unit = [call("unit")]
        elif isinstance(prime := atom.argument.simplest(), fmpq):
            primes[int(prime.p)] += fmpq(e, atom.order)
        else:
            take(atom.argument.expression(), fmpq(e, atom.order))
    pairs: list[tuple[Expr, fmpq]] = [
        (number(prod(p for p in primes if primes[p] == e)), e) for e in sorted(set(primes.values()))
    ]
    pairs += [(bases[key], e) for key, e in sorted(powers.items())]
    exponentials = [sum(alike[1:], alike[0]).expression() for alike in arguments.values()]
    factors = [base if e == 1 else Pow(base, number(e)) for base, e in pairs]
    return [*factors, *unit, *(call("exp", u) for u in exponentials)]


def _sum(p: fmpq_mpoly, less: Sequence[int]) -> Expr:
    names, terms = p.context().names(), list[Expr]()
    for exponents, c in list(p.terms())[::-1]:
        factors = _monomial(names, [int(e) - d for e, d in zip(exponents, less)])
        terms.append(times(number(c), *factors))
    return terms[0] if len(terms) == 1 else Add(tuple(terms))


def of_constant(value: ParamPoly) -> Expr:
    """Exponentials that are factors of the denominator go above the line."""
    top, bottom = value.whole_parts()
    common: Sequence[int | fmpz] = bottom.term_content().monoms()[0]
    less = [
        int(e) if name in ATOMS and ATOMS[name].kind == "exp" else 0
        for name, e in zip(top.context().names(), common)
    ]
    sign = -1 if bottom.coeffs()[-1] < 0 else 1
    return quotient(_sum(sign * top, less), _sum(sign * bottom, less))
