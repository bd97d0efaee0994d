"""The oracle: power series as equally long lists of Fraction, by schoolbook definitions."""

from fractions import Fraction
from math import comb, factorial


def pad(values, count):
    return [Fraction(v) for v in [*values, *[0] * count][:count]]


def add(a, b, sign=1):
    return [p + sign * q for p, q in zip(a, b)]


def mul(a, b):
    return [sum(a[i] * b[n - i] for i in range(n + 1)) for n in range(len(a))]


def inverse(a):
    result = []
    for n in range(len(a)):
        result.append(((n == 0) - sum(result[i] * a[n - i] for i in range(n))) / a[0])
    return result


def compose(a, b):
    result = pad([], len(b))
    for c in reversed(a):
        result = mul(result, b)
        result[0] += c
    return result


def revert(a):
    """By Lagrange's inversion formula."""
    base, current, result = inverse(a[1:]), pad([1], len(a) - 1), [Fraction(0)]
    for n in range(1, len(a)):
        current = mul(current, base)
        result.append(current[n - 1] / n)
    return result


def power(a, e):
    """By the binomial series, for a(0) = 1."""
    weights = [Fraction(1)]
    for n in range(1, len(a)):
        weights.append(weights[-1] * (e - n + 1) / n)
    return compose(weights, [0, *a[1:]])


def taylor(name, count):
    """The series at x; for log, at 1 + x."""
    indices = range(count)
    if name in ("tan", "tanh", "sec", "sech"):
        h = "h" * name.endswith("h")
        secant = inverse(taylor("cos" + h, count))
        return secant if name.startswith("sec") else mul(taylor("sin" + h, count), secant)
    if name.startswith("arc"):
        return revert(taylor(name[3:], count))
    rule = {
        "exp": lambda n: 1,
        "sin": lambda n: (0, 1, 0, -1)[n % 4],
        "cos": lambda n: (1, 0, -1, 0)[n % 4],
        "sinh": lambda n: n % 2,
        "cosh": lambda n: 1 - n % 2,
        "log": lambda n: (-1) ** (n - 1) * factorial(n - 1) if n else 0,
        "lambertw": lambda n: (-n) ** (n - 1) if n else 0,
    }[name]
    return [Fraction(rule(n), factorial(n)) for n in indices]


FUNCTIONS = """
exp log sin cos tan sec sinh cosh tanh sech arcsin arctan arcsinh arctanh lambertw
""".split()


def egf_terms(a):
    return [c * factorial(n) for n, c in enumerate(a)]


def stirling2(n, k):
    return sum((-1) ** (k - j) * comb(k, j) * j**n for j in range(k + 1)) // factorial(k)


def product_of_powers(exponents, sign):
    """The product over n >= 1 of (1 + sign x^n)^(sign e(n)), where exponents[0] is ignored."""
    count = len(exponents)
    result = pad([1], count)
    for n in range(1, count):
        before, weight = result[:], Fraction(1)
        for k in range(1, (count - 1) // n + 1):
            weight *= (exponents[n] - sign * (k - 1)) / Fraction(k)
            for i in range(n * k, count):
                result[i] += weight * before[i - n * k]
    return result


def catalan(count):
    return [comb(2 * n, n) // (n + 1) for n in range(count)]


def partitions(count, step=1):
    """Into the parts 1, 1 + step, 1 + 2*step, ..."""
    ways = [1] + [0] * (count - 1)
    for part in range(1, count, step):
        for n in range(part, count):
            ways[n] += ways[n - part]
    return ways


def bell(count):
    return [sum(stirling2(n, k) for k in range(n + 1)) for n in range(count)]
