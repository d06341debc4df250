"""The input of the Lehman-Ron theorem: sets on one level, paired with supersets on another."""

from gsgraph.errors import InputError, located
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.problems.values import as_list
from gsgraph.text import quoted


def checked_pairs(n: int, pairs: object) -> tuple[Hypercube, list[tuple[int, int]]]:
    """The cube that the sets live in, and the pairs as masks."""
    cube = Hypercube.from_lists(n)
    masks: list[tuple[int, int]] = []
    seen: set[int] = set()
    for number, pair in enumerate(as_list(pairs, "pairs"), 1):
        with located(f"pair {number}, {quoted(pair)}"):
            sets = as_list(pair, "a pair")
            if len(sets) != 2:
                raise InputError("a pair is a lower set and an upper set")
            low, high = map(cube.encode, sets)
            if low & ~high or low == high:
                raise InputError("the first set is not a proper subset of the second")
            masks.append((low, high))
            sizes = [mask.bit_count() for mask in masks[0]]
            if [low.bit_count(), high.bit_count()] != sizes:
                raise InputError(
                    f"as in pair 1, the sets must have sizes {sizes[0]} and {sizes[1]}"
                )
            for mask in seen.intersection([low, high]):
                raise InputError(f"{cube.show(mask)} is in an earlier pair too")
            seen.update([low, high])
    return cube, masks
