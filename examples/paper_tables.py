"""The three tables and two examples of Cvijović's "Higher-order tangent and secant numbers"."""

import fps
from fps import families

for title, triangle in [
    ("Table 1: tangent numbers T(n,k)", fps.tangent_triangle),
    ("Table 2: secant numbers S(n,k)", fps.secant_triangle),
    ("Table 3: arctangent numbers T*(n,k)", fps.arctangent_triangle),
]:
    print(title)
    for row in triangle(10):
        print("".join(f"{entry:>8}" for entry in row))
    print()

print("Example 1: T(n,k) as a Bell polynomial in the tangent numbers")
for n in range(1, 10):
    for k in range(2 - n % 2, n + 1, 2):
        print(f"T({n},{k}) = {families.bell_form(n, k)}")

print("\nExample 2: T(n,k) as a linear combination of tangent numbers")
for n in range(1, 9):
    for k in range(2 - n % 2, n + 1, 2):
        weights = families.tangent_combination(n, k)
        combination = " + ".join(f"{weight}*T{m}" for m, weight in weights.items())
        print(f"T({n},{k}) = {combination.replace('+ -', '- ')}")
