"""The commands on the OEIS that answer for one sequence: describe and lookup."""

import json
import re
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from os.path import exists

from fps.basics.escaping import for_csv, for_latex
from fps.basics.numbers import text
from fps.cli.expanding import data_of, finish, reading_of, triangle_of
from fps.cli.sequences import given_terms
from fps.describing import subjects
from fps.describing.finding import findings
from fps.describing.result import Line
from fps.errors import DomainError
from fps.oeis import matching

# About so many characters of terms make up the data of an entry.
_DATA_LENGTH = 260

# Terms and not a formula: "1, -2, 3/4, ...", or "-" for standard input, but not 1-2
_LIST = r"-|[\s\[({]*+(?:[-−+]?\d++(?:/\d++)?(?:[\s,;]++|(?![-−+])))*+[\s.…\])}]*"
# "b000045.txt"
_FILE_NAME = re.compile(r"[\w./-]+\.[a-z]{3,4}")


def _subject(args: Namespace) -> subjects.Subject:
    words = " ".join(args.terms)
    is_file = len(args.terms) == 1 and (exists(words) or _FILE_NAME.fullmatch(words))
    if args.diagonal and (is_file or re.fullmatch(rf"{_LIST}|A\d{{6}}", words)):
        raise DomainError("--diagonal needs a formula in several variables")
    if is_file or re.fullmatch(_LIST, words):
        return subjects.of_terms(given_terms(args), args.count)
    if re.fullmatch(r"A\d{6}", words):
        return subjects.of_entry(words, data_of(args), args.count)
    if args.offset is not None:
        raise DomainError("--offset is for terms; a formula has its own")
    if args.diagonal:
        series = reading_of(words, args).series
        return subjects.of_series(series, False, args.count)
    if (given := triangle_of(words, args)) is not None:
        return subjects.of_triangle(given, args.count)
    return subjects.of_reading(reading_of(words, args), args.egf, args.count)


def _as_json(lines: Iterable[Line]) -> Iterator[str]:
    """One array, whose members appear as they are found."""
    opening = "["
    for line in lines:
        yield opening + json.dumps(line._asdict())
        opening = ","
    yield "]" if opening == "," else "[]"


def _data_lines(terms: list[str]) -> Iterator[str]:
    """As many terms as the OEIS shows, of which there is always one, over %S, %T and %U."""
    lines = [""]
    for i, term in enumerate(terms):
        if i and sum(map(len, lines)) + len(term) > _DATA_LENGTH:
            break
        if len(lines) < 3 and i and len(lines[-1]) + len(term) > _DATA_LENGTH // 3:
            lines.append("")
        lines[-1] += f"{term},"
    lines[-1] = lines[-1].rstrip(",")
    return (f"%{kind} A000000 {line}" for kind, line in zip("STU", lines))


def _as_entry(lines: Iterable[Line], subject: subjects.Subject) -> Iterator[str]:
    """The OEIS's internal format, in its order. The name and the author are left to the user."""
    yield "%I A000000"
    closing = []
    for line in lines:
        if line.kind == "terms":
            if not re.fullmatch(r"[-0-9, ]+", line.text):
                raise DomainError("an OEIS entry takes only integers as its terms")
            yield from _data_lines(terms := line.text.split(", "))
            large = next((i for i, t in enumerate(terms, 1) if t not in ("0", "1", "-1")), 1)
            keywords = ["sign" if "-" in line.text else "nonn", *subject.shape_keywords()]
            closing = [f"%K A000000 {','.join(keywords)}", f"%O A000000 {subject.offset},{large}"]
        elif line.kind == "match":
            yield f"%Y A000000 Cf. {line.text[:7]}."
        else:
            yield f"%F A000000 {'Conjecture: ' * (line.basis == 'guessed')}{line.text}."
    yield from closing


def describe(args: Namespace) -> int:
    subject, missing = _subject(args), dict[str, str]()
    lines = findings(subject, data_of(args), args.seconds, missing)

    def shown() -> Iterator[str]:
        if args.format == "json":
            yield from _as_json(lines)
        elif args.format == "oeis":
            yield from _as_entry(lines, subject)
        else:
            yield from (
                f"\\[ {line.marked_latex()} \\]" if args.format == "latex" else str(line)
                for line in lines
            )
        args.notes += [f"no {kind}: {reason}" for kind, reason in missing.items() if reason]
        if others := [kind for kind, reason in missing.items() if not reason]:
            args.notes.append(f"not found: {', '.join(others)}")

    return finish(args, shown())


def lookup(args: Namespace) -> int:
    if (data := data_of(args)) is None:
        raise DomainError("name the OEIS data with --data PATH, or in FPS_OEIS")
    matches = matching.lookup(given_terms(args), data)
    rows = [asdict(match) | {"factor": text(match.factor)} for match in matches]
    if args.format == "json":
        lines = ["[" + ",\n ".join(map(json.dumps, rows)) + "]"]
    elif args.format == "csv":
        cells = [list(rows[0]), *(map(str, row.values()) for row in rows)] if rows else []
        lines = [",".join(map(for_csv, row)) for row in cells]
    elif args.format == "latex":
        lines = [for_latex(str(match)) + r"\par" for match in matches]
    else:
        lines = [str(match) for match in matches]
    args.notes += ["no entry in the data has these terms, or a transform of them"] * (not matches)
    finish(args, lines)
    return 0 if matches else 1
