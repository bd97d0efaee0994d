"""As many coefficients of a series as a budget of work allows."""

from contextlib import suppress
from math import ceil, factorial
from typing import Any

from fps.basics.budget import MILLION, BudgetExceeded, budget
from fps.series.core import Series
from fps.series.inspection import first_exponent
from fps.settings import limits

# After this, a generating function is judged by the terms that have been worked out.
WORK_FOR_TERMS = 3 * MILLION // 2


class BudgetedCoefficients:
    """They are read in stages, until the next stage costs more than is left."""

    def __init__(self, f: Series, egf: bool) -> None:
        self.f, self.egf, self.values = f, egf, list[Any]()
        self.first = min(ceil(first_exponent(f, 8) or 0), 0)
        self._left: float = WORK_FOR_TERMS
        self._ended = False

    def __call__(self, n: int) -> Any:
        """None if it is unknown."""
        while n >= self.first + len(self.values):
            if self._ended:
                return None
            stop = min(max(2 * len(self.values), 12), max(n + 6, len(self.values) * 5 // 4))
            self._ended = True
            with budget(self._left, essential=False) as stage, suppress(BudgetExceeded):
                known = self.f.truncate(stop)
                self.values = known[self.first : ceil(order := known.order or 0)]
                self._ended = order < stop
            self._left -= stage.spent / limits.effort
        value = self.values[n - self.first] if n >= self.first else 0
        return value * factorial(n) if self.egf and n > 0 else value
