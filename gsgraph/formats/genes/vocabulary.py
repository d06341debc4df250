"""The usual names of organelles' genes, from the tables beside this module."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import get_args

from gsgraph.formats.genes.records import Organelle
from gsgraph.formats.genes.trnas import trna_in

MOST_GENES = 500  # in any organelle
_IDLE_WORDS = {"SUBUNIT", "CHAIN", "PROTEIN", "GENE", "PUTATIVE", "MITOCHONDRIAL", "F0", "FO"}
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"}
# MITOS numbers the copies of a gene, and letters its pieces.
_SUFFIX = re.compile(r"(?:[-_][0-9])?(?P<piece>[-_][a-f])?(?:[-_ ]?\(?(?:copy|fragment).*)?$")


@dataclass(frozen=True)
class Vocabulary:
    spellings: dict[str, list[str]]
    """Of each protein and ribosomal RNA, by its usual name."""
    anticodons: dict[str, str]
    origins: frozenset[str]
    regions: frozenset[str]
    usual: dict[str, str]

    def name_of(self, text: str) -> str | None:
        """The usual name of a protein or a ribosomal RNA."""
        return self.usual.get(_key(_SUFFIX.sub("", text))) or self.usual.get(_key(text))

    def is_piece(self, text: str) -> bool:
        """Whether it names one piece of a split gene, as `nad5-a` does."""
        suffix = _SUFFIX.search(text)
        return bool(suffix and suffix["piece"] and _key(text[: suffix.start()]) in self.usual)

    def is_origin(self, text: str) -> bool:
        return _key(_SUFFIX.sub("", text)) in self.origins

    def is_region(self, text: str) -> bool:
        return _key(_SUFFIX.sub("", text)) in self.regions


@cache
def vocabulary(organelle: Organelle) -> Vocabulary:
    import tomllib

    table = tomllib.loads(Path(__file__).with_name(f"{organelle}.toml").read_text("utf-8"))
    genes = table["genes"]
    return Vocabulary(
        genes,
        table.get("anticodons", {}),
        frozenset(map(_key, table["origins"])),
        frozenset(map(_key, table["regions"])),
        {_key(spelling): name for name in genes for spelling in [name, *genes[name]]},
    )


def _key(text: str) -> str:
    words = re.findall("[A-Z0-9]+", text.upper())
    words = words[1:] if words[:1] == ["MT"] else words
    return "".join(_ROMAN.get(word, word) for word in words if word not in _IDLE_WORDS)


def organelle_with(genes: Collection[Collection[str]]) -> Organelle | None:
    """The organelle to which these genes belong, if most do. Each is given by its spellings."""
    if len(genes) > MOST_GENES:
        return None
    genes = [texts for texts in genes if not all(text.isdecimal() for text in texts)]
    if not genes:
        return None

    def known(organelle: Organelle) -> int:
        return sum(any(map(vocabulary(organelle).name_of, texts)) for texts in genes)

    organelle: Organelle = max(get_args(Organelle), key=known)
    trnas = sum(any(map(trna_in, texts)) for texts in genes)
    found = known(organelle)
    return organelle if found >= 2 and 5 * found > len(genes) < 2 * (found + trnas) else None
