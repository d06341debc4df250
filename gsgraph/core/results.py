"""Long lists whose entries are costly, and of which most users look at only a few."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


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
