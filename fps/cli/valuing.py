"""The command that sums a series at a point."""

import json
import re
from argparse import Namespace
from contextlib import suppress

from flint import acb, arb

from fps.asymptotics.ball_numbers import BITS
from fps.asymptotics.identification import identified
from fps.basics.budget import MILLION, NotApplicable, budget
from fps.basics.flint_state import at_precision, call
from fps.cli.expanding import data_of, finish
from fps.errors import DomainError, FPSError
from fps.expressions.printer import text
from fps.expressions.tree import Symbol
from fps.notation.reader import citations_from, parse, read
from fps.oeis.lines import outside_brackets
from fps.series import naming
from fps.series.core import Series
from fps.series.inspection import is_constant
from fps.series.making import x

# "Sum_{n>=1} 1/n^2", "sum_{k=0..oo} 1/k!"
_SUM = re.compile(
    r"(?is)\s*sum_\{\s*([a-z])\s*(?:>=\s*(-?\d+)|=\s*(-?\d+)\s*\.\.\s*(?:oo|inf\w*))\s*\}(.+)"
)
_PLUS_OR_MINUS = re.compile(r"(?<=[\w)!]) *[-+]")
# An exact form is compared with so many digits, or identified from them.
_DIGITS = 90
# The work allowed for each way to an exact form. A longer form is not shown.
_WORK, _LONGEST_FORM = 3 * MILLION, 120


def _subject(args: Namespace) -> tuple[Series, Series]:
    """A sum of numbers is the value at 1 of the series that has them for its coefficients."""
    formula, at = args.formula, x**0 if args.at is None else parse(args.at)
    if args.at is None:
        if not (match := _SUM.fullmatch(formula)):
            raise DomainError("give the point too, or a sum of numbers such as 'Sum_{n>=1} 1/n^2'")
        k, first, term = match[1], match[2] or match[3], match[4].strip().rstrip(".")
        if any(outside_brackets(term, _PLUS_OR_MINUS)):
            raise DomainError("give one sum alone, with its term in brackets if that has + or -")
        formula = f"a({k}) = {term} for {k} >= {first}"
    reading = read(formula, citations=citations_from(data_of(args, formula)))
    args.sources.append(reading.source)
    return reading.series, at


def _exact_form(f: Series, at: Series) -> tuple[str, str] | None:
    """It is derived if the series has a formula, and otherwise identified from digits."""
    with budget(_WORK), suppress(NotApplicable, FPSError):
        if formula := naming.at_a_point(f, Symbol(f"({at})")):
            constant = parse(text(formula))
            if len(str(constant)) > _LONGEST_FORM:
                return None
            if is_constant(constant):
                # The formula may be on another branch, since it takes principal values.
                if acb(constant.value(0, _DIGITS)).overlaps(acb(f.value(at, _DIGITS))):
                    return str(constant), "derived"
    with budget(_WORK), suppress(NotApplicable, FPSError):
        if isinstance(ball := f.value(at, _DIGITS), arb) and not ball.contains(0):

            def search() -> tuple[str, str] | None:
                found = identified(ball)
                shown = found.factor.shown() if found and found.root is None else None
                return (
                    (text(shown), f"identified from {found.digits} digits")
                    if found and shown
                    else None
                )

            return call(lambda: at_precision(search, BITS), 64, 0)
    return None


def value(args: Namespace) -> int:
    f, at = _subject(args)
    ball = f.value(at, args.digits).str(args.digits)
    exact, basis = _exact_form(f, at) or (None, None)
    if args.format == "json":
        return finish(args, [json.dumps({"ball": ball, "exact": exact, "basis": basis})])
    return finish(args, [ball, *[f"= {exact} ({basis})"] * bool(exact)])
