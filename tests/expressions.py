"""Random expressions, which can be built as series or worked out by the oracle."""

from fractions import Fraction

import naive
from hypothesis import strategies as st

import fps
from fps import x

numbers = st.builds(Fraction, st.integers(-4, 4), st.sampled_from([1, 1, 1, 2, 3]))
exponents = st.sampled_from(
    [2, 3, 7, -1, -2, *map(Fraction, ["1/2", "-1/2", "3/2", "1/3", "-2/3"])]
)
leaves = st.tuples(st.just("terms"), st.lists(numbers, min_size=1, max_size=4))


def expressions(size=5, functions=naive.FUNCTIONS, compositions=True):
    def grow(inner):
        binary = ["+", "-", "*", "/", *["compose"] * compositions]
        unary = ["derivative", "integral", "square", *["revert"] * compositions]
        return st.one_of(
            st.tuples(st.sampled_from(binary), inner, inner),
            st.tuples(st.sampled_from(unary), inner),
            st.tuples(st.sampled_from(functions), inner),
            st.tuples(st.just("power"), inner, exponents),
        )

    return st.recursive(leaves, grow, max_leaves=size)


def build(tree, leaf=fps.polynomial):
    """Operands are multiplied by x, and 1 is added, wherever the domain asks for it."""
    op, *rest = tree
    if op == "terms":
        return leaf(rest[0])
    a = build(rest[0], leaf)
    if op == "power":
        return (1 + x * a) ** rest[1]
    if len(rest) == 2:
        b = build(rest[1], leaf)
        if op == "compose":
            return a(x * b)
        return (
            a + b if op == "+" else a - b if op == "-" else a * b if op == "*" else a / (1 + x * b)
        )
    if op in ("derivative", "integral"):
        return getattr(a, op)()
    if op in ("square", "revert"):
        return a(x**2) if op == "square" else (x + x * x * a).revert()
    return getattr(fps, op)(x * a + (op == "log"))


def oracle(tree, count):
    op, *rest = tree
    if op == "terms":
        return naive.pad(rest[0], count)
    if op == "derivative":
        return [n * c for n, c in enumerate(oracle(rest[0], count + 1))][1:]
    a = oracle(rest[0], count)
    if op == "power":
        return naive.power(naive.pad([1, *a], count), rest[1])
    if len(rest) == 2:
        b = oracle(rest[1], count)
        if op == "compose":
            return naive.compose(a, naive.pad([0, *b], count))
        if op in "+-":
            return naive.add(a, b, 1 if op == "+" else -1)
        return naive.mul(a, b if op == "*" else naive.inverse(naive.pad([1, *b], count)))
    if op == "integral":
        return naive.pad([0, *(c / (n + 1) for n, c in enumerate(a))], count)
    if op == "square":
        return naive.compose(a, naive.pad([0, 0, 1], count))
    if op == "revert":
        return naive.revert(naive.pad([0, 1, *a], count))
    return naive.compose(naive.taylor(op, count), naive.pad([0, *a], count))
