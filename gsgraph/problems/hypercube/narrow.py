"""Lists of up to 255 elements to bit masks, by operations on bytes and without importing NumPy."""

from typing import Any

MOST_ELEMENTS = 255
_ZEROS = [bytes(size) for size in range(MOST_ELEMENTS + 1)]
_ZERO_TO_ONE = b"1" + b"0" * 255


def masks_of(states: Any, n: int) -> list[int] | None:
    """As `bulk.masks_of`."""
    if set(map(type, states)) != {list}:
        return None
    masks = []
    try:
        for state in states:
            members = bytes(state)
            marked = bytes.maketrans(members, _ZEROS[len(members)])  # 0 at each member's place
            masks.append(int(marked[n:0:-1].translate(_ZERO_TO_ONE), 2))
            if masks[-1].bit_count() != len(state) or (state and state[members.find(1)] is True):
                return None
    except (TypeError, ValueError, IndexError):
        return None
    return masks
