"""The counts of sign epistasis in a table, as a result."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from gsgraph.core.results import ByColumn, Tabular, by_column
from gsgraph.core.text import format_float, plural, with_share
from gsgraph.landscapes.model import Landscape
from gsgraph.runs.resampled import Resampled

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart


@dataclass(frozen=True)
class SitePair:
    sites: tuple[int, int]
    """Counted from 1."""
    names: tuple[str, str]
    squares: int
    sign: int
    reciprocal: int


@dataclass(frozen=True, repr=False)
class Epistasis(Tabular):
    """The squares of a table by their kind, as `epistasis` returns them.

    `to_pandas` has a row for each two sites: their names "first" and "second", and the three
    counts. `figure` draws "sign" and "reciprocal".

    Attributes
    ----------
    instance : Landscape
        The question.
    squares : int
        Two changes on one background, with all four genotypes measured.
    sign : int
        The squares in which just one change gains on one side and loses on the other.
    reciprocal : int
        Those in which both do.
    pairs : list of SitePair
        The same three for each two `sites` that have a square, with their `names`.
    supported : int or None
        The squares that show sign epistasis, of either kind, in at least 95% of resampled tables.
    resampled : Resampled or None
        How many of the squares that show it as measured still do in a resampled table.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.epistasis(table).to_polars().row(0)
    ('g4205a', 'A42G', 8, 1, 0)
    """

    instance: Landscape
    squares: int
    sign: int
    reciprocal: int
    pairs: list[SitePair]
    supported: int | None = None
    resampled: Resampled | None = None

    def sentence(self) -> str:
        """Return the counts, in words for a paper."""
        if not self.squares:
            return "No two changes were measured alone and together on one background."
        sign, reciprocal = (with_share(x, self.squares) for x in (self.sign, self.reciprocal))
        counts = (
            f"Of {plural(self.squares, 'measured square')} (two changes on one background), {sign} "
            f"show sign epistasis and {reciprocal} reciprocal sign epistasis."
        )
        if self.resampled:
            firm = with_share(self.supported or 0, self.squares)
            return (
                f"{counts} {self.resampled.method()}, {firm} showed either kind in 95% of the "
                "tables or more."
            )
        noisy = self.instance.table.noise and self.sign + self.reciprocal
        return counts + (" Noise alone makes some of those." if noisy else "")

    def conventions(self) -> str:
        """Return the line that says under which assumptions the answer holds."""
        tolerance, code = self.instance.tolerance, self.instance.genetic_code
        gain = f"must be more than {format_float(tolerance)}" if tolerance else "of any size counts"
        changes = "each change needs one changed base" if code else "any allele may follow any"
        return f"Conventions: a gain or a loss {gain}, and a tie is neither; {changes}."

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        counts = {key: getattr(self, key) for key in ("squares", "sign", "reciprocal")}
        drawn = {
            "supported": self.supported,
            "resampled": self.resampled and asdict(self.resampled),
        }
        return counts | {"pairs": list(map(asdict, self.pairs))} | drawn

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import epistasis_charts

        return epistasis_charts(self.to_dict()["pairs"]) if self.pairs else {}

    def _columns(self, most: int | None = None) -> ByColumn:
        sites: ByColumn = {
            "first": [pair.names[0] for pair in self.pairs],
            "second": [pair.names[1] for pair in self.pairs],
        }
        return sites | by_column(self.pairs, ["squares", "sign", "reciprocal"])

    def _sentences(self) -> list[str]:
        return [self.sentence(), self.conventions()]

    def __repr__(self) -> str:
        return (
            f"<Epistasis: {self.sign:,} sign, {self.reciprocal:,} reciprocal of {self.squares:,}>"
        )
