"""A product as it is usually written, where all its radicands are positive."""

from collections.abc import Iterator

from flint import fmpq

from fps.expressions.printer import text
from fps.expressions.simplify import add, as_power, call, factors_of, multiply, power, terms_of
from fps.expressions.tree import ONE, Call, Expr, Pow, Rational, number

_HALF = fmpq(1, 2)


def absorbed(u: Expr) -> Expr:
    """2^n/2 as 2^(n - 1), and 3*3^(n + 1/2) as 3^(n + 3/2)."""
    first, *factors = factors_of(u)
    for f in factors:
        match first, f:
            case Rational(c), Pow(Rational(fmpq(q=1) as b), e) if b > 1:
                step = (c.p % b.p == 0) - (c.q % b.p == 0)
                # 6*2^n stays, since 3*2^(n + 1) is no simpler.
                is_last = abs((c / b**step).p if step > 0 else (c / b**step).q) == 1
                is_shifted = any(isinstance(term, Rational) for term in terms_of(e))
                if step and (is_shifted or (is_last and e.free)):
                    others = (power(b, add(e, step)) if g is f else g for g in factors)
                    return absorbed(multiply(c / b**step, *others))
    return u


def _with_one_root(u: Expr) -> Iterator[Expr]:
    """sqrt(Pi)*sqrt(n) as sqrt(Pi*n), and sqrt(5)/5 as 1/sqrt(5)."""
    rest, whole = list[Expr](), ONE
    sides: dict[Expr, list[Expr]] = {number(_HALF): [], number(-_HALF): []}
    for factor in factors_of(u):
        base, e = as_power(factor)
        if e == number(_HALF) and isinstance(base, Rational):
            whole = base
        elif e in sides and not (isinstance(base, Call) and base.name == "factorial"):
            sides[e].append(base)
        else:
            rest.append(factor)
    above, below = sides.values()
    if whole != ONE and above and not below and isinstance(c := rest[0] if rest else ONE, Rational):
        # sqrt(6)*sqrt(n)/3 as sqrt(2*n/3).
        inside = multiply(fmpq(1, c.value.q**2), whole, *above)
        yield multiply(c.value.p, *rest[1:], power(inside, _HALF))
    if above and below:
        yield multiply(*rest, power(multiply(whole, *above, power(multiply(*below), -1)), _HALF))
    for top, bottom, scale in (([whole, *above], below, ONE), (above, [whole, *below], whole)):
        roots = power(multiply(*top), _HALF), power(multiply(*bottom), -_HALF)
        constant = [root for root in roots[:1] if not root.free]
        if bottom and not roots[1].free:
            yield multiply(scale, *constant, roots[1], *rest, *roots[len(constant) : 1])
        else:
            yield multiply(scale, *constant, *rest, *roots[len(constant) :])


def tidied(u: Expr) -> Expr:
    exponents = [f.arguments[0] for f in factors_of(u) if isinstance(f, Call) and f.name == "exp"]
    if len(exponents) > 1:
        exponents.sort(key=lambda e: not e.free)
        others = (f for f in factors_of(u) if not (isinstance(f, Call) and f.name == "exp"))
        u = multiply(*others, call("exp", add(*exponents)))
    return min(map(absorbed, _with_one_root(u)), key=lambda form: len(text(form)))
