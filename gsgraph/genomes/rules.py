"""The rules that can be placed on genomes: `together`, `apart` and `no-circles`."""

from typing import Protocol

from gsgraph.core.errors import InputError
from gsgraph.core.rules import Definition, Rule, check_words
from gsgraph.core.text import did_you_mean, quote_value
from gsgraph.core.values import check_distinct
from gsgraph.genomes.layout import Layout, State
from gsgraph.genomes.notation import name_of


class RuleContext(Protocol):
    """What rules need of an instance on genomes."""

    layout: Layout
    source: State
    target: State
    dropped: tuple[str, ...]


def together(genomes: RuleContext, words: list[str]) -> Rule:
    """Require some genes to be contiguous. Genes that are absent from a genome are ignored."""
    check_words(words, 2, None, "together a b c")
    cluster = _GeneCluster(genomes, words)
    return Rule(
        lambda state: cluster.is_contiguous(state, cluster.extremities_in(state)), cluster.touches
    )


def apart(genomes: RuleContext, words: list[str]) -> Rule:
    """Forbid two genes to be adjacent."""
    check_words(words, 2, 2, "apart a b")
    cluster = _GeneCluster(genomes, words)

    def holds(state: State) -> bool:
        return cluster.extremities_in(state) != cluster.ends or not cluster.is_contiguous(
            state, cluster.ends
        )

    return Rule(holds, cluster.touches)


def no_circles(genomes: RuleContext, words: list[str]) -> Rule:
    """Forbid more circular chromosomes than the source or the target has."""
    check_words(words, 0, 0, "no-circles")

    def count_circles(state: State) -> int:
        return sum(circular for _, circular in genomes.layout.blocks(state))

    most = max(count_circles(genomes.source), count_circles(genomes.target))
    return Rule(lambda state: count_circles(state) <= most)


RULES: dict[str, Definition] = {"together": together, "apart": apart, "no-circles": no_circles}


class _GeneCluster:
    """The genes that a rule names."""

    def __init__(self, genomes: RuleContext, words: list[str]) -> None:
        self._layout = layout = genomes.layout
        names = list(map(name_of, words))
        check_distinct(names, "is named twice")
        for name in names:
            _check_gene(genomes, name)
        self.ends = frozenset(layout.entries[name] ^ side for name in names for side in (0, 1))
        self._may_lack = layout.reserve is not None and any(
            self._find_extremities(end) != self.ends for end in (genomes.source, genomes.target)
        )
        # Whether a gene is there depends on all the adjacencies of its stretch.
        self.touches = None if self._may_lack else self.ends

    def extremities_in(self, state: State) -> frozenset[int]:
        """Return the extremities of those of the genes that `state` has."""
        return self._find_extremities(state) if self._may_lack else self.ends

    def _find_extremities(self, state: State) -> frozenset[int]:
        spans = [sorted(block) for row, _ in self._layout.blocks(state) for block in row]
        return frozenset(end for end in self.ends if any(a <= end <= b for a, b in spans))

    def is_contiguous(self, state: State, ends: frozenset[int]) -> bool:
        """Return whether the genes with these extremities form one unbroken run."""
        joined = {
            a: b for pair in state if not ends.isdisjoint(pair) for a, b in (pair, pair[::-1])
        }
        met = [min(ends), min(ends) ^ 1] if ends else []
        for end in met:
            if (other := joined.get(end, self._layout.partners[end])) in ends and other not in met:
                met += other, other ^ 1
        return len(met) == len(ends)


def _check_gene(genomes: RuleContext, name: str) -> None:
    """Refuse a name that is not one of the compared genes, and say why it is not."""
    layout = genomes.layout
    if name in layout.entries:
        return
    if name in genomes.dropped:
        raise InputError(f"gene {quote_value(name)} was dropped: not both genomes hold it once")
    if f"{name}#1" in layout.entries:
        raise InputError(f"gene {quote_value(name)} has copies; name one, such as {name}#1")
    known = map(name_of, layout.genes)
    raise InputError(f"{quote_value(name)} is not one of the genes{did_you_mean(name, known)}")
