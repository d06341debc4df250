"""What the valid paths have in common."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import ACCENT, INK, PALE, Chart, literal
from gsgraph.text import mean_text, shorten

WIDTH = 7.2
EVENTS_SHOWN = 25


class Shared(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def share(self) -> float: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def position(self) -> float: ...
    @property
    def position_margin(self) -> float: ...


def kinds_chart(kinds: Mapping[str, Mapping[int, float]]) -> Chart:
    """A row for each kind, with a bar for the share of paths that have each number of it."""

    def draw(axes: Any) -> None:
        most = max(map(max, kinds.values()))
        for y, shares in enumerate(kinds.values()):
            heights = [-0.75 * share / max(shares.values()) for share in shares.values()]
            width = max(0.85, most / 400)
            axes.bar(list(shares), heights, width, bottom=y + 0.4, color=ACCENT, lw=0)
            axes.axhline(y + 0.4, color=PALE, lw=0.6, zorder=0)
        means = (sum(n * share for n, share in shares.items()) for shares in kinds.values())
        names = [
            f"{kind}s, mean {mean_text(mean)}" for kind, mean in zip(kinds, means, strict=True)
        ]
        axes.set_yticks(range(len(kinds)), names)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlim=(-0.6 - most / 100, 1.02 * most + 0.6), ylim=(len(kinds) - 0.5, -0.5))
        axes.set(xlabel="steps of that kind in a path", title="Kinds of step")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)

    return Chart(WIDTH, 0.8 + 0.36 * len(kinds), draw)


def events_charts(events: Sequence[Shared], steps: int, basis: str) -> list[Chart]:
    """The commonest events, with their shares unless all are certain, and their mean steps."""
    shown = events[:EVENTS_SHOWN]
    rows, height = range(len(shown)), 1.1 + 0.17 * len(shown)
    some = f"The {len(shown)} commonest of {len(events):,} events"
    title = f"{some if len(shown) < len(events) else 'Events'}\n{basis}"
    certain = all(event.low == 1 for event in shown)

    def frame(axes: Any, title: str, *, named: bool) -> None:
        names = [literal(shorten(event.label, 48)) if named else "" for event in shown]
        axes.set_yticks(rows, names, size=7)
        axes.set(ylim=(len(shown) - 0.4, -0.6), title=title)
        axes.tick_params(axis="y", length=0)

    def shares(axes: Any) -> None:
        frame(axes, title, named=True)
        axes.barh(rows, [100 * event.share for event in shown], 0.7, color=ACCENT)
        lows, highs = [100 * event.low for event in shown], [100 * event.high for event in shown]
        axes.hlines(rows, lows, highs, INK, lw=0.8)
        interval = "" if lows == highs else ", with its 95% interval"
        axes.set(xlim=(0, 100), xlabel=f"% of paths{interval}")

    def positions(axes: Any) -> None:
        frame(axes, title if certain else "When", named=certain)
        axes.hlines(rows, 1, steps, PALE, lw=1.2)
        means, margins = [x.position for x in shown], [x.position_margin for x in shown]
        axes.errorbar(means, rows, xerr=margins, fmt="o", ms=4, color=ACCENT, ecolor=INK, lw=0.8)
        axes.xaxis.set_major_locator(MaxNLocator(10 if certain else 4, integer=True, min_n_ticks=1))
        axes.set(xlim=(0.5, steps + 0.5), xlabel="mean step")
        axes.spines["left"].set_visible(False)

    if certain:
        return [Chart(WIDTH * 0.7, height, positions)]
    return [Chart(WIDTH * 0.7, height, shares), Chart(WIDTH * 0.3, height, positions)]
