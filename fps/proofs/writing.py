"""The steps of a proof as sentences, in text and in LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from fps.basics.escaping import for_latex
from fps.checker.functions import ConstantTerm, Differential, Vanishing
from fps.checker.modular import Eisenstein, Valence
from fps.checker.record import Step
from fps.checker.sequences import Induction, Lemma, Operator, Telescoping, roots_from
from fps.expressions import printer
from fps.expressions.simplify import add, multiply, power
from fps.expressions.structure import times
from fps.expressions.tree import (
    ONE,
    Add,
    Apply,
    Diff,
    Expr,
    K,
    N,
    NamedFunction,
    RangeFold,
    Symbol,
    X,
    number,
)
from fps.operators.formulas import in_factors, scalar
from fps.proofs.several_indices import CaseSplit
from fps.series.printing import applied, combination, sum_of

_GROUP = "Gamma_{}({})", r"$\Gamma_{}({})$"
_SIGNS = {">=": r"\ge", "<=": r"\le"}


class Sentence(NamedTuple):
    text: str
    latex: str


def _plain(u: Expr) -> Expr:
    """The checker's letters start with "_", which is left out."""
    return Symbol(u.name[1:]) if isinstance(u, Symbol) and u.name[0] == "_" else u.map(_plain)


def formula(*parts: Expr | str | int) -> Sentence:
    """Formulas, and the signs between them."""
    terms = [number(part) if isinstance(part, int) else part for part in parts]
    text = (u if isinstance(u, str) else printer.text(_plain(u)) for u in terms)
    latex = (_SIGNS.get(u, u) if isinstance(u, str) else printer.latex(_plain(u)) for u in terms)
    return Sentence(" ".join(text), f"${' '.join(latex)}$")


def say(*parts: Sentence | Expr | str) -> Sentence:
    """Words, and the formulas among them."""
    pieces = [
        Sentence(u, for_latex(u))
        if isinstance(u, str)
        else formula(u)
        if isinstance(u, Expr)
        else u
        for u in parts
    ]
    return Sentence(*map("".join, zip(*pieces)))


def _listed(items: Sequence[object]) -> str:
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def _combination(pairs: Iterable[tuple[Any, Expr]], letter: Expr) -> Expr:
    return combination(((p.coeffs(), term) for p, term in pairs), letter, letter == N)


def _obeys(name: str, operator: Operator) -> Sentence:
    weights, start = operator
    left = _combination(((w, applied(name, add(N, -lag))) for lag, w in enumerate(weights)), N)
    return say(formula(left, "=", 0), " for ", formula(N, ">=", start))


def _equation(name: str, coefficients: Sequence[Any]) -> Expr:
    return _combination([(p, applied(name, X, i)) for i, p in enumerate(coefficients)][::-1], X)


def _between(first: int, stop: int) -> Sentence:
    return formula(first, "<=", N, "<=", stop - 1) if stop > first + 1 else formula(N, "=", first)


def _at(name: str, *arguments: Expr) -> Expr:
    return Apply(NamedFunction(name, (), frozenset()), arguments)


def _is_named(subject: Expr) -> bool:
    return isinstance(subject, Apply) and subject.arguments == (N,)


def _eisenstein(f: Eisenstein, name: Expr) -> Sentence:
    table = "; ".join(" ".join(map(str, row)) for row in f.table)
    summand = multiply(_at("t", K, N), power(N, f.weight - 1), power(X, times(K, N)))
    double = RangeFold(RangeFold(summand, N, False, ONE, None), K, False, ONE, None)
    derivative = f"Serre's derivative of order {f.serre} of " * bool(f.serre)
    return say(
        "Here ", name, f" is {derivative}", add(f.constant, double), ", where t has the periods "
        f"{_listed(f.periods)}, and the rows {table}. ",
    )  # fmt: skip


class _StepWriter:
    def __init__(self) -> None:
        self._names: Iterator[str] = (f"s{i}" for i in count(1))
        # Whether a step has been written since the last that was about a named sequence.
        self.has_begun = False

    def lemma(self, step: Lemma, is_last: bool) -> Sentence:
        subject, how = step.subject, "By the closure properties, the" if step.closure else "The"
        if isinstance(subject, Apply) and _is_named(subject) and not is_last:
            how = "By its definition, the" if step.defining and not self.has_begun else "So the"
            return say(
                how, " sequence satisfies ", _obeys(subject.function.name, step.operator), "."
            )
        name = "d" if is_last else next(self._names)
        what = f"{how} {'difference' if is_last else 'sequence'} "
        return say(
            what,
            formula(applied(name, N), "=", subject),
            " satisfies ",
            _obeys(name, step.operator),
            ".",
        )

    def telescoping(self, step: Telescoping) -> Sentence:
        def quotient(top: Any, bottom: Any) -> Expr:
            return multiply(in_factors(top, N), power(in_factors(bottom, N), -1))

        def b(shift: int) -> Expr:
            return applied("b", add(K, shift)) if step.factor else ONE

        f = times(multiply(quotient(step.top, step.bottom), step.atoms), b(0))
        parts = [times(quotient(*g), b(s)) for s, g in enumerate(step.certificate) if g[0]]
        g = times(sum_of(parts), step.atoms) if parts else number(0)
        left = _combination(((w, _at("F", add(N, j), K)) for j, w in enumerate(step.weights)), N)
        right = Add((_at("G", N, add(K, 1)), multiply(-1, _at("G", N, K))))
        factor = say(" and ", formula(applied("b", N), "=", step.factor)) if step.factor else ""
        return say(
            "Let ", formula(_at("F", N, K), "=", f), factor, ". With the certificate ",
            formula(_at("G", N, K), "=", g), " we have ", formula(left, "=", right),
            ". This is summed over ", K, "; near the limits and the poles the terms are added one "
            "by one.",
        )  # fmt: skip

    def differential(self, step: Differential, name: str | None) -> Sentence:
        series = applied("A")
        opening: list[Sentence | Expr | str] = ["By the closure properties, a series ", series]
        if step.formula:
            opening = ["The series ", formula(series, "=", step.formula)]
        elif step.polynomial:
            pairs = [(p, power(series, e)) for e, p in enumerate(step.polynomial)][::-1]
            opening = ["A root ", series, " of ", _combination(pairs, X)]
        equation = formula(
            _equation("A", step.coefficients), "=", _combination([(step.right, ONE)], X)
        )
        recurrence = _obeys(name or next(self._names), step.operator)
        return say(
            *opening, " satisfies ", equation, ", so its coefficients satisfy ", recurrence, "."
        )

    def constant_term(self, step: ConstantTerm) -> Sentence:
        letters = [Symbol(name) for name, _ in step.certificates]
        right = sum_of(
            times(z, Diff(scalar(c), z, ONE)) for z, (_, c) in zip(letters, step.certificates)
        )
        return say(
            f"A generating function is the constant term in {_listed([z.name for z in letters])} "
            "of ",
            formula(applied("R"), "=", scalar(step.function)), ". We have ",
            formula(_equation("R", step.coefficients), "=", right),
            ". The right side has no constant term, so the coefficients satisfy ",
            _obeys(next(self._names), step.operator), ".",
        )  # fmt: skip

    def induction(self, step: Induction) -> Sentence:
        (weights, start), d = step.operator, applied("d", N)
        earlier = say("")
        if step.least is not None and step.least < step.first:
            earlier = say(" The sides are also equal for ", _between(step.least, step.first), ".")
        if len(weights) == 1 and not weights[0].degree():
            return say("So the sides are equal for ", formula(N, ">=", step.stop), ".", earlier)
        side = "leading" if step.zero else "trailing"
        roots = roots_from(weights[0 if step.zero else -1], start)
        singular = f"is 0 only at n = {_listed(roots)}" if roots else "is never 0"
        opening = f"There the {side} coefficient {singular}. "
        window = _between(step.first, step.stop)
        if not step.zero:
            return say(
                opening,
                "Since ",
                d,
                " has a value other than 0 for ",
                window,
                ", it never ends in zeros.",
            )
        compared = (
            say("The sides are equal for ", window, ", so ") if step.first < step.stop else "So "
        )
        ending = formula(d, "=", 0), " for all ", formula(N, ">=", step.first)
        return say(opening, compared, *ending, ", by induction.", earlier)

    def valence(self, step: Valence) -> Sentence:
        if not step.terms:
            return say(
                "With theta series written as Jacobi's triple products, and Lambert series as "
                "double sums, the two sides have the same terms and factors."
            )
        series = [*dict.fromkeys(f for term in step.terms for f in term.series)]
        names = {f: applied(f"G{i}") for i, f in enumerate(series, 1)}
        total = sum_of(
            multiply(
                c,
                *(power(applied("eta", power(X, d)), e) for d, e in etas.items()),
                *map(names.__getitem__, factors),
            )
            for c, etas, factors in step.terms
        )
        group = Sentence(*(form.format(int(not step.character), step.level) for form in _GROUP))
        signs = step.character or {}
        negative = [d for d, sign in signs.items() if sign < 0 and d < step.level]
        character = (
            f"the character that is -1 at {_listed(negative)}" if negative else "no character"
        )
        cusps = [
            f"{order} at {f'1/{c}' if c > 1 else 0}"
            for c, order in step.orders.items()
            if c < step.level
        ]
        return say(
            "Up to a common factor, a part of the difference is ", total, ". ",
            *(_eisenstein(f, name) for f, name in names.items()),
            f"Each term is modular of weight {step.weight} on ", group, f", with {character}. ",
            f"By Ligozat's formula their orders are at least {_listed(cusps)}. " if cusps else "",
            "By the valence formula, which is Sturm's bound where there are no poles, the sum is 0 "
            f"if it has no term of degree {step.bound} or less, and it has none.",
        )  # fmt: skip

    def case_split(self, step: CaseSplit) -> Sentence:
        parts = [
            say(
                "In ",
                index,
                f" the difference obeys a recurrence with constant coefficients, of order "
                f"at most {count}, whatever the other indices are. ",
            )
            for index, count in step.counts.items()
        ]
        return say(
            *parts, "So it is enough to take that many values from 0 on. The steps for the first "
            "case follow, and each of the others was proved and checked in the same way.",
        )  # fmt: skip

    def vanishing(self, step: Vanishing) -> Sentence:
        what: Sequence[str | Expr] = [", which is ", step.formula, ","] if step.formula else []
        return say(
            "The difference of the generating functions", *what, " reduces to 0 under the "
            "algebraic and differential equations of its parts.",
        )  # fmt: skip


def written(steps: Sequence[tuple[Step, bool]]) -> list[tuple[Sentence, bool]]:
    """Each step with whether its certificate was verified. One that says nothing new is
    left out.
    """
    writer, sentences, said = _StepWriter(), list[tuple[Sentence, bool]](), set[object]()
    for (step, verified), (after, _) in zip(steps, [*steps[1:], (None, False)]):
        match step:
            case Lemma(subject, operator):
                is_last = isinstance(after, Induction)
                if not is_last and said & {(subject, str(operator))}:
                    continue
                said.add((subject, str(operator)))
                sentence = writer.lemma(step, is_last)
            case Differential(operator=operator):
                if (key := repr(step)) in said:
                    continue
                said.add(key)
                name = None
                if isinstance(after, Lemma) and after.operator == operator:
                    if isinstance(after.subject, Apply) and _is_named(after.subject):
                        name = after.subject.function.name
                        said.add((after.subject, str(operator)))
                sentence = writer.differential(step, name)
            case _:
                kind = re.sub("(?<=.)(?=[A-Z])", "_", type(step).__name__).lower()
                sentence = getattr(writer, kind)(step)
        writer.has_begun = not (isinstance(step, Lemma) and _is_named(step.subject))
        if sentence not in said:
            said.add(sentence)
            sentences.append((sentence, verified))
    return sentences


def checked(sentences: Sequence[tuple[Sentence, bool]]) -> str:
    """What the checker made of the steps."""
    tested = [i for i, (_, verified) in enumerate(sentences, 1) if not verified]
    if not tested:
        return "The checker verified every step."
    those = f"step{'s' * (len(tested) > 1)} {_listed(tested)}"
    others = "verified the other steps, and " * (len(tested) < len(sentences))
    return f"The checker has no certificate for {those}. It {others}compared terms."
