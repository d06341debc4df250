"""The commands that say what happened on the way to each genome."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gsgraph.cli import options, output
from gsgraph.cli.display import SHORTENED
from gsgraph.cli.genomes import TAKEN, Files, reading_notes, with_files
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.runner import Outputs, Question, ask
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
    tags: options.Tags = None,
    note: options.Note = None,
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

    compute = partial(
        api.changes,
        *files,
        reference=reference,
        name=name,
        time_limit=time_limit,
        jobs=jobs,
        progress=output.progress.working,
    )
    wanted = Outputs(json, plot, name=name, tags=tags or (), note=note, store=not no_store)
    ask(
        _question(compute, full=full),
        replace(given, other_files=[*files, reference]),
        with_files(wanted, outputs or [], Changes.suffixes),
    )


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
    tags: options.Tags = None,
    note: options.Note = None,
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

    compute = partial(
        api.ancestors,
        *files,
        tree=tree,
        outgroup=outgroup or (),
        any_shape=any_shape,
        name=name,
        seed=seed,
        time_limit=time_limit,
        jobs=jobs,
        progress=output.progress.working,
    )
    wanted = Outputs(json, plot, name=name, tags=tags or (), note=note, store=not no_store)
    ask(
        _question(compute, full=full),
        replace(given, other_files=[*files, tree]),
        with_files(wanted, outputs or [], Ancestors.suffixes),
    )


def _question(compute: Callable[..., "History"], *, full: bool) -> Question["History"]:
    """Return the stages of a command whose `compute` takes the options on genomes as keywords."""
    return Question(
        build=lambda given: given.options,
        compute=lambda keywords: compute(**keywords),
        notes=lambda history: reading_notes(history, full=full),
        show=lambda history: show_history(history, full=full),
        to_json=lambda history: history.to_dict(),
        figure=lambda history: history.figure(),
        write=lambda history, file: history.write(file),
        record=lambda history, _: history,
        next_steps=_suggest_a_branch,
    )


def _suggest_a_branch(history: "History", run_id: str | None) -> list[str]:
    from gsgraph.run_kinds.genome_graphs import solve_command

    node = next((node for node in history.nodes if node.distance and node.exact), None)
    if not (run_id and node):
        return []
    return [
        f"`{solve_command(run_id[:8], node.parent or '', node.name)}` gives the steps of one branch"
    ]


def show_history(history: "History", *, full: bool) -> None:
    """Print the events of each branch. Unless `full`, long lists and lines are shortened."""
    from gsgraph.genomes.history.branches import sections_of

    output.say(head=f"{history.headline()}.")
    sections, is_whole = sections_of(history), True
    for heading, lines in sections if full else sections[:SECTIONS_SHOWN]:
        shown = [heading, *lines]
        if not full:
            shown = [shorten(line, LINE_WIDTH) for line in shown[: LINES_SHOWN + 1]]
            if len(lines) > LINES_SHOWN:
                shown.append(f"…{and_more(len(lines) - LINES_SHOWN)}")
        is_whole = is_whole and shown == [heading, *lines]
        output.say()
        output.say(head=shown[0])
        for line in shown[1:]:
            output.say(f"  {line}")
    output.say()
    if not full and len(sections) > SECTIONS_SHOWN:
        output.say(
            f"…{and_more(len(sections) - SECTIONS_SHOWN)}; --full or --json gives everything."
        )
    elif not is_whole:
        output.say(SHORTENED)
    output.say(history.sentence())
    output.say(history.conventions())
