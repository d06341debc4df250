"""The rules on genomes."""

from collections.abc import Callable
from typing import Protocol

from gsgraph.errors import InputError
from gsgraph.problems.genomes.layout import Layout, State
from gsgraph.problems.genomes.typed import name_of
from gsgraph.problems.rules import Definition, Rule, check_words
from gsgraph.problems.values import check_distinct
from gsgraph.text import did_you_mean, quoted


class Compared(Protocol):
    """What rules need of an instance on genomes."""

    layout: Layout
    source: State
    target: State
    dropped: tuple[str, ...]


def together(genomes: Compared, words: list[str]) -> Rule:
    check_words(words, 2, None, "together a b c")
    ends, side_by_side = _run_of(genomes, words)
    return Rule(side_by_side, ends)


def apart(genomes: Compared, words: list[str]) -> Rule:
    check_words(words, 2, 2, "apart a b")
    ends, side_by_side = _run_of(genomes, words)
    return Rule(lambda state: not side_by_side(state), ends)


def no_circles(genomes: Compared, words: list[str]) -> Rule:
    check_words(words, 0, 0, "no-circles")

    def circles(state: State) -> int:
        return sum(circular for _, circular in genomes.layout.blocks(state))

    most = max(circles(genomes.source), circles(genomes.target))
    return Rule(lambda state: circles(state) <= most)


RULES: dict[str, Definition] = {"together": together, "apart": apart, "no-circles": no_circles}


def _run_of(genomes: Compared, words: list[str]) -> tuple[frozenset[int], Callable[[State], bool]]:
    """The ends of some genes, and a test that those genes form one run."""
    layout, names = genomes.layout, list(map(name_of, words))
    check_distinct(names, "is named twice")
    for name in (name for name in names if name not in layout.entries):
        if name in genomes.dropped:
            raise InputError(f"gene {quoted(name)} was dropped: not both genomes hold it once")
        known = map(name_of, layout.genes)
        raise InputError(f"{quoted(name)} is not one of the genes{did_you_mean(name, known)}")
    ends = frozenset(layout.entries[name] ^ side for name in names for side in (0, 1))

    def side_by_side(state: State) -> bool:
        joined = {
            a: b for pair in state if not ends.isdisjoint(pair) for a, b in (pair, pair[::-1])
        }
        met = [min(ends), min(ends) ^ 1]
        for end in met:
            if (other := joined.get(end, layout.partners[end])) in ends and other not in met:
                met += other, other ^ 1
        return len(met) == len(ends)

    return ends, side_by_side
