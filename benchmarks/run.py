"""Run the workloads beside python-flint and any peers that are installed, and print the tables.

The exit status is nonzero if two tools disagree on an answer. With --against, the workloads run
beside earlier commits instead, and the status is also nonzero if one has lost a fifth of its speed.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator

import against
import workloads
from measure import Result, measure
from tables import duration, figure, print_table
from workloads import Workload

import fps

PEERS = {"pari": "cypari2", "sage": "sage.rings.lazy_series_ring", "sympy": "sympy"}
LIBRARIES = ["fps", "flint", *PEERS]
TITLES = {
    "fps": "fps",
    "flint": "FLINT",
    "python": "Python",
    "pari": "PARI",
    "sage": "Sage",
    "sympy": "SymPy",
}

# The parts that --against runs. The others repeat their workloads at other sizes.
COMPARED = {
    "long": workloads.LONG,
    "short": workloads.SHORT,
    "far": workloads.FAR,
    "sums": workloads.SUMS,
    "rules": workloads.RULES,
    "residues": workloads.RESIDUES,
    "constants": workloads.CONSTANTS,
}


class Bench:
    def __init__(self, peers: str, limit: float, only: str) -> None:
        self.limit, self.only, self.disagreed = limit, only, False
        self.pythons = dict.fromkeys(("fps", "flint", "python"), sys.executable)
        for tool, module in PEERS.items():
            probe = f"import importlib.util as u; exit(not u.find_spec({module!r}))"
            if peers and not subprocess.run([peers, "-c", probe], capture_output=True).returncode:
                self.pythons[tool] = peers

    def chosen(self, loads: Iterable[Workload]) -> list[Workload]:
        return [load for load in loads if re.search(self.only, load.name)]

    def results(self, load: Workload, tools: Iterable[str]) -> dict[str, Result | str]:
        found = measure({t: self.pythons[t] for t in tools}, load.name, load.size, self.limit)
        answers = {r.digest for r in found.values() if isinstance(r, Result)}
        if len(answers) > 1 or not isinstance(found["fps"], Result):
            print(f"NO AGREED ANSWER for {load.name}", file=sys.stderr)
            self.disagreed = True
        return found

    def compare(self, title: str, loads: list[Workload], tools: list[str], memory: bool) -> None:
        tools = [tool for tool in tools if tool in self.pythons]
        targets = any(load.target for load in loads)
        head = ["Workload", "n", *(TITLES[tool] for tool in tools)]
        head += ["Target"] * targets + ["Peak MB, fps / FLINT"] * memory

        def row(load: Workload) -> list[str]:
            found = self.results(load, tools)
            cells = [load.label, f"{load.size:,}", *(_cell(found, tool) for tool in tools)]
            peaks = [f"{r.peak:.0f}" for r in list(found.values())[:2] if isinstance(r, Result)]
            return (
                cells + [_verdict(load, found, self.limit)] * targets + [" / ".join(peaks)] * memory
            )

        print_table(title, head, map(row, self.chosen(loads)))

    def growth(self) -> Iterator[list[str]]:
        for load in self.chosen(workloads.GROWTH):
            small, large = (
                self.results(load._replace(size=load.size * k), ["fps"])["fps"] for k in (1, 10)
            )
            if isinstance(small, Result) and isinstance(large, Result):
                yield [
                    load.label,
                    f"{load.size:,}",
                    f"{figure(large.output_bits / small.output_bits)}×",
                    f"{figure(large.seconds / small.seconds)}×, to {duration(large.seconds)}",
                    f"{figure(small.rise)} to {figure(large.rise)}",
                    figure(large.output_bits / 2**23),
                ]

    def threads(self) -> Iterator[list[str]]:
        for load in self.chosen(w for w in workloads.LONG if w.name in ("bell", "product")):
            found = {}
            for count in ("0", "1"):
                os.environ["BENCHMARK_THREADS"] = count
                found[count] = self.results(load, ["fps"])["fps"]
            if isinstance(many := found["0"], Result) and isinstance(one := found["1"], Result):
                yield [load.label, f"{load.size:,}", f"{figure(one.seconds / many.seconds)}×"]


def _cell(found: dict[str, Result | str], tool: str) -> str:
    ours, theirs = found["fps"], found[tool]
    if isinstance(ours, str) or isinstance(theirs, str):
        return theirs if isinstance(theirs, str) else duration(theirs.seconds)
    pairs = [(theirs.seconds, ours.seconds), (theirs.again, ours.again)]
    shown = [duration(a) if tool == "fps" else f"{figure(a / b)}×" for a, b in pairs]
    return shown[0] if ours.again == ours.seconds else f"{shown[0]} ({shown[1]})"


def _verdict(load: Workload, found: dict[str, Result | str], limit: float) -> str:
    ours, theirs = found["fps"], found.get(load.against)
    if not load.target or not isinstance(ours, Result) or theirs in (None, "", "failed"):
        return ""
    missed = (theirs.seconds if isinstance(theirs, Result) else limit) < load.target * ours.seconds
    return f"{figure(load.target)}× {TITLES[load.against]}" + ", missed" * missed


def stepwise(formula: str, count: int = 1000) -> list[str]:
    """Each reading starts from a new series, so only FLINT's table of Bernoulli numbers is warm."""

    def seconds(at_once: bool) -> float:
        f, start = fps.parse(formula), time.perf_counter()
        _ = f.coefficients(count) if at_once else [f[n] for n in range(count)]
        return time.perf_counter() - start

    whole, single = (min(seconds(at_once) for _ in range(5)) for at_once in (True, False))
    return [formula, duration(whole), f"{figure(single / whole)}×"]


def main() -> int:
    parts = [
        "long",
        "special",
        "short",
        "far",
        "sums",
        "rules",
        "residues",
        "constants",
        "growth",
        "stepwise",
        "threads",
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has them, or ''")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each run")
    parser.add_argument("--only", default="", help="a pattern for the workloads' names")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--against", nargs="+", metavar="COMMIT", help="such as a release")
    args = parser.parse_args()
    bench, fps.limits.threads = Bench(args.peers, args.limit, args.only), 1
    if args.against:
        chosen = {part: bench.chosen(COMPARED.get(part, [])) for part in args.parts}
        return against.compare(args.against, {p: w for p, w in chosen.items() if w}, args.limit)
    if "long" in args.parts:
        bench.compare("Long expansions", workloads.LONG, LIBRARIES, memory=True)
    if "special" in args.parts:
        bench.compare("bernvec and eulervec", workloads.SPECIAL, ["fps", "pari"], memory=False)
    if "short" in args.parts:
        bench.compare("Twenty terms", workloads.SHORT, LIBRARIES, memory=False)
    if "far" in args.parts:
        bench.compare("One far term", workloads.FAR, ["fps", "flint"], memory=True)
    if "sums" in args.parts:
        bench.compare("Sums and triangles", workloads.SUMS, ["fps", "flint", "pari"], memory=True)
        bench.compare("PARI's functions", workloads.SUMS_SPECIAL, ["fps", "pari"], memory=False)
    if "rules" in args.parts:
        bench.compare("Rules for a(n)", workloads.RULES, ["fps", "python", "pari"], memory=False)
    if "residues" in args.parts:
        bench.compare("Residues", workloads.RESIDUES, ["fps", "flint", "pari"], memory=True)
    if "constants" in args.parts:
        bench.compare("Constants", workloads.CONSTANTS, ["fps", "pari", "sympy"], memory=False)
    if "growth" in args.parts:
        head = ["Workload", "From n", "Output", "Time", "Added MB", "Output MB"]
        print_table("Ten times the size", head, bench.growth())
    if "stepwise" in args.parts:
        head = ["Series", "1,000 terms at once", "One at a time takes"]
        print_table("One term at a time", head, map(stepwise, workloads.STEPWISE))
    if "threads" in args.parts:
        print_table("All cores", ["Workload", "n", "Speed-up over one thread"], bench.threads())
    return int(bench.disagreed)


if __name__ == "__main__":
    sys.exit(main())
