"""The time that `asymptotics` takes on a table of formulas, by class.

Each row runs in a process of its own, after the imports. Refusals are timed too.
"""

import argparse
import signal
import time
from collections import defaultdict
from functools import partial
from multiprocessing import Pool

from formulas import Row, read_rows, series_of
from tables import duration, print_table

import fps

LIMIT = 30


def _stop(*_: object) -> None:
    raise TimeoutError


def timed(terms: int, row: Row) -> tuple[float, str, str]:
    """The seconds, what came of it, and the law."""
    f = series_of(row)
    signal.signal(signal.SIGALRM, _stop)
    signal.alarm(LIMIT)
    start, law = time.process_time(), None
    try:
        law = f.asymptotics(terms, row["kind"] == "egf")
        outcome = "derived" if law.derived else "estimated"
    except (fps.FPSError, TimeoutError):
        outcome = "none"
    signal.alarm(0)
    return time.process_time() - start, outcome, str(law)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", metavar="TSV")
    parser.add_argument("--terms", type=int, default=1)
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th row")
    parser.add_argument("--laws", metavar="FILE", help="also write each row's time and law")
    args = parser.parse_args()
    rows = [row for row in read_rows(args.formulas) if row["class"] != "bivariate"][:: args.every]
    fps.parse("exp(x)/(1 - x)").asymptotics()
    with Pool(maxtasksperchild=1) as pool:
        results = pool.map(partial(timed, args.terms), rows, chunksize=1)
    groups = defaultdict(list)
    for row, result in zip(rows, results):
        groups[row["class"]].append(result)
    lines = []
    for name, found in [*groups.items(), ("all", results)]:
        times = sorted(result[0] for result in found)
        counts = [sum(result[1] == kind for result in found) for kind in ("derived", "estimated")]
        quantiles = [duration(times[len(times) * p // 100]) for p in (50, 95)]
        lines.append([name, *map(str, (len(found), *counts)), *quantiles])
    print_table(
        "Asymptotics", ["Class", "Rows", "Derived", "Estimated", "Median", "95th percentile"], lines
    )
    if args.laws:
        with open(args.laws, "w", encoding="utf-8") as file:
            file.writelines(
                f"{t:.2f}\t{r['kind']}\t{r['formula']}\t{law}\n"
                for r, (t, _, law) in zip(rows, results)
            )


if __name__ == "__main__":
    main()
