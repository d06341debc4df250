"""What files of genomes hold, and how far apart every two of them are."""

from dataclasses import replace
from math import comb
from pathlib import Path
from typing import Any, get_args

from gsgraph.api.inputs import as_files
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import Location, label
from gsgraph.core.options import GenomeInput, Match
from gsgraph.core.text import did_you_mean, quoted
from gsgraph.core.values import check_choice
from gsgraph.genomes.annotation.evidence import examined
from gsgraph.genomes.annotation.identity import are_named_alike, with_serial_tags_apart
from gsgraph.genomes.annotation.orders import Reading
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.comparison import Terms
from gsgraph.genomes.history.branches import History
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.io.folders import files_in
from gsgraph.genomes.io.genome_file import GenomeFile, distinct_names
from gsgraph.genomes.io.instances import compared
from gsgraph.genomes.io.sets import as_stored, from_stored, read_set
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import copies
from gsgraph.genomes.sets import pairs
from gsgraph.genomes.sets.network import NONE, Genes, Operations
from gsgraph.genomes.sets.pairs import Tables, fill, fill_at_once, pool_of, reporter
from gsgraph.genomes.sets.result import Distances
from gsgraph.runs.info import info_for


def genes(
    *files: GenomeInput | list[str] | list[Path],
    orthologs: Location | None = None,
    circular: bool = False,
    linear: bool = False,
    match: Match = "auto",
    draft: bool | None = None,
    encoding: str | None = None,
) -> list[GeneOrder]:
    """Read the gene order of every genome, before any gene is dropped for a comparison.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        Annotated genomes, files of gene orders, or folders of those. A list of records is read as
        one file of them.
    circular, linear : bool
        Every chromosome has that shape, whatever the file says.
    orthologs : str or path, optional
        A table that says which genes are the same.
    match : {"auto", "sequence", "names"}
        Know proteins by their sequence, or all genes by their names alone. "auto" goes by sequence,
        but in organelles by names that the sequence corrects.
    draft : bool, optional
        Whether linear records are contigs, whose ends are unknown. By default as they say.
    encoding : str, optional
        As for `load`.

    Returns
    -------
    list of GeneOrder
        In the order of the files.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> gsgraph.genes("examples/genbank/fly.gb")
    [<GeneOrder fly, 37 genes>]
    """
    options = {"circular": circular, "linear": linear, "match": match, "draft": draft}
    reading = Reading.of(options | {"orthologs": orthologs, "encoding": encoding})
    found: list[tuple[str, GeneOrder]] = []
    for location, folder in files_in(as_files(files), []):
        with located(label(location)):
            file = GenomeFile.open(location, reading)
            genomes = file.genomes()
            if not any(g.chromosomes or not g.annotated for g in genomes):
                raise InputError("it has no annotated gene")
            for genome in genomes:
                with located(genome.name):
                    copies(genome.chromosomes)  # refuses what is no name
                name = folder if folder and len(genomes) == 1 else genome.name
                found.append((folder or file.stem or "genome", replace(genome, name=name)))

    names = distinct_names([(stem, genome.name) for stem, genome in found])
    named = [replace(genome, name=name) for name, (_, genome) in zip(names, found, strict=True)]
    if reading.shape:
        named = list(map(Terms(shape=reading.shape).with_shape, named))
    named, _, cautions = examined(named, reading)
    for caution in cautions:
        warn(caution)
    return with_serial_tags_apart(named)[0]


def distances(
    *files: GenomeInput | list[str] | list[Path],
    genes: Genes = "shared",
    operations: Operations = "dcj",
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
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Distances:
    """Compare every two genomes of a set.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        Annotated genomes, files of gene orders, or folders of those. A list of records is read as
        one file of them.
    genes : {"shared", "all", "core"}
        Compare a pair on the genes that both hold once; or on all, with deletions, insertions and
        copies; or on those that every genome holds once.
    operations : {"dcj", "reversal"}
        What a step is.
    min_block : int, optional
        Leave out, for each pair, the runs of fewer shared genes than this.
    circular, linear : bool
        Every chromosome has that shape, whatever the file says.
    orthologs : str or path, optional
        A table that says which genes are the same.
    match : {"auto", "sequence", "names"}
        Know proteins by their sequence, or all genes by their names alone. "auto" goes by sequence,
        but in organelles by names that the sequence corrects.
    draft : bool, optional
        Whether linear records are contigs, whose ends are unknown. By default as they say.
    encoding : str, optional
        As for `load`.
    name : str, optional
        For the run, if it is stored.
    time_limit : float, optional
        The seconds for matching the copies of each pair. By default 60.
    jobs : int or None
        How many processes work on it. None is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to use its workers instead.
    progress
        As for `solve`.

    Returns
    -------
    Distances
        A genome or a pair that fails has None in the matrix, and the reason in `errors`.

    Raises
    ------
    InputError
        If fewer than two genomes can be read.

    Examples
    --------
    >>> plasmids = gsgraph.distances("examples/plasmids.txt", genes="all")
    >>> plasmids.matrix[0]
    [0, 3, 1, 0]
    """
    check_choice("--genes", genes, ["shared", "all", "core"])
    if str(operations) == "mitochondrial":
        raise InputError(
            "mitochondrial steps have a direction, and distant genomes have no known distance "
            "under them; `gsgraph changes` compares each genome with a reference"
        )
    check_choice("operations", operations, get_args(Operations))
    if genes == "all":
        check_operations(operations)
    options: dict[str, Any] = {
        "genes": genes,
        "operations": operations,
        "circular": circular,
        "linear": linear,
    }
    options |= {"min_block": min_block, "match": match, "draft": draft}
    locations, terms = as_files(files), replace(Terms.of(options), shape=None)
    read = read_set(locations, options | {"orthologs": orthologs, "encoding": encoding})
    for caution in read.cautions:
        warn(caution)

    tables = Tables.of(read.distinct, genes)
    bounds: list[tuple[int, int, int, int]] = []
    report = reporter(comb(len(read.distinct), 2), progress)
    if operations == "dcj" and terms.min_block == 1 and are_named_alike(read.distinct):
        fill_at_once(tables, read, report)
    else:
        question = pairs.PairJob({}, [], terms, time_limit)
        entries = pairs.entries(read.distinct, question, pool_of(jobs, scheduler), progress)
        bounds = fill(tables, entries, read, report)

    stored = list(map(as_stored, read.distinct))
    info = info_for(name, locations, [terms, read.places, stored])
    about = read.names, read.places, stored, tables.distances, bounds, read.errors, read.notes
    more = terms.min_block, read.titles, tables.kept, tables.caveats
    return Distances(info, genes, operations, *about, *more)


def pair(distances: Distances | History, source: str, target: str) -> Genomes:
    """Make the instance of two genomes of a set, as they were compared.

    Parameters
    ----------
    distances : Distances, Changes or Ancestors
        The set.
    source, target : str
        The names or titles of two of its genomes.

    Returns
    -------
    Genomes
        For `solve` and the other questions.

    Raises
    ------
    InputError
        If there is no such genome, or it could not be read.

    Examples
    --------
    >>> plasmids = gsgraph.distances("examples/plasmids.txt", genes="all")
    >>> gsgraph.solve(gsgraph.pair(plasmids, "first", "third")).tally
    {'inversion': 1}
    """
    if isinstance(distances, History):
        instance = distances._pair(distances._find(source), distances._find(target))
        return replace(instance, name=f"{source} to {target}")
    genes = "all" if distances.genes == "all" else "shared"
    ends = (_genome(distances, name) for name in (source, target))
    terms = Terms(genes, distances.operations, distances.min_block)
    instance = compared(next(ends), next(ends), terms)
    return replace(instance, name=f"{source} to {target}")


def _genome(distances: Distances, name: str) -> GeneOrder:
    if name not in distances.names and name in distances.titles:
        name = distances.names[distances.titles.index(name)]
    if name not in distances.names:
        raise InputError(f"there is no genome {quoted(name)}{did_you_mean(name, distances.names)}")
    if (place := distances.places[distances.names.index(name)]) == NONE:
        raise InputError(f"genome {quoted(name)} could not be read")
    return from_stored(distances.distinct[place], name)
