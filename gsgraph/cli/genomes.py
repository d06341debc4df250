"""`gsgraph genes`."""

from typing import Annotated

from typer import Argument

from gsgraph.cli import options, output
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.options import FLAGS


@takes_instance(None, without=FLAGS.keys() - {"orthologs", "circular", "linear", "encoding"})
def genes(
    given: Given,
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Annotated genomes or gene orders.")
    ],
    json: options.Json = False,
) -> None:
    """Print the genes that were read, as a GRIMM file that can be corrected and given back."""
    from gsgraph.api import genomes as api
    from gsgraph.formats.gene_orders.grimm import lines_of

    genomes = api.genes(*files, **given.options)
    if json:
        output.emit({"genomes": [genome.to_dict() for genome in genomes]})
        return
    for line in lines_of(genomes):
        output.say(line)
