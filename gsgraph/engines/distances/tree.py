"""Neighbour joining (Saitou and Nei 1987)."""

from typing import NamedTuple

import numpy as np

from gsgraph.engines.distances.network import Table


class Tree(NamedTuple):
    """Nodes 0..n-1 are the leaves, and each later one joins earlier ones. The last is the root,
    which only marks the middle of the last branch."""

    children: list[list[int]]
    lengths: list[float]
    """Of the branch above each node. A negative estimate is 0."""

    def leaves(self) -> list[int]:
        """From left to right."""
        found, waiting = [], [len(self.children) - 1]
        while waiting:
            node = waiting.pop()
            waiting += reversed(self.children[node])
            if not self.children[node]:
                found.append(node)
        return found


def neighbour_joining(table: Table) -> Tree:
    work, nodes = table.astype(float), list(range(len(table)))
    tree = Tree([[] for _ in nodes], [0.0] * len(nodes))
    sums, scores = work.sum(axis=1), np.empty_like(work)
    for n in range(len(table), 1, -1):
        apart = sums[:n] / max(n - 2, 1)
        score = np.subtract(work[:n, :n], apart, out=scores.reshape(-1)[: n * n].reshape(n, n))
        np.fill_diagonal(score, np.inf)
        i = int((score.min(axis=1) - apart).argmin())
        i, j = sorted((i, int(score[i].argmin())))
        length = min(max((work[i, j] + apart[i] - apart[j]) / 2, 0), max(work[i, j], 0))
        tree.lengths[nodes[i]] = float(length)
        tree.lengths[nodes[j]] = float(max(work[i, j] - length, 0))
        tree.children.append([nodes[i], nodes[j]])
        tree.lengths.append(0.0)
        # The new node takes the place of i, and the last one that of j.
        joined = (work[i, :n] + work[j, :n] - work[i, j]) / 2
        sums[:n] += joined - work[i, :n] - work[j, :n]
        work[i, :n] = work[:n, i] = joined
        sums[i], nodes[i] = joined.sum(), len(tree.children) - 1
        work[j, :n] = work[:n, j] = work[n - 1, :n].copy()
        work[j, j], sums[j], nodes[j] = 0, sums[n - 1], nodes[n - 1]
    return tree
