"""How soon fps starts and how soon it refuses, each in a fresh process."""

import subprocess
import sys

from tables import duration, print_table

HARNESS = """
import time, flint
{setup}
start, outcome = time.perf_counter(), "done"
try:
    {statement}
except FPSError as error:
    outcome = type(error).__name__
print(time.perf_counter() - start, outcome)
"""

REFUSED = [
    "((2 + x)**10**12)[0]",
    "exp(x).coefficients(10**9)",
    "tangent_triangle(10**6)",
    "parse('9^9^9^9')",
    "parse('(10^10)!')",
    "parse('Sum_{k=1..10^12} k*x')",
    "parse('(' * 10**5 + 'x' + ')' * 10**5)",
    "(1 / (sin(x)**2 + cos(x)**2 - 1))[0]",
    "special.theta3(x)**4 == special.theta2(x)**4 + special.theta4(x)**4",
]


def row(statement: str, setup: str = "from fps import *") -> list[str]:
    code = HARNESS.format(setup=setup, statement=statement)
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(5)]
    seconds, outcome = min((float(run.split()[0]), run.split()[1]) for run in runs)
    return [f"`{statement}`", duration(seconds), outcome]


if __name__ == "__main__":
    rows = [row("import fps", setup=""), *map(row, REFUSED)]
    print_table("Responses", ["After `import flint`", "Time", "Outcome"], rows)
