"""The sums and triangles in PARI, as the plain loops that OEIS entries give."""

from collections.abc import Callable

from with_pari import pari, terms

pari("[x, y]")


def rows(body: str, kind: str = "ogf") -> Callable[[int], list[list[int]]]:
    function = pari(f"n -> my(t = 'x + O('x^(n + 2))); apply(Vecrev, {kind}({body}, n))")
    return lambda n: [list(map(int, row)) for row in function(n)]


partitions = terms("ogf(1 / prod(k = 1, n, 1 - 'x^k, 1 + O('x^n)), n)")
lambert = terms("ogf(sum(k = 1, n, k * t^k / (1 - t^k), O('x^n)), n)")
klein = terms("""my(e = 1 + 240 * sum(k = 1, n, k^3 * t^k / (1 - t^k), O('x^n)));
    ogf(e^3 / prod(k = 1, n, 1 - 'x^k, 1 + O('x^n))^24, n)""")
ramanujan = terms("ogf(sum(m = 0, sqrtint(n), t^(m^2) / prod(k = 1, m, 1 - 'x^k)), n)")
bell = terms("ogf(sum(m = 0, n, t^m / prod(k = 1, m, 1 - k * 'x)), n)")
fishburn = terms("my(p = 1); ogf(1 + sum(k = 1, n, p = p * (1 - (1 - 'x)^k) + O('x^n)), n)")
powers = terms(r"ogf(sum(k = 0, n \ 2, (t^2 / (1 - k * t))^k), n)")
runs = terms("ogf((1 - t)^2 * sum(m = 0, n, t^m / (1 - 2 * t + t^(m + 1))^2), n)")
trees = terms("""my(a = vector(n - 1, i, 1)); for(m = 1, n - 2,
    a[m + 1] = sum(k = 1, m, sumdiv(k, d, d * a[d]) * a[m - k + 1]) / m); concat(0, a)""")
secant = terms("my(g = 1); forstep(k = n, 1, -1, g = 1 - t * k^2 / g); ogf(1 / g, n)")
delannoy = rows("1 / (1 - t - t * 'y - t^2 * 'y)")
narayana = rows("newton(a -> a - (a - 1 - x*a*(a + y - 1)) / (1 - x*(2*a + y - 1)), 1, n)")
narayana_root = rows("(1 - t*(y - 1) - sqrt(1 - 2*t*(y + 1) + t^2*(y - 1)^2)) / (2*t)")
eulerian = rows("(y - 1) / (y - exp((y - 1) * t))", "egf")
tangent = rows("exp(y * tan(t))", "egf")

by_eta = terms("ogf(1 / eta(t), n)")
by_sigma = terms("concat(0, vector(n - 1, k, sigma(k)))")
by_ellj = terms("ogf('x * ellj('x + O('x^(n + 2))), n)")
