"""Expand OEIS names to b-file length, beside an earlier commit of fps.

A table with a column `line` has generating functions, of which those with a sum or product are
taken to 1,000 terms, or 500 of an e.g.f. One with a column `name` has rules, which are taken to
2,000 terms. The clock starts after all imports. The exit status is nonzero if the two give
different terms.
"""

import argparse
import csv
import gc
import hashlib
import json
import multiprocessing
import os
import pkgutil
import re
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from multiprocessing.connection import Connection
from numbers import Rational
from statistics import geometric_mean

from releases import copy_of
from tables import duration, figure, print_table

import fps

# Seconds, and a digest of the terms unless they were refused or took too long.
Timing = tuple[float, str | None]


def _expand(line: str, rule: bool, pipe: Connection) -> None:
    start = time.perf_counter()
    try:
        f = fps.parse(line)
        exponential = "e.g.f" in line.lower()
        terms = f.egf_terms(500) if exponential else f.coefficients(2000 if rule else 1000)
    except fps.FPSError:
        return pipe.send((0, None))
    seconds, digest = time.perf_counter() - start, hashlib.sha256()
    for term in terms:
        is_number = isinstance(term, Rational)
        digest.update(
            (f"{term.numerator:x}/{term.denominator:x}," if is_number else str(term)).encode()
        )
    pipe.send((seconds, digest.hexdigest()))


def timed(line: str, rule: bool, limit: float) -> Timing:
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_expand, args=(line, rule, theirs))
    child.start()
    timing = ours.recv() if ours.poll(limit) else (limit, None)
    child.kill()
    child.join()
    return timing


def warm_up() -> None:
    """Import all that a name may need, and let the parser compile its patterns."""
    fps.limits.threads = 1
    for module in pkgutil.walk_packages(fps.__path__, "fps."):
        if not module.name.startswith(("fps.__", "fps.plot", "fps.interop", "fps.sympy")):
            import_module(module.name)
    for text in ("G.f.: 1/(1 - x)", "a(n) = Sum_{k=1..n} k, for n > 0, with a(0) = 1."):
        fps.parse(text)
    gc.freeze()  # Otherwise each child's first collection would copy all of its parent's memory.


def serve(limit: float) -> None:
    warm_up()
    for request in sys.stdin:
        print(json.dumps(timed(*json.loads(request), limit)), flush=True)


def compare(table: str, commit: str, limit: float, chosen: slice, folder: str) -> int:
    with open(table, encoding="utf-8") as file:
        listed = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    rule = "name" in listed[0]
    lines = [row["name" if rule else "line"] for row in listed]
    lines = [line for line in lines if rule or re.search("sum|prod", line, re.IGNORECASE)]
    command = [sys.executable, __file__, table, commit, "--limit", str(limit), "--serve"]
    workers = [
        subprocess.Popen(
            command, stdin=-1, stdout=-1, text=True, env=os.environ | {"PYTHONPATH": root}
        )
        for root in (copy_of(commit, folder), copy_of(None, folder))
    ]
    rows, different = [], []
    for line in lines[chosen]:
        timings = []
        for worker in workers:
            print(json.dumps([line, rule]), file=worker.stdin, flush=True)
            timings.append(json.loads(worker.stdout.readline()))
        (before, old), (now, new) = timings
        different += [line] * bool(old and (not now or new and old != new))
        rows += [(now, before, line)] * (before > 0.05 and now > 0)
    for worker in workers:
        worker.communicate()
    summary = [
        str(len(rows)),
        f"{figure(geometric_mean(before / now for now, before, _ in rows))}×",
        " / ".join(str(sum(row[i] >= limit for row in rows)) for i in (1, 0)),
        str(len(different)),
    ]
    head = ["Names", "Geometric mean", f"Stopped at {limit:g} s, before / now", "Different terms"]
    print_table("Names that took over 50 ms", head, [summary])
    slowest = ([duration(a), duration(b), line] for a, b, line in sorted(rows, reverse=True)[:12])
    print_table("The slowest", ["Now", "Before", "Name"], slowest)
    print(*different, sep="\n", file=sys.stderr)
    return int(bool(different))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("commit", help="such as a release")
    parser.add_argument("--every", type=int, default=1, help="take one name in so many")
    parser.add_argument("--first", type=int, default=0, help="and begin with this one")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each name")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        sys.exit(serve(args.limit))
    with tempfile.TemporaryDirectory() as copies:
        part = slice(args.first, None, args.every)
        sys.exit(compare(args.table, args.commit, args.limit, part, copies))
