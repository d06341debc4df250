"""Tables that say which genes are the same: two columns, OrthoFinder's, Roary's and Panaroo's."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label, read_text
from gsgraph.core.text import listing, quoted

# The heads of the columns that hold no genes.
_ABOUT_THE_FAMILY = re.compile(
    r"(?i)(Non.unique Gene name|Annotation|No\. .*|Avg .*|(Min|Max) group size.*|QC"
    r"|(Genome|Order within|Accessory|Accessory Order with) Fragment|OG|Gene Tree Parent Clade)"
)
# What those programs, and GFF, put around an identifier.
_DRESSING = re.compile(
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
        """A gene is given by all that it is called, and so is the genome."""
        genes = [[*keys, *map(_bare, keys)] for keys in genes]
        column = self._column(set(chain.from_iterable(genes)), genome)
        families: list[str | None] = []
        for keys in genes:
            key = next((key for key in keys if key in column), None)
            if key is not None and len(column[key]) > 1:
                raise InputError(
                    f"{self.file} puts {quoted(key)} in the families {listing(sorted(column[key]))}"
                )
            families.append(None if key is None else min(column[key]))
        if self.exhaustive and genes and not any(families):
            raise InputError(
                f"{self.file} lists no gene of {genome[0] or genome[-1]}: it has such as "
                f"{listing(list(column)[:2])}, and the genome has {listing(genes[0][:2])}"
            )
        return families

    def _column(self, keys: set[str], genome: Sequence[str]) -> dict[str, set[str]]:
        """The one with the genome's name; else that with most of its genes.

        Two genomes may use one identifier, such as `g1`, for different genes.
        """
        for name in (name for name in genome if name in self.columns):
            return self.columns[name]
        held = {name: keys & column.keys() for name, column in self.columns.items()}
        best = max(held, key=lambda name: len(held[name]))
        for name in (name for name in held if 2 * len(held[name]) > len(held[best])):
            shared = held[name] & held[best]
            if any(self.columns[name][key] != self.columns[best][key] for key in shared):
                raise InputError(
                    f"{self.file}: the genes of {genome[0] or genome[-1]} fit the columns "
                    f"{listing([best, name])}; give its file the name of its column"
                )
        return self.columns[best]


def read_orthologs(location: Location, encoding: str | None = None) -> Orthologs:
    with located(f"--orthologs {label(location)}"):
        rows = list(_rows(read_text(location, encoding)))
        if not rows:
            raise InputError("it lists no genes")
        heads = rows[0][1]
        exhaustive = len(heads) > 2 and heads[0] in ("Orthogroup", "HOG", "Gene", "")
        columns = _by_genome(heads, rows[1:]) if exhaustive else {"": _two_columns(rows)}
        if not columns:
            raise InputError("it has no column of genes")
    return Orthologs(label(location), columns, exhaustive)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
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


def _two_columns(rows: list[tuple[int, list[str]]]) -> dict[str, set[str]]:
    families = defaultdict(set)
    for line, cells in rows:
        if len(cells) < 2 or not all(cells[:2]) or any(cells[2:]):
            raise InputError(
                f"line {line} is not a gene and its family. Also read are Orthogroups.tsv and "
                "gene_presence_absence.csv"
            )
        families[cells[0]].add(cells[1])
    return dict(families)


def _by_genome(
    heads: list[str], rows: list[tuple[int, list[str]]]
) -> dict[str, dict[str, set[str]]]:
    columns = {}
    for number, head in enumerate(heads):
        if number and head and not _ABOUT_THE_FAMILY.fullmatch(head):
            families = defaultdict(set)
            for cells in (cells for _, cells in rows if len(cells) > number):
                for gene in re.findall(r"[^\s,;]+", cells[number]):
                    families[_bare(gene)].add(cells[0])
            columns[head] = dict(families)
    return columns


def _bare(identifier: str) -> str:
    return _DRESSING.sub("", identifier)
