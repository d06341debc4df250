"""Genotypes that are given as one column for each locus."""

import numpy as np
import polars as pl

from gsgraph.formats.tables.columns import Column, allele
from gsgraph.problems.landscape.encoding import Array


def site_of(locus: Column, *, declared: bool) -> Array:
    """The code point of each row's allele. Unless `declared`, a 2 in just one row is a slip."""
    cells = locus.in_one_case()
    alleles = {cell: allele(text, numbered=declared) for cell, text in cells.items()}
    strange = [cell for cell, found in alleles.items() if found is None]
    if sum(map(locus.counts.__getitem__, strange)) > 1:
        alleles = {cell: allele(text, numbered=True) for cell, text in cells.items()}
        strange = [cell for cell, found in alleles.items() if found is None]
    if strange:
        locus.refuse(
            locus.cells.is_in(strange),
            "is not an allele: use 0 and 1, + and blank, or letters; "
            "or name the loci with --locus if they have more numbered alleles",
        )
    if "" in alleles and len(set(cells.values())) > 2:
        locus.refuse(locus.cells == "", "is blank where the other rows name an allele")
    if "-" in alleles and any(len(cell) == 1 and cell.isalpha() for cell in alleles):
        alleles["-"] = "-"  # among letters it is a gap
    points = {cell: ord(found or "?") for cell, found in alleles.items()}
    kind = pl.UInt8 if max(points.values()) < 256 else pl.UInt32
    return locus.cells.replace_strict(points, return_dtype=kind).to_numpy()


def check_agreement(column: Column, sites: Array, loci: list[Column]) -> None:
    """A locus may code letters as 0 and 1, so this compares which rows agree with the first."""
    for site, locus in zip(sites, loci, strict=False):
        alleles = site_of(locus, declared=True)
        for row in np.flatnonzero((site == site[0]) != (alleles == alleles[0]))[:1].tolist():
            locus.refuse(row, f"contradicts the genotype {column.cells[row]}")
