"""Sets as people type them: `{1,3}`, `1 3`, `∅`, labels, or bits such as `00101`."""

from collections.abc import Mapping

from gsgraph.errors import InputError
from gsgraph.problems.typed import number, trimmed, unbracketed, words
from gsgraph.problems.values import Item
from gsgraph.text import quoted

_EMPTY = {"∅", "Ø", "ø", "⌀", "set()"}


def parse_set(
    text: str, n: int, labels: Mapping[str, int], *, among_bits: bool = False
) -> int | list[Item]:
    """Its bit mask, or its members. `among_bits` says that its neighbours are bit strings."""
    text = trimmed(text)
    if not text:
        raise InputError("nothing is written; the empty set is {}")
    if text in _EMPTY and text not in labels:
        return 0
    bracket, inner = ("", text) if text in labels else unbracketed(text)
    members = [inner] if inner in labels else words(inner, labels)
    if bracket != "{" and (bits := as_bits(members, n)) is not None:
        if len(members) == 1 and members[0] in labels and 1 << labels[members[0]] - 1 != bits:
            raise InputError(f"it is both a label and a bit string; write {{{text}}} for the label")
        return bits
    if not bracket and len(members) == 1 and text not in labels and not text.strip("01"):
        element = number(text)
        if among_bits or text[0] == "0" or element is None or element > n:
            raise InputError(
                f"a bit string needs all {n} digits, leading zeros included; "
                "a single element can be written in braces"
            )
    return [_member(word, n, labels) for word in members]


def as_bits(members: list[str], n: int) -> int | None:
    """`00101` or `0 0 1 0 1`, with element 1 first."""
    bits = "".join(members)
    if n and len(bits) == n and len(members) in (1, n) and not bits.strip("01"):
        return int(bits[::-1], 2)
    return None


def _member(word: str, n: int, labels: Mapping[str, int]) -> Item:
    element, labelled = number(word), labels.get(word)
    if element is None or (labelled and not 1 <= element <= n):
        return word
    if labelled and labelled != element:
        raise InputError(
            f"{quoted(word)} is both the number of element {element} and the label of element "
            f"{labelled}; write the set as a bit string"
        )
    return element
