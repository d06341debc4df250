"""Two genomes that are too far apart for rows: a dot plot, and the tally of a scenario."""

from itertools import accumulate, pairwise
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from gsgraph.charts.figures import ACCENT, ALARM, PALE, QUIET, Chart, literal
from gsgraph.problems.genomes.arrangement import genes_in
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.genomes.layout import Block
from gsgraph.problems.genomes.scenario import OF_TWO_STEPS
from gsgraph.text import plural, shorten

WIDTH = 7.2
NAMED = 1 / 70  # a chromosome with a smaller share of the genes has no room for a name


def dot_plot(genomes: Genomes) -> Chart:
    """Each block of genes that the two share, at its place in the source and in the target."""
    layout = genomes.layout
    targets = [row for row, _ in layout.blocks(genomes.target)]
    held = sum(genes_in(block) for row in targets for block in row)
    sources = sorted(
        (_forwards(row) for row, _ in layout.blocks(genomes.source)),
        key=lambda row: min(max(row, key=lambda block: (min(block) < 2 * held, genes_in(block)))),
    )
    lines: dict[bool, list[Any]] = {True: [], False: []}
    blocks = [block for row in sources for block in row]
    for block, x in zip(blocks, accumulate(map(genes_in, blocks), initial=0), strict=False):
        if min(block) < 2 * held:
            ys = ((end + 1) // 2 for end in block)
            lines[block[0] < block[1]].append(list(zip((x, x + genes_in(block)), ys, strict=True)))

    def draw(axes: Any) -> None:
        styles = {True: ("same direction", ACCENT), False: ("opposite", ALARM)}
        for forwards, (label, colour) in styles.items():
            style: Any = {"colors": colour, "linewidths": 1.3, "capstyle": "round"}
            axes.add_collection(LineCollection(lines[forwards], label=label, **style))
        for axis, rows, name in (axes.xaxis, sources, "source"), (axes.yaxis, targets, "target"):
            _mark_chromosomes(axis, rows, genomes, name)
        axes.tick_params(which="both", length=0, labelsize=6)
        axes.tick_params(axis="x", labelrotation=90 * (len(sources) > 1))
        axes.grid(which="minor", color=PALE, lw=0.6)
        axes.set_axisbelow(True)
        axes.spines[:].set(visible=True, color=QUIET)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize=7, borderaxespad=0)
        axes.set_title(f"The two genomes: {plural(sum(map(len, lines.values())), 'shared block')}")

    return Chart(WIDTH, 6.6, draw)


def _mark_chromosomes(axis: Any, rows: list[list[Block]], genomes: Genomes, name: str) -> None:
    edges = list(accumulate((sum(map(genes_in, row)) for row in rows), initial=0))
    axis.set_view_interval(0, edges[-1], ignore=True)
    label = f"{name}: {edges[-1]:,} genes"
    if len(rows) > 1:
        spans = zip(rows, pairwise(edges), strict=True)
        named = {(a + b) / 2: row[0][0] for row, (a, b) in spans if b - a >= NAMED * edges[-1]}
        firsts = (genomes.layout.names[end].removeprefix("-") for end in named.values())
        axis.set_ticks(list(named), [literal(shorten(gene, 14)) for gene in firsts])
        axis.set_ticks(edges, minor=True)
        label += f" on {len(rows):,} chromosomes, each named by the gene that it starts with here"
    axis.set_label_text(label)


def _forwards(row: list[Block]) -> list[Block]:
    """Turned so that most of its genes read as in the target."""
    along = sum(genes_in(block) * (1 if block[0] < block[1] else -1) for block in row)
    return row if along >= 0 else [(b, a) for a, b in reversed(row)]


def tally_chart(tally: dict[str, int], steps: int) -> Chart:
    def draw(axes: Any) -> None:
        names = [
            f"{kind}s" + (" (two steps each)" if kind in OF_TWO_STEPS else "") for kind in tally
        ]
        bars = axes.barh(names, list(tally.values()), 0.7, color=ACCENT)
        axes.bar_label(bars, fmt="{:,.0f}", padding=3, size=7)
        axes.invert_yaxis()
        axes.margins(x=0.08)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.tick_params(axis="y", length=0)
        axes.set_title(f"One shortest scenario, of {plural(steps, 'step')}")

    return Chart(WIDTH, 0.7 + 0.2 * len(tally), draw)
