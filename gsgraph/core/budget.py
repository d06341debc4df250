"""The limits on one piece of work, and its reports of progress."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import monotonic
from typing import Any, NamedTuple, Self

from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.limits import default_max_states

Progress = Callable[[str], None]
"""Receives a short description of the work done so far, a few times a second."""


@dataclass(frozen=True)
class Limits:
    """The limits that a caller puts on one question, and where its progress is reported."""

    time_limit: float | None = None
    max_states: int | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"the time limit must be a number of seconds, not {self.time_limit}")

    def after(self, seconds: float) -> Self:
        """Return the limits that remain once `seconds` have been spent."""
        if not self.time_limit:
            return self
        return replace(self, time_limit=max(self.time_limit - round(seconds, 1), 0))

    def keywords(self) -> dict[str, Any]:
        """Return the limits as keyword arguments for a question of the library."""
        return dict(vars(self))


NO_LIMITS = Limits()

FORECAST_AFTER_SECONDS = 0.3
PACE_ALLOWANCE = 2  # the first moments of a sweep are taken to be at least half its later pace


class _Forecast(NamedTuple):
    """A forecast that is waiting to run, with the time and the states at which its work began."""

    run: Callable[[], None]
    began: float
    held: int


class Budget:
    """Counts states held and terms summed, and raises `LimitReached` when a limit is passed."""

    def __init__(
        self,
        max_states: float = math.inf,
        time_limit: float | None = None,
        progress: Progress | None = None,
        *,
        max_terms: float = math.inf,
    ) -> None:
        self.states = 0
        self.terms = 0
        self.calls = 0
        self.max_states = max_states
        self._max_terms = max_terms
        self._time_limit = time_limit
        self._deadline = math.inf if time_limit is None else monotonic() + time_limit
        self._progress = progress
        self._forecast: _Forecast | None = None
        self._pace = math.inf
        self._next_report = monotonic() + 0.25

    def __reduce__(self) -> tuple[type["Budget"], tuple[()]]:
        """Pickle an empty budget, since the work is over by the time a result is pickled."""
        return Budget, ()

    def set_state_cap(self, state_bytes: int, max_states: int | None) -> None:
        """Take the cap that was asked for, or else the default for states of that size."""
        self.max_states = default_max_states(state_bytes) if max_states is None else max_states

    @contextmanager
    def temporary_states(self) -> Iterator[None]:
        """Stop counting the states that are spent inside the block once it ends."""
        held = self.states
        try:
            yield
        finally:
            self.states = held

    @contextmanager
    def with_forecast(self, forecast: Callable[[], None]) -> Iterator[None]:
        """Call `forecast` once if the work inside the block is not over in a moment."""
        outer, began = self._forecast, (monotonic(), self.states)
        self._forecast = _Forecast(forecast, *began)
        try:
            yield
        finally:
            self._forecast = outer

    def lift_caps(self, time_limit: float) -> None:
        """Leave only a time limit on work that is known to fit, and stop reporting progress."""
        self.max_states = self._max_terms = math.inf
        self._time_limit, self._deadline = time_limit, monotonic() + time_limit
        self._progress = None

    def states_left(self) -> float:
        """Return how many more states fit under the cap and, at this pace, in the time left."""
        in_time = PACE_ALLOWANCE * self._pace * max(self._deadline - monotonic(), 1e-9)
        return min(self.max_states - self.states, in_time)

    def check_forecast(self, states: float) -> None:
        """Give up now if that many more states are to come."""
        if states > self.max_states - self.states:
            raise self._state_limit_error(
                f"there would be more than {self.max_states:,} states to sweep; "
                "--max-states raises that cap"
            )
        if states > self.states_left():
            raise self._time_limit_error(
                f"the sweep would not end within the time limit of {self._time_limit:g} s; "
                "--time-limit raises it"
            )

    def report(self, text: str) -> None:
        """Report `text` in place of the usual line of progress, and check the clock."""
        if self._progress:
            self._progress(text)
            self._next_report = math.inf
        self.spend()

    def spend(self, states: int = 0, terms: int = 0) -> None:
        """Record some work. With no arguments it only looks at the clock."""
        self.states += states
        self.terms += terms
        self.calls += 1
        if self.states > self.max_states:
            raise self._state_limit_error(
                f"the cap of {self.max_states:,} explored states was reached; "
                "--max-states raises it"
            )
        if self.terms > self._max_terms:
            raise LimitReached(f"the cap of {self._max_terms:,} terms was reached")
        now = monotonic()
        if now > self._deadline:
            raise self._time_limit_error(
                f"the time limit of {self._time_limit:g} s was reached; --time-limit raises it"
            )
        if self._forecast and now > self._forecast.began + FORECAST_AFTER_SECONDS:
            forecast, began, held = self._forecast
            self._forecast, self._pace = None, max(self.states - held, 1000) / (now - began)
            forecast()
        if self._progress and now > self._next_report:
            self._next_report = now + 0.25
            summed = f", {self.terms:,} terms summed" if self.terms else ""
            self._progress(f"{self.states:,} states explored{summed}")

    def _state_limit_error(self, message: str) -> LimitReached:
        error = LimitReached(message)
        error.higher_limit = f"--max-states {max(4 * self.max_states, 100_000):.0f}"
        return error

    def _time_limit_error(self, message: str) -> LimitReached:
        error = LimitReached(message)
        error.higher_limit = f"--time-limit {max(10 * (self._time_limit or 0), 10):.0f}"
        return error
