"""The limit law of a parameter: its moments, and its kind where a theorem gives that."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import acb, acb_series, arb, fmpq

from fps.asymptotics.ball_numbers import BITS
from fps.asymptotics.components import AsymptoticTerm
from fps.asymptotics.display import Display
from fps.asymptotics.moments import Moments, moments
from fps.asymptotics.perturbation import FIXED, Perturbation
from fps.asymptotics.precision import extra_bits
from fps.asymptotics.result import Asymptotics
from fps.asymptotics.saddle_point import SaddleAnalysis
from fps.asymptotics.term_balls import TermBalls
from fps.basics.budget import MILLION, NotApplicable, attempt, require
from fps.basics.flint_state import at_precision, call
from fps.engine.node import Node
from fps.engine.relations.attempts import optional
from fps.engine.relations.rewrite import without_substitutions
from fps.engine.support import support
from fps.expressions.domains import BallDomain
from fps.expressions.tree import Symbol
from fps.operators.formulas import scalar
from fps.operators.polynomials import simplest
from fps.rings import ring_of
from fps.rings.parameters.ring import own

# The work for each of: putting u = 1, the moments, and the kind of law.
_WORK = 30 * MILLION


class LimitFindings(NamedTuple):
    """`reason` says why it is of this kind. `pgf` is for a discrete law, as a formula in the
    parameter with its constants."""

    mean: Asymptotics | None = None
    variance: Asymptotics | None = None
    kind: str = "unknown"
    reason: str = ""
    pgf: Asymptotics | None = None


def _law(term: AsymptoticTerm | None) -> Asymptotics | None:
    display = Display()
    return Asymptotics(display.formula([term]), display.constants) if term else None


def _with_its_kind(limit: LimitFindings, found: Moments, node: Node, name: str) -> LimitFindings:
    scale, peaks = found.total.scale, found.total.components
    require(not scale.factorial and not scale.stretched)
    # Several dominant singularities must be images of the real one, by a symmetry of the series.
    count = sum(len(each.pattern) or 1 for each in peaks)
    require(count == 1 or ((steps := support(node)) and count == steps.step))
    analysis = Perturbation(name, scale.modulus**-1)
    term, coefficient = analysis.dominant(node)
    is_fixed = analysis.curves == {FIXED}
    if is_fixed and not term.varying:
        c = coefficient()
        pgf = simplest(c / ring_of(c).substitute(own(c), {name: fmpq(1)}))
        named = {s: c for s, c in analysis.display.constants.items() if s in scalar(pgf).free}
        formula = Asymptotics(scalar(pgf), named)
        reason = f"the dominant singularity and its exponent do not depend on {name}"
        return limit._replace(kind="discrete", reason=reason, pgf=formula)
    if (variance := found.variance) is None:
        raise NotApplicable
    growth: tuple[object, int] = variance.scale.power.rational(), variance.scale.logs
    require(
        growth == ((0, 1) if is_fixed else (1, 0))
        and variance.components[0].lead.ball.real * (-1) ** growth[1] > 0
    )
    reason = "the exponent of the dominant singularity varies" if is_fixed else ""
    reason = f"{reason or 'the dominant singularity moves'} with {name}, and the variance grows"
    return limit._replace(kind="normal", reason=reason)


def _search(sums: Sequence[Node], node: Node | None, name: str) -> LimitFindings:
    sums = [attempt(_WORK, partial(without_substitutions, each)) or each for each in sums]
    if (found := attempt(_WORK, lambda: optional(lambda: moments(sums)))) is None:
        saddle = lambda: SaddleAnalysis(sums[0], TermBalls(sums[0]), 2).moments(*sums[1:])  # noqa: E731
        mean, variance = attempt(_WORK, lambda: optional(saddle)) or (None, None)
        return LimitFindings(mean, variance)
    limit = LimitFindings(
        optional(lambda: _law(found.mean)), optional(lambda: _law(found.variance))
    )
    if node is None:
        return limit
    kind = partial(_with_its_kind, limit, found, node, name)
    return attempt(_WORK, lambda: optional(kind)) or limit


def limit(sums: Sequence[Node], node: Node | None, name: str) -> LimitFindings:
    """`sums` are the series for the sums over k of T(n,k) times 1, k and k^2. `node` is the
    generating function, if that is a formula, and `name` is its parameter."""
    bits = BITS + extra_bits(node or sums[0])
    return call(lambda: at_precision(partial(_search, sums, node, name), bits), 64, 0)


def probabilities(pgf: Asymptotics, name: str, count: int) -> list[float]:
    """The first coefficients of a probability generating function."""

    def expanded() -> list[float]:
        values = {s: acb(arb(m) * arb(2) ** e) for s, (m, e) in pgf._values.items()}
        u = acb_series([0, 1], count)
        series = BallDomain().value(pgf._formula, {**values, Symbol(name): u}) + 0 * u
        return [float(series[k].real) for k in range(count)]

    return call(expanded, count, 0)
