"""Solving a formula's equations, and checking what else it claims."""

from collections.abc import Sequence
from contextlib import suppress

from flint import fmpq

from fps.basics.numbers import factorial
from fps.errors import DomainError
from fps.expressions.compiler import Bindings
from fps.expressions.tree import Argument, Symbol, Unknown
from fps.notation.meaning import indicial
from fps.notation.meaning.series_domain import SeriesDomain
from fps.notation.meaning.values import Value, formal_name
from fps.notation.names.program import EquationSystem, InitialConditions, Program, SeriesEquation
from fps.notation.source import Source
from fps.series.auxiliary import stand_in
from fps.series.core import Series, SeriesLike
from fps.series.equations import solve_system
from fps.series.inspection import first_exponent, head_below, is_same
from fps.series.making import x

# Forms that a text calls equal are compared on this many terms.
_COMPARED = 10
# A solution is taken for 0 if it has no term this early. The first length decides whether another
# solution is sought, and the second only whether a remark is made.
_ZERO_TO_RETRY, _ZERO_TO_REMARK = 32, 8
# The indices at which a claim in letters of its own is tried.
_TRIAL_INDICES = (2, 3, 5)


def _looks_zero(f: Series, count: int) -> bool:
    return first_exponent(f, count) is None


class ProgramSolver:
    """`chosen` holds the first terms that picked a solution, where the text did not give them."""

    def __init__(self, source: Source, formula: Program, labelled: bool) -> None:
        self.source, self.formula, self.labelled = source, formula, labelled
        self.evaluator = SeriesDomain(source, formula.variable, {})
        self.chosen: dict[Unknown, Sequence[SeriesLike]] = {}

    def solve(self, initial: Sequence[SeriesLike] | None) -> SeriesDomain:
        """An evaluator that knows every unknown. `initial` is for the subject."""
        if initial and isinstance(self.formula.subject, Unknown):
            self.chosen[self.formula.subject] = initial
        for system in self.formula.systems:
            self._solve(system)
        for claim in self.formula.claims:
            self._check(claim)
        return self.evaluator

    def bindings(self, equation: SeriesEquation) -> dict[Symbol, Value]:
        """The first letter of its own runs as x, unless the variable does."""
        letters = [letter for letter in equation.letters if isinstance(letter, Argument)]
        bindings: dict[Symbol, Value] = {c: stand_in(formal_name(c)) for c in letters}
        if letters and self.formula.variable not in equation.letters:
            bindings[letters[0]] = x
        return bindings

    def _solve(self, system: EquationSystem) -> None:
        before = self.evaluator

        def sides(*unknowns: Series) -> list[Series]:
            evaluator, values = before.given(dict(zip(system.unknowns, unknowns))), []
            for i, equation in enumerate(system.equations):
                bindings = self.bindings(equation)
                left, right = (
                    evaluator.series(e, bindings) for e in (equation.left, equation.right)
                )
                if not system.iterate or i >= len(unknowns):
                    values.append(right - left)
                else:
                    same = is_same(left, unknowns[i])
                    values.append(right if same else right - left + unknowns[i])
            return values

        names = [unknown.name for unknown in system.unknowns]
        starts = [
            self.chosen.get(unknown) or self.stated(start)
            for unknown, start in zip(system.unknowns, system.starts)
        ]
        solutions = solve_system(sides, starts, system.iterate)
        if len(names) == 1 and not any(starts):
            if system.iterate and self.labelled and _looks_zero(solutions[0], _ZERO_TO_RETRY):
                # 0 solves A = (1 + x) A(x^2), but is nobody's generating function.
                with suppress(DomainError):
                    solutions = solve_system(sides, [[1]], True)
                    self.chosen[system.unknowns[0]] = [1]
            elif not system.iterate and _looks_zero(solutions[0], _ZERO_TO_REMARK):
                self.source.note(indicial.remark(lambda f: sides(f)[0], self.formula.variable.name))
        if system.iterate and not any(starts):
            shown = ", ".join(f"{name}(0) = {f[0]}" for name, f in zip(names, solutions))
            self.source.note(f"took the solution with {shown}")
        self.evaluator = before.given(dict(zip(system.unknowns, solutions)))

    def stated(self, start: InitialConditions) -> list[SeriesLike]:
        """The first coefficients, as far as A(0), A'(0), ... are given without a gap."""
        if start.terms is not None:
            terms = self.evaluator.series(start.terms.right, self.bindings(start.terms))
            if terms.order is None:
                raise self.source.error(start.terms.right.at, "first terms must end in O(x^n)")
            return list(terms)
        coefficients: list[SeriesLike] = []
        while (value := start.derivatives.get(n := len(coefficients))) is not None:
            coefficients.append(self.evaluator.series(value, {}) / fmpq(factorial(n)))
        return coefficients

    def _check(self, claim: SeriesEquation) -> None:
        """What a text says and the solution did not need must still be true."""
        local = [letter for letter in claim.letters if isinstance(letter, Argument)]
        if not local:
            self._compare(claim, {})
            return
        # Nothing says whether these letters stand for series or for indices, so try both.
        trials: list[Bindings] = [self.bindings(claim)]
        trials += [{c: fmpq(k + i) for i, c in enumerate(local)} for k in _TRIAL_INDICES]
        checked = False
        for bindings in trials:
            with suppress(DomainError):
                self._compare(claim, bindings)
                checked = True
        if not checked:
            self.source.note(f"did not check the form at column {claim.right.at + 1}")

    def _compare(self, claim: SeriesEquation, bindings: Bindings) -> None:
        a, b = (self.evaluator.series(side, bindings) for side in (claim.left, claim.right))
        if head_below(a - b, _COMPARED):
            message = "the text calls this equal to a form that it differs from"
            raise self.source.error(claim.right.at, message)
