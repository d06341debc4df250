"""The commands for files of genomes."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gsgraph.cli import options, output
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.runner import Outputs, Question, ask
from gsgraph.cli.session import is_run_file
from gsgraph.core.errors import LimitReached
from gsgraph.core.options import FLAGS
from gsgraph.core.text import and_more, format_choices, plural, with_others

if TYPE_CHECKING:
    from gsgraph.genomes.set_run import GenomeSetRun
    from gsgraph.genomes.sets.result import Distances
    from gsgraph.genomes.sets.view import MatrixView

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
    tags: options.Tags = None,
    note: options.Note = None,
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
    from gsgraph.genomes.sets.writers import WRITERS, write_distances

    question = Question["Distances"](
        build=lambda given: given.options,
        compute=lambda keywords: api.distances(
            *files,
            name=name,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=time_limit,
            progress=output.progress.working,
            **keywords,
        ),
        notes=lambda x: chain(reading_notes(x, full=full), _legend(x) if json else ()),
        show=lambda x: show_distances(x, full=full),
        to_json=lambda x: x.streamed(),
        figure=lambda x: x.figure(),
        write=write_distances,
        record=lambda x, _: x,
        check_finished=_check_all_matched,
        next_steps=_suggest_a_pair,
    )
    wanted = Outputs(json, plot, name=name, tags=tags or (), note=note, store=not no_store)
    ask(question, replace(given, other_files=files), with_files(wanted, outputs or [], WRITERS))


def with_files(outputs: Outputs, files: list[str], suffixes: Collection[str]) -> Outputs:
    """Add the files of `--output`. Each is a run file, or has one of the `suffixes`."""
    from gsgraph.genomes.set_run import checked_suffix

    others = [file for file in files if not is_run_file(file)]
    for file in others:
        checked_suffix(file, suffixes)
    return replace(outputs, files=others, run_files=list(filter(is_run_file, files)))


def reading_notes(run: "GenomeSetRun", *, full: bool) -> Iterator[str]:
    """Yield what was made of the files, and what could not be read or compared."""
    yield from run.notes
    shown = run.errors if full else run.errors[:ROWS_SHOWN]
    yield from (f"Warning: {line}" for line in shown)
    if len(shown) < len(run.errors):
        yield f"… and {len(run.errors) - len(shown):,} more; --full or --json lists them."


def _legend(distances: "Distances") -> list[str]:
    from gsgraph.genomes.sets.result import view_of

    return view_of(distances).legend()


def _check_all_matched(distances: "Distances") -> None:
    if distances.bounds:
        raise LimitReached(
            f"the copies of {plural(len(distances.bounds), 'pair')} were not matched in time, and "
            "the network is that of the others; --time-limit raises it"
        )


def _suggest_a_pair(distances: "Distances", run_id: str | None) -> list[str]:
    from gsgraph.run_kinds.genome_graphs import solve_command

    if not (run_id and distances.edges):
        return []
    ends = (distances.groups[place][0] for place in distances.edges[0][:2])
    return [f"`{solve_command(run_id[:8], *ends)}` gives the steps of one pair"]


def show_distances(distances: "Distances", *, full: bool) -> None:
    """Print the matrix or a summary of it, its caveats, and the groups of equal genomes."""
    from gsgraph.genomes.sets.result import view_of

    view, most = view_of(distances), None if full else ROWS_SHOWN
    output.say(head=f"{distances.headline()}.")
    output.say()
    if full or distances.orders <= WHOLE_ROWS:
        _show_matrix(distances, view)
    else:
        _show_summary(view)
    if legend := [*_describe_genes_kept(view), *view.legend()]:
        output.say()
        for line in legend:
            output.say(line)
    if groups := view.equal_genomes():
        output.say()
        output.say(head="Equal genomes")
        rows = [
            (len(group), format_choices(group, len(group) if full else 4))
            for group in groups[:most]
        ]
        output.table(["genomes", "names"], rows)
        if len(groups) > len(rows):
            output.say(f"…{and_more(len(groups) - len(rows))} groups; --full shows them.")
    for a, b, low, high in distances.bounds[:most]:
        output.say(f"{view.label(a)} to {view.label(b)} is {low:,} to {high:,}.", head="Unknown:")
    output.say()
    pairs_at_zero = (int((view.table == 0).sum()) - distances.orders) // 2
    if distances.genes == "shared" and pairs_at_zero and not distances.have_the_same_genes:
        output.say(
            f"{plural(pairs_at_zero, 'pair')} of distinct genomes differ in nothing that both hold "
            "once; --genes all counts lost, gained and copied genes too."
        )
    output.say(distances.conventions())


def _show_matrix(distances: "Distances", view: "MatrixView") -> None:
    """Print every entry. Where titles differ from names, the names get a column too."""
    places, has_titles = range(distances.orders), distances.titles != distances.names

    def row(a: int) -> list[object]:
        name = [distances.groups[a][0]] if has_titles else []
        return [a + 1, view.label(a), *name, *(view.entry(a, b) for b in places)]

    headings = ["", "genome", "name"] if has_titles else ["", "genome"]
    output.table([*headings, *(str(a + 1) for a in places)], map(row, places))


def _describe_genes_kept(view: "MatrixView") -> Iterator[str]:
    """Yield a line on how many genes the entries rest on, unless that is the same for all."""
    below_diagonal = (row[:place] for place, row in enumerate(view.kept))
    known = (row[row >= 0] for row in below_diagonal)
    spans = [(row.min(), row.max()) for row in known if len(row)]
    if spans and (least := min(spans)[0]) < (most := max(high for _, high in spans)):
        yield f"An entry rests on {least:,} to {most:,} genes; `kept` in --json has them all."


def _show_summary(view: "MatrixView") -> None:
    """Print the range of the distances and the nearest pairs, in place of a large matrix."""
    import numpy as np

    from gsgraph.genomes.sets.network import group_distances, spanning_network

    size = view.table.max() + 1
    below_diagonal = (row[:place] for place, row in enumerate(view.table))
    running = np.cumsum(sum(np.bincount(row[row >= 0], minlength=size) for row in below_diagonal))
    if running[-1]:
        low, median, high = np.searchsorted(running, [1, running[-1] / 2, running[-1]]).tolist()
        output.say(
            f"Distinct genomes are {low:,} to {high:,} steps apart, with a median of {median:,}."
        )
    output.say("-o FILE writes the matrix, and --full prints it.")
    nodes, _ = view.nodes
    names = [with_others(view.titles[node[0]][0], view.node_size(node) - 1) for node in nodes]
    edges = sorted(
        spanning_network(group_distances(view.table, nodes)), key=lambda edge: edge.distance
    )
    if edges:
        output.say()
        output.say(head="The nearest pairs; + counts the genomes that no step parts from one")
        rows = [
            (view.steps_between(nodes[a], nodes[b]), names[a], names[b])
            for a, b, _ in edges[:ROWS_SHOWN]
        ]
        output.table(["steps", "from", "to"], rows)
