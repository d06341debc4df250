"""The whole fitness graph of a small table: genotypes by level, and an arrow for each gain."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.core.figures import (
    ACCENT,
    ALARM,
    INK,
    QUIET,
    Chart,
    escape_mathtext,
    fitness_scale,
    text_colour_on,
)
from gsgraph.core.text import format_number, percent, plural, shorten
from gsgraph.landscapes.peaks import allowed_scores, local_maxima
from gsgraph.landscapes.selection import Selection
from gsgraph.landscapes.sweeps import Neighbourhood
from gsgraph.runs.charts import describe_sites, reduce_crossings

MOST_GENOTYPES = 128
WIDTH, TALLEST = 7.2, 9.5  # inches
LETTER, LINE = 0.052, 0.105  # the width and the height of the labels' text, in inches
BARRED = "#e4e7eb"
PLAIN: Any = {"ec": INK, "lw": 0.4}
PEAK: Any = {"ec": ALARM, "lw": 2}
PLATEAU: Any = {"ec": ALARM, "lw": 1.1, "ls": "--"}
STEPS = {
    1: ("gain, away from the start", ACCENT, "-"),
    -1: ("gain, back towards it", "#e69f00", "-"),
    0: ("gain, within a level", "#009e73", "-"),
    None: ("no gain either way", QUIET, ":"),
}


def graph_charts(
    landscape: Selection, supports: Mapping[str, float] | None = None, *, with_target: bool = False
) -> dict[str, Chart]:
    """Draw all genotypes, or else those between the two ends, or nothing if too many."""
    table = landscape.table
    if with_target and len(table) > MOST_GENOTYPES:
        landscape = landscape.essential()
    if not 0 < np.count_nonzero(~np.isnan(landscape.table.fitness)) <= MOST_GENOTYPES:
        return {}
    graph = _Graph(landscape, supports or {}, with_target)
    part = " between the two ends" if len(landscape.table) < len(table) else ""
    title = (
        f"{plural(len(graph.labels), 'genotype')}{part}, with {plural(graph.peaks.sum(), 'peak')}"
    )
    return {"graph": Chart(WIDTH, graph.height + 1.3, lambda axes: graph.draw(axes, title))}


def _significant(value: float, digits: int) -> str:
    return format_number(float(f"{value:.{digits}g}"))


class _Graph:
    """Levels run from left to right, so that a wide one has room for its names."""

    def __init__(
        self, landscape: Selection, supports: Mapping[str, float], with_target: bool
    ) -> None:
        self._landscape, table = landscape, landscape.table
        every, texts = np.arange(len(table)), table.texts(np.arange(len(table)))
        self._origin = (
            landscape.source if landscape.has_source else texts[np.nanargmax(landscape.score)]
        )
        levels = table.distances(table.spelling.read(self._origin), every)
        self._levels, self._columns = np.unique(levels, return_inverse=True)
        groups = Neighbourhood(table, landscape.possible_changes, Budget())
        self._score = allowed_scores(landscape, table.fitness)
        top, tied = local_maxima(groups, self._score)
        self.peaks, self._flat = top & ~tied, tied
        low, high = groups.of(every)
        kept = (low < high) & ~np.isnan(self._score[low]) & ~np.isnan(self._score[high])
        self._pairs = list(zip(low[kept].tolist(), high[kept].tolist(), strict=True))
        rows = [np.flatnonzero(self._columns == i).tolist() for i in range(len(self._levels))]
        links = [(a, b, 1.0) for a, b in self._pairs if levels[a] != levels[b]]
        self._places = {
            row: np.array([x, y]) for row, (y, x) in reduce_crossings(rows, links).items()
        }

        ends = {landscape.target: "target"} if with_target else {}
        remarks = {text: f"peak in {percent(share, 3)}" for text, share in supports.items()} | ends
        self._pitch, widest = (WIDTH - 1) / len(rows), max(3, *map(len, rows))
        self.labels = self._labels(texts, remarks, TALLEST / widest > 3 * LINE)
        lines = max(map(len, self.labels))
        self.height = min(max(widest * (lines + 1) * LINE, 2.6), TALLEST)
        self._scale = min(self.height / widest / (lines + 0.4) / LINE, 1)
        letters = max(len(line) for label in self.labels for line in label)
        box = (letters + 1.5) * LETTER / self._pitch, (lines + 0.3) * LINE / self.height
        self._box = self._scale * np.array(box)

    def _labels(
        self, texts: list[str], remarks: Mapping[str, str], with_values: bool
    ) -> list[list[str]]:
        table, room = self._landscape.table, max(int(0.52 * self._pitch / LETTER), 7)
        errors = table.noise.of_rows() if table.noise else np.zeros(len(table))
        labels = []
        for text, fitness, error, peak in zip(
            texts, table.fitness, errors, self.peaks, strict=True
        ):
            name = shorten(text, (3 if with_values else 2) * room)
            words = wrap(
                re.sub(r"(?<=[,;/+])|(?<=[0-9][A-Z]:)", "\t", name), room, expand_tabs=False
            )
            lines = [line.strip() for line in words]
            if with_values and not np.isnan(fitness):
                value = [
                    _significant(fitness, 3),
                    *([f"±{_significant(error, 2)}"] if error > 0 else []),
                ]
                lines += wrap(" ".join(value), room, break_long_words=False)
            if text in remarks and with_values:
                lines += wrap(remarks[text], room)
            elif text in remarks and peak:
                lines.append(remarks[text].removeprefix("peak in "))
            labels.append(lines)
        return labels

    def draw(self, axes: Any, title: str) -> None:
        landscape, fitness = self._landscape, self._landscape.table.fitness
        colours = ScalarMappable(
            fitness_scale(fitness[~np.isnan(self._score)]), colormaps["viridis"]
        )
        keys = self._draw_steps(axes)
        for row, place in self._places.items():
            within = np.clip(fitness[row], colours.norm.vmin, colours.norm.vmax)
            fill = to_rgba(BARRED) if np.isnan(self._score[row]) else colours.to_rgba(within)
            edge: Any = PEAK if self.peaks[row] else PLATEAU if self._flat[row] else PLAIN
            axes.add_patch(Rectangle(place - self._box / 2, *self._box, fc=fill, zorder=3, **edge))
            text = "\n".join(map(escape_mathtext, self.labels[row]))
            look = {
                "ha": "center",
                "va": "center",
                "color": text_colour_on(fill),
                "linespacing": 1.05,
            }
            axes.text(*place, text, size=6 * self._scale, zorder=4, **look)
        for rows, key in [
            (self.peaks, Patch(fc="none", label="peak", **PEAK)),
            (self._flat, Patch(fc="none", label="no neighbour is fitter, but one ties", **PLATEAU)),
            (
                np.isnan(self._score),
                Patch(fc=BARRED, label="lethal, forbidden or unmeasured", **PLAIN),
            ),
        ]:
            if rows.any():
                keys.append(key)
        axes.set_xticks(range(len(self._levels)), self._levels.tolist())
        start = escape_mathtext(landscape.show_briefly(self._origin, 40))
        axes.set(xlim=(-0.5, len(self._levels) - 0.5), ylim=(1, 0), yticks=[], title=title)
        axes.set_xlabel(
            "; ".join(filter(None, [f"sites that differ from {start}", describe_sites(landscape)])),
            size=7,
        )
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        below = 0, -0.4 / self.height
        axes.legend(handles=keys, loc="upper left", bbox_to_anchor=below, ncols=3, fontsize=7)
        better = "; lower is better" if landscape.lower_is_better else ""
        shrink = min(2.5 / self.height, 1)
        axes.figure.colorbar(colours, ax=axes, label=f"fitness{better}", shrink=shrink, pad=0.01)

    def _draw_steps(self, axes: Any) -> list[Any]:
        """Draw each gain with its arrowhead on the way, where none hides, and return the key."""
        gains, lines = replace(self._landscape, steps="increasing").allows, defaultdict(list)
        for a, b in self._pairs:
            low, high = (a, b) if gains(self._score[a], self._score[b]) else (b, a)
            way = int(np.sign(self._columns[high] - self._columns[low]))
            kind = way if gains(self._score[low], self._score[high]) else None
            lines[kind].append(self._line(low, high, way))
        thin, keys = len(self._pairs) > 150, []
        for kind, (label, colour, style) in STEPS.items():
            if drawn := lines[kind]:
                width = 0.35 if thin else 0.7
                axes.add_collection(LineCollection(drawn, colors=colour, lw=width, ls=style))
                keys.append(Line2D([], [], color=colour, ls=style, lw=1.2, label=label))
            if drawn and kind is not None:
                tails, heads = np.array(drawn)[:, 13], np.array(drawn)[:, 14]
                ways = (heads - tails) / np.hypot(*(heads - tails).T)[:, None]
                size: Any = {
                    "units": "inches",
                    "scale": 17 if thin else 10,
                    "width": 0.008 if thin else 0.013,
                }
                head = {"headwidth": 5, "headlength": 7.5, "headaxislength": 6.5, "pivot": "mid"}
                axes.quiver(*heads.T, *ways.T, angles="xy", color=colour, zorder=2, **size, **head)
        return keys

    def _line(self, start: int, end: int, way: int) -> Array:
        """Return a line between the sides of two boxes. Within a level, it bows out."""
        along, side = np.linspace(0, 1, 21)[:, None], np.array([self._box[0] / 2, 0])
        first, last = (
            self._places[start] + (way or 1) * side,
            self._places[end] - (way or -1) * side,
        )
        bulge = 0 if way else (0.3 + abs(last[1] - first[1])) * (1 - self._box[0])
        bow = np.array([bulge, 0])
        return np.asarray(first + along * (last - first) + along * (1 - along) * bow)
