"""The options that describe an instance, as parameters of a command."""

import functools
import inspect
import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from gsgraph.cli import output
from gsgraph.errors import warn
from gsgraph.formats.building import build, build_table, whole_table
from gsgraph.formats.files import Location
from gsgraph.options import CUBES, FLAGS, ORDERS, choices_of, in_groups, is_repeatable, types_of
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.text import flag_of, pasteable

Command = Callable[..., None]
NOT_FOR_TABLES = in_groups(ORDERS, CUBES)

ANY_FILE = Annotated[
    str | None,
    Argument(
        metavar="INSTANCE", help="An instance file, a table, or genomes; - is standard input."
    ),
]
TABLE_FILE = Annotated[
    str, Argument(metavar="TABLE", help="CSV, TSV, xlsx, Parquet and more; - is standard input.")
]


@dataclass(frozen=True)
class Given:
    """A file, or options, or a file that options change and add to."""

    file: Location | None
    options: dict[str, Any]

    @property
    def inputs(self) -> list[str | None]:
        return [
            None if self.file is None else os.fspath(self.file),
            *map(self.options.get, ["target", "orthologs"]),
            *self.options.get("forbid_file", []),
        ]

    def instance(self) -> Instance[Any]:
        instance = build(self.file, **self.options)
        _tell(instance)
        return instance

    def table(self) -> Landscape:
        assert self.file is not None
        _tell(landscape := build_table(self.file, **self.options))
        return landscape

    def whole_table(self) -> Landscape:
        assert self.file is not None
        _tell(landscape := whole_table(self.file, **self.options))
        return landscape

    def resampling(
        self, instance: Instance[Any], draws: int | None, seed: int | None
    ) -> dict[str, Any]:
        """The library's arguments. Without `--resample`, a note says if the table would take it."""
        if draws is None and ("error" in self.options or seed is not None):
            warn(f"{'--error' if seed is None else '--seed'} acts only with --resample N")
        elif draws is None and isinstance(instance, Landscape):
            if instance.table.noise:
                output.note(
                    "This table has replicates: --resample 1000 says how sure the answer is"
                )
            elif instance.error_columns:
                column = instance.error_columns[0]
                output.note(
                    f"If {column} holds standard errors, --error {pasteable(column)} "
                    "--resample 1000 says how sure the answer is"
                )
        return {"resample": draws, "seed": seed}


def _tell(instance: Instance[Any]) -> None:
    for line in instance.notes:
        output.note(line)


def takes_instance(
    file: Any = ANY_FILE, without: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Show Typer the file and the options in place of a command's first parameter, a `Given`."""

    def decorate(command: Command) -> Command:
        shared = [_parameter(name) for name in FLAGS if name not in without]
        default = None if file is ANY_FILE else inspect.Parameter.empty
        first = inspect.Parameter(
            "file", inspect.Parameter.KEYWORD_ONLY, default=default, annotation=file
        )
        _, *own = inspect.signature(command).parameters.values()
        own = [first, *own] if file else own
        parameters = [p.replace(kind=first.kind) for p in own] + shared

        @functools.wraps(command)
        def with_instance(**values: Any) -> None:
            options = {p.name: values.pop(p.name) for p in shared}
            chosen = {k: v for k, v in options.items() if v is not None and v is not False}
            command(Given(values.pop("file", None), chosen), **values)

        with_instance.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_instance.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_instance

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    flag, types = FLAGS[name], types_of(name)
    kind: Any = str  # the library reads numbers itself, so that no digit is lost
    if is_repeatable(name):
        kind = list[str]
    elif choices_of(name) or types in [(bool,), (int,)]:
        kind = types[0]
    option = Option(flag_of(name), metavar=flag.value, help=flag.help, rich_help_panel=flag.group)
    kind, default = (bool, False) if kind is bool else (kind | None, None)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )
