"""The measured genotypes of a table, and their fitness, as arrays.

A genotype is packed into as few 64-bit words as its alleles need, and rows are sorted by them.
So memory grows with the rows, never with the number of possible genotypes.
"""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from gsgraph.errors import InputError
from gsgraph.limits import MAX_FILE_BYTES
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.landscape.noise import Noise
from gsgraph.problems.landscape.spelling import Codes, Spelling
from gsgraph.text import decimal

_CROWDED = 16  # with a row for one in this many keys, a key is looked up by position


class Packing:
    """Where each site lies in a genotype's words."""

    def __init__(self, spelling: Spelling) -> None:
        self.fields: list[tuple[int, int, int]] = []
        """For each site: its word, its lowest bit, and the mask of its bits."""
        word = shift = 0
        for alleles in reversed(spelling.alleles):
            bits = (len(alleles) - 1).bit_length()
            if shift + bits > 64:
                word, shift = word + 1, 0
            self.fields.append((word, shift if bits else 0, (1 << bits) - 1 << shift))
            shift += bits
        self.fields.reverse()
        self.width = word + 1

    def pack(self, columns: Iterable[Array], rows: int) -> Array:
        if 8 * self.width * rows > 4 * MAX_FILE_BYTES:
            raise InputError(f"{rows:,} genotypes of {len(self.fields):,} sites are too many")
        words = np.zeros((self.width, rows), np.uint64)
        for (word, shift, mask), codes in zip(self.fields, columns, strict=True):
            if mask:
                words[word] |= np.left_shift(codes, shift, dtype=np.uint64)
        return words

    def one(self, genotype: Codes) -> Array:
        words = [0] * self.width
        for (word, shift, _), allele in zip(self.fields, genotype, strict=True):
            words[word] |= allele << shift
        return np.array(words, np.uint64)[:, None]


def keys_of(words: Array) -> Array:
    """One sortable value for each genotype."""
    if len(words) == 1:
        return np.asarray(words[0])
    return np.ascontiguousarray(words[::-1].T, ">u8").view(f"V{8 * len(words)}")[:, 0]


class Measurements:
    """Distinct genotypes. A fitness of NaN marks a wild type that has no row, but is viable."""

    def __init__(
        self, spelling: Spelling, words: Array, fitness: Array, noise: Noise | None = None
    ) -> None:
        """`words` must be in the order of their keys."""
        self.spelling, self.packing = spelling, Packing(spelling)
        self.words, self.fitness, self.noise = words, fitness, noise

    def __len__(self) -> int:
        return len(self.fitness)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Measurements)
            and self.spelling == other.spelling
            and np.array_equal(self.words, other.words)
            and np.array_equal(self.fitness, other.fitness, equal_nan=True)
        )

    def __hash__(self) -> int:
        return len(self)

    def only(self, rows: Array) -> Self:
        return type(self)(
            self.spelling,
            self.words[:, rows],
            self.fitness[rows],
            self.noise and self.noise.only(rows),
        )

    def valued(self, fitness: Array) -> Self:
        """The same genotypes with other values."""
        other = copy(self)
        other.fitness = fitness
        return other

    def with_error(self, error: float) -> Self:
        """A copy in which every value has that standard error."""
        other, rows = copy(self), np.arange(len(self))
        source = f"a standard error of {decimal(error)}"
        other.noise = Noise(source, np.full(len(self), error), rows)
        return other

    def having(self, genotype: Codes, fitness: float) -> Self:
        """A copy in which `genotype` has that fitness."""
        rest, words = (
            self.only(np.arange(len(self)) != self.row(genotype)),
            self.packing.one(genotype),
        )
        at = np.searchsorted(rest._keys, keys_of(words))
        grown = np.insert(rest.words, at, words, axis=1), np.insert(rest.fitness, at, fitness)
        return type(self)(self.spelling, *grown, rest.noise and rest.noise.with_exact_row(at))

    @cached_property
    def _keys(self) -> Array:
        return keys_of(self.words)

    @cached_property
    def _rows_by_key(self) -> Array | None:
        size = 1 << sum(mask.bit_count() for *_, mask in self.packing.fields)
        if size > _CROWDED * len(self):
            return None
        rows = np.full(size, -1, np.int32)
        rows[self._keys.view(np.int64)] = np.arange(len(self), dtype=np.int32)
        return rows

    def find(self, words: Array) -> Array:
        """The row of each genotype, or -1."""
        keys = keys_of(words)
        if self._rows_by_key is not None:
            return self._rows_by_key.take(keys.view(np.int64))
        if not len(self):
            return np.full(len(keys), -1)
        rows = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        return np.where(self._keys[rows] == keys, rows, -1)

    def row(self, genotype: Codes) -> int:
        return int(self.find(self.packing.one(genotype))[0])

    def column(self, site: int, rows: Array | slice = slice(None)) -> Array:
        word, shift, mask = self.packing.fields[site]
        return np.asarray((self.words[word, rows] & mask) >> shift)

    def texts(self, rows: Array) -> list[str]:
        texts: list[str] = []
        for part in np.array_split(rows, len(rows) * len(self.packing.fields) // 1_000_000 + 1):
            columns = (self.column(site, part).tolist() for site in range(len(self.packing.fields)))
            texts += map(self.spelling.write, zip(*columns, strict=True))
        return texts

    def between(self, a: Codes, b: Codes) -> Array:
        """The rows that have, at every site, the allele of `a` or that of `b`."""
        rows = np.arange(len(self))
        for site, (x, y) in enumerate(zip(a, b, strict=True)):
            if len(self.spelling.alleles[site]) > len({x, y}):
                column = self.column(site, rows)
                rows = rows[(column == x) | (column == y)]
        return rows

    def distances(self, genotype: Codes, rows: Array) -> Array:
        """The number of sites at which each of some rows differs from a genotype."""
        differences = np.zeros(len(rows), np.intp)
        for site, allele in enumerate(genotype):
            differences += self.column(site, rows) != allele
        return differences

    def marks(self, rows: Array, alleles: list[tuple[int, int]]) -> Array:
        """For each row, whether it has each of some alleles, given as a site and a number."""
        marks = np.zeros((len(rows), len(alleles)), np.bool_)
        for bit, (site, allele) in enumerate(alleles):
            marks[:, bit] = self.column(site, rows) == allele
        return marks

    def masks(self, rows: Array, alleles: list[tuple[int, int]]) -> list[int]:
        """`marks`, as a vertex of a hypercube for each row."""
        packed = np.packbits(self.marks(rows, alleles), axis=1, bitorder="little")
        data, size = packed.tobytes(), packed.shape[1]
        return [int.from_bytes(data[i * size : (i + 1) * size], "little") for i in range(len(rows))]
