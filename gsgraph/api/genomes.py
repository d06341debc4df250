"""What files of genomes hold, and how far apart every two of them are."""

import hashlib
from dataclasses import replace
from math import comb
from pathlib import Path

import numpy as np

from gsgraph.api.inputs import as_files
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import Location, label, stem
from gsgraph.core.options import GenomeInput
from gsgraph.core.text import did_you_mean, plural, quoted
from gsgraph.core.values import check_choice
from gsgraph.genomes import pairs
from gsgraph.genomes.annotation.identity import are_named_alike, with_serial_tags_apart
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.distances import NONE, Genes, Matrix, Operations
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.io.comparison import compared, orthologs_of
from gsgraph.genomes.io.genome_file import GenomeFile, distinct_names
from gsgraph.genomes.io.sets import as_stored, from_stored, read_set
from gsgraph.genomes.model import OPERATIONS, Genomes, genome_keys
from gsgraph.genomes.notation import copies, shaped
from gsgraph.genomes.pairs import fill, later_distances, pool_of, reporter
from gsgraph.genomes.set_runs import Distances
from gsgraph.runs.run import new_info


def genes(
    *files: GenomeInput | list[str] | list[Path],
    orthologs: Location | None = None,
    circular: bool = False,
    linear: bool = False,
    encoding: str | None = None,
) -> list[GeneOrder]:
    """Read the gene order of every genome, before any gene is dropped for a comparison.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        Annotated genomes, or files of gene orders. A list of records is read as one file of them.
    circular, linear : bool
        Every chromosome has that shape, whatever the file says.
    orthologs : str or path, optional
        A table that says which genes are the same.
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
    shape = genome_keys({"circular": circular, "linear": linear})
    families = orthologs_of({"orthologs": orthologs, "encoding": encoding})
    found: list[tuple[str, GeneOrder]] = []
    for location in as_files(files):
        with located(label(location)):
            file = GenomeFile.open(location, encoding, families)
            if not (genomes := file.genomes()):
                raise InputError("it has no annotated gene")
            for genome in genomes:
                with located(genome.name):
                    copies(genome.chromosomes)  # refuses what is no name
                found.append((file.stem or "genome", genome))

    names = distinct_names([(stem, genome.name) for stem, genome in found])
    named = [
        replace(
            g, name=name, chromosomes=shaped(g.chromosomes, circular) if shape else g.chromosomes
        )
        for name, (_, g) in zip(names, found, strict=True)
    ]
    return with_serial_tags_apart(named)[0]


def distances(
    *files: GenomeInput | list[str] | list[Path],
    genes: Genes = "shared",
    operations: Operations = "dcj",
    circular: bool = False,
    linear: bool = False,
    orthologs: Location | None = None,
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
        Annotated genomes, or files of gene orders. A list of records is read as one file of them.
    genes : {"shared", "all", "core"}
        Compare a pair on the genes that both hold once; or on all, with deletions, insertions and
        copies; or on those that every genome holds once.
    operations : {"dcj", "reversal"}
        What a step is.
    circular, linear : bool
        Every chromosome has that shape, whatever the file says.
    orthologs : str or path, optional
        A table that says which genes are the same.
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
    check_choice("operations", operations, OPERATIONS)
    if genes == "all":
        check_operations(operations)
    options = {"genes": genes, "operations": operations, "circular": circular, "linear": linear}
    locations = as_files(files)
    read = read_set(locations, options | {"orthologs": orthologs, "encoding": encoding})
    for caution in read.cautions:
        warn(caution)

    n = len(read.distinct)
    table: Matrix = np.zeros((n, n), np.int32)
    bounds: list[tuple[int, int, int, int]] = []
    report = reporter(comb(n, 2), progress)
    if operations == "dcj" and are_named_alike(read.distinct):
        for first, row in enumerate(later_distances([g.chromosomes for g in read.distinct])):
            table[first, first + 1 :] = table[first + 1 :, first] = row
            report(len(row))
    else:
        question = pairs.PairJob({}, [], genes, operations, time_limit)
        entries = pairs.entries(read.distinct, question, pool_of(jobs, scheduler), progress)
        bounds = fill(table, entries, read, report)

    stored = list(map(as_stored, read.distinct))
    digest = hashlib.sha256(ascii([genes, operations, read.places, stored]).encode())
    default = stem(locations[0]) if len(locations) == 1 else plural(len(locations), "file")
    info = new_info(name, default, digest.hexdigest()[:32], [])
    about = read.names, read.places, stored, table, bounds, read.errors, read.notes
    return Distances(info, genes, operations, *about)


def pair(distances: Distances, source: str, target: str) -> Genomes:
    """Make the instance of two genomes of a set, as they were compared.

    Parameters
    ----------
    distances : Distances
        The set.
    source, target : str
        Two of its `names`.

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
    genes = "all" if distances.genes == "all" else "shared"
    ends = (_genome(distances, name) for name in (source, target))
    instance = compared(next(ends), next(ends), genes, operations=distances.operations)
    return replace(instance, name=f"{source} to {target}")


def _genome(distances: Distances, name: str) -> GeneOrder:
    if name not in distances.names:
        raise InputError(f"there is no genome {quoted(name)}{did_you_mean(name, distances.names)}")
    if (place := distances.places[distances.names.index(name)]) == NONE:
        raise InputError(f"genome {quoted(name)} could not be read")
    return from_stored(distances.distinct[place], name)
