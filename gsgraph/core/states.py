"""How a kind of problem reads its states, and how it writes them and the steps between them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, Protocol

from gsgraph.core.errors import InputError, located
from gsgraph.core.options import Notation
from gsgraph.core.space import S
from gsgraph.core.text import quote_value, shorten

Plain = Any
"""A state as files write it: a list of items, or for genotypes and genomes a text."""


class StateReader(ABC, Generic[S]):
    """From files and typed text to the compact form."""

    @abstractmethod
    def encode(self, value: object) -> S:
        """Return the state for `value`, which is written as in an instance file."""

    def from_stored(self, value: object) -> S:
        """Return the state for `value`, which is written as in a run."""
        return self.encode(value)

    @abstractmethod
    def parse(self, text: str, notation: Notation | None = None, *, among_bits: bool = False) -> S:
        """Return the state that typed text names. `among_bits` says its neighbours are bits."""

    def parse_option(self, option: str, text: str, notation: Notation | None = None) -> S:
        """Parse the value of an option. `option` starts any error, and ends in " " or "="."""
        with located(f"{option}{quote_value(text)}"):
            return self.parse(text, notation)

    def is_bit_string(self, text: str) -> bool:
        return False

    @property
    @abstractmethod
    def vocabulary(self) -> Sequence[str]:
        """The names that typed states are made of. Empty where they are made of numbers."""


class StateFormatter(Protocol):
    """The methods of an instance that a long path or a whole run calls for state after state."""

    def stored(self, state: Any) -> Plain: ...
    def show_briefly(self, state: Any, width: int) -> str: ...
    def move(self, before: Any, after: Any) -> dict[str, Any]: ...
    def show_move(self, before: Any, after: Any) -> str: ...


class StateWriter(ABC, Generic[S]):
    """From the compact form to what programs, runs and people get."""

    @abstractmethod
    def plain(self, state: S) -> Plain:
        """Return `state` as an instance file writes it."""

    def stored(self, state: S) -> Plain:
        """Return `state` as a run holds it."""
        return self.plain(state)

    @abstractmethod
    def show(self, state: S) -> str:
        """Return `state` for people to read."""

    def show_briefly(self, state: S, width: int) -> str:
        """Return `state` for people to read, shortened to about `width` characters."""
        return shorten(self.show(state), width)

    @abstractmethod
    def move(self, before: S, after: S) -> dict[str, Any]:
        """Describe the step from `before` to `after`, for programs."""

    @abstractmethod
    def show_move(self, before: S, after: S) -> str:
        """Describe the step from `before` to `after`, for people."""

    def show_event(self, before: S, after: S) -> str:
        """Describe a step in words that do not depend on what else a path has done."""
        return self.show_move(before, after)

    def _formatter(self) -> StateFormatter:
        """Return a writer that reuses its work on the state before, if states are large."""
        return self


def formatter_of(writer: StateWriter[Any]) -> StateFormatter:
    """Return the quickest way to write many states of an instance in a row."""
    return writer._formatter()


def encode_forbidden(reader: StateReader[S], values: Sequence[object], start: int = 0) -> list[S]:
    """Encode the entries of the key `forbidden`. `start` is the position of the first of them."""
    states: list[S] = []
    try:
        states.extend(map(reader.encode, values))
    except InputError as error:
        position, value = start + len(states), values[len(states)]
        places = [f"forbidden state {position + 1}, {quote_value(value)}", *error.places]
        raise InputError(
            error.cause, places=places, option="forbidden", position=position
        ) from None
    return states
