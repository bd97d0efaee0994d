"""Terms modulo a prime in PARI, with its own series."""

from collections.abc import Callable

from with_pari import pari
from workloads import PRIME

pari(f"one = Mod(1, {PRIME})")


def term(body: str) -> Callable[[int], list[int]]:
    function = pari(f"n -> lift({body})")
    return lambda n: [int(function(n))]


def dense(body: str) -> Callable[[list[int], list[int]], list[int]]:
    function = pari(
        f"(u, v) -> my(a = Ser(u) * one, b = Ser(v) * one); ogf(lift({body}), #u)",
    )
    return lambda a, b: list(map(int, function(a, b)))


product = dense("a * b")
inverse = dense("1 / a")
log = dense("log(a)")
exp = dense("exp(b)")
sqrt = dense("sqrt(a)")
compose = dense("subst(a, 'x, b)")
revert = dense("serreverse(b)")
power = term("polcoef((Polrev([1, 1, 1, 1, 1, 1]) * one + O('x^(n + 1)))^10^6, n)")
catalan = term("prod(k = 2, n, n + k, one) / prod(k = 2, n, k, one)")
