"""How high a lethal threshold can be before no path is left."""

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.engines.sweep import Layer, counts_from_source, max_at_ends, with_steps


def widest_paths(layers: list[Layer], scores: list[Array]) -> tuple[list[Array], list[int]]:
    """Solve the widest path problem, by the sweep with (max, min) in place of (+, ×).

    Returns, for each state, the greatest least score of a path through it, and a path that
    attains the greatest of all, as a position in each layer.
    """
    before = [scores[0]]
    for layer, score in zip(layers[1:], scores[1:], strict=True):
        before.append(np.minimum(score, max_at_ends(before[-1][layer.low], layer.high, len(score))))
    after, positions = [scores[-1]], [0]
    for layer, earlier in zip(layers[:0:-1], before[-2::-1], strict=True):
        starts = layer.low[layer.high == positions[-1]]
        positions.append(int(starts[earlier[starts].argmax()]))
        score = scores[-1 - len(after)]
        after.append(np.minimum(score, max_at_ends(after[-1][layer.high], layer.low, len(score))))
    return list(map(np.minimum, before, reversed(after))), positions[::-1]


def band_points(curve: Array, bottlenecks: Array, points: int) -> list[float]:
    """Choose where to count in every draw: evenly along the curve, and among the bottlenecks."""
    upper = np.quantile(bottlenecks, [0.025, 0.25, 0.5, 0.75, 0.975], method="inverted_cdf")
    least = min(curve.min(initial=upper[0]), upper[0])
    spaced = np.geomspace if 0 < 100 * least < upper[-1] else np.linspace
    return np.union1d(spaced(least, upper[-1], points - len(upper) + 1), upper).tolist()  # type: ignore[no-any-return]


def survival_curve(
    layers: list[Layer], scores: list[Array], through: list[Array], points: int, budget: Budget
) -> list[tuple[float, int]]:
    """Count the paths with no score below a threshold, at each score that limits some path.

    Those are the thresholds just above which the count falls. Of too many, some are left out.
    """
    pairs = zip(scores[1:-1], through[1:-1], strict=True)
    steps = np.unique(np.concatenate([[], *(score[score == best] for score, best in pairs)]))
    if len(steps) > points:
        # Half are evenly spaced in value and half in rank, since fitness tends to bunch.
        finite = steps[np.isfinite(steps)]
        by_value = np.searchsorted(steps, np.linspace(finite[0], finite[-1], points // 2))
        by_rank = np.linspace(len(steps) - 1, 0, points - points // 2).round().astype(np.intp)
        steps = steps[np.union1d(by_value, by_rank)]
    counts = []
    for threshold in steps.tolist():
        budget.spend()
        ends = zip(layers[1:], through[1:], strict=True)
        layers = with_steps(layers, ((best >= threshold).take(x.high) for x, best in ends))
        *_, ways = counts_from_source(layers)
        counts.append((threshold, int(ways[0])))
    return counts
