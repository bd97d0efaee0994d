"""The type that users hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, overload

from flint import fmpq

from fps.basics.exact_integers import Exact
from fps.basics.exponents import INF, checked
from fps.basics.numbers import (
    Number,
    NumberLike,
    as_rational,
    brief,
    to_count,
    to_number,
    to_rational,
)
from fps.engine import build, reading, upcalls
from fps.engine.evaluate import expand, run, settle
from fps.engine.node import Node
from fps.engine.nodes import termwise
from fps.engine.nodes.leaves import Known
from fps.engine.rational_form import rational_form
from fps.engine.roots_under_subs import check_roots
from fps.engine.valuation import first_terms, valuation
from fps.errors import DomainError, FPSError, UndecidableError, WrongKind
from fps.kernels import powers
from fps.kernels.block import ONE, ZERO, Block, unknown
from fps.optional import require
from fps.rings import parameters, ring_of
from fps.rings.ring import Scalar as Scalar
from fps.series import comparison, extraction, numerical, printing, relations, triangles

if TYPE_CHECKING:
    from flint import acb, arb

    from fps.asymptotics.result import Asymptotics
    from fps.closed_forms.result import ClosedForm
    from fps.series.residues import Modular


# An int or a Fraction; or, where it holds parameters or constants, a Series that is constant in x.
Coefficient: TypeAlias = Any

# Printing shows a polynomial whole up to this degree, in strides. Of any other series it seeks the
# first term among so many, and shows a span of so many powers of x.
_PRINTED_DEGREE, _SOUGHT, _SPAN = 1000, 32, 7


class Deferring:
    """An exponent that raises a series to itself, as the stand-in for an index does."""

    __slots__ = ()


class Series:
    """An exact formal power series in x, possibly with poles, fractional powers and symbols.

    It is immutable, and computes terms when they are read. Make one from `x`, `polynomial`, `ogf`,
    `egf`, `parameter`, `parse` or an equation.

    >>> fps.tan(x)
    x + x^3/3 + 2*x^5/15 + O(x^7)
    >>> (1 / (1 - x - x**2))[10]  # the coefficient of x^10
    89
    """

    __slots__ = ("__weakref__", "_node")
    _node: Node

    # NumPy's integers defer to the reflected operators, and do not take a series for an array.
    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    def __init__(self) -> None:
        raise TypeError("make a Series from fps.x, polynomial, ogf, egf, parameter or parse")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Series is immutable")

    def __copy__(self) -> Series:
        return self

    def __deepcopy__(self, memo: object) -> Series:
        return self

    def __add__(self, other: SeriesLike) -> Series:
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.add(self._node, node))

    __radd__ = __add__

    def __sub__(self, other: SeriesLike) -> Series:
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.add(self._node, node, -1))

    def __rsub__(self, other: SeriesLike) -> Series:
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.add(node, self._node, -1))

    def __neg__(self) -> Series:
        return wrap(build.scale(self._node, fmpq(-1)))

    def __pos__(self) -> Series:
        return self

    def __mul__(self, other: SeriesLike) -> Series:
        if type(other) is int or type(other) is Exact:
            return wrap(build.scale(self._node, fmpq(other)))
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.multiply(self._node, node))

    __rmul__ = __mul__

    def __truediv__(self, other: SeriesLike) -> Series:
        if (type(other) is int or type(other) is Exact) and other:
            return wrap(build.scale(self._node, fmpq(1, other)))
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.divide(self._node, node))

    def __rtruediv__(self, other: SeriesLike) -> Series:
        node = _operand(other)
        return NotImplemented if node is None else wrap(build.divide(node, self._node))

    def __pow__(self, exponent: SeriesLike) -> Series:
        return NotImplemented if isinstance(exponent, Deferring) else self.power(exponent)

    def __rpow__(self, base: SeriesLike) -> Series:
        return to_series(base, "a base").power(self)

    def __xor__(self, other: object) -> Series:
        raise TypeError("in Python a power is written **, not ^; fps.parse reads either")

    __rxor__ = __xor__

    def power(self, k: SeriesLike, method: str = "auto") -> Series:
        """This series to the power `k`, which is an integer, a rational or a series.

        `method` is "auto", "gould" (Gould's recurrence, best for a base with few terms), "binary"
        (repeated squaring) or "exp-log". All give the same series.

        >>> (1 - 4 * x).power(Fraction(-1, 2)).coefficients(5)
        [1, 2, 6, 20, 70]
        """
        if method != "auto" and method not in powers.METHODS:
            raise DomainError(f"unknown method {method!r}; use auto, {', '.join(powers.METHODS)}")
        if isinstance(k, Series):
            value = constant_of(k._node)
            if type(value) is not fmpq:
                if method not in ("auto", "exp-log"):
                    raise DomainError(f"method {method!r} needs a rational exponent")
                logarithm = checked_now(build.function("log", self._node))
                return wrap(build.function("exp", build.multiply(k._node, logarithm._node)))
            k = value
        e = k if type(k) is int else to_number(to_rational(k, "an exponent"))
        return checked_now(build.power(self._node, e, method))

    def compose(self, inner: SeriesLike) -> Series:
        """The series f(g), where f is this one and g is `inner`. Calling f does the same.

        Unless f is a rational function, g must have constant term 0.

        >>> (1 / (1 - x)).compose(x + x**2).coefficients(6)
        [1, 1, 2, 3, 5, 8]
        """
        node = build.compose(self._node, argument := to_series(inner, "an argument")._node)
        if argument.degree == 0 and node.degree is None and not node.unknowns:
            # The value of a series that proves to be rational is a plain constant.
            with suppress(FPSError):
                settle(node)
        return checked_now(node.delegate or node)

    __call__ = compose

    def revert(self) -> Series:
        """The compositional inverse: the g with f(g) = x.

        >>> (x - x**2).revert().coefficients(6)
        [0, 1, 1, 2, 5, 14]
        """
        return checked_now(build.revert(self._node))

    def derivative(self, parameter: str | Series | None = None) -> Series:
        """The derivative in x, or in `parameter`, which is a parameter or its name.

        >>> y = fps.parameter("y")
        >>> (x**3 * y**2).derivative(), (x**3 * y**2).derivative(y)
        (3*y^2*x^2, 2*y*x^3)
        """
        if parameter is None or (
            isinstance(parameter, Series) and build.is_variable(parameter._node)
        ):
            return wrap(build.derivative(self._node))
        if isinstance(parameter, str) and parameter == "x" and not self._node.symbolic:
            return self.derivative()
        return wrap(termwise.ParameterDerivative(self._node, _name_of(parameter)))

    def integral(self) -> Series:
        """The antiderivative with constant term 0.

        >>> (1 + x).integral()
        x + x^2/2
        """
        return checked_now(build.make(termwise.Integral, self._node))

    def hadamard(self, other: SeriesLike) -> Series:
        """The sum of a(n) b(n) x^n, where a and b are the coefficients of this and of `other`.

        >>> f = 1 / (1 - x - x**2)
        >>> f.hadamard(f).coefficients(6)
        [1, 1, 4, 9, 25, 64]
        """
        return wrap(build.make(termwise.Hadamard, self._node, to_series(other)._node))

    def subs(self, **values: SeriesLike) -> Series:
        """Replace each parameter named in `values` by a number or an expression in parameters.

        >>> y = fps.parameter("y")
        >>> (1 / (1 - x * y)).subs(y=2).coefficients(5)
        [1, 2, 4, 8, 16]
        """
        if "x" in values and not self._node.symbolic:
            raise DomainError("subs is for parameters; for x, write f(g)")
        images = {name: to_scalar(value) for name, value in values.items()}
        check_roots(self._node, images)
        return checked_now(termwise.Substitute(self._node, images))

    def truncate(self, n: NumberLike) -> Series:
        """This series plus O(x^n), so that its terms from the exponent `n` on are unknown.

        >>> fps.exp(x).truncate(3)
        1 + x + x^2/2 + O(x^3)
        """
        return wrap(build.add(self._node, Known(unknown(checked(extraction.exponent(n))))))

    @property
    def order(self) -> Number | None:
        """The n of its O(x^n), or None if it is endless."""
        order: Number = reading.order_of(self._node)
        return None if order == INF else order

    def valuation(self) -> Any:
        """The exponent of the first nonzero term, or math.inf for the zero series.

        >>> (fps.sin(x) - x).valuation()
        3
        """
        return checked(run(valuation(self._node)))

    @overload
    def __getitem__(self, n: slice) -> list[Coefficient]: ...
    @overload
    def __getitem__(self, n: NumberLike) -> Coefficient: ...
    def __getitem__(self, n: slice | NumberLike) -> Coefficient:
        """The coefficient of x^n, or a list of them. A negative n means a negative power."""
        if not isinstance(n, slice):
            return from_scalar(reading.coefficient(self._node, extraction.exponent(n)))
        indices = extraction.indices(self._node, n)
        stop = indices[-1] + 1 if indices else indices.start
        return self._values(indices.start, stop, False)[:: indices.step]

    def _values(self, first: int, stop: int, egf: bool) -> list[Coefficient]:
        if not egf and (numbers := extraction.numbers_of_a_rule(self._node, first, stop)):
            return numbers
        return _for_the_user(extraction.values(self._node, first, stop, egf))

    def coefficients(self, count: int) -> list[Coefficient]:
        """The first `count` coefficients, from that of x^0 on.

        >>> (x / (1 - x - x**2)).coefficients(8)
        [0, 1, 1, 2, 3, 5, 8, 13]
        """
        return self._values(0, to_count(count, "count"), False)

    def egf_terms(self, count: int) -> list[Coefficient]:
        """The first `count` terms of the sequence with this e.g.f.: n! times each coefficient.

        >>> (fps.exp(-x) / (1 - x)).egf_terms(6)  # derangements
        [1, 0, 1, 2, 9, 44]
        """
        return self._values(0, to_count(count, "count"), True)

    def egf_term(self, n: int) -> Coefficient:
        """Term `n` of the sequence with this e.g.f.: n! times the coefficient of x^n.

        >>> fps.tan(x).egf_term(9)
        7936
        """
        n = to_count(n, "the index of an e.g.f. term")
        return from_scalar(reading.coefficient(self._node, n, egf=True))

    def rows(
        self, count: int, egf: bool = False, parameter: str | Series | None = None
    ) -> list[list[Coefficient]]:
        """The first `count` rows of the triangle that a series with a parameter generates.

        Row n lists the coefficient of x^n, times n! if `egf`, by ascending powers of the parameter
        up to its degree. With several parameters, `parameter` says which; the entries then hold the
        others.

        >>> y = fps.parameter("y")
        >>> fps.exp(y * (fps.exp(x) - 1)).rows(4, egf=True)  # Stirling numbers
        [[1], [0, 1], [0, 1, 1], [0, 1, 3, 1]]
        """
        name = None if parameter is None else _name_of(parameter)
        rows = triangles.rows(self._node, to_count(count, "count"), egf, name)
        return printing.RowList(map(_for_the_user, rows))

    def mod(self, m: int) -> Modular:
        """A view of this series in which each exact coefficient is reduced modulo `m`.

        >>> (x / (1 - x - x**2)).mod(1000)[100]  # the last digits of a Fibonacci number
        75
        """
        from fps.series.residues import Modular  # Most programs do without, and start sooner.

        return Modular(self, self._node, m)

    def __iter__(self) -> Iterator[Coefficient]:
        if self.order is None:
            raise WrongKind("an endless series cannot be iterated; use f.coefficients(count)")
        return iter(self[0:])

    def agrees_with(self, other: SeriesLike, n: NumberLike) -> bool:
        """Whether this series and `other` have the same terms with exponents below `n`.

        >>> fps.sin(x).agrees_with(x, 3), fps.sin(x).agrees_with(x, 4)
        (True, False)
        """
        end = checked(extraction.exponent(n))
        terms = reading.terms_below((self - to_series(other))._node, end).cut(end)
        if not terms and terms.order < end:
            raise reading.past_the_order(terms.order, terms.order)
        return not terms

    def __eq__(self, other: object) -> bool:
        """True or False where that is certain, and otherwise UndecidableError."""
        node = _operand(other)
        return NotImplemented if node is None else comparison.equal(self._node, node)

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        if (value := complex(self)).imag:
            raise WrongKind(f"{brief(self)} is not real; use complex()")
        return value.real

    def _sympy_(self) -> NoReturn:
        """Keeps SymPy from going through `float`, so that its numbers defer to a series."""
        raise require("sympy", "sympy").SympifyError("use fps.to_sympy for a series")

    def __complex__(self) -> complex:
        return numerical.to_complex(constant_of(self._node))

    def digits(self, count: int) -> str:
        """A constant to `count` significant digits, with an error of at most 1 in the last.

        >>> (fps.pi / 2).digits(12)
        '1.57079632679'
        """
        return numerical.digits(constant_of(self._node), to_count(count, "count"))

    def differential_equation(self) -> relations.DifferentialEquation:
        """A linear differential equation with polynomial coefficients, derived from the formula.

        >>> print(fps.sin(x).differential_equation())
        A''(x) + A(x) = 0
        """
        from fps.series import deriving

        return deriving.differential_equation(self._settled(), from_scalar)

    def algebraic_equation(self) -> relations.AlgebraicEquation:
        """The irreducible polynomial equation, derived from radicals, reversions and equations.

        >>> print((x - x**2).revert().algebraic_equation())
        A(x)^2 - A(x) + x = 0
        """
        from fps.series import deriving

        return deriving.algebraic_equation(self._settled(), from_scalar)

    def recurrence(self, egf: bool = False) -> relations.Recurrence:
        """A linear recurrence for the coefficients, or with `egf` for the e.g.f. terms.

        >>> print((1 / (1 - x - x**2)).recurrence())
        a(n) - a(n-1) - a(n-2) = 0 for n >= 1
        """
        from fps.series import deriving

        return deriving.recurrence(self._settled(), egf, from_scalar)

    def closed_form(self, egf: bool = False) -> ClosedForm:
        """A derived formula for the coefficients, or with `egf` for the e.g.f. terms.

        >>> (x - x**2).revert().closed_form()
        a(n) = Catalan(n - 1) for n >= 1
        """
        from fps.closed_forms.search import closed_form
        from fps.series import deriving

        return closed_form(*deriving.sequence_of(self._settled(), egf), from_scalar)

    def asymptotics(self, terms: int = 1, egf: bool = False) -> Asymptotics:
        """The asymptotic expansion of the coefficients, or with `egf` of the e.g.f. terms.

        `terms` is the number of terms of the expansion.

        >>> (x - x**2).revert().asymptotics(2)
        a(n) ~ 4^(n - 1)*(1 + 3/(8*n))/(sqrt(Pi)*n^(3/2))
        """
        from fps.asymptotics.search import asymptotics
        from fps.series import deriving

        return asymptotics(*deriving.sequence_of(self._settled(), egf), to_count(terms, "terms"))

    def value(self, at: SeriesLike, digits: int = 15) -> arb | acb:
        """The sum of the series where x is the constant `at`, as a ball that is proved to hold it.

        The ball has at least so many correct `digits`, unless it is a very narrow one around 0. It
        is an `arb`, or an `acb` if it may not be real. A series that diverges there is refused.

        >>> fps.parse("a(n) = 1/n^2").value(1, digits=30).str(20, radius=False)
        '1.6449340668482264365'
        """
        from fps.values.search import value

        point = to_series(at, "the point")
        if point._settled().degree != 0:
            raise DomainError("the point must be a number or a constant, free of x")
        return value(
            self._settled(), point._constant_term(), to_count(digits, "digits"), str(point)
        )

    def _constant_term(self) -> Scalar:
        return expand(self._node, 1).coefficient(0)

    def _settled(self) -> Node:
        settle(self._node)
        return self._node

    def _shown(self) -> Block:
        node = self._settled()
        if type(node) is Known:
            return node.block
        if node.degree is not None and node.degree <= _PRINTED_DEGREE * max(node.stride, 1):
            form = rational_form(node)
            if form is not None and form[1] is ONE:
                return form[0]
        with suppress(UndecidableError):
            if (order := reading.order_of(node)) != INF:
                return expand(node, order).limit(order)
        head: Block = run(first_terms(node, _SOUGHT))
        if not head and head.order != INF and upcalls.vanishes(node):
            return ZERO
        if not head:
            return head.limit(max(node.valuation_bound, 0) + _SPAN) if head.order != INF else head
        end = ceil(head.start + _SPAN - 1 if head.start else _SPAN)
        return expand(node, end).limit(end)

    def __str__(self) -> str:
        """A polynomial or truncated series in full; of an endless one, the first few terms."""
        return printing.show(printing.of_block(self._shown()))

    def __repr__(self) -> str:
        try:
            return str(self)
        except FPSError as error:
            return f"<Series: {error}>"

    def latex(self) -> str:
        """What `str` shows, as LaTeX.

        >>> print((1 + x**2 / 2).latex())
        1 + \\frac{x^{2}}{2}
        """
        return printing.show(printing.of_block(self._shown()), as_latex=True)

    def _repr_latex_(self) -> str | None:
        """The LaTeX for a notebook, or None, which makes it fall back on `repr`."""
        with suppress(FPSError):
            return f"${self.latex()}$"
        return None


SeriesLike: TypeAlias = Series | NumberLike

_set_node = Series._node.__set__  # type: ignore[misc, attr-defined]


def wrap(node: Node) -> Series:
    series = object.__new__(Series)
    _set_node(series, node)
    return series


def node_of(value: SeriesLike, what: str = "a series") -> Node:
    """The node of a series or a number."""
    return to_series(value, what)._node


def checked_now(node: Node) -> Series:
    """Wrap a node. If its operands are given terms, a fault is reported where it was made."""
    if not node.settled and node.children and all(type(child) is Known for child in node.children):
        settle(node)
    return wrap(node)


def _operand(value: object) -> Node | None:
    if type(value) is Series:
        return value._node
    rational = as_rational(value)
    return None if rational is None else build.constant(rational)


def to_series(value: object, what: str = "a series") -> Series:
    node = _operand(value)
    if node is None:
        kind = type(value).__name__
        cure = {"list": "; use fps.ogf", "str": "; use fps.parse"}.get(kind, "")
        raise TypeError(f"{what} must be a Series or an exact number, not {kind}{cure}")
    return value if isinstance(value, Series) else wrap(node)


def constant_of(node: Node) -> Scalar | None:
    """The value of a node that is plainly free of x."""
    if node.degree != 0:
        return None
    return expand(node, 1).coefficient(0)


def to_scalar(value: object) -> Scalar:
    """A coefficient given by a user: a number, or an expression in parameters."""
    if not isinstance(value, Series):
        return to_rational(value)
    if (scalar := constant_of(value._node)) is None:
        raise DomainError("a coefficient or a parameter's value must not depend on x")
    return scalar


def from_scalar(value: Scalar) -> Coefficient:
    """Pickles of closed forms name this, so it must keep its name and place."""
    number = ring_of(value).number(value)
    return wrap(build.constant(value)) if number is None else number


def _for_the_user(values: list[Number | Scalar]) -> list[Coefficient]:
    if set(map(type, values)) <= {int, Fraction}:
        return values
    return [c if isinstance(c, int | Fraction) else from_scalar(c) for c in values]


def _name_of(parameter: str | Series) -> str:
    if isinstance(parameter, str):
        return parameter
    value = to_scalar(parameter)
    for name in ring_of(value).parameters(value):
        if value == parameters.parameter(name):
            return name
    raise DomainError(f"{brief(value)} is not a parameter")
