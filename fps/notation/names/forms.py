"""What the form of an expression suggests of its value. It settles readings, never a term."""

from math import prod

from flint import fmpq

from fps.notation.names.tree import (
    Add,
    Builtin,
    Definition,
    Expression,
    Index,
    Invert,
    Letter,
    Multiply,
    Negate,
    NoFraction,
    Number,
    Parameter,
    Power,
    Tail,
    Use,
)
from fps.series.functions import ELEMENTARY

_ONE_AT_ZERO = ("exp", "cos", "cosh", "sec", "sech")


class _Unclear(Exception):
    pass


def at_origin(tree: Expression, series: fmpq | None = None) -> fmpq | None:
    """The constant term for typical indices and parameters, or None if the form does not show it.

    `series` stands in for that of every series that the text names.
    """

    def value(tree: Expression) -> fmpq:
        match tree:
            case Number():
                return fmpq(tree.value)
            case Letter(symbol=Index() | Parameter() as symbol):
                return fmpq(ord(symbol.name) ** 3)
            case Letter(symbol=Tail()):
                pass
            case Letter():
                return fmpq()
            case Add():
                return sum(map(value, tree.terms), fmpq())
            case Multiply():
                return prod(map(value, tree.factors), start=fmpq(1))
            case Negate() | NoFraction():
                return value(tree.operand) * (-1 if isinstance(tree, Negate) else 1)
            case Invert() if divisor := value(tree.operand):
                return 1 / divisor
            case Power():
                base, e = value(tree.base), value(tree.exponent)
                if base == 1 or (not base and e > 0):
                    return base
                if base and e.q == 1 and abs(e) * base.height_bits() < 4096:
                    return base ** int(e.p)
                if base == -1:
                    return base
            case Builtin(name="sqrt" | "log", arguments=[u], primes=0) if value(u) == 1:
                return fmpq(int(tree.name == "sqrt"))
            case Builtin(arguments=[u], primes=0) if tree.name in ELEMENTARY and not value(u):
                if tree.name not in ("log", "csc", "cot", "csch", "coth"):
                    return fmpq(int(tree.name in _ONE_AT_ZERO))
            case Use(function=Definition(letters=[]) as constant):
                return value(constant.body)
            case Use() if series is not None:
                return series
        raise _Unclear

    try:
        return value(tree)
    except _Unclear:
        return None


def is_polynomial(tree: Expression) -> bool:
    """Whether it may be a polynomial in the variable, which takes any argument."""
    for part in tree.walk():
        match part:
            case Invert(operand=u) | Power(base=u, exponent=Negate()) if u.varies:
                return False
            case Builtin() | Use() if part.varies:
                if not isinstance(part, Use) or not isinstance(part.function, Definition):
                    return False
    return True


def cost(tree: Expression, of_definitions: dict[Definition, int]) -> int:
    """The parts to evaluate, with each definition counted again wherever its letters get values."""
    total, stack = 0, [tree]
    while stack:
        total += 1
        stack += (part := stack.pop()).parts
        if isinstance(part, Use) and isinstance(f := part.function, Definition):
            total += of_definitions[f]
    return total
