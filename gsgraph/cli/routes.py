"""`gsgraph routes`."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gsgraph.api.advice import EXPLAIN
from gsgraph.cli import display, options, output, saving
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.engines.sweep.models import ModelName
from gsgraph.text import and_more, brief, percent, shorten

if TYPE_CHECKING:
    from gsgraph.api.maps import Routes

NEARLY_ALWAYS = 0.9
ROWS_SHOWN = 12
TOP = 5
LEAST_TELLING = 1e-4  # top paths with less chance than this in all stand for nothing


def _row(answer: Answer) -> dict[str, object]:
    sizes = {key: answer[key] for key in ("states", "steps")}
    paths = brief(int(Decimal(answer["count"])))
    return {"valid paths": paths} | sizes | {"gateways": len(answer["gateways"])}


@takes_instance()
@takes_by(_row)
def routes(
    given: Given,
    model: Annotated[
        ModelName, Option(help="A path's weight: the same for all, or a walk's chance to take it.")
    ] = "uniform",
    population: options.Population = None,
    scale: options.Scale = None,
    top: Annotated[
        int, Option(min=1, max=100_000, metavar="N", help="Likeliest paths to list.")
    ] = TOP,
    resample: options.Resample = None,
    seed: options.Seed = None,
    no_store: options.NoStore = False,
    name: options.Name = None,
    file_out: options.RunFile = None,
    plot: options.Plot = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    max_trace: options.MaxTrace = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Map all valid paths at once, and store the map."""
    from gsgraph.api import maps

    saving.check(given, name, file_out, plot)
    instance, limits = given.instance(), options.limits(time_limit, max_states)
    limits |= given.resampling(instance, resample, seed)
    with output.or_unknown(
        json, instance, "count", "states", "steps", "gateways", "reach", "top", "order", "run"
    ):
        found = maps.routes(instance, model, population=population, scale=scale, top=top, **limits)
    if not json:
        _show(found, full=full, paths_wanted=full or top != TOP)
    saving.plot(plot, found.figure if found.count else None)
    run = None if no_store and file_out is None else found.record(name, max_trace=max_trace)
    answer = (
        found.to_dict() | found.instance.account() | {"conventions": found.conventions()}
        if json
        else None
    )
    ideas = saving.keep(run, file_out, answer, store=not no_store)
    if not found.count:
        ideas.append(EXPLAIN)
    if ideas and not json:
        output.say("; ".join(ideas) + ".", head="Next:")


def _show_paths(found: "Routes", *, full: bool) -> None:
    tied = found.model.name == "uniform"
    output.say(head="The paths along the busiest steps" if tied else "The likeliest paths")
    rows = []
    for route in found.top:
        moves = " → ".join(found.moves(route))
        support = [] if route.support is None else [percent(route.support)]
        rows.append([percent(route.probability), *support, moves if full else shorten(moves, 160)])
    output.table(["chance", *(["support"] if found.resampled else []), "moves"], rows)


def _show(found: "Routes", *, full: bool, paths_wanted: bool) -> None:
    instance, most = found.instance, None if full else ROWS_SHOWN
    display.headline(found.outcome.answer, found.outcome.reason)
    if found.resampled:
        output.say(found.resampled.of_paths(found.count))
    if found.count:
        if found.reach is not None:
            output.say(
                f"{percent(found.reach)} of walks arrive. The chances below are among those."
            )
        gateways = [
            display.state_text(instance, instance.encode(g), full=full)
            for g in found.gateways[:most]
        ]
        rest = and_more(len(found.gateways) - len(gateways))
        output.say(", ".join(gateways) + rest or "none.", head="Gateways, which every path visits:")

        output.say()
        telling = sum(route.probability for route in found.top) >= LEAST_TELLING
        if telling or paths_wanted or not found.levels:
            _show_paths(found, full=full)
        else:
            output.say(head="No path stands out, so here is the fitness after each step, by share")
            levels = ([i, *map(display.fitness_text, x)] for i, x in enumerate(found.levels))
            output.table(["step", "2.5%", "25%", "median", "75%", "97.5%"], levels)
    if found.order and len(found.order.moves) > 1:
        habits = found.order.habits(NEARLY_ALWAYS)
        firmest = found.order.habits(max(map(max, found.order.before)))[:3]
        output.say()
        output.say(
            head="Nearly always in this order"
            if habits
            else "No order holds 9 times in 10. The firmest"
        )
        rows = [(first, then, percent(chance)) for first, then, chance in habits or firmest]
        output.table(["first", "later", "chance"], rows[:most])
        if not full and len(rows) > ROWS_SHOWN:
            output.say(f"… and {len(rows) - ROWS_SHOWN:,} more; --full shows them.")
    output.say()
    display.conventions(instance, found.count, str(found.model))
