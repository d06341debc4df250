"""`gsgraph sample`, `explain` and `disjoint-paths`. None of them uses the database."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Annotated, Any

import typer

from gsgraph.api import explaining
from gsgraph.api import questions as api
from gsgraph.api.choosing import chosen
from gsgraph.cli import display, options, output
from gsgraph.cli.by import takes_by
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.errors import LimitReached, located
from gsgraph.formats.files import label, read_text
from gsgraph.formats.own.json_text import check_keys, parse_object
from gsgraph.limits import MAX_SAMPLES
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.seeds import fresh_seed
from gsgraph.text import digits, plural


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
            whole.update(answer="unknown", reason=str(limit))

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
        found = explaining.explain(instance := chosen(instance, **limits), **limits)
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
