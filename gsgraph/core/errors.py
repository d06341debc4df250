"""Every error that gsgraph raises on purpose, each with the exit status it becomes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class GsgraphError(Exception):
    """The base of all errors below."""

    exit_code = 2


class InputError(GsgraphError, ValueError):
    """The input is wrong, ambiguous or too large. The message names the cause and the place."""


class LimitReached(GsgraphError):
    """The time limit or the cap on states came before the answer."""

    exit_code = 3


class DistanceUnknown(LimitReached):
    """The time ran out before copies were matched. The distance lies in `low`..`high`."""

    def __init__(self, message: str, low: int, high: int) -> None:
        super().__init__(message)
        self.low, self.high = low, high


class DatabaseError(GsgraphError):
    """Neo4j could not be fetched, started, reached or used."""

    exit_code = 4


class Refused(DatabaseError):
    """Neo4j answers, but would not do this one thing. Other work can go on."""


class OutOfMemory(Refused):
    """A transaction was too large for the server."""


class DamagedRun(DatabaseError):
    """A stored run was changed so that it can no longer be read."""


class InputWarning(UserWarning):
    """The work went on, but in a way that the user should know of."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
