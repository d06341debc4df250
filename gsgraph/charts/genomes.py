"""A scenario as rows of oriented blocks."""

from itertools import chain, pairwise
from statistics import fmean
from typing import Any

from matplotlib import colormaps
from matplotlib.collections import PolyCollection

from gsgraph.charts.figures import ALARM, INK, QUIET, Chart, literal
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.genomes.layout import Block, Blocks, State
from gsgraph.text import shorten

WIDTH = 7.2
MOST_ROWS, MOST_BLOCKS, NAMED_BLOCKS = 70, 7000, 22
LOST = (0.75, 0.75, 0.75, 1)
GAP = 0.9  # between chromosomes, in blocks


def scenario_chart(genomes: Genomes, path: list[State]) -> Chart:
    """Each row is a genome, with a mark above each place where the next step cuts or joins it."""
    layout = genomes.layout
    cuts = [tuple(set(chain.from_iterable(path)))]
    first, last = (_held(layout.blocks(state, *cuts)) for state in (path[0], path[-1]))
    size = len(first | last)
    shown = path[: max(2, min(MOST_ROWS, MOST_BLOCKS // size))]
    rows = [layout.blocks(state, *cuts) for state in shown]
    for i in reversed(range(0 if layout.capped else len(rows) - 1)):
        rows[i] = _like(rows[i + 1], rows[i])
    ranks = {left: rank for rank, left in enumerate(sorted(last))}
    held = list(map(_held, rows))
    named = size <= NAMED_BLOCKS

    def draw(axes: Any) -> None:
        arrows, colours, marks = [], [], []
        outlined: dict[str, list[Any]] = {"deleted next": [], "just inserted": []}
        joined = [
            {frozenset(pair) for part in row for pair in layout.junctions(*part)} for row in rows
        ]
        for y, row in enumerate(rows):
            x, going = 0.0, held[y] - held[min(y + 1, len(rows) - 1)]
            for blocks, circular in row:
                for i, pair in enumerate(layout.junctions(blocks, circular), circular):
                    if y + 1 < len(rows) and not going and frozenset(pair) not in joined[y + 1]:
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
                    rank = ranks.get(min(block))
                    colours.append(LOST if rank is None else _colour((rank + 0.5) / len(last)))
                    if min(block) in going:
                        outlined["deleted next"].append(arrows[-1])
                    elif y and min(block) not in held[y - 1]:
                        outlined["just inserted"].append(arrows[-1])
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
        for (label, shapes), colour in zip(outlined.items(), (ALARM, INK), strict=True):
            if shapes:
                outline: Any = {"facecolors": "none", "edgecolors": colour, "linewidths": 1.1}
                axes.add_collection(PolyCollection(shapes, label=label, **outline))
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
            loc="upper left",
            bbox_to_anchor=(0, 0),
            ncols=3,
            fontsize=7,
            borderaxespad=0,
            handletextpad=0.4,
        )
        key = "colour: place in the target; arrows point right in the target"
        if any(circular for row in rows for _, circular in row):
            key += "; loop: a circle"
        if first - last:
            key += "; grey: not in the target"
        axes.set_xlabel(key, loc="left", size=7, color=QUIET, labelpad=16)
        part = f"the first {len(shown) - 1} of " if len(shown) < len(path) else ""
        axes.set_title(f"Scenario: {part}{len(path) - 1:,} steps, on {size:,} blocks")

    return Chart(WIDTH, 0.9 + len(rows) * (0.5 if named else 0.19), draw)


def _held(row: Blocks) -> set[int]:
    return {min(block) for blocks, _ in row for block in blocks}


def _colour(place: float) -> Any:
    return colormaps["turbo"](0.08 + 0.84 * place)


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
    last = len(places)  # where a block goes that the other row lacks

    def place(block: Block) -> int:
        return places.get(block, places.get(block[::-1], last))

    turned = []
    for blocks, circular in row:
        if sum(block in places for block in blocks) < sum(b[::-1] in places for b in blocks):
            blocks = [(b, a) for a, b in reversed(blocks)]
        if circular:
            kept = [
                (i - place(block)) % len(blocks)
                for i, block in enumerate(blocks)
                if block in places
            ]
            whole = kept and len(blocks) == len(places)
            start = max(kept, key=kept.count) if whole else blocks.index(min(blocks, key=place))
            blocks = blocks[start:] + blocks[:start]
        turned.append((blocks, circular))
    return sorted(
        turned,
        key=lambda part: (part[1] and len(part[0]) * 2 < len(places), fmean(map(place, part[0]))),
    )
