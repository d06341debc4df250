"""Permutations as people and programs print them: in one line, or as cycles."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from gsgraph.errors import InputError, located
from gsgraph.limits import check_size
from gsgraph.options import Notation
from gsgraph.problems.typed import number, trimmed, unbracketed, words
from gsgraph.problems.values import Item, check_distinct
from gsgraph.text import quoted

_CYCLES = re.compile(r"(?:\([^()]*\)\s*)+")
_SYMPY_LIST = re.compile(r"Permutation\(\[([^]]*)\](?:,\s*size=([0-9]{1,9}))?\)")


@dataclass(frozen=True)
class _Typed:
    groups: list[list[str]]
    notation: Notation | None
    """None for one group in round brackets, which could be either."""
    sympy: bool = False

    @property
    def names(self) -> list[str]:
        return [word for group in self.groups for word in group if number(word) is None]


def check_unsigned(item: Item) -> None:
    if item.startswith(("+", "-", "−", "–")) if isinstance(item, str) else item < 0:
        raise InputError(
            f"{quoted(item)} has a sign, and an exchange never changes an item's strand; "
            "signed orders take --operations reversal or --operations dcj"
        )


def parse_ends(
    permutation: str, target: str | None, notation: Notation | None, *, zero_based: bool
) -> tuple[list[Item], list[Item] | None]:
    """The order to sort, and the order to reach if one is given."""
    goal = None
    if target is not None:
        with located(f"--target {quoted(target)}"):
            typed = _split(target, notation, None)
            goal = _order(typed, None, named=bool(typed.names), zero_based=zero_based)
    with located(f"--permutation {quoted(permutation)}"):
        named = any(isinstance(item, str) for item in goal or [])
        typed = _split(permutation, notation, goal if named else None)
        order = _order(typed, goal, named=named, zero_based=zero_based)
    return order, goal


def parse_order(
    text: str, places: Mapping[Item, int], first_position: int, notation: Notation | None
) -> list[Item]:
    """The order that `text` names. `places` has each item, in the order of the target."""
    typed, items = _split(text, notation, places), list(places)
    if typed.sympy and first_position:
        raise InputError("SymPy counts from 0, but this instance does not")
    return _order(typed, items, named=isinstance(items[0], str))


def _split(text: str, notation: Notation | None, items: Collection[Item] | None) -> _Typed:
    text = trimmed(text)
    if listed := _SYMPY_LIST.fullmatch(text):
        head, size = words(listed[1]), int(listed[2] or 0)
        check_size(size)
        return _Typed([[*head, *map(str, range(len(head), size))]], "one-line", sympy=True)
    sympy = text.startswith("Permutation(")
    text = text.removeprefix("Permutation") if sympy else text
    if not _CYCLES.fullmatch(text):
        if text.startswith("("):
            raise InputError("its round brackets do not pair up")
        bracket, inner = unbracketed(text)
        if bracket == "{":
            raise InputError("braces mean a set; write an order in [ ] or without brackets")
        return _Typed([words(inner, items)], "one-line")
    groups = [words(group, items) for group in re.findall(r"\(([^()]*)\)", text)]
    return _Typed(groups, "cycles" if sympy or len(groups) > 1 else notation, sympy)


def _order(
    typed: _Typed, items: Sequence[Item] | None, *, named: bool, zero_based: bool = False
) -> list[Item]:
    """One-line notation. `items` is the target order, where it is known."""
    groups = typed.groups
    for word in typed.names:
        check_unsigned(word)
    if not named and not typed.sympy and all(len(group) <= 1 for group in groups):
        groups = [_single_digits(group, items) for group in groups]
    cycles: list[list[Item]] = [
        [word if named or (value := number(word)) is None else value for word in group]
        for group in groups
    ]
    if typed.notation == "one-line":
        return cycles[0]

    moved = [item for cycle in cycles for item in cycle]
    check_distinct(moved, "appears twice; repeated items and overlapping cycles are not supported")
    if items is None:
        numbers = [item for item in moved if isinstance(item, int)]
        if len(numbers) < len(moved) and typed.notation == "cycles":
            raise InputError("names in cycles need a target order, in one line (--target)")
        check_size(max(numbers, default=0))
        first = 0 if zero_based or typed.sympy or 0 in numbers else 1
        items = range(first, max(numbers, default=0) + 1) if len(numbers) == len(moved) else moved
    if typed.notation is None and len(moved) == len(items) > 1:
        inside = " ".join(map(str, moved if len(moved) <= 9 else [*moved[:9], "…"]))
        raise InputError(
            "one group in round brackets can be the order of the items or a single cycle; "
            f"write [{inside}] for the order or ({inside})() for the cycle, "
            "or choose with --notation one-line or --notation cycles"
        )
    for item in sorted(set(moved).difference(items), key=moved.index):
        raise InputError(f"{quoted(item)} is not one of the {len(items)} items")
    image = {cycle[i - 1]: item for cycle in cycles for i, item in enumerate(cycle)}
    return [image.get(item, item) for item in (items if named else sorted(items))]


def _single_digits(group: list[str], items: Sequence[Item] | None) -> list[str]:
    """`2314` is four items, unless the instance has an item of that number."""
    if not group or len(group[0]) < 2 or not (group[0].isascii() and group[0].isdigit()):
        return group
    if items is not None and number(group[0]) in items and group[0][0] != "0":
        return group
    if len(group[0]) > 9:
        raise InputError("more than nine items need spaces or commas between them")
    return list(group[0])
