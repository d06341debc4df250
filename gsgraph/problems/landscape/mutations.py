"""Mutations as people write them: `K3R`, `p.[Lys3Arg;Thr5Ter]`, `c.12A>G`, or any name."""

import re
from typing import NamedTuple

WILD_TYPE = re.compile(r"|_?wt|wild[ _-]?type|_sy|([pcngr]\.)?\(?=\)?", re.IGNORECASE)

_THREE = "Ala Arg Asn Asp Cys Gln Glu Gly His Ile Leu Lys Met Phe Pro Ser Thr Trp Tyr Val Sec Ter"
_LETTERS = dict(zip(_THREE.upper().split(), "ARNDCQEGHILKMFPSTWYVU*", strict=True))
_LETTERS |= {"DEL": "-", "Δ": "-", "STOP": "*", "_": "*"}
_RESIDUE = rf"{'|'.join(_THREE.split())}|[a-z*]"
_LONG_EVENT = r"(?:_[a-z]*[0-9]+)?(?:del|ins|dup)[a-z0-9*]*|[a-z]*(?:fs|ext)[a-z0-9*?-]*"
_PROTEIN = re.compile(rf"(?i)({_RESIDUE})(-?[0-9]{{1,9}})({_RESIDUE}|stop|[-=_Δ]|{_LONG_EVENT})")
_DNA = re.compile(rf"(?i)(-?[0-9]{{1,9}})(?:([acgtu])>([acgtu])|(=|{_LONG_EVENT}))")
_DELETED = re.compile(rf"(?i)(?:Δ|del)({_RESIDUE})(-?[0-9]{{1,9}})")
_HGVS = re.compile(r"(?<![\w.])[pcngr]\.|[][()]")
# A hyphen or an underscore separates only two whole substitutions, as in K3R_T5S.
_SEPARATOR = re.compile(r"[\s,;:/+|]+|(?<=[0-9][A-Z*])[_-](?=[A-Z][0-9]+[A-Z*])")


class Mutation(NamedTuple):
    position: int
    old: str
    """One letter, or nothing where the notation does not give it."""
    new: str

    @property
    def site(self) -> float:
        """An insertion lies between two positions, so it can stand beside a substitution."""
        return self.position + 0.5 * bool(re.search("(?<!DEL)INS|DUP", self.new))

    @property
    def is_silent(self) -> bool:
        return self.new in (self.old, "=")


def words(text: str) -> list[str]:
    """The mutations in a list. The wild type has none."""
    if WILD_TYPE.fullmatch(text):
        return []
    return [word for word in _SEPARATOR.split(_HGVS.sub("", text)) if word not in ("", "=")]


def separator(text: str) -> str | None:
    found = _SEPARATOR.search(text)
    return found[0] if found else None


def parse(word: str) -> Mutation | None:
    """None for a name that gives no position."""
    if found := _PROTEIN.fullmatch(word):
        old, position, new = found.groups()
    elif found := _DNA.fullmatch(word):
        position, old, new = found[1], found[2] or "", found[3] or found[4]
    elif found := _DELETED.fullmatch(word):
        old, position, new = found[1], found[2], "-"
    else:
        return None
    old, new = (_LETTERS.get(text.upper(), text.upper()) for text in (old, new))
    return Mutation(int(position), old, new)


def is_list(text: str) -> bool:
    found = words(text)
    return bool(found) and all(map(parse, found))
