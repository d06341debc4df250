"""Sets of small numbers as Python integers of any width."""

from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from functools import reduce
from itertools import compress, count
from operator import and_
from typing import Any

_DIGIT_TO_FLAG = bytes.maketrans(b"01", b"\0\1")
_FLAG_TO_DIGIT = bytes.maketrans(b"\0\1", b"01")
_BYTE_TO_DIGIT = [(b"0" * (1 << bit) + b"1" * (1 << bit)) * (128 >> bit) for bit in range(8)]


def flags(mask: int) -> bytes:
    """Return one byte for each bit of `mask`, lowest first, as `compress` takes them."""
    return bin(mask)[:1:-1].encode().translate(_DIGIT_TO_FLAG)


def from_flags(chosen: Iterable[bool]) -> int:
    """Return the mask that has a bit for each true value, the first one lowest."""
    return int(bytes(chosen)[::-1].translate(_FLAG_TO_DIGIT) or b"0", 2)


def indices(mask: int) -> list[int]:
    """Return the positions of the set bits, ascending."""
    if mask.bit_count() > 8:
        return list(compress(count(), flags(mask)))
    return [bit.bit_length() - 1 for bit in single_bits(mask)]


def single_bits(mask: int) -> Iterator[int]:
    """Yield each set bit as a mask of its own, ascending."""
    while mask:
        bit = mask & -mask
        yield bit
        mask ^= bit


def lowest_bit(mask: int) -> int:
    """Return the position of the lowest set bit."""
    return (mask & -mask).bit_length() - 1


class SetIndex:
    """Tells which of many sets contain a given one, without testing each.

    It keeps one bit set for each element, "which sets hold it", and intersects them.
    """

    def __init__(self, sets: Sequence[int], width: int) -> None:
        self._everything = (1 << len(sets)) - 1
        size = (width + 7) // 8
        table = b"".join([members.to_bytes(size, "little") for members in reversed(sets)])
        columns = (table[offset::size] or b"\0" for offset in range(size))
        self._holders = [
            int(column.translate(digit), 2) for column in columns for digit in _BYTE_TO_DIGIT
        ]

    def supersets(self, members: int, among: int | None = None) -> int:
        """Return, as a bit set, the positions in `among` of the sets that contain `members`."""
        start = self._everything if among is None else among
        return reduce(and_, compress(self._holders, flags(members)), start)


class SubsetMap(MutableMapping[int, int]):
    """A dict for millions of subsets of `width` elements.

    An integer's hash is itself modulo 2⁶¹ - 1, so small subsets crowd into a few slots of a plain
    dict. Their bytes do not.
    """

    def __init__(self, width: int) -> None:
        self._size = (width + 7) // 8
        self._values: dict[bytes, int] = {}

    def __getitem__(self, subset: int) -> int:
        return self._values[subset.to_bytes(self._size)]

    def __contains__(self, subset: Any) -> bool:
        return subset.to_bytes(self._size) in self._values

    def __setitem__(self, subset: int, value: int) -> None:
        self._values[subset.to_bytes(self._size)] = value

    def __delitem__(self, subset: int) -> None:
        del self._values[subset.to_bytes(self._size)]

    def __iter__(self) -> Iterator[int]:
        return map(int.from_bytes, self._values)

    def __len__(self) -> int:
        return len(self._values)

    def set_defaults(self, subsets: Iterable[int], value: int) -> None:
        """Give `value` to each of the subsets that has no value yet."""
        size, set_default = self._size, self._values.setdefault
        for subset in subsets:
            set_default(subset.to_bytes(size), value)
