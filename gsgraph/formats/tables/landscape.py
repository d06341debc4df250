"""A table of genotypes and their fitness, with a lethal threshold, as a hypercube instance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import Literal

from gsgraph.bits import single_bits
from gsgraph.errors import InputError, located, warn
from gsgraph.formats.files import Location, label, stem
from gsgraph.formats.tables.cells import read_table
from gsgraph.formats.tables.columns import Column, split_columns
from gsgraph.formats.tables.fitness import (
    COMBINERS,
    Combine,
    DecimalMark,
    named_fitness,
    only_measurement,
    read_values,
)
from gsgraph.formats.tables.genotypes import Genotypes, read_genotypes
from gsgraph.limits import check_size
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.text import brief, quoted, shorten

LISTED_DISTANCE = 20  # beyond it, only the absent genotypes next to a measured one are listed


@dataclass(frozen=True)
class Landscape:
    """What `gsgraph.read_landscape` returns."""

    instance: Hypercube
    summary: list[str]
    """Which columns were chosen and what was found in them, a line at a time."""


def read_landscape(
    location: Location,
    lethal_below: float | str | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    missing: Literal["forbid", "allow"] = "forbid",
    fitness: Sequence[str] = (),
    genotype: str | None = None,
    loci: Sequence[str] = (),
    combine: Combine | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Landscape:
    """Read a table as `gsgraph landscape` does; the arguments are its options."""
    threshold = _threshold(lethal_below)
    if missing not in ("forbid", "allow"):
        raise InputError(f"missing must be 'forbid' or 'allow', not {quoted(missing)}")
    with located(label(location)):
        table = read_table(location, encoding, sheet)
        columns, passed_over = split_columns(table)
        measured = named_fitness(columns, [fitness] if isinstance(fitness, str) else fitness)
        genotypes = read_genotypes([c for c in columns if c not in measured], genotype, loci)
        if not measured:
            others = [column for column in columns if column not in genotypes.columns]
            measured = [only_measurement(others, [g.count("1") for g in genotypes.strings])]
        values = read_values(measured, table.delimiter, decimal)
        fitness_of = _combined(genotypes, values, combine)
        axes = _Axes(genotypes, source or table.wild_type, target)
        cube = replace(axes.cube, name=stem(location))

        present = {axes.state(g): w for g, w in fitness_of.items() if w is not None}
        lethal = {state for state, w in present.items() if threshold is not None and w < threshold}
        gaps = list(_gaps(cube, present)) if missing == "forbid" else []
        instance = cube.forbidding([*lethal, *gaps])

    for end, text, state in (
        ("source", axes.source, cube.source),
        ("target", axes.target, cube.target),
    ):
        if state in instance.forbidden:
            why = f"lethal ({present[state]} < {threshold})" if state in lethal else "missing"
            warn(f"the {end} {shorten(text, 60)} is itself {why}, so no path exists")

    between = 1 << (cube.target ^ cube.source).bit_count()
    inside = [state for state in present if _is_between(cube, state)]
    dead = sum(state in lethal for state in inside)
    unused = [c for c in columns if c not in measured and c not in genotypes.columns]
    summary = {
        "Genotypes": f"{len(fitness_of):,} at {cube.n} loci, from {_names(genotypes.columns)}",
        "Fitness": _names(measured) + f", by their {combine or 'mean'}" * (len(measured) > 1),
        "Not used": _names(unused),
        "Passed over": passed_over and f"{table.unit} {shorten(str(passed_over)[1:-1], 60)}",
        "Source": shorten(axes.source, 60),
        "Target": shorten(axes.target, 60),
        "Between them": f"{brief(between)} genotypes: {len(inside) - dead:,} viable, "
        + ("none lethal (no --lethal-below)" if threshold is None else f"{dead:,} lethal")
        + f", {brief(between - len(inside))} missing"
        + (" (forbidden)" if missing == "forbid" else " (allowed)"),
    }
    return Landscape(instance, [f"{head}: {text}" for head, text in summary.items() if text])


def _threshold(value: float | str | None) -> Decimal | None:
    try:
        threshold = None if value is None else Decimal(str(value))
    except InvalidOperation:
        threshold = Decimal("NaN")
    if threshold is not None and threshold.is_nan():
        raise InputError(f"--lethal-below: {quoted(value)} is not a number with a decimal point")
    return threshold


def _names(columns: list[Column]) -> str:
    return shorten(", ".join(column.name for column in columns), 150)


def _combined(
    genotypes: Genotypes, values: list[list[Decimal]], combine: Combine | None
) -> dict[str, Decimal | None]:
    """One value for each genotype. Rows of the same genotype are combined only on request."""
    column = genotypes.columns[0]
    rows: dict[str, int] = {}
    pooled: dict[str, list[Decimal]] = {}
    for row, genotype in enumerate(genotypes.strings):
        first = rows.setdefault(genotype, row)
        if combine is None and values[first] != values[row]:
            raise InputError(
                f"{column.place(row)}: genotype {quoted(genotype)} has another fitness on "
                f"{column.place(first)}; if the rows are replicates, give --combine mean"
            )
        if combine or first == row:
            pooled.setdefault(genotype, []).extend(values[row])
    try:
        return {g: COMBINERS[combine or "mean"](w) if w else None for g, w in pooled.items()}
    except InvalidOperation:
        raise InputError("one genotype has both inf and -inf, which have no mean") from None


class _Axes:
    """Element i is locus i. A state holds the loci that carry the allele the path leads to."""

    def __init__(self, genotypes: Genotypes, source: str | None, target: str | None) -> None:
        strings = genotypes.strings
        bits = not "".join(strings).strip("01")
        self.alleles = [{"0", "1"} if bits else set(site) for site in zip(*strings, strict=True)]
        if source is None and not bits:
            raise InputError(
                "letters do not tell which genotype is the wild type; "
                f"name it with --source, such as --source {shorten(strings[0], 60)}"
            )
        self.source = self._checked("the source", source or "0" * len(self.alleles))
        others = [min(a - {x}, default=x) for x, a in zip(self.source, self.alleles, strict=True)]
        self.target = self._checked("the target", target or "".join(others))

        self._marked: list[tuple[int, str]] = []
        labels = []
        for site, (start, end) in enumerate(zip(self.source, self.target, strict=True)):
            name = genotypes.names[site] if genotypes.names else None
            if bits:
                reverts = (start, end) == ("1", "0")
                self._marked.append((site, "0" if reverts else "1"))
                labels.append("revert " * reverts + (name or f"locus{site + 1}"))
            elif others[site] != start:
                self._marked.append((site, others[site]))
                change = f"{start}>{others[site]}"
                labels.append(f"{name} {change}" if name else change.replace(">", str(site + 1)))
        cube = Hypercube.from_lists(len(labels), labels=labels)
        self.cube = replace(cube, source=self.state(self.source), target=self.state(self.target))

    def _checked(self, end: str, text: str) -> str:
        genotype = text.strip()
        if all(allele == allele.upper() for site in self.alleles for allele in site):
            genotype = genotype.upper()
        if len(genotype) != len(self.alleles):
            raise InputError(
                f"{end} {quoted(text)} has {len(genotype)} sites, "
                f"but the table's genotypes have {len(self.alleles)}"
            )
        for site, (allele, known) in enumerate(zip(genotype, self.alleles, strict=True), 1):
            if allele not in known:
                raise InputError(
                    f"{end} {quoted(text)} has {quoted(allele)} at site {site}, "
                    f"where the table has {' and '.join(sorted(known))}"
                )
        return genotype

    def state(self, genotype: str) -> int:
        marked = enumerate(self._marked)
        return sum(1 << bit for bit, (site, allele) in marked if genotype[site] == allele)


def _is_between(cube: Hypercube, state: int) -> bool:
    return not cube.source & ~state and not state & ~cube.target


def _gaps(cube: Hypercube, present: dict[int, Decimal]) -> Iterator[int]:
    """The missing genotypes between source and target."""
    free = cube.target ^ cube.source
    if free.bit_count() <= LISTED_DISTANCE:
        states = [cube.source]
        for bit in single_bits(free):
            states += [state | bit for state in states]
        return (state for state in states if state not in present)
    # Both sides of each measured genotype: with only the steps out of it listed, allowing one of
    # those would open the way through all the unlisted ones.
    edge = {cube.source, cube.target}
    for state in present:
        if _is_between(cube, state):
            edge.update(state ^ bit for bit in single_bits(free))
            check_size(cube.n, len(edge))
    return (state for state in edge if state not in present)
