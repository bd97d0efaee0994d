"""Sums, products, continued fractions and triangles in fps, each from its text."""

from collections.abc import Callable

from with_fps import fps

fps.parse("x")  # The parser is imported on first use.


def terms(text: str, egf: bool = False) -> Callable[[int], list[int]]:
    return lambda n: fps.parse(text).egf_terms(n) if egf else fps.parse(text).coefficients(n)


def rows(text: str, egf: bool = False) -> Callable[[int], list[list[int]]]:
    return lambda n: fps.parse(text).rows(n, egf)


by_eta = partitions = terms("Product_{k>=1} 1/(1-x^k)")
by_sigma = lambert = terms("Sum_{k>=1} k*x^k/(1-x^k)")
by_ellj = klein = terms("(1+240*Sum_{k>=1} k^3*x^k/(1-x^k))^3/Product_{k>=1} (1-x^k)^24")
ramanujan = terms("Sum_{n>=0} x^(n^2)/Product_{k=1..n} (1-x^k)")
bell = terms("Sum_{n>=0} x^n/Product_{k=1..n} (1-k*x)")
fishburn = terms("Sum_{n>=0} Product_{k=1..n} (1-(1-x)^k)")
powers = terms("Sum_{k>=0} (x^2/(1-k*x))^k")
runs = terms("(1-z)^2*Sum_{n>=0} z^n/(1-2*z+z^(n+1))^2")
trees = terms("T = x*exp(Sum_{k>=1} T(x^k)/k)")
secant = terms("1/G(0), where G(k) = 1 - x*(k+1)^2/G(k+1)")
composed = terms("Sum_{k>=0} k!*sin(x)^k", egf=True)
harmonic = terms("Sum_{n>=1} x^n*Sum_{k=1..n} 1/k", egf=True)
delannoy = rows("1/(1-x-x*y-x^2*y)")
narayana = rows("A = 1+x*A*(A+y-1)")
narayana_root = rows("(1-x*(y-1)-sqrt(1-2*x*(y+1)+x^2*(y-1)^2))/(2*x)")
tangent = rows("exp(y*tan(x))", egf=True)


def eulerian(n: int) -> list[list[int]]:
    """Each row is cut after its last entry that is not 0, as the others list it."""
    table = fps.triangle("(y-1)/(y-exp((y-1)*x))", egf=True).rows(n)
    return [row[:-1] or row for row in table]
