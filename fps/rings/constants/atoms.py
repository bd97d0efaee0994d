"""The generators beside the parameters. Each is known by its name, which holds its text."""

from collections.abc import Iterator
from dataclasses import dataclass

from fps.errors import LimitError
from fps.rings.parameters.poly import CONSTANT, ParamPoly

# A name has two digits for the depth of nesting. Its length is a guard against texts that double.
_DEEPEST, _LONGEST = 99, 10**5


@dataclass(frozen=True)
class Atom:
    """kind(argument)^(1/order), where the kind "root" is the identity and "pi" is a constant.

    With a `base`, its power `degree` is that. The order is a power of the degree, which is prime.
    """

    kind: str
    argument: ParamPoly
    order: int = 1
    degree: int = 0
    base: ParamPoly | None = None


# Atoms are kept as long as FLINT keeps the contexts that name them, which is for good.
ATOMS: dict[str, Atom] = {}


def held(value: ParamPoly) -> Iterator[tuple[str, Atom]]:
    """The atoms that occur in a value, each before those that it is made from."""
    return ((name, ATOMS[name]) for name in sorted(value.parameters()) if name in ATOMS)


def free_parameters(value: ParamPoly) -> frozenset[str]:
    inside = (free_parameters(atom.argument) for _, atom in held(value))
    return frozenset(name for name in value.parameters() if name not in ATOMS).union(*inside)


def generator(atom: Atom) -> ParamPoly:
    """Names sort the outer atoms first, so that a relation's leading term is the atom's power."""
    parts = [atom.argument] if atom.base is None else [atom.argument, atom.base]
    rank = min((int(name[1:3]) for part in parts for name, _ in held(part)), default=_DEEPEST + 1)
    name = f"{CONSTANT}{rank - 1:02}{atom.kind}({atom.argument}){atom.order}"
    if not rank or len(name) > _LONGEST:
        raise LimitError("this constant is too long, or nested too deeply")
    ATOMS.setdefault(name, atom)
    return ParamPoly.parameter(name)


def sole_atom(value: ParamPoly) -> Atom | None:
    """The atom that the value equals, if there is one."""
    atoms = list(held(value))
    return atoms[0][1] if len(atoms) == 1 and value == ParamPoly.parameter(atoms[0][0]) else None
