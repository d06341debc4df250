"""Sorting instances: exchange two items at a time to get from one order to another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn, Self

from gsgraph.bits import indices
from gsgraph.errors import InputError, located
from gsgraph.limits import check_size
from gsgraph.options import Notation, taken_by
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.instance import Instance
from gsgraph.problems.problem import Problem
from gsgraph.problems.sorting.adjacent import AdjacentExchanges
from gsgraph.problems.sorting.exchanges import Exchanges
from gsgraph.problems.sorting.permutations import Permutation, PermutationSpace, cycles, inverse
from gsgraph.problems.sorting.rules import RULES
from gsgraph.problems.sorting.typed import check_unsigned, parse_ends, parse_order
from gsgraph.problems.values import Item, as_item, as_list, as_text, check_choice, check_distinct
from gsgraph.text import did_you_mean, plural, quoted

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
    options = taken_by(problem)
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
        """Check and build an instance. Without `target`, items are 1..n or 0..n-1."""
        check_choice("operations", operations, OPERATIONS)
        states = as_list(forbidden, "forbidden")
        with located("permutation"):
            order = _checked_order(permutation)
            items = _ascending(order) if target is None else []
        if target is not None:
            with located("target"):
                items = _checked_order(target)
        check_size(len(items), len(states))
        identity = tuple(range(len(items)))
        done = cls(
            n=len(items),
            source=identity,
            target=identity,
            items=tuple(items),
            operations=operations,
            name=None if name is None else as_text(name, "name"),
        )
        with located("permutation"):
            source = done.encode(order)
        return replace(done, source=source).forbidding(done._encode_each(states))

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
        """An instance, with nothing forbidden yet, from its two typed ends."""
        order, goal = parse_ends(permutation, target, notation, zero_based=zero_based)
        return cls.from_lists(order, target=goal)

    def changed(self, options: Mapping[str, Any], notation: Notation | None) -> Self:
        operations = options.get("operations", self.operations)
        check_choice("--operations", operations, OPERATIONS)
        if "target" not in options:
            return replace(self, operations=operations)
        goal = self.parse_option("--target ", options["target"], notation)
        place = inverse(goal).__getitem__  # states count by the target, so all are renumbered
        return replace(
            self,
            operations=operations,
            items=tuple(self.plain(goal)),
            source=tuple(map(place, self.source)),
            forbidden=frozenset(tuple(map(place, state)) for state in self.forbidden),
        )

    def reduce(self) -> Problem[Any]:
        kind = OPERATIONS[self.operations]
        pairs = cycles(self.source)
        if all(len(pair) == 2 and kind.allows(*pair) for pair in pairs):
            return self._involution(pairs)
        space = kind(self.source, self.target)
        return Problem(space, frozenset(filter(space.__contains__, self.forbidden)))

    def _involution(self, pairs: list[list[int]]) -> Problem[int]:
        """Sections 3.2 and 3.3 of the paper. A vertex is the set of pairs already put right."""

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
        _checked_order(order)
        for item in order:
            if item not in self.places:
                hint = did_you_mean(item, self.vocabulary) if isinstance(item, str) else ""
                raise InputError(f"{quoted(item)} is not in the target order{hint}")
        missing = min(self.places.keys() - order, key=self.places.__getitem__)
        raise InputError(f"{quoted(missing)} is missing; every order must hold the same items")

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


def _checked_order(value: object) -> list[Item]:
    values = as_list(value, "an order")
    check_size(len(values))
    order = list(map(as_item, values))
    if not order:
        raise InputError("there are no items")
    for item in order:
        check_unsigned(item)
        if isinstance(item, int) and item >= 1 << 63:
            raise InputError(f"{quoted(item)} is too large for an item")
        if type(item) is not type(order[0]):
            raise InputError(f"{quoted(order[0])} and {quoted(item)} mix numbers and names")
    check_distinct(order, _REPEATED)
    return order


def _ascending(order: list[Item]) -> list[Item]:
    first = 0 if 0 in order else 1
    numbers = range(first, first + len(order))
    for item in order:
        if isinstance(item, str):
            raise InputError(f"{quoted(item)} is a name, and names need a target order (--target)")
        if item not in numbers:
            raise InputError(
                f"{item} is outside {first}..{numbers[-1]}; other items need a target order"
            )
    return list(numbers)
