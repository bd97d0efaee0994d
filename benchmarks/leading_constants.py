"""How many laws of rules for a(n) have an exact constant, and whether it is right to 50 digits.

The table has a column `given` of definitions. The quotient of the exact terms and the law is
extrapolated in 1/sqrt(n) by Neville's scheme, which shares nothing with how the law was found.
"""

import argparse
import csv
import signal
from collections import Counter
from contextlib import suppress
from multiprocessing import Pool

from flint import arb, ctx

import fps

LIMIT, DIGITS = 30, 50
# These indices lie in one class modulo 12, and the starts of a pair are of different parity.
# The later pair is for a law with a second exponential part that is nearly as large.
STARTS, STEP, NODES = ((1800, 1801), (9000, 9001)), 24, 64


def _stop(*_: object) -> None:
    raise TimeoutError


def limit_of(f: fps.Series, law: fps.Asymptotics, start: int) -> arb | None:
    indices = range(start, start + STEP * NODES, STEP)
    terms = f[: indices[-1] + 1]
    if not terms[start]:
        return None
    ctx.prec = 2000
    values = [
        (arb(terms[n].numerator) / terms[n].denominator / law._enclosure(n, True)).mid()
        for n in indices
    ]
    places = [arb(n).rsqrt() for n in indices]
    for gap in range(1, NODES):
        values = [
            ((places[i + gap] * u - places[i] * v) / (places[i + gap] - places[i])).mid()
            for i, (u, v) in enumerate(zip(values, values[1:]))
        ]
    return values[0]


def judged(given: str) -> tuple[str, str, str]:
    """The kind of constant, whether extrapolation confirms it, and the law."""
    signal.signal(signal.SIGALRM, _stop)
    signal.alarm(LIMIT)
    try:
        law = (f := fps.parse(given)).asymptotics()
    except (fps.FPSError, TimeoutError):
        return "no law", "", ""
    finally:
        signal.alarm(0)
    text = str(law)
    decimals = text.count("...") > text.count("... is")
    if decimals or not law.derived:
        return "decimal", "", text
    with suppress(fps.FPSError):
        f = fps.parse(f.recurrence().oeis())  # Far terms of a double sum are out of reach without.
    quotients = ([limit_of(f, law, start) for start in pair] for pair in STARTS)
    confirmed = any(
        all(abs(value - 1) < arb(10) ** -DIGITS for value in pair if value is not None)
        for pair in quotients
    )
    kind = "identified" if "identified" in text else "exact"
    return kind, "confirmed" if confirmed else "not confirmed", text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("definitions", metavar="TSV")
    with open(parser.parse_args().definitions, encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        rules = [*dict.fromkeys(row["given"] for row in rows if row["given"].startswith("a(n)"))]
    with Pool(maxtasksperchild=1) as pool:
        results = pool.map(judged, rules, chunksize=1)
    for rule, (kind, verdict, law) in zip(rules, results):
        if verdict != "confirmed":
            print(f"{kind}, {verdict}: {rule}  {law}")
    for half in (0, 1):
        print(f"half {half}:", dict(Counter(" ".join(r[:2]) for r in results[half::2])))


if __name__ == "__main__":
    main()
