"""Pictures of sequences and triangles. These need the `plot` extra."""

from collections.abc import Iterable, Sequence
from math import log10, nan

from fps.basics.numbers import NumberLike, brief, to_count, to_rational
from fps.errors import DomainError
from fps.optional import Foreign, require
from fps.series.making import listed
from fps.settings import check_count

__all__ = ["growth", "triangle"]


def _magnitude(value: NumberLike) -> float:
    rational = to_rational(value, "a plotted term")
    return log10(abs(int(rational.p))) - log10(int(rational.q)) if rational else nan


def _figure(xlabel: str, ylabel: str, title: str) -> tuple[Foreign, Foreign]:
    figure = require("matplotlib.figure", "plot").Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.set_title(title if len(title) <= 70 else title[:67] + "...", parse_math=False)
    axes.xaxis.get_major_locator().set_params(integer=True)
    return figure, axes


def growth(terms: Iterable[NumberLike], offset: int = 0, title: str = "") -> Foreign:
    """A matplotlib Figure of log10 |a(n)| against n, coloured by sign."""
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


def triangle(
    rows: Sequence[Sequence[NumberLike]], modulus: int | None = None, title: str = ""
) -> Foreign:
    """A matplotlib Figure of the entries' magnitudes, or of their residues. Zero is left white."""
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
    if modulus is None:
        image = axes.imshow(grid, cmap=colours, interpolation="nearest", aspect="auto")
        figure.colorbar(image, label=r"$\log_{10} |T(n,k)|$")
    else:
        colours = colours.resampled(min(modulus - 1, 256))
        image = axes.imshow(
            grid, colours, interpolation="nearest", aspect="auto", vmin=0.5, vmax=modulus - 0.5
        )
        ticks = range(1, modulus, modulus // 12 + 1)
        figure.colorbar(image, label=f"$T(n,k)$ mod {modulus} (0 is white)", ticks=ticks)
    return figure
