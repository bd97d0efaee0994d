"""From statements to the sequences that they define: given terms, and a rule for each case."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq_poly

from fps.basics.budget import NotApplicable
from fps.expressions.structure import affine
from fps.expressions.tree import (
    Add,
    Apply,
    Argument,
    Call,
    Definition,
    Expr,
    Index,
    Mul,
    NamedFunction,
    NamedSequence,
    Parameter,
    Symbol,
    number,
)
from fps.notation import vocabulary
from fps.notation.names.expressions import Expressions
from fps.notation.names.mentions import mentions
from fps.notation.names.outline import Outline
from fps.notation.names.program import Program
from fps.notation.names.scope import Scope
from fps.notation.sequences.statements import Statement, head_of
from fps.notation.source import Source
from fps.notation.syntax import tree as syntax
from fps.notation.syntax.tree import Tree
from fps.series.core import Series, node_of
from fps.series.indexed import Node


class Case(NamedTuple):
    """The equation gives `target`, which is term slope*n + shift, where the conditions hold.

    `others` are further forms that the text calls equal to the left side.
    """

    letter: Index
    target: Apply
    slope: int
    shift: int
    left: Expr
    right: Expr
    conditions: tuple[Expr, ...]
    others: tuple[Expr, ...]
    otherwise: bool
    # Cases with one left side, as in "a(n) = u if ..., v if ...", are tried in order.
    written_left: Tree

    @property
    def solved(self) -> bool:
        return self.left == self.target and self.target not in self.right.walk()

    @property
    def descends(self) -> bool:
        """Whether it reads a term a fixed way back, and so can give none before the first."""
        places = (affine(use.arguments[0], self.letter) for use in self._own_terms())
        return any(p is not None and p[1] == self.slope and p[0] < self.shift for p in places)

    @property
    def recursive(self) -> bool:
        return len(self._own_terms()) > 1

    def _own_terms(self) -> list[Apply]:
        parts, f = (*self.left.walk(), *self.right.walk()), self.target.function
        return [part for part in parts if isinstance(part, Apply) and part.function is f]


@dataclass
class Defined:
    """One sequence. Each given term is an index and a value."""

    name: str
    given: list[tuple[int, Expr]] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    # Set once there is a table of the terms.
    term: Callable[..., Any] | None = None
    # Set for a sequence that only helps to define another.
    series: Callable[[], Series] | None = None

    def graph(self) -> Node:
        """That of its generating function. A rule that reads it may then have a recurrence."""
        if (make := self.series) is None:
            raise NotApplicable
        self.series = None  # Two rules may read each other.
        try:
            return node_of(make())
        finally:
            self.series = make

    def __call__(self, place: object) -> Any:
        assert self.term
        return self.term(place)


def bounds(case: Case) -> tuple[int | None, int | None, bool]:
    """The least and greatest n that the conditions allow, and whether that is all they say."""
    return index_bounds(case.conditions, case.letter)


def index_bounds(conditions: Iterable[Expr], letter: Index) -> tuple[int | None, int | None, bool]:
    lows, highs, plain = [], [], True
    for condition in (
        part for c in conditions for part in (c.factors if isinstance(c, Mul) else [c])
    ):
        sides = [affine(part, letter) for part in condition.parts]
        sign = condition.name if isinstance(condition, Call) else ""
        if (
            sign not in ("=", "<", "<=", ">", ">=")
            or sides[0] is None
            or sides[1] is None
            or not (p := sides[0] - sides[1])[1]
        ):
            plain = False
            continue
        edge, strict = -p[0] / p[1], "=" not in sign
        if sign == "=" or (sign[0] == ">") == (p[1] > 0):
            lows.append(int(edge.floor() + 1 if strict else edge.ceil()))
        if sign == "=" or (sign[0] == "<") == (p[1] > 0):
            highs.append(int(edge.ceil() - 1 if strict else edge.floor()))
    return max(lows, default=None), min(highs, default=None), plain


def linear_parts(tree: Expr, target: Expr) -> tuple[Expr, Expr] | None:
    """c and r, where the tree is c*target + r."""
    at, holding = tree.at, [part for part in tree.parts if target in part.walk()]
    if tree == target or not holding:
        return (number(1, at), number(0, at)) if tree == target else (number(0, at), tree)
    pairs = [pair for part in tree.parts if (pair := linear_parts(part, target))]
    if len(pairs) < len(tree.parts):
        return None
    if isinstance(tree, Add):
        return Add(tuple(c for c, _ in pairs), at=at), Add(tuple(r for _, r in pairs), at=at)
    if not isinstance(tree, Mul) or len(holding) > 1:
        return None
    c, r = pairs[place := tree.parts.index(holding[0])]
    others = tree.parts[:place] + tree.parts[place + 1 :]
    return Mul((c, *others), at=at), Mul((r, *others), at=at)


def terms_in(tree: Expr) -> list[Apply]:
    """The terms of sequences that it looks up."""
    return [
        part
        for part in tree.walk()
        if isinstance(part, Apply) and isinstance(part.function, NamedSequence)
    ]


def _outer_uses(tree: Expr) -> list[Apply]:
    """The terms that stand in plain arithmetic, from left to right."""
    if isinstance(tree, Apply):
        return [tree] if isinstance(tree.function, NamedSequence) else []
    return [] if isinstance(tree, Call) else [u for part in tree.parts for u in _outer_uses(part)]


def _free_letters(tree: Tree) -> list[str]:
    return [m.text for m in mentions(tree) if len(m.text) == 1 and not m.binomial]


def _defined_by(statement: Statement) -> str | None:
    """The sequence that a statement is about: that of the first term on its left."""
    first = statement.members[0]
    bare = {m.text for m in mentions(first) if not m.bracket} | {"n"}
    for m in mentions(first):
        whole = isinstance(first, syntax.Applied) and m.word is first.word
        if (
            m.bracket
            and m.bracket.only
            and m.text not in bare
            and (whole or not vocabulary.builtin(m.text))
        ):
            return m.text
    return None


def _indices(
    statements: list[Statement], declared: dict[str, tuple[str, ...]], given: Iterable[str]
) -> set[str]:
    """Beside another index, as in a(m) = n^m, n is a parameter."""
    return {*filter(None, (index_letter(s, declared) for s in statements)), *given} or {"n"}


def _outline(
    statements: list[Statement],
    aliases: dict[str, str],
    given: Iterable[str],
    letters_given: Iterable[str],
) -> tuple[Outline, dict[str, Statement]]:
    """Also the statements that define constants and functions, by name."""
    declared: dict[str, tuple[str, ...]] = dict.fromkeys(given, ("n",))
    definitions, everywhere = {}, []
    # What is differentiated is a function, whatever its letter.
    primed = {m.text for s in statements for t in s.members for m in mentions(t) if m.word.primes}
    for statement in statements:
        name, letters = head_of(statement.members[0]) or ("", ())
        trees = (*statement.members, *statement.conditions)
        if (
            name
            and name not in declared
            and (
                len(letters) != 1
                or letters[0] in "xz"
                or (name in primed and statement is not statements[0])
            )
            and not statement.conditions
            and not (given and statement is statements[0] and vocabulary.builtin(name))
        ):
            declared[name], definitions[name] = letters, statement
            everywhere += [m for tree in trees for m in mentions(tree, letters)]
            continue
        if (defined := _defined_by(statement)) and not (given and statement is statements[0]):
            declared.setdefault(defined, ("n",))
        everywhere += [m for tree in trees for m in mentions(tree)]
    indices = _indices(statements, declared, letters_given)
    aliases = {word: name for word, name in aliases.items() if word not in declared}
    bare, taken = (
        {m.text for m in everywhere if not m.bracket},
        {*declared, *indices, "x", *"n" * bool(given)},
    )
    letters_used = {m.text for m in everywhere if len(m.text) == 1 and not m.binomial}
    foreign = letters_used - bare - taken - {*aliases, "O"}
    # In a(n) = binomial(a, n), the a that stands alone is a parameter.
    taken -= set() if given else declared.keys() - definitions.keys()
    parameters = sorted(c for c in (letters_used & bare) - taken - {"e", "i"} if c.islower())
    outline = Outline(
        [], declared, foreign, aliases, None, "x", parameters, set(), "x" in bare, bare
    )
    return outline, definitions


def index_letter(statement: Statement, declared: dict[str, tuple[str, ...]]) -> str | None:
    places = (m.bracket for m in mentions(statement.members[0]) if m.text in declared and m.bracket)
    letters = Counter(
        letter for place in places for letter in _free_letters(place) if letter not in declared
    )
    return "n" if "n" in letters else next(iter(letters), None)


class SequenceResolver(Expressions):
    """`sequences` has what the text says of each, and `formula` gives a term of the first."""

    def __init__(
        self,
        source: Source,
        statements: list[Statement],
        aliases: dict[str, str],
        given: Mapping[str, Callable[..., Any]] = {},
        double: str = "T",
        letters: Iterable[str] = (),
    ) -> None:
        """The `given` sequences have their terms from elsewhere. One that is called `double` has
        two indices, and any `letters` are indices too."""
        outline, self._definitions = _outline(statements, aliases, given, letters)
        super().__init__(source, outline)
        self.indices = _indices(statements, outline.declared, [*letters, *"n" * bool(given)])
        names = [name for name in outline.declared if name not in (*self._definitions, *given)]
        self.sequences = {name: Defined(name) for name in sorted(names, key="a".__ne__)}
        needs = frozenset(() if given and not letters else self.parameters)
        terms: dict[str, Callable[..., Any]] = {**self.sequences, **given}
        self._functions: dict[str, NamedFunction | None] = {
            name: NamedSequence(
                name, (Argument("n"),) * (1 + (name == double and name in given)), needs, term
            )
            for name, term in terms.items()
        }
        for statement in statements:
            if statement not in self._definitions.values() and not self.claims(statement):
                self._take(statement)
        for sequence in self.sequences.values():
            if not sequence.cases:
                raise source.error(0, f"the text gives terms of {sequence.name}, but no rule")
        for name, statement in self._definitions.items():
            if name not in self._functions and not given:
                message = f"this clause is about {name}, which the rule does not use"
                raise self.error(statement.members[0], message)
        if not self.sequences and not given:
            raise source.error(0, "the text defines no sequence")
        if names := list(outline.parameters):
            source.note(f"{', '.join(names)} taken as parameter{'s' * (len(names) > 1)}")

    def claims(self, statement: Statement) -> bool:
        """Whether the statement is taken for a claim, which defines nothing."""
        return False

    def formula(self) -> Program:
        main = next(iter(self.sequences.values())).cases[0].target
        definitions = tuple(f for f in self._functions.values() if isinstance(f, Definition))
        return Program(main, main.function, self.variable, self.parameters, definitions, (), ())

    def function(self, name: str) -> NamedFunction:
        if name not in self._functions:
            self._functions[name] = None
            members, names = self._definitions[name].members, self.outline.declared[name]
            letters = tuple(self.variable if c == "x" else Argument(c) for c in names)
            known = (*map(Index, self.indices), *letters)
            body = self.expression(
                members[1], Scope({c.name: c.replace(at=members[0].at) for c in known})
            )
            self._functions[name] = Definition(name, letters, body.free.difference(letters), body)
        if (function := self._functions[name]) is None:
            raise self.error(
                self._definitions[name].members[0],
                f"{name} is defined by itself, and only a sequence with one index may be",
            )
        return function

    def bare_use(self, word: syntax.Word, scope: Scope) -> Expr:
        if word.text in self.sequences and word.text in self.outline.parameters and not word.primes:
            return Parameter(word.text, at=word.at)
        return super().bare_use(word, scope)

    def _along(self, tree: Tree, body: Expr, scope: Scope) -> Symbol:
        """A term holds no x, so its derivative is in its parameter."""
        if (symbol := super()._along(tree, body, scope)) in body.free:
            return symbol
        if len(held := [p for p in self.parameters if p in body.free]) != 1:
            raise self.error(tree, "name the letter in which this is taken, as in diff(..., t)")
        self.source.note(f"the derivative at column {tree.at + 1} is taken in {held[0].name}")
        return held[0]

    def _take(self, statement: Statement) -> None:
        name = index_letter(statement, self.outline.declared)
        letter, at = Index(name or "n"), statement.members[0].at
        scope = Scope({name: letter.replace(at=at)} if name else {})
        left, right, *others = (self.expression(member, scope) for member in statement.members)
        if name is None:
            members = [left, right, *others]
            if any(isinstance(need, Index) for need in members[-1].free):
                raise self.source.error(members[-1].at, "a given term cannot depend on the index")
            for term in members[:-1]:
                if isinstance(term, Apply) and not term.arguments:
                    raise self.source.error(term.at, f"{term.function.name} is defined twice")
                if (
                    not isinstance(term, Apply)
                    or (place := affine(term.arguments[0], None)) is None
                    or place[0].q != 1
                    or term.function.name not in self.sequences
                ):
                    raise self.source.error(term.at, "a term such as a(0) is expected here")
                self.sequences[term.function.name].given.append((int(place[0].p), members[-1]))
            return
        target, place = self._target(left, right, letter)
        conditions = tuple(self.expression(condition, scope) for condition in statement.conditions)
        case = Case(
            letter,
            target,
            int(place[1].p),
            int(place[0].p),
            left,
            right,
            conditions,
            tuple(others),
            statement.otherwise,
            statement.members[0],
        )
        if target.function.name not in self.sequences:
            raise self.source.error(target.at, "this rule is for no sequence that the text defines")
        self.sequences[target.function.name].cases.append(case)

    def _target(self, left: Expr, right: Expr, letter: Index) -> tuple[Apply, fmpq_poly]:
        """The latest term, of the sequence that stands first."""
        uses = _outer_uses(left) + _outer_uses(right)
        places = {
            use: p
            for use in uses
            if use.function is uses[0].function
            and (p := affine(use.arguments[0], letter)) is not None
            and p.denom() == 1
            and p[1] > 0
        }
        if left in places and isinstance(left, Apply):
            places = {use: p for use, p in places.items() if p[1] == places[left][1]}
        if not places or isinstance(left, Apply) and left not in places:
            raise self.source.error(
                left.at, f"a rule must give a term such as a({letter.name}+1) or a(2*{letter.name})"
            )
        target = max(places, key=lambda use: (places[use][1], places[use][0]))
        same = [use for use in places if places[use] == places[target]]
        if len(same) > 1 or not linear_parts(left, target) or not linear_parts(right, target):
            raise self.source.error(
                target.at, "this is the latest term, and the rule cannot be solved for it"
            )
        return target, places[target]
