"""The command that checks the formula lines of entries."""

import json
import os
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from pathlib import Path

from fps.basics.escaping import for_csv, for_latex, printable
from fps.cli.expanding import data_of
from fps.cli.terminal import note, progress, write
from fps.errors import DomainError, ParseError
from fps.oeis import parallel
from fps.oeis.data import Data
from fps.oeis.entries import Entry, entries_in, warn
from fps.oeis.verdicts import Verdict

_COLUMNS = "number status count shift index expected found sides note formula line".split()

# An A-number and one of its formula lines.
Key = tuple[str, str]


def _entries(names: list[str], data: Data | None) -> Iterator[Entry]:
    """Every name is looked at before the first entry is read."""
    numbers = {name for name in names if re.fullmatch(r"A\d{6}", name) and not os.path.exists(name)}
    for name in names:
        if name in numbers and (data is None or name not in data):
            raise DomainError(f"{name} is no file, nor an entry in the data that --data names")
        if name not in (*numbers, "-"):
            os.stat(name)

    def read(name: str) -> Iterator[Entry]:
        damage: list[str] = []
        entries = entries_in(Path("/dev/stdin" if name == "-" else name), damage.append)
        if (first := next(entries, None)) is None:
            warn(damage, 0)
            raise ParseError(f"{name} holds no entries")
        yield from chain([first], entries)
        for message in damage:
            note(printable(message))

    return (e for name in names for e in ([data[name]] if data and name in numbers else read(name)))


def _earlier(path: Path, statuses: Counter[str]) -> Counter[Key]:
    """The lines that a stopped run has done. One whose verdicts are not all there is cut off."""
    done: Counter[Key] = Counter()
    with path.open("r+b") as file:
        end, held = 0, []
        # An unfinished last row is dropped only if it starts as the rows of this command do.
        while (row := file.readline()).endswith(b"\n") or not b'{"number": '.startswith(row[:11]):
            try:
                record = json.loads(row)
                held += [record["status"], *["proved"] * bool(record.get("proved_from"))]
                if not record["more"]:
                    done[record["number"], record["line"]] += 1
                    statuses.update(held)
                    end, held = file.tell(), []
            except (ValueError, KeyError, TypeError):
                raise DomainError(f"{path} is not the JSON output of fps check") from None
        file.truncate(end)
    return done


def _lines(entries: Iterable[Entry], done: Counter[Key]) -> Iterator[tuple[Entry, str]]:
    for entry in entries:
        for line in entry.formulas:
            if done[entry.number, line]:
                done[entry.number, line] -= 1
            else:
                yield entry, line


def _shown(verdict: Verdict, form: str, more: int, columns: list[str]) -> str:
    fields = asdict(verdict)
    if form == "json":
        return json.dumps({name: fields[name] for name in columns} | {"more": more})
    if form == "csv":
        return ",".join(for_csv("" if fields[c] is None else str(fields[c])) for c in columns)
    said, formula = f"{verdict.number} {verdict.outcome()}", verdict.formula or verdict.line
    if form == "latex":
        proof = f"\\\\ {for_latex(verdict._proof())}" * bool(verdict.proved_from)
        return f"\\par\\noindent {for_latex(said)}\\\\ \\texttt{{{for_latex(formula)}}}{proof}"
    return str(verdict)


def check(args: Namespace) -> int:
    path = None if args.output is None else Path(args.output)
    form = args.format or ("json" if args.resume or (path and path.suffix == ".jsonl") else "text")
    if args.resume and (path is None or form != "json"):
        raise DomainError("--resume needs JSON output in a file, named with -o")
    if args.jobs < 1 or args.memory < 1:
        raise DomainError("--jobs and --memory must be at least 1")
    data, statuses, done = data_of(args), Counter[str](), Counter[Key]()
    entries = _entries(args.entries, data)
    if path and form == "json" and path.is_file() and path.stat().st_size:
        if not args.resume:
            raise DomainError(f"{path} exists; add --resume to go on with it, or remove it")
        done = _earlier(path, statuses)
    setting = parallel.Setting(
        (data.path, data._state) if data else None, args.seconds, args.memory << 20, args.prove
    )
    columns = _COLUMNS + ["proved_from", "proved_start"] * args.prove

    def rows(results: Iterable[list[Verdict]]) -> Iterator[str]:
        for verdicts in progress(results, "lines"):
            if form == "csv" and not statuses:
                yield ",".join(columns)
            statuses.update(verdict.status for verdict in verdicts)
            statuses.update("proved" for verdict in verdicts if verdict.proved_from)
            yield "\n".join(
                _shown(v, form, len(verdicts) - i, columns) for i, v in enumerate(verdicts, 1)
            )

    with parallel.executor(args.jobs, args.scheduler) as pool:
        output = rows(parallel.checked(_lines(entries, done), pool, setting))
        if path and form == "json":
            with path.open("ab") as file:
                for row in output:
                    file.write(f"{row}\n".encode())
                    file.flush()
        else:
            write(output, args.output, at_once=True)
    for message in args.notes:
        note(message)
    agree = f"{statuses['agrees']} agree" + f" ({statuses['proved']} proved)" * args.prove
    note(f"{agree}, {statuses['differs']} differ, {statuses['unread']} unread")
    return int(statuses["differs"] > 0)
