"""Pictures of sequences and triangles. These need the `plot` extra."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import exp, gcd, log10, nan, pi, sqrt
from operator import sub, truediv
from typing import TYPE_CHECKING, Any

from fps.basics.flint_state import at_precision
from fps.basics.numbers import NumberLike, brief, to_count, to_rational
from fps.errors import DomainError
from fps.optional import Foreign, require
from fps.series.making import listed
from fps.settings import check_count

if TYPE_CHECKING:
    from fps.triangles.result import Triangle

__all__ = ["distribution", "growth", "ratio", "triangle"]

_TITLE_LENGTH = 70  # A longer title is cut, so that it fits above the axes.
_ROWS = 64  # A power of 2 shows the patterns of residues whole.
# A distribution is cut where it falls to this part of its peak, and a curve has so many points.
_INVISIBLE, _CURVE_POINTS = 1e-4, 300
_BITS = 128  # A ratio is taken to this precision, so that its distance from 1 keeps its digits.
# Errors below the first are drawn as none, and a spread below the second is not zoomed in on.
_NO_ERROR, _NO_SPREAD = 1e-30, 1e-12


def _magnitude(value: NumberLike) -> float:
    rational = to_rational(value, "a plotted term")
    return log10(abs(int(rational.p))) - log10(int(rational.q)) if rational else nan


def _figure(xlabel: str, ylabel: str, title: str, rows: int = 1) -> tuple[Foreign, Foreign]:
    figure = require("matplotlib.figure", "plot").Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots(rows, squeeze=False)[0, 0]
    axes.set(xlabel=xlabel, ylabel=ylabel)
    short = title if len(title) <= _TITLE_LENGTH else title[: _TITLE_LENGTH - 3] + "..."
    axes.set_title(short, parse_math=False)
    axes.xaxis.get_major_locator().set_params(integer=True)
    return figure, axes


def growth(terms: Iterable[NumberLike], offset: int = 0, title: str = "") -> Foreign:
    """A matplotlib Figure of log10(abs(a(n))) against n, coloured by sign.

    `terms` lists a(n) from the index `offset` on, and `title` heads the picture.

    >>> figure = fps.plot.growth(fps.tanh(x).egf_terms(30), title="tanh")
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['positive', 'negative', 'zero']
    """
    values = [to_rational(term, "a plotted term") for term in listed(terms)]
    figure, axes = _figure("$n$", r"$\log_{10} |a(n)|$", title)
    size = 24 if len(values) < 100 else 5
    for sign, label, colour, marker in (
        (1, "positive", "tab:blue", "o"),
        (-1, "negative", "tab:red", "v"),
    ):
        if points := [(n, _magnitude(a)) for n, a in enumerate(values, offset) if sign * a > 0]:
            axes.scatter(*zip(*points), s=size, c=colour, marker=marker, label=label)
    if zeros := [n for n, a in enumerate(values, offset) if not a]:
        edge = axes.get_xaxis_transform()
        axes.plot(zeros, [0.015] * len(zeros), "|", color="grey", transform=edge, label="zero")
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend()
    axes.grid(alpha=0.3)
    return figure


def ratio(
    terms: Iterable[NumberLike], law: Callable[[int], Any], offset: int = 0, title: str = ""
) -> Foreign:
    """A matplotlib Figure of a(n) over an asymptotic law, and of how far that is from 1.

    `terms` lists a(n) from the index `offset` on, and `law` is a function of n such as
    `Series.asymptotics` gives. `title` heads the picture, and is by default the law. Indices at
    which the term or the law is 0 are left out.

    >>> f = (x - x**2).revert()
    >>> figure = fps.plot.ratio(f.coefficients(50), f.asymptotics())
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['$a(n)$ / law', 'distance from 1']
    """
    points = []
    for n, term in enumerate(listed(terms), offset):
        if (value := to_rational(term, "a plotted term")) and n > 0:
            if (quotient := at_precision(partial(truediv, value, law(n)), _BITS)).is_finite():
                error = at_precision(partial(sub, quotient, 1), _BITS)
                points.append((n, float(quotient), abs(float(error))))
    if not points:
        raise DomainError("there is nothing to plot")
    figure, axes = _figure("$n$", "$a(n)$ / law", title or str(law).partition(", where")[0], 2)
    (indices, ratios, errors), below = zip(*points), figure.axes[1]
    axes.axhline(1, color="grey", linewidth=1)
    axes.scatter(indices, ratios, s=(size := 24 if len(points) < 100 else 5))
    # The first terms, and those near a zero of the law, must not flatten the rest.
    spread = 1.5 * sorted(errors)[len(errors) * 9 // 10] or 1
    if max(errors) > spread > _NO_SPREAD:
        axes.set_ylim(
            max(1 - spread, min(*ratios, 1) - spread / 20),
            min(1 + spread, max(*ratios, 1) + spread / 20),
        )
    below.scatter(indices, [e if e > _NO_ERROR else nan for e in errors], s=size, c="tab:red")
    below.set(xlabel="$n$", ylabel="distance from 1", xscale="log")
    below.set_yscale("log" if max(errors) > _NO_ERROR else "linear")
    for each in (axes, below):
        each.grid(alpha=0.3)
    return figure


def triangle(
    rows: Sequence[Sequence[NumberLike]] | Triangle, modulus: int | None = None, title: str = ""
) -> Foreign:
    """A matplotlib Figure of the magnitudes of the entries in `rows`, with zero left white.

    Of a `Triangle`, 64 rows are shown. With a `modulus` it shows their residues. `title` heads the
    picture.

    >>> pascal = (1 / (1 - x - x * fps.parameter("y"))).rows(32)
    >>> figure = fps.plot.triangle(pascal, 2, "Sierpinski's triangle")
    """
    from fps.triangles.result import Triangle  # Most programs do without, and start sooner.

    if isinstance(rows, Triangle):
        rows = rows.rows(min(_ROWS, getattr(rows._grid, "known_rows", None) or _ROWS))
    width = max(map(len, rows), default=0)
    if not width:
        raise DomainError("there is nothing to plot")
    check_count(width * len(rows), "this picture")
    if modulus is not None and not 2 <= to_count(modulus, "the modulus") < 2**53:
        raise DomainError("the modulus must be at least 2, and below 2^53")

    def shade(entry: NumberLike) -> float:
        if modulus is None:
            return _magnitude(entry)
        value = to_rational(entry, "a plotted entry")
        if value.q.gcd(modulus) != 1:
            raise DomainError(f"{brief(value)} has no residue modulo {modulus}")
        return int(value.p % modulus) * pow(int(value.q), -1, modulus) % modulus or nan

    grid = [[*map(shade, row), *[nan] * (width - len(row))] for row in rows]
    figure, axes = _figure("$k$", "$n$", title)
    axes.yaxis.get_major_locator().set_params(integer=True)
    colours = require("matplotlib", "plot").colormaps["viridis"]
    draw = partial(axes.imshow, grid, interpolation="nearest", aspect="auto")
    if modulus is None:
        figure.colorbar(draw(colours), label=r"$\log_{10} |T(n,k)|$")
    else:
        image = draw(colours.resampled(min(modulus - 1, 256)), vmin=0.5, vmax=modulus - 0.5)
        ticks = range(1, modulus, modulus // 12 + 1)
        figure.colorbar(image, label=f"$T(n,k)$ mod {modulus} (0 is white)", ticks=ticks)
    return figure


def distribution(T: Triangle, n: int, title: str = "") -> Foreign:
    """A matplotlib Figure of row `n` of the triangle `T` as probabilities, beside its limit law.

    A normal law is drawn with the row's own mean and variance. A law of unknown kind is not drawn.
    `title` heads the picture.

    >>> figure = fps.plot.distribution(fps.triangle("(1 - x)^(-y)", egf=True), 40)
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['normal law', 'row 40']
    """
    from fps.triangles.result import Triangle

    if not isinstance(T, Triangle):
        raise TypeError(f"this takes a Triangle, as fps.triangle gives, not {type(T).__name__}")
    law, mean, variance = T.limit_law(), float(T.mean(n)), float(T.variance(n))
    total = sum(entry for _, entry in T._row(n))
    row = {k: float(Fraction(entry) / total) for k, entry in T._row(n)}
    visible = [k for k, p in row.items() if p > _INVISIBLE * max(row.values())]
    ks = range(max(min(visible) - 1, min(row)), max(visible) + 2)
    figure, axes = _figure("$k$", "probability", title)
    axes.bar(ks, [row.get(k, 0) for k in ks], alpha=0.6, label=f"row {n}")
    if law.kind == "discrete":
        limits = law._probabilities(ks.stop)
        axes.plot(ks, [limits[k] for k in ks], "o", color="tab:red", label="discrete law")
    elif law.kind == "normal" and variance:
        # Where only every d-th entry is nonzero, each has d times the density.
        step = gcd(*(k - visible[0] for k in visible)) or 1
        points = [ks.start + len(ks) * i / _CURVE_POINTS for i in range(_CURVE_POINTS)]
        heights = (exp(-((k - mean) ** 2) / (2 * variance)) for k in points)
        density = [step * height / sqrt(2 * pi * variance) for height in heights]
        axes.plot(points, density, color="tab:red", label="normal law")
    axes.legend()
    return figure
