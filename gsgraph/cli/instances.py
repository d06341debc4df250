"""The options that describe an instance, in the groups that `--help` shows."""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from typer import Argument, Option

from gsgraph.cli import output
from gsgraph.formats.building import build, build_table
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.text import flag_of

Command = Callable[..., None]
Several = list[str]

# For each option: its type, the name of its value, and its help.
GROUPS: dict[str, dict[str, tuple[Any, str | None, str]]] = {
    "Any instance": {
        "source": (
            str,
            "STATE",
            "Where to start; by default the empty set, or the wild type. "
            "In a file of genomes, a name, an accession or an organism.",
        ),
        "target": (
            str,
            "STATE",
            "Where to end; by default all elements, ascending order, or the source's opposite. "
            "In a table, `best` is the fittest genotype. For genomes, a name or a second file.",
        ),
        "forbid": (Several, "STATE", "A forbidden state; repeatable."),
        "forbid_file": (Several, "FILE", "Forbidden states, one a line; repeatable."),
        "rule": (
            Several,
            "TEXT",
            "Forbid the states that break it; repeatable. One of: never A B !C; together a b c; "
            "apart a b; no-circles; avoid 3 2 1; no-cycle-type 3 2.",
        ),
        "detours": (str, "K|any", "Allow K steps more than the distance, in any direction."),
        "encoding": (str, "NAME", "The encoding of files that are not UTF-8, UTF-16 or cp1252."),
    },
    "Permutations and genomes": {
        "permutation": (str, "ORDER", 'The order to sort: "2 3 1 4".'),
        "operations": (
            Literal["exchange", "adjacent", "dcj", "reversal"],
            None,
            "What a step is. Orders: exchange (the default) or adjacent. "
            "Genomes and signed orders: dcj (the default for genomes) or reversal.",
        ),
        "circular": (bool, None, "Every chromosome is circular, whatever the file says."),
        "linear": (bool, None, "Every chromosome is linear."),
        "orthologs": (
            str,
            "FILE",
            "Which genes are the same: two columns of gene and family, Orthogroups.tsv, or "
            "gene_presence_absence.csv.",
        ),
        "notation": (Literal["one-line", "cycles"], None, "How to read (2 3 1)."),
        "zero_based": (bool, None, "Cycles count from 0, even if they name no 0."),
    },
    "Hypercubes": {
        "dimension": (int, "N", "A hypercube on the elements 1..N."),
        "labels": (str, "A,B,...", "A name for each element."),
    },
    "Tables: the question": {
        "lethal_below": (str, "X", "Forbid genotypes whose fitness is less than X."),
        "lethal_above": (str, "X", "Forbid those above X; implies --lower-is-better."),
        "lower_is_better": (bool, None, "For values such as Kd or ΔΔG."),
        "steps": (
            Literal["any", "increasing", "nondecreasing"],
            None,
            "What fitness may do in one step; by default anything.",
        ),
        "tolerance": (str, "X", "Increasing must gain more than X; nondecreasing may lose X."),
        "missing": (
            Literal["forbid", "allow"],
            None,
            "What to do with genotypes that have no value; by default forbid.",
        ),
        "source_fitness": (str, "X", "For a table with no row for the source."),
    },
    "Tables: reading the file": {
        "fitness": (Several, "COLUMN", "The fitness; repeat for replicates."),
        "genotype": (str, "COLUMN", "The genotypes: sequences, or lists of mutations."),
        "locus": (Several, "COLUMN", "One locus; repeat for each."),
        "where": (Several, "COLUMN=VALUE", "Keep only these rows; repeatable."),
        "combine": (
            Literal["mean", "median", "min", "max"],
            None,
            "How replicates are combined; by default mean. Giving it also pools repeated rows.",
        ),
        "decimal": (Literal["point", "comma"], None, "The decimal mark, if values leave it open."),
        "sheet": (str, "NAME", "The sheet of a workbook."),
    },
}
ALL_OPTIONS = [name for group in GROUPS.values() for name in group]
NOT_FOR_TABLES = (*GROUPS["Permutations and genomes"], *GROUPS["Hypercubes"])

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

    file: str | None
    options: dict[str, Any]

    @property
    def inputs(self) -> list[str | None]:
        return [
            self.file,
            *map(self.options.get, ["target", "orthologs"]),
            *self.options.get("forbid_file", []),
        ]

    def instance(self) -> Instance[Any]:
        instance = build(self.file, **self.options)
        _tell(instance)
        return instance

    def table(self, **defaults: Any) -> Landscape:
        assert self.file is not None
        landscape = build_table(self.file, **defaults | self.options)
        _tell(landscape)
        return landscape


def _tell(instance: Instance[Any]) -> None:
    for line in instance.notes:
        output.note(line)


def takes_instance(
    file: Any = ANY_FILE, without: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Show Typer the file and the options in place of a command's first parameter, a `Given`."""

    def decorate(command: Command) -> Command:
        shared = [
            _parameter(name, group, *about)
            for group, members in GROUPS.items()
            for name, about in members.items()
            if name not in without
        ]
        default = None if file is ANY_FILE else inspect.Parameter.empty
        first = inspect.Parameter(
            "file", inspect.Parameter.KEYWORD_ONLY, default=default, annotation=file
        )
        _, *own = inspect.signature(command).parameters.values()
        parameters = [first] * bool(file) + [p.replace(kind=first.kind) for p in own] + shared

        @functools.wraps(command)
        def with_instance(**values: Any) -> None:
            options = {p.name: values.pop(p.name) for p in shared}
            chosen = {k: v for k, v in options.items() if v is not None and v is not False}
            command(Given(values.pop("file", None), chosen), **values)

        with_instance.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_instance.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_instance

    return decorate


def _parameter(name: str, group: str, kind: Any, value: str | None, text: str) -> inspect.Parameter:
    option = Option(flag_of(name), metavar=value, help=text, rich_help_panel=group)
    kind, default = (bool, False) if kind is bool else (kind | None, None)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )
