"""Random series, as Python text, with every kind of node and the degenerate cases of each."""

import re
from fractions import Fraction

import fps
from fps import special, transforms


def squares(n):
    return n * n - 1


def lambert(k):
    return fps.x**k / (1 - fps.x**k)


def mixed(k):
    return 1 + fps.x**k / (1 - fps.x)


def level(k, G):
    return 1 - k * fps.x / G


def parts(k):
    return 1 + fps.x**k


NAMES = {name: getattr(fps, name) for name in fps.__all__} | {
    "F": Fraction, "y": fps.parameter("y"), "T": transforms, "S": special,
    "squares": squares, "lambert": lambert, "parts": parts, "mixed": mixed, "level": level,
}  # fmt: skip

DEGENERATE = ["0*x", "x**0", "(0*x-3)", "x", "-x", "(1+x)", "(2-x**2)", "x**3/2", "(x-x**2)"]
LEAVES = [
    *DEGENERATE, *DEGENERATE, "(1-4*x+x**3)", "1/(1-x-x**2)", "(84*x)", "(84+x)", "(84*x+x**2)",
    "x**-2", "sqrt(x)", "(1+y*x)",
    "ogf([0,1,2,0,5,1,1,3,2,1,7,1,1,2,3])", "O(x**14)", "ogf(squares)", "(exp(x)*exp(-x)-1)",
    "tan(x)**3", "sec(x)*tan(x)**2", "tanh(2*x)*sech(2*x)", "arctan(x)**2", "sec(x)**2",
    "S.hypergeometric([F(1,2)],[2],x)", "S.theta3(x)", "T.hankel(1/sqrt(1-4*x))",
    "infinite_sum(lambert,1)", "infinite_product(parts,1)", "fixed_point(lambda A: x*A+A**2)",
    "fixed_point(lambda A: 1+x*A**2)", "solve(lambda A: (A-x)*(A-1-x), [0])",
    "solve(lambda A: A**3-1-x)", "T.euler(x/(1-x))", "1/S.euler_product(x)",
    "parse('Sum_{k>=1} k*x^k/(1-x^k)')", "parse('Product_{k>=1} (1+2*x^k)^k')",
    "parse('Sum_{n>=0} x^n/Product_{k=1..n} (2-k*x)')", "infinite_product(mixed,1)",
    "parse('T = x*exp(Sum_{k>=1} T(x^k)/k)')", "continued_fraction(level,1)",
    "sqrt(2+x)", "(pi+I*x)", "log(3+x)", "exp(sqrt(2)*x)", "(1/(1-x))(x-2)", "arctan(1/x)",
    "1/(1-x-y*x**2)", "sqrt(1-2*y*x+x**2)", "T.cycle(x+x**2)",
    "parse('a(n) = Sum_{k=0..n} binomial(n,k)^2*2^k')", "parse('a(1)=1, a(n)=n*a(n-1)+2^n')",
    "parse('Sum_{k>=0} k!*x^k/(1-x)^(k+1)')", "parse('a(0)=1, a(n)=a(floor(n/2))+n')",
    "solve(lambda A: A*(A-x), [0,1])", "parse('Integral_{t=0..x} exp(x*t) dt')",
]  # fmt: skip

# @ is an operand, and # a small number.
FORMS = [
    "(@+@)", "(@-@)", "(#*@)", "(@*@)", "(@*@)", "(@/@)", "(@/(1+x*@))", "@**#", "@**F(1,2)",
    "(1+x*@)**F(#,2)", "(1+x*@)**F(#,3)", "(1+x*@).power(#,'gould')", "(1+x*@)**7",
    *(f"{name}(x*@)" for name in "exp sin cos tan sech arcsin arctanh lambertw".split()),
    "exp(@)", "log(1+x*@)", "exp((@).integral())", "(@)(x*@)", "(@)(@)", "(@)(-x**2)",
    "(@)(x/(1-x))",
    "(x+x**2*@).revert()", "(@).revert()", "(@).derivative()", "(@).integral()", "(@).hadamard(@)",
    "T.borel(@)", "T.laplace(@)", "T.euler(x*@)", "T.mobius(x*@)", "T.multisection(@,2,1)",
    "(@).subs(y=#)", "(@).derivative(y)", "(@).truncate(15)",
    "(lambda f: fixed_point(lambda A: #+x*f*A**2))(@)",
    "(lambda f: fixed_point(lambda A: x*f+A(x**2)*A, [0]))(@)",
    "(lambda f: solve(lambda A: A.derivative()-f*A, [#]))(@)",
    "(lambda f: solve(lambda A: A**2-(x+x*x*f)**2, [0,-1]))(@)",
    "(lambda f: solve(lambda A: 2*A+A.subs(y=-y)-x*y*f))(@)",
    "(lambda f: fixed_point(lambda A, B: (f+x*B, x*A**2))[0])(@)",
]  # fmt: skip


def filled(form, rng, operand):
    fill = {"@": lambda: f"({operand()})", "#": lambda: str(rng.choice([-2, -1, 0, 1, 2, 3]))}
    return re.sub("[@#]", lambda mark: fill[mark[0]](), form)


def random_code(rng, depth):
    if not depth:
        return rng.choice(LEAVES)
    return filled(rng.choice(FORMS), rng, lambda: random_code(rng, rng.randrange(depth)))


def made(code):
    return eval(code, NAMES)
