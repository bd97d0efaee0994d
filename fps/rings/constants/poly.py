"""Polynomials in x whose coefficients hold atoms, in normal form."""

from flint import fmpq_mpoly

from fps.basics.budget import spend
from fps.basics.generic import binary_power
from fps.basics.numbers import brief
from fps.errors import UndecidableError
from fps.expressions.tree import Expr
from fps.rings.constants import formulas, numerics
from fps.rings.constants.atoms import ATOMS, Atom
from fps.rings.parameters.poly import ParamPoly, bits_of, context, product
from fps.rings.parameters.ring import own
from fps.settings import check_count, check_number, check_size

# The size of a power beyond the first exponent is forecast from that of the second.
_HIGH_POWER, _SAMPLED_POWER = 10**5, 64


def _relation(p: fmpq_mpoly, bounded: bool) -> tuple[str, Atom] | None:
    """The outermost atom with a relation that occurs in p, or that occurs to too high a power."""
    for name, degree in zip(p.context().names(), p.degrees()):
        if (atom := ATOMS.get(name)) and atom.degree and degree >= (atom.degree if bounded else 1):
            return name, atom
    return None


def _closed(p: fmpq_mpoly) -> fmpq_mpoly:
    """In a context that also has what the relations bring in."""
    names, pending = set[str](), list(p.context().names()[1:])
    while pending:
        names.add(name := pending.pop())
        if name in ATOMS and (base := ATOMS[name].base) is not None:
            pending += base.parameters() - names
    return p if len(names) < p.context().nvars() else p.project_to_context(context(names))


def _reduced(p: fmpq_mpoly) -> fmpq_mpoly:
    while relation := _relation(p, bounded=True):
        (name, atom), ctx = relation, p.context()
        assert atom.base is not None
        index = ctx.variable_to_index(name)
        check_size(times := int(p.degrees()[index]) // atom.degree, times, "this constant")
        p %= ctx.gen(index) ** atom.degree - atom.base.top.project_to_context(ctx)
    return p


def _cofactor(p: fmpq_mpoly, name: str, degree: int) -> fmpq_mpoly:
    """What takes the atom out of p: its other conjugates, by Faddeev and LeVerrier's method."""
    index = p.context().variable_to_index(name)
    if len(powers := {monomial[index] for monomial in p.monoms()}) == 1:
        return p.context().gen(index) ** (degree - powers.pop())
    check_count(1000 * degree**2, "dividing by a sum of such high roots")
    cofactor = p.context().constant(1)
    for k in range(1, degree):
        cofactor = _reduced(product(cofactor, p))
        cofactor -= cofactor.subs({name: 0}) * degree / k
    return cofactor


class ConstPoly(ParamPoly):
    """No power of an atom reaches the degree of its relation, and none with a relation divides."""

    __slots__ = ()

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        spend(30 + top.context().nvars() * (1 + len(top) // 8))
        top = _reduced(_closed(top))
        if bottom is not None:
            given = bottom = _reduced(_closed(bottom))
            while relation := _relation(bottom, bounded=False):
                factor = _cofactor(bottom, relation[0], relation[1].degree)
                top, bottom = _reduced(product(top, factor)), _reduced(product(bottom, factor))
                if not bottom:
                    shown = brief(ParamPoly(given))
                    raise UndecidableError(f"the roots in {shown} are related; simplify it by hand")
            if bottom is not given:
                ParamPoly(bottom).certify()
        super().__init__(top, bottom)

    def certify(self) -> None:
        # Each atom was certified when it was made.
        if len(self.top) > 1:
            numerics.certified(ParamPoly(self.top))

    def integer_roots(self) -> list[int]:
        """An integer near a root is certified to be none, unless its form shows that it is one."""
        candidates = {
            n for factor, _ in self.factors() for n in numerics.integers_near_roots(factor)
        }
        values = {n: own(self(n)) for n in sorted(candidates)}
        for value in filter(None, values.values()):
            value.certify()
        return [n for n, value in values.items() if not value]

    def __pow__(self, exponent: int) -> ParamPoly:
        if exponent < 2 or not _relation(self.top, bounded=False):
            return super().__pow__(exponent)
        if exponent > _HIGH_POWER:
            bits = bits_of((self**_SAMPLED_POWER).top) - 2
            check_number(bits * exponent // (2 * _SAMPLED_POWER))
        return binary_power(self, exponent)

    def expression(self) -> Expr:
        return formulas.of_constant(self)


ParamPoly.with_constants = ConstPoly
