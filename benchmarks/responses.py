"""How soon fps starts and how soon it refuses, each in a fresh process."""

import subprocess
import sys

from tables import duration, print_table

HARNESS = """
import time, flint
start = time.perf_counter()
from fps import *
outcome = "done"
if {0!r}:
    start = time.perf_counter()
    try:
        eval({0!r})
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
]


def row(label: str, code: str) -> list[str]:
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(5)]
    seconds, outcome = min((float(run.split()[0]), run.split()[1]) for run in runs)
    return [f"`{label}`", duration(seconds), outcome]


if __name__ == "__main__":
    importing = HARNESS.format("").replace("from fps import *", "import fps")
    rows = [row("import fps", importing), *(row(text, HARNESS.format(text)) for text in REFUSED)]
    print_table("Responses", ["After `import flint`", "Time", "Outcome"], rows)
