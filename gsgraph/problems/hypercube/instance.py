"""Hypercube instances: add one element at a time to get from one set to another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from numbers import Real
from typing import Any, Self

from gsgraph.bits import flags, indices, single_bits
from gsgraph.errors import InputError, located
from gsgraph.limits import check_size
from gsgraph.options import Notation, taken_by
from gsgraph.problems.hypercube import narrow
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.hypercube.rules import RULES
from gsgraph.problems.hypercube.typed import as_bits, parse_set
from gsgraph.problems.instance import Instance
from gsgraph.problems.problem import Problem
from gsgraph.problems.typed import trimmed, words
from gsgraph.problems.values import Item, as_item, as_list, as_text, check_distinct
from gsgraph.text import did_you_mean, plural, quoted

_BULK_FROM = 100_000  # n times the number of states from which importing NumPy pays
_NARROW_UP_TO = 25_000  # states; up to here, bytes are quicker than that import
_BULK_CELLS = 1 << 17  # how much is encoded at a time: it stays in the processor's cache


@dataclass(frozen=True, kw_only=True, repr=False)
class Hypercube(Instance[int]):
    """An instance on the subsets of 1..n. A state is a bit mask with element 1 lowest."""

    problem = "hypercube"
    noun = "hypercubes"
    required = ("n",)
    optional = ("source", "target", "forbidden", "labels", "name")
    options = taken_by(problem)
    state_property = "members"
    known_rules = RULES

    labels: tuple[str, ...] | None = None

    @classmethod
    def from_lists(
        cls,
        n: int,
        forbidden: Iterable[Iterable[Item]] = (),
        *,
        source: Iterable[Item] = (),
        target: Iterable[Item] | None = None,
        labels: Iterable[str] | None = None,
        name: str | None = None,
    ) -> Self:
        """Check and build an instance. States list element numbers, from 1, or labels."""
        with located("n"):
            size = as_item(n) if isinstance(n, Real) else None
            if not isinstance(size, int) or size < 0:
                raise InputError(f"expected a whole number of elements, not {quoted(n)}")
        states = as_list(forbidden, "forbidden")
        check_size(size, len(states))
        whole = cls(
            n=size,
            source=0,
            target=(1 << size) - 1,
            labels=None if labels is None else _checked_labels(labels, size),
            name=None if name is None else as_text(name, "name"),
        )
        with located("source"):
            low = whole.encode(source)
        with located("target"):
            high = whole.target if target is None else whole.encode(target)
        return replace(whole, source=low, target=high).forbidding(whole._encode_all(states))

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        return cls.from_lists(**keys)

    def changed(self, options: Mapping[str, Any], notation: Notation | None) -> Self:
        cube = self
        if "labels" in options:
            labels = options["labels"]
            labels = words(labels, None) if isinstance(labels, str) else labels
            cube = replace(cube, labels=_checked_labels(labels, self.n))
        if "source" in options:
            cube = replace(cube, source=cube.parse_option("--source ", options["source"]))
        if "target" in options:
            cube = replace(cube, target=cube.parse_option("--target ", options["target"]))
        return cube

    def reduce(self) -> Problem[int]:
        """Keep the sets between source and target, and number the elements to add from 0."""
        source, free = self.source, self.target & ~self.source
        cube = Cube.of_dimension(free.bit_count())
        if extra := source & ~self.target:
            why = f"the source holds {self.show(extra & -extra)} and the target does not"
            return Problem(cube, frozenset(), impossible=f"{why}, but a step can only add")
        if cube.distance == self.n:
            return Problem(cube, self.forbidden)

        bits, chosen = list(single_bits(free)), flags(free)

        def relabel(state: int) -> int:
            return int("".join(compress(bin(state)[:1:-1], chosen))[::-1] or "0", 2)

        def restore(vertex: int) -> int:
            return source + sum(compress(bits, flags(vertex)))

        inside = (state for state in self.forbidden if state & ~free == source)
        return Problem(cube, frozenset(map(relabel, inside)), restore)

    def unreduced(self) -> Problem[int]:
        return Problem(Cube(self.source, self.target, self.n), self.forbidden)

    def differences(self, a: int, b: int) -> list[int]:
        return indices(a ^ b)

    def own_conventions(self) -> list[str]:
        return [f"a step adds {'' if self.detours is None else 'or removes '}one element"]

    def parse(
        self, text: str, notation: Notation | None = None, *, among_bits: bool = False
    ) -> int:
        typed = parse_set(text, self.n, self.elements_by_label, among_bits=among_bits)
        return typed if isinstance(typed, int) else self.encode(typed)

    def is_bit_string(self, text: str) -> bool:
        return self.n > 1 and as_bits(words(trimmed(text)), self.n) is not None

    @property
    def vocabulary(self) -> Sequence[str]:
        return self.labels or ()

    @property
    def title(self) -> str:
        return f"Hypercube on {plural(self.n, 'element')}"

    def encode(self, value: object) -> int:
        mask, n = 0, self.n
        members = as_list(value, "a state")
        for member in members:
            if type(member) is not int or not 0 < member <= n:
                member = self._element(member)
            mask |= 1 << member
        if mask.bit_count() < len(members):
            check_distinct(map(self._element, members), "is listed twice")
        return mask >> 1

    def _element(self, value: object) -> int:
        item = as_item(value)
        if isinstance(item, str):
            if item not in self.elements_by_label:
                hint = did_you_mean(item, self.elements_by_label)
                raise InputError(f"{quoted(item)} is neither an element number nor a label{hint}")
            return self.elements_by_label[item]
        if not 1 <= item <= self.n:
            raise InputError(f"element {quoted(item)} is outside 1..{self.n}")
        return item

    def _encode_all(self, values: Sequence[object]) -> list[int]:
        if self.n * len(values) < _BULK_FROM:
            return self._encode_each(values)
        if self.n <= narrow.MOST_ELEMENTS and len(values) <= _NARROW_UP_TO:
            return narrow.masks_of(values, self.n) or self._encode_each(values)
        from gsgraph.problems.hypercube.bulk import masks_of

        masks: list[int] = []
        rows = _BULK_CELLS // self.n
        for start in range(0, len(values), rows):
            chunk = values[start : start + rows]
            masks += masks_of(chunk, self.n) or self._encode_each(chunk, start)
        return masks

    @cached_property
    def elements_by_label(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels or (), 1)}

    @cached_property
    def _numbers(self) -> list[Item]:
        return list(range(1, self.n + 1))

    @cached_property
    def _names(self) -> Sequence[str]:
        return self.labels or list(map(str, self._numbers))

    def plain(self, state: int) -> list[Item]:
        return list(compress(self._numbers, flags(state)))

    def show(self, state: int) -> str:
        comma = ", " if self.labels else ","
        return f"{{{comma.join(compress(self._names, flags(state)))}}}" if state else "∅"

    def move(self, before: int, after: int) -> dict[str, Any]:
        element = (before ^ after).bit_length()
        return {"add" if after > before else "remove": element} | (
            {"label": self.labels[element - 1]} if self.labels else {}
        )

    def show_move(self, before: int, after: int) -> str:
        name = self._names[(before ^ after).bit_length() - 1]
        return f"remove {name}" if after < before else name if self.labels else f"add {name}"

    def own_keys(self) -> dict[str, Any]:
        labels = {"labels": list(self.labels)} if self.labels else {}
        ends = {"source": self.plain(self.source), "target": self.plain(self.target)}
        return {"n": self.n} | labels | ends


def _checked_labels(labels: object, n: int) -> tuple[str, ...]:
    names = tuple(as_text(label, "a label") for label in as_list(labels, "labels"))
    if len(names) != n:
        raise InputError(f"labels: there are {len(names)} labels for {n} elements")
    check_distinct(names, "is the label of two elements")
    return names
