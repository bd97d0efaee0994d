"""Showing that the terms in some residue classes are all 0."""

from collections.abc import Sequence
from math import lcm

from flint import fmpq

from fps.asymptotics.terms import Terms
from fps.basics.budget import MILLION, budget, require
from fps.basics.exponents import INF
from fps.engine import build, insight
from fps.engine.evaluate import run
from fps.engine.node import Node
from fps.engine.nodes.leaves import VARIABLE
from fps.engine.nodes.termwise import Section
from fps.engine.support import support
from fps.engine.valuation import first_terms


def is_zero_at(node: Node, residue: int, modulus: int) -> bool:
    """False proves nothing."""
    if node.order != INF:
        return False
    if (exponents := support(node)) and not exponents.meets(residue, modulus):
        return True
    parts = [build.make(Section, node, modulus, residue)]
    if modulus % 2 == 0:
        mirrored = build.compose(node, build.scale(VARIABLE, fmpq(-1)))
        parts.insert(0, build.add(node, mirrored, -1 if residue % 2 else 1))
    with budget(MILLION, essential=False):
        return any(
            not run(first_terms(part, 16)) and insight.ask().vanishes(part) for part in parts
        )


def mask(
    node: Node, terms: Terms, classes: Sequence[tuple[int, int]]
) -> tuple[tuple[bool, ...], bool]:
    """False at each of these residues and moduli, and whether the terms there are proved to be 0.

    It does not apply unless they are 0 as far as they are read, apart from some first ones.
    """
    period = lcm(*(modulus for _, modulus in classes))
    values = terms.reach(max(96, 4 * period))
    found = tuple(all(n % modulus != r for r, modulus in classes) for n in range(period))
    late = range(len(values) // 2, len(values))
    require(all(found[n % period] or values[n].is_zero() for n in late))
    return found, all(is_zero_at(node, *each) for each in classes)
