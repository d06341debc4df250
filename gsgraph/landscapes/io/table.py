"""A table as a landscape, in two steps: propose a reading, then parse strictly by it."""

from collections.abc import Iterator
from decimal import Decimal

from gsgraph.core.errors import warn
from gsgraph.core.parsed_options import InstanceOptions, SelectionOptions, TableOptions
from gsgraph.core.text import plural, shorten
from gsgraph.core.values import as_number
from gsgraph.landscapes.ends import no_wild_type
from gsgraph.landscapes.io import headings, rows
from gsgraph.landscapes.io.cells import DELIMITERS, Column, Reading, Table, TableLayout, find_column
from gsgraph.landscapes.io.column_guesses import genotype_columns, has_summary_row
from gsgraph.landscapes.io.fitness import pool_replicates, read_errors, read_values
from gsgraph.landscapes.io.fitness_guesses import (
    decimal_mark,
    likely_errors,
    named_errors,
    named_fitness,
    only_measurement,
)
from gsgraph.landscapes.io.genotypes import read_genotypes, with_other_strand
from gsgraph.landscapes.io.layout_guesses import layout_of
from gsgraph.landscapes.measurements import Measurements
from gsgraph.landscapes.model import Landscape, constant_error


def landscape_of(table: Table, options: InstanceOptions) -> Landscape:
    """Read the cells of a table as a landscape that has no ends yet."""
    where, prefix = rows.split_conditions(options.table.where, table)
    layout = layout_of(table, options.table, prefix)
    all_columns = rows.columns_of(table, layout)
    columns = rows.apply_conditions(all_columns, where)
    reading = _propose_reading(layout, columns, table.delimiter, prefix, options.table)
    rows.check_widths(table, reading, all_columns)
    columns, passed_over = rows.with_genotypes(columns, reading, table.nulls)

    used = {*reading.genotypes.names, *reading.fitness, reading.error, reading.replicates}
    used.add(reading.genotypes.reverse_complement)
    unused = [column for column in columns if column.name not in used]
    measurements, has_replicates = _read_measurements(table, columns, unused, reading, options)

    sites = sum(len(alleles) > 1 for alleles in measurements.spelling.alleles)
    size = f"{len(measurements):,} with a value, at {plural(sites, 'locus', 'loci')}"
    passed_over = sorted([*rows.skipped_lines(table, layout, all_columns), *passed_over])
    notes = (
        *_describe_layout(table, layout, passed_over),
        *reading.describe([column.name for column in unused], size),
    )
    return Landscape.on(
        measurements,
        replicates=(reading.combine or "mean") if has_replicates else None,
        notes=notes,
        error_columns=tuple(likely_errors(unused, reading.fitness[0])),
    )


def _read_measurements(
    table: Table,
    columns: list[Column],
    unused: list[Column],
    reading: Reading,
    options: InstanceOptions,
) -> tuple[Measurements, bool]:
    """Parse genotypes, fitness and errors. Also return whether any replicates were combined."""
    by_name = {column.name: column for column in columns}
    wild_type = table.wild_type if options.table.wild_type is None else options.table.wild_type
    genotypes = read_genotypes(reading.genotypes, by_name, wild_type)
    fitness_columns = [by_name[name] for name in reading.fitness]
    values = read_values(fitness_columns, reading, _bounds(options.selection))
    errors = read_errors(by_name, reading, values)
    _warn_if_lower_may_be_better(fitness_columns[0], options.selection)

    measurements, has_replicates = pool_replicates(
        genotypes, values, unused, reading.combine, errors
    )
    if reading.genotypes.both_strands:
        measurements = with_other_strand(measurements)
    if measurements.spelling.wild_type is None and options.source is None:
        raise no_wild_type(genotypes.text(0))
    if options.table.error is not None and errors is None:
        measurements = measurements.with_error(constant_error(options.table.error))
    return measurements, has_replicates


def _warn_if_lower_may_be_better(fitness: Column, options: SelectionOptions) -> None:
    """Warn if the heading suggests a value such as Kd, and no option says which way is better."""
    is_stated = options.lower_is_better or options.lethal_above is not None
    if not is_stated and headings.LOWER_IS_BETTER.fullmatch(fitness.heading):
        warn(
            f"a higher {fitness.name} is taken as better; if a lower one is, as for binding "
            "or stability, give --lower-is-better"
        )


def values_of(table: Table, name: str, options: TableOptions) -> tuple[str, list[str]]:
    """Return a column's own name, and its values in the rows that `--where` keeps."""
    where, prefix = rows.split_conditions(options.where, table)
    every = rows.columns_of(table, layout_of(table, options, prefix))
    column = find_column(every, name)
    kept = rows.apply_conditions(every, where, keeping=column)
    column = next(other for other in kept if other.position == column.position)
    if (blank := column.cells == "").any():
        column.refuse(blank, "is blank, so --by cannot place that row")
    return column.name, column.cells.unique(maintain_order=True).to_list()


def _propose_reading(
    layout: TableLayout,
    columns: list[Column],
    delimiter: str | None,
    prefix: str | None,
    options: TableOptions,
) -> Reading:
    """Decide what each column holds: by the options where they say, and else by guesses."""
    error, replicates = named_errors(columns, options)
    columns = [column for column in columns if column not in (error, replicates)]
    measured = named_fitness(columns, options)
    rest = [column for column in columns if column not in measured]
    genotypes = genotype_columns(rest, layout, prefix, options)
    measured = measured or [only_measurement(rest, genotypes)]
    return Reading(
        layout,
        genotypes,
        tuple(column.name for column in measured),
        options.decimal or decimal_mark(measured, delimiter),
        options.combine,
        options.censored,
        has_summary_row(rest, genotypes),
        error.name if error else None,
        replicates.name if isinstance(replicates, Column) else replicates,
    )


def _describe_layout(table: Table, layout: TableLayout, passed_over: list[int]) -> Iterator[str]:
    parts = [f"sheet {table.sheet}"] if table.sheet else []
    parts += [f"parted by {name}s" for name, mark in DELIMITERS.items() if mark == table.delimiter]
    if layout.header is None:
        parts.append("no header")
    elif line := table.lines[layout.header]:
        parts.append(f"header on {table.unit} {line}")
    if layout.row_names:
        parts.append("row names first")
    if layout.across:
        parts.append("a column for each genotype")
    if parts:
        yield f"Layout: {', '.join(parts)}"
    if passed_over:
        yield f"Passed over: {table.unit} {shorten(', '.join(map(str, passed_over)), 60)}"


def _bounds(options: SelectionOptions) -> list[Decimal]:
    """Return the lethal thresholds as exact decimals."""
    given = {"--lethal-below": options.lethal_below, "--lethal-above": options.lethal_above}
    thresholds = []
    for flag, threshold in given.items():
        if threshold is not None:
            as_number(threshold, flag)  # refuses what is not a number
            thresholds.append(Decimal(str(threshold).replace("−", "-")))
    return thresholds
