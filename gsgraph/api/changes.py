"""How genomes differ from a reference."""

import os
from pathlib import Path
from typing import Any, cast

from gsgraph.api.inputs import as_file, as_files
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location
from gsgraph.core.options import GenomeInput, Match
from gsgraph.core.text import plural
from gsgraph.core.workers import Crew
from gsgraph.genomes.history.branches import Branch, Operations
from gsgraph.genomes.history.changes import Changes
from gsgraph.genomes.history.comparing import _Comparison, _reference, sizes_of, terms_for
from gsgraph.genomes.io.sets import as_stored, cut_to_core, read_genomes
from gsgraph.genomes.sets.network import Genes
from gsgraph.runs.info import info_for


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
