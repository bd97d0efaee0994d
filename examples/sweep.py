"""A sweep over a parameter, spread across processes or machines.

A series pickles as its formula, so sending one costs little and the workers do the expanding.
Any `concurrent.futures` executor serves. For a Dask cluster, pass `client.get_executor()`.
"""

from concurrent.futures import Executor, ProcessPoolExecutor

import fps
from fps import exp, x


def sweep(executor: Executor, values: range, count: int) -> dict[int, list[int]]:
    """For each y, the numbers of set partitions with blocks in y colours."""
    y = fps.parameter("y")
    touchard = exp(y * (exp(x) - 1))
    jobs = {v: executor.submit(fps.Series.egf_terms, touchard.subs(y=v), count) for v in values}
    return {value: job.result() for value, job in jobs.items()}


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for colours, terms in sweep(pool, range(1, 6), 10).items():
            print(colours, terms)
