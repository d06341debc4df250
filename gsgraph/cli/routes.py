"""`gsgraph routes`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from gsgraph.cli import display, options, output, saving
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.engines.sweep.models import ModelName
from gsgraph.text import and_more, percent, shorten

if TYPE_CHECKING:
    from gsgraph.api.maps import Routes

NEARLY_ALWAYS = 0.9
ROWS_SHOWN = 12


@takes_instance()
def routes(
    given: Given,
    model: Annotated[
        ModelName, Option(help="A path's weight: the same for all, or a walk's chance to take it.")
    ] = "uniform",
    population: options.Population = None,
    scale: options.Scale = None,
    top: Annotated[
        int, Option(min=1, max=100_000, metavar="N", help="Likeliest paths to list.")
    ] = 5,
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
    with output.or_unknown(
        json, instance, "count", "states", "steps", "gateways", "reach", "top", "order", "run"
    ):
        found = maps.routes(instance, model, population=population, scale=scale, top=top, **limits)
    if not json:
        _show(found, full=full)
    saving.plot(plot, found.figure if found.count else None)
    run = None if no_store and file_out is None else found.record(name, max_trace=max_trace)
    answer = found.to_dict() | found.instance.account() if json else None
    ideas = saving.keep(run, file_out, answer, store=not no_store)
    if not found.count:
        ideas.append(display.EXPLAIN)
    if ideas and not json:
        output.say("; ".join(ideas) + ".", head="Next:")


def _show(found: "Routes", *, full: bool) -> None:
    instance, most = found.instance, None if full else ROWS_SHOWN
    display.headline(found.outcome.answer, found.outcome.reason)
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
        tied = found.model.name == "uniform"
        output.say(head="The paths along the busiest steps" if tied else "The likeliest paths")
        moves = (" → ".join(found.moves(route)) for route in found.top)
        texts = [text if full else shorten(text, 160) for text in moves]
        output.table(
            ["chance", "moves"],
            zip(map(percent, (r.probability for r in found.top)), texts, strict=True),
        )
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
