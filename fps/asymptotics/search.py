"""Trying each method in turn, and holding its answer to the exact terms.

A law is derived only if the method has ruled out everything larger. One that lacks such an argument
is kept as an estimate, in case no later method does better.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from fps.asymptotics import (
    classes,
    connection,
    divide_and_conquer,
    extrapolation,
    meinardus,
    poles,
    q_sums,
    refutation,
    saddle_point,
    singularities,
    zero_classes,
)
from fps.asymptotics.ball_numbers import BITS
from fps.asymptotics.classes import ClassLaw, Piece, class_laws
from fps.asymptotics.components import (
    Scale,
    first_scale,
    largest_scale,
    remainder,
)
from fps.asymptotics.continuation import LEAD_SEARCH
from fps.asymptotics.convergence import Convergence
from fps.asymptotics.display import Display
from fps.asymptotics.from_formulas import FormulaExpansion, exact_terms
from fps.asymptotics.precision import extra_bits, highest_power
from fps.asymptotics.result import Asymptotics
from fps.asymptotics.term_balls import TermBalls, ball_of, relative_error, settles
from fps.basics.budget import MILLION, NotApplicable, attempt, budget, failure, require
from fps.basics.exponents import INF, whole
from fps.basics.flint_state import at_precision, call
from fps.closed_forms.from_operators import as_quotient
from fps.engine import build
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes.arithmetic import Sum
from fps.engine.nodes.termwise import Laplace
from fps.engine.reading import coefficient, holds_symbols
from fps.engine.relations import d_finite, euler_exponents, p_recursive
from fps.engine.relations.attempts import optional
from fps.engine.relations.from_recurrences import rational_values
from fps.engine.relations.rewrite import rewritten
from fps.engine.valuation import first_terms
from fps.errors import DomainError, LimitError
from fps.kernels.rational_functions import RationalFunction
from fps.rings import ring_of
from fps.settings import limits

# A law is compared with so many terms, until they bear it out. An estimate uses the first five.
_SIZES = (48, 96, 200, 400, 850, 2000, 5000)

# A law is checked by at least this many further terms of its expansion.
_FINER = 2

# A sum of more parts than this is not taken apart.
_MOST_PARTS = 12

# An index at which the laws of a sum's parts are compared.
_FAR_INDEX = 10**60

# Two forms of one law are compared at these indices, to this tolerance or an estimate's looser one.
_COMPARED, _ALIKE, _ROUGHLY_ALIKE = range(40, 52), 1e-4, 0.02

# The sum over all poles is exact, and may differ from a term only by this much rounding.
_ROUNDING = 1e-20

# More terms cannot improve an estimate once the last one was this good and the base is this narrow.
_SETTLED_ERROR, _SETTLED_BASE = 1e-3, 1e-14

# The relative error allowed to an estimate, and a larger one if it has no more than a few terms.
_ESTIMATE_ERROR, _EARLY_ERROR, _FEW_TERMS = 0.04, 0.5, 90

# So many further terms stand for all that an expansion has.
_ALL_TERMS = 100

Stages = Callable[[], Iterable[Sequence[arb]]]


class Answer(NamedTuple):
    """A law, its expansion unless it is a saddle point's, and what it rests on if an estimate."""

    law: Asymptotics
    pieces: Sequence[Piece] | None
    basis: str


def _alike(law: Callable[[int], arb], laws: Sequence[ClassLaw], tolerance: float) -> bool:
    """Whether a law is the sum of these terms."""
    for n in _COMPARED:
        parts = classes.component_values(laws, n)
        error = abs(law(n) - sum(parts, acb()).real).mid()
        if parts and not error <= tolerance * sum(map(abs, parts), arb()).mid():
            return False
    return True


def _summands(node: Node, weight: fmpq) -> Iterator[tuple[Node, fmpq]]:
    if isinstance(node := rewritten(node), Sum) and node.degree is None:
        for term, own in zip(node.terms, node.weights):
            yield from _summands(term, weight * own)
    else:
        yield node, weight


class LawSearch:
    """The components are those of the coefficients. `egf` only puts n! in front of the law.

    No estimate may contradict `doubted`, a derived law that the terms in reach do not bear out, nor
    `hidden`, a radius within which there is a singularity that could not be located.
    """

    def __init__(self, node: Node, egf: bool, count: int) -> None:
        self.node, self.egf, self.count, self.terms = node, egf, count, TermBalls(node)
        self.doubted: Scale | None = None
        self.hidden: arb | None = None
        self.refuted = False
        self._parts: dict[Node, LawSearch] = {}

    def _borne_out(
        self, law: Callable[[int], arb], finer: Callable[[int], arb] | None, stages: Stages | None
    ) -> bool:
        values = stages() if stages else self.terms.growing(_SIZES)
        least = min(_SIZES[1], self.terms.most)
        return any(len(each) >= least and settles(law, finer, each) for each in values)

    def _answer(self, pieces: Sequence[Piece], basis: str = "") -> Answer:
        listed = [
            Piece([each._replace(factorial=each.factorial + self.egf) for each in components], mask)
            for components, mask in pieces
        ]
        laws, display = class_laws(listed, self.count), Display()
        require(all(each.known for each in laws))
        terms = classes.one_law(listed, laws, self.count)
        formula = display.by_classes(laws) if terms is None else display.formula(terms)
        law = Asymptotics(formula, display.constants, basis, remark=display.remark)
        # The formula that is shown must be the sum that was checked.
        shown = laws if terms is None else [ClassLaw(0, 1, terms, True)]
        require(_alike(law, shown, _ROUGHLY_ALIKE if basis else _ALIKE))
        return Answer(law, pieces, basis)

    def _with_zeros(self, pieces: Sequence[Piece]) -> tuple[Sequence[Piece], bool]:
        """The pieces less the classes where the terms are 0, and whether that is proved."""
        unknown = [law[:2] for law in class_laws(pieces, 1) if not law.known]
        if not unknown:
            return pieces, True
        mask, proved = zero_classes.mask(self.node, self.terms, unknown)
        return [classes.masked(piece, mask) for piece in pieces], proved

    def checked(
        self,
        pieces: Sequence[Piece],
        finer: Sequence[Piece],
        basis: str = "",
        stages: Stages | None = None,
    ) -> Answer:
        finer, proved = self._with_zeros(finer)
        pieces = [piece._replace(mask=other.mask) for piece, other in zip(pieces, finer)]
        if not all(law.known for law in class_laws(pieces, 1)):
            pieces = finer
        shown, more = class_laws(pieces, self.count), class_laws(finer, self.count + _ALL_TERMS)
        require(firsts := [law.terms[0].scale for law in shown if law.terms])
        as_many = [
            law._replace(terms=law.terms[: len(classes.at(shown, law.residue).terms)])
            for law in more
        ]
        require(_alike(partial(classes.value, shown), as_many, _ALIKE))
        better = partial(classes.value, more) if as_many != more else None
        if not self._borne_out(partial(classes.value, shown), better, stages):
            if not basis:
                self.doubted = largest_scale(firsts)
            raise NotApplicable
        if not proved:
            basis = basis or "since terms that are 0 so far are taken to stay 0"
        if basis:
            count = len(self.terms.reach(_SIZES[1]) if stages else self.terms.balls)
            self._tested(more, count)
        return self._answer(pieces, basis)

    def _tested(self, laws: Sequence[ClassLaw], count: int) -> None:
        """Check an estimate from `count` terms against all else that is known of the series."""
        top = largest_scale(law.terms[0].scale for law in laws if law.terms)
        require(self.doubted is None or not top.compare(self.doubted))
        if self.hidden is not None:
            require(
                top.factorial > 0 or top.factorial == 0 and top.modulus.ball.real * self.hidden > 1
            )
        # A part of a sum may overtake the rest only far beyond any term that can be worked out.
        saddles = (part.best(False) for part in self._parts.values())
        for law in (each.law for each in saddles if each and each.pieces is None):
            size = max(abs(law(_FAR_INDEX + i)).mid() for i in range(2)).log()
            claimed = (top.factorial + self.egf) * arb(_FAR_INDEX).lgamma()
            require(size < claimed + _FAR_INDEX * (top.modulus.ball.real.mid().log() + 1))
        if refutation.refutes(self.terms, laws, count):
            self.refuted = True
            raise NotApplicable

    def _of_quotient(self, top: fmpq_poly, bottom: fmpq_poly, shift: int, e: int = 0) -> Answer:
        """The terms are n!^e times the coefficients of x^shift top/bottom."""
        geometric = poles.components(top, bottom, shift)
        components = [component._replace(factorial=fmpq(e)) for component in geometric]
        # The sum over all poles is exact, so it is held to the terms themselves.
        for n in range(end := max(shift + len(top), 0), end + 6):
            parts = [component.value(n).real for component in components]
            term = ball_of(coefficient(self.node, n)).real
            require(abs(sum(parts, -term)).mid() <= sum(map(abs, parts), arb()).mid() * _ROUNDING)
        return self._answer([Piece(components)])

    def quotient(self) -> Answer:
        if (form := d_finite.rational_quotient(rewritten(self.node))) is None:
            raise NotApplicable
        return self._of_quotient(*form)

    def _product(self, e: RationalFunction, basis: str = "") -> Answer:
        require((head := run(first_terms(self.node, LEAD_SEARCH))) and not self.node.symbolic)
        (lead,) = rational_values([head.lead])
        components = meinardus.components(e, lead, whole(head.start), self.count + _FINER)
        return self.checked([Piece(components)], [Piece(components)], basis)

    def product(self) -> Answer:
        return self._product(euler_exponents.derived(self.node))

    def singular(self) -> Answer:
        finer = self.count + _FINER
        try:
            analysis = singularities.components(self.node, self.terms, self.count, finer)
        except singularities.Hidden as error:
            self.hidden = error.radius
            raise
        basis = "" if analysis.certain else "from the nearest singularity that could be found"
        return self.checked([Piece(analysis.shown)], [Piece(analysis.finer)], basis)

    def by_parts(self, estimates: bool) -> Answer:
        """Each part of a sum is held to its own terms, since a late one may not show in all."""
        parts = list(islice(_summands(self.node, fmpq(1)), _MOST_PARTS + 1))
        require(1 < len(parts) <= _MOST_PARTS)
        pieces, lawless, basis = list[Piece](), [], ""
        for node, weight in parts:
            search = self._parts.setdefault(node, LawSearch(node, self.egf, self.count))
            if (answer := search.best(estimates)) is None or answer.pieces is None:
                lawless.append(node)
                continue
            basis = basis or answer.basis
            for components, mask in answer.pieces:
                pieces.append(Piece([component.scaled(weight) for component in components], mask))
        if lawless:
            # A part without a law of its own may still be seen to be exponentially smaller.
            every = (component for piece in pieces for component in piece.components)
            scales = [first_scale(component) for component in every if component.series.terms]
            require(scales and (top := largest_scale(scales)).factorial >= 0)
            radius = arb(2) ** -20 if top.factorial else (1.01 / top.modulus.ball.real).upper()
            require(all(Convergence()(node, radius) for node in lawless))
            pieces.append(Piece([remainder(1 / radius)]))
        known, proved = self._with_zeros(pieces)
        require(proved)
        return self._answer(known, basis)

    @cached_property
    def _expanded(self) -> FormulaExpansion | None:
        return optional(lambda: FormulaExpansion(self.node, self.count + _FINER))

    def by_formula(self, in_full: bool) -> Answer:
        """With `in_full`, it must have all the terms that were asked for, and exact constants."""
        if (expansion := self._expanded) is None:
            raise NotApplicable
        # The expansion is derived. This guards against a formula that was misread.
        stages = self.terms.growing(_SIZES)
        require(
            any(
                relative_error(expansion.value, each, len(each)) < _ROUGHLY_ALIKE for each in stages
            )
        )
        pieces = optional(expansion.pieces)
        if pieces is None or (expansion.has_a_moving_power and not self.egf):
            require(not self.egf)
            return Answer(expansion.with_powers(self.count), pieces, "")
        answer = self._answer(pieces)
        is_whole = all(len(law.terms) in (0, self.count) for law in class_laws(pieces, self.count))
        require(not in_full or (is_whole and not answer.law._values and not answer.law._remark))
        return answer

    def q_sum(self) -> Answer:
        """It gives one term, so for more an Euler product is preferred, even if that is guessed."""
        require(self.count == 1)
        pieces = [Piece(q_sums.components(self.node))]
        require(self._error(pieces, self.terms.reach(_SIZES[5])) < _EARLY_ERROR)
        return self._answer(pieces)

    def dividing(self) -> Answer:
        require(not self.egf)
        return Answer(divide_and_conquer.law(self.node, self.count), None, "")

    def recurrent(self) -> Answer:
        with budget(3 * MILLION):
            require(not self.node.symbolic)
            sequence = p_recursive.of(self.node).shortened()
        require(sequence.is_rational)
        with suppress(NotApplicable):
            return self._of_quotient(*as_quotient(sequence))
        with suppress(NotApplicable):
            require(self.egf)
            listed = p_recursive.of(build.make(Laplace, self.node))
            return self._of_quotient(*as_quotient(listed), -1)
        converges = partial(Convergence(), self.node)
        known = partial(exact_terms, self.node, self._expanded)
        pieces, certain = connection.pieces(sequence, self.count + _FINER, converges, known)
        basis = "" if certain else "since a larger solution of the recurrence is not ruled out"
        return self.checked(pieces, pieces, basis, partial(connection.far_terms, sequence))

    def entire(self) -> Answer:
        saddle = saddle_point.SaddleAnalysis(self.node, self.terms, self.count + 1)
        require(self._borne_out(saddle.law(self.count), saddle.law(self.count + 1), None))
        basis = "" if saddle.certain else "from the highest saddle point that could be found"
        return Answer(saddle.law(self.count, self.egf, basis), None, basis)

    def _require_all_in_view(self, count: int) -> None:
        """So many terms say nothing of a formula that has a part which starts after them."""
        require(self.node.order != INF or highest_power(self.node) < count)

    def guessed_product(self) -> Answer:
        count = len(self.terms.reach(_SIZES[3], 0.3 * MILLION))
        self._require_all_in_view(count)
        exponents = euler_exponents.guessed(self.node, count)
        return self._product(exponents, f"from the Euler product that {count} terms suggest")

    def estimated(self) -> Answer:
        pieces: list[Piece] = []
        used: list[arb] = []
        for values in self.terms.growing(_SIZES[:5]):
            if len(values) == len(used):
                break
            # More terms overrule what fewer suggested.
            used, before = values, pieces
            pieces = optional(partial(extrapolation.pieces, used, self.count)) or []
            enough = len(used) >= _SIZES[2] and len(used) > highest_power(self.node)
            if before and pieces and enough and self._error(before, used) < _SETTLED_ERROR:
                bases = (each.base for components, _ in pieces for each in components)
                if all(base.ball.rad() < _SETTLED_BASE for base in bases):
                    break
        allowed = _ESTIMATE_ERROR if len(used) > _FEW_TERMS else _EARLY_ERROR
        require(pieces and self._error(pieces, used) < allowed)
        self._require_all_in_view(len(used))
        self._tested(class_laws(pieces, self.count + _ALL_TERMS), len(used))
        return self._answer(pieces, f"from {len(used)} terms")

    def _error(self, pieces: Sequence[Piece], values: Sequence[arb]) -> float:
        law = partial(classes.value, class_laws(pieces, self.count))
        return relative_error(law, values, len(values))

    def _tried(self, method: Callable[[], Answer]) -> Answer | None:
        with budget((4 + self.count) * MILLION), suppress(NotApplicable, LimitError):
            return method()
        return None

    @cached_property
    def _from_the_formula(self) -> Answer | None:
        """The first law that is derived, or else the first estimate that the formula suggests."""
        estimate = None
        for method in METHODS:
            if (answer := self._tried(partial(method, self))) and not answer.basis:
                return answer
            estimate = estimate or answer
        return estimate

    def best(self, estimates: bool = True) -> Answer | None:
        answer = self._from_the_formula if self.node.order == INF else None
        if not estimates or (answer and not answer.basis):
            return answer if answer and not answer.basis else None
        by_parts = self._tried(partial(self.by_parts, True)) if self.node.order == INF else None
        return (
            by_parts or answer or self._tried(self.guessed_product) or self._tried(self.estimated)
        )


# The methods that work from the formula, in the order in which they are tried.
METHODS: list[Callable[[LawSearch], Answer]] = [
    LawSearch.quotient,
    partial(LawSearch.by_formula, in_full=True),
    LawSearch.dividing,
    LawSearch.product,
    LawSearch.q_sum,
    LawSearch.singular,
    partial(LawSearch.by_parts, estimates=False),
    LawSearch.recurrent,
    LawSearch.entire,
    partial(LawSearch.by_formula, in_full=False),
]


def _cached_laws(node: Node) -> dict[tuple[int, bool, int], Asymptotics]:
    """Kept so that asking again gives the same words, though more terms are then at hand."""
    return {}


def asymptotics(node: Node, listed: Node, count: int) -> Asymptotics:
    """`listed` has the sequence for its coefficients. It is the node, or its Laplace transform."""
    if not 1 <= count <= 20:
        raise DomainError(f"terms must be from 1 to 20, not {count}")
    if holds_symbols(node):
        p = expand(node, node.valuation_bound + 16).poly
        if ring_of(p).parameters(p):
            raise DomainError("the terms hold parameters; give those values with subs")

    def search() -> Asymptotics:
        state = LawSearch(node, listed is not node, count)
        inner = (
            attempt(MILLION, lambda: rewritten(node), essential=False) if listed is node else None
        )
        if isinstance(inner, Laplace):
            state = LawSearch(inner.series, True, count)
        # Each method has a budget of its own, and so have the three that only estimate.
        with budget((len(METHODS) + 3) * (4 + count) * MILLION) as work:
            if (answer := state.best()) is not None:
                return answer.law
        if state.refuted:
            reason = ": far terms refute what the first ones suggest"
        elif state.doubted or state.hidden:
            reason = ": the law that its formula suggests does not show in the terms within reach"
        elif node.order == INF and (late := highest_power(node)) >= _SIZES[4]:
            reason = f": its formula gives none, and x^{late} in it comes too late for an estimate"
        else:
            reason = (
                ", and there may be none: its formula gives none, and its terms do not settle on "
                "c*d^n*n^s*n!^r"
            )
        raise failure(work, "an asymptotic law", f"fps could not find an asymptotic law{reason}")

    settle(listed)
    laws, key = node.memo(_cached_laws), (count, listed is not node, limits.effort)
    if key not in laws:
        laws[key] = call(lambda: at_precision(search, BITS + extra_bits(node)), 64, 0)
    return laws[key]
