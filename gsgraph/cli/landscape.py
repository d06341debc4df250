"""`gsgraph landscape`."""

from typing import Annotated, Literal

from typer import Argument, Option

from gsgraph.cli import options, output


def landscape(
    table: Annotated[str, Argument(help="CSV, TSV, xlsx or gpmap JSON; - is standard input.")],
    lethal_below: Annotated[
        str | None, Option(metavar="X", help="Forbid genotypes whose fitness is less than X.")
    ] = None,
    source: Annotated[
        str | None, Option(metavar="GENOTYPE", help="Where to start; by default the wild type.")
    ] = None,
    target: Annotated[
        str | None, Option(metavar="GENOTYPE", help="Where to end; by default its opposite.")
    ] = None,
    missing: Annotated[
        Literal["forbid", "allow"], Option(help="What to do with genotypes that have no value.")
    ] = "forbid",
    fitness: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The fitness; repeat for replicates.")
    ] = None,
    genotype: Annotated[str | None, Option(metavar="COLUMN", help="The genotypes.")] = None,
    locus: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="One locus; repeat for each.")
    ] = None,
    combine: Annotated[
        Literal["mean", "median", "min", "max"] | None,
        Option(
            help="How replicates are combined. Giving it also pools repeated rows.",
            show_default="mean",
        ),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark, if values leave it open.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: options.Encoding = None,
    json: Annotated[bool, Option("--json", help="No effect: the instance is JSON.")] = False,
) -> None:
    """Turn a table of genotypes and fitness into an instance, to pipe into `solve -`."""
    from gsgraph.formats.tables.landscape import read_landscape

    found = read_landscape(
        table,
        lethal_below,
        source=source,
        target=target,
        missing=missing,
        fitness=fitness or (),
        genotype=genotype,
        loci=locus or (),
        combine=combine,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    for line in found.summary:
        output.note(line)
    output.emit(found.instance.to_dict())
