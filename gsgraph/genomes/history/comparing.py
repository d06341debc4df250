"""Compare each genome of a set with a reference, and find the events between them."""

from collections.abc import Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple, cast

from gsgraph.api.questions import solve
from gsgraph.core.errors import InputError, LimitReached, warn
from gsgraph.core.files import Location, label
from gsgraph.core.text import listing
from gsgraph.core.values import check_choice
from gsgraph.genomes.annotation.identity import named_alike, unplaced
from gsgraph.genomes.annotation.notes import branch_caveats
from gsgraph.genomes.annotation.orders import is_of_an_animal
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.comparison import Terms
from gsgraph.genomes.history.branches import Branch, changes_along
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.io.sets import GenomeSet, as_stored
from gsgraph.genomes.layout import State
from gsgraph.genomes.model import OPERATIONS, Genomes
from gsgraph.genomes.notation import by_name, copies, name_of, parse_genome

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
