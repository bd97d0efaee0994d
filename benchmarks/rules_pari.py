"""The rules in PARI, as the plain loops that OEIS entries give. Term n is at place n + 1."""

from collections.abc import Callable

from with_pari import pari


def explicit(term: str) -> Callable[[int], list[int]]:
    function = pari(f"count -> vector(count, i, my(n = i - 1); {term})")
    return lambda count: list(map(int, function(count)))


def recursive(first: list[int], term: str) -> Callable[[int], list[int]]:
    loop = f"for(n = {len(first)}, count - 1, a[n + 1] = {term})"
    function = pari(f"count -> my(a = Vec({first}, count)); {loop}; a")
    return lambda count: list(map(int, function(count)))


floor_and_gcd = explicit(r"n^3 \ 7 + gcd(n, 12)")
hofstadter = recursive([0, 1, 1], "a[n - a[n] + 1] + a[n - a[n - 1] + 1]")
stern = recursive([0, 1], r"if(n % 2, a[n \ 2 + 1] + a[n \ 2 + 2], a[n \ 2 + 1])")
beatty = explicit("ceil(n / ((1 + sqrt(5)) / 2))")
gcds = explicit("sum(k = 1, n, (-1)^k * gcd(n, k))")
divisors = explicit("if(n, sumdiv(n, d, d^2 * eulerphi(n / d)))")
partitions = recursive([1], "sum(k = 1, n, sigma(k) * a[n - k + 1]) / n")
paths = recursive(
    [1], "sum(k = 0, n - 2, a[k + 1] * a[n - 1 - k]) + sum(k = 0, n - 3, a[k + 1] * a[n - 2 - k])"
)
fubini = recursive([1], "sum(k = 1, n, binomial(n, k) * a[n - k + 1])")
powers = explicit("sum(k = 0, n, binomial(n, k) * k^k)")
# Expanding the sum as it is written would take hours, so PARI is given its coefficients.
lambert = explicit("if(n, sumdiv(n, d, -(-1)^(n / d) * d^2))")
fibonacci = explicit("sum(k = 0, n, binomial(n, k) * fibonacci(k) * 8^k)")
fifths = explicit(r"sum(k = 0, n \ 5, binomial(n, 5 * k))")
stirling = explicit("sum(k = 0, n, k!^2 * abs(stirling(n, k, 1)))")
