"""The names that hold throughout a text: its functions, its variable and its parameters."""

from dataclasses import dataclass

from fps.errors import ParseError
from fps.notation import vocabulary
from fps.notation.names.clauses import Clause, read_clauses, value_at_zero
from fps.notation.names.mentions import Mention
from fps.notation.source import Source
from fps.notation.syntax.prose import Prose
from fps.notation.syntax.tree import Tree
from fps.notation.vocabulary import USUAL_LETTERS

# Which letter is the variable when the text does not say.
_PREFERRED = "xzqtyuvw"


@dataclass
class Outline:
    """What is known of a text's names before any formula is resolved.

    declared        the names that the clauses must determine, with their letters if they have any
    foreign         names that are used as functions, though nothing gives them a meaning
    aliases         short names of built-in functions
    subject         the declared name that the text is about, if it is about one
    letterless      the declared names that have no letters and somewhere stand alone
    occurs          whether the variable occurs
    of_the_formula  the words of the first clause
    """

    clauses: list[Clause]
    declared: dict[str, tuple[str, ...]]
    foreign: set[str]
    aliases: dict[str, str]
    subject: str | None
    variable: str
    parameters: list[str]
    letterless: set[str]
    occurs: bool
    of_the_formula: set[str]

    def is_global(self, letter: str, head: tuple[str, ...]) -> bool:
        """Whether a letter of a head is the text's own variable or parameter.

        g(x) is a function of the variable, and A(x, y) of the parameter too, wherever these occur.
        """
        return letter == self.variable or (self.variable in head and letter in self.parameters)


def survey(source: Source, chains: list[list[Tree]], prose: Prose, given: str | None) -> Outline:
    """Give each name of a text its role. `given` is the variable that the caller chose."""
    stated = given or prose.variable
    clauses = read_clauses(source, chains, prose, stated)
    declared = {prose.subject: prose.letters} if prose.subject else {}
    for clause in clauses:
        if clause.name and not declared.get(clause.name):
            declared[clause.name] = clause.letters
    aliases = {word: name for word, name in prose.aliases.items() if word not in declared}
    everywhere = [mention for clause in clauses for mention in clause.mentions(clause.letters)]
    if "f" not in declared and any(mention.text in ("psi", "chi") for mention in everywhere):
        aliases.setdefault("f", "ramanujan_f")
    foreign = _called(everywhere, stated) - declared.keys() - aliases.keys()
    foreign = {word for word in foreign if not source.cited(word)}
    # The first clause is the one that the text is about, even if a condition comes before it.
    if not clauses[0].name and len(clauses[0].members) > 1 and len(clauses) > 1:
        if any(map(value_at_zero, clauses[0].members)):
            clauses.sort(key=lambda clause: any(map(value_at_zero, clause.members)))
    subject = prose.subject or clauses[0].name
    for clause in clauses:
        first = clause is clauses[0] and not prose.subject
        if not clause.name and (len(clause.members) == 2 or (first and clause.members[1:])):
            _declare_unknowns(clause, declared, foreign, stated, first)
            for mention in everywhere:
                if mention.text in foreign and declared.get(mention.text) == ():
                    declared[mention.text] = mention.letters
            if first:
                subject = _unknown_meant(clauses, declared)
    foreign -= declared.keys()
    for clause in clauses:
        if about := clause.name or (prose.subject if clause is clauses[0] else None):
            clause.letters = clause.letters or declared[about]

    own = declared.get(subject or "", ())
    letters = set(own)
    for clause in clauses:
        for mention in clause.mentions(() if clause is clauses[0] else clause.letters):
            if len(word := mention.text) == 1 and not mention.binomial:
                letters |= {word} if word != "O" or not mention.bracket else set()
    letters -= {*declared, *foreign, *aliases}
    variable = stated or _variable(letters, own, declared)
    if not given and prose.variable and letters and variable not in letters:
        raise ParseError(
            f"the text says 'in powers of {variable}', but its formula has no {variable}"
        )
    if variable not in letters:
        letters -= set(own)
    if not stated and variable != "x":
        source.note(f"the variable is {variable}")
    if parameters := sorted(c for c in letters - {variable, "e", "i"} if c.islower()):
        source.note(f"{', '.join(parameters)} taken as parameter{'s' * (len(parameters) > 1)}")
    alone = {mention.text for mention in everywhere if not mention.bracket}
    if not stated and variable == "n" and subject and subject not in alone:
        raise source.error(
            clauses[0].members[0].at,
            f"{subject}(n) is a term of a sequence, and fps cannot read such an equation for it",
        )
    words = {mention.text for mention in clauses[0].mentions()}
    return Outline(
        clauses,
        declared,
        foreign,
        aliases,
        subject,
        variable,
        parameters,
        {name for name in alone & declared.keys() if not declared[name]},
        variable in letters,
        words,
    )


def _called(everywhere: list[Mention], variable: str | None) -> set[str]:
    """The letters and entries that, by the way they are written, can only be functions."""
    functions: set[str] = set()
    applied, bare = set[str](), set[str]()
    for mention in everywhere:
        word = mention.text
        if vocabulary.is_entry(word):
            functions.add(word)
        elif len(word) > 1 or word in ("O", variable) or mention.binomial:
            continue
        elif mention.word.primes:
            functions.add(word)
        elif not mention.bracket:
            bare.add(word)
        elif word not in USUAL_LETTERS:
            (functions if mention.letters else applied).add(word)
        elif word != "x" and mention.bracket.opener == "(" and "".join(mention.letters).islower():
            applied.add(word)
    return functions | (applied - bare)


def _declare_unknowns(
    clause: Clause,
    declared: dict[str, tuple[str, ...]],
    foreign: set[str],
    variable: str | None,
    first: bool,
) -> None:
    """An equation declares the functions and capitals in it that nothing else does; failing those,
    y, if there is one other likely variable."""
    used = [mention for mention in clause.mentions() if not mention.binomial]
    for mention in used:
        word = mention.text
        capital = word.isupper() and word not in (variable, "E", "O")
        if len(word) == 1 and (word in foreign or (capital and word not in declared)):
            declared[word] = declared.get(word) or mention.letters
    words = {mention.text for mention in used}
    if first and words.isdisjoint(declared) and "y" in words and variable != "y":
        if len(words & set("xzqt")) == 1:
            declared["y"] = ()
    called = (m.letters for m in used if m.text in foreign and m.letters)
    clause.letters = next(called, ())


def _unknown_meant(clauses: list[Clause], declared: dict[str, tuple[str, ...]]) -> str | None:
    """What a first clause without a head is an equation for."""
    defined = {clause.name for clause in clauses if not clause.truncated}
    return next((name for name in declared if name not in defined), None)


def _variable(letters: set[str], own: tuple[str, ...], declared: dict[str, tuple[str, ...]]) -> str:
    candidates = set(own) or {c for c in letters if c.islower() and c not in "ei"}
    if len(candidates) > 1 and candidates.isdisjoint(_PREFERRED):
        raise ParseError(f"say which letter is the variable: {', '.join(sorted(candidates))}")
    ranked = [*(c for c in _PREFERRED if c in candidates), *candidates]
    return next(iter(ranked or [c for c in _PREFERRED if c not in declared]), "s")
