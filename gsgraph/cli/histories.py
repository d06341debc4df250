"""The commands that say what happened on the way to each genome."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from gsgraph.cli import options, output
from gsgraph.cli.display import SHORTENED
from gsgraph.cli.genomes import TAKEN, Files, check_set_outputs, tell_reading
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.session import keep, save_plot, write_set
from gsgraph.core.options import FLAGS
from gsgraph.core.text import and_more, shorten

if TYPE_CHECKING:
    from gsgraph.genomes.history.branches import History

SECTIONS_SHOWN, LINES_SHOWN, LINE_WIDTH = 40, 8, 240


@takes_instance(None, without=FLAGS.keys() - TAKEN)
def changes(
    given: Given,
    files: Files,
    reference: Annotated[
        str,
        Option(
            metavar="NAME|FILE",
            help="One of the genomes, a file, or the ground pattern vertebrate or pancrustacean.",
        ),
    ],
    outputs: Annotated[
        list[str] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .tsv, .csv, or a run file (.json); repeatable.",
        ),
    ] = None,
    plot: options.Plot = None,
    no_store: options.NoStore = False,
    name: options.Name = None,
    jobs: options.Jobs = None,
    time_limit: Annotated[
        float | None,
        Option(min=0, metavar="SECONDS", help="For the copies of each genome.", show_default="60"),
    ] = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Say which genomes differ from a reference, and by which events.

    For animal mitochondria the steps are mitochondrial by default, and else DCJ.
    """
    from gsgraph.api import changes as api
    from gsgraph.genomes.history.changes import Changes

    check_set_outputs(given, [*files, reference], name, outputs or [], plot, Changes._suffix)
    found = api.changes(
        *files,
        reference=reference,
        name=name,
        time_limit=time_limit,
        jobs=jobs,
        progress=output.progress.working,
        **given.options,
    )
    _finish(found, outputs or [], plot, store=not no_store, full=full, json=json)


@takes_instance(None, without=FLAGS.keys() - TAKEN - {"rule", "forbid", "forbid_file"})
def ancestors(
    given: Given,
    files: Files,
    tree: Annotated[str, Option(metavar="FILE", help="Newick or NEXUS, with genomes as leaves.")],
    outgroup: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="The leaves on one side of the root; repeatable."),
    ] = None,
    any_shape: Annotated[
        bool, Option("--any-shape", help="Let an ancestor have more circles than any leaf.")
    ] = False,
    outputs: Annotated[
        list[str] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the tree (.nwk), the ancestors (.txt), the events (.tsv, .csv), or a run "
            "file (.json); repeatable.",
        ),
    ] = None,
    plot: options.Plot = None,
    no_store: options.NoStore = False,
    name: options.Name = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    time_limit: Annotated[
        float | None,
        Option(
            min=0, metavar="SECONDS", help="Search this long, unless the score is proved least."
        ),
    ] = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Reconstruct viable ancestors on a tree, with the events on each branch.

    For animal mitochondria the steps are mitochondrial by default, and else DCJ.
    """
    from gsgraph.api import ancestors as api
    from gsgraph.genomes.ancestry.result import Ancestors

    check_set_outputs(given, [*files, tree], name, outputs or [], plot, Ancestors._suffix)
    found = api.ancestors(
        *files,
        tree=tree,
        outgroup=outgroup or (),
        any_shape=any_shape,
        name=name,
        seed=seed,
        time_limit=time_limit,
        jobs=jobs,
        progress=output.progress.working,
        **given.options,
    )
    _finish(found, outputs or [], plot, store=not no_store, full=full, json=json)


def _finish(
    found: "History", outputs: list[str], plot: str | None, *, store: bool, full: bool, json: bool
) -> None:
    from gsgraph.run_kinds.genome_graphs import solve_command

    tell_reading(found.notes, found.errors, full=full)
    if not json:
        show(found, full=full)
    for file in outputs:
        write_set(found, file)
        output.note(f"Wrote {file}.")
    save_plot(plot, found.figure)
    ideas = keep(found, None, found.to_dict() if json else None, store=store)
    if ideas and not json:
        for node in [node for node in found.nodes if node.distance and node.exact][:1]:
            command = solve_command(found.id[:8], node.parent or "", node.name)
            ideas.append(f"`{command}` gives the steps of one branch")
        output.say("; ".join(ideas) + ".", head="Next:")


def show(found: "History", *, full: bool) -> None:
    output.say(head=f"{found.headline()}.")
    sections, whole = list(found._sections()), True
    for heading, lines in sections if full else sections[:SECTIONS_SHOWN]:
        shown = [heading, *lines]
        if not full:
            shown = [shorten(line, LINE_WIDTH) for line in shown[: LINES_SHOWN + 1]]
            shown += [f"…{and_more(len(lines) - LINES_SHOWN)}"] * (len(lines) > LINES_SHOWN)
        whole = whole and shown == [heading, *lines]
        output.say()
        output.say(head=shown[0])
        for line in shown[1:]:
            output.say(f"  {line}")
    output.say()
    if not full and len(sections) > SECTIONS_SHOWN:
        output.say(
            f"…{and_more(len(sections) - SECTIONS_SHOWN)}; --full or --json gives everything."
        )
    elif not whole:
        output.say(SHORTENED)
    output.say(found.sentence())
    output.say(found.conventions())
