"""What evolution can reach, and the epistasis of each two sites."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import ACCENT, INK, LARGEST_DRAWN, Chart, fitness_scale, literal
from gsgraph.text import plural, shorten

WAYS = {"direct": ACCENT, "only indirect": "#e69f00", "unreachable": "#b8c0c9"}
MOST_SITES, NUMBERED_SITES = 40, 8


def reach_charts(fitness: Any, ways: Any, distances: Any) -> list[Chart]:
    """Each array has an entry for each fitter genotype. A way is a place in `WAYS`."""

    def by_distance(axes: Any) -> None:
        levels, totals = np.unique(distances, return_counts=True)
        below = np.zeros(len(levels))
        for way, colour in enumerate(WAYS.values()):
            shares = 100 * np.bincount(distances, ways == way)[levels] / totals
            axes.bar(levels, shares, bottom=below, color=colour)
            below += shares
        for level, total in zip(levels, totals, strict=True) if len(levels) <= 24 else ():
            turned = 90 if len(levels) > 7 else 0
            axes.text(level, 102, f"{total:,}", ha="center", va="bottom", size=6, rotation=turned)
        axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
        axes.set(xlabel="sites that differ from the source", ylabel="% of the fitter genotypes")
        axes.set(
            ylim=(0, 116), yticks=range(0, 101, 25), title=plural(len(ways), "fitter genotype")
        )

    def by_fitness(axes: Any) -> None:
        drawable = abs(fitness) < LARGEST_DRAWN
        scale = fitness_scale(fitness[drawable].tolist())
        log, bins = isinstance(scale, LogNorm), min(30, max(len(fitness) // 3, 5))
        edges = np.geomspace(scale.vmin or 1, scale.vmax or 1, bins) if log else bins
        parts = [fitness[drawable & (ways == way)] for way in range(len(WAYS))]
        labels = [f"{name}: {(ways == way).sum():,}" for way, name in enumerate(WAYS)]
        axes.hist(parts, edges, stacked=True, color=list(WAYS.values()), label=labels)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylim(top=1.3 * axes.get_ylim()[1])
        axes.set(xlabel="fitness", ylabel="genotypes", xscale="log" if log else "linear")
        axes.set_title("By their fitness")
        axes.legend(fontsize=7)

    return [Chart(3.6, 2.8, by_distance), Chart(3.6, 2.8, by_fitness)]


def epistasis_charts(pairs: Sequence[Mapping[str, Any]]) -> list[Chart]:
    """Of many sites, those with the most squares are shown."""
    squares, names = Counter[int](), dict[int, str]()
    for pair in pairs:
        squares.update(dict.fromkeys(pair["sites"], pair["squares"]))
        names.update(zip(pair["sites"], pair["names"], strict=True))
    places = {site: i for i, site in enumerate(sorted(dict(squares.most_common(MOST_SITES))))}
    n, labels = len(places), [literal(shorten(names[site], 14)) for site in places]

    def chart(key: str, title: str, colours: str) -> Chart:
        shares = np.full((n, n), np.nan)
        for pair in pairs:
            if places.keys() >= set(pair["sites"]):
                i, j = map(places.__getitem__, pair["sites"])
                shares[i, j] = shares[j, i] = 100 * pair[key] / pair["squares"]

        def draw(axes: Any) -> None:
            scale = {"vmin": 0, "vmax": np.nanmax([40, *shares.flat])}
            image = axes.imshow(shares, colormaps[colours].with_extremes(bad="#e4e7eb"), **scale)
            axes.set_xticks(range(n), labels, rotation=90, size=min(7, 180 / n))
            axes.set_yticks(range(n), labels, size=min(7, 180 / n))
            for y, x in np.argwhere(~np.isnan(shares)) if n <= NUMBERED_SITES else ():
                ink = "white" if image.norm(shares[y, x]) > 0.6 else INK
                axes.text(x, y, f"{shares[y, x]:.0f}", ha="center", va="center", size=7, color=ink)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
            axes.figure.colorbar(image, ax=axes, label="% of the pair's squares", shrink=0.75)
            if n < len(squares):
                axes.set_xlabel(f"the {n} of {len(squares):,} sites with most squares", size=7)
            axes.set_title(title)

        return Chart(3.6, 3.1, draw)

    return [
        chart("sign", "Sign epistasis", "Blues"),
        chart("reciprocal", "Reciprocal sign epistasis", "Oranges"),
    ]
