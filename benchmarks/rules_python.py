"""The rules without structure, as the plain loops that one would write in Python."""

from math import gcd, isqrt


def floor_and_gcd(count: int) -> list[int]:
    return [n**3 // 7 + gcd(n, 12) for n in range(count)]


def hofstadter(count: int) -> list[int]:
    a = [0, 1, 1]
    for n in range(3, count):
        a.append(a[n - a[n - 1]] + a[n - a[n - 2]])
    return a


def stern(count: int) -> list[int]:
    a = [0, 1]
    for n in range(2, count):
        a.append(a[n // 2] + a[n // 2 + 1] if n % 2 else a[n // 2])
    return a


def beatty(count: int) -> list[int]:
    return [0] + [(isqrt(5 * n * n) - n) // 2 + 1 for n in range(1, count)]


def gcds(count: int) -> list[int]:
    return [sum(-gcd(n, k) if k % 2 else gcd(n, k) for k in range(1, n + 1)) for n in range(count)]


def tangent_rows(count: int) -> list[list[int]]:
    rows = [[1]]
    for n in range(1, count):
        above = [0, *rows[-1], 0, 0]
        rows.append([above[k] + k * (k + 1) * above[k + 2] for k in range(n + 1)])
    return rows
