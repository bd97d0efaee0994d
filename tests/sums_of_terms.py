"""Random formulas in n, with sums of hypergeometric terms, whose limits and poles are awkward."""


def _linear(rng, letters="nk"):
    slopes = [rng.choice([-1, 0, 1, 1, 2]) for _ in letters]
    return "(" + "".join(f"{c}*{v} + " for c, v in zip(slopes, letters)) + f"{rng.randint(-2, 3)})"


def _factor(rng, letters):
    a, b = _linear(rng, letters), _linear(rng, letters)
    last = letters[-1]
    return rng.choice(
        [
            f"binomial({a}, {b})", f"binomial({a}, {b})", f"binomial(n, {last})", a, f"(-2)^{a}",
            f"binomial({a} + 1/2, {last})", f"1/({last} + {rng.randint(1, 3)})", f"1/(2*{a} + 1)",
            f"({last} + 2)!", f"binomial({a}, floor({last}/2))", f"({last} mod 3)", f"0^{last}",
            f"(1 + 3^{last})", f"Catalan({last} + 2)", f"[{last} mod 2 = 1]", f"(2*{last} + 3)!!",
        ]
    )  # fmt: skip


def random_sum(rng):
    body = "*".join(_factor(rng, "nk") for _ in range(rng.randint(1, 2)))
    first = rng.choice(["0", "0", "0", "1", "3", "floor(n/3)", "n"])
    last = rng.choice(
        ["n", "n", "n - 1", "n + 2", "2*n", "floor(n/2)", "ceiling(n/2)", "4", "9 - n"]
    )
    return f"Sum_{{k={first}..{last}}} {body}"


def random_formula(rng):
    extras = [
        "Fibonacci(2*n - 1)", "floor(n^2/3)", "abs(n - 7)", "Product_{j=1..n} (3*j - 1)", "[n > 9]",
        "Product_{j=2..n-1} (j^2 - 2)", "Sum_{k=1..2*n} Lucas(k)/k", "(-1)^(n*(n+1)/2)",
        "Product_{j=0..n} (n + 2*j + 1)", "min(n, 6)",
    ]  # fmt: skip
    parts = [rng.choice([_factor(rng, "n"), f"({rng.choice(extras)})"]) for _ in range(3)]
    return rng.choice(["{}*{}", "{} + {}", "{}*{} - {}", "({} + {})^2"]).format(*parts)
