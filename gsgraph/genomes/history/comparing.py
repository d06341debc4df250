"""Compare each genome of a set with a reference, and find the events between them."""

import os
from collections.abc import Sequence, Set
from dataclasses import replace
from typing import NamedTuple, cast

from gsgraph.core.budget import Limits
from gsgraph.core.errors import InputError, LimitReached, located, warn
from gsgraph.core.files import Location, file_label
from gsgraph.core.parsed_options import GenomeOptions
from gsgraph.core.states import formatter_of
from gsgraph.core.text import format_choices, plural
from gsgraph.core.values import check_choice
from gsgraph.core.workers import WorkerPool
from gsgraph.genomes.annotation.identity import NamedPair, match_gene_names, unplaced_genes
from gsgraph.genomes.annotation.notes import branch_caveats
from gsgraph.genomes.annotation.orders import is_animal_mitochondrion
from gsgraph.genomes.annotation.records import GeneOrder, signed_genes
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.history.branches import Branch, Operations, changes_along
from gsgraph.genomes.history.changes import Changes
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.io.sets import GenomeSet, as_stored, cut_to_core, read_genomes
from gsgraph.genomes.layout import State
from gsgraph.genomes.model import Genomes, model_of, with_annotations
from gsgraph.genomes.notation import count_copies, gene_sort_key, name_of, parse_genome
from gsgraph.genomes.rearrangements.operations import MODELS
from gsgraph.genomes.sets.network import Genes
from gsgraph.runs.info import info_for
from gsgraph.runs.solution import find_solution

GROUND_PATTERNS = {
    "vertebrate": (
        "cox1 -trnS2 trnD cox2 trnK atp8 atp6 cox3 trnG nad3 trnR nad4L nad4 trnH trnS1 trnL1 nad5 "
        "-nad6 -trnE cob trnT -trnP trnF rrnS trnV rrnL trnL2 nad1 trnI -trnQ trnM nad2 trnW -trnA "
        "-trnN -trnC -trnY @"
    ),
    "pancrustacean": (
        "cox1 trnL2 cox2 trnK trnD atp8 atp6 cox3 trnG nad3 trnA trnR trnN trnS1 trnE -trnF -nad5 "
        "-trnH -nad4 -nad4L trnT -trnP nad6 cob trnS2 -nad1 -trnL1 -rrnL -trnV -rrnS trnI -trnQ "
        "trnM nad2 trnW -trnC -trnY @"
    ),
}


def _find_reference(read: GenomeSet, wanted: Location, is_a_file: bool) -> tuple[GeneOrder, str]:
    """Return the reference and its title: from a file, a ground pattern, or the set."""
    if is_a_file:
        if len(names := read.of_the_extra_file) != 1:
            held = format_choices(names) if names else "none that can be read"
            raise InputError(f"{file_label(wanted)} must hold one genome, and has {held}")
        [name] = names
    elif wanted in GROUND_PATTERNS and not read.names_matching(wanted):
        order = parse_genome(GROUND_PATTERNS[wanted])
        pattern = GeneOrder(name=wanted, chromosomes=order, organelle="mitochondrion")
        return pattern, f"the {wanted} ground pattern"
    else:
        name = read.resolve_name(str(wanted), f"; or give a file, {' or '.join(GROUND_PATTERNS)}")
    return read.genomes[name], read.title_of[name]


def choose_comparison(
    genomes: Sequence[GeneOrder], options: GenomeOptions, read: GenomeSet
) -> ComparisonOptions:
    """Return the options of the comparison, by default with the steps that suit most genomes.

    If most are animal mitochondria and any is a circle, those marked linear are closed in `read`.
    """
    for caution in read.cautions:
        warn(caution)
    from_animals = sum(len(g.chromosomes) == 1 and is_animal_mitochondrion(g) for g in genomes)
    animals = 2 * from_animals > len(genomes)
    operations = options.operations
    if operations is None:
        operations = "mitochondrial" if animals and options.genes != "all" else "dcj"
    check_choice("operations", operations, MODELS)
    if options.genes == "all":
        check_operations(operations)
    comparison = ComparisonOptions.of(replace(options, operations=operations))
    circles = any(c.circular for genome in genomes for c in genome.chromosomes)
    read.note_linear_genomes(
        close=animals and circles and not comparison.shape, shape_given=bool(comparison.shape)
    )
    return replace(comparison, genes="all" if comparison.genes == "all" else "shared", shape=None)


class _ReferenceComparer(NamedTuple):
    reference: GeneOrder
    comparison: ComparisonOptions
    time_limit: float | None

    def compare(self, task: tuple[Branch, GeneOrder | None]) -> tuple[Branch, str | None]:
        """Return a genome's branch with its changes, or with the error that prevents them."""
        node, genome = task
        if genome is None:
            return node, None
        node = replace(node, order=genome.order, read=as_stored(genome))
        try:
            return self._with_changes(node, genome), None
        except (InputError, LimitReached) as error:
            return node, error.message

    def _with_changes(self, node: Branch, genome: GeneOrder) -> Branch:
        """Fill in a node with the scenario from the reference, and the genes that differ."""
        named = match_gene_names(self.reference, genome, self.comparison)
        pair = named.source, named.target
        instance = with_annotations(self.comparison.instance(*pair), pair)
        content = compare_content(named, self.reference, genome)
        return replace(
            with_scenario(node, *scenario_of(instance, self.time_limit)),
            order=named.target.order,
            lost=content.lost,
            gained=content.gained,
            repeated=content.repeated,
            left_out=list(instance.why_dropped.get("short_block", ())),
            caveats=list(branch_caveats(named, instance, self.comparison))
            if instance.source
            else [],
        )


def scenario_of(instance: Genomes, time_limit: float | None) -> tuple[Genomes, Sequence[State]]:
    """Return an instance that forbids nothing with its copies matched, and its best path."""
    if path := model_of(instance).best_known_path():
        return instance, path
    solution = find_solution(instance, Limits(time_limit))
    if solution.states is None:
        raise LimitReached(solution.reason)
    return cast(Genomes, solution.instance), solution.states


def with_scenario(
    node: Branch, instance: Genomes, path: Sequence[State], doubtful: Set[str] | None = None
) -> Branch:
    """Return a branch with the distance, the events and the genomes of a path."""
    return replace(
        node,
        distance=len(path) - 1,
        least=instance.distance_bounds[0],
        events=changes_along(instance, path, doubtful),
        path=list(map(formatter_of(instance).stored, path[1:])),
    )


def gene_sizes(genome: GeneOrder) -> dict[str, int]:
    """Return the bases from the start of each gene to the start of the next."""
    loci = genome.loci
    return {
        name_of(gene): after.start - locus.start
        if after.record == locus.record and after.start > locus.start
        else locus.size
        for gene, locus, after in zip(
            signed_genes(genome), loci, [*loci[1:], *loci[:1]], strict=False
        )
    }


def compare_with_reference(
    files: Sequence[Location],
    reference: Location,
    options: GenomeOptions,
    limits: Limits,
    jobs: int | None,
    name: str | None,
) -> Changes:
    """Find the events from a reference to each genome. `gsgraph.changes` documents the options."""
    is_a_file = not isinstance(reference, str) or os.path.isfile(reference)
    read = read_genomes(files, options, reference if is_a_file else None)
    with located("--reference"):
        start, title = _find_reference(read, reference, is_a_file)
    comparison = choose_comparison([start, *read.genomes.values()], options, read)
    if options.genes == "core":
        read.genomes = {g.name: g for g in cut_to_core(list(read.genomes.values()), read.notes)}
    start = read.genomes.get(start.name, start)
    nodes = [Branch(start.name, title, None, start.order, read=as_stored(start))]
    tasks = [
        (Branch(genome, read.title_of[genome], start.name), read.genomes.get(genome))
        for genome in read.names[: read.given]
    ]
    with WorkerPool(_ReferenceComparer(start, comparison, limits.time_limit), jobs) as pool:
        for node, error in pool.map_adaptively(_ReferenceComparer.compare, tasks):
            nodes.append(node)
            if error:
                read.errors.append(f"{node.title}: {error}")
            if limits.progress:
                limits.progress(f"{len(nodes) - 1:,} of {plural(read.given, 'genome')} compared")
    if all(node.distance is None for node in nodes):
        raise InputError(read.errors[0])
    return Changes(
        info=info_for(name, files, [comparison, [node.order for node in nodes]]),
        operations=cast(Operations, comparison.operations),
        genes=cast(Genes, options.genes),
        min_block=comparison.min_block,
        nodes=nodes,
        errors=read.errors,
        notes=read.notes,
        sizes=gene_sizes(start),
    )


class GeneContent(NamedTuple):
    """The genes that only a reference has, that only a genome has, and whose copies differ."""

    lost: list[str]
    gained: list[str]
    repeated: list[str]


def compare_content(named: NamedPair, reference: GeneOrder, genome: GeneOrder) -> GeneContent:
    """Compare the genes of two genomes, as `named` names them. An unplaced gene is not lost."""
    ours, theirs = count_copies(named.source.chromosomes), count_copies(named.target.chromosomes)
    unsure = {*unplaced_genes(reference), *unplaced_genes(genome)}
    return GeneContent(
        sorted(ours.keys() - theirs.keys() - unsure, key=gene_sort_key),
        sorted(theirs.keys() - ours.keys() - unsure, key=gene_sort_key),
        sorted((x for x in ours if theirs[x] not in (0, ours[x])), key=gene_sort_key),
    )
