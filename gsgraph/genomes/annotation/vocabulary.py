"""The names of organelles' genes, in whatever way they are written."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

from gsgraph.genomes.annotation.records import Organelle

# --- Transfer RNAs: the amino acid, and the anticodon, in whatever way they are written.

_CODES = "AlaA ArgR AsnN AspD CysC GlnQ GluE GlyG HisH IleI LeuL LysK MetM PheF ProP SerS ThrT"
THREE_LETTERS = {code[3]: code[:3] for code in [*_CODES.split(), "TrpW", "TyrY", "ValV"]}
_LETTERS = {three.upper(): one for one, three in THREE_LETTERS.items()}
_ONE, _THREE = "".join(THREE_LETTERS), "|".join(_LETTERS)
_NAME = re.compile(
    rf"(?:(?i:(?:mt[-:_]?)?(?:trna(?![-_ ]?[acgtu]{{3}}\b)|transfer.rna|trn)|mt-t)[-_: ]?"
    rf"(?P<formyl>(?i:f(?=m)))?(?P<acid>(?i:{_THREE}|[{_ONE}]))|(?P<bare>[{_ONE}]|(?i:{_THREE})))"
    r"(?:[ -]?(?P<number>[1-9])|#(?P<copy>[0-9]+))?(?:_[0-9])?"
    r"(?P<rest>$|[-_: (\[;].*|[ACGTUacgtu]{3}$)"
)
_TRIPLET = re.compile(r"(?i)(?<![a-z])[acgtu]{2}[acgtunryd](?![a-z])|(?<![A-Z])N[ACGU]{2}\b")
_PAIRED = str.maketrans("ACGUNRYD", "UGCANYRH")
# The two leucine and the two serine tRNAs of mitochondria, by the end of the anticodon.
_CLASSES = {("L", "AG"): 1, ("L", "AA"): 2, ("S", "CU"): 1, ("S", "GA"): 2}


class Trna(NamedTuple):
    amino_acid: str
    """One letter, or `fM`."""
    number: int | None
    told_apart: bool
    """Whether its name tells it from other tRNAs for the amino acid."""
    rest: str
    """What follows in its name."""


def parse_trna(text: str) -> Trna | None:
    """Parse the name of a tRNA, such as `tRNA-Leu`, `trnL1(tag)`, `trnL-UAA`, `MT-TL1` or `L2`."""
    match = _NAME.match(text)
    if not match or (match["bare"] and not re.fullmatch(r"([-(]\w{3}\)?)?", match["rest"])):
        return None
    acid = (match["acid"] or match["bare"]).upper()
    acid = "fM" if match["formyl"] else _LETTERS.get(acid, acid)
    number = int(match["number"]) if match["number"] else None
    return Trna(acid, number, bool(number or match["copy"]), match["rest"])


def anticodons_in(texts: Iterable[str]) -> Iterator[str]:
    """Yield both readings of each triplet, the likelier first, since some files give the codon."""
    for text in texts:
        for triplet in _TRIPLET.findall(text):
            triplet = triplet.upper().replace("T", "U")
            readings = [triplet, triplet.translate(_PAIRED)[::-1]]
            # An anticodon hardly ever starts with A, so AGA and AGY are serine's codons.
            is_codon = re.search("(?i)(?<!anti)(?<!anti-)codon", text) or triplet[:2] == "AG"
            yield from readings[::-1] if is_codon else readings


def isoacceptor_number(amino_acid: str, anticodons: Iterable[str]) -> int | None:
    """Return 1 or 2, as in L1 (codons CUN), L2 (UUR), S1 (AGN) and S2 (UCN)."""
    return next(filter(None, (_CLASSES.get((amino_acid, a[1:])) for a in anticodons)), None)


# --- The usual names of organelles' genes, from the tables beside this module.

MOST_GENES = 500  # in any organelle
_FILLER_WORDS = {"SUBUNIT", "CHAIN", "PROTEIN", "GENE", "PUTATIVE", "MITOCHONDRIAL", "F0", "FO"}
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"}
# MITOS numbers or letters the pieces of a gene, and numbers its copies alike.
_SUFFIX = re.compile(
    r"(?P<piece>(?:[-_][0-9])?(?:[-_][a-f])?(?:[-_ ]?\(?fragment.*)?)(?:[-_ ]?\(?copy.*)?$"
)


@dataclass(frozen=True)
class Vocabulary:
    spellings: dict[str, list[str]]
    """The spellings of each protein and ribosomal RNA, by its standard name."""
    anticodons: dict[str, list[str]]
    """The usual anticodons of each amino acid."""
    origins: frozenset[str]
    regions: frozenset[str]
    usual: dict[str, str]

    def name_of(self, text: str) -> str | None:
        """Return the standard name of a protein or a ribosomal RNA."""
        return self.usual.get(_normalize_name(_SUFFIX.sub("", text))) or self.usual.get(
            _normalize_name(text)
        )

    def is_piece(self, text: str) -> bool:
        """Recognize the name of one piece of a split gene, such as `nad5-a` or `nad5_1`."""
        suffix = _SUFFIX.search(text)
        return bool(
            suffix and suffix["piece"] and _normalize_name(text[: suffix.start()]) in self.usual
        )

    def is_origin(self, text: str) -> bool:
        return _normalize_name(_SUFFIX.sub("", text)) in self.origins

    def is_region(self, text: str) -> bool:
        return _normalize_name(_SUFFIX.sub("", text)) in self.regions


@cache
def vocabulary(organelle: Organelle) -> Vocabulary:
    """Load the names of an organelle's genes from the TOML file beside this module."""
    import tomllib

    table = tomllib.loads(Path(__file__).with_name(f"{organelle}.toml").read_text("utf-8"))
    genes = table["genes"]
    return Vocabulary(
        genes,
        table["anticodons"],
        frozenset(map(_normalize_name, table["origins"])),
        frozenset(map(_normalize_name, table["regions"])),
        {_normalize_name(spelling): name for name in genes for spelling in [name, *genes[name]]},
    )


def _normalize_name(text: str) -> str:
    words = re.findall("[A-Z0-9]+", text.upper())
    words = words[1:] if words[:1] == ["MT"] else words
    return "".join(_ROMAN.get(word, word) for word in words if word not in _FILLER_WORDS)


def guess_organelle(genes: Collection[Collection[str]]) -> Organelle | None:
    """Return the organelle to which most of the genes belong. Each is given by its spellings."""
    if len(genes) > MOST_GENES:
        return None
    genes = [texts for texts in genes if not all(text.isdecimal() for text in texts)]
    if not genes:
        return None

    def count_known(organelle: Organelle) -> int:
        return sum(any(map(vocabulary(organelle).name_of, texts)) for texts in genes)

    organelle: Organelle = max(get_args(Organelle), key=count_known)
    trnas = sum(any(map(parse_trna, texts)) for texts in genes)
    recognized = count_known(organelle)
    is_telling = recognized >= 2 and recognized > len(genes) / 5
    return organelle if is_telling and recognized + trnas > len(genes) / 2 else None
