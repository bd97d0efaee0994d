"""What is measured. Each `with_<tool>.py` has a function of the same name, or lacks the means.

The function for a name such as `sums.lambert` is in `sums_<tool>.py`.
"""

import random
from typing import NamedTuple


class Workload(NamedTuple):
    """`target` is the least speed-up of fps over the tool named in `against`."""

    name: str
    size: int
    label: str
    target: float | None = None
    against: str = "flint"


LONG = [
    Workload("tan", 2000, "tan x", 10),
    Workload("sec", 2000, "sec x"),
    Workload("tangent_triangle", 300, "tangent triangle", 20),
    Workload("secant_triangle", 300, "secant triangle", 20),
    Workload("arctangent_triangle", 300, "arctangent triangle", 20),
    Workload("square_root", 10000, "sqrt(1 - 2x - 3x^2)", 10),
    Workload("tan_power", 2000, "tan^50/50!", 15),
    Workload("sec_tan_power", 2000, "sec tan^50/50!", 5),
    Workload("arctan_power", 2000, "arctan^50/50!", 5),
    Workload("two_regular", 5000, "exp(-x/2 - x^2/4)/sqrt(1 - x)", 10),
    Workload("tan_of_sin", 500, "tan composed with sin", 4),
    Workload("lambert", 500, "reversion of x exp(x)", 4),
    Workload("banded_riordan", 300, "Riordan array [exp(e^x - 1), e^x - 1]", 10),
    Workload("general_riordan", 300, "Riordan array [1/(1 - x), x e^x]", 0.85),
    Workload("partitions", 20000, "Euler transform of ones", 0.8),
    Workload("bell", 2000, "exp(exp(x) - 1)", 0.9),
    Workload("product", 20000, "dense product", 0.9),
    Workload("inverse", 4000, "dense inverse", 0.9),
    Workload("compose", 600, "dense composition", 0.9),
    Workload("revert", 600, "dense reversion", 0.9),
    Workload("catalan", 2000, "C = 1 + x C^2", 20, "sage"),
    Workload("labelled_trees", 500, "T = x exp(T)", 20, "sage"),
    Workload("rooted_trees", 1000, "T = x exp(Sum T(x^k)/k)", 10, "sage"),
    Workload(
        "rooted_trees_tuned", 1000, "the same, with Sage's sum worked out by hand", 10, "sage"
    ),
]

_NAMED = {workload.name: workload for workload in LONG}

# PARI has functions for just these two sequences.
SPECIAL = [
    Workload("tangent_numbers", 2000, "tangent numbers", 1 / 1.5, "pari"),
    Workload("secant_numbers", 2000, "secant numbers", 1 / 1.5, "pari"),
]

SHORT = [
    _NAMED[name]._replace(size=20, target=None)
    for name in """tan square_root two_regular tan_of_sin lambert bell product inverse compose
    revert catalan labelled_trees rooted_trees rooted_trees_tuned""".split()
]

# Beside each, python-flint evaluates a closed form, or a sum that is special to that sequence.
FAR = [
    Workload("far_catalan", 10**6, "(1 - sqrt(1 - 4x))/(2x)"),
    Workload("far_fibonacci", 10**7, "x/(1 - x - x^2)"),
    Workload("far_triangular", 10**18, "1/(1 - x)^3"),
    Workload("far_derangements", 10**5, "exp(-x)/(1 - x), as an e.g.f."),
    Workload("far_tangent", 20001, "tangent_number(n, 51)"),
]

# Each should beat the plain loop in PARI, and take at most three times as long as a script that is
# written for it alone.
SUMS = [
    Workload(f"sums.{name}", size, label, 1 / 3)
    for name, size, label in [
        ("partitions", 10000, "Product 1/(1 - x^k)"),
        ("lambert", 100000, "Sum k x^k/(1 - x^k)"),
        ("klein", 10000, "(1 + 240 Sum k^3 x^k/(1 - x^k))^3/Product (1 - x^k)^24"),
        ("ramanujan", 10000, "Sum x^(n^2)/Product (1 - x^k)"),
        ("bell", 500, "Sum x^n/Product (1 - k x)"),
        ("fishburn", 500, "Sum Product (1 - (1 - x)^k)"),
        ("powers", 1000, "Sum (x^2/(1 - k x))^k"),
        ("runs", 2000, "(1 - z)^2 Sum z^n/(1 - 2z + z^(n+1))^2"),
        ("trees", 1000, "T = x exp(Sum T(x^k)/k)"),
        ("secant", 500, "1/G(0), where G(k) = 1 - x (k+1)^2/G(k+1)"),
        ("delannoy", 500, "1/(1 - x - xy - x^2 y)"),
        ("narayana", 200, "Narayana's triangle, from its equation"),
        ("narayana_root", 200, "the same, from its root"),
        ("eulerian", 200, "(y - 1)/(y - exp((y - 1) x))"),
        ("tangent", 200, "exp(y tan x)"),
    ]
]

SUMS_SPECIAL = [
    Workload("sums.by_eta", 10000, "the first row, by `eta`"),
    Workload("sums.by_sigma", 100000, "the second, by `sigma`"),
    Workload("sums.by_ellj", 10000, "the third, by `ellj`"),
]

# A rule without structure should run at half the speed of a loop in Python. One with a sum should
# beat the loop in PARI, and a convolution three times over.
RULES = [
    Workload(f"rules.{name}", *rest)
    for name, *rest in [
        ("floor_and_gcd", 10**5, "floor(n^3/7) + gcd(n,12)", 0.5, "python"),
        ("hofstadter", 10**5, "a(n-a(n-1)) + a(n-a(n-2))", 0.5, "python"),
        ("stern", 10**6, "Stern's a(2n) = a(n), a(2n+1) = a(n) + a(n+1)", 0.5, "python"),
        ("beatty", 10**5, "ceiling(n/t), where t = (1+sqrt(5))/2", 0.5, "python"),
        ("gcds", 2000, "Sum (-1)^k gcd(n,k)", 0.5, "python"),
        ("tangent_rows", 300, "T(n,k) = T(n-1,k-1) + k(k+1) T(n-1,k+1)", 0.5, "python"),
        ("divisors", 10**5, "Sum over the divisors d of n, of d^2 phi(n/d)", 1, "pari"),
        ("partitions", 3000, "(1/n) Sum sigma(k) a(n-k)", 3, "pari"),
        ("paths", 2000, "Sum a(k) a(n-2-k) + Sum a(k) a(n-3-k)", 3, "pari"),
        ("fubini", 600, "Sum binomial(n,k) a(n-k)", 3, "pari"),
        ("powers", 1000, "Sum binomial(n,k) k^k", 3, "pari"),
        ("lambert", 10**5, "G.f.: Sum k^2 x^k/(1 + x^k)", 1, "pari"),
        ("fibonacci", 1000, "Sum binomial(n,k) Fibonacci(k) 8^k", 3, "pari"),
        ("fifths", 1000, "Sum binomial(n,5k)", 1, "pari"),
        ("stirling", 1000, "Sum k!^2 abs(Stirling1(n,k))", 1, "pari"),
        ("ramified", 1000, "A = (1 + x A^(7/6)/(1 - x A))^6"),
        ("double", 1000, "A = Sum x^n Sum binomial(n,k)^2 x^k A^k"),
    ]
]

# The target for the first is at most five times the second.
CONSTANTS = [
    Workload("constants.surd", 500, "cos(sqrt(3) (exp(x) - 1))"),
    Workload("constants.plain", 500, "cos(2 (exp(x) - 1))"),
    Workload("constants.five", 20, "five expressions with constants", 10, "sympy"),
    Workload("constants.delannoy", 200, "diagonal of 1/(1 - x - y - xy)", 1, "pari"),
    Workload("constants.franel", 40, "diagonal of 1/(1 - x - y - z + 4xyz)", 1, "pari"),
]

PRIME = 998244353

RESIDUES = [
    Workload(f"residues.{name}", *rest)
    for name, *rest in [
        ("product", 500000, "dense product", 0.85),
        ("inverse", 500000, "dense inverse", 0.85),
        ("log", 500000, "dense log", 0.85),
        ("exp", 500000, "dense exp", 0.85),
        ("sqrt", 500000, "dense square root", 0.85),
        ("high_power", 500000, "a dense series to the power 10^18", 0.85),
        ("compose", 32768, "dense composition", 3),
        ("revert", 32768, "dense reversion", 3),
        ("tan", 500000, "tangent numbers", 0.5),
        ("sec", 500000, "secant numbers", 0.5),
        ("bell", 500000, "Bell numbers", 0.5),
        ("power", 100000, "one term of (1 + x + ... + x^5)^1000000", 1, "pari"),
        ("rational", 10**9, "one term of a rational function of degree 1,000"),
        ("rational", 10**18, "the same"),
        ("catalan", 10**7, "one Catalan number"),
        ("catalan", 4 * 10**8, "the same"),
        ("partitions", 10**6, "partitions modulo 1000", 1 / 3),
    ]
]

_NAMED |= {
    workload.name: workload
    for workload in [
        *SUMS,
        *RULES,
        Workload("sums.composed", 0, "Sum k! sin(x)^k"),
        Workload("sums.harmonic", 0, "Sum x^n Sum 1/k"),
    ]
}

# Each is also run at ten times its size.
GROWTH = [
    _NAMED[name]._replace(size=size)
    for name, size in [
        ("tan", 1000),
        ("tangent_triangle", 100),
        ("square_root", 3000),
        ("tan_power", 1000),
        ("two_regular", 1000),
        ("bell", 400),
        ("partitions", 5000),
        ("catalan", 1000),
        ("sums.lambert", 100000),
        ("sums.klein", 5000),
        ("sums.ramanujan", 10000),
        ("sums.bell", 200),
        ("sums.runs", 500),
        ("sums.composed", 60),
        ("sums.harmonic", 300),
        ("sums.trees", 300),
        ("sums.secant", 150),
        ("sums.delannoy", 150),
        ("rules.stern", 500000),
        ("rules.divisors", 100000),
        ("rules.partitions", 3000),
        ("rules.paths", 1000),
        ("rules.powers", 400),
    ]
]

# Series that are read one term at a time, and all at once.
STEPWISE = ["tan(x)", "exp(exp(x) - 1)", "sqrt(1 - 2x - 3x^2)", "1/(1 - x - x^2)", "A = 1 + x*A^2"]

DENSE = ("product", "inverse", "compose", "revert", "log", "exp", "sqrt", "high_power")


def arguments(name: str, size: int) -> list[object]:
    """The size; for dense data, instead, two lists of that length that begin 1, 1 and 0, 1."""
    group, _, short = name.rpartition(".")
    if short not in DENSE:
        return [size]
    rng, top = random.Random(0), 10**100 if name == "product" else 100
    if group:
        return [[c, 1, *(rng.randrange(PRIME) for _ in range(size - 2))] for c in (1, 0)]
    return [[c, 1, *(rng.randint(-top, top) for _ in range(size - 2))] for c in (1, 0)]
