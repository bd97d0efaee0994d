"""What is measured. Each `with_<tool>.py` has a function of the same name, or lacks the means."""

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
    ]
]

# Series that are read one term at a time, and all at once.
STEPWISE = ["tan(x)", "exp(exp(x) - 1)", "sqrt(1 - 2x - 3x^2)", "1/(1 - x - x^2)", "A = 1 + x*A^2"]

DENSE = ("product", "inverse", "compose", "revert")


def arguments(name: str, size: int) -> list[object]:
    """The size; for dense data, instead, two lists of that length that begin 1, 1 and 0, 1."""
    if name not in DENSE:
        return [size]
    rng, top = random.Random(0), 10**100 if name == "product" else 100
    return [[c, 1, *(rng.randint(-top, top) for _ in range(size - 2))] for c in (1, 0)]
