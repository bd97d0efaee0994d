"""A byte for each pair of consecutive nonzero terms, which signs and a common factor do not change.

It is the discrete logarithm of their quotient modulo a prime, up to sign. So a search for one
string of bytes finds a sequence under any shift, signs, factor and interleaved zeros.
"""

from collections.abc import Iterable

# Modulo 503 the generator 5 has 5^251 = -1, so a logarithm modulo 251 ignores signs and is a byte.
_PRIME, _HALF, _GENERATOR = 503, 251, 5

_LOGS = {pow(_GENERATOR, e, _PRIME): e % _HALF for e in range(_PRIME - 1)}


def _log(term: int) -> int:
    """The logarithm of what is left when the powers of the prime are divided out."""
    while not (rest := term % _PRIME):
        term //= _PRIME
    return _LOGS[rest]


def signature(terms: Iterable[int]) -> bytes:
    logs = [_LOGS.get(term % _PRIME) or _log(term) for term in terms if term]
    return bytes([(b - a) % _HALF for a, b in zip(logs, logs[1:])])
