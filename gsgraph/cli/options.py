"""Options that several commands share, and the instance that some of them describe."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from typer import Argument, Option

from gsgraph.engines.dispatch import Engine
from gsgraph.errors import InputError, located
from gsgraph.formats.files import stem
from gsgraph.formats.instance_file import from_dict, load
from gsgraph.problems.hypercube import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.sorting import Sorting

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
        if [self.file, self.permutation, self.dimension].count(None) != 2:
            raise InputError("give one instance: a file, -, --permutation or --dimension")
        if [self.file, *(self.forbid_file or [])].count("-") > 1:
            raise InputError("standard input (-) can be read only once")
        instance: Instance[Any]
        if self.permutation is not None:
            from gsgraph.formats.typed_orders import parse_sorting

            instance = parse_sorting(
                self.permutation, self.target, notation=self.notation, zero_based=self.zero_based
            )
        elif self.dimension is not None:
            with located("--dimension"):
                instance = Hypercube.from_lists(self.dimension)
        else:
            assert self.file is not None
            instance = load(self.file, self.encoding)
            instance = replace(instance, name=instance.name or stem(self.file))
        instance = self._changed(instance)

        states = [self._state("--forbid", text, instance) for text in self.forbid or []]
        for file in self.forbid_file or []:
            from gsgraph.formats.states import read_states

            states += read_states(file, instance, self.notation, self.encoding)
        return instance.forbidding(states) if states else instance

    def _changed(self, instance: Instance[Any]) -> Instance[Any]:
        if isinstance(instance, Sorting):
            if self.source is not None or self.labels is not None:
                raise InputError("--source and --labels are for hypercubes, not for sorting")
            if self.target is not None and self.permutation is None:
                goal = instance.plain(self._state("--target", self.target, instance))
                instance = from_dict(instance.to_dict() | {"target": goal})
            assert isinstance(instance, Sorting)
            return replace(instance, operations=self.operations or instance.operations)
        assert isinstance(instance, Hypercube)
        if self.operations is not None:
            raise InputError("--operations is for sorting, not for hypercubes")
        if self.labels is not None:
            from gsgraph.formats.typed import words

            named = Hypercube.from_lists(instance.n, labels=words(self.labels, None))
            instance = replace(instance, labels=named.labels)
        if self.source is not None:
            instance = replace(instance, source=self._state("--source", self.source, instance))
        if self.target is not None:
            instance = replace(instance, target=self._state("--target", self.target, instance))
        return instance

    def _state(self, option: str, text: str, instance: Instance[Any]) -> Any:
        from gsgraph.formats.states import parse_option

        return parse_option(f"{option} ", text, instance, self.notation)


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
