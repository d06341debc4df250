"""The tree with its events on the branches, and the gene orders beside its leaves."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import ceil
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from gsgraph.core.figures import ACCENT, ALARM, INK, QUIET, Chart, escape_mathtext
from gsgraph.core.text import and_more, shorten, with_others
from gsgraph.genomes.ancestry.phylogeny import Phylogeny
from gsgraph.genomes.history.branches import Branch, chromosomes_of, is_credible, steps_text
from gsgraph.genomes.history.charts import (
    CENTRED,
    LINE,
    ROW,
    WIDTH,
    GeneRows,
    brief_label,
    finish_axes,
    style_of,
)

TREE, NAMES = 0.25, 0.42  # where each ends, as a share of the width
ROOMY = 45  # tips
MARK = 0.012  # the width of an event
LISTED, COLUMNS = 120, 3


@dataclass
class Clade:
    """A node of the drawn tree. A tip stands for all its `leaves`, which have one order."""

    way: list[Branch]
    """The branches from the root that have steps."""
    branch: Branch | None
    """The last of those, if it leads to this node."""
    children: list[Clade] = field(default_factory=list)
    leaves: list[Branch] = field(default_factory=list)
    x: float = 0
    y: float = 0


def _clades(phylogeny: Phylogeny, *, contracted: bool) -> list[Clade]:
    """List the drawn nodes, each after its parent. `contracted` drops branches with no step."""
    clades = []
    waiting = [(Clade([], None), [0])]  # each with the nodes of the tree that it stands for
    while waiting:
        clade, merged = waiting.pop()
        clades.append(clade)
        unchanged_leaves: list[Branch] = []
        below: list[tuple[Clade, list[int]]] = []
        for position in merged:
            for child in phylogeny.tree.children[position]:
                node = phylogeny.nodes[child]
                # A subtree with one gene order is drawn as one tip.
                leaves, to_visit = [], [child]
                if phylogeny.has_one_order[child]:
                    leaves = [phylogeny.nodes[leaf] for leaf in phylogeny.leaves_below[child]]
                    to_visit = []
                if node.distance:
                    below.append((Clade([*clade.way, node], node, leaves=leaves), to_visit))
                elif leaves or contracted:
                    unchanged_leaves += leaves
                    merged += to_visit
                else:
                    below.append((Clade(clade.way, None), to_visit))
        if unchanged_leaves:
            below.insert(0, (Clade(clade.way, None, leaves=unchanged_leaves), []))
        clade.children = [child for child, _ in below]
        waiting += reversed(below)
    return clades


def tree_chart(
    phylogeny: Phylogeny, sizes: dict[str, int], recurring: set[str], headline: str
) -> Chart:
    """Draw the tree beside the gene orders. `recurring` has the keys of the events that recur."""
    root, clades = phylogeny.nodes[0], _clades(phylogeny, contracted=False)
    if sum(bool(clade.leaves) for clade in clades) > ROOMY:
        clades = _clades(phylogeny, contracted=True)
        headline += "; branches with no step are contracted"
    tips = [clade for clade in clades if clade.leaves]
    pitch = ROW + (0.09 if len(tips) <= ROOMY else 0.03)
    for row, tip in enumerate(tips, 1):
        tip.leaves.sort(key=lambda leaf: len(leaf.lost))  # the fullest stands for all
        tip.y = ROW / 2 + 0.1 + pitch * row
    has_room_for_marks = _place_clades(clades)
    numbers = _number_events(clades) if has_room_for_marks else {}
    list_top = tips[-1].y + ROW + 0.1
    list_lines = ceil(min(len(numbers), LISTED) / COLUMNS)
    genomes = [root, *(tip.leaves[0] for tip in tips)]
    strips = GeneRows(list(map(chromosomes_of, genomes)), sizes)

    def draw(axes: Any) -> None:
        ways = [[], *(tip.way if strips.by_gene else [] for tip in tips)]
        strips.draw(axes, [ROW / 2, *(tip.y for tip in tips)], ways, NAMES)
        _draw_tree(axes, root, clades)
        for clade in clades:
            _draw_events(axes, clade, numbers, recurring)
        _list_events(axes, list(numbers.values()), list_top, list_lines)
        key = strips.key("moved since the root" if strips.by_gene else "")
        if numbers:
            key += _key_of_marks()
        finish_axes(axes, list_top + LINE * (list_lines + 1), headline, key)

    return Chart(WIDTH, list_top + LINE * list_lines + 0.7, draw)


def _number_events(clades: list[Clade]) -> dict[str, tuple[int, str]]:
    """Map the key of each event on a credible branch to its number and its label."""
    numbers: dict[str, tuple[int, str]] = {}
    for clade in clades:
        if clade.branch and is_credible(clade.branch):
            for event in clade.branch.events:
                numbers.setdefault(event.key, (len(numbers) + 1, event.label))
    return numbers


def _draw_tree(axes: Any, root: Branch, clades: list[Clade]) -> None:
    """Draw the names of the root and the tips, the branches, and dots from each tip to its name."""
    on_white = {"fc": "white", "ec": "none", "pad": 1}
    look: Any = {"size": 6.2, "ha": "right", "va": "center", "bbox": on_white}
    root_name = f"the root, {root.name}{'' if root.agreed else ' ?'}"
    axes.text(NAMES - 0.008, ROW / 2, escape_mathtext(root_name), **look)
    tips = [clade for clade in clades if clade.leaves]
    for tip in tips:
        first, *others = tip.leaves
        name = with_others(escape_mathtext(shorten(first.title, 36)), len(others))
        axes.text(NAMES - 0.008, tip.y, name, **look, **style_of(first))
    elbows = [
        [(parent.x, parent.y), (parent.x, child.y), (child.x, child.y)]
        for parent in clades
        for child in parent.children
    ]
    leaders = [[(tip.x, tip.y), (NAMES - 0.01, tip.y)] for tip in tips]
    axes.add_collection(LineCollection(elbows, colors=INK, lw=0.7))
    axes.add_collection(LineCollection(leaders, colors=QUIET, lw=0.3, linestyles=":"))


def _list_events(axes: Any, events: list[tuple[int, str]], top: float, lines: int) -> None:
    """Write the numbered events below the tree, in columns of so many lines."""
    for place, (number, label) in enumerate(events[:LISTED]):
        column, line = divmod(place, lines)
        text = escape_mathtext(f"{number}  {shorten(brief_label(label), 78)}")
        axes.text(column / COLUMNS, top + LINE * line, text, size=5.5, va="top")
    if len(events) > LISTED:
        more = f"{and_more(len(events) - LISTED)} events, which the text lists"
        axes.text(1, top + LINE * lines, more, size=5.5, ha="right", va="top", color=QUIET)


def _key_of_marks() -> list[Any]:
    return [
        Line2D([], [], ls="", marker="o", ms=5, mec=edge, mfc=fill, label=label)
        for label, edge, fill in [
            ("event", ACCENT, ACCENT),
            ("on several branches", ALARM, ALARM),
            ("its branch is in doubt", ACCENT, "white"),
        ]
    ]


def _place_clades(clades: list[Clade]) -> bool:
    """Make each branch as long as it has events, and return whether there is room to mark each."""
    for marked in True, False:
        for clade in clades:
            for child in clade.children:
                child.x = clade.x + _drawn_length(child.branch, marked=marked) + 0.4
        unit = (TREE - 0.003) / max(clade.x for clade in clades)
        if unit >= MARK * 0.9:
            break
    for clade in reversed(clades):
        clade.x = 0.003 + clade.x * unit
        if clade.children:
            clade.y = (clade.children[0].y + clade.children[-1].y) / 2
    return marked


def _drawn_length(branch: Branch | None, *, marked: bool) -> int:
    """Return the length of a branch: room for a mark for each event, or else its steps."""
    if branch is None:
        return 0
    if not marked:
        return branch.distance or 0
    return len(branch.events) if is_credible(branch) else 2


def _draw_events(
    axes: Any, clade: Clade, numbers: dict[str, tuple[int, str]], recurring: set[str]
) -> None:
    """Mark each event on the branch to a clade with its number, or else write the steps there."""
    if not (branch := clade.branch):
        return
    has_marks = bool(numbers) and is_credible(branch)
    if not has_marks or branch.blocked:
        text = steps_text(branch)
        if not numbers:
            text = text.removesuffix(" steps").removesuffix(" step")
        if branch.blocked:
            text += ", blocked"
        colour = ALARM if branch.blocked else INK
        axes.text(clade.x, clade.y - 0.045, text, size=5, color=colour, ha="right", va="bottom")
    if not has_marks:
        return
    for back, event in enumerate(reversed(branch.events)):
        x, colour = clade.x - MARK * (0.6 + 0.9 * back), ALARM if event.key in recurring else ACCENT
        fill, ink = (colour, "white") if event.agreed else ("white", colour)
        axes.plot(x, clade.y, "o", ms=7, mec=colour, mew=0.6, mfc=fill)
        axes.text(x, clade.y, numbers[event.key][0], size=4.2, color=ink, **CENTRED)
