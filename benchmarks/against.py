"""The same workloads in the working tree and at earlier commits, for `run.py --against`."""

import sys
from collections.abc import Mapping, Sequence
from tempfile import TemporaryDirectory

from measure import Result, measure
from releases import copy_of
from tables import duration, figure, print_table
from workloads import Workload

# A row has lost a fifth of its speed at this ratio. Noise moves a ratio by about a tenth.
_LOST = 0.8


def _quicker(a: Result | str, b: Result | str) -> Result | str:
    return b if isinstance(a, str) else a if isinstance(b, str) else min(a, b)


class Comparison:
    """`tools` names the working tree first. `faults` holds a line for each loss or disagreement."""

    def __init__(self, tools: Mapping[str, str], limit: float) -> None:
        self.tools, self.limit, self.faults = tools, limit, list[str]()

    def row(self, load: Workload) -> list[str]:
        pythons = dict.fromkeys(self.tools, sys.executable)
        found = list(measure(pythons, load.name, load.size, self.limit).values())
        times = [each.seconds for each in found if isinstance(each, Result)]
        if isinstance(found[0], Result) and min(times) < _LOST * times[0]:
            # A busy spell can fall on all runs of one side, so a loss has to show twice.
            again = measure(pythons, load.name, load.size, self.limit).values()
            found = list(map(_quicker, found, again))
        ours, *others = found
        now = duration(ours.seconds) if isinstance(ours, Result) else ours
        commits = list(self.tools.values())[1:]
        cells = [self._cell(load, commit, theirs, ours) for commit, theirs in zip(commits, others)]
        return [load.label, f"{load.size:,}", now, *cells]

    def _cell(self, load: Workload, commit: str, theirs: Result | str, ours: Result | str) -> str:
        if isinstance(theirs, str):
            return theirs
        row = f"{load.name} at n = {load.size:,}"
        if isinstance(ours, str) or ours.digest != theirs.digest:
            self.faults.append(f"{row} does not give the answer of {commit}")
            return "no agreed answer"
        if (ratio := theirs.seconds / ours.seconds) < _LOST:
            self.faults.append(f"{row} has {figure(ratio)}× the speed of {commit}")
        return f"{figure(ratio)}×"


def compare(commits: Sequence[str], parts: Mapping[str, list[Workload]], limit: float) -> int:
    """Print a table for each part, and then the rows that lost. The status is 1 if any did."""
    with TemporaryDirectory() as folder:
        tools = {f"fps@{copy_of(commit, folder)}": commit or "" for commit in (None, *commits)}
        comparison = Comparison(tools, limit)
        for title, loads in parts.items():
            print_table(title, ["Workload", "n", "Now", *commits], map(comparison.row, loads))
    print("\n## Rows that lost a fifth\n", *(comparison.faults or ["None."]), sep="\n")
    return int(bool(comparison.faults))
