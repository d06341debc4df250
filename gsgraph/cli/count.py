"""`gsgraph count`."""

from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gsgraph.api import questions as api
from gsgraph.api.answers import Count
from gsgraph.api.choosing import chosen
from gsgraph.cli import display, options, output, saving
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.errors import InputError, warn
from gsgraph.problems.instance import Instance
from gsgraph.text import brief, digits, percent, plural

if TYPE_CHECKING:
    from gsgraph.api.estimating import Estimate

_ESTIMATES = "Estimates"


def _row(answer: Answer) -> dict[str, object]:
    numbers = {"valid paths": answer["count"], "of all shortest": answer["total"]}
    cells: dict[str, object] = {head: n and brief(int(Decimal(n))) for head, n in numbers.items()}
    if answer["count"] is None:
        cells["estimate, log10"] = "{log10:.2f} ({low:.2f} to {high:.2f})".format(
            **answer["estimate"]
        )
    return cells | ({"length": answer["length"]} if answer["length"] is not None else {})


@takes_instance()
@takes_by(_row)
def count(
    given: Given,
    estimate: Annotated[
        bool,
        Option(
            "--estimate",
            help="If counting is not quick, estimate. A --time-limit is used up, to narrow it.",
            rich_help_panel=_ESTIMATES,
        ),
    ] = False,
    samples: Annotated[
        int | None,
        Option(metavar="N", help="Paths that the estimate follows.", rich_help_panel=_ESTIMATES),
    ] = None,
    jobs: options.Jobs = None,
    resample: options.Resample = None,
    seed: options.Seed = None,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the counts of the resampled tables.")
    ] = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    json: options.Json = False,
) -> None:
    """Count exactly the valid paths, all shortest paths, and the share that survives."""
    saving.check(given, plot=plot)
    if plot is not None and resample is None:
        raise InputError("count draws only with --resample; `routes --plot` draws the paths")
    if estimate and resample is not None:
        raise InputError("--resample counts exactly in each table; leave out --estimate")
    if not estimate and (samples, jobs) != (None, None):
        warn(f"{'--jobs' if samples is None else '--samples'} acts only with --estimate")
    instance, limits = given.instance(), options.limits(time_limit, max_states)
    resampling = given.resampling(instance, resample, None if estimate else seed)
    estimated: Estimate | None = None
    with output.or_unknown(json, instance, "count", "total", "share", "estimate"):
        instance = chosen(instance, **limits)
        if estimate:
            from gsgraph.api import estimating

            estimated = estimating.estimate(
                instance, samples=samples, seed=seed, jobs=jobs, **limits
            )
            counted = estimated.exact
        else:
            counted = api.count(instance, **resampling, **limits)
    if counted:
        saving.plot(plot, counted.figure)
        if counted.total is None:
            output.note("The total passed a limit; --max-states or --time-limit raises it.")
    if json:
        output.emit(_as_json(counted, estimated) | instance.account())
    elif counted:
        _show(instance, counted)
    elif estimated:
        _show_estimate(instance, estimated)


def _as_json(counted: Count | None, estimated: "Estimate | None") -> dict[str, Any]:
    about = counted or estimated
    assert about
    numbers = {
        "count": counted.count if counted else None,
        "total": about.total,
        "all_lengths": counted.all_lengths if counted else None,
    }
    share = counted.share if counted else None
    keys = "log10", "low", "high", "samples", "seed"
    return {
        "answer": "no" if counted and not counted.count else "yes",
        "reason": counted.reason if counted else None,
        **{key: None if number is None else digits(number) for key, number in numbers.items()},
        "share": None if share is None else float(share),
        "distance": about.distance,
        "length": about.length,
        "irrelevant": about.irrelevant,
        "resampled": asdict(counted.resampled) if counted and counted.resampled else None,
        "estimate": {key: getattr(estimated, key) for key in keys}
        if estimated and estimated.log10 is not None
        else None,
    }


def _say_number(head: str, number: int | None) -> None:
    if number is not None:
        every = f"{digits(number)} ({brief(number)})" if number >= 10**15 else brief(number)
        output.say(every, head=head)


def _of_length(length: int | None) -> str:
    return "" if length is None else f" of the least length, {length:,}"


def _say_dropped(irrelevant: int) -> None:
    if irrelevant:
        output.say(f"Dropped {plural(irrelevant, 'irrelevant forbidden state')}.")


def _show(instance: Instance[Any], counted: Count) -> None:
    _say_number(f"Valid paths{_of_length(counted.length)}:", counted.count)
    _say_number("Valid paths of any length:", counted.all_lengths)
    _say_number(f"All shortest paths (distance {counted.distance:,}):", counted.total)
    if counted.share is not None:
        output.say(percent(counted.share), head="Share that survives:")
    if counted.resampled:
        output.say(counted.resampled.of_paths(counted.count))
    if counted.distance == 0 and instance.scope():
        output.say(f"The source is the target{instance.scope()}.")
    _say_dropped(counted.irrelevant)
    if counted.reason:
        display.headline("no", counted.reason)
    display.conventions(instance, counted.count)


def _show_estimate(instance: Instance[Any], found: "Estimate") -> None:
    long = _of_length(found.length) or f" (distance {found.distance:,})"
    output.say(found.interval(), head=f"Estimate, not a count, of the valid paths{long}:")
    _say_number("All shortest paths:", found.total)
    _say_dropped(found.irrelevant)
    display.again(found.seed, found.samples)
    display.conventions(instance, True)
