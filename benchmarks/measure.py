"""One workload in one tool, in a process of its own: `python measure.py TOOL NAME SIZE`.

The clock starts after the imports, and stops when the answer is a list of Python integers.
"""

import hashlib
import json
import os
import resource
import subprocess
import sys
import time
import timeit
from importlib import import_module
from typing import NamedTuple

from workloads import arguments


class Result(NamedTuple):
    """`peak` is the process's most memory and `rise` what the work added to it, in MB.

    `again` is the best time of further calls in the same process, for very short work.
    """

    seconds: float
    again: float
    peak: float
    rise: float
    output_bits: int
    digest: str


def _peak() -> float:
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def _here(tool: str, name: str, size: int) -> Result | None:
    group, _, short = name.rpartition(".")
    if (function := getattr(import_module(f"{group or 'with'}_{tool}"), short, None)) is None:
        return None
    given, before = arguments(name, size), _peak()
    start = time.perf_counter()
    answer = function(*given)
    seconds, peak = time.perf_counter() - start, _peak()
    terms = [term for row in answer for term in row] if isinstance(answer[0], list) else answer
    digest = hashlib.sha256()
    for term in terms:
        digest.update(f"{term:x},".encode())
    bits = sum(term.bit_length() for term in terms)
    repeats = timeit.repeat(
        lambda: function(*given), number=1, repeat=50 * (size <= 20 and not group)
    )
    return Result(
        seconds, min(repeats, default=seconds), peak, peak - before, bits, digest.hexdigest()
    )


def _once(python: str, tool: str, name: str, size: int, limit: float) -> Result | str:
    """A tool such as `fps@FOLDER` is the copy of the package in that folder."""
    tool, _, folder = tool.partition("@")
    command = [python, __file__, tool, name, str(size)]
    variables = os.environ | {"PYTHONPATH": folder} if folder else None
    try:
        # The extra seconds are for the imports.
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=limit + 3, env=variables
        )
    except subprocess.TimeoutExpired:
        return f"> {limit:g} s"
    if done.returncode:
        print(tool, folder, name, "failed:", done.stderr.strip()[-300:], file=sys.stderr)
        return "failed"
    fields = json.loads(done.stdout.splitlines()[-1])
    return "" if fields is None else Result(*fields)


def measure(pythons: dict[str, str], name: str, size: int, limit: float) -> dict[str, Result | str]:
    """For each tool the quickest of up to seven fresh processes, or why there is no result.

    The tools take turns, so that a busy moment on the machine does not fall on one alone.
    """
    runs: dict[str, list[Result]] = {tool: [] for tool in pythons}
    words: dict[str, str] = {}
    for _ in range(7):
        for tool, found in runs.items():
            if tool not in words and sum(result.seconds for result in found) < 4:
                if isinstance(result := _once(pythons[tool], tool, name, size, limit), str):
                    words[tool] = result
                else:
                    found.append(result)
    return {
        tool: words[tool]
        if tool in words
        else min(found)._replace(again=min(r.again for r in found))
        for tool, found in runs.items()
    }


if __name__ == "__main__":
    print(json.dumps(_here(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
