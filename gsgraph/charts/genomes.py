"""A scenario as rows of oriented blocks."""

from itertools import chain, pairwise
from statistics import fmean
from typing import Any

from matplotlib import colormaps
from matplotlib.collections import PolyCollection

from gsgraph.charts.figures import INK, QUIET, Chart, literal
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.genomes.layout import Block, Blocks, State
from gsgraph.text import shorten

WIDTH = 7.2
MOST_ROWS, MOST_BLOCKS, NAMED_BLOCKS = 70, 7000, 22
GAP = 0.9  # between chromosomes, in blocks


def scenario_chart(genomes: Genomes, path: list[State]) -> Chart:
    """Each row is a genome, with a mark above each place where the next step cuts or joins it."""
    layout = genomes.layout
    cuts = [tuple(set(chain.from_iterable(path)))]
    size = sum(len(blocks) for blocks, _ in layout.blocks(path[0], *cuts))
    shown = path[: max(2, min(MOST_ROWS, MOST_BLOCKS // size))]
    rows = [layout.blocks(state, *cuts) for state in shown]
    for i in reversed(range(0 if layout.capped else len(rows) - 1)):
        rows[i] = _like(rows[i + 1], rows[i])
    ranks = {
        left: rank for rank, left in enumerate(sorted(min(b) for row, _ in rows[0] for b in row))
    }
    named = size <= NAMED_BLOCKS

    def draw(axes: Any) -> None:
        arrows, colours, marks = [], [], []
        joined = [
            {frozenset(pair) for part in row for pair in layout.junctions(*part)} for row in rows
        ]
        for y, row in enumerate(rows):
            x = 0.0
            for blocks, circular in row:
                for i, pair in enumerate(layout.junctions(blocks, circular), circular):
                    if y + 1 < len(rows) and frozenset(pair) not in joined[y + 1]:
                        marks.append((x + i, y - 0.36))
                if circular:  # a loop from its end back to its start
                    end = x + len(blocks)
                    axes.plot(
                        [x, x - 0.12, x - 0.12, end + 0.12, end + 0.12, end],
                        [y, y, y + 0.37, y + 0.37, y, y],
                        color=QUIET,
                        lw=0.6,
                    )
                for block in blocks:
                    arrows.append(_arrow(x, y, block))
                    colours.append(
                        colormaps["turbo"](0.08 + 0.84 * (ranks[min(block)] + 0.5) / size)
                    )
                    if named:
                        name = _name(genomes, block)
                        letters = max(8, *map(len, name.split("\n")))
                        axes.text(
                            x + 0.5,
                            y,
                            name,
                            ha="center",
                            va="center",
                            size=min(7, 600 / (size * letters)),
                            linespacing=0.95,
                        )
                    x += 1
                x += GAP
        axes.add_collection(
            PolyCollection(
                arrows,
                facecolors=colours,
                alpha=0.6 if named else 0.9,
                edgecolors=INK,
                linewidths=0.3 if size < 200 else 0,
            )
        )
        axes.scatter(
            *zip(*marks, strict=True) if marks else ([], []),
            22 if named else 12,
            INK,
            marker="v",
            lw=0,
            zorder=3,
            label="where the next step acts",
        )
        events = (genomes.move(*step)["event"] for step in pairwise(shown))
        axes.set_yticks(
            range(len(rows)),
            ["source", *(f"{i}  {event}" for i, event in enumerate(events, 1))],
            size=7,
        )
        axes.set(
            xticks=[],
            ylim=(len(rows) - 0.5, -0.6),
            xlim=(-0.3, max(x for arrow in arrows for x, _ in arrow) + 0.3),
        )
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.legend(
            loc="upper right", bbox_to_anchor=(1, 0), fontsize=7, borderaxespad=0, handletextpad=0
        )
        key = "colour: place in the target; arrows point right in the target"
        if any(circular for row in rows for _, circular in row):
            key += "; loop: a circle"
        axes.set_xlabel(key, loc="left", size=7, color=QUIET)
        part = f"the first {len(shown) - 1} of " if len(shown) < len(path) else ""
        axes.set_title(f"Scenario: {part}{len(path) - 1:,} steps, on {size:,} blocks")

    return Chart(WIDTH, 0.7 + len(rows) * (0.5 if named else 0.19), draw)


def _arrow(x: float, y: int, block: Block) -> list[tuple[float, float]]:
    outline = [(0.03, -0.26), (0.78, -0.26), (0.97, 0), (0.78, 0.26), (0.03, 0.26)]
    return [(x + (across if block[0] < block[1] else 1 - across), y + up) for across, up in outline]


def _name(genomes: Genomes, block: Block) -> str:
    first, last = (genomes.layout.names[end].removeprefix("-") for end in block)
    lines = [first] if first == last else [first, f"…{last}"]
    return "\n".join(literal(shorten(line, 11)) for line in lines)


def _like(before: Blocks, row: Blocks) -> Blocks:
    """`row` turned and ordered to look as much as it can like the row next to it."""
    places = {block: i for i, block in enumerate(b for blocks, _ in before for b in blocks)}

    def place(block: Block) -> int:
        return places.get(block, places.get(block[::-1], 0))

    turned = []
    for blocks, circular in row:
        if 2 * sum(block in places for block in blocks) < len(blocks):
            blocks = [(b, a) for a, b in reversed(blocks)]
        if circular:
            kept = [
                (i - place(block)) % len(blocks)
                for i, block in enumerate(blocks)
                if block in places
            ]
            whole = len(blocks) == len(places)
            start = max(kept, key=kept.count) if whole else blocks.index(min(blocks, key=place))
            blocks = blocks[start:] + blocks[:start]
        turned.append((blocks, circular))
    return sorted(
        turned,
        key=lambda part: (part[1] and len(part[0]) * 2 < len(places), fmean(map(place, part[0]))),
    )
