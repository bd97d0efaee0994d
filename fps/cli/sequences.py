"""The commands that start from terms: guess and transform."""

import json
import os
import re
import sys
from argparse import Namespace
from dataclasses import replace

from fps import transforms
from fps.basics.numbers import text, to_count
from fps.cli import formats
from fps.cli.expanding import finish, finish_sequence
from fps.cli.formats import Listing
from fps.errors import DomainError
from fps.guessing import search
from fps.series.making import ogf, x
from fps.term_files.reading import Terms, parse_terms, read_stream, read_terms

TRANSFORMS = sorted(
    {"hankel", "dirichlet-inverse"}
    | {
        name.replace("_", "-")
        for inverse in transforms.__all__
        if inverse.startswith("inverse_")
        for name in (inverse, inverse.removeprefix("inverse_"))
    }
)

# One argument that holds terms, and names no file: "1,2,-3", "[1, 1/2, ...]"
_TERM_LIST = re.compile(r"[-−+\d\s,;/\[\](){}]*[.…\])}]*")

_GUESS_FIELDS = ("kind", "text", "equation", "egf", "fixed", "confirmed")

# The constant term that a transform's input must have.
_CONSTANT = {
    **dict.fromkeys(["euler", "weigh", "invert", "exponential", "mobius", "inverse-mobius"], 0),
    **dict.fromkeys(["cycle", "inverse-cycle", "dirichlet-inverse"], 0),
    **{f"inverse-{name}": 1 for name in ("euler", "weigh", "invert", "exponential")},
}


def given_terms(args: Namespace) -> Terms:
    words = args.terms
    if words in ([], ["-"]):
        if sys.stdin is None or (not words and sys.stdin.isatty()):
            raise DomainError("give terms, a file, or terms on standard input")
        terms = read_stream(sys.stdin.buffer)
    elif len(words) == 1 and not _TERM_LIST.fullmatch(words[0]):
        literal = "," in words[0] and not os.path.exists(words[0])
        terms = parse_terms(words[0], listed=True) if literal else read_terms(words[0])
    else:
        terms = parse_terms(
            re.sub(r"\s*,\s*", " ", " ".join(words)) if len(words) > 1 else words[0], listed=True
        )
    return terms if args.offset is None else replace(terms, offset=args.offset, indexed=True)


def guess(args: Namespace) -> int:
    given = given_terms(args)
    more, known = to_count(args.count, "the number of terms"), len(given.terms)
    guesses = search.guess(given)
    if args.format == "json":
        entries = []
        for g in guesses:
            fields = json.dumps({key: getattr(g, key) for key in _GUESS_FIELDS})
            following = formats.json_list(g.terms(known + more)[known:])
            entries.append(f'{fields[:-1]}, "next": {following}}}')
        lines = ["[" + ",\n ".join(entries) + "]"]
        args.notes += [guesses.reason] * (not guesses)
    elif args.format == "latex" and guesses:
        lines = [g.latex() for g in guesses]
    else:
        lines = [] if guesses else [guesses.reason]
        for g in guesses:
            evidence = f"{g.fixed} terms fixed it, {g.confirmed} more confirmed it"
            lines.append(f"Guess ({g.kind}): {evidence}")
            lines += [f"  {law}" for law in dict.fromkeys([g.text, g.equation])]
        if guesses and more:
            lines += ["Next terms: " + ", ".join(map(text, guesses[0].terms(known + more)[known:]))]
    finish(args, lines)
    return 0 if guesses else 1


def transform(args: Namespace) -> int:
    name = re.sub("m(ö|oe)bius", "mobius", args.name.lower().replace("_", "-"))
    if args.inverse:
        name = name.removeprefix("inverse-") if name.startswith("inverse-") else f"inverse-{name}"
    if name not in TRANSFORMS:
        raise DomainError(f"unknown transform {name!r}; the names are {', '.join(TRANSFORMS)}")
    given, constant = given_terms(args), _CONSTANT.get(name)
    offset = given.offset
    if constant is not None and not given.indexed:
        offset = int(constant == 0 and given.terms[0] != 0)
        args.notes.append(f"the first term is taken as a({offset}); --offset changes that")
    f = x**offset * ogf(given.terms)
    if name == "hankel":
        f, offset = ogf(given.terms), 0
    elif offset > 0 and constant == 1:
        f += 1
    elif offset > 0 and constant is None:
        args.notes.append(f"the terms before a({offset}) are taken as 0")
    result = getattr(transforms, name.replace("-", "_"))(f)
    # A list without indices is read from a(0) if it starts with 0, so that 0 may be needed.
    if result[0] or (args.format in ("text", "latex") and offset == 1 and not result[1]):
        offset = min(offset, 0)
    return finish_sequence(args, Listing(result[offset:], offset), f"{name} transform")
