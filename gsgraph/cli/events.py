"""`gsgraph events`."""

from itertools import takewhile
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gsgraph.cli import display, options, output, saving
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.limits import MAX_SAMPLES
from gsgraph.text import percent, plural, shorten

if TYPE_CHECKING:
    from gsgraph.api.event_shares import Events

LISTED = 10_000  # in JSON
LABEL_WIDTH = 100


def _row(answer: Answer) -> dict[str, object]:
    in_turn = sorted(answer["events"], key=lambda event: event["position"])
    labels = ", ".join(f"{x['label']} {x['position']:.1f}" for x in in_turn if x["share"] >= 0.5)
    return {"answer": answer["answer"], "events in most paths, by mean step": shorten(labels, 120)}


@takes_instance(without=["error"])
@takes_by(_row)
def events(
    given: Given,
    samples: Annotated[
        int | None,
        Option(
            min=1,
            max=MAX_SAMPLES,
            metavar="N",
            help="Paths to sample, if the exact answer is not quick.",
            show_default="up to 2,000",
        ),
    ] = None,
    seed: options.Seed = None,
    top: Annotated[int, Option(min=1, metavar="N", help="Events shown.")] = 20,
    plot: options.Plot = None,
    time_limit: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="Sample for this long.")
    ] = None,
    max_states: Annotated[
        int | None, Option(min=1, metavar="N", help="Answer exactly within this many states.")
    ] = None,
    jobs: options.Jobs = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Say what the valid paths have in common: events, and how many of each kind."""
    from gsgraph.api import events as api

    saving.check(given, plot=plot)
    instance, limits = given.instance(), options.limits(time_limit, max_states)
    with output.or_unknown(json, instance, "exact", "samples", "kinds", "events"):
        found = api.events(instance, samples, seed=seed, jobs=jobs, **limits)
    if json:
        output.emit(found.to_dict(None if full else max(top, LISTED)) | found.instance.account())
    else:
        _show(found, None if full else top)
    saving.plot(plot, found.figure if found.events else None, "event")


def _show(found: "Events", top: int | None) -> None:
    display.headline(found.answer, found.reason)
    if found.kinds:
        output.say()
        _show_kinds(found)
    if found.events:
        output.say()
        _show_events(found, top)
        output.say()
    if found.kinds:
        output.say(found.sentence())
    if found.sample:
        output.say(found.precision())
        display.again(found.sample.seed, found.sample.paths)
    display.conventions(found.instance, found.answer == "yes", "all paths weigh the same")


def _show_kinds(found: "Events") -> None:
    rows = []
    for name, kind in found.kinds.items():
        mean = f"{kind.mean:,.2f}" + (f" ± {kind.margin:.2f}" if kind.margin else "")
        rows.append([name, mean, f"{kind.low:,} to {kind.high:,}"])
    output.table(["kind", "mean in a path", "middle 95% of paths"], rows)


def _show_events(found: "Events", top: int | None) -> None:
    shown = found.events[:top]
    doubtful = any(event.low < event.high for event in shown)
    rows = []
    for event in shown:
        interval = [f"{percent(event.low, 3)} to {percent(event.high, 3)}"] if doubtful else []
        label = shorten(event.label, LABEL_WIDTH) if top else event.label
        step = f"{event.position:,.1f}" + (
            f" ± {event.position_margin:.1f}" if found.sample else ""
        )
        rows.append([percent(event.share, 3), *interval, step, label])
    output.table(["share", *(["95% interval"] if doubtful else []), "mean step", "event"], rows)
    display.more(len(found.events) - len(shown))
    always = list(takewhile(lambda event: event.share == 1, found.events))
    certain, every = sum(event.certain for event in always), plural(len(found.events), "event")
    if found.exact or certain:
        output.say(f"Certain, since every valid path holds them: {certain:,} of {every}.")
    else:
        output.say(f"In every sampled path, which is no proof: {len(always):,} of {every}.")
