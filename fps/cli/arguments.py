"""The command line's grammar and help."""

import argparse
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NoReturn

from fps import classical
from fps.cli import expanding, sequences
from fps.cli.formats import FORMATS
from fps.errors import ParseError
from fps.version import __version__

# Put before an argument that starts with a minus sign but is no option, such as -x/(1-x).
_SHIELD = "\0"

# "-h", "-n5", "--up-to=10"
_OPTION = re.compile(r"-[ho]?|-n=?\d*|--|--[a-z][a-z-]+(=.*)?", re.DOTALL)
# "-12" and "0.5". Their lengths are bounded as a guard against huge numbers.
_INTEGER, _DECIMAL = re.compile(r"[-+]?[0-9]{1,100}"), re.compile(r"[0-9]{0,8}\.?[0-9]+")

_EXAMPLES = {
    "describe": [
        "fps describe 'a(n) = Sum_{k=0..n} binomial(n,k)^2'",
        "fps describe 1 1 2 5 14 42 132 429 1430 4862 16796 58786 --data stripped.gz",
    ],
    "table": [
        "fps table tangent",
        "fps table --riordan '1/(1-x)' 'x/(1-x)' --rows 6",
        "fps table '(y-1)/(y - exp((y-1)x))' --egf",
    ],
    "expand": [
        "fps expand 'sec(x)*tan(x)^3/3!' --egf -n 10",
        "fps expand 'G.f. A(x) satisfies A(x) = 1 + x*A(x)^2.' --format bfile",
    ],
    "term": [
        "fps term 'Product_{k>=1} 1/(1-x^k)' 100",
        "fps term '1/(1-x-x^2)' 1000000000 --mod 1000",
    ],
    "prove": [
        "fps prove 'n*a(n) = (4*n-2)*a(n-1)' --given 'G.f.: 1/sqrt(1-4*x)'",
        "fps prove 'Sum_{k=0..n} binomial(n,k)^2 = binomial(2*n,n)' --format latex",
    ],
    "value": ["fps value 'Sum_{n>=1} 1/n^2'", "fps value 'A = 1 + x*A^3' 1/8 --digits 50"],
    "verify": ["fps verify --up-to 10"],
    "guess": ["fps guess 1 1 2 5 14 42 132 429 1430 4862 16796 58786"],
    "transform": ["fps transform euler 1 1 1 1 1 1"],
    "lookup": ["fps lookup 1 3 11 45 197 903 --data stripped.gz"],
    "check": [
        "fps check draft.txt",
        "fps check oeisdata --data oeisdata --jobs 8 -o verdicts.jsonl --resume",
    ],
}


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ParseError(
            f"{message.replace(_SHIELD, '')}; see {self.prog} --help".replace("\\x00", "")
        )


def _plain(word: str) -> str:
    return word.removeprefix(_SHIELD)


def _integer(word: str) -> int:
    if not _INTEGER.fullmatch(_plain(word)):
        raise argparse.ArgumentTypeError(f"{_plain(word)[:40]!r} is not an integer")
    return int(_plain(word))


def _seconds(word: str) -> float:
    if not _DECIMAL.fullmatch(word) or not float(word):
        raise argparse.ArgumentTypeError(f"{_plain(word)[:40]!r} is not a positive number")
    return float(word)


def _later(module: str, name: str) -> Callable[[argparse.Namespace], int]:
    """A command whose module is imported only when it runs, so that the others start faster."""

    def run(args: argparse.Namespace) -> int:
        return int(getattr(import_module(f"fps.cli.{module}"), name)(args))

    run.__name__ = name
    return run


def _new(add: Callable[..., Any], name: str, examples: Sequence[str], **options: Any) -> Any:
    epilog = "examples:\n" + "\n".join(f"  {example}" for example in examples)
    layout = argparse.RawDescriptionHelpFormatter
    return add(name, epilog=epilog, formatter_class=layout, allow_abbrev=False, **options)


def _check_options(check: argparse.ArgumentParser) -> None:
    check.set_defaults(format=None)
    names = "files or folders of entries, A-numbers in the data, or - for standard input"
    check.add_argument("entries", nargs="+", metavar="ENTRIES", type=_plain, help=names)
    where = check.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_integer, default=1, metavar="N", help="local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="that of a Dask cluster")
    check.add_argument(
        "--memory", type=_integer, default=1024, metavar="MB", help="for each line; default 1024"
    )
    check.add_argument("--prove", action="store_true", help="try to prove the lines that agree")
    check.add_argument("--resume", action="store_true", help="go on with the JSON Lines in -o FILE")


def _parser() -> argparse.ArgumentParser:
    examples = [lines[0] for lines in _EXAMPLES.values()]
    about = "Exact formal power series and generating functions."
    parser: _ArgumentParser = _new(_ArgumentParser, "fps", examples, description=about)
    parser.add_argument("--version", action="version", version=f"fps {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(run: Callable[..., int], summary: str, formats: Sequence[str] = FORMATS) -> Any:
        name = run.__name__
        sub = _new(commands.add_parser, name, _EXAMPLES[name], help=summary, description=summary)
        sub.set_defaults(run=run, command=name)
        if formats:
            sub.add_argument("--format", choices=formats, default="text")
        sub.add_argument("-o", "--output", metavar="FILE", type=_plain, help="write to a file")
        return sub

    describe = command(
        _later("workbench", "describe"),
        "say all that can be said of a formula, a recurrence or terms",
        ("text", "json", "latex", "oeis"),
    )
    describe.add_argument(
        "terms",
        nargs="*",
        metavar="SUBJECT",
        type=_plain,
        help="a formula, terms, or a file of terms",
    )
    describe.add_argument("-n", "--count", type=_integer, help="how many terms; default 20")

    table = command(expanding.table, "print a triangle")
    names = f"{', '.join(classical.ARRAYS)}; or a formula in two letters"
    table.add_argument("name", nargs="?", metavar="TRIANGLE", type=_plain, help=names)
    table.add_argument(
        "--riordan", nargs=2, metavar=("G", "F"), type=_plain, help="a Riordan array"
    )
    table.add_argument("--rows", type=_integer, default=10, metavar="N", help="default 10")
    table.add_argument("--parameter", metavar="LETTER", help="the one that rows run over")

    expand = command(expanding.expand, "list the terms of a generating function")
    expand.add_argument("formula", metavar="FORMULA", type=_plain)
    expand.add_argument("-n", "--count", type=_integer, help="how many terms; default 20")

    term = command(expanding.term, "print one coefficient")
    term.add_argument("formula", metavar="FORMULA", type=_plain)
    term.add_argument("index", metavar="N", type=_plain, help="the power of the variable")

    prove = command(
        _later("proving", "prove"),
        "settle a claim; the exit status is 0 if proved, 1 if false and 3 if open",
        ("text", "json", "latex"),
    )
    prove.add_argument("claim", metavar="CLAIM", type=_plain)
    prove.add_argument("--given", metavar="DEFINITION", type=_plain, help="that of a(n)")

    value = command(_later("valuing", "value"), "sum a series at a point", ("text", "json"))
    value.add_argument("formula", metavar="FORMULA", type=_plain, help="or a sum of numbers")
    value.add_argument("at", nargs="?", metavar="POINT", type=_plain)
    value.add_argument("--digits", type=_integer, default=15, metavar="N", help="default 15")

    verify = command(expanding.verify, "check the paper's results against extraction", ())
    verify.add_argument("--up-to", type=_integer, default=13, metavar="N", help="default 13")

    guess = command(sequences.guess, "guess the law behind some terms", ("text", "json", "latex"))
    guess.add_argument(
        "-n", "--count", type=_integer, default=5, help="terms to predict; default 5"
    )

    transform = command(sequences.transform, "transform a sequence")
    transform.add_argument("name", metavar="NAME", help=", ".join(sequences.TRANSFORMS))
    transform.add_argument("--inverse", action="store_true", help="the same as inverse-NAME")

    lookup = command(
        _later("workbench", "lookup"),
        "find terms in the OEIS data",
        ("text", "json", "csv", "latex"),
    )
    check = command(_later("checking", "check"), "test the formulas of OEIS entries", FORMATS[:4])
    _check_options(check)

    def share(subs: list[Any], name: str, metavar: str, about: str, **options: Any) -> None:
        """Give an argument to several commands. Its value is text, unless a type is given."""
        for sub in subs:
            sub.add_argument(name, metavar=metavar, help=about, **{"type": _plain} | options)

    def switch(subs: list[Any], name: str, about: str) -> None:
        for sub in subs:
            sub.add_argument(name, action="store_true", help=about)

    timed, expanded = [describe, check], [table, expand, term]
    reading = [describe, *expanded]
    share(timed, "--seconds", "S", "for each line; default 10", type=_seconds, default=10)
    share([*reading, lookup, check, prove, value], "--data", "PATH", "OEIS data; default $FPS_OEIS")
    switch(expanded, "--explain", "print how the formula is read, and stop")
    share(expanded, "--mod", "M", "reduce each term modulo M", type=_integer)
    switch(reading, "--egf", "multiply coefficient n by n!")
    share(reading, "--variable", "LETTER", "the letter to expand in", type=None)
    share(reading, "--initial", "TERMS", "an equation's first terms")
    share([expand, term], "--at", "A", "expand at this point, or at oo")
    switch([describe, expand, term], "--diagonal", "of a series in several variables")
    source = "terms, or a file of them; by default, standard input"
    share([guess, transform, lookup], "terms", "TERMS", source, nargs="*")
    first = "the index of the first term"
    share([describe, guess, transform], "--offset", "N", first, type=_integer)
    share([table, expand, transform], "--plot", "FILE", "also draw it, as .png, .svg or .pdf")
    describe.set_defaults(at=None)
    table.set_defaults(at=None, diagonal=False)
    lookup.set_defaults(offset=None)
    return parser


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    shielded = [w if not w.startswith("-") or _OPTION.fullmatch(w) else _SHIELD + w for w in words]
    parser = _parser()
    args, rest = parser.parse_known_args(shielded)
    # Terms that follow an option are left over, since argparse has already matched an empty list.
    if rest and hasattr(args, "terms") and not any(word.startswith("--") for word in rest):
        args.terms += map(_plain, rest)
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    args.notes, args.sources, args.opened = [], [], None
    return args
