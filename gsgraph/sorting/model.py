"""Sorting instances: exchange two items at a time to get from one order to another."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn, Self

from gsgraph.core.bits import indices
from gsgraph.core.cube import Cube
from gsgraph.core.errors import InputError, located, located_at_key
from gsgraph.core.instance import Instance
from gsgraph.core.limits import check_size
from gsgraph.core.options import Notation, options_of_kind
from gsgraph.core.parsed_options import InstanceOptions
from gsgraph.core.problem import Problem
from gsgraph.core.rules import Definition, Rule, check_words
from gsgraph.core.states import encode_forbidden
from gsgraph.core.text import did_you_mean, plural, quote_value
from gsgraph.core.values import (
    Item,
    as_item,
    as_list,
    as_text,
    check_choice,
    check_distinct,
    parse_whole_number,
    split_bracket,
    split_words,
    strip_padding,
)
from gsgraph.sorting.permutations import (
    AdjacentExchanges,
    Exchanges,
    Permutation,
    PermutationSpace,
    cycles,
    inverse,
)

# --- Permutations as people and programs print them: in one line, or as cycles.

_CYCLES = re.compile(r"(?:\([^()]*\)\s*)+")
_SYMPY_LIST = re.compile(r"Permutation\(\[([^]]*)\](?:,\s*size=([0-9]{1,9}))?\)")


@dataclass(frozen=True)
class _TypedPermutation:
    groups: list[list[str]]
    notation: Notation | None
    """None for one group in round brackets, which could be either."""
    sympy: bool = False

    @property
    def names(self) -> list[str]:
        return [word for group in self.groups for word in group if parse_whole_number(word) is None]


def check_unsigned(item: Item) -> None:
    if item.startswith(("+", "-", "−", "–")) if isinstance(item, str) else item < 0:
        raise InputError(
            f"{quote_value(item)} has a sign, and an exchange never changes an item's strand; "
            "signed orders take --operations reversal or --operations dcj"
        )


def parse_ends(
    permutation: str, target: str | None, notation: Notation | None, *, zero_based: bool
) -> tuple[list[Item], list[Item] | None]:
    """Return the order to sort, and the order to reach if one is given."""
    goal = None
    if target is not None:
        with located(f"--target {quote_value(target)}"):
            typed = _split(target, notation, None)
            goal = _order(typed, None, named=bool(typed.names), zero_based=zero_based)
    with located(f"--permutation {quote_value(permutation)}"):
        named = any(isinstance(item, str) for item in goal or [])
        typed = _split(permutation, notation, goal if named else None)
        order = _order(typed, goal, named=named, zero_based=zero_based)
    return order, goal


def parse_order(
    text: str, places: Mapping[Item, int], first_position: int, notation: Notation | None
) -> list[Item]:
    """Return the order that `text` names. `places` has each item, in the order of the target."""
    typed, items = _split(text, notation, places), list(places)
    if typed.sympy and first_position:
        raise InputError("SymPy counts from 0, but this instance does not")
    return _order(typed, items, named=isinstance(items[0], str))


def _split(
    text: str, notation: Notation | None, items: Collection[Item] | None
) -> _TypedPermutation:
    """Split typed text into its groups of words, and tell its notation where that is clear."""
    text = strip_padding(text)
    if listed := _SYMPY_LIST.fullmatch(text):
        head, size = split_words(listed[1]), int(listed[2] or 0)
        check_size(size)
        return _TypedPermutation(
            [[*head, *map(str, range(len(head), size))]], "one-line", sympy=True
        )
    sympy = text.startswith("Permutation(")
    text = text.removeprefix("Permutation") if sympy else text
    if not _CYCLES.fullmatch(text):
        if text.startswith("("):
            raise InputError("its round brackets do not pair up")
        bracket, inner = split_bracket(text)
        if bracket == "{":
            raise InputError("braces mean a set; write an order in [ ] or without brackets")
        return _TypedPermutation([split_words(inner, items)], "one-line")
    groups = [split_words(group, items) for group in re.findall(r"\(([^()]*)\)", text)]
    return _TypedPermutation(groups, "cycles" if sympy or len(groups) > 1 else notation, sympy)


def _order(
    typed: _TypedPermutation, items: Sequence[Item] | None, *, named: bool, zero_based: bool = False
) -> list[Item]:
    """Return a permutation in one-line notation. `items` is the target order, if it is known."""
    groups = _groups_of_items(typed, items, named=named)
    if typed.notation == "one-line":
        return groups[0]

    moved = [item for cycle in groups for item in cycle]
    check_distinct(moved, "appears twice; repeated items and overlapping cycles are not supported")
    if items is None:
        items = _implied_items(typed, moved, zero_based=zero_based)
    if typed.notation is None and len(moved) == len(items) > 1:
        inside = " ".join(map(str, moved if len(moved) <= 9 else [*moved[:9], "…"]))
        raise InputError(
            "one group in round brackets can be the order of the items or a single cycle; "
            f"write [{inside}] for the order or ({inside})() for the cycle, "
            "or choose with --notation one-line or --notation cycles"
        )
    if unknown := set(moved).difference(items):
        item = min(unknown, key=moved.index)
        raise InputError(f"{quote_value(item)} is not one of the {len(items)} items")
    image = {cycle[i - 1]: item for cycle in groups for i, item in enumerate(cycle)}
    return [image.get(item, item) for item in (items if named else sorted(items))]


def _groups_of_items(
    typed: _TypedPermutation, items: Sequence[Item] | None, *, named: bool
) -> list[list[Item]]:
    """Turn the words of each bracket into items, which are numbers unless they are `named`."""
    for word in typed.names:
        check_unsigned(word)
    groups = typed.groups
    if not named and not typed.sympy and all(len(group) <= 1 for group in groups):
        groups = [_single_digits(group, items) for group in groups]

    def as_item(word: str) -> Item:
        number = None if named else parse_whole_number(word)
        return word if number is None else number

    return [list(map(as_item, group)) for group in groups]


def _implied_items(
    typed: _TypedPermutation, moved: list[Item], *, zero_based: bool
) -> Sequence[Item]:
    """Return the items of cycles that come with no target: all numbers up to their greatest."""
    numbers = [item for item in moved if isinstance(item, int)]
    has_names, greatest = len(numbers) < len(moved), max(numbers, default=0)
    if has_names and typed.notation == "cycles":
        raise InputError("names in cycles need a target order, in one line (--target)")
    check_size(greatest)
    if has_names:
        return moved
    return range(0 if zero_based or typed.sympy or 0 in numbers else 1, greatest + 1)


def _single_digits(group: list[str], items: Sequence[Item] | None) -> list[str]:
    """Read `2314` as four items, unless the instance has an item of that number."""
    if not group or len(group[0]) < 2 or not (group[0].isascii() and group[0].isdigit()):
        return group
    if items is not None and parse_whole_number(group[0]) in items and group[0][0] != "0":
        return group
    if len(group[0]) > 9:
        raise InputError("more than nine items need spaces or commas between them")
    return list(group[0])


# --- The rules on orders. Numbers compare as numbers, and names by their places in the target.


def together(sorting: Instance[Permutation], words: list[str]) -> Rule:
    check_words(words, 2, None, "together a b c")
    items = _items(sorting, words)
    return Rule(lambda state: _span(state, items) == len(items), items)


def apart(sorting: Instance[Permutation], words: list[str]) -> Rule:
    check_words(words, 2, 2, "apart a b")
    items = _items(sorting, words)
    return Rule(lambda state: _span(state, items) > 2, items)


def avoid(sorting: Instance[Permutation], words: list[str]) -> Rule:
    pattern = _numbers(list(words[0]) if len(words) == 1 else words, "avoid 3 2 1")
    if sorted(pattern) != list(range(1, len(pattern) + 1)):
        raise InputError(f"a pattern holds each of 1..{len(pattern)} once")
    ranks = _ranks(sorting)
    return Rule(lambda state: not _contains(ranks(state), pattern, []))


def no_cycle_type(sorting: Instance[Permutation], words: list[str]) -> Rule:
    lengths, ranks = sorted(_numbers(words, "no-cycle-type 3 2")), _ranks(sorting)
    if lengths[0] < 2:
        raise InputError("fixed points are left aside, so each length must be 2 or more")
    return Rule(lambda state: sorted(map(len, cycles(ranks(state)))) != lengths)


RULES: dict[str, Definition] = {
    "together": together,
    "apart": apart,
    "avoid": avoid,
    "no-cycle-type": no_cycle_type,
}


def _items(sorting: Instance[Permutation], words: list[str]) -> frozenset[int]:
    check_distinct(words, "is named twice")
    places = {str(item): place for place, item in enumerate(sorting.plain(sorting.target))}
    for word in words:
        if word not in places:
            hint = did_you_mean(word, sorting.vocabulary)
            raise InputError(f"{quote_value(word)} is not one of the items{hint}")
    return frozenset(map(places.__getitem__, words))


def _span(state: Permutation, items: frozenset[int]) -> int:
    positions = list(map(state.index, items))
    return max(positions) - min(positions) + 1


def _numbers(words: list[str], example: str) -> list[int]:
    values = [value for value in map(parse_whole_number, words) if value is not None]
    check_words(words, 1, len(values), example)
    return values


def _ranks(sorting: Instance[Permutation]) -> Callable[[Permutation], Sequence[int]]:
    """Return a function from a state to the order as the user writes it, counted from 0."""
    if sorting.vocabulary:
        return tuple
    ranks = inverse(tuple(inverse(tuple(map(int, sorting.plain(sorting.target))))))
    return lambda state: list(map(ranks.__getitem__, state))


def _contains(order: Sequence[int], pattern: list[int], chosen: list[int]) -> bool:
    """Return whether `order` continues the items chosen so far to an occurrence of `pattern`."""
    if len(chosen) == len(pattern):
        return True
    wanted = pattern[len(chosen)]
    low = max((x for x, p in zip(chosen, pattern, strict=False) if p < wanted), default=-1)
    high = min((x for x, p in zip(chosen, pattern, strict=False) if p > wanted), default=1 << 62)
    fitting = (i for i, x in enumerate(order) if low < x < high)
    return any(_contains(order[i + 1 :], pattern, [*chosen, order[i]]) for i in fitting)


# --- Sorting instances: exchange two items at a time to get from one order to another.

OPERATIONS: dict[str, type[PermutationSpace]] = {
    "exchange": Exchanges,
    "adjacent": AdjacentExchanges,
}
_REPEATED = "appears twice; repeated items are not supported"


@dataclass(frozen=True, kw_only=True, repr=False)
class Sorting(Instance[Permutation]):
    """An instance on the orders of `items`.

    `items` is the target order. A state lists each item's place in it, from 0, so the target
    state is always the identity.
    """

    problem = noun = "sorting"
    required = ("permutation",)
    optional = ("target", "operations", "forbidden", "name")
    options = options_of_kind(problem)
    state_property = "permutation"
    known_rules = RULES

    items: tuple[Item, ...]
    operations: str = "exchange"

    @classmethod
    def from_lists(
        cls,
        permutation: Iterable[Item],
        forbidden: Iterable[Iterable[Item]] = (),
        *,
        target: Iterable[Item] | None = None,
        operations: str = "exchange",
        name: str | None = None,
    ) -> Self:
        """Check and build an instance.

        Parameters
        ----------
        permutation : list
            The order to sort. Without `target`, its items are 1..n or 0..n-1.
        forbidden : list of orders
            Those that no path may visit.
        target : list, optional
            The order to reach. By default it is ascending.
        operations : {"exchange", "adjacent"}
            Whether a step exchanges any two items, or two neighbours.
        name : str, optional
            What its runs are called.

        Returns
        -------
        Sorting
            The instance.

        Raises
        ------
        InputError
            If the input is wrong, ambiguous or too large. The message names the cause and the
            place.

        Examples
        --------
        >>> gsgraph.Sorting.from_lists(["b", "c", "a"], target=["a", "b", "c"])
        <Sorting n=3, 0 forbidden>
        """
        check_choice("operations", operations, OPERATIONS)
        states = as_list(forbidden, "forbidden")
        with located_at_key("permutation"):
            order = _check_order(permutation)
            items = _ascending(order) if target is None else []
        if target is not None:
            with located_at_key("target"):
                items = _check_order(target)
        check_size(len(items), len(states))
        identity = tuple(range(len(items)))
        instance = cls(
            n=len(items),
            source=identity,
            target=identity,
            items=tuple(items),
            operations=operations,
            name=None if name is None else as_text(name, "name"),
        )
        with located_at_key("permutation"):
            source = instance.encode(order)
        return replace(instance, source=source).forbidding(encode_forbidden(instance, states))

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        return cls.from_lists(**keys)

    @classmethod
    def from_text(
        cls,
        permutation: str,
        target: str | None = None,
        *,
        notation: Notation | None = None,
        zero_based: bool = False,
    ) -> Self:
        """Build an instance, with nothing forbidden yet, from its two typed ends.

        Parameters
        ----------
        permutation, target, notation, zero_based
            As for `build`.

        Returns
        -------
        Sorting
            The instance.

        Raises
        ------
        InputError
            If the input is wrong, ambiguous or too large. The message names the cause and the
            place.

        Examples
        --------
        >>> gsgraph.Sorting.from_text("(1 2)(3 4)")
        <Sorting n=4, 0 forbidden>
        """
        order, goal = parse_ends(permutation, target, notation, zero_based=zero_based)
        return cls.from_lists(order, target=goal)

    def _with_options(self, options: InstanceOptions) -> Self:
        operations = self.operations if options.operations is None else options.operations
        check_choice("--operations", operations, OPERATIONS)
        if options.target is None:
            return replace(self, operations=operations)
        goal = self.parse_option("--target ", options.target, options.notation)
        place = inverse(goal).__getitem__  # states count by the target, so all are renumbered
        return replace(
            self,
            operations=operations,
            items=tuple(self.plain(goal)),
            source=tuple(map(place, self.source)),
            forbidden=frozenset(tuple(map(place, state)) for state in self.forbidden),
        )

    def reduce(self) -> Problem[Any]:
        if (pairs := involution_pairs(self)) is not None:
            return self._involution(pairs)
        space = OPERATIONS[self.operations](self.source, self.target)
        return Problem(space, frozenset(filter(space.__contains__, self.forbidden)))

    def _involution(self, pairs: list[list[int]]) -> Problem[int]:
        """Reduce an involution to a hypercube, as in sections 3.2 and 3.3 of the paper.

        A vertex is the set of pairs that are already put right.
        """

        def restore(vertex: int) -> Permutation:
            order = list(self.source)
            for i, j in map(pairs.__getitem__, indices(vertex)):
                order[i], order[j] = i, j
            return tuple(order)

        forbidden = set()
        for state in self.forbidden:
            vertex = sum(1 << bit for bit, (i, _) in enumerate(pairs) if state[i] == i)
            if restore(vertex) == state:
                forbidden.add(vertex)
        return Problem(Cube.of_dimension(len(pairs)), frozenset(forbidden), restore)

    def unreduced(self) -> Problem[Permutation]:
        return Problem(OPERATIONS[self.operations](self.source, self.target), self.forbidden)

    def differences(self, a: Permutation, b: Permutation) -> list[int]:
        return [x for x, y in zip(a, b, strict=True) if x != y]

    def own_conventions(self) -> list[str]:
        return [
            f"a step exchanges two {'items' if self.operations == 'exchange' else 'neighbours'}"
        ]

    def parse(
        self, text: str, notation: Notation | None = None, *, among_bits: bool = False
    ) -> Permutation:
        return self.encode(parse_order(text, self.places, self.first_position, notation))

    @property
    def vocabulary(self) -> Sequence[str]:
        return [item for item in self.items if isinstance(item, str)]

    @cached_property
    def places(self) -> dict[Item, int]:
        """Where each item stands in the target."""
        return {item: place for place, item in enumerate(self.items)}

    @cached_property
    def first_position(self) -> int:
        """0 if the user counts from 0, else 1."""
        return 0 if 0 in self.places else 1

    @property
    def title(self) -> str:
        return f"Sorting {plural(self.n, 'item')} by {OPERATIONS[self.operations].moves}"

    def encode(self, value: object) -> Permutation:
        order = as_list(value, "a state")
        if not set(map(type, order)) <= {int, str}:
            order = list(map(as_item, order))
        try:
            state = tuple(map(self.places.__getitem__, order))
        except KeyError:
            self._refuse(order)
        if not len(set(state)) == len(state) == self.n:
            self._refuse(order)
        return state

    def _refuse(self, order: list[Item]) -> NoReturn:
        """Raise the error that says why an order is not one of the instance's items."""
        _check_order(order)
        for item in order:
            if item not in self.places:
                hint = did_you_mean(item, self.vocabulary) if isinstance(item, str) else ""
                raise InputError(f"{quote_value(item)} is not in the target order{hint}")
        missing = min(self.places.keys() - order, key=self.places.__getitem__)
        raise InputError(f"{quote_value(missing)} is missing; every order must hold the same items")

    def plain(self, state: Permutation) -> list[Item]:
        return list(map(self.items.__getitem__, state))

    def show(self, state: Permutation) -> str:
        return f"⟨{' '.join(map(str, self.plain(state)))}⟩"

    def move(self, before: Permutation, after: Permutation) -> dict[str, Any]:
        moved = [i for i in range(self.n) if before[i] != after[i]]
        return {
            "exchange": [self.items[before[i]] for i in moved],
            "positions": [i + self.first_position for i in moved],
        }

    def show_move(self, before: Permutation, after: Permutation) -> str:
        return "exchange " + " and ".join(map(str, self.move(before, after)["exchange"]))

    def show_event(self, before: Permutation, after: Permutation) -> str:
        a, b = (self.items[place] for place in sorted(self.differences(before, after)))
        return f"exchange {a} and {b}"

    def own_keys(self) -> dict[str, Any]:
        return {
            "permutation": self.plain(self.source),
            "target": list(self.items),
            "operations": self.operations,
        }

    def _describe_ends(self) -> str:
        source, target = (self.show_briefly(x, 40).strip("⟨⟩") for x in (self.source, self.target))
        is_ascending = not self.vocabulary and list(self.items) == sorted(self.items)
        ends = source if is_ascending else f"{source} to {target}"
        return ends if self.operations == "exchange" else f"{ends}, {self.operations}"


def _check_order(value: object) -> list[Item]:
    values = as_list(value, "an order")
    check_size(len(values))
    order = list(map(as_item, values))
    if not order:
        raise InputError("there are no items")
    for item in order:
        check_unsigned(item)
        if isinstance(item, int) and item >= 1 << 63:
            raise InputError(f"{quote_value(item)} is too large for an item")
        if type(item) is not type(order[0]):
            raise InputError(
                f"{quote_value(order[0])} and {quote_value(item)} mix numbers and names"
            )
    check_distinct(order, _REPEATED)
    return order


def _ascending(order: list[Item]) -> list[Item]:
    first = 0 if 0 in order else 1
    numbers = range(first, first + len(order))
    for item in order:
        if isinstance(item, str):
            raise InputError(
                f"{quote_value(item)} is a name, and names need a target order (--target)"
            )
        if item not in numbers:
            raise InputError(
                f"{item} is outside {first}..{numbers[-1]}; other items need a target order"
            )
    return list(numbers)


def involution_pairs(sorting: Sorting) -> list[list[int]] | None:
    """Return the pairs of positions to exchange, if the instance reduces to a hypercube."""
    pairs, kind = cycles(sorting.source), OPERATIONS[sorting.operations]
    return pairs if all(len(pair) == 2 and kind.allows(*pair) for pair in pairs) else None
