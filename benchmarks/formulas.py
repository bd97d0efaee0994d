"""The tab-separated table of verified formulas."""

import csv

import fps

Row = dict[str, str]


def read_rows(path: str) -> list[Row]:
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def series_of(row: Row) -> fps.Series:
    """An equation is given its first two terms, which pick the solution."""
    terms = [0] * int(row["offset"]) + [int(term) for term in row["terms"].split(",")[:2]]
    initial = terms[:2] if row["class"] == "implicit" else None
    return fps.parse(row["formula"], row["variable"], initial)
