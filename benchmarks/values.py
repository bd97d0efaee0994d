"""Many digits of a D-finite value, beside mpmath's `nsum` and `odefun`, which prove no bound.

Each side runs in a fresh process, and is timed from after its imports. The digits must agree.
"""

import argparse
import subprocess
import sys

from tables import duration, figure, print_table

FPS = """
import fps, fps.values.search, fps.notation.reader
def run(text, at): return fps.parse(text).value(fps.parse(at), D).str(D, radius=False)
"""
MPMATH = """
from mpmath import *
mp.dps = D + 10
DIRECT = dict(method="direct", maxterms=10**5, steps=[100])  # Its quickest way with these.
def run(value): return nstr(value, D)
"""
TIMED = """
import time
start = time.process_time()
digits = run({})
print(time.process_time() - start, digits)
"""

# The name, the arguments for fps, and what mpmath sums or integrates.
ROWS = [
    (
        "Sum 1/n^3, on the circle",
        "'a(n) = 1/n^3', '1'",
        "nsum(lambda n: 1/n**3, [1, inf])",
        None,
    ),
    (
        "Sum binomial(2n,n)^2/20^n",
        "'a(n) = binomial(2*n,n)^2', '1/20'",
        "nsum(lambda n: binomial(2*n, n)**2/20**n, [0, inf], **DIRECT)",
        # The equation is singular at 0, so mpmath is given its exact start at 1/40.
        "odefun(lambda x, y: [y[1], (4*y[0] - (1 - 32*x)*y[1])/(x*(1 - 16*x))], mpf(1)/40, "
        "[hyp2f1(.5, .5, 1, mpf(2)/5), 4*hyp2f1(1.5, 1.5, 2, mpf(2)/5)])(mpf(1)/20)[0]",
    ),
    (
        "A'' = x A, at 2",
        "'n*(n-1)*a(n) = a(n-3), a(0) = 1, a(1) = 0, a(2) = 0', '2'",
        "nsum(lambda k: (mpf(8)/9)**k/(rf(mpf(2)/3, k)*factorial(k)), [0, inf], **DIRECT)",
        "odefun(lambda x, y: [y[1], x*y[0]], 0, [1, 0])(2)[0]",
    ),
]


def timed(setup: str, arguments: str, digits: int, limit: float) -> tuple[float, str] | None:
    code = f"D = {digits}\n{setup}\n{TIMED.format(arguments)}"
    try:
        done = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, timeout=limit, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    seconds, value = done.stdout.split()
    return float(seconds), value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--digits", type=int, default=1000)
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    args = parser.parse_args()
    lines = []
    for name, own, *others in ROWS:
        if (ours := timed(FPS, own, args.digits, args.limit)) is None:
            raise SystemExit(f"fps took over {args.limit} s on {name}")
        cells = [name, duration(ours[0])]
        for code in others:
            if (theirs := code and timed(MPMATH, code, args.digits, args.limit)) is None:
                cells.append(f"> {args.limit:g} s" if code else "")
            elif theirs[1][:-5] != ours[1][: len(theirs[1]) - 5]:
                cells.append("other digits")
            else:
                cells.append(f"{figure(theirs[0] / ours[0])}×")
        lines.append(cells)
    print_table(f"{args.digits} digits", ["Value", "fps", "nsum", "odefun"], lines)


if __name__ == "__main__":
    main()
