"""What the valid paths have in common."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import ACCENT, INK, PALE, QUIET, Chart, literal
from gsgraph.text import shorten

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
        names = [f"{kind}s, mean {mean:,.3g}" for kind, mean in zip(kinds, means, strict=True)]
        axes.set_yticks(range(len(kinds)), names)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlim=(-0.6 - most / 100, 1.02 * most + 0.6), ylim=(len(kinds) - 0.5, -0.5))
        axes.set(xlabel="steps of that kind in a path", title="Kinds of step")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)

    return Chart(WIDTH, 0.8 + 0.36 * len(kinds), draw)


def events_chart(events: Sequence[Shared], steps: int, basis: str) -> Chart:
    """The commonest events, each with its share and its mean step."""
    shown = events[:EVENTS_SHOWN]
    rows = range(len(shown))

    def draw(axes: Any) -> None:
        axes.set_yticks(rows, [literal(shorten(x.label, 48)) for x in shown], size=7)
        axes.set_ylim(len(shown) - 0.4, -0.6)
        part = (
            f"The {len(shown)} commonest of {len(events):,} events"
            if events[len(shown) : len(shown) + 1]
            else "Events"
        )
        axes.set_title(f"{part}\n{basis}")
        axes.tick_params(axis="y", length=0)
        if all(x.low == 1 for x in shown):
            return _positions(axes, shown, steps)
        axes.barh(rows, [100 * x.share for x in shown], 0.7, color=ACCENT)
        sampled = any(x.low < x.high for x in shown)
        if sampled:
            axes.hlines(
                rows, [100 * x.low for x in shown], [100 * x.high for x in shown], INK, lw=0.8
            )
        axes.set(
            xlim=(0, 100), xlabel="% of paths" + (", with its 95% interval" if sampled else "")
        )
        beside = axes.inset_axes([1.06, 0, 0.45, 1], sharey=axes)
        beside.tick_params(axis="y", left=False, labelleft=False)
        return _positions(beside, shown, steps)

    return Chart(WIDTH, 1.1 + 0.17 * len(shown), draw)


def _positions(axes: Any, events: Sequence[Shared], steps: int) -> None:
    axes.hlines(range(len(events)), 1, steps, PALE, lw=1.2)
    axes.scatter(
        [x.position for x in events], range(len(events)), 16, QUIET, zorder=3, clip_on=False
    )
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.set(xlim=(0.5, steps + 0.5), xlabel="mean step")
    axes.spines["left"].set_visible(False)
