"""What files of genomes hold."""

from dataclasses import replace

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label
from gsgraph.formats.gene_orders.genome_file import GenomeFile, distinct_names
from gsgraph.formats.gene_orders.given import keys_of
from gsgraph.formats.gene_orders.reading import orthologs_of
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.matching import with_serial_tags_apart
from gsgraph.problems.genomes.typed import copies, shaped


def genes(
    *files: Location,
    orthologs: Location | None = None,
    circular: bool = False,
    linear: bool = False,
    encoding: str | None = None,
) -> list[GeneOrder]:
    """Every genome of the files, as it is read for a question, before any gene is dropped."""
    shape = keys_of({"circular": circular, "linear": linear})
    families = orthologs_of({"orthologs": orthologs, "encoding": encoding})
    found: list[tuple[str, GeneOrder]] = []
    for location in files:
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
