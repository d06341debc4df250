"""Trees: read from Newick or NEXUS, and rooted."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from gsgraph.core.errors import InputError
from gsgraph.core.limits import MAX_GENOMES
from gsgraph.core.text import format_choices, quote_value, shorten

ROOT = 0


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered from the root, in the order in which a walk around the tree meets them."""

    parents: list[int]
    labels: list[str]

    @classmethod
    def of(
        cls, root: Any, neighbours: Mapping[Any, Sequence[Any]], labels: Mapping[Any, str]
    ) -> Self:
        """Build a tree from the neighbours of each node, passing over nodes with a single child."""
        tree, waiting = cls([], []), [(root, None, -1)]
        while waiting:
            node, above, parent = waiting.pop()
            children = [other for other in neighbours[node] if other != above]
            if len(children) != 1:
                tree.parents.append(parent)
                tree.labels.append(labels.get(node, ""))
                parent = len(tree.parents) - 1
            waiting += ((child, node, parent) for child in reversed(children))
        return tree

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.parents]
        for node, parent in enumerate(self.parents[1:], 1):
            children[parent].append(node)
        return children

    @cached_property
    def leaves(self) -> list[int]:
        return [node for node, children in enumerate(self.children) if not children]

    @cached_property
    def inner(self) -> list[int]:
        return [node for node, children in enumerate(self.children) if children]

    @cached_property
    def sizes(self) -> list[int]:
        """The number of leaves below each node."""
        sizes = [int(not children) for children in self.children]
        for node in range(len(sizes) - 1, ROOT, -1):
            sizes[self.parents[node]] += sizes[node]
        return sizes

    def neighbours(self, node: int) -> list[int]:
        parent = [] if node == ROOT else [self.parents[node]]
        return parent + self.children[node]

    def first_leaf(self, node: int) -> int:
        while self.children[node]:
            node += 1
        return node

    def rooted_at(self, outgroup: Collection[int]) -> Self:
        """Return the tree with its root on the branch that parts the outgroup from the rest."""
        inside = [int(node in outgroup) for node in range(len(self.parents))]
        for node in range(len(inside) - 1, ROOT, -1):
            inside[self.parents[node]] += inside[node]
        others = len(self.leaves) - len(outgroup)
        for node, parent in enumerate(self.parents[1:], 1):
            split = inside[node], self.sizes[node]
            if split in [(len(outgroup), len(outgroup)), (0, others)]:
                links = {x: self.neighbours(x) for x in range(len(inside))}
                links[node][0] = links[parent][links[parent].index(node)] = -1
                links[-1] = [node, parent] if inside[node] else [parent, node]
                # A label names a clade, and some clades are now others.
                return self.of(-1, links, {leaf: self.labels[leaf] for leaf in self.leaves})
        raise InputError("no branch of the tree parts just these leaves from the others")

    def names(self, taken: Collection[str]) -> dict[int, str]:
        """Name the inner nodes. A label serves if it is no support value, and is used once."""
        uses, names = Counter([*self.labels, *taken]), {}
        for number, node in enumerate(self.inner, 1):
            name = self.labels[node]
            if uses[name] > 1 or not re.search(r"[^\W\deE_]", name) or re.search("[=/]", name):
                name = f"A{number}"
                while uses[name]:
                    name += "'"
            names[node] = name
        return names


def read_tree(text: str) -> Tree:
    """Read Newick or NEXUS, passing over branch lengths, supports and comments."""
    import dendropy

    nexus = bool(re.match(r"(?i)\s*#nexus", text))
    if not nexus and not re.match(r"\s*(\[[^\]]*\]\s*)*\(", text):
        raise InputError("this is no tree: Newick starts with a bracket, and NEXUS with #NEXUS")
    options = {
        "preserve_underscores": True,
        "suppress_edge_lengths": True,
        "extract_comment_metadata": False,
    }
    if not nexus:
        options["suppress_leaf_node_taxa"] = True
        text = f"{text.rstrip().removesuffix(';')};"
    try:
        with _deep_recursion():
            tree_list = dendropy.TreeList.get(
                data=text, schema="nexus" if nexus else "newick", **options
            )
    except (dendropy.utility.error.DataParseError, RecursionError) as error:
        line = getattr(error, "line_num", None)
        cause = getattr(error, "message", "it is nested too deeply")
        place = f"line {line:,}, column {getattr(error, 'col_num', 0) or 1:,}: " if line else ""
        raise InputError(f"{place}{shorten(' '.join(str(cause).split()), 160)}") from None
    trees = list(map(_tree_of, tree_list))
    if len({_clades(tree) for tree in trees}) != 1:
        held = f"{len(trees):,} trees that differ; give one, such as their consensus"
        raise InputError(f"it holds {held if trees else 'no tree'}")
    return trees[0]


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Raise the limit on recursion, since DendroPy calls itself for each level of a tree."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + 2 * MAX_GENOMES)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def _tree_of(parsed: Any) -> Tree:
    """Convert a tree of DendroPy, and check that its leaves have distinct names."""
    children, labels = {}, {}
    for node in parsed.preorder_node_iter():
        label = node.taxon.label if node.taxon else node.label
        children[node], labels[node] = node.child_nodes(), str(label or "").strip()
    tree = Tree.of(parsed.seed_node, children, labels)
    uses = Counter(tree.labels[leaf] for leaf in tree.leaves)
    if uses[""]:
        raise InputError("a leaf of the tree has no name")
    if twice := [name for name, times in uses.items() if times > 1]:
        raise InputError(f"the tree has several leaves called {format_choices(twice, 5)}")
    if len(uses) < 2:
        raise InputError(
            f"the tree has just the leaf {quote_value(tree.labels[ROOT])}, and it takes two or more"
        )
    return tree


def _clades(tree: Tree) -> frozenset[int]:
    """Return each clade as a bit set of its leaves, by which trees are compared."""
    ranks = {name: rank for rank, name in enumerate(sorted(tree.labels[x] for x in tree.leaves))}
    below: defaultdict[int, int] = defaultdict(
        int, {x: 1 << ranks[tree.labels[x]] for x in tree.leaves}
    )
    for node in range(len(tree.parents) - 1, ROOT, -1):
        below[tree.parents[node]] |= below[node]
    return frozenset(below.values())
