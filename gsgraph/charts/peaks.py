"""The peaks of a table, above the rest of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import (
    ACCENT,
    ALARM,
    INK,
    LARGEST_DRAWN,
    QUIET,
    Chart,
    fitness_scale,
    literal,
)
from gsgraph.charts.landscapes import draw_band, draw_lethal
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.maps import QUANTILES
from gsgraph.text import plural

NAMED = 6
MOST_DRAWN = 3_000


class Mark(NamedTuple):
    genotype: str
    weight: float | None
    doubtful: bool = False
    support: float | None = None
    plateau: int = 0
    """The number of its genotypes, if it is one."""


def peaks_chart(landscape: Landscape, marks: Sequence[Mark], *, basins: bool) -> Chart:
    """By distance from the source, or without one from the fittest genotype."""
    table, peaks = landscape.table, sum(not mark.plateau for mark in marks)
    marks = [m for m in marks if not m.plateau][:MOST_DRAWN] + [m for m in marks if m.plateau][:50]
    [best] = table.texts(np.nanargmax(landscape.score, keepdims=True))
    origin = landscape.source if landscape.has_source else best
    distances = table.distances(table.spelling.read(origin), np.arange(len(table)))
    fitness = np.where(abs(table.fitness) < LARGEST_DRAWN, table.fitness, np.nan)
    rows = [landscape.row(mark.genotype) for mark in marks]
    x = distances[rows] + np.random.default_rng(0).uniform(-0.28, 0.28, len(rows)) * (len(rows) > 8)
    weights = np.array([mark.weight or 0 for mark in marks], float)
    areas = 10 + 190 * weights / (weights.max(initial=0) or 1)
    colours = ScalarMappable(Normalize(0, 100), colormaps["viridis_r"])

    def draw(axes: Any) -> None:
        levels = np.unique(distances[~np.isnan(fitness)])
        spread = [np.nanquantile(fitness[distances == d], QUANTILES) for d in levels]
        draw_band(axes, levels, np.reshape(spread, (-1, len(QUANTILES))), QUIET, "all genotypes: ")
        fills = [ACCENT if m.support is None else colours.cmap(m.support) for m in marks]
        for shape, plateau in ("o", False), ("s", True):
            some = [i for i in np.argsort(-areas) if bool(marks[i].plateau) == plateau]
            edges = [ALARM if marks[i].doubtful else "white" for i in some]
            points = x[some], fitness[rows][some], areas[some], [fills[i] for i in some]
            axes.scatter(*points, marker=shape, edgecolors=edges, lw=0.7, zorder=3)
        if isinstance(
            fitness_scale(np.nanquantile(fitness, [0, 1]) if len(levels) else []), LogNorm
        ):
            axes.set_yscale("log")
        axes.margins(0.12)
        _name_some(axes, landscape, marks, np.stack([x, fitness[rows]], axis=1), areas)
        draw_lethal(landscape, axes.axhline)
        _legend(axes, marks, "greedy basin" if basins else "walks that end there")
        if any(mark.support is not None for mark in marks):
            axes.figure.colorbar(colours, ax=axes, label="% of tables with that peak", aspect=25)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        name = literal(landscape.show_briefly(origin, 24))
        axes.set(xlabel=f"sites that differ from {name}", ylabel="fitness")
        axes.set_title(
            plural(peaks, "peak") + (f", the fittest {MOST_DRAWN:,}" if peaks > MOST_DRAWN else "")
        )

    return Chart(4.8, 3.8, draw)


def _name_some(
    axes: Any, landscape: Landscape, marks: Sequence[Mark], points: Any, areas: Any
) -> None:
    """The fittest and the largest, where a name covers neither a mark nor another name."""
    axes.autoscale_view()
    places = (axes.transScale + axes.transLimits).transform(points)
    boxes = [(x, y, 0.01) for x, y in places]  # middles and half widths, in parts of the axes
    order = dict.fromkeys(
        [*range(min(len(marks), 1)), *np.argsort(-areas, kind="stable")[: 3 * NAMED]]
    )
    for i in (i for i in order if np.isfinite(places[i]).all()):
        name, (x, y) = landscape.show_briefly(marks[i].genotype, 24), places[i]
        half, gap = 0.008 * len(name), np.sqrt(areas[i]) / 520 + 0.022
        for middle, height in (x + half + gap, y), (x - half - gap, y), (x, y + gap + 0.025):
            clear = not any(
                abs(middle - a) < half + w and abs(height - b) < 0.045 for a, b, w in boxes
            )
            if clear and half < middle < 1 - half and len(boxes) < len(places) + NAMED:
                boxes.append((middle, height, half))
                leader = {
                    "arrowstyle": "-",
                    "lw": 0.4,
                    "shrinkA": 0,
                    "shrinkB": areas[i] ** 0.5 / 2,
                }
                look = {"size": 6.5, "color": INK, "ha": "center", "va": "center"}
                axes.annotate(
                    literal(name),
                    points[i],
                    (middle, height),
                    textcoords="axes fraction",
                    arrowprops=leader,
                    **look,
                )
                break


def _legend(axes: Any, marks: Sequence[Mark], weight: str) -> None:
    handles, _ = axes.get_legend_handles_labels()
    for shown, label, style in [
        (any(m.weight for m in marks), f"area: {weight}", {"ms": 8, "mec": "white"}),
        (any(m.doubtful for m in marks), "has an unmeasured neighbour", {"mec": ALARM}),
        (any(m.plateau for m in marks), "plateau", {"marker": "s", "mec": "white"}),
    ]:
        if shown:
            look: Any = {"marker": "o", "ms": 5, "ls": "", "mfc": ACCENT} | style  # type: ignore[operator]
            handles.append(Line2D([], [], label=label, **look))
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, fontsize=6.5
    )
