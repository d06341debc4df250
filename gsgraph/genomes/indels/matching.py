"""The matchings of copies under which the distance is least. Finding one is NP-hard."""

from collections.abc import Callable
from typing import NamedTuple

from gsgraph.core.errors import DistanceUnknown
from gsgraph.core.text import plural
from gsgraph.genomes.indels.copies import Copies, Matching

FEW = 100_000  # all matchings are tried while their number times the genes is at most this
SECONDS = 60  # for the integer program, where no time limit is given


class BestMatchings(NamedTuple):
    distance: int
    matchings: list[Matching]
    every: bool
    """Whether `matchings` has all that reach the distance."""


def best_without_program(copies: Copies) -> BestMatchings | None:
    """Return the best matchings if they can be found without the integer program."""
    if copies.ways == 1 or copies.ways * copies.size <= FEW:
        tried = [(copies.distance(matching), matching) for matching in copies.matchings()]
        least = min(distance for distance, _ in tried)
        return BestMatchings(
            least, [matching for distance, matching in tried if distance == least], True
        )
    if copies.distance(copies.greedy_matching) == copies.lower_bound:
        return BestMatchings(copies.lower_bound, [copies.greedy_matching], False)
    return None


def best_matchings(
    copies: Copies, time_limit: float | None = None, progress: Callable[[str], None] | None = None
) -> BestMatchings:
    """Return the best matchings, or raise `DistanceUnknown` if the time runs out first."""
    if quick := best_without_program(copies):
        return quick
    from gsgraph.genomes.indels import program

    likely = copies.distance(copies.greedy_matching)
    seconds = SECONDS if time_limit is None else time_limit
    genes = plural(len(copies.ambiguous), "gene")

    def report(low: int, high: float) -> None:
        if progress:
            low, high = max(low, copies.lower_bound), min(high, likely)
            progress(f"Matching the copies of {genes}: the distance is {low:,} to {high:,.0f}")

    solved = program.solve(copies, seconds, report)
    # The formula, not the program, says what a matching is worth.
    matching = min(
        copies.greedy_matching, solved.matching or copies.greedy_matching, key=copies.distance
    )
    low, high = max(solved.lower_bound, copies.lower_bound), copies.distance(matching)
    assert low <= high, "the integer program disagrees with the formula"
    if low < high:
        why = f"within {seconds:g} s, and --time-limit raises that"
        if solved.status:
            why = f"because the solver HiGHS stopped early with the status {solved.status!r}"
        raise DistanceUnknown(
            f"the distance lies between {low:,} and {high:,}; the copies of {genes} were not "
            f"matched {why}",
            low,
            high,
        )
    return BestMatchings(high, [matching], False)
