"""The seed of whatever draws at random."""

from random import SystemRandom

from gsgraph.errors import InputError


def fresh_seed() -> int:
    return SystemRandom().randrange(10**9)


def checked_seed(seed: int | None) -> int:
    """That seed, or a fresh one."""
    if seed is not None and not 0 <= seed < 1 << 63:
        raise InputError(f"--seed must be a whole number from 0 up to 2^63, not {seed}")
    return fresh_seed() if seed is None else seed
