"""The commands for files of genomes."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gsgraph.cli import options, output
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.session import check_outputs, is_run_file, keep, save_plot, write_set
from gsgraph.core.errors import LimitReached
from gsgraph.core.files import check_destination
from gsgraph.core.options import FLAGS
from gsgraph.core.text import and_more, listing, plural

if TYPE_CHECKING:
    from gsgraph.genomes.sets.result import Distances

Files = Annotated[
    list[str],
    Argument(metavar="FILE...", help="Annotated genomes, gene orders, or folders of them."),
]
READING = {"orthologs", "match", "draft", "circular", "linear", "encoding"}


@takes_instance(None, without=FLAGS.keys() - READING)
def genes(
    given: Given,
    files: Files,
    json: options.Json = False,
) -> None:
    """Print the genes that were read, as a GRIMM file that can be corrected and given back."""
    from gsgraph.api import genomes as api
    from gsgraph.genomes.io.gene_lists import grimm_lines

    genomes = api.genes(*files, **given.options)
    if json:
        output.emit({"genomes": [genome.to_dict() for genome in genomes]})
        return
    for line in grimm_lines(genomes):
        output.say(line)


TAKEN = {"genes", "operations", "min_block", *READING}
WHOLE_ROWS = 20
ROWS_SHOWN = 8


@takes_instance(None, without=FLAGS.keys() - TAKEN)
def distances(
    given: Given,
    files: Files,
    outputs: Annotated[
        list[str] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .tsv, .csv, .phy, .nex, .nwk, .graphml, or a run file (.json); repeatable.",
        ),
    ] = None,
    plot: options.Plot = None,
    no_store: options.NoStore = False,
    name: options.Name = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    time_limit: Annotated[
        float | None,
        Option(min=0, metavar="SECONDS", help="For the copies of each pair.", show_default="60"),
    ] = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Compare every two genomes: the matrix, the equal ones, and the network of the nearest."""
    from gsgraph.api import genomes as api
    from gsgraph.genomes.sets.writers import writer_for

    check_set_outputs(given, files, name, outputs or [], plot, writer_for)
    limits: dict[str, Any] = {"time_limit": time_limit, "progress": output.progress.working}
    found = api.distances(
        *files, name=name, jobs=jobs, scheduler=scheduler, **limits, **given.options
    )
    tell_reading(found.notes, found.errors, full=full)
    if json:
        for line in found._legend():
            output.note(line)
    else:
        show(found, full=full)
    for file in outputs or []:
        write_set(found, file)
        output.note(f"Wrote {file}.")
    if plot is not None:
        save_plot(plot, found.figure)
    ideas = keep(found, None, found.streamed() if json else None, store=not no_store)
    if found.bounds:
        raise LimitReached(
            f"the copies of {plural(len(found.bounds), 'pair')} were not matched in time, and the "
            "network is that of the others; --time-limit raises it"
        )
    if ideas and found.edges and not json:
        from gsgraph.run_kinds.genome_graphs import solve_command

        ends = (found.groups[place][0] for place in found.edges[0][:2])
        ideas.append(f"`{solve_command(found.id[:8], *ends)}` gives the steps of one pair")
        output.say("; ".join(ideas) + ".", head="Next:")


def check_set_outputs(
    given: Given,
    inputs: list[str],
    name: str | None,
    outputs: list[str],
    plot: str | None,
    check_suffix: Callable[[str], object],
) -> None:
    check_outputs(given, name, plot=plot)
    for file in [*outputs, *filter(None, [plot])]:
        check_destination(file, [*inputs, *given.inputs])
        if file != plot and not is_run_file(file):
            check_suffix(file)


def tell_reading(notes: list[str], errors: list[str], *, full: bool) -> None:
    for line in notes:
        output.note(line)
    for line in errors[: None if full else ROWS_SHOWN]:
        output.note(f"Warning: {line}")
    if not full and len(errors) > ROWS_SHOWN:
        output.note(f"… and {len(errors) - ROWS_SHOWN:,} more; --full or --json lists them.")


def show(found: "Distances", *, full: bool) -> None:
    most = None if full else ROWS_SHOWN
    output.say(head=f"{found.headline()}.")
    output.say()
    if full or found.orders <= WHOLE_ROWS:
        places, named = range(found.orders), found.titles != found.names
        rows = (
            [
                a + 1,
                found.label(a),
                *found.groups[a][:named],
                *(found._marked(a, b) for b in places),
            ]
            for a in places
        )
        output.table(["", "genome", *["name"][:named], *(str(a + 1) for a in places)], rows)
    else:
        _summary(found)
    if legend := [*_genes_kept(found), *found._legend()]:
        output.say()
        for line in legend:
            output.say(line)
    if groups := sorted((g for g in found._titled if len(g) > 1), key=len, reverse=True):
        output.say()
        output.say(head="Equal genomes")
        names = [(len(g), listing(g, len(g) if full else 4)) for g in groups[:most]]
        output.table(["genomes", "names"], names)
        if len(groups) > len(names):
            output.say(f"…{and_more(len(groups) - len(names))} groups; --full shows them.")
    for a, b, low, high in found.bounds[:most]:
        output.say(f"{found.label(a)} to {found.label(b)} is {low:,} to {high:,}.", head="Unknown:")
    output.say()
    if (
        found.genes == "shared"
        and (alike := int((found.table == 0).sum()) - found.orders)
        and not found.have_the_same_genes
    ):
        output.say(
            f"{plural(alike // 2, 'pair')} of distinct genomes differ in nothing that both hold "
            "once; --genes all counts lost, gained and copied genes too."
        )
    output.say(found.conventions())


def _genes_kept(found: "Distances") -> Iterator[str]:
    """Unless all entries rest on the same number."""
    rows = (row[:place] for place, row in enumerate(found._kept))
    spans = [(row.min(), row.max()) for row in (row[row >= 0] for row in rows) if len(row)]
    if spans and (least := min(spans)[0]) < (most := max(high for _, high in spans)):
        yield f"An entry rests on {least:,} to {most:,} genes; `kept` in --json has them all."


def _summary(found: "Distances") -> None:
    import numpy as np

    from gsgraph.genomes.sets.network import nearest, network

    size = found.table.max() + 1
    earlier = (row[:place] for place, row in enumerate(found.table))
    running = np.cumsum(sum(np.bincount(row[row >= 0], minlength=size) for row in earlier))
    if running[-1]:
        low, median, high = np.searchsorted(running, [1, running[-1] / 2, running[-1]]).tolist()
        output.say(
            f"Distinct genomes are {low:,} to {high:,} steps apart, with a median of {median:,}."
        )
    output.say("-o FILE writes the matrix, and --full prints it.")
    nodes, _ = found._nodes
    names = [
        found._titled[node[0]][0] + f" +{found._size(node) - 1:,}" * (found._size(node) > 1)
        for node in nodes
    ]
    edges = sorted(network(nearest(found.table, nodes)), key=lambda edge: edge.distance)
    if edges:
        output.say()
        output.say(head="The nearest pairs; + counts the genomes that no step parts from one")
        rows = [
            (found._steps(nodes[a], nodes[b]), names[a], names[b]) for a, b, _ in edges[:ROWS_SHOWN]
        ]
        output.table(["steps", "from", "to"], rows)
