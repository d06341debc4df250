"""Transfer RNAs: the amino acid, and the anticodon, in whatever way they are written."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_CODES = "AlaA ArgR AsnN AspD CysC GlnQ GluE GlyG HisH IleI LeuL LysK MetM PheF ProP SerS ThrT"
THREE_LETTERS = {code[3]: code[:3] for code in [*_CODES.split(), "TrpW", "TyrY", "ValV"]}
_LETTERS = {three.upper(): one for one, three in THREE_LETTERS.items()}
_ONE, _THREE = "".join(THREE_LETTERS), "|".join(_LETTERS)
_NAME = re.compile(
    rf"(?:(?i:(?:mt[-:_]?)?(?:trna(?![-_ ]?[acgtu]{{3}}\b)|transfer.rna|trn)|mt-t)[-_: ]?"
    rf"(?P<formyl>f(?=(?i:m)))?(?P<acid>(?i:{_THREE}|[{_ONE}]))|(?P<bare>[{_ONE}]|(?i:{_THREE})))"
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


def trna_in(text: str) -> Trna | None:
    """As in `tRNA-Leu`, `trnL1(tag)`, `trnL-UAA`, `MT-TL1` and `L2`."""
    found = _NAME.match(text)
    if not found or (found["bare"] and not re.fullmatch(r"([-(]\w{3}\)?)?", found["rest"])):
        return None
    acid = (found["acid"] or found["bare"]).upper()
    acid = "fM" if found["formyl"] else _LETTERS.get(acid, acid)
    number = int(found["number"]) if found["number"] else None
    return Trna(acid, number, bool(number or found["copy"]), found["rest"])


def anticodons_in(texts: Iterable[str]) -> Iterator[str]:
    """What each triplet can mean, the likelier reading first. Some write the codon, unmarked."""
    for text in texts:
        for triplet in _TRIPLET.findall(text):
            triplet = triplet.upper().replace("T", "U")
            readings = [triplet, triplet.translate(_PAIRED)[::-1]]
            # An anticodon hardly ever starts with A, so AGA and AGY are serine's codons.
            is_codon = re.search("(?i)(?<!anti)(?<!anti-)codon", text) or triplet[:2] == "AG"
            yield from readings[::-1] if is_codon else readings


def class_of(amino_acid: str, anticodons: Iterable[str]) -> int | None:
    """1 or 2, as in L1 (codons CUN), L2 (UUR), S1 (AGN) and S2 (UCN)."""
    return next(filter(None, (_CLASSES.get((amino_acid, a[1:])) for a in anticodons)), None)
