"""Whether values for parameters leave each root on its branch.

The root of (1 - a)^2 is taken to be 1 - a, since a counts as small. That leaves no trace in the
coefficients, so a value such as a = 2 has to be tried on the formula.
"""

from collections.abc import Mapping
from contextlib import suppress

from fps import rings
from fps.basics.numbers import brief
from fps.engine import build
from fps.engine.evaluate import run
from fps.engine.node import Node, walk
from fps.engine.nodes.arithmetic import Power
from fps.engine.nodes.termwise import Substitute
from fps.engine.valuation import GLANCE, first_terms
from fps.errors import DomainError, FPSError
from fps.kernels import termwise
from fps.kernels.block import block
from fps.rings import ring_of
from fps.rings.ring import Scalar


def _leads(root: Power, values: Mapping[str, Scalar]) -> tuple[Scalar, Scalar] | None:
    """The root's first coefficient, with the values put in after it is taken and before."""

    def evaluated(c: Scalar) -> Scalar:
        return termwise.substitute(block(rings.build([c])), values).coefficient(0)

    with suppress(FPSError):
        if (base := run(first_terms(root.base, GLANCE))) and (radicand := evaluated(base.lead)):
            if ring_of(base.lead).parameters(base.lead) & values.keys():
                early = build.power(build.constant(radicand), root.exponent)
                return evaluated(run(first_terms(root, GLANCE)).lead), run(
                    first_terms(early, 1)
                ).lead
    return None


def check_roots(node: Node, values: Mapping[str, Scalar]) -> None:
    for part in walk(node, lambda part: part.symbolic and type(part) is not Substitute):
        if type(part) is Power and part.exponent.denominator % 2 == 0 and part.symbolic:
            if not part.unknowns and (leads := _leads(part, values)) and not leads[0] + leads[1]:
                raise DomainError(
                    f"a root was taken for small positive parameters, so that it would start with "
                    f"{brief(leads[0])} here, and not {brief(leads[1])}; put the value in before "
                    "taking the root"
                )
