"""The commands that answer one question on an instance."""

from collections.abc import Iterator
from dataclasses import asdict
from decimal import Decimal
from itertools import chain, islice
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from gsgraph.api import questions
from gsgraph.api import questions as api
from gsgraph.cli import display, options, output
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.session import check_outputs, keep, save_plot
from gsgraph.core.errors import InputError, LimitReached, located, warn
from gsgraph.core.files import label, read_text
from gsgraph.core.instance import Instance
from gsgraph.core.json_text import check_keys, parse_object
from gsgraph.core.limits import MAX_SAMPLES
from gsgraph.core.randomness import fresh_seed
from gsgraph.core.text import brief, digits, percent, plural, shorten
from gsgraph.engines.methods import chosen
from gsgraph.hypercube.model import Hypercube
from gsgraph.runs.advice import next_questions
from gsgraph.runs.counts import Count

if TYPE_CHECKING:
    from gsgraph.runs.counts import Estimate


def _solution_row(answer: Answer) -> dict[str, object]:
    moves = " → ".join(move["label"] for move in answer["moves"] or ())
    return {"answer": answer["answer"], "moves": shorten(moves, 120)}


@takes_instance(without=["error"])
@takes_by(_solution_row)
def solve(
    given: Given,
    engine: options.EngineName = "auto",
    decide: options.Decide = False,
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
    """Find a shortest path that avoids the forbidden states, and store the run."""
    check_outputs(given, name, file_out, plot)
    limits = options.limits(time_limit, max_states)
    instance = given.instance()
    if plot is not None and not instance._has_charts:
        raise InputError(
            "solve draws tables and genomes; for others, use `routes --plot` or `report`"
        )
    with output.or_unknown(json, instance, "distance", "path", "moves", "tally", "run"):
        solution = api.solve(instance, engine, decide=decide, **limits)
    if not json:
        display.solution(solution, full=full)

    run = None
    if file_out is not None or not no_store:
        from gsgraph.runs.records import record

        del limits["max_states"]
        run = record(solution, name, max_trace=max_trace, **limits)
    save_plot(plot, solution.figure if solution.states else None)
    answer = solution.streamed() | solution.instance.account() if json else None
    ideas = keep(run, file_out, answer, store=not no_store)

    if solution.answer == "unknown":
        if json:
            raise LimitReached(solution.reason)
        raise typer.Exit(LimitReached.exit_code)
    if not json and (ideas := ideas + next_questions(solution)):
        output.say("; ".join(ideas) + ".", head="Next:")


def _count_row(answer: Answer) -> dict[str, object]:
    numbers = {"valid paths": answer["count"], "of all shortest": answer["total"]}
    cells: dict[str, object] = {head: n and brief(int(Decimal(n))) for head, n in numbers.items()}
    if answer["count"] is None:
        cells["estimate, log10"] = "{log10:.2f} ({low:.2f} to {high:.2f})".format(
            **answer["estimate"]
        )
    return cells | ({"length": answer["length"]} if answer["length"] is not None else {})


@takes_instance()
@takes_by(_count_row)
def count(
    given: Given,
    estimate: Annotated[
        bool,
        Option(
            "--estimate",
            help="If counting is not quick, estimate. A --time-limit is used up, to narrow it.",
            rich_help_panel=options.ESTIMATES,
        ),
    ] = False,
    samples: Annotated[
        int | None,
        Option(
            metavar="N", help="Paths that the estimate follows.", rich_help_panel=options.ESTIMATES
        ),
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
    check_outputs(given, plot=plot)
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
            from gsgraph.api import estimates

            estimated = estimates.estimate(
                instance, samples=samples, seed=seed, jobs=jobs, **limits
            )
            counted = estimated.exact
        else:
            counted = api.count(instance, **resampling, **limits)
    if counted:
        save_plot(plot, counted.figure)
        if counted.total is None:
            output.note("The total passed a limit; --max-states or --time-limit raises it.")
    if json:
        output.emit(_as_json(counted, estimated) | instance.account())
    elif counted:
        _show_count(instance, counted)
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


def _show_count(instance: Instance[Any], counted: Count) -> None:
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


@takes_instance(without=["error"])
def sample(
    given: Given,
    samples: Annotated[
        int, typer.Option(min=1, max=MAX_SAMPLES, metavar="N", help="How many paths.")
    ] = 1,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same paths.")] = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Draw valid paths exactly uniformly."""
    instance = given.instance()
    seed = fresh_seed() if seed is None else seed
    first: list[Any] = []

    def progress(text: str) -> None:
        if not first:  # from then on, a spinner would get in the way of the paths
            output.progress.working(text)

    with output.or_unknown(json, instance, "paths"):
        instance = chosen(instance, time_limit, max_states, progress)
        drawn = api.draw_states(instance, seed, time_limit, max_states, progress)
        first += islice(drawn, 1)
    paths = chain(first, islice(drawn, samples - 1))
    if json:
        plain = (list(map(instance.plain, path)) for path in paths)
        _emit_samples(
            {"seed": seed, "answer": "yes" if first else "no"} | instance.account(), plain
        )
    elif not first:
        display.headline("no", "there is no valid path to draw; `gsgraph explain` says why")
    else:
        for number, path in enumerate(paths, 1):
            output.say(head=f"Path {number}")
            display.path(instance, path, full=full)
            output.say()
        output.say(f"--seed {seed} draws the same again.")
    if not json:
        display.conventions(instance, first)


def _emit_samples(about: dict[str, Any], paths: Iterator[Any]) -> None:
    """At a limit, the object still ends properly: with the paths so far, and `unknown`."""

    def until_a_limit() -> Iterator[Any]:
        try:
            yield from paths
        except LimitReached as limit:
            whole.update(answer="unknown", reason=limit.message)

    whole: dict[str, Any] = {"paths": until_a_limit(), "reason": None} | about
    output.emit(whole)
    if whole["reason"]:
        raise LimitReached(whole["reason"])


@takes_instance(without=["error"])
@takes_by(lambda answer: {key: answer[key] for key in ("answer", "reason")})
def explain(
    given: Given,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="Rows shown in each list.")] = 20,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Name the states, steps or rules that block every path, and what would open the most."""
    instance, limits = given.instance(), options.limits(time_limit, max_states)
    with output.or_unknown(json, instance, "blockers", "rescuers"):
        found = questions.explain(instance := chosen(instance, **limits), **limits)
    if json:
        about: dict[str, Any] = {
            "answer": found.answer,
            "reason": found.reason,
            "count": digits(found.count),
        }
        states = ({"state": r.state, "paths": digits(r.paths)} for r in found.rescuers)
        steps = ({"step": r.state, "paths": digits(r.paths)} for r in found.rescuing_steps)
        about |= {
            "blockers": found.blockers,
            "rescuers": states,
            "length": found.length,
            "rules": found.rules,
        } | instance.account()
        output.emit(about | {"blocking_steps": iter(found.blocking_steps), "rescuing_steps": steps})
    else:
        display.explanation(instance, found, None if full else top)


def disjoint_paths(
    file: Annotated[
        str, typer.Argument(help='JSON such as {"n": 4, "pairs": [[[1], [1, 2, 3]], ...]}, or -.')
    ],
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Join sets on one level to supersets on another by disjoint (Lehman-Ron) paths."""
    with located(label(file)):
        content = parse_object(read_text(file, encoding))
        check_keys(content, ["n", "pairs"], ["n", "pairs"])
        paths = api.disjoint_paths(content["n"], content["pairs"])
    if json:
        output.emit({"paths": paths})
        return
    cube = Hypercube.from_lists(content["n"])
    output.say(head=plural(len(paths), "vertex-disjoint path"))
    for path in paths:
        output.say(" → ".join(cube.show(cube.encode(state)) for state in path))
