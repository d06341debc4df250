"""The commands for tables of fitness."""

from dataclasses import astuple, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from gsgraph.api.instances import build_table
from gsgraph.cli import display, options, output
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.options import ERRORS, NOT_FOR_TABLES, TABLE_FILE, Given, takes_instance
from gsgraph.cli.session import check_outputs, save_plot
from gsgraph.core.files import table_delimiter
from gsgraph.core.text import brief, decimal, percent, plural, rounded, some_of

if TYPE_CHECKING:
    from gsgraph.landscapes.results.peaks import Peaks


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
    from gsgraph.api.thresholds import thresholds

    check_outputs(given, plot=plot)
    table, limits = given.table(), options.limits(time_limit, max_states)
    limits |= given.resampling(table, resample, seed)
    with output.or_unknown(json, table, "bottleneck", "path", "curve"):
        found = thresholds(table, points, **limits)
    save_plot(plot, found.figure if found.curve or found.band else None)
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
        *ERRORS,
        "genetic_code",
    ),
)
def landscape(
    given: Given,
    json: Annotated[bool, Option("--json", help="No effect: the instance is JSON.")] = False,
) -> None:
    """Write a table with a lethal threshold as a hypercube instance."""
    from gsgraph.landscapes.results.conversion import as_cube

    assert given.file is not None
    found = as_cube(build_table(given.file, **given.options))
    for line in found.summary:
        output.note(line)
    output.emit(found.instance.to_dict())


NO_TARGET = (*NOT_FOR_TABLES, "target", "detours")
NO_PATHS = ("steps", "missing", "lethal_below", "lethal_above", "rule", "forbid", "forbid_file")
Top = Annotated[int, Option(min=1, metavar="N", help="Rows shown.")]


def _peaks_row(answer: Answer) -> dict[str, object]:
    found = answer["peaks"]
    return {
        "peaks": len(found),
        "with unmeasured neighbours": sum(p["measured"] < p["neighbours"] for p in found),
        "plateaus": len(answer["plateaus"]),
        "fittest": found[0]["genotype"] if found else None,
    }


@takes_instance(TABLE_FILE, without=NO_TARGET)
@takes_by(_peaks_row)
def peaks(
    given: Given,
    model: Annotated[
        Literal["equal", "proportional", "kimura", "uniform", "greedy"],
        Option(help="How a walk chooses among the steps that gain. Greedy gives basins."),
    ] = "equal",
    population: options.Population = None,
    scale: options.Scale = None,
    resample: options.Resample = None,
    seed: options.Seed = None,
    plot: options.Plot = None,
    top: Top = 20,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """List the genotypes that are fitter than all their neighbours, and where walks end."""
    from gsgraph.api.surveys import peaks

    check_outputs(given, plot=plot)
    table, limits = given.whole_table(), options.limits(time_limit, max_states)
    limits |= given.resampling(table, resample, seed)
    with output.or_unknown(json, table, "peaks", "plateaus"):
        found = peaks(table, model, population=population, scale=scale, **limits)
    save_plot(plot, found.figure)
    if json:
        output.emit(found.to_dict() | {"conventions": found.conventions()})
    else:
        _show_peaks(found, None if full else top)


def _show_peaks(found: "Peaks", top: int | None) -> None:
    table, kinds = found.instance, {"peak": len(found), "plateau": len(found.plateaus)}
    head = " and ".join(plural(number, kind) for kind, number in kinds.items() if number)
    reached = sum(peak.length is not None for peak in found)
    reached += sum(bool(flat.probability) for flat in found.plateaus)
    climbing = f"the source can climb to {reached:,}."
    no_source = "with --source, you also see where its walks end."
    if head:
        output.say(climbing if table.has_source else no_source, head=f"{head}:")
    else:
        output.say("every genotype is lethal or forbidden.", head="No peak:")
    if doubtful := found.doubtful:
        alone = sum(not peak.measured for peak in found)
        some = plural(doubtful, "peak has", "peaks have")
        none = f"; {plural(alone, 'has', 'have')} no measured neighbour at all" if alone else ""
        output.say(f"{some} unmeasured neighbours, which may be fitter{none}.")
    if sentence := found.sentence():
        output.say(sentence)

    def chance(share: float | None) -> str | None:
        return None if share is None else percent(share)

    peaks: list[dict[str, Any]] = [
        {
            "genotype": display.state_text(table, peak.genotype, full=top is None),
            "fitness": display.fitness_text(peak.fitness),
            "neighbours measured": f"{peak.measured:,} of {peak.neighbours:,}"
            if doubtful
            else None,
            "fewest steps": peak.length,
            "walks that end here": None if peak.length is None else chance(peak.probability),
            "basin": peak.basin,
            "support": chance(peak.support),
        }
        for peak in found[:top]
    ]
    plateaus: list[dict[str, Any]] = [
        {
            "plateau": some_of(flat.genotypes, 50) if top else " ".join(flat.genotypes),
            "fitness": display.fitness_text(flat.fitness),
            "walks that end here": chance(flat.probability),
            "basin": flat.basin,
        }
        for flat in found.plateaus[:top]
    ]
    rivals: list[dict[str, Any]] = [
        {
            "no peak as measured": display.state_text(table, rival.genotype, full=top is None),
            "fitness": display.fitness_text(rival.fitness),
            "support": chance(rival.support),
        }
        for rival in found.rivals[:top]
    ]
    totals = len(found), len(found.plateaus), len(found.rivals)
    for rows, total in zip((peaks, plateaus, rivals), totals, strict=True):
        if rows:
            heads = [head for head in rows[0] if any(row[head] is not None for row in rows)]
            output.say()
            output.table(heads, ([row[head] for head in heads] for row in rows))
            display.more(total - len(rows))
    ended = sum(end.probability or 0 for ends in (found, found.plateaus) for end in ends)
    if 0 < ended < 1 - 1e-9:
        output.say(f"{percent(1 - ended)} of walks end elsewhere, with no step open to them.")
    output.say()
    output.say(found.conventions())


@takes_instance(TABLE_FILE, without=(*NO_TARGET, "steps", "missing", *ERRORS))
@takes_by(
    lambda answer: {key: answer[key] for key in ("fitter", "direct", "indirect", "unreachable")}
)
def reach(
    given: Given,
    file_out: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="FILE", help="List the fitter genotypes, as .csv or .tsv."
        ),
    ] = None,
    plot: options.Plot = None,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> None:
    """Count the genotypes fitter than the source that increasing steps reach, directly or not."""
    from gsgraph.api.surveys import reach
    from gsgraph.landscapes.results.reach import WAYS

    check_outputs(given, file=file_out, plot=plot)
    if file_out is not None:
        table_delimiter(file_out)
    table = given.whole_table()
    with output.or_unknown(json, table, "fitter", *WAYS):
        found = reach(table, time_limit=time_limit, progress=output.progress.working)
    save_plot(plot, found.figure if found.fitter else None, "genotype")
    if file_out is not None:
        found.write(file_out)
        output.note(f"Wrote {file_out}.")
    if json:
        output.emit(found.to_dict() | found.instance.account())
        return
    output.say(found.sentence())
    if found.fitter:
        output.say()
        output.table(["sites changed", *WAYS], (list(x.values()) for x in found.by_distance()))
    output.say()
    output.say(found.instance.conventions())


@takes_instance(TABLE_FILE, without=(*NO_TARGET, *NO_PATHS, "lower_is_better"))
@takes_by(lambda answer: {key: answer[key] for key in ("squares", "sign", "reciprocal")})
def epistasis(
    given: Given,
    plot: options.Plot = None,
    top: Top = 10,
    resample: options.Resample = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Count the pairs of changes in which a gain turns into a loss, by their two sites."""
    from gsgraph.api.epistasis import epistasis

    check_outputs(given, plot=plot)
    # The counts are the same whichever way is better, so no heading should raise that question.
    table = replace(given, options=given.options | {"lower_is_better": True}).whole_table()
    drawn = given.resampling(table, resample, seed)
    with output.or_unknown(json, table, "squares", "sign", "reciprocal", "pairs"):
        found = epistasis(table, time_limit=time_limit, progress=output.progress.working, **drawn)
    save_plot(plot, found.figure if found.squares else None, "square")
    if json:
        output.emit(found.to_dict() | {"conventions": found.conventions()})
        return
    output.say(found.sentence())
    pairs = sorted(found.pairs, key=lambda pair: (-pair.reciprocal, -pair.sign))
    if shown := pairs if full else pairs[:top]:
        output.say()
        output.say(head="The pairs of sites with the most reciprocal squares")
        rows = ((" and ".join(p.names), p.squares, p.sign, p.reciprocal) for p in shown)
        output.table(["sites", "squares", "sign", "reciprocal"], rows)
        display.more(len(pairs) - len(shown))
    output.say()
    output.say(found.conventions())
