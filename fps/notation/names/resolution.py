"""A whole text, resolved."""

from fps.errors import LimitError
from fps.expressions.tree import (
    Argument,
    Definition,
    Expr,
    NamedFunction,
    Parameter,
    Symbol,
    Tail,
    Unknown,
    varies,
)
from fps.notation.names import heuristics
from fps.notation.names.clauses import Clause, nesting, value_at_zero
from fps.notation.names.expressions import Expressions
from fps.notation.names.nome import with_nome
from fps.notation.names.outline import Outline
from fps.notation.names.plan import ClausePlan, Group, Pair
from fps.notation.names.program import (
    ContinuedDefinition,
    EquationSystem,
    InitialConditions,
    Program,
    SeriesEquation,
)
from fps.notation.names.scope import Scope
from fps.notation.source import Source
from fps.notation.syntax.tree import Applied, Word, letter_of
from fps.notation.vocabulary import USUAL_LETTERS

# Definitions that each use the last twice make a short text as costly as one of this many parts.
_COSTLIEST = 10**6


def resolve(source: Source, outline: Outline) -> Program:
    return with_nome(source, _ProgramResolver(source, outline).formula())


class _ProgramResolver(Expressions):
    def __init__(self, source: Source, outline: Outline) -> None:
        super().__init__(source, outline)
        self.plan = ClausePlan(source, outline)
        self._functions: dict[str, NamedFunction] = {}
        self._solved: set[Unknown] = set()
        self._costs: dict[Definition, int] = {}

    def formula(self) -> Program:
        outline, first = self.outline, self.outline.clauses[0]
        for name in self.plan.definitions:
            self.function(name)
        systems = tuple(map(self._system, self.plan.groups))
        claims = tuple(map(self._equation, self.plan.claims))
        if outline.subject is None:
            subject, main = None, self.expression(self.plan.readable(first.members)[0], Scope())
        else:
            subject = self.function(outline.subject)
            main = self._at_its_letters(Word(first.members[0].at, outline.subject), subject)
        self._refuse_a_point(main)
        definitions = tuple(self._costs)
        return Program(main, subject, self.variable, self.parameters, definitions, systems, claims)

    def _at_its_letters(self, word: Word, subject: NamedFunction) -> Expr:
        if not all(letter.name in self.outline.parameters for letter in subject.letters):
            return self.bare_use(word, Scope())
        letters = (Parameter(letter.name, at=word.at) for letter in subject.letters)
        return self.use(word, [*letters], Scope())

    def _refuse_a_point(self, main: Expr) -> None:
        """In "1/(4 - x^2), x = -2", the clause leaves no variable, so it names a point."""
        for name, pair in self.plan.definitions.items():
            if name in USUAL_LETTERS and name != self.outline.subject and not varies(main):
                raise self.error(
                    pair.left,
                    f"this may give {name} a value or name a point to expand at; fps expands only "
                    f"at 0, so write the formula in {name} minus that point",
                )

    def _letters(self, names: tuple[str, ...]) -> tuple[Symbol, ...]:
        def symbol(name: str) -> Symbol:
            if not self.outline.is_global(name, names):
                return Argument(name)
            return self.variable if name == self.variable.name else Parameter(name)

        return tuple(map(symbol, names))

    def _scope(self, clause: Clause) -> Scope:
        at = clause.members[0].at
        return Scope({s.name: s.replace(at=at) for s in self._letters(clause.letters)})

    def function(self, name: str) -> NamedFunction:
        if name not in self._functions:
            if name in self.plan.definitions:
                self._functions[name] = self._definition(name, self.plan.definitions[name])
            else:
                letters = self._letters(self.outline.declared[name]) or (self.variable,)
                needs = frozenset(self.parameters).difference(letters)
                self._functions[name] = Unknown(name, letters, needs)
        return self._functions[name]

    def _definition(self, name: str, pair: Pair) -> Definition:
        letters = self._letters(pair.clause.letters)
        if nested := nesting(pair.clause, pair.right, self.variable.name):
            # While its body is resolved, the name stands for the tail.
            self._functions[name] = NamedFunction(name, letters, frozenset([Tail(name)]))
        body = self.expression(pair.right, self._scope(pair.clause))
        if not letters and self.variable in body.free:
            letters = (self.variable,)
        common = name, letters, body.free.difference(letters, [Tail(name)]), body
        function = ContinuedDefinition(*common, *nested) if nested else Definition(*common)
        self._costs[function] = heuristics.cost(body, self._costs)
        if self._costs[function] > _COSTLIEST:
            raise LimitError(f"written out, {name} would have over {_COSTLIEST:,} parts")
        return function

    def _equation(self, pair: Pair) -> SeriesEquation:
        scope = self._scope(pair.clause)
        left, right = self.expression(pair.left, scope), self.expression(pair.right, scope)
        return SeriesEquation(left, right, self._letters(pair.clause.letters), bool(pair.head))

    def _system(self, group: Group) -> EquationSystem:
        unknowns = tuple(f for f in map(self.function, group.names) if isinstance(f, Unknown))
        equations = tuple(map(self._equation, group.equations))
        for pair, equation in zip(group.equations, equations):
            own = equation.letters[:1]
            if own and self.variable not in equation.letters:
                if self.variable in equation.left.free | equation.right.free:
                    raise self.error(
                        pair.left,
                        f"this is an equation in both {own[0].name} and {self.variable.name}, and "
                        f"fps solves for a series in one letter; list {self.variable.name} among "
                        "the unknown's letters",
                    )
        starts = tuple(map(self._start, group.names))
        self._solved.update(unknowns)
        return EquationSystem(unknowns, equations, starts, group.iterate)

    def _known(self, tree: Expr) -> bool:
        """Whether it can be evaluated before the next system is solved."""
        return all(need in self._solved for need in tree.free if isinstance(need, Unknown))

    def _is_at_origin(self, zero: Applied, function: NamedFunction) -> bool:
        """Whether A(0) or A(0, y) has the 0 for the variable, and the parameters as they are."""
        wanted = [c.name if isinstance(c, Parameter) else "" for c in function.letters]
        wanted[function.series_place] = "0"
        return [letter_of(item) or "0" for item in zero.bracket.items] == wanted

    def _start(self, name: str) -> InitialConditions:
        terms, derivatives = None, {}
        for clause in self.plan.conditions_on(name):
            if clause.name:
                stated = self._equation(Pair(clause, *clause.members[:2]))
                terms = terms or (stated if self._known(stated.right) else None)
                continue
            (value,) = (member for member in clause.members if not self.plan.zero_of(member))
            for member in clause.members:
                if (zero := value_at_zero(member)) and zero.word.text == name:
                    if self._is_at_origin(zero, self.function(name)):
                        derivatives[zero.word.primes] = self.expression(value, Scope())
        return InitialConditions(terms, {n: c for n, c in derivatives.items() if self._known(c)})
