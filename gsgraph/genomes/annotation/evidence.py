"""Use the sequences of several genomes to tell which genes are the same, and to correct strands."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

from gsgraph.core.errors import InputError
from gsgraph.core.text import format_choices, plural
from gsgraph.genomes.annotation.names import is_uninformative
from gsgraph.genomes.annotation.orders import ReadingOptions
from gsgraph.genomes.annotation.records import GeneOrder, signed_genes, with_genes
from gsgraph.genomes.annotation.sequences import anticodon_in, reverse_complement
from gsgraph.genomes.annotation.vocabulary import vocabulary
from gsgraph.genomes.notation import (
    count_copies,
    flip_strand,
    name_of,
    shared_single_copies,
    to_gene_name,
)

POOR_MATCH_SHARE = 0.5  # the share of a genome's proteins below which a match is poor


class CheckedGenomes(NamedTuple):
    genomes: list[GeneOrder]
    notes: list[str]
    cautions: list[str]


def check_by_sequence(genomes: Sequence[GeneOrder], reading: ReadingOptions) -> CheckedGenomes:
    """Give the genomes the gene names and strands that their sequences imply."""
    if reading.orthologs and not any(genome.listed for genome in genomes):
        raise reading.orthologs.mismatch_error(signed_genes(genomes[0]))
    result = CheckedGenomes(_correct_strands(genomes), [], [])
    result.notes.extend(_describe_corrections(result.genomes))
    with_proteins = [i for i, genome in enumerate(genomes) if _has_proteins(genome)]
    if reading.match == "sequence" and len(with_proteins) < len(genomes):
        lacking = [genome.name for genome in genomes if not _has_proteins(genome)]
        raise InputError(
            "--match sequence needs translations, the sequence, or a FASTA file of the same name "
            f"beside the annotation, and there is none for {format_choices(lacking, 8)}"
        )
    if len(with_proteins) > 1:
        before = [result.genomes[i] for i in with_proteins]
        after = _name_by_family(before)
        for i, genome in zip(with_proteins, after, strict=True):
            result.genomes[i] = genome
        result.notes.append(_describe_matches(before, after))
        result.cautions.extend(_warn_of_poor_matches(after))
    return result


def _describe_corrections(genomes: Sequence[GeneOrder]) -> Iterator[str]:
    """Say how many names and strands the sequences changed."""
    changes = [change for genome in genomes for change in genome.by_sequence]
    strands = sum(change.endswith(_OTHER_STRAND) for change in changes)
    parts = [
        f"named {plural(len(changes) - strands, 'tRNA')} by the anticodon",
        f"put {plural(strands, 'gene')} on the other strand",
    ]
    if changes:
        done = " and ".join(compress(parts, [len(changes) > strands, strands]))
        yield f"The sequence {done}; `gsgraph genes` on the same files shows which"


# --- Outside organelles, genes are matched by their sequences.


def _has_proteins(genome: GeneOrder) -> bool:
    proteins = sum(bool(locus.protein) for locus in genome.loci)
    return proteins > sum(not (locus.protein or locus.rna) for locus in genome.loci) / 2


def _name_by_family(genomes: Sequence[GeneOrder]) -> list[GeneOrder]:
    """Name each gene by its family of similar proteins.

    RNAs are matched by sequence too, if every genome has them and none is an organelle.
    """
    from gsgraph.genomes.annotation.families import PROTEIN, RNA, cluster_families

    proteins = [[locus.protein for locus in genome.loci if locus.protein] for genome in genomes]
    rnas = [[locus.rna for locus in genome.loci if locus.rna] for genome in genomes]
    with_rnas = all(rnas) and not any(genome.organelle for genome in genomes)
    protein_families = cluster_families(proteins, PROTEIN)
    rna_families = cluster_families(rnas if with_rnas else [[] for _ in genomes], RNA)

    def family_keys(number: int) -> Iterator[Hashable]:
        """Yield for each gene of a genome its family's number, negative for RNAs, or its name."""
        of_proteins, of_rnas = iter(protein_families[number]), iter(rna_families[number])
        for gene, locus in zip(signed_genes(genomes[number]), genomes[number].loci, strict=True):
            if locus.protein:
                yield next(of_proteins)
            elif locus.rna and with_rnas:
                yield -1 - next(of_rnas)
            else:
                yield name_of(gene)

    keys = [list(family_keys(number)) for number in range(len(genomes))]
    names = _family_names(genomes, keys)
    return [_rename_genes(genome, row, names) for genome, row in zip(genomes, keys, strict=True)]


def _family_names(genomes: Sequence[GeneOrder], keys: list[list[Hashable]]) -> dict[Hashable, str]:
    """Name each family by the first symbol that a genome gives to it alone, or else by a tag.

    A key that is text is the name of a gene with no sequence.
    """
    names: dict[Hashable, str] = {key: key for row in keys for key in row if isinstance(key, str)}
    taken = {"", *names.values()}

    def offer(key: Hashable, name: str) -> None:
        if key not in names and name not in taken:
            names[key] = name
            taken.add(name)

    for genome, row in zip(genomes, keys, strict=True):
        own = dict.fromkeys(zip((locus.symbol for locus in genome.loci), row, strict=True))
        meanings = Counter(symbol for symbol, _ in own)
        for symbol, key in own:
            if meanings[symbol] == 1 and not is_uninformative(symbol):
                offer(key, symbol)
    for number, (genome, row) in enumerate(zip(genomes, keys, strict=True), 1):
        for place, (locus, key) in enumerate(zip(genome.loci, row, strict=True), 1):
            if key not in names:
                tag = to_gene_name(locus.spellings[0]) if locus.spellings else "gene"
                for name in tag, f"{number}:{tag}", f"{number}:{tag}:{place}":
                    offer(key, name)
    return names


def _rename_genes(genome: GeneOrder, keys: list[Hashable], names: dict[Hashable, str]) -> GeneOrder:
    """Give the genes their families' names.

    The loci take those names as their symbols, so that a genome that is read later is named alike.
    """
    held, spellings = count_copies(genome.chromosomes), defaultdict[str, list[str]](list)
    genes, loci, corrections, formerly = [], [], [], dict(genome.formerly)
    for gene, locus, key in zip(signed_genes(genome), genome.loci, keys, strict=True):
        old, new = name_of(gene), names[key]
        genes.append(gene.removesuffix(old) + new)
        loci.append(locus._replace(symbol=new))
        spellings[new] += locus.spellings
        if old != new and held[old] == 1:
            formerly[old] = new
        if old != new and locus.spellings and new not in locus.spellings:
            corrections.append(f"{locus.symbol or locus.spellings[0]} is {new}")
    return replace(
        with_genes(genome, genes),
        loci=loci,
        spellings=dict(spellings),
        formerly=formerly,
        tagged={tag: genome.tagged[tag] for tag in genome.tagged.keys() & set(keys)},
        by_sequence=genome.by_sequence + corrections,
        by_name=0,
    )


def _describe_matches(before: Sequence[GeneOrder], after: Sequence[GeneOrder]) -> str:
    """Compare matching by sequence with matching by name, between consecutive genomes."""
    by_name, by_sequence = _paired_places(before), _paired_places(after)
    comparisons = len(after) - 1
    paired = round(len(by_sequence) / comparisons)
    missed = round(len(by_sequence - by_name) / comparisons)
    unfounded = round(len(by_name - by_sequence) / comparisons)
    mean = " on average, from one genome to the next" if comparisons > 1 else ""
    return (
        f"The sequence paired {plural(paired, 'gene')}{mean}; names would miss {missed:,} of "
        f"those, and add {plural(unfounded, 'pair')} that it does not bear out"
    )


def _paired_places(genomes: Sequence[GeneOrder]) -> set[tuple[int, int, int]]:
    """Return each gene that a genome shares with the next, as (genome, place, next's place)."""
    places = [
        {name_of(gene): place for place, gene in enumerate(signed_genes(genome))}
        for genome in genomes
    ]
    return {
        (number, places[number][name], places[number + 1][name])
        for number, (genome, following) in enumerate(pairwise(genomes))
        for name in shared_single_copies(genome.chromosomes, following.chromosomes)
    }


def _warn_of_poor_matches(genomes: Sequence[GeneOrder]) -> Iterator[str]:
    """Warn of the genomes in which few genes match any other genome."""
    held = [set(count_copies(genome.chromosomes)) for genome in genomes]
    times = Counter(name for names in held for name in names)
    shares = [sum(times[name] > 1 for name in names) / len(names) for names in held]
    if len(genomes) == 2:  # a plasmid may lie whole in a chromosome
        shares = [max(shares)] * 2
    if poor := [
        genome.name
        for genome, share in zip(genomes, shares, strict=True)
        if share < POOR_MATCH_SHARE
    ]:
        yield (
            f"under half of the genes of {format_choices(poor, 8)} match by sequence, which suits "
            "strains and close species; for distant ones, give --orthologs"
        )


# --- An organelle's RNA is on the wrong strand if only its reverse complement is like its homologs.

ALIKE, MARGIN = 0.7, 0.15
SAMPLE_BASES = 20_000  # in all the sequences with which each is compared
_OTHER_STRAND = "lies on the other strand"


def _correct_strands(genomes: Sequence[GeneOrder]) -> list[GeneOrder]:
    """Move organelle RNAs to the other strand where their homologs say so."""
    rows = [signed_genes(genome) if genome.organelle else [] for genome in genomes]
    homologs = defaultdict(list)
    for number, genome in enumerate(genomes):
        for place, (gene, locus) in enumerate(zip(rows[number], genome.loci, strict=False)):
            name = name_of(gene)
            if locus.rna and name.startswith(("trn", "rrn")):
                family = name[:4] if name.startswith("trn") else name  # trnL1 goes with trnL2
                homologs[genome.organelle, family].append((number, place))
    turned = defaultdict(list)
    for (organelle, name), members in homologs.items():
        rnas = [genomes[number].loci[place].rna for number, place in members]
        anticodons = vocabulary(organelle or "plastid").anticodons.get(name[3:], [])
        for number, place in compress(members, _find_wrong_strands(rnas, anticodons)):
            turned[number].append(place)
    return [_flip_genes(genome, turned[number]) for number, genome in enumerate(genomes)]


def _flip_genes(genome: GeneOrder, places: list[int]) -> GeneOrder:
    """Move the RNAs at some places to the other strand, and note each correction."""
    if not places:
        return genome
    genes, loci = signed_genes(genome), list(genome.loci)
    for place in places:
        genes[place] = flip_strand(genes[place])
        loci[place] = loci[place]._replace(rna=reverse_complement(loci[place].rna))
    corrections = [f"{name_of(genes[place])} {_OTHER_STRAND}" for place in sorted(places)]
    return replace(
        with_genes(genome, genes), loci=loci, by_sequence=genome.by_sequence + corrections
    )


def _find_wrong_strands(rnas: list[str], anticodons: list[str]) -> list[bool]:
    """Return which of some homologous RNAs are annotated on the wrong strand.

    Each pair votes on whether its two agree. The RNA that is most contradicted is flipped, until
    none is outvoted. At a tie, the anticodon decides. Of many RNAs, a sample does the voting.
    """
    if len(set(rnas)) < 2:
        return []
    import numpy as np
    from rapidfuzz.distance.Levenshtein import normalized_similarity
    from rapidfuzz.process import cdist

    sample = slice(None, None, sum(map(len, rnas)) // SAMPLE_BASES + 1)
    mirrors = list(map(reverse_complement, rnas))
    as_given = cdist(rnas, rnas[sample], scorer=normalized_similarity)
    as_flipped = cdist(mirrors, rnas[sample], scorer=normalized_similarity)
    is_clear = (np.maximum(as_given, as_flipped) >= ALIKE) & (abs(as_given - as_flipped) >= MARGIN)
    votes = np.sign(as_given - as_flipped) * is_clear
    if (votes >= 0).all():
        return []

    sample_votes = votes[sample].copy()
    np.fill_diagonal(sample_votes, 0)
    by_anticodon = [
        bool(anticodon_in(rna, anticodons)) - bool(anticodon_in(mirror, anticodons))
        for rna, mirror in zip(rnas[sample], mirrors[sample], strict=True)
    ]
    voters = len(sample_votes)
    tie_breaks = np.array(by_anticodon) / 4 - np.arange(voters) / voters / 8  # less than one vote
    strands = np.ones(voters)
    while (support := strands * (sample_votes @ strands)).min() < 0:
        strands[(support + strands * tie_breaks).argmin()] *= -1
    is_wrong = votes @ strands < 0
    is_wrong[sample] = strands < 0
    return list(is_wrong)
