"""Turning the clauses of a text into one series: definitions, equations and equal forms."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from flint import fmpq

from fps.engine.evaluate import expand
from fps.errors import DomainError
from fps.kernels.numbers import factorial
from fps.notation import vocabulary
from fps.notation.evaluation import Definition, Evaluator
from fps.notation.tree import Tree
from fps.series.core import Series, SeriesLike, node_of
from fps.series.equations import solve_system
from fps.series.making import polynomial, x

# Forms that a text calls equal are compared on this many terms.
_COMPARED = 10


@dataclass
class Clause:
    """Members joined by equals signs. If the first is "name" or "name(letters)", it is the head."""

    members: list[Tree]
    name: str | None = None
    letters: tuple[str, ...] = ()
    used: list[Tree] = field(default_factory=list)

    @property
    def bodies(self) -> list[Tree]:
        return self.members[1:] if self.name else self.members


def head_of(tree: Tree) -> tuple[str, tuple[str, ...]] | None:
    if tree.op == "name":
        return tree.args[0], ()
    if tree.op == "call" and not tree.args[1] and not vocabulary.is_builtin(tree.args[0]):
        if all(a.op == "name" and len(a.args[0]) == 1 for a in tree.args[2:]):
            return tree.args[0], tuple(a.args[0] for a in tree.args[2:])
    return None


def is_condition(tree: Tree) -> bool:
    """Whether this is A(0), A'(0) and so on, for a function that is not built in."""
    if tree.op != "call" or vocabulary.is_builtin(tree.args[0]) or len(tree.args) != 3:
        return False
    return bool(tree.args[2].op == "number" and tree.args[2].args[0] == 0)


class Resolver:
    """`unknowns` are the names that the clauses have to determine, with their letters."""

    def __init__(
        self,
        evaluator: Evaluator,
        clauses: list[Clause],
        unknowns: dict[str, tuple[str, ...]],
        labelled: bool,
    ) -> None:
        self.evaluator, self.open, self.labelled = evaluator, dict(unknowns), labelled
        self.clauses = clauses[:1]
        self.conditions: list[Clause] = []
        for clause in clauses[1:]:
            (self.conditions if self._is_initial(clause, clauses) else self.clauses).append(clause)
        self.notes: list[str] = []

    def _is_initial(self, clause: Clause, clauses: list[Clause]) -> bool:
        """Whether it is A(0) = 1, or A(x) = 1 + x + O(x^2) beside an equation for A."""
        if clause.name is None:
            plain = [member for member in clause.members if not is_condition(member)]
            return len(plain) == 1 and plain[0].names.isdisjoint(self.open)
        return "order" in clause.bodies[0].names and any(
            other is not clause
            and other.name in (None, clause.name)
            and clause.name in member.names
            for other in clauses
            if len(other.members) > 1
            for member in other.members
        )

    def resolve(self, subject: str | None, initial: Sequence[SeriesLike] | None) -> Series:
        while self.open:
            if not self._define():
                names = next(
                    ([name] for name in self.open if self._equations([name])), list(self.open)
                )
                self._solve(names, subject, initial)
        first = self.clauses[0]
        if subject is not None:
            tree = Tree("call", first.members[0].at, subject, 0)
        else:
            tree = self._readable(first.members)[0]
        series = self.evaluator.series(tree, {})
        for clause in (*self.clauses, *self.conditions):
            self._compare(clause)
        if initial is not None and not series.agrees_with(polynomial(initial), len(initial)):
            raise DomainError("the initial terms contradict the formula")
        return series

    def _foreign(self, tree: Tree) -> list[str]:
        """Functions that the tree uses, though nothing gives them a meaning."""
        known = {*self.open, *self.evaluator.definitions}
        names = [part.args[0] for part in tree.walk() if part.op == "call"]
        return [name for name in names if name not in known and not vocabulary.is_builtin(name)]

    def _readable(self, members: list[Tree]) -> list[Tree]:
        """Those that can be evaluated; or if none, all, so that evaluating names the fault."""
        return [member for member in members if not self._foreign(member)] or members

    def _define(self) -> bool:
        for clause in self.clauses:
            if clause.name in self.open and clause.name:
                for body in self._readable(clause.bodies):
                    if (body.names - set(clause.letters)).isdisjoint(self.open):
                        definition = Definition(clause.letters, body)
                        self.evaluator = self.evaluator.given({clause.name: definition})
                        clause.used = [clause.members[0], body]
                        del self.open[clause.name]
                        return True
        return False

    def _equations(self, names: list[str]) -> list[tuple[Clause, Tree, Tree]]:
        """For each clause, two members that make an equation in these unknowns alone."""
        others = self.open.keys() - set(names)
        found = []
        for clause in self.clauses:
            members = [m for m in self._readable(clause.members) if m.names.isdisjoint(others)]
            if (
                len(members) == 1
                and len(clause.members) == 2
                and others.isdisjoint(clause.members[0].names | clause.members[1].names)
            ):
                members = clause.members
            if not clause.used and len(members) > 1:
                if not (members[0].names | members[1].names).isdisjoint(names):
                    found.append((clause, members[0], members[1]))
        return found

    def _solve(
        self, names: list[str], subject: str | None, initial: Sequence[SeriesLike] | None
    ) -> None:
        equations = self._equations(names)
        if len(equations) < len(names):
            missing = next((n for n in names if all(c.name != n for c in self.clauses)), names[-1])
            trees = (part for c in self.clauses for member in c.members for part in member.walk())
            place = next(
                (tree for tree in trees if tree.args[:1] == (missing,)), self.clauses[0].members[0]
            )
            raise self.evaluator.error(place, vocabulary.unknown_name(missing))
        # If each unknown stands alone on the left of an equation, iteration picks the solution.
        heads = [c.name if left is c.members[0] else None for c, left, _ in equations]
        iterate = set(names) <= set(heads)
        if iterate:
            leading = [heads.index(name) for name in names]
            rest = [i for i in range(len(heads)) if i not in leading]
            equations = [equations[i] for i in (*leading, *rest)]

        def defining(values: Sequence[Series]) -> Evaluator:
            return self.evaluator.given(
                {n: Definition(self.open[n], v) for n, v in zip(names, values)}
            )

        def sides(*unknowns: Series) -> list[Series]:
            evaluator, found = defining(unknowns), []
            for i, (_, left, right) in enumerate(equations):
                own = evaluator.own_letter(self.open[names[min(i, len(names) - 1)]])
                bindings = {} if own == evaluator.variable else {own: x}
                side = evaluator.series(right, bindings)
                found.append(
                    side if iterate and i < len(names) else side - evaluator.series(left, bindings)
                )
            return found

        starts = [initial if name == subject and initial else self._stated(name) for name in names]
        solutions = solve_system(sides, starts, iterate)
        if iterate and not any(starts):
            if self.labelled and len(names) == 1 and not any(solutions[0].truncate(32)):
                # 0 solves A = (1 + x) A(x^2), but is nobody's generating function.
                with suppress(DomainError):
                    solutions = solve_system(sides, [[1]], iterate)
            shown = ", ".join(f"{name}(0) = {f[0]}" for name, f in zip(names, solutions))
            self.notes.append(f"took the solution with {shown}")
        self.evaluator = defining(solutions)
        for clause, *members in equations:
            clause.used = list(members)
        for name in names:
            del self.open[name]

    def _stated(self, name: str) -> list[SeriesLike]:
        """The first coefficients, as far as A(0), A'(0), ... are given without a gap."""
        values = {}
        for clause in self.conditions:
            if clause.name == name:
                return list(self.evaluator.series(clause.bodies[0], {}))
            plain = [m for m in clause.members if not is_condition(m)]
            for member in clause.members:
                if is_condition(member) and member.args[0] == name and plain:
                    order = member.args[1]
                    values[order] = self.evaluator.series(plain[0], {}) / fmpq(factorial(order))
        count = next(i for i in range(len(values) + 1) if i not in values)
        return [values[i] for i in range(count)]

    def _compare(self, clause: Clause) -> None:
        """What a text says and the solution did not need must still be true."""
        members = self._readable(clause.members)
        if len(members) < 2 and clause is not self.clauses[0] and not clause.used:
            members = clause.members
        for member in clause.members:
            if member not in members:
                self.notes.append(f"did not check the form with {self._foreign(member)[0]}")
        if clause.letters and self.evaluator.variable not in clause.letters:
            return  # A function of an index has no series to compare.
        rest = [member for member in members if member not in clause.used]
        first = clause.used[0] if clause.used else rest.pop(0)
        for member in rest:
            a, b = self.evaluator.series(first, {}), self.evaluator.series(member, {})
            if expand(node_of(a - b), _COMPARED):
                raise self.evaluator.error(
                    member, "the text calls this equal to a form that it differs from"
                )
