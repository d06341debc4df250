"""Many lists of elements to bit masks at once. On large instances this is most of the work."""

import struct
from functools import reduce
from math import ceil
from operator import iadd
from typing import Any

import numpy as np


def masks_of(states: Any, n: int) -> list[int] | None:
    """Return the mask of each state, or None unless all are lists of distinct integers in 1..n.

    On None the caller goes through them one by one, to name the fault.
    """
    if set(map(type, states)) != {list}:
        return None
    members: list[Any] = reduce(iadd, states, [])
    try:
        elements = np.frombuffer(struct.Struct(f"{len(members)}H").pack(*members), np.uint16)
    except struct.error:
        return None
    if members and not 1 <= elements.min() <= elements.max() <= n:
        return None
    ones = map(members.__getitem__, np.flatnonzero(elements == 1).tolist())
    if bool in map(type, ones):  # True has been packed as 1
        return None

    # Each state gets a row of cells, one for each element, in whole words of 64 bits.
    width = ceil(n / 64) * 64
    sizes = np.fromiter(map(len, states), np.intp, len(states))
    cells = np.zeros(len(states) * width, np.bool_)
    row_starts = np.arange(0, len(cells), width)
    cells[np.repeat(row_starts - 1, sizes) + elements] = True
    if np.count_nonzero(cells) != len(members):  # some state repeats an element
        return None
    packed = np.packbits(cells, bitorder="little")
    if width == 64:
        return list(packed.view("<u8").tolist())
    return [int.from_bytes(row, "little") for row in packed.view(f"V{width // 8}").tolist()]
