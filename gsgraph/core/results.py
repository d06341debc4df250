"""What results have in common: figures, tables, and long lists that are made on demand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, cast

from gsgraph.core.errors import InputError
from gsgraph.core.text import listing
from gsgraph.core.values import check_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from gsgraph.core.figures import Chart, Figure

T = TypeVar("T")


class Drawn:
    """A result that has charts."""

    def _charts(self) -> dict[str, "Chart"]:
        raise NotImplementedError

    def figure(self, chart: str | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the result with Matplotlib.

        Parameters
        ----------
        chart : str, optional
            The name of one chart. The result's class lists them. By default the figure has a
            panel for each chart that tells something.
        ax : matplotlib.axes.Axes, optional
            Axes of your own to draw on. They take one chart.

        Returns
        -------
        matplotlib.figure.Figure
            The figure of `ax`, or else a new one. A new one shows itself in a notebook, and its
            `save` writes SVG, PDF or PNG with the text left as text.

        Raises
        ------
        InputError
            If there is nothing to draw, or `ax` is given for several charts.
        """
        from gsgraph.core.figures import draw_on, panels

        if not (charts := self._charts()):
            raise InputError(f"there is nothing to draw for {self!r}")
        if chart is not None:
            check_choice("chart", chart, charts)
        names = [chart] if chart else [name for name in charts if not charts[name].minor]
        if ax is None:
            return panels(charts[name] for name in names)
        if len(names) > 1:
            raise InputError(f"ax takes one chart; name one of {listing(charts)}")
        draw_on(ax, charts[names[0]])
        return cast("Figure", ax.figure)


@dataclass(frozen=True, eq=False)
class _Lazy(Sequence[Any]):
    size: int
    make: Callable[[slice], list[Any]]
    at_once: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return self.make(at)
        position = range(self.size)[at]
        return self.make(slice(position, position + 1))[0]

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, self.size, self.at_once):
            yield from self.make(slice(start, start + self.at_once))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


def listed(size: int, make: Callable[[slice], list[T]], at_once: int = 100_000) -> Sequence[T]:
    """A list, if it has at most `at_once` entries. Else they are made when they are asked for."""
    return make(slice(None)) if size <= at_once else _Lazy(size, make, at_once)


def mapped(
    function: Callable[[Any], T], entries: Sequence[Any], at_once: int = 100_000
) -> Sequence[T]:
    return listed(len(entries), lambda part: list(map(function, entries[part])), at_once)
