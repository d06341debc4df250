"""`gsgraph count`, `sample`, `explain` and `disjoint-paths`. None of them uses the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain, islice
from random import SystemRandom
from typing import Annotated, Any

import typer

from gsgraph import api
from gsgraph.cli import display, options, output
from gsgraph.cli.options import InstanceOptions, takes_instance
from gsgraph.errors import LimitReached, located
from gsgraph.formats.files import label, read_text
from gsgraph.formats.own.json_text import check_keys, parse_object
from gsgraph.limits import MAX_SAMPLES
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.text import brief, digits, plural


@contextmanager
def _or_unknown(json: bool, *keys: str) -> Iterator[None]:
    """At a limit, a program still gets its object, with nothing claimed in it."""
    try:
        yield
    except LimitReached as limit:
        if json:
            output.emit({"answer": "unknown", "reason": str(limit)} | dict.fromkeys(keys))
        raise


def _limits(time_limit: float | None, max_states: int | None) -> dict[str, Any]:
    return {"time_limit": time_limit, "max_states": max_states, "progress": output.progress.working}


@takes_instance
def count(
    given: InstanceOptions,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    json: options.Json = False,
) -> None:
    """Count exactly the valid paths, all shortest paths, and the share that survives."""
    with _or_unknown(json, "count", "total", "share"):
        counted = api.count(given.instance(), **_limits(time_limit, max_states))
    total = None if counted.total is None else digits(counted.total)
    share = Decimal(counted.count) / Decimal(counted.total) if counted.total else None
    if total is None:
        output.note("The total passed a limit; --max-states or --time-limit raises it.")
    if json:
        found = {"answer": "yes" if counted.count else "no", "reason": counted.reason}
        numbers = {"count": digits(counted.count), "total": total}
        output.emit(
            found
            | numbers
            | {"share": None if share is None else float(share), "irrelevant": counted.irrelevant}
        )
        return
    for head, number in ("Valid paths:", counted.count), ("All shortest paths:", counted.total):
        if number is not None:
            output.say(
                f"{digits(number)} ({brief(number)})" if number >= 10**15 else brief(number),
                head=head,
            )
    if share is not None:
        rounded = f"{float(share * 100) or share * 100:.4g}" if counted.count else "0"
        almost = Decimal(rounded) == 100 and counted.count != counted.total
        output.say(f"{'just under 100' if almost else rounded}%", head="Share that survives:")
    if counted.irrelevant:
        output.say(f"Dropped {plural(counted.irrelevant, 'irrelevant forbidden state')}.")
    if counted.reason:
        display.headline("no", counted.reason)


@takes_instance
def sample(
    given: InstanceOptions,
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
    seed = SystemRandom().randrange(10**9) if seed is None else seed
    first: list[Any] = []

    def progress(text: str) -> None:
        if not first:  # from then on, a spinner would get in the way of the paths
            output.progress.working(text)

    with _or_unknown(json, "paths"):
        drawn = api.draw(
            instance, seed=seed, time_limit=time_limit, max_states=max_states, progress=progress
        )
        first += islice(drawn, 1)
    paths = chain(first, islice(drawn, samples - 1))
    if json:
        _emit_samples({"seed": seed, "answer": "yes" if first else "no"}, paths)
    elif not first:
        display.headline("no", "there is no valid path to draw; `gsgraph explain` says why")
    else:
        for number, path in enumerate(paths, 1):
            output.say(head=f"Path {number}")
            display.path(instance, list(map(instance.encode, path)), full=full)
            output.say()
        output.say(f"--seed {seed} draws the same again.")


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


@takes_instance
def explain(
    given: InstanceOptions,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="Rows shown in each list.")] = 20,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Name the forbidden states that block every path, and those that would open the most."""
    instance = given.instance()
    with _or_unknown(json, "blockers", "rescuers"):
        found = api.explain(instance, **_limits(time_limit, max_states))
    if json:
        rescuers = [{"state": r.state, "paths": digits(r.paths)} for r in found.rescuers]
        about = {"answer": found.answer, "reason": found.reason, "count": digits(found.count)}
        output.emit(about | {"blockers": found.blockers, "rescuers": rescuers})
        return

    def listing(title: str, columns: list[str], rows: list[tuple[Any, ...]]) -> None:
        output.say()
        output.say(head=title)
        shown = rows if full else rows[:top]
        texts = [display.state_text(instance, instance.encode(row[0]), full=full) for row in shown]
        numbers = [map(digits if full else brief, row[1:]) for row in shown]
        output.table(columns, [(text, *rest) for text, rest in zip(texts, numbers, strict=True)])
        if len(shown) < len(rows):
            output.say(f"… and {len(rows) - len(shown):,} more; --top N or --full shows them.")

    display.headline(found.answer, found.reason)
    if found.blockers:
        title = "Blockers: together they block every path, and none can be spared"
        listing(title, ["state"], [(state,) for state in found.blockers])
    if found.rescuers:
        title = "Rescuers: allowing any one of these alone opens a path"
        if found.count:
            title = "Costliest forbidden states: the paths gained by allowing one alone"
        listing(title, ["state", "paths"], [(r.state, r.paths) for r in found.rescuers])
    elif found.blockers:
        output.say()
        output.say("No single state would open a path if it were allowed.")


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
