"""Options that several commands share, and the instance that some of them describe."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from typer import Argument, Option

from gsgraph.engines.dispatch import Engine
from gsgraph.formats.building import build
from gsgraph.problems.instance import Instance

Json = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Full = Annotated[bool, Option("--full", help="Do not shorten long paths, states or numbers.")]
RunName = Annotated[
    str, Argument(metavar="RUN", help="An id, the start of one, a name, `last`, or a run file.")
]
TimeLimit = Annotated[
    float | None, Option(min=0, metavar="SECONDS", help="Stop as `unknown` after this long.")
]
MaxStates = Annotated[
    int | None,
    Option(
        min=1,
        metavar="N",
        help="Stop as `unknown` after this many states.",
        show_default="5,000,000; fewer for wide states",
    ),
]
MaxTrace = Annotated[
    int | None,
    Option(
        min=0,
        metavar="N",
        help="Store this many explored vertices and edges; a larger trace is stored in part.",
        show_default="200,000; fewer above n = 100",
    ),
]
EngineName = Annotated[Engine, Option(help="Which algorithm answers.")]
Decide = Annotated[bool, Option("--decide", help="Only answer yes or no; find no path.")]
NoStore = Annotated[bool, Option("--no-store", help="Use no database.")]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The encoding of files that are not UTF-8, UTF-16 or cp1252."),
]


def _option(metavar: str | None, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel="Instance")


@dataclass(frozen=True)
class InstanceOptions:
    """A file, or options, or a file that options change and add to."""

    file: Annotated[
        str | None, Argument(metavar="INSTANCE", help="An instance file; - is standard input.")
    ] = None
    permutation: Annotated[str | None, _option("ORDER", 'The order to sort: "2 3 1 4".')] = None
    dimension: Annotated[int | None, _option("N", "A hypercube on the elements 1..N.")] = None
    source: Annotated[str | None, _option("SET", "Where to start; by default the empty set.")] = (
        None
    )
    target: Annotated[
        str | None, _option("STATE", "Where to end; by default all elements, or ascending order.")
    ] = None
    operations: Annotated[
        Literal["exchange", "adjacent"] | None,
        _option(None, "Exchange any two items (the default), or only neighbours."),
    ] = None
    forbid: Annotated[list[str] | None, _option("STATE", "A forbidden state; repeatable.")] = None
    forbid_file: Annotated[
        list[str] | None, _option("FILE", "Forbidden states, one a line; repeatable.")
    ] = None
    labels: Annotated[str | None, _option("A,B,...", "A name for each element.")] = None
    notation: Annotated[
        Literal["one-line", "cycles"] | None, _option(None, "How to read (2 3 1).")
    ] = None
    zero_based: Annotated[
        bool, _option(None, "Cycles count from 0, even if they name no 0.", "--zero-based")
    ] = False
    encoding: Encoding = None

    def instance(self) -> Instance[Any]:
        return build(**vars(self))


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `InstanceOptions` in place of a command's first parameter."""
    shared = inspect.signature(InstanceOptions).parameters
    parameters = [*shared.values(), *list(inspect.signature(command).parameters.values())[1:]]

    @functools.wraps(command)
    def with_instance(**values: Any) -> None:
        command(InstanceOptions(**{name: values.pop(name) for name in shared}), **values)

    with_instance.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_instance.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_instance
