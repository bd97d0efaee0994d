"""Reading a whole text: its prose, its clauses, and which letter is the variable."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fps.engine.evaluate import expand, run
from fps.engine.valuation import first_terms
from fps.errors import LimitError, ParseError
from fps.kernels.exponents import power_text
from fps.kernels.numbers import factorial
from fps.notation import vocabulary
from fps.notation.clauses import Clause, Resolver, head_of
from fps.notation.evaluation import Evaluator
from fps.notation.grammar import DEEPEST, Parser
from fps.notation.prose import Prose, read_prose
from fps.notation.symbols import Symbols
from fps.notation.tokens import fault, tokenize
from fps.notation.tree import Tree
from fps.series.core import Series, SeriesLike, node_of, to_series
from fps.series.making import x
from fps.series.storage import remembered
from fps.settings import check_count

# Which letter is the variable when the text does not say.
_PREFERRED = "xzqtyuvw"


class Reading(NamedTuple):
    """A series, with what the text said about listing it, and what had to be assumed."""

    series: Series
    prose: Prose
    parameters: list[str]
    notes: list[str]


def parse(
    text: str, variable: str | None = None, initial: Sequence[SeriesLike] | None = None
) -> Series:
    """The series that a formula or an equation stands for, as the OEIS would write it.

    `variable` is the letter to expand in; other letters become parameters. `initial` lists the
    first coefficients of an equation's solution.

    >>> parse("G.f. A(x) satisfies A(x) = 1 + x*A(x)^2.").coefficients(6)
    [1, 1, 2, 5, 14, 42]
    """
    initial = None if initial is None else list(initial)
    return remembered(read(text, variable, initial).series, "parse", text, variable, initial)


def read(
    text: str,
    variable: str | None = None,
    initial: Sequence[SeriesLike] | None = None,
    egf: bool | None = None,
) -> Reading:
    """If `egf` is given, `initial` holds terms as listed: times n! if it or the label says so."""
    if not isinstance(text, str):
        raise TypeError(f"a formula must be a str, not {type(text).__name__}")
    if variable is not None and not (
        len(variable) == 1 and variable.isascii() and variable.isalpha()
    ):
        raise ParseError(f"the variable must be one letter, not {variable!r}")
    check_count(4 * len(text), "this text")
    _check_nesting(text)
    prose = read_prose(text)
    if initial is not None and egf is not None and (egf or prose.egf):
        initial = [to_series(term) / factorial(n) for n, term in enumerate(initial)]
    try:
        return _read(text, prose, variable, initial)
    except RecursionError:
        raise LimitError("the formula is nested too deeply") from None


def _check_nesting(text: str) -> None:
    """Refuse runaway brackets before any slower pass looks at them."""
    depth = 0
    for bracket in re.findall(r"[][(){}]", text):
        depth += 1 if bracket in "([{" else -1
        if depth > DEEPEST:
            raise LimitError(f"the formula is nested more than {DEEPEST} levels deep")


def _read(
    text: str, prose: Prose, variable: str | None, initial: Sequence[SeriesLike] | None
) -> Reading:
    given = {name for name in (variable, prose.variable, prose.subject) if name}
    symbols = Symbols(tokenize(prose.text, text), prose.aliases, given)
    if prose.subject and prose.letters:
        symbols.functions.add(prose.subject)
    try:
        chains = Parser(text, symbols.tokens, symbols).chains()
    except ParseError:
        # Prose that cannot be read is usually there to explain a reference, so name that.
        for token in symbols.tokens:
            if vocabulary.is_entry(token.text) and token.text not in symbols.defined:
                raise fault(text, token.at, vocabulary.unknown_name(token.text)) from None
        raise
    notes: list[str] = []
    clauses, unknowns = _clauses(text, chains, prose, variable or prose.variable)
    subject = prose.subject or _subject(clauses, unknowns)
    letters = _free_letters(text, clauses, unknowns)
    chosen = variable or prose.variable or _variable(letters, unknowns.get(subject or "", ()))
    if prose.variable and not variable and letters and chosen not in letters:
        raise ParseError(f"the text says 'in powers of {chosen}', but its formula has no {chosen}")
    if not variable and not prose.variable and chosen != "x":
        notes.append(f"the variable is {chosen}")
    if parameters := sorted(letters - {chosen, "e"}):
        notes.append(f"{', '.join(parameters)} taken as parameter{'s' * (len(parameters) > 1)}")
    calls = {t.args[0] for c in clauses for m in c.members for t in m.walk() if t.op == "call"}
    if chosen in "zt" and calls & vocabulary.MODULAR:
        _to_nome(text, clauses, chosen, calls, notes)
    unknowns = {
        name: own or ((chosen,) if name in symbols.functions else ())
        for name, own in unknowns.items()
    }
    resolver = Resolver(Evaluator(text, chosen), clauses, unknowns, prose.labelled)
    series = resolver.resolve(subject, initial)
    if prose.reverted:
        series = series.revert()
    if prose.labelled and calls & {"eta", "theta2", "cubic_c"}:
        series = _in_whole_powers(series, chosen, notes)
    return Reading(series, prose, parameters, notes + resolver.notes)


def _clauses(
    text: str, chains: list[list[Tree]], prose: Prose, variable: str | None
) -> tuple[list[Clause], dict[str, tuple[str, ...]]]:
    """The clauses, and the names that they must determine."""
    clauses: list[Clause] = []
    unknowns = {prose.subject: prose.letters} if prose.subject else {}
    for members in chains:
        if len(members) == 1 and clauses:
            raise fault(text, members[0].at, "after the formula, only definitions may follow")
        head = head_of(members[0]) if len(members) > 1 else None
        if head and not head[1] and _is_variable(head[0], members, variable, first=not clauses):
            head = None
        clauses.append(Clause(members, *(head or ())))
        if head and not unknowns.get(head[0]):
            unknowns[head[0]] = head[1]
    first = clauses[0]
    if len(first.members) > 1 and not first.name and not prose.subject:
        trees = [tree for member in first.members for tree in member.walk()]
        for tree in trees:
            if tree.op == "call" and not vocabulary.is_builtin(name := tree.args[0]):
                if not vocabulary.is_entry(name) and not unknowns.get(name):
                    unknowns[name] = (head_of(tree) or (name, ()))[1]
            elif (
                tree.op == "name" and tree.args[0].isupper() and tree.args[0] not in (variable, "E")
            ):
                unknowns.setdefault(tree.args[0], ())
        names = frozenset().union(*(member.names for member in first.members))
        if (
            not unknowns.keys() & names
            and "y" in names
            and variable != "y"
            and len(names & set("xzqt")) == 1
        ):
            unknowns["y"] = ()
    return clauses, unknowns


def _subject(clauses: list[Clause], unknowns: dict[str, tuple[str, ...]]) -> str | None:
    """The name that the text is about: the first one defined, or else the one to solve for."""
    equation = len(clauses[0].members) > 1
    defined = {c.name for c in clauses if not (equation and "order" in c.members[-1].names)}
    return clauses[0].name or next((name for name in unknowns if name not in defined), None)


def _is_variable(letter: str, members: list[Tree], variable: str | None, first: bool) -> bool:
    """Whether "x = ..." is an equation in some unknown, and no definition of x."""
    if letter == variable or (variable is None and letter == "x" and first):
        return True
    calls = (tree for member in members[1:] for tree in member.walk() if tree.op == "call")
    heads = (head_of(tree) for tree in calls)
    return first and variable is None and any(head and letter in head[1] for head in heads)


def _free_letters(
    text: str, clauses: list[Clause], unknowns: dict[str, tuple[str, ...]]
) -> set[str]:
    letters: set[str] = set()
    for clause in clauses:
        own = set() if clause is clauses[0] else set(clause.letters)
        for member in clause.members:
            called = {tree.args[0] for tree in member.walk() if tree.op == "call"}
            letters |= {name for name in member.names - called - own if len(name) == 1}
    letters -= unknowns.keys()
    for tree in (t for clause in clauses for member in clause.members for t in member.walk()):
        if tree.op.endswith(("sum", "product")) and tree.args[0] in letters:
            message = f"{tree.args[0]} is an index here, but also occurs outside; add brackets"
            raise fault(text, tree.at, message)
    return letters


def _variable(letters: set[str], own: tuple[str, ...]) -> str:
    candidates = set(own) or {c for c in letters if c.islower() and c not in "ei"}
    if len(candidates) > 1 and candidates.isdisjoint(_PREFERRED):
        raise ParseError(f"say which letter is the variable: {', '.join(sorted(candidates))}")
    return next((c for c in _PREFERRED if c in candidates), min(candidates, default="x"))


def _to_nome(
    text: str, clauses: list[Clause], letter: str, calls: set[str], notes: list[str]
) -> None:
    """Read theta_3(5z) as theta_3(q^5), as the theory of modular forms does."""
    multiples = []

    def changed(tree: Tree) -> Tree:
        if tree.op == "call" and tree.args[0] in vocabulary.MODULAR and len(tree.args) == 3:
            u = tree.args[2]
            if (
                u.op == "mul"
                and [a.op for a in u.args] == ["number", "name"]
                and u.names == {letter}
            ):
                multiples.append(tree)
                return Tree("call", tree.at, *tree.args[:2], Tree("pow", u.at, *u.args[::-1]))
        return Tree(
            tree.op, tree.at, *(changed(a) if isinstance(a, Tree) else a for a in tree.args)
        )

    trees = [tree for clause in clauses for member in clause.members for tree in member.walk()]
    for clause in clauses:
        clause.members = [changed(member) for member in clause.members]
    if multiples:
        uses = sum(tree.op == "name" and tree.args[0] == letter for tree in trees)
        modular = sum(tree.op == "call" and tree.args[0] in vocabulary.MODULAR for tree in trees)
        if uses != modular or ("eta" in calls and len(calls & vocabulary.MODULAR) > 1):
            raise fault(text, multiples[0].at, f"{letter} may be the nome or its logarithm; use q")
        notes.append(f"n*{letter} in a modular function stands for q^n")


def _in_whole_powers(series: Series, variable: str, notes: list[str]) -> Series:
    """The OEIS lists a modular form without a fractional leading power, and by its least step."""
    node = node_of(series)
    terms = run(first_terms(node, 64))
    if terms and terms.start.denominator > 1:
        notes.append(f"left out the factor {power_text(terms.start, variable)}")
        series = series / x**terms.start
    if terms and (steps := expand(node, terms.start + 64).step.denominator) > 1:
        notes.append(f"in powers of {variable}^(1/{steps})")
        series = series(x**steps)
    return series
