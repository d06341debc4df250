"""A table of genotypes and their fitness, as a landscape."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import polars as pl

from gsgraph.errors import warn
from gsgraph.formats.tables.cells import Table
from gsgraph.formats.tables.columns import Column, chosen_rows, find
from gsgraph.formats.tables.fitness import named_fitness, only_measurement, read_values
from gsgraph.formats.tables.genotypes import Choice, choose, read_genotypes
from gsgraph.formats.tables.layout import split_columns
from gsgraph.formats.tables.repeats import COMBINERS, pooled
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.landscape.questions import as_number, no_wild_type
from gsgraph.problems.values import check_choice
from gsgraph.text import flag_of, plural, shorten


def landscape_of(table: Table, options: Mapping[str, Any]) -> Landscape:
    """The landscape, with no ends yet. `options` are those of `gsgraph.build`."""
    combine = options.get("combine")
    check_choice("--combine", combine or "mean", COMBINERS)
    check_choice("--decimal", options.get("decimal", "point"), ("point", "comma"))
    columns, passed_over, declared = split_columns(table)
    declared_names = [column.name for column in columns[:declared]]
    columns = chosen_rows(columns, options.get("where", ()))

    def choose_columns() -> tuple[list[Column], Choice]:
        measured = named_fitness(columns, options.get("fitness", ()))
        rest = [column for column in columns if column not in measured]
        names = options.get("locus") or [c.name for c in rest if c.name in declared_names]
        return measured, choose(rest, options.get("genotype"), [find(rest, name) for name in names])

    measured, choice = choose_columns()
    if (idle := _without_genotype(choice)).any():
        passed_over = sorted([*passed_over, *columns[0].lines.filter(idle)])
        columns = [column.only(~idle) for column in columns]
        measured, choice = choose_columns()
    genotypes = read_genotypes(choice, columns, table.wild_type)
    others = [c for c in columns if c not in measured and c not in genotypes.columns]
    if not measured:
        measured = [only_measurement(others, genotypes)]
        others.remove(measured[0])
    values = read_values(measured, table.delimiter, options.get("decimal"), _bounds(options))
    found, combined = pooled(genotypes, values, others, combine)
    if found.spelling.wild_type is None and "source" not in options:
        raise no_wild_type(genotypes.text(0))

    sites = sum(len(alleles) > 1 for alleles in found.spelling.alleles)
    loci = plural(sites, "locus", "loci")
    summary = {
        "Genotypes": f"{len(found):,} with a value, at {loci}, from {_names(genotypes.columns)}",
        "Fitness": _names(measured) + f", by their {combine or 'mean'}" * (len(measured) > 1),
        "Not used": _names(others),
        "Passed over": passed_over and f"{table.unit} {shorten(str(passed_over)[1:-1], 60)}",
    }
    notes = tuple(f"{head}: {text}" for head, text in summary.items() if text)
    return Landscape.on(found, replicates=(combine or "mean") if combined else None, notes=notes)


def _without_genotype(choice: Choice) -> pl.Series:
    """A summary row under the header, or the rows of a list column that say `NA`."""
    if choice.lists is not None:
        idle = choice.lists.cells.str.to_lowercase().is_in(["na", "n/a", "#n/a", "nan", "null"])
        if idle.any():
            place = choice.lists.place(idle.arg_true()[0])
            rows = plural(int(idle.sum()), "row")
            warn(f"{rows} with NA for a genotype, from {place} on, not used")
        return idle
    # Where blank is an allele, as beside +, other rows are blank too.
    blanks = [column.cells == "" for column in choice.columns if column.cells[0] == ""]
    summary = len(blanks) == len(choice.columns) and all(blank.sum() == 1 for blank in blanks)
    kinds = (column.cells.n_unique() for column in choice.columns)
    return blanks[0] if summary and max(kinds) > 2 else pl.Series([False])


def _bounds(options: Mapping[str, Any]) -> list[Decimal]:
    bounds = {name: options[name] for name in ("lethal_below", "lethal_above") if name in options}
    for name, bound in bounds.items():
        as_number(bound, flag_of(name))
    return [Decimal(str(bound).replace("−", "-")) for bound in bounds.values()]


def _names(columns: list[Column]) -> str:
    return shorten(", ".join(column.name for column in columns), 150)
