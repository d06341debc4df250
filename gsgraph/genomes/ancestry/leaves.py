"""From a tree and a set of genomes to the leaves that are compared."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

from gsgraph.core.errors import InputError, located
from gsgraph.core.text import format_choices, format_names, plural, quote_value, with_others
from gsgraph.genomes.ancestry.trees import ROOT, Tree
from gsgraph.genomes.annotation.identity import collect_aliases
from gsgraph.genomes.annotation.records import GeneOrder, keep_genes
from gsgraph.genomes.blocks import without_short_blocks
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.io.sets import GenomeSet, cut_to_core, unify_gene_names
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import (
    Genome,
    check_one_chromosome,
    count_copies,
    gene_sort_key,
    shared_single_copies,
)
from gsgraph.genomes.rearrangements.operations import MODELS


def label_and_root(tree: Tree, read: GenomeSet, outgroup: Sequence[str]) -> tuple[Tree, str]:
    """Put the names of genomes on the leaves and root the tree. Also describe the root."""
    tree = _with_genome_names(tree, read)
    if polytomies := sum(len(tree.neighbours(node)) > 3 for node in tree.inner):
        read.notes.append(
            f"The tree has {plural(polytomies, 'polytomy', 'polytomies')}; an event that only some "
            "children of one share is counted for each"
        )
    if not outgroup:
        return tree, f"{_describe_root(tree, read)}, as in the file (--outgroup takes another)"
    with located("--outgroup"):
        tree = tree.rooted_at(_leaves_named(tree, read, outgroup))
    return tree, _describe_root(tree, read)


def _with_genome_names(tree: Tree, read: GenomeSet) -> Tree:
    """Label each leaf with the name of its genome, and note the genomes that no leaf has."""
    labels, leaf_of = tree.labels.copy(), dict[str, int]()
    for leaf in tree.leaves:
        with located(f"leaf {quote_value(labels[leaf])}"):
            labels[leaf] = name = read.resolve_name(labels[leaf])
            if name in leaf_of:
                other = quote_value(tree.labels[leaf_of[name]])
                raise InputError(f"{name} is the genome of the leaf {other} too")
            leaf_of[name] = leaf
    if spare := [name for name in read.names if name not in leaf_of]:
        read.notes.append(f"Left out, since the tree lacks them: {format_choices(spare, 8)}")
    return Tree(tree.parents, labels)


def _leaves_named(tree: Tree, read: GenomeSet, texts: Sequence[str]) -> set[int]:
    """Return the leaves that some texts name. A text is one name, or several with commas."""
    leaf_of = {tree.labels[leaf]: leaf for leaf in tree.leaves}
    names: list[str] = []
    for text in texts:
        names += map(read.resolve_name, [text] if read.names_matching(text) else text.split(","))
    for name in names:
        if name not in leaf_of:
            raise InputError(f"{name} is no leaf of the tree")
    return {leaf_of[name] for name in names}


def _describe_root(tree: Tree, read: GenomeSet) -> str:
    sides = [
        with_others(read.title_of[tree.labels[tree.first_leaf(child)]], tree.sizes[child] - 1)
        for child in tree.children[ROOT]
    ]
    first_sides = sides[:-1] if len(sides) <= 5 else [*sides[:4], "…"]
    return f"the root joins {', '.join(first_sides)} and {sides[-1]}"


@dataclass(frozen=True)
class Leaves:
    genomes: dict[int, GeneOrder]
    """By node, on the genes that count."""
    named: dict[str, GeneOrder]
    """All genomes of the set, with the same names for their genes."""
    operations: str
    capped: bool
    """Whether each is one linear chromosome with fixed ends."""

    def instance(self, genome: Genome) -> Genomes:
        """Return an instance that reads rules and forbidden genomes. `genome` has every gene."""
        instance = Genomes.from_genomes(genome, genome, operations=self.operations)
        every = set().union(*(count_copies(x.chromosomes) for x in self.named.values()))
        first, second, *_ = self.genomes.values()
        return replace(
            instance,
            dropped=tuple(every.difference(instance.known_names)),
            others={name: genome.order for name, genome in self.named.items()},
            aliases=collect_aliases(self.named[first.name], self.named[second.name]),
        )


def leaves_of(tree: Tree, read: GenomeSet, comparison: ComparisonOptions) -> Leaves:
    """Cut the leaves to the genes that count: those which two or more of them hold once."""
    unified, singles = unify_gene_names(list(read.genomes.values()))
    named = {genome.name: genome for genome in unified}
    once = {genome.name: genes for genome, genes in zip(unified, singles, strict=True)}
    genomes = [named[tree.labels[leaf]] for leaf in tree.leaves]
    if comparison.genes == "core":
        genomes = cut_to_core(genomes, read.notes)
    else:
        holders = Counter(chain.from_iterable(once[genome.name] for genome in genomes))
        _note_uneven_genes(genomes, once, holders, read.notes)
        if any(genome.organelle == "plastid" for genome in genomes):
            read.notes.append(
                "An inversion of the small single-copy region, from about ndhF to rps15, is no "
                "event of evolution: that lies both ways round in one plant"
            )
        genomes = [
            keep_genes(x, {gene for gene in once[x.name] if holders[gene] > 1}) for x in genomes
        ]
    if any(named[x.name].organelle and not named[x.name].sequenced for x in genomes):
        read.notes.append(
            "With no sequence to check it by, a tRNA that is inverted alone may be annotated "
            "on the wrong strand"
        )
    genomes = _without_short_blocks(genomes, comparison.min_block, read.notes)
    for genome in genomes:
        if not genome.chromosomes:
            raise InputError(f"{genome.name} has no gene that it and another leaf hold once")
    genomes = _join_drafts(genomes, comparison, read.notes)
    model = MODELS[comparison.operations]
    capped = model.needs_one_chromosome and _check_one_chromosome_each(genomes, model.noun)
    return Leaves(
        dict(zip(tree.leaves, genomes, strict=True)), named, comparison.operations, capped
    )


def _note_uneven_genes(
    genomes: list[GeneOrder], once: dict[str, set[str]], holders: Counter[str], notes: list[str]
) -> None:
    """Note the genes that not every leaf holds just once, and how each kind is treated."""
    repeated = set().union(*(count_copies(x.chromosomes).keys() - once[x.name] for x in genomes))
    kinds = {
        "that only one leaf holds once: left out": {gene for gene, n in holders.items() if n == 1},
        "that some leaf repeats, or does not tell from a twin: not counted there": repeated,
        "that some leaves lack: counted for the others": {
            x for x, n in holders.items() if 1 < n < len(genomes)
        }
        - repeated,
    }
    for words, genes in kinds.items():
        if genes:
            notes.append(
                f"{plural(len(genes), 'gene')} {words} "
                f"({format_names(sorted(genes, key=gene_sort_key), 60)})"
            )


def _without_short_blocks(
    genomes: list[GeneOrder], least: int, notes: list[str]
) -> list[GeneOrder]:
    """Leave out of all leaves the genes in a short block of any two successive ones."""
    if least == 1:
        return genomes
    short: set[str] = set()
    for a, b in pairwise([*genomes, genomes[0]]):
        [merged] = without_short_blocks(a.chromosomes, b.chromosomes, [least])
        short |= shared_single_copies(a.chromosomes, b.chromosomes).difference(
            *merged.blocks.values()
        )
    if not short:
        return genomes
    notes.append(
        f"Dropped {plural(len(short), 'gene')}, in short blocks: "
        f"{format_names(sorted(short, key=gene_sort_key))}"
    )
    return [
        keep_genes(genome, count_copies(genome.chromosomes).keys() - short) for genome in genomes
    ]


def _join_drafts(
    genomes: list[GeneOrder], comparison: ComparisonOptions, notes: list[str]
) -> list[GeneOrder]:
    """Join each draft's contigs for the fewest DCJ steps to the nearest whole leaf."""
    whole = [place for place, genome in enumerate(genomes) if not genome.draft]
    if len(whole) == len(genomes):
        return genomes
    if not whole:
        raise InputError(
            "every leaf is a draft, so nothing says how contigs are joined; --no-draft takes "
            "them for chromosomes"
        )
    notes.append(
        "Each draft is joined once, to be like the nearest whole leaf, so steps between its "
        "contigs go unseen"
    )
    plain, joined = ComparisonOptions(operations=comparison.operations), genomes.copy()
    for place, genome in enumerate(genomes):
        if genome.draft:
            guide = genomes[min(whole, key=lambda other: abs(other - place))]
            joined[place] = replace(
                genome, chromosomes=plain.genomes(genome, guide)[0], draft=False, loci=()
            )
    return joined


def _check_one_chromosome_each(genomes: list[GeneOrder], noun: str) -> bool:
    """Refuse leaves that the steps called `noun` cannot join. Return whether they are linear."""
    first, is_linear = genomes[0], False
    for other in genomes[1:]:
        names = first.name, other.name
        with located(" and ".join(names)):
            is_linear = check_one_chromosome(first.chromosomes, other.chromosomes, names, noun)
    if not set.intersection(*(set(count_copies(genome.chromosomes)) for genome in genomes)):
        raise InputError(
            f"{noun} need a gene that every leaf holds once; --operations dcj does not"
        )
    return is_linear
