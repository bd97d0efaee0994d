"""Made-up entries, whose terms come from plain loops."""

from math import comb, factorial, gcd

import naive


def recurrent(rule, start, count=24):
    terms = list(start)
    while len(terms) < count:
        terms.append(rule(terms, len(terms)))
    return terms


FIBONACCI = recurrent(lambda a, n: a[-1] + a[-2], [0, 1], 30)
CATALAN = naive.catalan(24)
DERANGEMENTS = recurrent(lambda a, n: n * a[-1] + (-1) ** n, [1])
FACTORIALS = [factorial(n) for n in range(20)]
SIGMA = [sum(d for d in range(1, n + 1) if n % d == 0) for n in range(1, 41)]
TOTIENT = [sum(gcd(n, k) == 1 for k in range(n)) for n in range(1, 41)]
PASCAL = [comb(n, k) for n in range(9) for k in range(n + 1)]
ODD_PARTS = naive.partitions(30, step=2)
TRIBONACCI = recurrent(lambda a, n: a[-1] + a[-2] + a[-3], [2, 7, 4])


def internal(number, terms, offset=0, formulas=(), name="A name.", keywords="nonn"):
    third = len(terms) // 3 + 1
    rows = [",".join(map(str, terms[i : i + third])) for i in range(0, len(terms), third)]
    fields = [("I", ""), *zip("STU", [row + "," for row in rows[:-1]] + rows[-1:]), ("N", name)]
    fields += [*(("F", line) for line in formulas), ("K", keywords), ("O", f"{offset},2")]
    return "".join(f"%{kind} {number} {text}\n" for kind, text in fields)


DATA = "\n".join(
    [
        internal("A900001", FIBONACCI, name="=Rabbits & 100% more_"),
        internal("A900002", CATALAN),
        internal("A900003", SIGMA, 1),
        internal("A900004", TRIBONACCI),
        internal("A900005", PASCAL, keywords="nonn,tabl"),
        internal("A900006", DERANGEMENTS),
    ]
)
