"""The clauses of a text, told apart by their shape."""

from dataclasses import dataclass

from fps.notation import vocabulary
from fps.notation.names.mentions import Mention, mentions
from fps.notation.source import Source
from fps.notation.syntax.prose import Prose
from fps.notation.syntax.tree import (
    Applied,
    FoldSyntax,
    Numeral,
    Postfix,
    PowerSyntax,
    ProductSyntax,
    Range,
    SumSyntax,
    Tree,
    letter_of,
    letters_in,
    plain_word,
    unbracketed,
)
from fps.series.functions import ELEMENTARY


@dataclass(eq=False)
class Clause:
    """Members joined by equals signs. If the first is "name" or "name(letters)", it is the head.

    A clause without a head has letters too, if it is an equation for a function of those.
    """

    members: list[Tree]
    name: str | None = None
    letters: tuple[str, ...] = ()

    @property
    def bodies(self) -> list[Tree]:
        return self.members[1:] if self.name else self.members

    def mentions(self, bound: tuple[str, ...] = ()) -> list[Mention]:
        return [mention for member in self.members for mention in mentions(member, bound)]

    @property
    def truncated(self) -> bool:
        """Whether it is such as A(x) = 1 + x + O(x^2)."""
        return bool(self.name) and any(m.text == "O" for m in mentions(self.members[1]))


def nesting(clause: Clause, body: Tree, variable: str) -> tuple[int, int] | None:
    """For G(k) = ...G(k+1)..., the place of k among the letters, and the step. k is no variable."""
    shifts = set()
    for mention in mentions(body, clause.letters):
        if mention.text == clause.name:
            items = mention.bracket.items if mention.bracket and not mention.word.primes else []
            moved = [
                i
                for i, pair in enumerate(zip(items, clause.letters))
                if letter_of(pair[0]) != pair[1]
            ]
            if len(items) != len(clause.letters) or len(moved) != 1:
                return None
            match items[moved[0]]:
                case SumSyntax(terms=[word, Numeral(value=step)] | [Numeral(value=step), word]):
                    if letter_of(word) == clause.letters[moved[0]] != variable and step:
                        shifts.add((moved[0], int(step)))
                        continue
            return None
    return shifts.pop() if len(shifts) == 1 else None


def value_at_zero(tree: Tree) -> Applied | None:
    """The tree, if it is A(0), A'(0), A(0, y) and so on."""
    if not isinstance(tree := unbracketed(tree), Applied) or tree.power:
        return None
    rest = [item for item in tree.bracket.items if not letter_of(item)]
    return tree if len(rest) == 1 and isinstance(rest[0], Numeral) and not rest[0].value else None


def read_clauses(
    source: Source, chains: list[list[Tree]], prose: Prose, variable: str | None
) -> list[Clause]:
    for members in chains[1:]:
        if len(members) == 1:
            raise source.error(members[0].at, "after the formula, only definitions may follow")
    heads = [_head(members[0]) if len(members) > 1 else None for members in chains]
    names = [head and head[0] for head in heads]
    clauses = []
    for i, (members, head) in enumerate(zip(chains, heads)):
        if head and _is_equation(head, members, variable, i == 0, names[i + 1 :]):
            head = None
        clauses.append(Clause(members, *(head or ())))
    return _without_descriptions(source, clauses, prose)


def _head(tree: Tree) -> tuple[str, tuple[str, ...]] | None:
    if word := plain_word(tree):
        return word, ()
    if isinstance(tree, Applied) and not tree.power and (word := plain_word(tree.word)):
        if (letters := letters_in(tree.bracket)) and word not in letters:
            return word, letters
    return None


def _is_equation(
    head: tuple[str, tuple[str, ...]],
    members: list[Tree],
    variable: str | None,
    first: bool,
    later: list[str | None],
) -> bool:
    """Whether what looks like a definition is not one, as x = A(x) - A(x)^2 and log(A) = x*A."""
    name, letters = head
    if letters:
        spelt, capital = vocabulary.builtin(name), any(map(str.isupper, letters))
        if spelt:
            return capital or (first and spelt in ELEMENTARY)
        return capital and name in later
    if name == variable or (variable is None and name == "x" and first):
        return True
    calls = (mention for member in members[1:] for mention in mentions(member))
    own = any(name in call.letters and not vocabulary.builtin(call.text) for call in calls)
    return first and variable is None and own and name.islower()


def _without_descriptions(source: Source, clauses: list[Clause], prose: Prose) -> list[Clause]:
    """Sum_{n>=0} a(n)*x^n says nothing but what the coefficients are called."""
    words = [mention.text for clause in clauses for mention in clause.mentions()]
    kept = []
    for clause in clauses:
        for member in clause.bodies:
            described = _described(member) if clause.name or clause is clauses[0] else None
            if described and len(clause.members) > 1 and words.count(described[0]) == 1:
                source.detail(f"the sum over {described[0]}(n) only names the coefficients")
                clause.members.remove(member)
                prose.egf |= described[1] and clause is clauses[0]
                break
        if len(clause.members) > 1:
            kept.append(clause)
        elif clause is clauses[0]:
            kept.append(Clause(clause.members))
    return kept


def _described(tree: Tree) -> tuple[str, bool] | None:
    """For a sum of a(n)*x^n with a weight, the letter a, and whether the weight is 1/n!."""
    if not isinstance(tree, FoldSyntax) or tree.product or not isinstance(tree.over, Range):
        return None
    if tree.over.last or not isinstance(body := unbracketed(tree.body), ProductSyntax):
        return None
    names, powers, weights = [], [], []
    for sign, factor in body.factors:
        free = [m.text for m in mentions(factor, [tree.index]) if len(m.text) == 1]
        if not free:
            weights.append((sign, factor))
        elif sign == "/" or len(free) > 1:
            return None
        elif isinstance(factor, Applied) and factor.word.text == free[0]:
            names.append(factor.word.text)
        elif isinstance(factor, PowerSyntax) and letter_of(factor.base) == free[0]:
            powers.append(factor.exponent)
        else:
            return None
    if len(names) != 1 or len(powers) != 1 or names[0] in (tree.index, "x"):
        return None
    match weights:
        case [("/", Postfix(operand=operand, sign="!"))]:
            return names[0], letter_of(operand) == letter_of(powers[0]) == tree.index
    return names[0], False
