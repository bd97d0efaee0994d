"""How many bits, and how many terms, it takes to see all the numbers in a formula."""

from math import ceil

from fps.engine.node import Node, walk
from fps.engine.nodes.leaves import Known, Recurrent, Rule
from fps.expressions.tree import Rational
from fps.rings import ring_of

# `BITS` has so many bits to spare. With more extra bits than the second, the analysis would crawl.
_ROOM, MOST_EXTRA_BITS = 128, 4096


def highest_power(node: Node) -> int:
    """The highest power of x or 1/x that is written in the formula."""
    blocks = (part.block for part in walk(node) if type(part) is Known and part.block)
    return max((ceil(max(terms.last, -terms.start)) for terms in blocks), default=0)


def wanted_bits(node: Node) -> int:
    """The extra bits that it takes to see a coefficient such as 1/10^130, or x^250 at |x| < 1."""
    polynomials = (part.block.poly for part in walk(node) if type(part) is Known)
    height = max((ring_of(p).height(p) for p in polynomials), default=0)
    rules = (part.written for part in walk(node) if isinstance(part, Rule | Recurrent))
    numbers = (u for each in rules if each for u in each.rule.term.walk() if type(u) is Rational)
    height = max([height, *(u.value.height_bits() for u in numbers)])
    wanted = 2 * height + 4 * highest_power(node)
    return wanted if wanted > _ROOM else 0


def extra_bits(node: Node) -> int:
    return min(wanted_bits(node), MOST_EXTRA_BITS)
