"""Tables that say which genes are the same: plain ones, OrthoFinder's, Roary's and Panaroo's."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import Location, file_label, read_text
from gsgraph.core.text import format_choices, quote_value

# The heads of the columns that hold no genes.
_ABOUT_THE_FAMILY = re.compile(
    r"(?i)(Non.unique Gene name|Annotation|No\. .*|Avg .*|(Min|Max) group size.*|QC"
    r"|(Genome|Order within|Accessory|Accessory Order with) Fragment|OG|Gene Tree Parent Clade)"
)
_FAMILY = re.compile(r"(?i)(gene|ortho|protein)?[-_ ]?(family|group|cluster|og)([-_ ]?(id|name))?")
_SCORE = re.compile(r"[-+]?(\d*\.\d+(e[-+]?\d+)?|\d+e[-+]?\d+)%?", re.IGNORECASE)
NEARLY_ALL = 0.9  # the share of a column's cells that differ, if it holds genes
# What those programs, and GFF, put around an identifier.
_AFFIXES = re.compile(
    r"^(?:gene|cds|CDS|rna|transcript)[-:]|^\w+\|\S*\||(?:___\d+|_pseudo|_len|_stop)+$"
)


@dataclass(frozen=True)
class Orthologs:
    file: str
    columns: dict[str, dict[str, set[str]]]
    """For each genome's column: the families of each gene."""
    exhaustive: bool
    """Whether a program wrote it for whole genomes, so that a gene outside it has no ortholog."""

    def families_of(
        self, genes: Sequence[Sequence[str]], genome: Sequence[str]
    ) -> list[str | None]:
        """Return the family of each gene. Genes and the genome are given by all of their names."""
        genes = [[*keys, *map(_strip_affixes, keys)] for keys in genes]
        column = self._choose_column(set(chain.from_iterable(genes)), genome)
        families: list[str | None] = []
        for keys in genes:
            key = next((key for key in keys if key in column), None)
            if key is not None and len(column[key]) > 1:
                raise InputError(
                    f"{self.file} puts {quote_value(key)} in the families "
                    f"{format_choices(sorted(column[key]))}"
                )
            families.append(None if key is None else min(column[key]))
        if self.exhaustive and genes and not any(families):
            raise InputError(
                f"{self.file} lists no gene of {genome[0] or genome[-1]}: it has such as "
                f"{format_choices(list(column)[:2])}, "
                f"and the genome has {format_choices(genes[0][:2])}"
            )
        return families

    def mismatch_error(self, genes: Sequence[str]) -> InputError:
        listed = [gene for column in self.columns.values() for gene in islice(column, 2)]
        return InputError(
            f"{self.file} lists no gene of these genomes: "
            f"it has such as {format_choices(listed[:2])}, "
            f"and they have {format_choices([gene.removeprefix('-') for gene in genes[:2]])}"
        )

    def _choose_column(self, keys: set[str], genome: Sequence[str]) -> dict[str, set[str]]:
        """Return the column with the genome's name, or else the one with most of its genes.

        Two genomes may use one identifier, such as `g1`, for different genes.
        """
        for name in genome:
            if name in self.columns:
                return self.columns[name]
        held = {name: keys & column.keys() for name, column in self.columns.items()}
        best = max(held, key=lambda name: len(held[name]))
        for name in (name for name in held if 2 * len(held[name]) > len(held[best])):
            shared = held[name] & held[best]
            if any(self.columns[name][key] != self.columns[best][key] for key in shared):
                raise InputError(
                    f"{self.file}: the genes of {genome[0] or genome[-1]} fit the columns "
                    f"{format_choices([best, name])}; give its file the name of its column"
                )
        return self.columns[best]


def read_orthologs(location: Location, encoding: str | None = None) -> Orthologs:
    """Read a table with a column for each genome, or else rows of a gene and its family."""
    with located(f"--orthologs {file_label(location)}"):
        rows = list(_rows(read_text(location, encoding)))
        if not rows:
            raise InputError("it lists no genes")
        heads = rows[0][1]
        exhaustive = len(heads) > 2 and heads[0] in ("Orthogroup", "HOG", "Gene", "")
        columns = (
            _read_table_by_genome(heads, rows[1:])
            if exhaustive
            else {"": _read_plain_table(rows, location)}
        )
        if not columns:
            raise InputError("it has no column of genes")
    return Orthologs(file_label(location), columns, exhaustive)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each row with its line, without comments and blank rows."""
    first = next((line for line in text[:100_000].splitlines() if line.strip()[:1] not in "#"), "")
    delimiter = next((mark for mark in "\t,;" if mark in first), " ")
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("#"):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: a quote is out of place ({error})") from None


def _read_plain_table(rows: list[tuple[int, list[str]]], location: Location) -> dict[str, set[str]]:
    """Read rows of a gene and its family.

    A family that is named for one of its genes, as in MMseqs2, holds that gene too.
    """
    for line, cells in rows:
        if sum(map(bool, cells)) < 2:
            raise InputError(
                f"line {line} is not a gene and its family. Also read are Orthogroups.tsv and "
                "gene_presence_absence.csv"
            )
    columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))
    family, holders = _guess_columns(columns)
    if len(holders) + 1 < sum(map(any, columns)) or len(holders) > 1:
        numbers = " and ".join(str(number + 1) for number in holders)
        warn(
            f"{file_label(location)}: took genes from column {numbers}, "
            f"and families from {family + 1}"
        )
    families = defaultdict(set)
    for number in holders:
        for cell, name in zip(columns[number], columns[family], strict=True):
            if name:
                for gene in {cell, *map(str.strip, cell.split(","))} - {""}:
                    families[gene].add(name)
    return dict(families) | {name: {name} for name in columns[family] if name not in families}


def _guess_columns(columns: list[tuple[str, ...]]) -> tuple[int, list[int]]:
    """Return the column of the families, and the columns of the genes."""
    cells = {}  # of each column that holds names, and not scores
    for number, column in enumerate(columns):
        filled = list(filter(None, column))
        if filled and (number < 2 or not any(map(_SCORE.fullmatch, filled))):
            cells[number] = filled
    distinct = {number: len(set(filled)) for number, filled in cells.items()}
    headed_family = [number for number in cells if _FAMILY.fullmatch(columns[number][0])]
    if len(cells) == 2:
        first, second = cells
        pairs = len(set(zip(columns[first], columns[second], strict=True)))
        first_groups_second = distinct[first] < distinct[second] == pairs
        if headed_family == [first] or first_groups_second:
            return first, [second]
        return second, [first]

    unique = [number for number in cells if distinct[number] >= NEARLY_ALL * len(cells[number])]
    repeating = [number for number in cells if number not in unique]
    # A column of genomes repeats itself much more than one of families.
    most = max((distinct[number] for number in repeating), default=0)
    varied = [number for number in repeating if 2 * distinct[number] > most > 1]
    families = headed_family or varied or unique[:1]
    genes = [number for number in unique if number not in families]
    if len(families) != 1 or not genes:
        raise InputError(
            "it is unclear which columns hold the genes and their families; head one of them "
            "`family`, or keep just those two"
        )
    return families[0], genes


def _read_table_by_genome(
    heads: list[str], rows: list[tuple[int, list[str]]]
) -> dict[str, dict[str, set[str]]]:
    """Read a table with a row for each family and a column for each genome."""
    columns = {}
    for number, head in enumerate(heads):
        if number and head and not _ABOUT_THE_FAMILY.fullmatch(head):
            families = defaultdict(set)
            for cells in (cells for _, cells in rows if len(cells) > number):
                for gene in re.findall(r"[^\s,;]+", cells[number]):
                    families[_strip_affixes(gene)].add(cells[0])
            columns[head] = dict(families)
    return columns


def _strip_affixes(identifier: str) -> str:
    return _AFFIXES.sub("", identifier)
