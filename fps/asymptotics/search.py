"""Trying each method in turn, and holding its answer to the exact terms."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from flint import acb, arb, fmpq, fmpq_poly

from fps.asymptotics import (
    estimate,
    exponents,
    products,
    rational,
    recurrences,
    saddle,
    singularities,
)
from fps.asymptotics.display import Display
from fps.asymptotics.numbers import BITS
from fps.asymptotics.result import Asymptotics
from fps.asymptotics.terms import Terms, ball_of, miss, settles
from fps.asymptotics.waves import Term, Wave, leading_terms, value
from fps.basics.exponents import INF, whole
from fps.basics.flint_state import at_precision, call
from fps.basics.numbers import to_rational
from fps.basics.patience import GiveUp, allowed, require
from fps.closed_forms.recurrences import as_quotient
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.reading import coefficient
from fps.engine.relations import linear, sequences
from fps.engine.relations.attempts import optional
from fps.engine.relations.plainer import plainest
from fps.engine.valuation import first_terms
from fps.errors import DomainError, LimitError
from fps.kernels.linear import RationalFunction
from fps.rings import ring_of

_SIZES = (48, 96, 200, 400, 850, 2000, 5000)

# A law is checked by at least this many further terms of its expansion.
_FINER = 2


def _alike(law: Callable[[int], arb], terms: Sequence[Term], tolerance: float) -> bool:
    """Whether a law is the sum of these terms."""
    if not terms:
        return True
    indices = range(40, 52)
    parts = [[wave.value(n) for term in terms for wave in term.waves] for n in indices]
    return all(
        abs(law(n) - sum(values, acb()).real).mid()
        <= tolerance * sum(map(abs, values), arb()).mid()
        for n, values in zip(indices, parts)
    )


class _Search:
    """`doubted` has the leading terms that were derived, but that the terms did not bear out."""

    def __init__(self, node: Node, listed: Node, count: int) -> None:
        self.node, self.listed, self.count, self.egf = node, listed, count, listed is not node
        self.terms = Terms(node)
        self.doubted: list[Term] = []

    def _listed(self, values: Sequence[arb]) -> list[arb]:
        if not self.egf:
            return list(values)
        found, factor = [], arb(1)
        for n, c in enumerate(values):
            found.append(c * (factor := factor * max(n, 1)))
        return found

    def _times_factorial(self, waves: Sequence[Wave]) -> list[Wave]:
        return [wave._replace(factorial=wave.factorial + self.egf) for wave in waves]

    def _confirm(
        self, law: Callable[[int], arb], finer: Callable[[int], arb] | None, least: int = 96
    ) -> None:
        stages = self.terms.growing(_SIZES)
        require(
            any(
                len(v) >= min(least, self.terms.most) and settles(law, finer, self._listed(v))
                for v in stages
            )
        )

    def _shown(self, terms: Sequence[Term], basis: str = "") -> Asymptotics:
        display = Display()
        law = Asymptotics(display.formula(terms), display.constants, basis)
        # The formula that is shown must be the sum that was checked.
        require(_alike(law, terms, 0.02 if basis else 1e-4))
        return law

    def _checked(
        self, waves: Sequence[Wave], finer: Sequence[Wave], basis: str = ""
    ) -> Asymptotics:
        shown, more = (
            leading_terms(self._times_factorial(waves), self.count),
            leading_terms(self._times_factorial(finer), self.count + 100),
        )
        require(shown and _alike(partial(value, shown), more[: len(shown)], 1e-4))
        try:
            self._confirm(
                partial(value, shown), partial(value, more) if len(more) > len(shown) else None
            )
        except GiveUp:
            self.doubted += shown[: not basis]
            raise
        return self._shown(shown, basis)

    def _of_quotient(
        self, top: fmpq_poly, bottom: fmpq_poly, shift: int, factorial: bool
    ) -> Asymptotics:
        waves = [
            wave._replace(factorial=fmpq(factorial)) for wave in rational.waves(top, bottom, shift)
        ]
        # The sum over all poles is exact, so it is held to the terms themselves.
        for n in range(end := max(shift + len(top), 0), end + 6):
            parts = [wave.value(n).real for wave in waves]
            term = ball_of(coefficient(self.node, n, self.egf)).real
            require(abs(sum(parts, -term)).mid() <= sum(map(abs, parts), arb()).mid() * 1e-20)
        return self._shown(leading_terms(waves, self.count))

    def quotient(self) -> Asymptotics:
        if self.node.symbolic or (found := linear.quotient(plainest(self.node))) is None:
            raise GiveUp
        return self._of_quotient(*found, self.egf)

    def _product(self, e: RationalFunction, basis: str = "") -> Asymptotics:
        require((head := run(first_terms(self.node, 64))) and not self.node.symbolic)
        waves = products.waves(e, to_rational(head.lead), whole(head.start), self.count + _FINER)
        return self._checked(waves, waves, basis)

    def product(self) -> Asymptotics:
        return self._product(exponents.derived(self.node))

    def singular(self) -> Asymptotics:
        return self._checked(
            *singularities.waves(self.node, self.terms, self.count, self.count + _FINER)
        )

    def recurrent(self) -> Asymptotics:
        with allowed(3):
            found = sequences.of(self.node).shortened()
        with suppress(GiveUp):
            listed = sequences.of(self.listed) if self.egf else found
            return self._of_quotient(*as_quotient(listed), False)
        waves = recurrences.waves(found, self.terms, self.count + _FINER)
        return self._checked(waves, waves)

    def entire(self) -> Asymptotics:
        law, finer = saddle.laws(self.node, self.terms, self.egf, (self.count, self.count + 1))
        self._confirm(law, finer)
        return law

    def guessed_product(self) -> Asymptotics:
        count = len(self.terms.reach(400, 0.3))
        return self._product(
            exponents.guessed(self.node, count),
            f"from the Euler product that {count} terms suggest",
        )

    def estimated(self) -> Asymptotics:
        found: list[Term] = []
        listed: list[arb] = []
        for values in self.terms.growing(_SIZES[:5]):
            if len(values) == len(listed):
                break
            # More terms overrule what fewer suggested.
            listed, before = self._listed(values), found
            found = leading_terms(
                optional(partial(estimate.waves, listed, self.count)) or [], self.count
            )
            if (
                before
                and found
                and len(values) >= 200
                and miss(partial(value, before), listed, len(listed)) < 1e-3
                and found[0].scale.modulus.ball.rad() < 1e-14
            ):
                break
        require(found)
        for term in self.doubted:
            require(
                term.scale.factorial == found[0].scale.factorial
                and term.scale.modulus.ball.overlaps(found[0].scale.modulus.ball)
            )
        require(
            miss(partial(value, found), listed, len(listed)) < (0.04 if len(listed) > 90 else 0.5)
        )
        return self._shown(found, f"from {len(listed)} terms")

    def methods(self) -> list[Callable[[], Asymptotics]]:
        derived = [self.quotient, self.product, self.singular, self.recurrent, self.entire]
        return [*derived * (self.node.order == INF), self.guessed_product, self.estimated]


def asymptotics(node: Node, listed: Node, count: int) -> Asymptotics:
    """`listed` has the sequence for its coefficients. It is the node, or its Laplace transform."""
    if not 1 <= count <= 20:
        raise DomainError(f"terms must be from 1 to 20, not {count}")
    if node.symbolic and ring_of(p := expand(node, node.floor + 16).poly).parameters(p):
        raise DomainError("the terms hold parameters; give those values with subs")

    def search() -> Asymptotics:
        state = _Search(node, listed, count)
        for method in state.methods():
            with allowed(4 + count), suppress(GiveUp, LimitError):
                return method()
        reason = (
            "the law that its formula suggests does not show in the terms within reach"
            if state.doubted
            else "its formula gives none, and its terms do not settle on c*d^n*n^s*n!^r"
        )
        raise DomainError(f"fps could not find an asymptotic law, and there may be none: {reason}")

    settle(listed)
    return call(lambda: at_precision(search, BITS), 64, 0)
