"""Finding a linear relation among columns modulo primes, and lifting it to the integers.

The relations modulo one prime after another are joined by the Chinese remainder theorem, until
rational reconstruction (Euclid's algorithm, stopped halfway) makes each weight a small fraction.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import chain, islice
from math import isqrt, lcm
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from fps.basics.budget import spend

Column = Sequence[int]

# A relation whose coefficients need more primes than this, about 3,700 digits, is given up.
_MOST_PRIMES = 400
# A fraction must be so many bits shorter than the modulus, as a guard against one by chance.
_SPARE_BITS = 20


class LinearRelation(NamedTuple):
    """Integer weights of the first columns, and how many rows it took to fix them."""

    weights: list[int]
    rows: int


def primes(values: Sequence[fmpq]) -> Iterator[int]:
    """Primes of 62 bits. A digest of the values picks them, so no input has unlucky ones more
    often than by chance, and the same input always has the same."""
    digest = blake2b(digest_size=7)
    for value in values:
        digest.update(f"{int(value.p):x}/{int(value.q):x},".encode())
    start = 2**62 - 1 - 2 * int.from_bytes(digest.digest())
    return (p for p in range(start, 0, -2) if fmpz(p).is_probable_prime())


def residues(values: Sequence[fmpq], p: int) -> list[int] | None:
    """None if p divides a denominator."""
    bottoms = [int(value.q % p) for value in values]
    if not all(bottoms):
        return None
    return [int(value.p % p) * pow(bottom, -1, p) % p for value, bottom in zip(values, bottoms)]


def _matrix(columns: Sequence[Column], p: int) -> nmod_mat:
    """The columns as rows."""
    spend(len(columns) * len(columns[0]) * (300 + len(columns)) // 1000)
    entries = list(chain.from_iterable(columns))
    return nmod_mat(fmpz_mat(len(columns), len(columns[0]), entries), p)


def _first_dependence(columns: Sequence[Column], p: int) -> list[int] | None:
    """Weights, ending in 1, for the first column that depends on those before it."""
    reduced, rank = _matrix(columns, p).transpose().rref()
    if rank == len(columns):
        return None
    free = next((i for i in range(rank) if not int(reduced[i, i])), rank)
    return [-int(reduced[i, free]) % p for i in range(free)] + [1]


def reconstruct(residue: int, modulus: int) -> fmpq | None:
    """The fraction with this residue whose two parts are clearly smaller than chance would give."""
    bound = isqrt(modulus >> _SPARE_BITS)
    a, b, u, v = modulus, residue, 0, 1
    while b > bound:
        step = a // b
        a, b, u, v = b, a - step * b, v, u - step * v
    return fmpq(b, v) if abs(v) <= bound else None


def relation(
    moduli: Iterable[int], columns_modulo: Callable[[int], Sequence[Column] | None], tests: int = 2
) -> LinearRelation | None:
    """The relation that uses the fewest leading columns. The caller confirms it exactly.

    Beyond the rows that fix it, `tests` more must be able to refute it. Rows of zeros cannot.
    """
    weights: list[int] = []
    modulus, rows = 1, 0
    for p in islice(moduli, _MOST_PRIMES):
        if (columns := columns_modulo(p)) is None:
            continue
        if (image := _first_dependence(columns[: len(weights) or None], p)) is None:
            return None
        if not weights:
            weights, rows = [0] * len(image), _rows_needed(columns[: len(image) - 1], p)
            used = [column[rows:] for column, weight in zip(columns, image) if weight]
            if sum(map(any, zip(*used))) < tests:
                return None
        if len(image) == len(weights):
            inverse = pow(modulus, -1, p)
            weights = [w + (r - w) * inverse % p * modulus for w, r in zip(weights, image)]
            modulus *= p
            if (lifted := _lift(weights, modulus)) is not None:
                return LinearRelation(lifted, rows)
    return None


def _rows_needed(columns: Sequence[Column], p: int) -> int:
    """How many leading rows make independent columns independent."""
    if not columns:
        return 0
    reduced, rank = _matrix(columns, p).rref()
    return 1 + next(j for j in range(len(columns[0])) if int(reduced[rank - 1, j]))


def _lift(weights: list[int], modulus: int) -> list[int] | None:
    values = []
    for weight in weights:
        if (value := reconstruct(weight, modulus)) is None:
            return None
        values.append(value)
    scale = lcm(*(int(value.q) for value in values))
    return [int((value * scale).p) for value in values]
