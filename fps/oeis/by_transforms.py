"""Lines that name a transform, and Dirichlet generating functions, against an entry's terms."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

from flint import fmpq

from fps import transforms
from fps.basics.numbers import rational_power, to_number
from fps.errors import FPSError, ParseError
from fps.notation.citations import Citations
from fps.notation.source import Source
from fps.notation.syntax import tree as syntax
from fps.notation.syntax.chains import read_chains
from fps.notation.syntax.prose import Prose
from fps.oeis import lines, verdicts
from fps.oeis.by_series import compared
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series
from fps.series.making import ogf, polynomial, x

T = TypeVar("T")

# Guards against huge numbers: the limits on exponents and offsets, and on the m of m^s.
_MOST_EXPONENT, _MOST_OFFSET, _MOST_BASE = 100, 100, 10**9

_OTHER_NAMES = {
    "exp": "exponential",
    "log": "inverse_exponential",
    "inverse_exp": "inverse_exponential",
}

# "Dirichlet g.f.:", "Dirichlet generating function is"
_DIRICHLET_LABEL = re.compile(r"^D[a-z. ]*?(?:f\b\.?|function|series)(?: is)?\s*[:=]?")
# "zeta^2(s-1)"
_POWER_OF_ZETA = re.compile(r"zeta\^(\d+)(\([^()]*\))")
# "Binomial transform of A000045", "Euler transform of period 2 sequence [1, 0, ...]"
_TRANSFORM = re.compile(
    r"(?P<name>.*?) transform of (?:(?P<number>A\d{6})\b|"
    r"(?:the )?(?P<kind>period|length) (?P<size>\d{1,4})"
    r"(?: sequence)?:? ?\[(?P<terms>[-\d, ]*?)(?:,? ?\.\.\.)? ?\])(?P<rest>.*)"
)


def _agreeing(
    entry: Entry, series: Callable[[T], Series], options: Sequence[T], skipped: str
) -> Verdict:
    """The verdict on the first option that agrees, or else on the first that has a series.
    `skipped` holds the words that were not read."""
    tried = []
    for option in options:
        try:
            tried.append(compared(entry, series(option), egf=False))
        except FPSError as error:
            fault = error
    if not tried:
        raise fault
    verdict = next((v for v in tried if v.status == "agrees"), tried[0])
    return verdicts.DOUBTFUL if verdict.status == "differs" and skipped.strip(" .") else verdict


def check_transform(entry: Entry, text: str, citations: Citations) -> Verdict:
    if (match := _TRANSFORM.match(text)) is None:
        raise ParseError("what is transformed is neither an entry nor a periodic list")
    name = re.sub("m(?:oe|ö)bius", "mobius", match["name"].lower().replace(" ", "_"))
    name = _OTHER_NAMES.get(name, name)
    if name != "hankel" and f"inverse_{name.removeprefix('inverse_')}" not in transforms.__all__:
        raise ParseError(f"fps has no {match['name']} transform")
    if match["number"]:
        if (cited := citations(match["number"])) is None:
            raise ParseError(f"{match['number']} is not in the data")
        f = cited.series().truncate(cited.offset + 2 * len(entry.terms) + 8)
        inputs = [f, f - f[0], f / x**cited.offset, x * f, 1 + f]
    else:
        terms = [int(term) for term in re.findall(r"-?\d{1,100}", match["terms"])]
        size = int(match["size"])
        if not size or len(terms) < size or terms[size:] != terms[: len(terms) - size]:
            raise ParseError(f"the list does not have the {match['kind']} {size}")
        inputs = [
            polynomial([0, *terms[:size]]) / (1 - x**size if match["kind"] == "period" else 1)
        ]
    # Authors differ on where a cited entry's terms start, so there a difference proves nothing.
    skipped = match["rest"] or match["number"] or ""
    return _agreeing(entry, getattr(transforms, name), inputs, skipped)


class _Dirichlet:
    """Sums, products and quotients of zeta(a*s + b) and m^(a*s + b), to `count` terms.

    The coefficient of n^-s is held as that of x^n.
    """

    def __init__(self, text: str, count: int) -> None:
        self.source, self.count = Source(text), count
        self.tree = read_chains(self.source, Prose(text), "s")[0][0]

    def _linear(self, tree: syntax.Tree) -> tuple[fmpq, fmpq]:
        """The a and b of an expression a*s + b."""
        match tree := syntax.unbracketed(tree):
            case syntax.Numeral():
                return fmpq(), fmpq(tree.value)
            case syntax.Word(text="s"):
                return fmpq(1), fmpq()
            case syntax.Negative():
                a, b = self._linear(tree.operand)
                return -a, -b
            case syntax.SumSyntax():
                slopes, offsets = zip(*map(self._linear, tree.terms))
                return sum(slopes, fmpq()), sum(offsets, fmpq())
            case syntax.ProductSyntax(factors=[(_, first), (sign, second)]) if sign != "/":
                (a, b), (c, d) = self._linear(first), self._linear(second)
                if not a * c:
                    return a * d + b * c, b * d
        raise self.source.error(tree.at, "this is not linear in s")

    def _powers(self, bases: range, a: fmpq, b: fmpq, at: int) -> Series:
        """The sum of m^-(a*s + b)."""
        if a.q != 1 or not 0 < a < _MOST_EXPONENT or abs(b) > _MOST_EXPONENT:
            raise self.source.error(at, "this is no Dirichlet series")
        terms = {m ** int(a.p): rational_power(fmpq(m), to_number(-b)) for m in bases}
        return ogf([terms.get(n, 0) for n in range(self.count)])

    def value(self, tree: syntax.Tree, inverse: bool = False) -> Series:
        match tree := syntax.unbracketed(tree):
            case syntax.PowerSyntax(base=syntax.Numeral(value=m)) if (
                e := self._linear(tree.exponent)
            )[0] and m < _MOST_BASE:
                sign = 1 if inverse else -1
                return self._powers(range(m, m + 1), sign * e[0], sign * e[1], tree.at)
            case syntax.PowerSyntax() if (
                not (e := self._linear(tree.exponent))[0]
                and e[1].q == 1
                and 0 < abs(e[1]) < _MOST_EXPONENT
            ):
                base = self.value(tree.base, inverse != (e[1] < 0))
                return reduce(transforms.dirichlet_product, [base] * abs(int(e[1].p)))
            case syntax.ProductSyntax():
                factors = (self.value(f, inverse != (sign == "/")) for sign, f in tree.factors)
                return reduce(transforms.dirichlet_product, factors)
            case _ if inverse:
                return transforms.dirichlet_inverse(self.value(tree))
            case syntax.Numeral():
                return (tree.value * x).truncate(self.count)
            case syntax.Negative():
                return -self.value(tree.operand)
            case syntax.SumSyntax():
                return reduce(Series.__add__, map(self.value, tree.terms))
            case syntax.Applied(
                word=syntax.Word(text="zeta" | "Zeta", primes=0),
                bracket=syntax.Bracket(only=syntax.Tree() as inside),
            ):
                return self._powers(range(1, self.count), *self._linear(inside), tree.at)
        raise self.source.error(tree.at, "only zeta factors and powers such as 2^(1-s) are read")


def check_dirichlet(entry: Entry, text: str, citations: Citations) -> Verdict:
    body = _POWER_OF_ZETA.sub(r"zeta\2^\1", _DIRICHLET_LABEL.sub("", text))
    main, *rest = lines.clauses(body) or [""]
    offset = entry.offset or 0
    if not 0 <= offset <= _MOST_OFFSET:
        raise ParseError("the entry does not start near a(1)")
    # A Dirichlet series says nothing of a(0).
    entry = entry if offset else replace(entry, terms=entry.terms[1:], offset=1)
    count = offset + len(entry.terms) + 2

    def series(side: str) -> Series:
        parsed = _Dirichlet(side, count)
        return parsed.value(parsed.tree)

    skipped = "".join(clause for clause in rest if not lines.is_harmless(clause))
    return _agreeing(entry, series, lines.members(main), skipped)
