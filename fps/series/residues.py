"""A series' coefficients modulo m."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import methodcaller
from typing import cast, overload

from fps.basics.exponents import Exponent, power_text
from fps.basics.numbers import NumberLike, as_rational, brief, to_count, to_integer
from fps.engine import reading as exact
from fps.engine import shortcuts
from fps.engine.node import Node
from fps.engine.residues import reading
from fps.errors import DomainError
from fps.rings.residues import Residues, modulo
from fps.rings.ring import NotInvertible
from fps.series import extraction, printing, triangles
from fps.settings import check_count, limits

# A slice of at most so many terms is read one far term at a time.
_FEW = 16


def _ring(m: int) -> Residues:
    if (m := to_integer(m, "the modulus")) < 2:
        raise DomainError(f"the modulus must be at least 2, but it is {brief(m)}")
    return modulo(m)


def _residue(value: object, ring: Residues, name: str, *places: object) -> int:
    """`name` is a template that `places` fill, so that it is formatted only for an error."""
    if type(value) is int:
        return value % ring.modulus
    if (number := as_rational(value)) is None:
        raise DomainError(
            f"{name.format(*places)} holds parameters or constants, so it has no residue"
        )
    try:
        return ring.integer(number)
    except NotInvertible:
        raise DomainError(
            f"{name.format(*places)} is {brief(number)}, whose denominator has no inverse modulo "
            f"{brief(ring.modulus)}"
        ) from None


def reduced_rows(rows: Iterable[Sequence[object]], m: int) -> list[list[int]]:
    ring, name = _ring(m), "entry {1} of row {0}"
    return printing.RowList(
        [_residue(entry, ring, name, n, k) for k, entry in enumerate(row)]
        for n, row in enumerate(rows)
    )


class Modular:
    """The coefficients of `series`, each reduced modulo `m`.

    Make one by `f.mod(m)`, which supplies `node`, the internal form of the series. It is indexed
    and sliced as a series is.

    >>> fps.exp(fps.exp(x) - 1).mod(12).egf_terms(8)
    [1, 1, 2, 5, 3, 4, 11, 1]
    """

    __slots__ = ("_node", "_ring", "_series")

    def __init__(self, series: object, node: Node, m: int) -> None:
        self._series, self._node, self._ring = series, node, _ring(m)

    def __repr__(self) -> str:
        return f"({self._series!r}).mod({brief(self._ring.modulus)})"

    def __reduce__(self) -> tuple[object, ...]:
        return methodcaller("mod", self._ring.modulus), (self._series,)

    def __iter__(self) -> None:
        raise TypeError("residues cannot be iterated; use coefficients(count)")

    @overload
    def __getitem__(self, n: slice) -> list[int]: ...
    @overload
    def __getitem__(self, n: NumberLike) -> int: ...
    def __getitem__(self, n: slice | NumberLike) -> int | list[int]:
        """The coefficient of x^n, or a list of them."""
        if not isinstance(n, slice):
            return self._term(extraction.exponent(n), False)
        indices = extraction.indices(self._node, n)
        if indices and len(indices[: _FEW + 1]) <= _FEW and indices[0] >= shortcuts.FAR:
            return [self._term(i, False) for i in indices]
        return self._terms(indices, False)

    def coefficients(self, count: int) -> list[int]:
        """The residues of the first `count` coefficients, from that of x^0 on.

        >>> fps.exp(x).mod(7).coefficients(4)  # 1/2 is 4, and 1/6 is 6
        [1, 1, 4, 6]
        """
        return self._terms(range(to_count(count, "count")), False)

    def egf_terms(self, count: int) -> list[int]:
        """The residues of n! times the coefficient of x^n, for n from 0 to `count` - 1.

        >>> fps.tan(x).mod(10).egf_terms(8)
        [0, 1, 0, 2, 0, 6, 0, 2]
        """
        return self._terms(range(to_count(count, "count")), True)

    def egf_term(self, n: int) -> int:
        """The residue of n! times the coefficient of x^n, at the index `n`.

        >>> (1 / (1 - x)).mod(101).egf_term(100)  # Wilson's theorem
        100
        """
        return self._term(to_count(n, "the index of an e.g.f. term"), True)

    def rows(self, count: int, egf: bool = False) -> list[list[int]]:
        """The first `count` rows of the series, reduced entry by entry, so that none is shortened.

        With `egf`, row n is first multiplied by n!.

        >>> (1 / (1 - x - x * fps.parameter("y"))).mod(2).rows(4)
        [[1], [1, 1], [1, 0, 1], [1, 1, 1, 1]]
        """
        count = to_count(count, "count")
        if not self._node.symbolic:
            return printing.RowList([value] for value in self._terms(range(count), egf))
        return reduced_rows(triangles.rows(self._node, count, egf, None), self._ring.modulus)

    def _reduced(self, value: object, n: Exponent, egf: bool) -> int:
        if type(value) is int:
            return value % self._ring.modulus
        name = f"e.g.f. term {n}" if egf else f"the coefficient of {power_text(n)}"
        return _residue(value, self._ring, name)

    def _terms(self, indices: range, egf: bool) -> list[int]:
        node, ring = self._node, self._ring
        first, stop = (indices[0], indices[-1] + 1) if indices else (0, 0)
        check_count(stop - first)
        if indices:
            extraction.check_known(node, first, stop)
            # Where n! has no inverse, the exact coefficients of an e.g.f. are of no help.
            terms = reading.terms_below(node, stop, ring, not egf or ring.inverts_up_to(stop - 1))
            if terms is not None:
                return cast(list[int], extraction.listed(terms, first, stop, egf)[:: indices.step])
            if egf and (residues := reading.egf_terms(node, stop, ring)) is not None:
                return residues
        values = extraction.values(node, first, stop, egf)[:: indices.step]
        return [self._reduced(value, n, egf) for n, value in zip(indices, values)]

    def _term(self, n: Exponent, egf: bool) -> int:
        node, ring = self._node, self._ring
        if type(n) is not int:
            return self._reduced(exact.coefficient(node, n), n, False)
        if (residue := reading.far_term(node, n, egf, ring)) is not None:
            return residue
        # One exact far term costs less than the exact terms of any part.
        terms = reading.terms_below(node, n + 1, ring, False) if n < limits.terms else None
        if terms is None and (value := exact.far_coefficient(node, n, egf)) is not None:
            return self._reduced(value, n, egf)
        if terms is None and n < limits.terms and (not egf or ring.inverts_up_to(n)):
            terms = reading.terms_below(node, n + 1, ring, True)
        if terms is None:
            return self._reduced(exact.coefficient(node, n, egf), n, egf)
        if terms.order <= n:
            raise exact.past_the_order(n, terms.order)
        return ring.integer(terms.coefficient(n) * (ring.factorial(n) if egf else 1))
