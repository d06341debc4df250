"""Mutations as people write them: `K3R`, `gyrA S83L`, `H:Y100aF`, `p.[Lys3Arg;Thr5Ter]`, `c.12A>G`,
or any name."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

WILD_TYPE = re.compile(
    r"|(_?wt|wild[ _-]?type|parent(al)?|ancest(or|ral)|unmutated|_sy)"
    r"|([\w.-]+:)?([cgmnopr]\.)?\(?=\)?",
    re.IGNORECASE,
)
TARGET = r"^([A-Za-z0-9_.-]+):[cgmnopr]\."
"""What MAVE-HGVS may put before a variant."""
SUBSTITUTIONS = r"^(?:WT|_wt|(?:[A-Z][0-9]+[A-Z*][ ,;:/+]*)*)$"
"""The commonest lists, which need no closer look."""
NAME = re.compile(r"[^\W\d][\w.*'-]*|\d+[^\W\d][\w.*'-]*")

_THREE = "Ala Arg Asn Asp Cys Gln Glu Gly His Ile Leu Lys Met Phe Pro Ser Thr Trp Tyr Val Sec Ter"
_THREE += " Xaa"
_LETTERS = dict(zip(_THREE.upper().split(), "ARNDCQEGHILKMFPSTWYVU*X", strict=True))
_LETTERS |= {"DEL": "-", "Δ": "-", "STOP": "*", "_": "*"}
_RESIDUE = rf"{'|'.join(_THREE.split())}|[a-z*]"
_PLACE = r"([*-]?)([0-9]{1,9})([+-][0-9]{1,6})?"  # as in c.12, c.-12, c.*12 and c.122-6
_RANGE = r"(?:_[a-z]*[*-]?[0-9]+(?:[+-][0-9]+)?)?"
_LONG_EVENT = rf"{_RANGE}(?:=|(?:del|ins|dup|inv)[a-z0-9*]*)|[a-z]*(?:fs|ext)[a-z0-9*?-]*"
_PROTEIN = re.compile(rf"(?i)({_RESIDUE})(-?[0-9]{{1,9}})({_RESIDUE}|stop|[-_Δ]|{_LONG_EVENT})")
_DNA = re.compile(rf"(?i){_PLACE}(?:([acgtu])>([acgtu])|({_LONG_EVENT}))")
_LONGEST = 200  # characters in a mutation with its gene
_PAST_THE_END = 10**9  # c.*1 follows every coding position
_DELETED = re.compile(rf"(?i)(?:Δ|del)({_RESIDUE})(-?[0-9]{{1,9}})")
# With an insertion code, as in Y100aF, or with no old letter. Of the two letters in YH32A, either
# may be the chain, so both together stand for it.
_NUMBERED = re.compile(r"(?:([A-Z])|([A-Z]{2}))?([0-9]{1,9})([A-Za-z])?([A-Z*])")
_IN_A_GENE = re.compile(r"(\S*?[^\W_]['*]?)[\s:_.-]+([A-Za-z*Δ-]*[0-9]\S*)")
_BRACKETS = str.maketrans("", "", "[]()")
_PREFIX = re.compile(r"(?<![\w.])(?:(?![cgmnopr]\.)([\w.-]+):)?[cgmnopr]\.")
_CONSEQUENCE = re.compile(r"(?<=[A-Za-z0-9]) *\(p\.[^()]*\)")  # Enrich2's c.4C>G (p.Gln2Glu)
_OF_A_GENE = re.compile(r"(?<=[^\W_])[(\[](?=[A-Z][a-z]*[0-9]+[A-Za-z*])")  # as in gyrA(S83L)
# A plus within a position separates nothing. A hyphen or an underscore separates only two whole
# substitutions, as in K3R_T5S.
_SEPARATOR = re.compile(
    r"((?:[\s,;:/|]|(?<![0-9])\+|\+(?![0-9]+(?:[ACGTUacgtu]>|del|dup|ins|[_=])))+"
    r"|(?:(?<=[0-9][A-Z*_])|(?<=[0-9][a-z][A-Z]))[_-](?=[A-Z]?[0-9]+[a-z]?[A-Z*_]))"
)


class Site(NamedTuple):
    gene: str
    """Or a chain; nothing if it names neither."""
    number: float
    """With a fraction in an intron, or for what is inserted after that position."""
    code: str
    """Of a residue that a numbering, such as Kabat's, puts after that position."""


class Mutation(NamedTuple):
    position: int
    old: str
    """One letter, or nothing where the notation does not give it."""
    new: str
    offset: int = 0
    """How far into an intron it lies."""
    gene: str = ""
    code: str = ""
    by_position: bool = True
    """Whether it is written with a position alone, as in K3R and in HGVS."""

    @property
    def place(self) -> Site:
        return Site(self.gene, self.position + self.offset / 2**22, self.code)

    @property
    def site(self) -> Site:
        """The site of the mutation. An insertion has its own, between two positions."""
        place = self.place
        if not re.search("(?<!DEL)INS|DUP", self.new):
            return place
        return place._replace(number=place.number + (2**-23 if self.offset else 0.5))

    @property
    def is_silent(self) -> bool:
        return self.new == self.old or self.new.endswith("=")


@dataclass(frozen=True)
class ListSyntax:
    """How a list is split into its mutations."""

    genes: tuple[str, ...] | None = None
    """The names that belong to the mutations after them. None is any that stands before one."""
    mark: str | None = None
    """If it is given, the one thing that parts mutations."""
    wild: str | None = None
    """The wild type's own name, if it has one."""
    sites: bool = True
    """Whether names such as `Y100aF` and `12S` tell their site. If not, each is a locus."""

    def words(self, text: str) -> list[str]:
        """Split a list into its mutations. The wild type has none."""
        if text == self.wild or WILD_TYPE.fullmatch(text):
            return []
        if self.mark:
            return [
                " ".join(x.split()) for x in _strip_hgvs(text, self).split(self.mark) if x.strip()
            ]
        pieces = _SEPARATOR.split(_strip_hgvs(text, self))
        if self.genes is None or self.genes:
            return list(self._with_genes(pieces))
        return [word for word in pieces[::2] if word not in ("", "=")]

    def _with_genes(self, pieces: list[str]) -> Iterator[str]:
        """Give each mutation the last gene named before it, as in `gyrA S83L D87N`."""
        gene = ""
        for word, mark, following in _with_following(pieces):
            if (self.genes is None or word in self.genes) and _may_be_gene(word, mark, following):
                gene = word + (":" if ":" in mark else " ")
            elif own := _gene_within(word):
                gene = word[: len(own) + 1]
                yield word
            elif word not in ("", "="):
                gene = gene if gene and parse(gene + word) else ""
                yield gene + word

    def parse(self, word: str) -> Mutation | None:
        mutation = parse(word)
        return mutation if mutation and (self.sites or mutation.by_position) else None

    def identity(self, word: str) -> tuple[Site | str, str]:
        """Return the site and the allele, however they are written. A name is its own site."""
        mutation = self.parse(word)
        return (mutation.site, mutation.new) if mutation else (word, "")

    def separator(self, text: str) -> str | None:
        """Return the mark between the first two mutations of a list."""
        pieces = _SEPARATOR.split(text)
        marks = zip(pieces[::2], pieces[1::2], strict=False)
        return self.mark or next(
            (mark for word, mark in marks if word not in (self.genes or ())), None
        )


words = ListSyntax().words
"""Splits a list that is met outside any table."""


def _strip_hgvs(text: str, split: ListSyntax) -> str:
    """Remove the prefixes, brackets and protein consequences that HGVS adds to a list."""
    if "." in text:
        genes, text = split.genes or (), _CONSEQUENCE.sub("", text)
        text = _PREFIX.sub(lambda match: f"{match[1]}:" if match[1] in genes else "", text)
    if split.genes != () and ("(" in text or "[" in text):
        text = _OF_A_GENE.sub(" ", text)
    return text.translate(_BRACKETS)


def _with_following(pieces: list[str]) -> Iterator[tuple[str, str, str]]:
    """Yield each word of a split list, with the mark and the word after it."""
    return zip(pieces[::2], [*pieces[1::2], ""], [*pieces[2::2], ""], strict=True)


def _may_be_gene(word: str, mark: str, following: str) -> bool:
    """Return whether a word may be the gene of the mutation that follows it."""
    return bool(not mark.strip(" :") and word and not parse(word) and parse(following))


def _gene_within(word: str) -> str:
    """Return the gene that is part of a word, as in `gyrA_S83L`, or ""."""
    gene = mutation.gene if (mutation := parse(word)) else ""
    return gene if gene and not word[len(gene)].isalnum() else ""


def genes_in(texts: Iterable[str]) -> tuple[str, ...]:
    """Find the genes: names that only stand before mutations, and HGVS targets that co-occur."""
    leads: dict[str, bool] = {}
    within: dict[str, bool] = {}
    targets: list[list[str]] = []
    for text in texts:
        if ":" in text and "." in text:
            targets.append(targets_in(text))
        pieces = _SEPARATOR.split(_strip_hgvs(text, ListSyntax()))
        within |= dict.fromkeys(filter(None, map(_gene_within, pieces[::2])), True)
        if not all(map(parse, pieces[::2])):
            for word, mark, following in _with_following(pieces):
                leads[word] = leads.get(word, True) and _may_be_gene(word, mark, following)
    if any(own[1:] for own in targets):
        leads |= {target: True for own in targets for target in own}
    return tuple(word for word, is_a_gene in (within | leads).items() if is_a_gene)


def targets_in(text: str) -> list[str]:
    """Return the targets that HGVS names before the variants of a list, each once."""
    return list(dict.fromkeys(filter(None, _PREFIX.findall(text))))


def prefix(text: str) -> str:
    """Return the HGVS prefix of a list, such as `p.` or `TEM1:c.`, or ""."""
    match = _PREFIX.match(text)
    return match[0] if match else ""


@lru_cache(1 << 16)
def parse(word: str) -> Mutation | None:
    """Parse one mutation, or return None for a name that gives no position."""
    numbered = _NUMBERED.fullmatch(word)
    has_insertion_code = numbered and (numbered[4] or "").islower()
    if not has_insertion_code and (mutation := _parse_by_position(word)):
        return mutation
    if numbered:
        old, chain, number, code, new = numbered.groups("")
        return Mutation(int(number), old, new, 0, chain, code.lower(), by_position=False)
    if len(word) < _LONGEST and (match := _IN_A_GENE.fullmatch(word)):
        gene, change = match.group(1, 2)
        mutation = parse(change)
        if mutation and not mutation.gene and not parse(gene):
            return mutation._replace(gene=gene, by_position=False)
    return None


def _parse_by_position(word: str) -> Mutation | None:
    """Read a change of a protein or of DNA, or a deletion, at a position of the sequence."""
    offset = 0
    if match := _PROTEIN.fullmatch(word):
        old, position, new = match[1], int(match[2]), match[3]
    elif match := _DNA.fullmatch(word):
        region, number, into_intron, old, new, other_new = match.group(1, 2, 3, 4, 5, 6)
        position = int(number)
        if region == "-":  # before the start codon
            position = -position
        elif region:  # after the stop codon
            position += _PAST_THE_END
        offset, old, new = int(into_intron or 0), old or "", new or other_new
    elif match := _DELETED.fullmatch(word):
        old, position, new = match[1], int(match[2]), "-"
    else:
        return None
    old, new = (_LETTERS.get(text.upper(), text.upper()) for text in (old, new))
    return Mutation(position, old, new, offset)


def is_list(text: str) -> bool:
    names = words(text)
    return bool(names) and all(map(parse, names))


def mostly_lists(texts: Iterable[str]) -> bool:
    """Return whether three in four mutants give positions, or all but the wild type's name."""
    mutants = list(filter(words, texts))
    others = [text for text in mutants if not is_list(text)]
    return 4 * len(others) <= len(mutants) or len(set(others)) == 1 < len(set(mutants)) - 1


def infer_wild_sequence(lists: Iterable[str], sequences: Iterable[str]) -> str | None:
    """Return the sequence that undoing the mutations of the rows gives, if they all agree."""
    candidates, mutated = set(), False
    for text, sequence in zip(lists, sequences, strict=True):
        letters, changes = list(sequence.upper()), list(map(parse, words(text)))
        for change in changes:
            if not change or letters[change.position - 1 : change.position] != [change.new]:
                break
            letters[change.position - 1] = change.old
        else:
            candidates.add("".join(letters))
            mutated |= bool(changes)
    return candidates.pop() if len(candidates) == 1 and mutated else None
