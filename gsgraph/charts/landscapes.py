"""Fitness along paths, and the paths that survive a threshold."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gsgraph.charts.figures import (
    ACCENT,
    ALARM,
    LARGEST_DRAWN,
    PALE,
    QUIET,
    Chart,
    fitness_scale,
    is_drawable,
    literal,
)
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.maps import Totals
from gsgraph.runs.resampled import Resampled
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
        draw_lethal(landscape, axes.axhline)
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


def levels_chart(landscape: Landscape, figures: Totals) -> Chart:
    """For a map too large to draw."""
    spread = np.array(figures.levels, float)
    spread[abs(spread) >= LARGEST_DRAWN] = np.nan

    def draw(axes: Any) -> None:
        draw_band(axes, np.arange(len(spread)), spread, ACCENT)
        if isinstance(fitness_scale(spread.flat), LogNorm):
            axes.set_yscale("log")
        draw_lethal(landscape, axes.axhline)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="step", ylabel="fitness", title="Fitness along all valid paths")
        axes.legend(
            fontsize=6.5,
            title=f"{figures.states:,} states, by share",
            title_fontsize=6.5,
            frameon=True,
            edgecolor="none",
        )

    return Chart(3.6, 2.8, draw)


def draw_band(axes: Any, places: Any, spread: Any, colour: str, prefix: str = "") -> None:
    """`spread` has a row of `QUANTILES` for each place."""
    lowest, low, median, high, highest = spread.T
    axes.fill_between(
        places, lowest, highest, color=colour, alpha=0.15, lw=0, label=f"{prefix}middle 95%"
    )
    axes.fill_between(places, low, high, color=colour, alpha=0.3, lw=0, label="middle 50%")
    axes.plot(places, median, color=colour, lw=1.2, label="median")


def draw_lethal(landscape: Landscape, line: Any) -> None:
    for bound in (landscape.lethal_below, landscape.lethal_above):
        if bound is not None and is_drawable(bound):
            line(bound, color=QUIET, ls=":", lw=1, label="lethal threshold")


def thresholds_chart(
    landscape: Landscape,
    curve: list[tuple[float, int]],
    bottleneck: float | None,
    band: Sequence[tuple[float, ...]] = (),
    resampled: Resampled | None = None,
) -> Chart:
    """Counts may pass the range of floats, so their logarithms are drawn.

    `band` has thresholds, each with the low, the median and the high count of resampled tables.
    """
    counts = [count for _, count in curve] + [count for _, *spread in band for count in spread]
    wide, floor = max(counts) > 200, 0
    if wide:
        least, most = (math.log10(bound(filter(None, counts))) for bound in (min, max))
        floor = min(math.floor(least - 0.3), math.floor(most) - 1)

    def height(count: float) -> float:
        return (math.log10(count) if count else floor) if wide else count

    thresholds = [x if is_drawable(x) else math.nan for x, _ in curve]
    heights = [height(count) for _, count in curve]

    def draw(axes: Any) -> None:
        axes.plot(
            thresholds,
            heights,
            "o-",
            drawstyle="steps-pre" if len(curve) < 50 else "default",
            color=ACCENT,
            lw=1.4,
            ms=3 if len(curve) < 40 else 0,
            label="as measured" if band else None,
        )
        if bottleneck is not None and is_drawable(bottleneck):
            axes.plot([bottleneck] * 2, [heights[-1], floor], color=ALARM, lw=1.4)
            label = f"bottleneck {bottleneck:.4g}: {plural(curve[-1][1], 'path')}"
            axes.plot(bottleneck, heights[-1], "o", color=ALARM, ms=5, label=label)
        if band and resampled:
            places, *spread = zip(*band, strict=True)
            low, median, high = (list(map(height, counts)) for counts in spread)
            label = f"middle 95% of {plural(resampled.draws, 'table')}"
            axes.fill_between(places, low, high, color=PALE, zorder=0, label=label)
            axes.plot(places, median, "--", color=QUIET, lw=0.9, label="their median")
            ends, label = (resampled.low, resampled.high), "their bottlenecks"
            axes.plot(
                ends,
                [floor] * 2,
                color=ALARM,
                lw=5,
                alpha=0.4,
                clip_on=False,
                label=label,
                solid_capstyle="butt",
            )
        if isinstance(fitness_scale([*thresholds, *(x for x, *_ in band)]), LogNorm):
            axes.set_xscale("log")
        draw_lethal(landscape, axes.axvline)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if wide:
            axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"$10^{{{y:.0f}}}$"))
        worse = "above" if landscape.lower_is_better else "below"
        axes.set(xlabel=f"threshold: no intermediate {worse} it", ylabel="valid paths")
        axes.set(ylim=(floor, None), title="Paths that survive a threshold")
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=6.5)

    return Chart(3.6, 2.8, draw)
