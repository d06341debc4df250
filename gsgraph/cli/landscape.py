"""`gsgraph thresholds` and `landscape`: questions on the paths of a table."""

from dataclasses import astuple
from typing import Annotated

from typer import Option

from gsgraph.cli import display, options, output, saving
from gsgraph.cli.by import takes_by
from gsgraph.cli.instances import NOT_FOR_TABLES, TABLE_FILE, Given, takes_instance
from gsgraph.formats.building import build_table
from gsgraph.text import brief, decimal, rounded

POINTS_SHOWN = 15


@takes_instance(TABLE_FILE, without=NOT_FOR_TABLES)
@takes_by(
    lambda answer: {
        "answer": answer["answer"],
        "bottleneck": display.fitness_text(answer["bottleneck"]),
    }
)
def thresholds(
    given: Given,
    plot: options.Plot = None,
    points: Annotated[int, Option(min=2, metavar="N", help="The most points on the curve.")] = 100,
    resample: options.Resample = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Find the highest lethal threshold that leaves a path, and count the paths at lower ones."""
    from gsgraph.api import landscapes

    saving.check(given, plot=plot)
    table, limits = given.table(), options.limits(time_limit, max_states)
    limits |= given.resampling(table, resample, seed)
    with output.or_unknown(json, table, "bottleneck", "path", "curve"):
        found = landscapes.thresholds(table, points, **limits)
    saving.plot(plot, found.figure if found.curve or found.band else None)
    if json:
        output.emit(found.to_dict() | table.account())
        return
    worse = "above" if table.lower_is_better else "below"
    if found.path is None:
        display.headline(
            "no", "there is no valid path at any threshold; `gsgraph explain` says why"
        )
    else:
        text = "none, since this path has no intermediate with a value."
        if found.bottleneck is not None:
            text = f"{decimal(found.bottleneck)}. This path has no intermediate {worse} it."
        output.say(text, head="Bottleneck:")
        output.say()
        display.path(table, found.path, full=full)
    if found.curve:
        step = 1 if full else -(-len(found.curve) // POINTS_SHOWN)
        rows = [(decimal(x), brief(count)) for x, count in found.curve[::-step]][::-1]
        output.say()
        output.table([f"no intermediate {worse}", "valid paths"], rows)
        if step > 1:
            output.say(
                f"{len(rows)} of {len(found.curve)} points; --full or --json gives them all."
            )
    if sentence := found.sentence():
        output.say()
        output.say(sentence)
    if found.band:
        spreads = (
            [rounded(x or 0) for x in astuple(point)]
            for point in found.band[:: 1 if full else -(-len(found.band) // POINTS_SHOWN)]
        )
        output.say()
        output.table([f"no intermediate {worse}", "2.5%", "median", "97.5%"], spreads)
    output.say()
    display.conventions(table, found.path)


@takes_instance(
    TABLE_FILE,
    without=(
        *NOT_FOR_TABLES,
        "steps",
        "tolerance",
        "detours",
        "rule",
        "forbid",
        "forbid_file",
        "error",
        "genetic_code",
    ),
)
def landscape(
    given: Given,
    json: Annotated[bool, Option("--json", help="No effect: the instance is JSON.")] = False,
) -> None:
    """Write a table with a lethal threshold as a hypercube instance."""
    from gsgraph.formats.tables.as_cube import as_cube

    assert given.file is not None
    found = as_cube(build_table(given.file, **given.options))
    for line in found.summary:
        output.note(line)
    output.emit(found.instance.to_dict())
