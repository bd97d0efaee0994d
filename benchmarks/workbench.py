"""The time to open and search 400,000 made-up entries, and to check a file of real ones."""

import argparse
import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import duration, figure, print_table

from fps import oeis

ENTRIES = 400_000


def seconds(*words: object) -> float:
    """Of a whole run of the command."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "fps", *map(str, words)], capture_output=True)
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
    return time.perf_counter() - start


def data_rows(folder: Path) -> list[list[str]]:
    rng, path = random.Random(0), folder / "stripped.gz"
    with gzip.open(path, "wt", compresslevel=1) as file:
        for number in range(ENTRIES):
            terms = [rng.getrandbits(2 + n) for n in range(35)]
            file.write(f"A{number:06} ,{','.join(map(str, terms))},\n")
    unknown = [rng.getrandbits(2 + n) + 1 for n in range(20)]
    work = {
        "The first opening, which builds the index": lambda: oeis.Data(path),
        "A later opening": lambda: oeis.Data(path),
        "A lookup that matches": lambda: oeis.lookup(terms[3:15], oeis.Data(path))[0],
        "One that tries every transform in vain": lambda: oeis.lookup(unknown, oeis.Data(path)),
    }
    rows = []
    for name, function in work.items():
        start = time.perf_counter()
        function()
        rows.append([name, duration(time.perf_counter() - start)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", nargs=2, metavar=("ENTRIES", "DATA"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        print_table("Data", [f"On {ENTRIES:,} entries", "Time"], data_rows(Path(folder)))
        if args.check:
            entries, data = args.check
            count = sum(len(entry.formulas) for entry in oeis.read_entries(entries))
            oeis.Data(data)
            times = [seconds("check", entries, "--data", data, "--jobs", jobs) for jobs in (1, 2)]
            rows = [
                [str(jobs), f"{count:,}", figure(count / t), f"{figure(times[0] / t)}×"]
                for jobs, t in enumerate(times, 1)
            ]
            print_table("Checking", ["Processes", "Lines", "Lines a second", "Speed-up"], rows)


if __name__ == "__main__":
    main()
