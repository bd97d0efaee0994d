"""Rules for a(n) in fps, each from its text."""

from collections.abc import Callable

from with_fps import fps

# The parser and the derivation of recurrences are imported on first use.
fps.parse("a(n) = Sum_{k=0..n} floor(k/2)").coefficients(200)
fps.parse("Sum_{k>=1} x^k*sqrt(2)").coefficients(2)
if hasattr(fps, "triangle"):  # The releases that `--against` runs have none.
    fps.triangle("T(n,k) = k")


def tangent_rows(count: int) -> list[list[int]]:
    return fps.triangle("T(n,k) = T(n-1,k-1) + k*(k+1)*T(n-1,k+1), T(0,0) = 1").rows(count)


def terms(text: str) -> Callable[[int], list[int]]:
    return lambda n: fps.parse(text).coefficients(n)


floor_and_gcd = terms("a(n) = floor(n^3/7) + gcd(n,12)")
hofstadter = terms("a(n) = a(n-a(n-1)) + a(n-a(n-2)), a(1) = a(2) = 1")
stern = terms("a(0) = 0, a(1) = 1, a(2n) = a(n), a(2n+1) = a(n) + a(n+1)")
beatty = terms("a(n) = ceiling(n/t), where t = (1+sqrt(5))/2")
gcds = terms("a(n) = Sum_{k=1..n} (-1)^k*gcd(n,k)")
divisors = terms("a(n) = Sum_{d|n} d^2*phi(n/d)")
partitions = terms("a(n) = (1/n)*Sum_{k=1..n} sigma(k)*a(n-k), a(0) = 1")
paths = terms("a(n) = Sum_{k=0..n-2} a(k)*a(n-2-k) + Sum_{k=0..n-3} a(k)*a(n-3-k), a(0) = 1")
fubini = terms("a(n) = Sum_{k=1..n} binomial(n,k)*a(n-k), a(0) = 1")
powers = terms("a(n) = Sum_{k=0..n} binomial(n,k)*k^k")
lambert = terms("Sum_{k>=1} k^2*x^k/(1+x^k)")
fibonacci = terms("a(n) = Sum_{k=0..n} binomial(n,k)*Fibonacci(k)*8^k")
fifths = terms("a(n) = Sum_{k>=0} binomial(n,5*k)")
stirling = terms("a(n) = Sum_{k=0..n} k!^2*abs(Stirling1(n,k))")
ramified = terms("A(x) = (1 + x*A(x)^(7/6)/(1 - x*A(x)))^6")
double = terms("A(x) = Sum_{n>=0} x^n*Sum_{k=0..n} binomial(n,k)^2*x^k*A(x)^k")
