"""Expand OEIS names that hold a sum or product to b-file length, beside another checkout of fps.

The table has a column `line`. The exit status is nonzero if the two give different terms.
"""

import argparse
import csv
import hashlib
import json
import multiprocessing
import os
import re
import subprocess
import sys
import time
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import geometric_mean

from tables import duration, figure, print_table

import fps

# Seconds, and a digest of the terms unless they were refused or took too long.
Timing = tuple[float, str | None]


def _expand(line: str, pipe: Connection) -> None:
    start = time.perf_counter()
    try:
        f = fps.parse(line)
        terms = f.egf_terms(500) if "e.g.f" in line.lower() else f.coefficients(1000)
    except fps.FPSError:
        return pipe.send((0, None))
    seconds = time.perf_counter() - start
    sys.set_int_max_str_digits(0)
    pipe.send((seconds, hashlib.sha256(str(terms).encode()).hexdigest()))


def timed(line: str, limit: float) -> Timing:
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_expand, args=(line, theirs))
    child.start()
    found = ours.recv() if ours.poll(limit) else (limit, None)
    child.kill()
    child.join()
    return found


def serve(limit: float) -> None:
    fps.limits.threads = 1
    fps.parse("x")
    for line in sys.stdin:
        print(json.dumps(timed(line.strip(), limit)), flush=True)


def compare(table: str, other: str, limit: float) -> int:
    with open(table, encoding="utf-8") as file:
        lines = [row["line"] for row in csv.DictReader(file, delimiter="\t")]
    command = [sys.executable, __file__, table, other, "--limit", str(limit), "--serve"]
    workers = [
        subprocess.Popen(
            command, stdin=-1, stdout=-1, text=True, env=os.environ | {"PYTHONPATH": str(root)}
        )
        for root in (other, Path(__file__).parent.parent)
    ]
    rows, different = [], []
    for line in (line for line in lines if re.search("sum|prod", line, re.IGNORECASE)):
        timings = []
        for worker in workers:
            print(line, file=worker.stdin, flush=True)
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
    parser.add_argument("other", help="the root of the other checkout")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each name")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    sys.exit(serve(args.limit) if args.serve else compare(args.table, args.other, args.limit))
