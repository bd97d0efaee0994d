"""Reading a claim, and the definition of the sequence that it is about."""

from __future__ import annotations

import re
from collections.abc import Iterator, Set
from contextlib import suppress
from functools import partial
from itertools import islice, product
from math import prod

from flint import fmpq

from fps import transforms
from fps.errors import DomainError, ParseError
from fps.expressions.printer import text as written
from fps.expressions.structure import substituted, times
from fps.expressions.tree import (
    ZERO,
    Add,
    Apply,
    Binder,
    Call,
    Expr,
    Index,
    Mul,
    Parameter,
    Pow,
    Unknown,
    is_truth,
    negated,
    number,
)
from fps.notation.citations import CITATION, Citations
from fps.notation.meaning.solving import ProgramSolver
from fps.notation.names.mentions import mentions
from fps.notation.reader import Understood, evaluated, read, understand
from fps.notation.sequences.cases import index_bounds
from fps.notation.sequences.identities import Identities, Identity, with_usual_names
from fps.notation.sequences.statements import read_statements
from fps.notation.source import Source
from fps.notation.syntax.prose import read_prose
from fps.notation.vocabulary import builtin
from fps.proofs.outcomes import SeriesClaim, TermClaim
from fps.proofs.several_indices import CaseSplit, order_in
from fps.series import proving
from fps.series.core import Series
from fps.series.inspection import check_domain, head_below
from fps.series.making import x
from fps.series.proving import CoefficientSequence
from fps.series.tables import Value, exact

# Words that introduce a claim, and do not limit it: "Conjecture: D-finite with recurrence"
_OPENING = re.compile(
    r"(?i)(?:(?:conjectur\w*|empirical(?:ly)?|theorem|claim|it (?:appears|seems) that|apparently"
    r"|(?:is |to be )?(?:d-finite|p-recursive|p-finite|holonomic)|with"
    r"|(?:linear )?recurrence(?: relation)?|formula|identity|also)\b|[\s:,.])*"
)
_CLOSING = re.compile(r"(?i)\s*[(\[](?:conjectur\w*|empirical)\.?[)\]][\s.]*$")

# The letters that may be the index of a claim, and those that may be the variable of a series.
_INDICES, _VARIABLES = "nmkjipr", "xqzt"

# A claim in several integers is tried at so many values of each.
_SMALL = 6
# It is proved case by case if so many cases suffice.
_MOST_CASES = 400

# So many first powers show whether a series is that of a sequence.
_SAMPLED = 12


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Columns in error messages stay those of the user's text."""
    return pattern.sub(lambda match: " " * len(match[0]), text, count=1)


def defined_by(given: str | Series, citations: Citations) -> CoefficientSequence:
    if isinstance(given, Series):
        f, first, name = given, None, "a"
    elif CITATION.fullmatch(given.strip()):
        if (cited := citations(given.strip())) is None:
            raise DomainError(f"{given.strip()} is not at hand; give data that has it")
        f, first, name = cited.series(), cited.offset, "a"
    else:
        try:
            reading = read(given, citations=citations)
        except ParseError:
            if (spelt_out := with_usual_names(given)) == given:
                raise
            reading = read(spelt_out, citations=citations)
        f, prose = reading.series, reading.prose
        first = reading.offset if reading.resolver else None
        name = next(iter(reading.resolver.sequences)) if reading.resolver else "a"
        f = transforms.laplace(f) if prose.egf else f
        if not prose.step:
            raise DomainError("with its zeros left out, the sequence has no formula to prove from")
        f = transforms.multisection(f, prose.step, prose.residue) if prose.step > 1 else f
    check_domain(f)
    if (head := head_below(f, _SAMPLED)) and max(head.start.denominator, head.step.denominator) > 1:
        raise DomainError("a series with fractional powers is no sequence")
    return CoefficientSequence(f, proving.first_index(f) if first is None else first, name)


class _TermClaims(Identities):
    """Any letter but the `index` is a parameter, unless it is among the `others`."""

    def __init__(
        self,
        text: str,
        citations: Citations,
        given: dict[str, CoefficientSequence],
        index: str,
        others: Set[str] = frozenset(),
    ) -> None:
        self.main, self.known, self._letters = Index(index), given, {index, *others}
        super().__init__(text, citations, given or {"": fmpq}, self._letters)

    def varied(self) -> set[str]:
        return self._letters

    def _as_parameter(self, u: Expr) -> Expr:
        """Among terms, a free x is a parameter like any other."""
        if self.variable not in u.free or (isinstance(u, Binder) and u.symbol == self.variable):
            return u
        return Parameter("x", at=u.at) if u == self.variable else u.map(self._as_parameter)

    def _conditions(self, identity: Identity) -> list[Expr]:
        conditions = [c for u in identity.conditions for c in (u.parts if type(u) is Mul else [u])]
        if identity.otherwise or not conditions:
            others = (u for u in self.identities if u.conditions and u.left == identity.left)
            conditions += [Call("=", (Mul(u.conditions), ZERO)) for u in others]
        return [c if is_truth(c) else Call("<>", (c, ZERO)) for c in conditions]

    def claim(self, identity: Identity, values: dict[Index, int]) -> TermClaim:
        """`values` are those of any further indices."""
        n, conditions = self.main, self._conditions(identity)
        first, last, _ = index_bounds(conditions, n)
        others = [c for c in conditions if not index_bounds([c], n)[2]]
        left, right = map(self._as_parameter, (identity.left, identity.right))

        def sides(m: int) -> tuple[Value, Value]:
            return exact(self.value(left, {n: m, **values})), exact(
                self.value(right, {n: m, **values})
            )

        def applies(m: int) -> bool:
            return all(self.value(c, {n: m, **values}) for c in others)

        whole = times(*others, Add((left, negated(right))))
        whole = substituted(whole, {letter: number(value) for letter, value in values.items()})
        difference = self.in_indices(whole, [n]).term
        sequences, stated = [*self.known.values()], (first, last) != (None, None)
        if n not in identity.letters:
            first, last, stated = 0, 0, True
        elif first is None:
            first = min([0, *(sequence.first for sequence in sequences)])
            if last is not None and not sequences:
                first = min(first, last)
        fixed = " and ".join(f"{letter.name} = {value}" for letter, value in values.items())
        is_single = n not in identity.letters
        subject = written(left) if isinstance(left, Apply) else ""
        return TermClaim(
            sides, difference, sequences, first, last, stated, n, applies, is_single, fixed
        )._replace(is_conditional=bool(others), subject=subject)


def _free_words(text: str, citations: Citations) -> tuple[set[str], set[str]] | None:
    """The letters that stand alone, and the names that are applied, if it reads as statements."""
    if (prose := read_prose(text, citations)).labelled or prose.subject:
        return None
    with suppress(ParseError):
        first = read_statements(Source(text, citations=citations), prose.text)
        words = [m for s in first for u in (*s.members, *s.conditions) for m in mentions(u)]
        bare = {m.text for m in words if not m.bracket or m.text == "n"}
        return bare, {m.text for m in words if m.bracket}
    if re.search(r"\ba[(_]\W*\d*\W*n", prose.text):
        read_statements(Source(text, citations=citations), prose.text)
    return None


def _about_series(
    understood: Understood, given: CoefficientSequence | None
) -> Iterator[SeriesClaim]:
    formula, prose = understood.formula, understood.prose
    subject, solver = formula.subject, ProgramSolver(understood.source, formula, prose.labelled)
    is_identity = formula.claims and not subject and not prose.labelled
    own = [system for system in formula.systems if subject in system.unknowns]
    if given is None and (own or not formula.claims):
        raise DomainError("this claim is about a sequence, so give its definition too")
    series = (
        None if given is None else transforms.borel(given.series) if prose.egf else given.series
    )
    if given and series is not None and own and len(own[0].unknowns) == 1:
        assert isinstance(subject, Unknown)
        solver.evaluator = solver.evaluator.given({subject: series})
        solver.formula = formula.replace(systems=(*(s for s in formula.systems if s not in own),))
    else:
        own = []
        if given and series is not None and not is_identity:
            plain = Understood(understood.source, prose, formula.replace(claims=()), True)
            yield _as_generating_function(evaluated(plain).series, understood, given, series)
    solver.formula = solver.formula.replace(claims=())
    evaluator = solver.solve(None)
    for equation in (*(e for system in own for e in system.equations), *formula.claims):
        bindings = solver.bindings(equation)
        left, right = (evaluator.series(u, bindings) for u in (equation.left, equation.right))
        yield SeriesClaim(left, right)
    for start in (start for system in own for start in system.starts):
        assert series is not None
        head = sum((c * x**n for n, c in enumerate(solver.stated(start))), 0 * x)
        actual = sum((series[n] * x**n for n, _ in enumerate(solver.stated(start))), 0 * x)
        if actual != head:
            yield SeriesClaim(actual, head)


def _as_generating_function(
    f: Series, understood: Understood, given: CoefficientSequence, own: Series
) -> SeriesClaim:
    prose = understood.prose
    if not prose.step or prose.point:
        raise DomainError("a generating function is proved only as a series at 0, zeros and all")
    if prose.step > 1:
        f = transforms.laplace(f) if prose.egf else f
        f = transforms.multisection(f, prose.step, prose.residue)
        return SeriesClaim(given.series, f, given.first)
    first = given.first if given.first else min(0, proving.first_index(f))
    return SeriesClaim(own, f, first, prose.egf)


def claims_in(
    text: str, sequence: CoefficientSequence | None, citations: Citations
) -> tuple[list[TermClaim | SeriesClaim], CaseSplit | None]:
    """What a text claims, part by part.

    If it needs several letters to be integers, those are its parts at some first values of all the
    letters but one, and the second result says whether the other values follow.
    """
    text = _blanked(_CLOSING, _blanked(_OPENING, text))
    name = sequence.name if sequence else "a"
    bare, applied = _free_words(text, citations) or ({"x"}, set())
    index = next((c for c in _INDICES if c in bare), "n")
    is_term = applied & {name, "a"} and bare & set(_INDICES)
    if "n" not in bare and bare & set(_VARIABLES) and not is_term:
        # With a built-in function for its head, the text would define that name anew.
        if (head := re.match(r" *(\w+)\([a-z]\) *=", text)) and builtin(head[1]):
            text = f"{' ' * (head.start(1) - 2)}1*{text.lstrip()}"
        return [*_about_series(understand(text, None, citations=citations), sequence)], None
    if sequence is None and "a" in applied and "a" not in bare:
        if not re.search(r"\b(?:where|with)\b.*\ba\(", text):
            raise DomainError("this claim is about a(n), so give its definition too")
    known = dict.fromkeys({name, "a"} - bare, sequence) if sequence else {}
    reader = partial(_TermClaims, with_usual_names(text), citations, known, index)
    terms, others = reader(), (bare & set(_INDICES)) - {index}
    claims = [terms.claim(identity, {}) for identity in terms.identities]
    in_exponents = {
        letter.name
        for identity in terms.identities
        for u in Add((identity.left, identity.right)).walk()
        if isinstance(u, Pow) and not u.base.free
        for letter in u.exponent.free
    }
    # In (-1)^m the letter is meant to be an integer, though the power has a value for any m.
    if not others or (others.isdisjoint(in_exponents) and _has_values(claims)):
        return [*claims], None
    terms, letters = reader(others), [*map(Index, sorted(others))]
    orders = [
        [order_in(Add((u.left, u.right)), letter) for u in terms.identities] for letter in letters
    ]
    sizes = [max(filter(None, each), default=1) for each in orders]
    is_whole = not any(u.conditions for u in terms.identities) and all(map(all, orders))
    if not (is_whole := is_whole and prod(sizes) <= _MOST_CASES):
        sizes = [_SMALL] * len(letters)
    grid = islice(product(*map(range, sizes)), _MOST_CASES if is_whole else _SMALL**2)
    cases = [terms.claim(u, dict(zip(letters, at))) for at in grid for u in terms.identities]
    return [*cases], CaseSplit(dict(zip(letters, sizes)), is_whole)


def _has_values(claims: list[TermClaim]) -> bool:
    def has_one(claim: TermClaim, n: int) -> bool:
        with suppress(DomainError, ZeroDivisionError):
            return claim.applies(n) is not None and bool(claim.sides(n))
        return False

    return all(any(has_one(c, c.first + n) for n in range(1, _SMALL)) for c in claims)
