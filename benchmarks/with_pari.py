"""The workloads in PARI, through cypari2. Each is one call, so that PARI does all the looping."""

from collections.abc import Callable

from cypari2 import Pari

pari = Pari(size=2**28, sizemax=2**33)
pari.default("nbthreads", 1)
pari("ogf = (f, n) -> Vecrev(truncate(f + O('x^n)), n)")
pari("egf = (f, n) -> ogf(serlaplace(f + O('x^n)), n)")
pari("""rows = (g, f, n) -> my(c = vector(n)); for(k = 1, n, c[k] = egf(g, n); g *= f / k);
     vector(n, i, vector(i, k, c[k][i]))""")
pari("""newton = (step, f, n) -> my(k = 1); while(k < n, k = min(2 * k, n);
     f = step(truncate(f) + O('x^k))); f""")


def terms(body: str) -> Callable[[int], list[int]]:
    function = pari(f"n -> my(t = 'x + O('x^n)); {body}")
    return lambda n: list(map(int, function(n)))


def triangle(g: str, f: str) -> Callable[[int], list[list[int]]]:
    function = pari(f"n -> my(t = 'x + O('x^(n + 1))); rows({g}, {f}, n)")
    return lambda n: [list(map(int, row)) for row in function(n)]


def dense(body: str) -> Callable[[list[int], list[int]], list[int]]:
    function = pari(f"(u, v) -> my(a = Ser(u), b = Ser(v)); ogf({body}, #u)")
    return lambda a, b: list(map(int, function(a, b)))


tan = terms("egf(tan(t), n)")
sec = terms("egf(1 / cos(t), n)")
tangent_numbers = terms(
    r"my(b = bernvec(n \ 2)); vector(n \ 2, k, abs(b[k + 1]) * ((4^k - 1) << (2 * k)) / (2 * k))"
)
secant_numbers = terms(r"abs(eulervec(n \ 2 - 1))")
tangent_triangle = triangle("1", "tan(t)")
secant_triangle = triangle("1 / cos(t)", "tan(t)")
arctangent_triangle = triangle("1", "atan(t)")
square_root = terms("ogf((1 - 2 * t - 3 * t^2)^(1/2), n)")
tan_power = terms("egf(tan(t)^50 / 50!, n)")
sec_tan_power = terms("egf(tan(t)^50 / cos(t) / 50!, n)")
arctan_power = terms("egf(atan(t)^50 / 50!, n)")
two_regular = terms("egf(exp(-t / 2 - t^2 / 4) * (1 - t)^(-1/2), n)")
tan_of_sin = terms("egf(tan(sin(t)), n)")
lambert = terms("egf(serreverse(t * exp(t)), n)")
banded_riordan = triangle("exp(exp(t) - 1)", "exp(t) - 1")
general_riordan = triangle("1 / (1 - t)", "t * exp(t)")
partitions = terms("ogf(1 / eta(t), n)")
bell = terms("egf(exp(exp(t) - 1), n)")
product = dense("a * b")
inverse = dense("1 / a")
compose = dense("subst(a, 'x, b)")
revert = dense("serreverse(b)")
catalan = terms("ogf(newton(c -> c - (c - 1 - 'x * c^2) / (1 - 2 * 'x * c), 1, n), n)")
labelled_trees = terms("egf(newton(f -> my(e = 'x * exp(f)); f - (f - e) / (1 - e), 0, n), n)")
