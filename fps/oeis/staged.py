"""As many coefficients of a series as there is time for."""

from math import ceil, factorial
from time import thread_time
from typing import Any

from fps.basics.patience import expired
from fps.series.core import Series
from fps.series.inspection import first_exponent


class Coefficients:
    """They are read in stages, until one is slow."""

    def __init__(self, f: Series, egf: bool) -> None:
        self.f, self.egf, self.values = f, egf, list[Any]()
        self.first = min(ceil(first_exponent(f, 8) or 0), 0)
        self._seconds, self._ended = 0.0, False

    def __call__(self, n: int) -> Any:
        """None if it is unknown."""
        while n >= self.first + len(self.values):
            stop = min(max(2 * len(self.values), 12), max(n + 6, len(self.values) * 5 // 4))
            if self._ended or expired() or self._seconds > 0.6:
                return None
            start = thread_time()
            known = self.f.truncate(stop)
            self._ended = (order := known.order or 0) < stop
            self.values, self._seconds = known[self.first : ceil(order)], thread_time() - start
        value = self.values[n - self.first] if n >= self.first else 0
        return value * factorial(n) if self.egf and n > 0 else value
