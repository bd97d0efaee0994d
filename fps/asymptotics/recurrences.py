"""D-finite series: the formal solutions of the recurrence, and their constants from far terms."""

from collections.abc import Sequence as Listing
from math import gcd

from flint import acb, acb_mat, arb, fmpq, fmpq_poly, fmpz_poly

from fps.asymptotics import formal
from fps.asymptotics.numbers import Num, gamma, roots, unnamed, widened
from fps.asymptotics.terms import Terms, size_near
from fps.asymptotics.waves import Wave, waves_of, with_conjugates
from fps.basics.patience import GiveUp, require
from fps.engine.relations.attempts import optional
from fps.engine.relations.sequences import Sequence
from fps.operators.polynomials import moved


def _hypergeometric_constant(a: Sequence, weights: Listing[fmpz_poly], z: Num) -> Num:
    """The terms are a quotient of gamma functions."""
    roots = [fmpq_poly(weight).roots() for weight in weights]
    require(all(sum(e for _, e in found) == w.degree() for found, w in zip(roots, weights)))
    n = max([a.law.regular, 0, *(int(root.floor()) + 1 for found in roots for root, _ in found)])
    require(n < 1000)
    constant = z**-n * a.term(n)
    for found, sign in zip(roots, (-1, 1)):
        for root, e in found:
            constant *= gamma(n - root) ** (sign * int(e))
    return constant


def _constants(basis: Listing[Wave], values: Listing[arb], end: int) -> list[acb]:
    """From terms spread over the half before `end`, in all residue classes."""
    size = len(basis)
    gap = end // 2 // size
    gap -= next(k for k in range(gap) if gcd(gap - k, 420) == 1) if gap > 1 else 0
    places = [end - 1 - i * max(gap, 1) for i in range(size)]
    rows = [[wave.value(n).mid() for wave in basis] for n in places]
    columns = [
        max(abs(row[j] / max(map(abs, row), key=arb.mid)).mid() for row in rows)
        for j in range(size)
    ]
    scales = [max(abs(entry).mid() for entry in row) for row in rows]
    matrix = acb_mat(
        [[entry / (s * c) for entry, c in zip(row, columns)] for row, s in zip(rows, scales)]
    )
    try:
        found = matrix.solve(
            acb_mat([[values[n] / s] for n, s in zip(places, scales)]), algorithm="approx"
        )
    except ZeroDivisionError:
        raise GiveUp from None
    return [found[j, 0].mid() / columns[j] for j in range(size)]


def waves(a: Sequence, terms: Terms, count: int) -> list[Wave]:
    law = a.law
    require(law.order)
    weights = [moved(weight, law.order) for weight in law.weights[::-1]]
    options = [(s, z, p, times) for s, p, times in formal.growths(weights) for z in roots(p)]

    def basis_of(s: fmpq, z: Num, p: fmpz_poly, times: int) -> list[Wave]:
        found = waves_of(formal.Solutions(weights, s, z, times, count + 5), z, p)
        require(len(found) == times)
        return [wave._replace(factorial=s) for wave in found]

    if law.order == 1 and (
        exact := optional(lambda: _hypergeometric_constant(a, weights, options[0][1]))
    ):
        return [wave._replace(series=wave.series.scaled(exact)) for wave in basis_of(*options[0])]
    # A larger solution with a tiny constant would show by now, since its constant has few digits.
    height = max((a.term(n).height_bits() for n in range(a.lowest, law.regular)), default=0)
    values = terms.reach(min(max(1200, 4 * law.regular, 8 * height), 8000), 4)
    end, width = len(values), 2 * law.order + 8
    rise = size_near(values, end, width) - size_near(values, end // 2, width)

    def predicted(s: fmpq, z: Num) -> float:
        return float(
            s * (arb(end).lgamma() - arb(end // 2).lgamma()) + (end - end // 2) * abs(z.ball).log()
        )

    best = min((predicted(s, z) for s, z, *_ in options), key=lambda size: abs(size - rise))
    basis: list[Wave] = []
    for s, z, p, times in options:
        if abs(predicted(s, z) - best) < 60 + abs(best - rise) and not z.ball.imag < 0:
            basis += with_conjugates(basis_of(s, z, p, times))
    require(len(basis) <= 60)
    kept = []
    for wave, c, other in zip(
        basis, _constants(basis, values, end), _constants(basis, values, end * 2 // 3)
    ):
        ball = widened(c, 2 * abs(c - other) + abs(c) * arb(2) ** -100)
        constant = unnamed(acb(ball.real) if ball.imag.contains(0) else ball)
        if (
            constant
            and abs(c * wave.value(end - 1)) > arb(size_near(values, end, width) - 200).exp()
        ):
            kept.append(wave._replace(series=wave.series.scaled(constant)))
    require(kept)
    return kept
