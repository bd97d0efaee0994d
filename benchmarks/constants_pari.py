"""Diagonals in PARI, by nested series."""

from with_pari import pari, terms

pari("[x, y, z]")

delannoy = terms("""my(f = 1 / (1 - t - (1 + t) * (y + O(y^n))));
    vector(n, i, polcoef(polcoef(f, i - 1), i - 1))""")
franel = terms("""my(w = z + O(z^n), v = y + O(y^n), f = 1 / (1 - t - v - w + 4 * t * v * w));
    vector(n, i, polcoef(polcoef(polcoef(f, i - 1, x), i - 1, y), i - 1, z))""")
