"""Where each dot and line of a picture goes. The page's template turns them into SVG."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from gsgraph.core.text import printable
from gsgraph.engines.trace import SIDES, Bipartite
from gsgraph.runs.run import Run

WIDTH, MARGIN = 960, 70
DRAWN_VERTICES, DRAWN_WIDTH, DRAWN_LEVELS = 1500, 160, 40
DRAWN_SIDE, DRAWN_EDGES, DRAWN_MATCHES = 60, 700, 24
SUMMARY_ROWS = 24
_CHARACTER = 7.3  # the width of one, in the labels' font

Rows = list[tuple[str, list[int]]]
"""From top to bottom: a caption, and the vertices from left to right."""


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    width: float
    height: float
    role: str
    name: str
    labelled: bool


@dataclass(frozen=True)
class Picture:
    height: float
    captions: list[tuple[float, str]]
    dots: list[Dot]
    lines: list[tuple[Dot, Dot, str]]


@dataclass(frozen=True)
class LevelBand:
    """Some levels of a region too large to draw: its counts, each with the length of its bar."""

    levels: str
    bars: list[tuple[int, float]]


class Painter:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._roles = run.roles()

    def name(self, key: int, width: int = 120) -> str:
        return printable(self.run.instance.show_briefly(self.run.vertices[key].state, width))

    def role(self, key: int) -> str:
        """Return the role that colours a vertex. Forbidden comes first, even for the two ends."""
        roles = self._roles[key]
        if "Forbidden" in roles:
            return "Forbidden"
        return roles[0] if roles else "Plain"

    def region(self) -> Picture | None:
        """Place every vertex, level by level, or return None if there are too many to read."""
        run, levels = self.run, defaultdict(list)
        for key, vertex in enumerate(run.vertices):
            if vertex.level is not None:
                levels[vertex.level].append(key)
        sizes = [len(keys) for keys in levels.values()] or [0]
        if sum(sizes) > DRAWN_VERTICES or max(sizes) > DRAWN_WIDTH or len(levels) > DRAWN_LEVELS:
            return None
        edges = []
        for side in SIDES:
            tree = run.trace.tree(side)
            edges += [(*pair, "parent") for pair in tree.parents.items()]
            edges += [(*pair, "hit") for pair in tree.hits.items()]
        for path in run.trace.lehman_ron:
            edges += [(*pair, "disjoint") for pair in pairwise(path.vertices)]
        edges += [(*pair, "path") for pair in pairwise(run.path or [])]
        rows = [(f"level {level}", levels[level]) for level in sorted(levels)]
        return self._draw(rows, edges, {}, row_height=70 if len(rows) < 10 else 42)

    def region_summary(self) -> list[LevelBand]:
        """Count, by bands of levels, the states reached from each end and those forbidden."""
        run = self.run
        length = run.outcome.length or run.outcome.distance
        span = math.ceil((length + 1) / SUMMARY_ROWS)
        forbidden = [key for key, roles in enumerate(self._roles) if "Forbidden" in roles]
        columns = []
        source, target = run.keys[run.instance.source], run.keys[run.instance.target]
        for keys in (
            [source, *run.trace.source.parents],
            forbidden,
            [target, *run.trace.target.parents],
        ):
            levels = (run.vertices[key].level for key in keys)
            columns.append(Counter(level // span for level in levels if level is not None))
        scale = math.log1p(max(1, *(max(column.values(), default=0) for column in columns)))
        bands = []
        for band, low in enumerate(range(0, length + 1, span)):
            high = min(low + span - 1, length)
            bars = [(column[band], math.log1p(column[band]) / scale) for column in columns]
            bands.append(LevelBand(f"{low}–{high}" if high > low else str(low), bars))
        return bands

    def bipartite(self, graph: Bipartite[int]) -> tuple[Picture | None, bool]:
        """Return a graph's picture, and whether it is whole or has only some matched edges."""
        frontiers = {frontier.step: frontier for frontier in self.run.trace.frontiers}
        lower, upper = frontiers[graph.lower], frontiers[graph.upper]
        small = max(lower.size, upper.size) <= DRAWN_SIDE
        whole = small and graph.edges is not None and len(graph.edges) <= DRAWN_EDGES
        matching = graph.matching if whole else graph.matching[:DRAWN_MATCHES]
        lows, highs = [low for low, _ in matching], [high for _, high in matching]
        edges = [(*pair, "matched") for pair in matching]
        if whole:
            lows, highs = lower.members, upper.members
            edges = [(*pair, "edge") for pair in graph.edges or []] + edges
        if not lows or not highs:
            return None, whole
        roles = dict.fromkeys(lows + highs, "Plain") | dict.fromkeys(graph.cover or [], "Cover")
        rows = [(f"level {lower.level}", lows), (f"level {upper.level}", highs)]
        return self._draw(rows, edges, roles, row_height=120), whole

    def _draw(
        self, rows: Rows, edges: list[tuple[int, int, str]], roles: dict[int, str], row_height: int
    ) -> Picture:
        """Place the vertices of each row side by side, as boxes with names if those fit."""
        dots: dict[int, Dot] = {}
        captions = []
        for number, (caption, keys) in enumerate(_reduce_crossings(rows, edges)):
            y = 24 + number * row_height
            captions.append((float(y), caption))
            names = {key: self.name(key) for key in keys}
            widest_box = max(map(len, names.values())) * _CHARACTER + 18
            pitch = min((WIDTH - MARGIN) / len(keys), max(widest_box, 220))
            left = MARGIN + (WIDTH - MARGIN - pitch * len(keys)) / 2
            labelled, diameter = widest_box <= pitch, max(4.5, min(14, pitch - 2))
            for position, (key, name) in enumerate(names.items()):
                x = left + pitch * (position + 0.5)
                box = len(name) * _CHARACTER + 14, 24
                width, height = box if labelled else (diameter, diameter)
                dots[key] = Dot(
                    x, y, width, height, roles.get(key) or self.role(key), name, labelled
                )
        lines = [(dots[a], dots[b], kind) for a, b, kind in edges if a in dots and b in dots]
        return Picture(48 + (len(rows) - 1) * row_height, captions, list(dots.values()), lines)


def _reduce_crossings(rows: Rows, edges: list[tuple[int, int, str]]) -> Rows:
    """Place each vertex, a few times over, at the mean place of its neighbours."""
    neighbours = defaultdict(list)
    for a, b, _ in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    rows = [(caption, list(keys)) for caption, keys in rows]
    place = {key: (i + 0.5) / len(keys) for _, keys in rows for i, key in enumerate(keys)}
    for _, keys in [*rows, *reversed(rows)] * 3:
        keys.sort(key=lambda key: fmean([place[k] for k in neighbours[key] if k in place] or [1]))
        place.update({key: (i + 0.5) / len(keys) for i, key in enumerate(keys)})
    return rows
