"""What files of genomes hold."""

from collections import Counter
from dataclasses import replace

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label
from gsgraph.formats.gene_orders.genome_file import GenomeFile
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

    uses, named = Counter(genome.name for _, genome in found), dict[str, GeneOrder]()
    for number, (stem, genome) in enumerate(found, 1):
        name = genome.name if genome.name and uses[genome.name] == 1 else f"{stem} {genome.name}"
        name = f"{name.strip()} ({number})" if name.strip() in named else name.strip()
        chromosomes = shaped(genome.chromosomes, circular) if shape else genome.chromosomes
        named[name] = replace(genome, name=name, chromosomes=chromosomes)
    return with_serial_tags_apart(list(named.values()))[0]
