"""Families of genes, by the short words that their sequences share.

Each genome in turn is matched with the families of those before it, so that the work grows with
the number of genomes, and not with that of their pairs.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]

LEAST_SCORE = 0.2  # the shared words, over those of the sequence that has more
RIVAL = 0.8  # the share of a pair's score above which another pair makes it unsure
NOVEL = 0.7  # a member that scores less is indexed as a further representative
COMMONEST = 256  # a word that more sequences have says nothing
BATCH = 400  # sequences that are looked up at once
_OWNER = 32  # the low bits of an entry, which hold the number of a sequence
_MASK = (1 << _OWNER) - 1


class Alphabet(NamedTuple):
    letters: str
    word: int


PROTEIN = Alphabet("ACDEFGHIKLMNPQRSTVWY", 5)
RNA = Alphabet("ACGT", 11)  # which gives about as many words


def cluster_families(genomes: Sequence[Sequence[str]], alphabet: Alphabet) -> list[list[int]]:
    """Return the number of the family of each sequence of each genome."""
    known = _Families(alphabet)
    numbers = [known.add(sequences) for sequences in genomes]
    return [list(map(known.root, row)) for row in numbers]


class _Families:
    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet = alphabet
        self._parents: list[int] = []
        """The family into which each family was merged."""
        self._entries = np.zeros(0, np.int64)
        """The sorted pairs of a word and a representative sequence that has it."""
        self._sizes = np.zeros(0, np.int64)
        self._family: list[int] = []
        """The number of words and the family of each representative."""

    def root(self, family: int) -> int:
        while (parent := self._parents[family]) != family:
            self._parents[family], family = self._parents[parent], parent
        return family

    def add(self, sequences: Sequence[str]) -> list[int]:
        """Assign each sequence of a genome to a family, and return the families' numbers."""
        scores = dict(self._scores(sequences))
        family_of: dict[int, int] = {}
        for gene, family in _accept_pairs(scores):
            self._parents[self.root(family)] = self.root(family_of.setdefault(gene, family))
        novel = [
            g for g in range(len(sequences)) if scores.get((g, family_of.get(g, -1)), 0) < NOVEL
        ]
        for gene in (gene for gene in novel if gene not in family_of):
            family_of[gene] = len(self._parents)
            self._parents.append(family_of[gene])
        entries, sizes = _index_words([sequences[gene] for gene in novel], self._alphabet)
        entries += len(self._family)
        self._entries = np.insert(self._entries, self._entries.searchsorted(entries), entries)
        self._sizes = np.concatenate([self._sizes, sizes])
        self._family += map(family_of.__getitem__, novel)
        return [family_of[gene] for gene in range(len(sequences))]

    def _scores(self, sequences: Sequence[str]) -> Iterator[tuple[tuple[int, int], float]]:
        """Yield the scores of genes against families. For each pair, the best comes last."""
        for first in range(0, len(sequences) if self._family else 0, BATCH):
            entries, sizes = _index_words(sequences[first : first + BATCH], self._alphabet)
            starts = self._entries.searchsorted(entries & ~_MASK)
            hits = self._entries.searchsorted(entries | _MASK) - starts
            hits[hits > COMMONEST] = 0
            places = np.repeat(starts - hits.cumsum() + hits, hits) + np.arange(hits.sum())
            pairs = np.repeat(entries & _MASK, hits) << _OWNER | self._entries[places] & _MASK
            pairs, shared = np.unique(pairs, return_counts=True)
            ours, theirs = pairs >> _OWNER, pairs & _MASK
            scores = shared / np.maximum(sizes[ours], self._sizes[theirs])
            near = np.flatnonzero(scores > RIVAL * LEAST_SCORE)
            for i in near[scores[near].argsort()]:
                yield (first + int(ours[i]), self.root(self._family[theirs[i]])), float(scores[i])


def _accept_pairs(scores: dict[tuple[int, int], float]) -> list[tuple[int, int]]:
    """Return the pairs that have no rival, and the copies, which rival only each other."""
    best_of_gene: dict[int, float] = {}
    best_of_family: dict[int, float] = {}
    for (gene, family), score in sorted(scores.items(), key=itemgetter(1)):
        best_of_gene[gene] = best_of_family[family] = score
    # A pair is a candidate of its gene, or of its family, if it scores nearly as well as the best.
    of_genes = {pair for pair, score in scores.items() if score > RIVAL * best_of_gene[pair[0]]}
    of_families = {
        pair for pair, score in scores.items() if score > RIVAL * best_of_family[pair[1]]
    }
    mutual = [pair for pair in of_genes & of_families if scores[pair] >= LEAST_SCORE]

    gene_candidates = Counter(gene for gene, _ in of_genes)
    family_candidates = Counter(family for _, family in of_families)
    gene_matches = Counter(gene for gene, _ in mutual)
    family_matches = Counter(family for _, family in mutual)
    return sorted(
        (gene, family)
        for gene, family in mutual
        if gene_candidates[gene] == family_candidates[family] == 1
        or max(gene_matches[gene], family_matches[family]) > 1
    )


def _index_words(sequences: Sequence[str], alphabet: Alphabet) -> tuple[Numbers, Numbers]:
    """Return the sorted entries for the distinct k-mers of each sequence, and their counts."""
    codes = np.full(256, -1, np.int8)
    codes[list(alphabet.letters.encode())] = range(len(alphabet.letters))
    text = " ".join([*sequences, " " * alphabet.word]).encode("ascii", "replace")
    letters = codes[np.frombuffer(text, np.uint8)]
    owners = np.repeat(np.arange(len(sequences)), [len(sequence) + 1 for sequence in sequences])
    words, whole = np.zeros(len(owners), np.int32), np.ones(len(owners), bool)
    for place in range(alphabet.word):
        column = letters[place : place + len(owners)]
        words = words * len(alphabet.letters) + column
        whole &= column >= 0
    entries = np.sort((words.astype(np.int64) << _OWNER | owners)[whole])
    entries = entries[np.diff(entries, prepend=-1) > 0]
    return entries, np.bincount(entries & _MASK, minlength=len(sequences))
