"""Deriving recurrences and proving identities, beside another way to do the same.

Each side runs in a fresh process. Its imports, and one small call to load them all, are not timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from formulas import read_rows, series_of
from releases import copy_of
from tables import duration, figure, print_table

import fps

FPS = "from fps import *; from fractions import Fraction as F; sqrt(1 + x).recurrence()"
PROVER = f"{FPS}; exp(x)**2 == exp(2*x)"
TEXT = f"{FPS}; parse('a(n) = n!')"
SYMPY = """
from sympy import *; from sympy.holonomic import *; x = Symbol('x'); F = Rational
H = lambda f: expr_to_holonomic(f, x); H(exp(2*x)).to_sequence()
pFq = lambda a, b: from_hyper(hyper(a, b, x))
def proved(d):
    assert d.y0 and not any(d.y0)
"""
TENTH = "fixed_point(lambda A: 1 + x*(1 + x*A**2)**5)"
FRANEL = """
a = [1, 2]
for n in range(2, 10000):
    a.append(((7*n*n - 7*n + 2)*a[-1] + 8*(n - 1)**2*a[-2]) // (n*n))
"""
CLAUSEN = "[F(1,3), F(1,5)], [F(31,30)]", "[F(2,3), F(2,5), F(8,15)], [F(16,15), F(31,30)]"

# A formula that both read, or the code for fps and for SymPy.
CLOSURE = [
    "exp(x)*sin(x)",
    "sin(x)*cos(x)*exp(x**2)",
    "sqrt(1 + x)*exp(x) + cos(x)",
    "log(1 + x)*sin(x)",
    "log(1 + x)**2*exp(x)",
]
PROOFS = [
    ("sin(x)**2 + cos(x)**2", "1"),
    ("sin(3*x)", "3*sin(x) - 4*sin(x)**3"),
    ("exp(x)*sinh(x)", "(exp(2*x) - 1)/2"),
]


def seconds(setup: str, code: str, path: str = "") -> float:
    """The best of three runs, or infinity if it fails or takes over 30 s."""
    script = f"import time\n{setup}\nstart = time.perf_counter()\n{code}\n"
    script += "print(time.perf_counter() - start)"
    env, found = os.environ | ({"PYTHONPATH": path} if path else {}), []
    while len(found) < 3 and sum(found) < 5:
        try:
            output = subprocess.check_output(
                [sys.executable, "-c", script],
                env=env,
                cwd=path or None,
                timeout=30,
                stderr=subprocess.DEVNULL,
            )
        except subprocess.SubprocessError:
            return float("inf")
        found.append(float(output))
    return min(found)


def row(label: str, ours: float, other: str, theirs: float) -> list[str]:
    ratio = "no answer in 30 s" if theirs == float("inf") else f"{figure(theirs / ours)}×"
    return [label, duration(ours), other, ratio]


def rows(old: str) -> Iterator[list[str]]:
    for label, call in (("The recurrence", "recurrence()"), ("5,000 terms", "coefficients(5000)")):
        ours, theirs = (seconds(FPS, f"{TENTH}.{call}", path) for path in ("", old))
        yield row(f"{label} of A = 1 + x(1 + xA²)⁵", ours, "fps 0.1.0", theirs)
    ours = seconds(TEXT, "parse('a(n) = Sum_{k=0..n} binomial(n,k)^3').coefficients(10000)")
    yield row(
        "10,000 Franel numbers from their sum", ours, "The recurrence, by hand", seconds("", FRANEL)
    )
    for f in CLOSURE:
        ours, theirs = seconds(FPS, f"({f}).recurrence()"), seconds(SYMPY, f"H({f}).to_sequence()")
        yield row(f"The recurrence of `{f}`", ours, "SymPy", theirs)
    for f, g in PROOFS:
        ours, theirs = (
            seconds(PROVER, f"assert {f} == {g}"),
            seconds(SYMPY, f"proved(H({f} - ({g})))"),
        )
        yield row(f"`{f} == {g}`", ours, "SymPy", theirs)
    ours = seconds(
        PROVER,
        "assert special.hypergeometric({}, x)**2 == special.hypergeometric({}, x)".format(*CLAUSEN),
    )
    theirs = seconds(SYMPY, "f = pFq({}); (f*f - pFq({})).to_sequence()".format(*CLAUSEN))
    yield row("Clausen's formula at 1/3, 1/5", ours, "SymPy", theirs)


def algebraic_rows(path: str) -> list[str]:
    """How many algebraic o.g.f.s get their 5,000 terms from a recurrence."""
    from fps.engine.shortcuts import holonomic

    times, served, real = [], 0, holonomic.unrolling.unroll
    for entry in read_rows(path):
        if entry["kind"] != "ogf" or entry["class"] not in ("algebraic", "reversion", "implicit"):
            continue
        try:
            series_of(entry).algebraic_equation()
        except fps.DomainError:
            continue
        lengths: list[int] = []
        holonomic.unrolling.unroll = lambda *job, seen=lengths: seen.append(job[2]) or real(*job)
        start = time.perf_counter()
        series_of(entry).coefficients(5000)
        times.append(time.perf_counter() - start)
        served += max(lengths, default=0) > 500
    times.sort()
    return [
        str(len(times)),
        str(served),
        *(duration(times[len(times) * p // 100]) for p in (50, 95)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--formulas", metavar="TSV", help="time the algebraic rows of this file instead"
    )
    args = parser.parse_args()
    if args.formulas:
        head = ["Algebraic rows", "By a recurrence", "Median", "95th percentile"]
        return print_table("5,000 terms", head, [algebraic_rows(args.formulas)])
    with tempfile.TemporaryDirectory() as folder:
        old = copy_of("06fddad", folder)
        return print_table("Relations", ["Work", "fps", "Beside", "Ratio"], rows(old))


if __name__ == "__main__":
    main()
