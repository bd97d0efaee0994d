"""Testing a line "a(n) ~ ..." against the law that is derived from the entry's definition.

An entry's few terms cannot test it. The two formulas are compared in ball arithmetic, at indices
whose number of digits doubles for as long as the constants' digits allow.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

from flint import acb, arb, fmpq

from fps.asymptotics.result import Asymptotics
from fps.basics.flint_state import at_precision, call
from fps.errors import DomainError, FPSError
from fps.expressions.compiler import Bindings
from fps.expressions.domains import BallDomain
from fps.expressions.tree import Apply, Call, Definition, Expr
from fps.notation.reader import understand
from fps.oeis import lines, proving, verdicts
from fps.oeis.entries import Entry
from fps.oeis.verdicts import Verdict
from fps.series.core import Series

# "a(n) ~ 4^n/n", with the formula in the group
_CLAIM = re.compile(
    r"a\(n\) ?~ ?(.+?)(?:,? as n ?-> ?\w+.*| \[[^]]*\][. ]*|\. [A-Z][a-z].*|[. ]*(?:\(End\))?)$"
)
# What may stand before it: "Conjecture:", "Asymptotics:"
_LABEL = re.compile(r"(?:[A-Za-z ]+[:,]? ?)?")
# ", where c = A051491 = 2.95576...", ", and d = exp(1) = 2.718...": a letter and its digits
_DECIMAL = re.compile(
    r"(?:,? where|,? with|,? and|,) ([a-z]\d?) ?= ?(?:[^=,]*?= ?)*?(-?\d+)\.(\d+) ?(?:\.\.\.?)?"
    r"(?: is (?:a|the)[a-z ]* root of [^=]*= ?0)?(?=$|[ ,.])"
)
# "phi" and "gamma" as numbers, with any words that say so
_NAMED = re.compile(r"\b(phi|gamma)\b(?!\()")
_EXPLAINED = re.compile(r",? (?:where|and) (?:phi|gamma)\b[^,]* is the [^,]*")
_LETTERS = {"phi": "u", "gamma": "v"}
# So many consecutive indices are compared, which meet every class of a period up to that.
_WINDOW = 24
# The indices are 10 to these powers.
_DIGITS = (2, 4, 8, 16, 32, 64)
# The quotient is only looked at while its ball is this narrow, and is 1 within the second.
_NARROW, _EQUAL = 1e-4, 1e-9
# An error tends to 0 if it is below the first, and fell to the second part of the one before. It
# stays if it kept the third part.
_SMALL, _FALLEN, _KEPT = 0.02, 0.6, 0.9
# So many of the entry's definitions are tried.
_MOST_SOURCES = 3


class _WithDefinitions(BallDomain):
    def call(self, call: Call, arguments: list[Any]) -> Any:
        if call.name == "binomial":
            top, bottom = arguments
            return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()
        if call.name == "catalan":
            (n,) = arguments
            return (2 * n + 1).gamma() * (n + 1).rgamma() * (n + 2).rgamma()
        return super().call(call, arguments)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        if isinstance(expr, Apply) and isinstance(f := expr.function, Definition):
            values = (self.value(argument, at) for argument in expr.arguments)
            return self.value(f.body, {**at, **dict(zip(f.letters, values))})
        return super().evaluate(expr, at)


def is_a_law(line: str) -> bool:
    return bool(re.search(r"a\(n\) ?~", line))


def _read(text: str) -> tuple[Expr, dict[str, tuple[fmpq, int]]]:
    """The formula, and the value and number of places of each letter that is given as a decimal."""
    decimals = {
        m[1]: (fmpq(int(m[2] + m[3]), 10 ** len(m[3])), len(m[3])) for m in _DECIMAL.finditer(text)
    }
    text = _EXPLAINED.sub("", _DECIMAL.sub("", text))
    named = {_LETTERS[name] for name in _NAMED.findall(text)}
    if re.search(r"\b[uv]\b", text) and named:
        raise DomainError("it has too many constants")
    formula = understand(_NAMED.sub(lambda m: _LETTERS[m[1]], text), "n").formula.main
    if unknown := {s.name for s in formula.free} - {"n", *decimals, *named}:
        raise DomainError(f"it gives no value for {min(unknown)}")
    return formula, decimals


def _errors(
    formula: Expr, decimals: Mapping[str, tuple[fmpq, int]], law: Asymptotics
) -> Iterator[float]:
    def error(n: int) -> arb:
        balls = {c: acb(arb(value, 10.0**-places)) for c, (value, places) in decimals.items()}
        balls = {"u": (1 + acb(5).sqrt()) / 2, "v": -acb(1).digamma()} | balls
        at = {s: balls.get(s.name, acb(n)) for s in formula.free}
        claimed, derived = _WithDefinitions().value(formula, at), law._enclosure(n)
        return arb(abs(claimed / derived - 1))

    for digits in _DIGITS:
        # A saddle point is dear to find, and its law has no periodic factor but a sign.
        balls = [
            call(lambda: at_precision(lambda: error(10**digits + i), 128 + 16 * digits), 64, 0)  # noqa: B023
            for i in range(2 if law._solve else _WINDOW)
        ]
        if not all(e.rad() < _NARROW * (1 + e.mid()) for e in balls):
            return
        yield max(float(e.abs_lower().min(arb(10**9))) for e in balls)


def _compared(errors: list[float], law: Asymptotics, source: str) -> Verdict:
    if len(errors) > 1:
        *_, before, last = errors
        note = f'"{source}" gives {law}'
        falls = all(b < _FALLEN * a for a, b in pairwise(errors[-3:]))
        if last < _EQUAL or (last < _SMALL and falls):
            return Verdict("agrees", note)
        if last > 10 * _NARROW and last > _KEPT * before:
            return Verdict("differs", note)
    return verdicts.unread(f"it cannot be compared far enough with the derived law {law}")


def check(entry: Entry, line: str) -> Verdict | None:
    """None if the line does not state such a law."""
    text = lines.without_credits(line).strip()
    if not (match := _CLAIM.search(text)) or not _LABEL.fullmatch(text[: match.start()]):
        return None
    try:
        formula, decimals = _read(match[1])
        for source, sequence in islice(
            proving.sequences(entry, proving.sources(entry, line)), _MOST_SOURCES
        ):
            if (law := _derived_law(sequence.series)) is not None:
                return replace(
                    _compared([*_errors(formula, decimals, law)], law, source), formula=match[0]
                )
    except (FPSError, RecursionError) as error:
        return replace(verdicts.unread(error), formula=match[0])
    return replace(
        verdicts.unread(
            "fps derives no law from the entry's definitions, and its few terms cannot test one"
        ),
        formula=match[0],
    )


def _derived_law(f: Series) -> Asymptotics | None:
    with suppress(FPSError):
        return law if (law := f.asymptotics()).derived else None
    return None
