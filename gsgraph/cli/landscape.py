"""`gsgraph thresholds`, `peaks` and `landscape`: the commands that take only a table."""

from dataclasses import asdict
from typing import Annotated, Literal

from typer import Option

from gsgraph.cli import display, options, output, saving
from gsgraph.cli.instances import NOT_FOR_TABLES, TABLE_FILE, Given, takes_instance
from gsgraph.engines.sweep.models import Model
from gsgraph.formats.building import build_table
from gsgraph.text import brief, decimal, digits, percent, plural

POINTS_SHOWN = 15


@takes_instance(TABLE_FILE, without=NOT_FOR_TABLES)
def thresholds(
    given: Given,
    plot: options.Plot = None,
    points: Annotated[int, Option(min=2, metavar="N", help="The most points on the curve.")] = 100,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Find the highest lethal threshold that leaves a path, and count the paths at lower ones."""
    from gsgraph.api import landscapes

    saving.check(given, plot=plot)
    table = given.table()
    with output.or_unknown(json, table, "bottleneck", "path", "curve"):
        found = landscapes.thresholds(table, points, **options.limits(time_limit, max_states))
    saving.plot(plot, found.figure if found.curve else None)
    if json:
        curve = [{"threshold": x, "count": digits(count)} for x, count in found.curve]
        answer = {"answer": "yes" if found.path else "no", "bottleneck": found.bottleneck}
        output.emit(answer | {"path": found.path, "curve": curve})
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
    output.say()
    display.conventions(table, found.path)


@takes_instance(TABLE_FILE, without=(*NOT_FOR_TABLES, "target", "detours"))
def peaks(
    given: Given,
    model: Annotated[
        Literal["equal", "proportional", "kimura", "uniform"],
        Option(help="How a walk chooses among the steps that gain."),
    ] = "equal",
    population: options.Population = None,
    scale: options.Scale = None,
    top: Annotated[int, Option(min=1, metavar="N", help="Peaks shown.")] = 20,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """List the genotypes that are fitter than all their neighbours, and where walks end."""
    from gsgraph.api import landscapes

    walk = Model(model, population, scale)
    table = given.table(target=given.options.get("source", "WT"), steps="increasing")  # no target
    with output.or_unknown(json, table, "peaks"):
        limits = options.limits(time_limit, max_states)
        found = landscapes.peaks(table, model, population=population, scale=scale, **limits)
    if json:
        output.emit({"peaks": map(asdict, found)})
        return
    reached = sum(peak.length is not None for peak in found)
    output.say(f"the source can climb to {reached:,}.", head=f"{plural(len(found), 'peak')}:")
    rows = [
        (
            display.state_text(table, peak.genotype, full=full),
            display.fitness_text(peak.fitness),
            peak.length,
            "" if peak.length is None else percent(peak.probability),
        )
        for peak in (found if full else found[:top])
    ]
    output.say()
    output.table(["genotype", "fitness", "fewest steps", "walks that end here"], rows)
    display.more(len(found) - len(rows))
    if reached and (rest := 1 - sum(peak.probability for peak in found)) > 1e-9:
        output.say(f"{percent(rest)} of walks end elsewhere, with no step open to them.")
    output.say()
    output.say(landscapes.climbing(table).conventions(str(walk)))


@takes_instance(
    TABLE_FILE,
    without=(*NOT_FOR_TABLES, "steps", "tolerance", "detours", "rule", "forbid", "forbid_file"),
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
