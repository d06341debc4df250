"""Fitness along paths, and the paths that survive a threshold."""

import math
from typing import Any

from matplotlib.colors import LogNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsgraph.charts.figures import (
    ACCENT,
    ALARM,
    LARGEST_DRAWN,
    QUIET,
    Chart,
    fitness_scale,
    is_drawable,
    literal,
)
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.run import Run
from gsgraph.text import percent, plural, shorten

PATHS_DRAWN = 5
_OTHERS = ["#e69f00", "#009e73", "#cc79a7", "#6b7785"]


def fitness_chart(run: Run, landscape: Landscape) -> Chart:
    """The first path's moves name the steps."""
    paths = run.routes.top[:PATHS_DRAWN] if run.routes else [(run.path or [], 1.0)]
    states = [[run.vertices[key].state for key in path] for path, _ in paths]
    values = [
        [math.nan if (x := landscape.fitness(s)) is None else x for s in path] for path in states
    ]

    def draw(axes: Any) -> None:
        for number, (row, (_, chance)) in enumerate(zip(values, paths, strict=True)):
            colour, width = (_OTHERS[number - 1], 0.9) if number else (ACCENT, 1.8)
            label = f"{number + 1}: {percent(chance)}" if run.routes else None
            drawn = [x if is_drawable(x) else math.nan for x in row]
            axes.plot(
                drawn, "o-", color=colour, lw=width, ms=2 * width, zorder=9 - number, label=label
            )
            for step, x in enumerate(row):
                if abs(x) >= LARGEST_DRAWN:  # an arrow at the edge
                    edge = {"transform": axes.get_xaxis_transform(), "clip_on": False}
                    axes.plot(step, float(x > 0), "^" if x > 0 else "v", color=colour, **edge)
        if isinstance(fitness_scale(x for row in values for x in row), LogNorm):
            axes.set_yscale("log")
        _lethal(landscape, axes.axhline)
        steps = range(0, len(states[0]), -(-len(states[0]) // 25))
        moves = [landscape.show_move(*states[0][i - 1 : i + 1]) if i else "source" for i in steps]
        axes.set_xticks(
            steps,
            [literal(shorten(x, 20)) for x in moves],
            rotation=60,
            ha="right",
            rotation_mode="anchor",
            size=7,
            color=ACCENT,
        )
        axes.set(
            ylabel="fitness", title=f"Fitness along the {'top paths' if run.routes else 'path'}"
        )
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=6.5, handlelength=1.4)

    return Chart(3.6, 2.8, draw)


def _lethal(landscape: Landscape, line: Any) -> None:
    for bound in (landscape.lethal_below, landscape.lethal_above):
        if bound is not None and is_drawable(bound):
            line(bound, color=QUIET, ls=":", lw=1, label="lethal threshold")


def thresholds_chart(
    landscape: Landscape, curve: list[tuple[float, int]], bottleneck: float | None
) -> Chart:
    """Counts may pass the range of floats, so their logarithms are drawn."""
    thresholds = [x if is_drawable(x) else math.nan for x, _ in curve]
    counts = [count for _, count in curve]
    wide = counts[0] > 200
    heights = [math.log10(count) if wide else count for count in counts]

    def draw(axes: Any) -> None:
        floor = min(math.floor(heights[-1] - 0.3), math.floor(heights[0]) - 1) if wide else 0
        axes.plot(
            thresholds,
            heights,
            "o-",
            drawstyle="steps-pre" if len(curve) < 50 else "default",
            color=ACCENT,
            lw=1.4,
            ms=3 if len(curve) < 40 else 0,
        )
        if bottleneck is not None and is_drawable(bottleneck):
            axes.plot([bottleneck] * 2, [heights[-1], floor], color=ALARM, lw=1.4)
            label = f"bottleneck {bottleneck:.4g}: {plural(counts[-1], 'path')}"
            axes.plot(bottleneck, heights[-1], "o", color=ALARM, ms=5, label=label)
        if isinstance(fitness_scale(thresholds), LogNorm):
            axes.set_xscale("log")
        _lethal(landscape, axes.axvline)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if wide:
            axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"$10^{{{y:.0f}}}$"))
        worse = "above" if landscape.lower_is_better else "below"
        axes.set(xlabel=f"threshold: no intermediate {worse} it", ylabel="valid paths")
        axes.set(ylim=(floor, None), title="Paths that survive a threshold")
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=7)

    return Chart(3.6, 2.8, draw)
