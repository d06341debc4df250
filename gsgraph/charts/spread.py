"""How a number varies among resampled tables."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import ACCENT, ALARM, PALE, QUIET, Chart
from gsgraph.runs.resampled import Resampled
from gsgraph.text import percent, rounded

BINS = 40


def histogram_chart(values: Any, resampled: Resampled, measured: int, noun: str) -> Chart:
    """Counts that span powers of ten get a logarithmic axis, with those of 0 told in words."""
    positive = values[values > 0]
    wide = len(positive) > 0 and positive.max() > 100 * positive.min()
    shown = positive if wide else values
    if wide:
        edges = np.geomspace(shown.min(), shown.max(), BINS)
    else:
        width = max(np.ceil(np.ptp(shown) / BINS), shown.max() * 1e-9, 1)
        edges = shown.min() - 0.5 + width * np.arange(np.ptp(shown) // width + 2)

    def draw(axes: Any) -> None:
        axes.hist(shown, edges, weights=np.full(len(shown), 100 / len(values)), color=ACCENT)
        low, high = max(resampled.low or 0, shown.min()), resampled.high or 0
        label = f"middle 95%: {rounded(resampled.low or 0)} to {rounded(high)}"
        axes.axvspan(low, max(low, high), color=PALE, lw=0, zorder=0, label=label)
        place = float(measured) if measured or not wide else np.nan
        axes.axvline(place, color=ALARM, lw=1.4, label=f"as measured: {rounded(measured)}")
        if wide:
            axes.set_xscale("log")
            if zeros := len(values) - len(shown):
                axes.plot([], [], " ", color=QUIET, label=f"none: {percent(zeros / len(values))}")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.set_ylim(top=1.3 * axes.get_ylim()[1])
        axes.set(xlabel=noun, ylabel="% of tables", title=f"{len(values):,} resampled tables")
        axes.legend(fontsize=7, loc="upper left", frameon=True, edgecolor="none")

    return Chart(3.6, 2.8, draw)
