"""The OEIS entries that text may cite without data. A formula gives all of their terms."""

import re

# The number, the first index, a definition, and what the sequence is called.
CLASSICS: dict[str, tuple[int, str, str]] = {
    "A000005": (1, "a(n) = tau(n)", "number of divisors"),
    "A000009": (0, "Product_{k>=1} (1 + x^k)", "partitions into distinct parts"),
    "A000010": (1, "a(n) = phi(n)", "totient function"),
    "A000032": (0, "(2 - x)/(1 - x - x^2)", "Lucas numbers?"),
    "A000040": (1, "a(n) = prime(n)", "primes"),
    "A000041": (0, "1/EulerProduct(x)", "partition numbers?"),
    "A000045": (0, "x/(1 - x - x^2)", "Fibonacci numbers?"),
    "A000081": (0, "T = x*exp(Sum_{k>=1} T(x^k)/k)", ""),
    "A000108": (0, "2/(1 + sqrt(1 - 4*x))", "Catalan numbers?"),
    "A000110": (0, "a(n) = Bell(n)", "Bell numbers?"),
    "A000129": (0, "x/(1 - 2*x - x^2)", "Pell numbers?"),
    "A000142": (0, "a(n) = n!", "factorial numbers?"),
    "A000166": (0, "a(n) = n*a(n-1) + (-1)^n, a(0) = 1", "derangement numbers?"),
    "A000172": (0, "a(n) = Sum_{k=0..n} binomial(n,k)^3", "Franel numbers?"),
    "A000203": (1, "a(n) = sigma(n)", "sum of (?:the )?divisors"),
    "A000204": (1, "x*(1 + 2*x)/(1 - x - x^2)", ""),
    "A000217": (0, "x/(1 - x)^3", "triangular numbers?"),
    "A000984": (0, "1/sqrt(1 - 4*x)", "central binomial coefficients?"),
    "A001003": (0, "2/(1 + x + sqrt(1 - 6*x + x^2))", "little Schr(?:oe|ö|o)der numbers?"),
    "A001006": (0, "2/(1 - x + sqrt(1 - 2*x - 3*x^2))", "Motzkin numbers?"),
    "A001045": (0, "x/(1 - x - 2*x^2)", "Jacobsthal numbers?"),
    "A001764": (0, "B = 1 + x*B^3", ""),
    "A002293": (0, "B = 1 + x*B^4", ""),
    "A002426": (0, "1/sqrt(1 - 2*x - 3*x^2)", "central trinomial coefficients?"),
    "A006318": (0, "2/(1 - x + sqrt(1 - 6*x + x^2))", "large Schr(?:oe|ö|o)der numbers?"),
    "A008683": (1, "a(n) = mu(n)", "M(?:oe|ö|o)bius function"),
}


def called(description: str) -> str | None:
    """The number of the entry that the whole description names, as "the Catalan numbers" does."""
    for number, (_, _, name) in CLASSICS.items():
        if name and re.fullmatch(rf"(?:the |an? )?(?:[a-z]-th )?{name}(?: of [a-z])?", description):
            return number
    return None
