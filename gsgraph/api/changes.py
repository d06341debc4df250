"""How genomes differ from a reference."""

import hashlib
import os
from collections.abc import Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from gsgraph.api.inputs import as_file, as_files
from gsgraph.api.questions import solve
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError, LimitReached, located, warn
from gsgraph.core.files import Location, label, stem
from gsgraph.core.options import GenomeInput, Match
from gsgraph.core.text import listing, plural
from gsgraph.core.values import check_choice
from gsgraph.core.workers import Crew
from gsgraph.genomes.annotation.identity import named_alike, unplaced
from gsgraph.genomes.annotation.notes import branch_caveats
from gsgraph.genomes.annotation.orders import is_of_an_animal
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.changes import Changes
from gsgraph.genomes.distances import Genes
from gsgraph.genomes.history import Branch, Operations, changes_along
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.io.sets import GenomeSet, as_stored, cut_to_core, read_genomes
from gsgraph.genomes.layout import State
from gsgraph.genomes.model import OPERATIONS, Genomes
from gsgraph.genomes.notation import by_name, copies, name_of, parse_genome
from gsgraph.genomes.terms import Terms
from gsgraph.runs.run import RunInfo, new_info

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


def changes(
    *files: GenomeInput | list[str] | list[Path],
    reference: GenomeInput,
    operations: Operations | None = None,
    genes: Genes = "shared",
    circular: bool = False,
    linear: bool = False,
    min_block: int | None = None,
    orthologs: Location | None = None,
    match: Match = "auto",
    draft: bool | None = None,
    encoding: str | None = None,
    name: str | None = None,
    time_limit: float | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Changes:
    """Find how each genome differs from a reference, such as the ground pattern of its group.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        As for `distances`.
    reference : str, path or SeqRecord
        One of the genomes, by its name, accession or organism; or a file with one genome; or the
        mitochondrial ground pattern "vertebrate" or "pancrustacean".
    operations : {"dcj", "reversal", "mitochondrial"}, optional
        What a step is. By default "mitochondrial" for animal mitochondria, and else "dcj".
    genes, circular, linear, min_block, orthologs, match, draft, encoding, name, time_limit, jobs
        As for `distances`.
    progress
        As for `solve`.

    Returns
    -------
    Changes
        A genome that cannot be read or compared has no distance, and the reason is in `errors`.

    Raises
    ------
    InputError
        If the reference is not found, or no genome can be compared with it.

    Examples
    --------
    >>> found = gsgraph.changes("examples/genbank", reference="Homo sapiens")
    >>> found.genomes[0].events[0].label
    'transposition of nad6 trnE to -trnP|trnF'
    """
    options: dict[str, Any] = {"circular": circular, "linear": linear, "genes": genes}
    options |= {"min_block": min_block, "orthologs": orthologs, "match": match, "draft": draft}
    locations, wanted = as_files(files), as_file(reference)
    is_a_file = not isinstance(wanted, str) or os.path.isfile(wanted)
    read = read_genomes(locations, options | {"encoding": encoding}, wanted if is_a_file else None)
    with located("--reference"):
        start, title = _reference(read, wanted, is_a_file)
    terms = terms_for([start, *read.genomes.values()], operations, options, read)
    if genes == "core":
        read.genomes = {g.name: g for g in cut_to_core(list(read.genomes.values()), read.notes)}
    start = read.genomes.get(start.name, start)

    nodes = [Branch(start.name, title, None, start.order, read=as_stored(start))]
    given = list(zip(read.names, read.titles, strict=True))[: read.given]
    tasks = [(Branch(own, called, start.name), read.genomes.get(own)) for own, called in given]
    with Crew(_Comparison(start, terms, time_limit), jobs) as crew:
        for node, error in crew.as_needed(_Comparison.of, tasks):
            nodes.append(node)
            read.errors += [f"{node.title}: {error}"] if error else []
            if progress:
                progress(f"{len(nodes) - 1:,} of {plural(read.given, 'genome')} compared")
    if all(node.distance is None for node in nodes):
        raise InputError(read.errors[0])
    return Changes(
        info=info_for(name, locations, [terms, [node.order for node in nodes]]),
        operations=cast(Operations, terms.operations),
        genes=genes,
        min_block=terms.min_block,
        nodes=nodes,
        errors=read.errors,
        notes=read.notes,
        sizes=sizes_of(start),
    )


def _reference(read: GenomeSet, wanted: Location, is_a_file: bool) -> tuple[GeneOrder, str]:
    if is_a_file:
        if len(names := read.of_the_extra_file) != 1:
            held = listing(names) if names else "none that can be read"
            raise InputError(f"{label(wanted)} must hold one genome, and has {held}")
        [name] = names
    elif wanted in GROUND_PATTERNS and not read.fitting(wanted):
        order = parse_genome(GROUND_PATTERNS[wanted])
        pattern = GeneOrder(name=wanted, chromosomes=order, organelle="mitochondrion")
        return pattern, f"the {wanted} ground pattern"
    else:
        name = read.named(str(wanted), f"; or give a file, {' or '.join(GROUND_PATTERNS)}")
    return read.genomes[name], read.title_of[name]


def terms_for(
    genomes: Sequence[GeneOrder], operations: str | None, options: dict[str, Any], read: GenomeSet
) -> Terms:
    """With the steps that suit most of these genomes, unless `operations` are given. Mitochondria
    that are marked linear are then closed in `read`, if any is a circle."""
    for caution in read.cautions:
        warn(caution)
    animals = 2 * sum(len(g.chromosomes) == 1 and is_of_an_animal(g) for g in genomes) > len(
        genomes
    )
    if operations is None:
        operations = "mitochondrial" if animals and options["genes"] != "all" else "dcj"
    check_choice("operations", operations, OPERATIONS)
    if options["genes"] == "all":
        check_operations(operations)
    terms = Terms.of(options | {"operations": operations})
    circles = any(c.circular for genome in genomes for c in genome.chromosomes)
    read.tell_of_shapes(
        close=animals and circles and not terms.shape, shape_given=bool(terms.shape)
    )
    return replace(terms, genes="all" if terms.genes == "all" else "shared", shape=None)


class _Comparison(NamedTuple):
    reference: GeneOrder
    terms: Terms
    time_limit: float | None

    def of(self, task: tuple[Branch, GeneOrder | None]) -> tuple[Branch, str | None]:
        """The genome with its changes, or with what prevents them."""
        node, genome = task
        if genome is None:
            return node, None
        node = replace(node, order=genome.order, read=as_stored(genome))
        try:
            return self._filled(node, genome), None
        except (InputError, LimitReached) as error:
            return node, error.message

    def _filled(self, node: Branch, genome: GeneOrder) -> Branch:
        named = named_alike(self.reference, genome, self.terms)
        pair = named.source, named.target
        instance = replace(self.terms.instance(*pair), _ends=pair)
        ours, theirs = (copies(end.chromosomes) for end in pair)
        unsure = {*unplaced(self.reference), *unplaced(genome)}
        return replace(
            with_scenario(node, *scenario_of(instance, self.time_limit)),
            order=named.target.order,
            lost=sorted(ours.keys() - theirs.keys() - unsure, key=by_name),
            gained=sorted(theirs.keys() - ours.keys() - unsure, key=by_name),
            repeated=sorted((x for x in ours if 0 != theirs[x] != ours[x]), key=by_name),
            left_out=list(instance.why_dropped.get("short_block", ())),
            caveats=list(branch_caveats(named, instance, self.terms)) if instance.source else [],
        )


def scenario_of(instance: Genomes, time_limit: float | None) -> tuple[Genomes, Sequence[State]]:
    """For an instance with nothing forbidden: itself with its copies matched, and the best path."""
    if instance.operations == "mitochondrial":
        return instance, list(map(instance._regions.restore, instance._regions.plainest()))
    solution = solve(instance, time_limit=time_limit)
    if solution.states is None:
        raise LimitReached(solution.reason)
    return cast(Genomes, solution.instance), solution.states


def with_scenario(
    node: Branch, instance: Genomes, path: Sequence[State], doubtful: Set[str] | None = None
) -> Branch:
    return replace(
        node,
        distance=len(path) - 1,
        least=instance._bounds[0],
        events=changes_along(instance, path, doubtful),
        path=list(map(instance._speller().stored, path[1:])),
    )


def sizes_of(genome: GeneOrder) -> dict[str, int]:
    """The bases from the start of each gene to that of the next."""
    loci = genome.loci
    return {
        name_of(gene): after.start - locus.start
        if after.record == locus.record and after.start > locus.start
        else locus.size
        for gene, locus, after in zip(genome._genes(), loci, [*loci[1:], *loci[:1]], strict=False)
    }


def info_for(name: str | None, files: Sequence[Location], content: object) -> RunInfo:
    default = stem(files[0]) if len(files) == 1 else plural(len(files), "file")
    return new_info(name, default, hashlib.sha256(ascii(content).encode()).hexdigest()[:32], [])
