"""The ring of constants: parameters inside atoms, certified leading terms, and stored forms."""

from collections.abc import Mapping, Sequence
from math import prod

from fps.basics.exponents import Exponent
from fps.basics.numbers import Number, brief
from fps.errors import BranchCrossed, DomainError, Obstacle
from fps.rings.constants import normal_form, numerics, surds
from fps.rings.constants.atoms import ATOMS, free_parameters, held
from fps.rings.constants.poly import ConstPoly
from fps.rings.parameters.poly import ParamPoly, context
from fps.rings.parameters.ring import ParameterField, listed, own
from fps.rings.parameters.solving import open_names
from fps.rings.ring import Operand, Poly, Scalar, StoredForm

# Exponents, x first, and an integer.
_Terms = Sequence[tuple[Sequence[int], int]]


def _evaluated(terms: _Terms, values: Sequence[Operand]) -> Operand:
    return sum(prod((v**e for v, e in zip(values, powers) if e), start=c) for powers, c in terms)


def _inside(value: ParamPoly, name: str) -> bool:
    return any(name in free_parameters(atom.argument) for _, atom in held(value))


class Constants(ParameterField):
    rank = 2

    def deflate(self, p: Poly) -> tuple[int, int, Poly]:
        offset, stride, q = super().deflate(p)
        own(q[0]).certify()
        return offset, stride, q

    def scalar_power(self, value: Scalar, exponent: Exponent) -> Scalar:
        if exponent.denominator > 1 and open_names(value):
            message = f"{brief(value)} is not a perfect power"
            raise Obstacle(message, value, exponent.denominator)
        return normal_form.power(value, exponent).simplest()

    def function(self, name: str, p: Poly, length: int) -> Poly | None:
        return surds.function(name, own(p), length)

    def parameters(self, value: Poly | Scalar) -> frozenset[str]:
        return free_parameters(own(value))

    def substitute(self, p: Poly, values: Mapping[str, Scalar]) -> ParamPoly:
        p, images = own(p), dict(values)
        for name, atom in held(p):
            if free_parameters(atom.argument) & values.keys():
                moved = self.substitute(atom.argument, values)
                if atom.kind in ("root", "log") and moved:
                    if numerics.sign(atom.argument) > 0 and numerics.sign(moved) <= 0:
                        raise BranchCrossed(
                            f"a root or logarithm took {brief(atom.argument)} to be positive, but "
                            f"it becomes {brief(moved)}; put the value in before taking that"
                        )
                images[name] = normal_form.remade(atom.kind, moved, atom.order)
        return p.substitute(images)

    def differentiate(self, p: Poly, name: str) -> ParamPoly:
        total = (p := own(p)).derivative(name)
        for letter, atom in held(p):
            if name in free_parameters(atom.argument):
                slope = normal_form.SLOPES[atom.kind](atom.argument, ParamPoly.parameter(letter))
                inner = self.differentiate(atom.argument, name) / atom.order
                total += p.derivative(letter) * slope * inner
        return total

    def average(self, p: Poly, name: str) -> Poly:
        if _inside(own(p), name):
            raise DomainError(
                "fps cannot integrate this between such limits: each of its coefficients would "
                "have to be a polynomial in the letter of integration"
            )
        return super().average(p, name)

    def by_powers(self, value: Scalar, name: str) -> list[Number | Scalar] | None:
        return None if _inside(own(value), name) else super().by_powers(value, name)

    def is_negative(self, value: Scalar) -> bool:
        return numerics.sign(own(value)) < 0

    def store(self, value: Poly | Scalar) -> StoredForm:
        value = own(value)
        letters = [
            (atom.kind, self.store(atom.argument)[1:], atom.order)
            if (atom := ATOMS.get(name))
            else name
            for name in value.top.context().names()[1:]
        ]
        return "constant", letters, *listed(value)


def loaded(letters: Sequence[Operand], *parts: _Terms) -> ParamPoly:
    values = [
        ParamPoly.parameter(letter)
        if isinstance(letter, str)
        else normal_form.remade(letter[0], loaded(*letter[1]), letter[2])
        for letter in letters
    ]
    values.insert(0, ParamPoly(context([]).gen(0)))
    return own(_evaluated(parts[0], values)) / own(_evaluated(parts[1], values))


ConstPoly.ring = Constants()
