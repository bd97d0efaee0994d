"""How long `fps.guess` takes; and, given a table of formulas, how often it finds them again.

The table is tab-separated, with the columns class, kind, variable, offset and formula.
"""

import argparse
import random
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from formulas import read_rows
from tables import duration, figure, print_table

import fps


def recurrent(order: int, degree: int, count: int) -> list[Fraction]:
    """The terms of a random recurrence."""
    rng = random.Random(0)
    weights = [[rng.randint(1, 9) for _ in range(degree + 1)] for _ in range(order + 1)]
    terms = [Fraction(rng.randint(1, 9)) for _ in range(order)]
    for n in range(order, count):
        lead, *rest = (sum(c * n**e for e, c in enumerate(weight)) for weight in weights)
        terms.append(sum(w * a for w, a in zip(rest, reversed(terms))) / lead)
    return terms


def timings() -> Iterator[list[str]]:
    rng, sequence = random.Random(0), recurrent(6, 10, 170)
    for label, terms, future in [
        ("200 random terms", [rng.randrange(10**30) for _ in range(200)], None),
        ("1,500 random terms", [rng.randrange(10**30) for _ in range(1500)], None),
        ("150 terms of a recurrence of order 6 and degree 10", sequence[:150], sequence),
    ]:
        start = time.perf_counter()
        found = fps.guess(terms)
        seconds = time.perf_counter() - start
        if (found[0].terms(170) if found else None) != future:
            sys.exit(f"wrong outcome for {label}")
        yield [label, duration(seconds), found[0].kind if found else "no guess"]


def in_fricas(power: int, count: int, limit: float) -> float | None:
    """The seconds that `guessPRec` takes, once it is loaded, or None if it finds nothing in
    time."""
    script = f""")set message time off
guessPRec([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]);
terms := [reduce(+, [binomial(n, k)^{power} for k in 0..n]) for n in 0..{count - 1}];
)set message time on
laws := guessPRec(terms);
)set message time off
output(concat("laws: ", string(#laws)))
)quit
"""
    command = ["timeout", str(limit), "fricas", "-nosman"]
    said = subprocess.run(command, input=script, capture_output=True, text=True).stdout
    return float(re.findall(r"([\d.]+) sec", said)[0]) if "laws: 1" in said else None


def beside_fricas() -> Iterator[list[str]]:
    """The recurrence of the sum of binomial(n, k)^p. FriCAS is asked for that kind of law alone."""
    fps.guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862])
    for power, count in ((8, 250), (10, 450), (12, 800), (15, 1500)):
        terms = fps.parse(f"a(n) = Sum_{{k=0..n}} binomial(n,k)^{power}").coefficients(count + 5)
        start = time.perf_counter()
        (law,) = fps.guess(terms[:count])
        seconds = time.perf_counter() - start
        if law.terms(count + 5) != terms:
            sys.exit(f"wrong prediction for p = {power}")
        theirs = in_fricas(power, count, 120) if shutil.which("fricas") else None
        yield [
            str(power),
            f"{count:,}",
            duration(seconds),
            f"{figure(theirs / seconds)}×" if theirs else "",
        ]


def rediscovery(path: str) -> Iterator[list[str]]:
    """Expand 80 terms, guess from 60, and compare the first guess on the other 20."""
    outcomes: dict[str, Counter[str]] = {"rational": Counter(), "algebraic": Counter()}
    for row in read_rows(path):
        if row["class"] in outcomes:
            f, offset = fps.parse(row["formula"], row["variable"]), int(row["offset"])
            stop = offset + 80
            terms = f.egf_terms(stop)[offset:] if row["kind"] == "egf" else f[offset:stop]
            found = fps.guess(terms[:60], offset)
            outcome = ("right" if found[0].terms(80) == terms else "wrong") if found else "none"
            outcomes[row["class"]][outcome] += 1
            if outcome == "wrong":
                print("wrong prediction for", row["formula"], file=sys.stderr)
    for name, count in outcomes.items():
        share = f"{count['right']} ({count['right'] / count.total():.1%})"
        yield [name, str(count.total()), share, str(count["none"]), str(count["wrong"])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", nargs="?")
    path = parser.parse_args().formulas
    print_table("Guessing", ["Input", "Time", "Result"], timings())
    print_table("Sums of powers of binomials", ["p", "Terms", "fps", "FriCAS"], beside_fricas())
    if path:
        head = ["Class", "Formulas", "Predicted", "No guess", "Wrong"]
        print_table("Rediscovery", head, rediscovery(path))
