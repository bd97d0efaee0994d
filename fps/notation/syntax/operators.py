"""The grammar of sums, products, integrals and derivatives."""

from functools import cached_property

from flint import fmpz

from fps.notation import vocabulary
from fps.notation.names.mentions import mentions
from fps.notation.syntax import ranges
from fps.notation.syntax.conditions import QUALITIES, Conditions, both
from fps.notation.syntax.ranges import RelationChain
from fps.notation.syntax.tokens import CLOSERS, OPENERS
from fps.notation.syntax.tree import (
    DerivativeSyntax,
    FoldSyntax,
    IntegralSyntax,
    Negative,
    Numeral,
    PowerSyntax,
    ProductSyntax,
    Roots,
    SumSyntax,
    Tree,
    Word,
    letter_of,
    plain_word,
)

_RELATIONS = ("=", ">=", ">", "<=", "<", "<>", "|", "divides", "..", "in", "to")


class Operators(Conditions):
    @cached_property
    def _read(self) -> dict[int, tuple[Tree, int]]:
        return {}

    def operator(self) -> Tree | None:
        if self.peek().text == "d":
            return self.leibniz()
        if (kind := vocabulary.BINDERS.get(self.peek().text.lower())) is None:
            return None
        # One that turns out to stand apart is met again, and must not be read again.
        if (start := self.place) not in self._read:
            at = self.next().at
            tree = self.integral(at) if kind == "integral" else self.fold(kind == "product", at)
            self._read[start] = tree, self.place
        tree, self.place = self._read[start]
        return tree

    def differential(self) -> Word:
        if self.peek().kind != "differential":
            raise self.unexpected("dx")
        token = self.next()
        return Word(token.at + 1, token.text[1])

    def leibniz(self) -> Tree | None:
        """d/dx f or d^n/dx^n f."""
        raised = self.peek(1).text == "^"
        bar = self.past(2) if raised else 1
        if self.peek(bar).text != "/" or self.peek(bar + 1).kind != "differential":
            return None
        at = self.next().at
        order, written = self.order() if raised else (Numeral(at, fmpz(1)), [])
        self.accept("/")
        letter = self.differential()
        if raised and (self.peek().text != "^" or self.order()[1] != written):
            raise self.error("the two orders of this derivative differ", at)
        body = self.product()
        if self.peek().text in ("+", "-") and self.peek(-1).text not in CLOSERS:
            raise self.error("put what is differentiated in brackets, to show where it ends", at)
        return DerivativeSyntax(at, letter, order, body)

    def order(self) -> tuple[Tree, list[str]]:
        """What follows the ^ of a derivative, and its tokens without brackets around them."""
        self.next()
        start, tree = self.place, self.atom()
        written = [token.text for token in self.tokens[start : self.place]]
        return tree, written[1:-1] or written

    def relation(self) -> RelationChain:
        members, signs = [self.sum()], []
        while sign := self.accept(*_RELATIONS):
            signs.append("|" if sign == "divides" else sign)
            open_ended = sign == ".." and self.peek().text in CLOSERS
            members.append(Word(self.peek().at, "oo") if open_ended else self.sum())
        return RelationChain(members, signs)

    def relations(self) -> list[RelationChain]:
        opener = self.next()
        chains: list[RelationChain] = []
        while not chains or self.accept(",", ";", "and"):
            said = self.peek().text in (*QUALITIES, "primes") and self.peek(1).kind == "name"
            quality = self.next().text.removesuffix("s") if said else None
            relation = self.relation()
            if not relation.signs and not quality and self.peek().text in ("is", *QUALITIES):
                self.accept("is")
                quality = self.accept(*QUALITIES)
            chains += [relation] * bool(relation.signs or not quality)
            chains += [RelationChain(relation.members[:1], [quality])] if quality else []
            if self.peek().text == "or":
                raise self.error("write a condition with 'or' as a factor in square brackets")
        self.close(opener)
        return chains

    def with_upper_limit(self, lower: RelationChain, summed: bool) -> RelationChain:
        """The range, with what a ^ adds to it."""
        if not self.accept("^"):
            return lower
        limit, following = self.atom(), self.peek()
        if self.peek(-1).text not in CLOSERS and plain_word(limit) not in vocabulary.INFINITY:
            # Sum_{k=1}^3kx^k is plain enough, but neither ^2n nor the ^2x of an integral is.
            own = {plain_word(lower.members[0]), *(vocabulary.USUAL_LETTERS if summed else ())}
            runs_on = self.glued() and len(following.text) == 1 and self.at_word()
            if following.text in ("+", "-") or (runs_on and following.text not in own):
                raise self.error(
                    "this may belong to the upper limit or to what follows; put the limit in braces"
                )
        return RelationChain([*lower.members, limit], [*lower.signs, ".."])

    def over_roots(self, at: int) -> Tree:
        """Sum_{r: r^3 = r + 1} r^n."""
        opener, index, _ = self.next(), self.next(), self.next()
        left = self.sum()
        if len(index.text) > 1 or not self.accept("="):
            raise self.error("a sum over roots is written Sum_{r: r^3 - r - 1 = 0}", at)
        polynomial = SumSyntax(left.at, (left, Negative(left.at, self.sum())))
        self.close(opener)
        self.deeper(1)
        body = self.product()
        self.deeper(-1)
        return FoldSyntax(at, False, index.text, Roots(left.at, polynomial), body)

    def with_last_index(self, relation: RelationChain, start: int) -> RelationChain:
        """In 1 <= i < j, a j that the term uses and that is known nowhere else runs too."""
        members, signs = relation
        letter = letter_of(members[-1])
        if len(signs) < 2 or not set(signs) <= {"<", "<="} or letter in (None, "n"):
            return relation
        ends = (i for i in self.level(0) if self.peek(i).text in (",", ";", "=", *self.stops))
        end = self.place + next(ends, max(map(self.past, self.level(0)), default=0))
        places = [i for i, token in enumerate(self.tokens) if token.text == letter]
        if places[0] < start or places[-1] >= end or places[-1] < self.place:
            return relation
        return RelationChain([*members, Word(members[-1].at, "oo")], [*signs, "<"])

    def body(self, product: bool, indices: set[str]) -> Tree:
        """The factors up to the next sign, or up to a further sum or product that stands apart.

        That is one free of these indices, if it takes one of them again or this is a product.
        """

        def stands_apart(factor: Tree) -> bool:
            if not isinstance(factor, FoldSyntax) or not (product or factor.index in indices):
                return False
            if not indices.isdisjoint(mention.text for mention in mentions(factor)):
                return False
            if factor.index not in indices:
                self.source.note(
                    f"the {'product' if factor.product else 'sum'} over {factor.index} is "
                    "taken to stand outside the product before it"
                )
            return True

        term = self.product(stands_apart)
        return self.with_modulus(term, indices) if self.peek().text == "mod" else term

    def with_modulus(self, body: Tree, indices: set[str]) -> Tree:
        """A mod after the body belongs to it only if the modulus holds an index."""
        before, _, modulus = self.place, self.next(), self.signed()
        if indices.isdisjoint(mention.text for mention in mentions(modulus)):
            self.source.note("mod is taken of the whole sum or product, and not of each term")
            self.place = before
            return body
        return self.remainder(body, modulus)

    def fold(self, product: bool, at: int) -> Tree:
        start, subscript = self.place, self.accept("_")
        if self.peek().text not in OPENERS:
            raise self.unexpected("a range such as {k>=1}")
        if subscript and self.peek(2).text == ":" and not product:
            return self.over_roots(at)
        chains = self.relations()
        if subscript:
            chains[-1] = self.with_upper_limit(chains[-1], summed=True)
        chains = [self.with_last_index(relation, start) for relation in chains]
        over_p = any(r.signs == ["|"] and letter_of(r.members[0]) == "p" for r in chains)
        if over_p and not any(r.signs == ["prime"] for r in chains):
            self.source.note("p|n runs over all divisors; for the primes write {p|n, p prime}")
        try:
            spans, conditions, body = ranges.interpret(chains, bool(subscript))
        except ranges.UnclearRange as error:
            raise self.error(str(error), at) from None
        self.deeper(len(spans))
        body = body or self.body(product, {index for index, _ in spans})
        self.deeper(-len(spans))
        if conditions and product:
            body = PowerSyntax(at, body, both(conditions))
        elif conditions:
            body = ProductSyntax(at, tuple(("*", factor) for factor in (*conditions, body)))
        for index, over in reversed(spans):
            body = FoldSyntax(at, product, index, over, body)
        return body

    def integral(self, at: int) -> Tree:
        letter, limits, named = None, None, None
        if self.accept("_"):
            chains = (
                self.relations()
                if self.peek().text in OPENERS
                else [RelationChain([self.atom()], [])]
            )
            if len(chains) > 1:
                raise self.error("an integral has one range", at)
            letter, limits = self.limits(self.with_upper_limit(chains[0], summed=False), at)
        bracketed = self.peek().text in OPENERS
        if bracketed and any(self.peek(i).text == "," for i in self.level(1)):
            first, *rest = self.relations()
            if first.signs or len(rest) != 1 or limits:
                raise self.error("an integral is written Integral f dx or Integral(f, x)", at)
            body, (named, limits) = first.members[0], self.limits(rest[0], at)
        elif self.differential_ahead(0):
            body = self.sum()
            named = self.differential()
        elif bracketed and self.differential_ahead(1):
            opener = self.next()
            body, named = self.sum(), self.differential()
            self.close(opener)
        else:
            body = self.bracket() if bracketed else self.product()
            if self.peek().text in ("*", "/", "^"):
                raise self.error("end this integral with dx, to show where it ends", at)
        if letter and named and letter.text != named.text:
            raise self.error(f"this integral runs over {letter.text} and over {named.text}", at)
        return IntegralSyntax(at, letter or named, limits, body)

    def differential_ahead(self, ahead: int) -> bool:
        """Whether dx comes before this level of brackets ends, or the clause does."""
        for i in self.level(ahead):
            if self.peek(i).text in ("=", ","):
                break
            if self.peek(i).kind == "differential" and self.peek(i - 1).text != "/":
                return True
        return False

    def limits(
        self, relation: RelationChain, at: int
    ) -> tuple[Word | None, tuple[Tree, Tree] | None]:
        members, signs = relation
        if signs == [".."]:
            return None, (members[0], members[1])
        if (letter := letter_of(members[0])) and signs in ([], ["=", ".."]):
            return Word(members[0].at, letter), (members[1], members[2]) if signs else None
        raise self.error("an integral's limits are written t=0..x", at)
