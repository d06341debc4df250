"""What every instance has: two ends, forbidden states, and the user's way to write a state."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Protocol, Self

from gsgraph.core.cube import Cube
from gsgraph.core.errors import InputError, located
from gsgraph.core.limits import check_size
from gsgraph.core.options import Notation
from gsgraph.core.problem import Narrator, Problem, by_bit
from gsgraph.core.rules import TAKERS, Definition, Rule, words_of
from gsgraph.core.space import S
from gsgraph.core.text import plural, quoted, shorten
from gsgraph.core.values import as_text, check_choice

Plain = Any
"""A state as files write it: a list of items, or for genotypes and genomes a text."""


class Choices(NamedTuple):
    instances: Iterator[Any]
    every: bool
    """Whether every shortest path is a path of one of them."""


class Speller(Protocol):
    """The methods of an instance that a long path or a whole run calls for state after state."""

    def stored(self, state: Any) -> Plain: ...
    def show_briefly(self, state: Any, width: int) -> str: ...
    def move(self, before: Any, after: Any) -> dict[str, Any]: ...
    def show_move(self, before: Any, after: Any) -> str: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(ABC, Generic[S]):
    """A question: is there a shortest path from `source` to `target` that avoids `forbidden`?

    States are held in a compact form. `encode` and `plain` convert from and to the lists that
    instance files hold. A subclass is a kind of problem: it says how its states are read, shown
    and stored, which rules it knows, and what engines are to solve.
    """

    problem: ClassVar[str]
    """The kind's name in files."""
    noun: ClassVar[str]
    """The kind's name in messages."""
    required: ClassVar[Sequence[str]]
    optional: ClassVar[Sequence[str]]
    """The keys of its instance file, beside `problem`."""
    options: ClassVar[Sequence[str]]
    """The options of `gsgraph.build` that are not for every kind, and that this one takes."""
    state_property: ClassVar[str]
    """The property that holds a vertex's state in Neo4j."""
    known_rules: ClassVar[Mapping[str, Definition]]
    long_keys: ClassVar[Sequence[str]] = ()
    """The keys that `long_lists` gives."""

    n: int
    source: S
    target: S
    forbidden: frozenset[S] = frozenset()
    duplicates: int = 0
    name: str | None = None
    detours: int | Literal["any"] | None = None
    """How many steps more than the distance a path may take."""
    rules: tuple[str | Callable[[Plain], bool], ...] = ()
    """Texts, or functions that say whether a state, as files write it, is allowed."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What was made of the file that it came from, a line at a time."""

    @classmethod
    @abstractmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        """Check and build an instance from the keys of its file."""

    @abstractmethod
    def changed(self, options: Mapping[str, Any], notation: Notation | None) -> Self:
        """A copy with what some of its `options` say in place of what it had."""

    @abstractmethod
    def reduce(self) -> Problem[Any]:
        """The problem for engines: on a hypercube wherever the instance is equivalent to one."""

    @abstractmethod
    def unreduced(self) -> Problem[Any]:
        """The problem on all states, as detours need it."""

    def choices(
        self, time_limit: float | None, progress: Callable[[str], None] | None
    ) -> Choices | None:
        """Where something must be chosen before it can be reduced: the instances that result."""
        return None

    def to_solve(self) -> Problem[Any]:
        """The problem with the rules and the detours in it."""
        problem = self.reduce() if self.detours is None else self.unreduced()
        restore = problem.restore
        if self.rules and not problem.test:
            rules, differences = tuple(self.tests.values()), self.differences
            problem = replace(
                problem,
                test=lambda v: self.barrier(restore(v)),
                rules=rules,
                differences=differences,
            )
        return replace(problem, detours=inf if self.detours == "any" else self.detours)

    def to_count(self) -> Problem[Any]:
        """A problem with the same valid paths, where another space counts them more easily."""
        return self.to_solve()

    def narrator(self, problem: Problem[Any]) -> Narrator[Any]:
        """Tells the events of the steps of one of its problems."""
        restore = problem.restore

        def name(before: Any, after: Any) -> str:
            return self.show_event(restore(before), restore(after))

        def touched(before: Any, after: Any) -> Iterable[Hashable]:
            return self.differences(restore(before), restore(after))

        if isinstance(problem.space, Cube) and problem.detours is None:
            return Narrator(by_bit(name), by_bit(touched))
        return Narrator(name, touched)

    def preferred_moves(self, problem: Problem[Any]) -> Callable[[Any], Iterator[list[Any]]] | None:
        """Where some paths are easier to read than others: the moves of those, from any state."""
        return None

    def obeying(self, *rules: str | Callable[[Plain], bool]) -> Self:
        """A copy with these rules too. A state that breaks one is forbidden."""
        given = (r if callable(r) else " ".join(as_text(r, "a rule").split()) for r in rules)
        ruled = replace(self, rules=tuple(dict.fromkeys([*self.rules, *given])))
        return ruled if ruled.tests else self

    @cached_property
    def tests(self) -> dict[Any, Rule]:
        return {rule: self._test(rule) for rule in self.rules}

    def _test(self, rule: str | Callable[[Plain], bool]) -> Rule:
        if callable(rule):
            return Rule(lambda state: bool(rule(self.plain(state))))
        name, *words = words_of(rule) or [""]
        with located(f"rule {quoted(rule)}"):
            if name in TAKERS and name not in self.known_rules:
                raise InputError(f"{name} is for {TAKERS[name]}, not for {self.noun}")
            check_choice("its first word", name, self.known_rules if name in TAKERS else TAKERS)
            return self.known_rules[name](self, words)

    @abstractmethod
    def differences(self, a: S, b: S) -> Iterable[Hashable]:
        """The parts of a state that can change on the shortest paths between two."""

    @property
    def takes_detours(self) -> bool:
        return True

    def allowing(self, detours: object) -> Self:
        """A copy in which paths may take that many more steps: a number, `any`, or None."""
        if detours is None or detours == "any":
            return replace(self, detours=None if detours is None else "any")
        if not re.fullmatch("[0-9]{1,9}", str(detours)):
            raise InputError(f"detours must be a whole number or 'any', not {quoted(detours)}")
        return replace(self, detours=int(str(detours)))

    def ways(self, path: Sequence[S]) -> list[str]:
        """Whether each step goes `forwards`, `backwards` or `sideways`, seen from the target."""
        left = pairwise(self.steps_left(path))
        return ["forwards" if b < a else "backwards" if b > a else "sideways" for a, b in left]

    def show_move_and_way(self, before: S, after: S) -> str:
        """`show_move`, marked if the step is a detour."""
        way = "forwards" if self.detours is None else self.ways([before, after])[0]
        return self.show_move(before, after) + ("" if way == "forwards" else f" ({way})")

    def steps_left(self, path: Sequence[S]) -> list[int]:
        space = self.unreduced().space
        return [space.gap(state, self.target) for state in path]

    def barrier(self, state: S) -> str | None:
        """Why `state` is forbidden even if it is not listed: words that follow "it is"."""
        for rule, test in self.tests.items():
            if not test.holds(state):
                return f"ruled out by '{rule_text(rule)}'"
        return None

    def fitness(self, state: S) -> float | None:
        return None

    def doubts(self) -> Iterator[str]:
        """What its author should be warned of."""
        return iter(())

    def account(self) -> dict[str, Any]:
        """What was made of its file, as keys for the JSON of an answer."""
        return {}

    def scope(self) -> str:
        """Words that follow "the source is the target", if that holds only for a part of them."""
        return ""

    @property
    def width(self) -> int:
        """About how many numbers a state holds."""
        return self.n

    def essential(self) -> Self:
        """A copy without what no path of this question could meet, for a run to keep."""
        return self

    @abstractmethod
    def own_conventions(self) -> list[str]:
        """What counts as a step and as forbidden, in phrases."""

    def conventions(self, *more: str) -> str:
        """The line that says under which assumptions an answer holds."""
        length = "detours of any length" if self.detours else "shortest paths only"
        if isinstance(self.detours, int):
            length = f"detours of up to {plural(self.detours, 'step')}"
        rules = [f"rule '{shorten(rule_text(rule), 80)}'" for rule in self.rules]
        rules = rules if len(rules) <= 4 else [plural(len(rules), "rule")]
        return f"Conventions: {'; '.join([*self.own_conventions(), *rules, length, *more])}."

    @abstractmethod
    def parse(self, text: str, notation: Notation | None = None, *, among_bits: bool = False) -> S:
        """The state that typed text names. `among_bits` says that it stands among bit strings."""

    def parse_option(self, option: str, text: str, notation: Notation | None = None) -> S:
        """As `parse`, with errors that name the option. `option` ends in a space or `=`."""
        with located(f"{option}{quoted(text)}"):
            return self.parse(text, notation)

    def is_bit_string(self, text: str) -> bool:
        return False

    @property
    @abstractmethod
    def vocabulary(self) -> Sequence[str]:
        """The names that typed states are made of. Empty where they are made of numbers."""

    @property
    @abstractmethod
    def title(self) -> str:
        """Its kind and size, in a few words."""

    @abstractmethod
    def encode(self, value: object) -> S:
        """The state that `value`, a list as in an instance file, stands for."""

    @abstractmethod
    def plain(self, state: S) -> Plain:
        """`state` as an instance file writes it."""

    @abstractmethod
    def show(self, state: S) -> str:
        """`state` for people to read."""

    def show_briefly(self, state: S, width: int) -> str:
        """`show`, shortened to about `width` characters."""
        return shorten(self.show(state), width)

    def stored(self, state: S) -> Plain:
        """`state` as a run holds it."""
        return self.plain(state)

    def from_stored(self, value: object) -> S:
        return self.encode(value)

    @abstractmethod
    def move(self, before: S, after: S) -> dict[str, Any]:
        """The step between two neighbouring states, for programs."""

    @abstractmethod
    def show_move(self, before: S, after: S) -> str:
        """The step between two neighbouring states, for people."""

    def _speller(self) -> Speller:
        """A kind with large states gives one that reuses its work on the state before."""
        return self

    def show_event(self, before: S, after: S) -> str:
        """As `show_move`, in words that do not depend on what else a path has done."""
        return self.show_move(before, after)

    @abstractmethod
    def own_keys(self) -> dict[str, Any]:
        """The part of `header` that depends on its kind."""

    def header(self) -> dict[str, Any]:
        """The keys of its instance file, but for `name`, `forbidden` and the long lists."""
        if any(map(callable, self.rules)):
            raise InputError(
                "a rule that is a Python function cannot be stored or written to a file"
            )
        rules = {"rules": list(self.rules)} if self.rules else {}
        detours = {} if self.detours is None else {"detours": self.detours}
        return {"problem": self.problem} | self.own_keys() | rules | detours

    def long_lists(self) -> dict[str, list[Any]]:
        """The keys of its instance file that are too long for one node. All are equally long."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The content of its instance file."""
        name = {} if self.name is None else {"name": self.name}
        forbidden = {"forbidden": sorted(map(self.plain, self.forbidden))}
        return name | self.header() | self.long_lists() | forbidden

    def forbidding(self, states: Sequence[S]) -> Self:
        """A copy in which `states`, already encoded, are forbidden too."""
        listed = len(self.forbidden) + len(states)
        check_size(self.width, listed)
        forbidden = self.forbidden.union(states)
        duplicates = self.duplicates + listed - len(forbidden)
        return replace(self, forbidden=forbidden, duplicates=duplicates)

    def _encode_each(self, values: Sequence[object], start: int = 0) -> list[S]:
        states: list[S] = []
        try:
            states.extend(map(self.encode, values))
        except InputError as error:
            place = f"forbidden state {start + len(states) + 1}, {quoted(values[len(states)])}"
            raise InputError(f"{place}: {error}") from None
        return states

    def __repr__(self) -> str:
        return f"<{type(self).__name__} n={self.n}, {len(self.forbidden)} forbidden>"


def rule_text(rule: Any) -> str:
    return str(getattr(rule, "__name__", rule))
