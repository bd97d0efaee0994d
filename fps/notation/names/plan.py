"""What each clause is for: a definition, an equation, a first term, or a claim to be checked."""

from typing import NamedTuple

from fps.notation import vocabulary
from fps.notation.names.clauses import Clause, nesting, value_at_zero
from fps.notation.names.mentions import Mention, mentions
from fps.notation.names.outline import Outline
from fps.notation.source import Source
from fps.notation.syntax.tree import Tree


class Pair(NamedTuple):
    """Two members of a clause."""

    clause: Clause
    left: Tree
    right: Tree

    @property
    def head(self) -> str | None:
        return self.clause.name if self.left is self.clause.members[0] else None


class Group(NamedTuple):
    """Unknowns that are solved for together. With `iterate`, name i heads equation i."""

    names: list[str]
    equations: list[Pair]
    iterate: bool


class ClausePlan:
    def __init__(self, source: Source, outline: Outline) -> None:
        self.source, self.outline = source, outline
        self.definitions: dict[str, Pair] = {}
        self.groups: list[Group] = []
        self.conditions = [c for c in outline.clauses[1:] if self._is_condition(c)]
        self._clauses = [c for c in outline.clauses if c not in self.conditions]
        self._open = list(outline.declared)
        self._used: dict[Clause, Pair] = {}
        self._words = {
            member: [m.text for m in mentions(member, clause.letters) if not self._binomial(m)]
            for clause in outline.clauses
            for member in clause.members
        }
        self._refuse_unused()
        while self._open:
            if not self._define(closed=True) and not self._define(closed=False):
                alone = ([name] for name in self._open if self._equations([name]))
                self._solve(next(alone, list(self._open)))
        self.claims = [pair for clause in outline.clauses for pair in self._claims(clause)]

    def _binomial(self, mention: Mention) -> bool:
        return mention.binomial and len(self.outline.declared.get("C", ())) != 2

    def _is_condition(self, clause: Clause) -> bool:
        """Whether it is A(0) = 1, or A(x) = 1 + x + O(x^2) beside an equation for A."""
        declared = self.outline.declared
        if clause.name is None:
            plain = [member for member in clause.members if not self.zero_of(member)]
            return len(plain) == 1 and not any(m.bracket and m.text in declared
                                               for m in mentions(plain[0]))  # fmt: skip
        return clause.truncated and any(
            other is not clause
            and other.name in (None, clause.name)
            and mention.text == clause.name
            for other in self.outline.clauses
            if len(other.members) > 1
            for mention in other.mentions()
        )

    def zero_of(self, member: Tree) -> str | None:
        """The A of A(0) or A'(0)."""
        zero = value_at_zero(member)
        return zero.word.text if zero and zero.word.text in self.outline.declared else None

    def conditions_on(self, name: str) -> list[Clause]:
        return [c for c in self.conditions if name in (c.name, *map(self.zero_of, c.members))]

    def _refuse_unused(self) -> None:
        """A clause counts if it defines or constrains a name that the first one leads to."""
        first, *rest = self.outline.clauses
        declared = self.outline.declared.keys()
        words = {c: {w for m in c.members for w in self._words[m]} for c in (first, *rest)}
        reached = words[first] | {self.outline.subject}
        while used := [c for c in rest if reached & ({c.name} if c.name else words[c] & declared)]:
            reached = reached.union(*(words[clause] for clause in used))
            rest = [clause for clause in rest if clause not in used]
        for clause in rest:
            if names := [clause.name] if clause.name else sorted(words[clause] & declared):
                message = f"this clause is about {names[0]}, which the formula does not use"
                raise self.source.error(clause.members[0].at, message)

    def _needs(self, *members: Tree) -> set[str]:
        """The words that these depend on, through the definitions so far."""
        return self._closure([word for member in members for word in self._words[member]])

    def _closure(self, words: list[str]) -> set[str]:
        reached: set[str] = set()
        pending = list(words)
        while pending:
            if (word := pending.pop()) not in reached:
                reached.add(word)
                if word in self.definitions:
                    pending += self._words[self.definitions[word].right]
        return reached

    def _foreign(self, member: Tree) -> str | None:
        return next((word for word in self._words[member] if word in self.outline.foreign), None)

    def readable(self, members: list[Tree]) -> list[Tree]:
        """The members that can be evaluated; if none can, all, so that an error names the fault."""
        return [member for member in members if not self._foreign(member)] or members

    def _define(self, closed: bool) -> bool:
        """Take a clause for a definition: one that needs nothing still open, or else a helper such
        as f(k) = A(x^k), which is no series in the variable and so cannot be an unknown."""
        for clause in self._clauses:
            if (name := clause.name) is None or name not in self._open:
                continue
            helper = not all(self.outline.is_global(c, clause.letters) for c in clause.letters)
            if not closed and (not helper or self.conditions_on(name)):
                continue
            for body in self.readable(clause.bodies):
                nested = nesting(clause, body, self.outline.variable)
                needs = self._closure([w for w in self._words[body] if w != name or not nested])
                if needs.isdisjoint(self._open if closed else [name]):
                    self.definitions[name] = self._used[clause] = Pair(
                        clause, clause.members[0], body
                    )
                    self._open.remove(name)
                    return True
        return False

    def _equations(self, names: list[str]) -> list[Pair]:
        """For each clause, two members that make an equation in these unknowns alone."""
        others = set(self._open) - set(names)
        equations = []
        for clause in self._clauses:
            members = clause.members if len(clause.members) == 2 else self.readable(clause.members)
            members = [member for member in members if self._needs(member).isdisjoint(others)]
            if clause not in self._used and len(members) > 1:
                if not self._needs(*members[:2]).isdisjoint(names):
                    equations.append(Pair(clause, *members[:2]))
        return equations

    def _solve(self, names: list[str]) -> None:
        equations = self._equations(names)
        if len(equations) < len(names):
            headed = {clause.name for clause in self._clauses}
            missing = next((name for name in names[::-1] if name not in headed), names[-1])
            places = (m.word.at for c in self._clauses for m in c.mentions() if m.text == missing)
            raise self.source.error(next(places, 0), vocabulary.unknown_name(missing))
        # If each unknown stands alone on the left of an equation, iteration picks the solution.
        heads = [equation.head for equation in equations]
        if iterate := set(names) <= set(heads):
            leading = [equations[heads.index(name)] for name in names]
            equations = [*leading, *(pair for pair in equations if pair not in leading)]
        self.groups.append(Group(names, equations, iterate))
        self._used |= {pair.clause: pair for pair in equations}
        self._open = [name for name in self._open if name not in names]

    def _claims(self, clause: Clause) -> list[Pair]:
        """What a clause says beyond what the solution needs."""
        members, used = self.readable(clause.members), self._used.get(clause)
        if len(members) < 2 and clause is not self.outline.clauses[0] and not used:
            members = clause.members
        for member in clause.members:
            if member not in members and member not in (used or ()):
                self.source.note(f"did not check the form with {self._foreign(member)}")
        first = used.left if used else members[0]
        return [Pair(clause, first, m) for m in members if m is not first and m not in (used or ())]
