"""The periods of the higher-order tangent numbers T(n, k) modulo m.

The derivative of tan^k/k! gives T(n + 1, k) = T(n, k - 1) + k (k + 1) T(n, k + 1). Where m divides
K (K + 1), the columns up to K therefore depend on no others modulo m. So once those columns repeat
a row, they repeat for ever, and the period found here is proved.
"""

from itertools import count
from math import factorial

from fps import tan, x


def period(k: int, m: int) -> tuple[int, int]:
    """The first n from which T(n, k) is periodic modulo m, and the least period."""
    last = next(j for j in count(k) if j * (j + 1) % m == 0)
    columns = [(tan(x) ** j / factorial(j)).mod(m) for j in range(last + 1)]
    for size in (32 << i for i in count()):
        rows = list(zip(*(column.egf_terms(size) for column in columns)))
        if (start := rows.index(rows[-1])) < size - 1:
            break
    terms = [row[k] for row in rows]
    cycle = terms[start:-1]
    length = next(p for p in count(1) if cycle[p:] + cycle[:p] == cycle)
    while start and terms[start - 1] == terms[start - 1 + length]:
        start -= 1
    return start, length


if __name__ == "__main__":
    for m in (5, 7, 9, 10, 12):
        for k in (1, 2, 3):
            print("T(n,{}) mod {}: from n = {}, period {}".format(k, m, *period(k, m)))
