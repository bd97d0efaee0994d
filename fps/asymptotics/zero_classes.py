"""Showing that the terms in some residue classes are all 0."""

from collections.abc import Sequence
from math import lcm

from fps.asymptotics.term_balls import TermBalls
from fps.basics.budget import require
from fps.engine.node import Node
from fps.engine.support import is_zero_at

# At least so many terms are read, so that the later half of them is past any irregular start.
_LEAST_TERMS = 96


def mask(
    node: Node, terms: TermBalls, classes: Sequence[tuple[int, int]]
) -> tuple[tuple[bool, ...], bool]:
    """False at each of these residues and moduli, and whether the terms there are proved to be 0.

    It does not apply unless they are 0 as far as they are read, apart from some first ones.
    """
    period = lcm(*(modulus for _, modulus in classes))
    values = terms.reach(max(_LEAST_TERMS, 4 * period))
    kept = tuple(all(n % modulus != r for r, modulus in classes) for n in range(period))
    late = range(len(values) // 2, len(values))
    require(all(kept[n % period] or values[n].is_zero() for n in late))
    return kept, all(is_zero_at(node, *each) for each in classes)
