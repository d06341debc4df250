"""From the texts of many genotypes to their spelling, and to allele numbers by site."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsgraph.errors import InputError
from gsgraph.limits import check_size
from gsgraph.problems.landscape import mutations
from gsgraph.problems.landscape.spelling import Lists, Sequences
from gsgraph.text import quoted

Array = NDArray[Any]


class BadGenotype(InputError):
    """`why` completes a sentence that starts with the genotype in that row."""

    def __init__(self, row: int, why: str) -> None:
        super().__init__(f"genotype {row + 1} {why}")
        self.row, self.why = row, why


def characters(joined: str, rows: int) -> Array:
    """Sequences of one length, laid end to end, as a row of code points for each site."""
    narrow = joined.isascii()
    encoded = joined.encode("ascii" if narrow else "utf-32-le")
    table = np.frombuffer(encoded, np.uint8 if narrow else np.uint32).reshape(rows, -1)
    check_size(table.shape[1])
    return np.ascontiguousarray(table.T)


def letters_of(sites: Array) -> tuple[str, ...]:
    """The alleles of each site. In a table of bits, every site has both."""
    letters = []
    for site in sites:
        low, high = int(site.min()), int(site.max())
        found = (
            sorted({low, high}) if high - low < 2 else np.flatnonzero(np.bincount(site)).tolist()
        )
        letters.append("".join(map(chr, found)))
    return tuple(letters) if "".join(letters).strip("01") else ("01",) * len(letters)


def sequence_columns(sites: Array, spelling: Sequences) -> Iterator[Array]:
    for site, letters in zip(sites, spelling.letters, strict=True):
        if letters == "01":
            codes = site - site.dtype.type(ord("0"))
        else:
            numbers = np.full(max(int(site.max()), *map(ord, letters)) + 1, len(letters), np.uint32)
            numbers[list(map(ord, letters))] = range(len(letters))
            codes = numbers[site]
        if codes.max() >= len(letters):
            raise BadGenotype(int(codes.argmax()), f"has an allele that is not among {letters}")
        yield codes


def lists_of(texts: Sequence[str], reference: str | None = None) -> Lists:
    """The spelling that `texts` use. Of two names for one mutation, the first is kept."""
    names: dict[tuple[float | str, str], str] = {}
    wild: dict[float, tuple[str, str]] = {}
    seen: set[str] = set()
    for row, text in enumerate(texts):
        for word in mutations.words(text):
            if word in seen:
                continue
            seen.add(word)
            found = mutations.parse(word)
            if found and found.old:
                old, other = wild.setdefault(found.place, (found.old, word))
                if old != found.old:
                    raise BadGenotype(row, f"disagrees with {quoted(other)} about the wild type")
            if not (found and found.is_silent):
                names.setdefault(Lists.identity(word), word)
    if not names:
        raise InputError("no genotype has a mutation")
    check_size(len({site for site, _ in names}))
    several = next((text for text in texts if len(mutations.words(text)) > 1), "")
    mutant = next(text for text in texts if mutations.words(text))
    prefix = mutations.prefix(mutant)
    plain = next((text for text in texts if text and not mutations.words(text)), None)
    return Lists(
        tuple(names[key] for key in sorted(names, key=lambda key: (isinstance(key[0], str), key))),
        ";" if prefix else mutations.separator(several) or ":",
        prefix,
        plain or (f"{prefix}=" if prefix else "WT"),
        reference,
    )


def list_columns(texts: Sequence[str], spelling: Lists) -> Iterator[Array]:
    carriers: defaultdict[str, list[int]] = defaultdict(list)
    for row, text in enumerate(texts):
        for word in mutations.words(text):
            carriers[word].append(row)
    by_site: list[list[tuple[int, list[int]]]] = [[] for _ in spelling.alleles]
    for word, rows in carriers.items():
        if not ((found := mutations.parse(word)) and found.is_silent):
            site, allele = spelling.mutation(word)
            by_site[site].append((allele, rows))
    for alleles in by_site:
        codes = np.zeros(len(texts), np.uint32)
        for allele, rows in alleles:
            if (taken := (codes[rows] != 0) & (codes[rows] != allele)).any():
                raise BadGenotype(rows[taken.argmax()], "has two mutations at one site")
            codes[rows] = allele
        yield codes
