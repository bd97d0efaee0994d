"""A series with a parameter, as the rows of a triangle."""

from fractions import Fraction

from fps.basics.numbers import Number, brief
from fps.engine.node import Node
from fps.errors import DomainError
from fps.rings import ring_of
from fps.rings.ring import Scalar
from fps.series import extraction
from fps.settings import check_count


def rows(node: Node, count: int, egf: bool, name: str | None) -> list[list[Number | Scalar]]:
    """By the powers of the named parameter, or of the only one."""
    check_count(count * (count + 1) // 2 if node.symbolic else count, "this triangle")
    found = extraction.values(node, 0, count, egf)
    scalars = [c for c in found if not isinstance(c, int | Fraction)]
    names = {name for c in scalars for name in ring_of(c).parameters(c)}
    if name is None and len(names) > 1:
        raise DomainError(f"say which parameter the rows run over: {', '.join(sorted(names))}")
    name, result = name or min(names, default=""), list[list[Number | Scalar]]()
    for n, c in enumerate(found):
        if isinstance(c, int | Fraction):
            result.append([c])
        elif (entries := ring_of(c).by_powers(c, name)) is None:
            raise DomainError(f"row {n} is {brief(c)}, which is not a polynomial in {name}")
        else:
            result.append(entries)
    return result
