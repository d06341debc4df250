"""Hypercubes, for `verify`."""

from collections.abc import Iterator

from gsgraph.runs.reference.definitions import Definitions


class Sets(Definitions):
    stride = 2

    def moves_between(self, a: int, b: int) -> int:
        """Count the elements that `a` lacks, and with detours also those that it must lose."""
        return (b & ~a if self.instance.detours is None else a ^ b).bit_count()

    def leads_to(self, a: int, b: int, moves: int) -> bool:
        return (self.instance.detours is not None or not a & ~b) and super().leads_to(a, b, moves)

    def level(self, state: int) -> int | None:
        lost = self.instance.detours is None and self.instance.source & ~state
        return None if lost else super().level(state)

    def nearer(self, state: int, goal: int) -> Iterator[int]:
        return (state ^ 1 << i for i in range(self.instance.n) if (state ^ goal) >> i & 1)

    def around(self, state: int) -> Iterator[int]:
        return (state ^ 1 << i for i in range(self.instance.n))

    def changes(self, state: int) -> set[int]:
        digits = reversed(f"{state ^ self.instance.source:b}")
        return {i for i, digit in enumerate(digits) if digit == "1"}

    @property
    def cost(self) -> int:
        return int(1 + self.instance.n // 200)
