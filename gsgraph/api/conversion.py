"""Read a table with a lethal threshold as a hypercube instance."""

from collections.abc import Sequence
from typing import Any

from gsgraph.api.instances import build_table
from gsgraph.core.options import Combine, Conditions, DecimalMark, Input, Missing
from gsgraph.landscapes.results.conversion import TableAsCube, as_cube


def read_landscape(
    location: Input,
    lethal_below: float | str | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    missing: Missing = "forbid",
    fitness: Sequence[str] = (),
    genotype: str | None = None,
    loci: Sequence[str] = (),
    combine: Combine | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    where: Conditions = (),
    lethal_above: float | str | None = None,
    lower_is_better: bool = False,
    source_fitness: float | str | None = None,
    **more: Any,
) -> TableAsCube:
    """Read a table with a lethal threshold as a hypercube, as `gsgraph landscape` does.

    The hypercube has no fitness. To keep that, use `build`.

    Parameters
    ----------
    location : str, path or DataFrame
        A table of genotypes and their fitness.
    lethal_below, lethal_above, lower_is_better, source, target, source_fitness, missing
        The question, as for `build`.
    fitness, genotype, where, combine, decimal, sheet, encoding, **more
        How to read the table, as for `build`.
    loci : list of str
        The columns that `build` takes as `locus`.

    Returns
    -------
    TableAsCube
        Its `instance` is the `Hypercube`, and the lines of its `summary` say what was read.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> gsgraph.read_landscape("examples/tem1.csv", lethal_below=0.05).instance
    <Hypercube n=5, 0 forbidden>
    """
    table = build_table(
        location,
        source=source,
        target=target,
        lethal_below=lethal_below,
        lethal_above=lethal_above,
        lower_is_better=lower_is_better,
        source_fitness=source_fitness,
        missing=missing,
        fitness=fitness,
        genotype=genotype,
        locus=loci,
        where=where,
        combine=combine,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        **more,
    )
    return as_cube(table)
