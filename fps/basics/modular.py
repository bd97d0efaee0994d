"""Finding a linear relation among columns modulo primes, and lifting it to the integers.

The relations modulo one prime after another are joined by the Chinese remainder theorem, until
rational reconstruction (Euclid's algorithm, stopped halfway) makes each weight a small fraction.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import chain, islice
from math import isqrt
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
    if set(bottoms) == {1}:
        return [int(value.p % p) for value in values]
    if not all(bottoms):
        return None
    return [int(value.p % p) * pow(bottom, -1, p) % p for value, bottom in zip(values, bottoms)]


def _matrix(columns: Sequence[Column], p: int) -> nmod_mat:
    """The columns as rows."""
    spend(len(columns) * len(columns[0]) * (300 + len(columns)) // 1000)
    entries = list(chain.from_iterable(columns))
    return nmod_mat(fmpz_mat(len(columns), len(columns[0]), entries), p)


def are_independent(columns: Sequence[Column], p: int) -> bool:
    return bool(_matrix(columns, p).rank() == len(columns))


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


def lifted(images: Iterable[tuple[int, list[int] | None]]) -> list[int] | None:
    """Integers in proportion to a vector of fractions, from pairs of a prime and its image there.

    An image of another length comes from an unlucky prime. None shows that there is no such vector.
    """
    weights: list[int] = []
    modulus = 1
    for p, image in islice(images, _MOST_PRIMES):
        if image is None:
            return None
        if len(image) == len(weights := weights or [0] * len(image)):
            spend(len(image) * (1 + modulus.bit_length() // 2000))
            inverse = pow(modulus, -1, p)
            weights = [w + (r - w) * inverse % p * modulus for w, r in zip(weights, image)]
            modulus *= p
            if (integers := _lift(weights, modulus)) is not None:
                return integers
    return None


def relation(
    moduli: Iterable[int], columns_modulo: Callable[[int], Sequence[Column] | None], tests: int = 2
) -> LinearRelation | None:
    """The relation that uses the fewest leading columns. The caller confirms it exactly.

    Beyond the rows that fix it, `tests` more must be able to refute it. Rows of zeros cannot.
    """
    systems = ((p, columns) for p in moduli if (columns := columns_modulo(p)) is not None)
    first, columns = next(systems, (0, []))
    if not columns or (image := _first_dependence(columns, first)) is None:
        return None
    rows = _rows_needed(columns[: len(image) - 1], first)
    used = [column[rows:] for column, weight in zip(columns, image) if weight]
    if sum(map(any, zip(*used))) < tests:
        return None
    later = ((p, _first_dependence(each[: len(image)], p)) for p, each in systems)
    weights = lifted(chain([(first, image)], later))
    return None if weights is None else LinearRelation(weights, rows)


def _rows_needed(columns: Sequence[Column], p: int) -> int:
    """How many leading rows make independent columns independent."""
    if not columns:
        return 0
    reduced, rank = _matrix(columns, p).rref()
    return 1 + next(j for j in range(len(columns[0])) if int(reduced[rank - 1, j]))


def _lift(weights: list[int], modulus: int) -> list[int] | None:
    """The last weights are usually the shortest. Once their denominator is known, the others need
    only be seen to be integers, which takes half as many primes."""
    scale, values = 1, []
    for weight in reversed(weights):
        residue = (weight * scale + modulus // 2) % modulus - modulus // 2
        if abs(residue) << _SPARE_BITS > modulus:
            if (fraction := reconstruct(residue % modulus, modulus)) is None:
                return None
            residue, scale = int(fraction.p), scale * int(fraction.q)
        values.append((residue, scale))
    return [top * (scale // bottom) for top, bottom in reversed(values)]
