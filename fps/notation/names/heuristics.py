"""What the form of an expression suggests of its value. It settles readings, never a term."""

from typing import Any

from flint import fmpq

from fps.errors import OtherForm
from fps.expressions.compiler import Bindings, Code
from fps.expressions.domains import RationalDomain
from fps.expressions.tree import (
    Add,
    Apply,
    Argument,
    Call,
    Definition,
    Dummy,
    Expr,
    Index,
    Mul,
    Parameter,
    Pow,
    Rational,
    SquareBrackets,
    Variable,
    varies,
)
from fps.series.functions import ELEMENTARY

_ONE_AT_ZERO = ("exp", "cos", "cosh", "sec", "sech")
_SINGULAR_AT_ZERO = ("log", "csc", "cot", "csch", "coth")
# In bits. A longer power is not worth working out merely to settle a reading.
_LONGEST_POWER = 4096


class _AtOrigin(RationalDomain):
    """Indices and parameters get large values that differ, so that nothing cancels by chance."""

    def __init__(self, series: fmpq | None) -> None:
        super().__init__()
        self.series = series

    def translate(self, expr: Expr, parts: list[Code]) -> Code:
        if isinstance(expr, Rational | Add | Mul | Pow | Call):
            return super().translate(expr, parts)
        return lambda domain, at: domain.evaluate(expr, at)

    def evaluate(self, expr: Expr, at: Bindings) -> Any:
        match expr:
            case Index(name) | Parameter(name):
                return fmpq(ord(name) ** 3)
            case Variable() | Dummy() | Argument():
                return fmpq()
            case SquareBrackets(inner) | Apply(Definition(letters=(), body=inner)):
                return self.value(inner)
            case Apply() if self.series is not None:
                return self.series
        raise OtherForm

    def power(self, base: fmpq, exponent: fmpq) -> fmpq:
        if base == 1 or (not base and exponent > 0):
            return base
        if base and exponent.q == 1 and abs(exponent) * base.height_bits() < _LONGEST_POWER:
            return base ** int(exponent.p)
        if base == -1:
            return base
        raise OtherForm

    def call(self, call: Call, arguments: list[Any]) -> fmpq:
        if call.name in ELEMENTARY and not call.primes:
            if call.name in ("sqrt", "log") and arguments[0] == 1:
                return fmpq(int(call.name == "sqrt"))
            if call.name not in _SINGULAR_AT_ZERO and not arguments[0]:
                return fmpq(int(call.name in _ONE_AT_ZERO))
        raise OtherForm


def at_origin(tree: Expr, series: fmpq | None = None) -> fmpq | None:
    """The constant term for typical indices and parameters, or None if the form does not show it.

    `series` stands in for that of every series that the text names.
    """
    try:
        value: fmpq = _AtOrigin(series).value(tree)
    except OtherForm:
        return None
    return value


def is_polynomial(tree: Expr) -> bool:
    """Whether it may be a polynomial in the variable, which takes any argument."""
    for part in tree.walk():
        match part:
            case Pow(u, Rational(-1) | Mul((Rational(-1), _))) if varies(u):
                return False
            case Call() | Apply() if varies(part):
                if not isinstance(part, Apply) or not isinstance(part.function, Definition):
                    return False
    return True


def cost(tree: Expr, of_definitions: dict[Definition, int]) -> int:
    """The parts to evaluate, with each definition counted again wherever its letters get values."""
    total, stack = 0, [tree]
    while stack:
        total += 1
        stack += (part := stack.pop()).parts
        if isinstance(part, Apply) and isinstance(f := part.function, Definition):
            total += of_definitions[f]
    return total
