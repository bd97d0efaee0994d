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

# A pole shows below the first of these powers, and the first stage of expansion ends by the second.
_POLE_SEARCH, _FIRST_STAGE = 8, 12


class BudgetedCoefficients:
    """Coefficients are computed in stages, until the next stage costs more than is left."""

    def __init__(self, f: Series, egf: bool) -> None:
        self.f, self.egf, self.values = f, egf, list[Any]()
        self.first = min(ceil(first_exponent(f, _POLE_SEARCH) or 0), 0)
        self._left: float = WORK_FOR_TERMS
        self._ended = False

    def __call__(self, n: int) -> Any:
        """Coefficient n, times n! for an e.g.f., or None if it is out of reach."""
        while n >= self.first + len(self.values):
            if self._ended:
                return None
            # Go a little past n and grow by at least a quarter, but do no more than double.
            wanted = max(n + 6, len(self.values) * 5 // 4)
            stop = min(wanted, max(2 * len(self.values), _FIRST_STAGE))
            self._ended = True
            with budget(self._left, essential=False) as stage, suppress(BudgetExceeded):
                known = self.f.truncate(stop)
                self.values = known[self.first : ceil(order := known.order or 0)]
                self._ended = order < stop
            self._left -= stage.spent / limits.effort
        value = self.values[n - self.first] if n >= self.first else 0
        return value * factorial(n) if self.egf and n > 0 else value
