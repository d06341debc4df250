"""Mutations as people write them: `K3R`, `p.[Lys3Arg;Thr5Ter]`, `c.12A>G`, or any name."""

import re
from collections.abc import Iterable
from typing import NamedTuple

WILD_TYPE = re.compile(r"|_?wt|wild[ _-]?type|_sy|([\w.-]+:)?([cgmnopr]\.)?\(?=\)?", re.IGNORECASE)
TARGET = r"^([A-Za-z0-9_.-]+):[cgmnopr]\."
"""What MAVE-HGVS may put before a variant."""
NAME = re.compile(r"[^\W\d][\w.*'-]*|\d+[^\W\d][\w.*'-]*")

_THREE = "Ala Arg Asn Asp Cys Gln Glu Gly His Ile Leu Lys Met Phe Pro Ser Thr Trp Tyr Val Sec Ter"
_THREE += " Xaa"
_LETTERS = dict(zip(_THREE.upper().split(), "ARNDCQEGHILKMFPSTWYVU*X", strict=True))
_LETTERS |= {"DEL": "-", "Δ": "-", "STOP": "*", "_": "*"}
_RESIDUE = rf"{'|'.join(_THREE.split())}|[a-z*]"
_PLACE = r"([*-]?)([0-9]{1,9})([+-][0-9]{1,6})?"  # as in c.12, c.-12, c.*12 and c.122-6
_RANGE = r"(?:_[a-z]*[*-]?[0-9]+(?:[+-][0-9]+)?)?"
_LONG_EVENT = rf"{_RANGE}(?:=|(?:del|ins|dup|inv)[a-z0-9*]*)|[a-z]*(?:fs|ext)[a-z0-9*?-]*"
_PROTEIN = re.compile(rf"(?i)({_RESIDUE})(-?[0-9]{{1,9}})({_RESIDUE}|stop|[-_Δ]|{_LONG_EVENT})")
_DNA = re.compile(rf"(?i){_PLACE}(?:([acgtu])>([acgtu])|({_LONG_EVENT}))")
_PAST_THE_END = 10**9  # c.*1 follows every coding position
_DELETED = re.compile(rf"(?i)(?:Δ|del)({_RESIDUE})(-?[0-9]{{1,9}})")
_BRACKETS = str.maketrans("", "", "[]()")
_PREFIX = re.compile(r"(?<![\w.])(?:(?![cgmnopr]\.)[\w.-]+:)?[cgmnopr]\.")
_CONSEQUENCE = re.compile(r"(?<=[A-Za-z0-9]) *\(p\.[^()]*\)")  # Enrich2's c.4C>G (p.Gln2Glu)
# A plus within a position separates nothing. A hyphen or an underscore separates only two whole
# substitutions, as in K3R_T5S.
_SEPARATOR = re.compile(
    r"(?:[\s,;:/|]|(?<![0-9])\+|\+(?![0-9]+(?:[ACGTUacgtu]>|del|dup|ins|[_=])))+"
    r"|(?<=[0-9][A-Z*_])[_-](?=[A-Z][0-9]+[A-Z*_])"
)


class Mutation(NamedTuple):
    position: int
    old: str
    """One letter, or nothing where the notation does not give it."""
    new: str
    offset: int = 0
    """How far into an intron it lies."""

    @property
    def place(self) -> float:
        return self.position + self.offset / 2**22

    @property
    def site(self) -> float:
        """An insertion lies between two positions, so it can stand beside a substitution."""
        if not re.search("(?<!DEL)INS|DUP", self.new):
            return self.place
        return self.place + (2**-23 if self.offset else 0.5)

    @property
    def is_silent(self) -> bool:
        return self.new == self.old or self.new.endswith("=")


def words(text: str) -> list[str]:
    """The mutations in a list. The wild type has none."""
    if WILD_TYPE.fullmatch(text):
        return []
    if "." in text:
        text = _PREFIX.sub("", _CONSEQUENCE.sub("", text))
    return [word for word in _SEPARATOR.split(text.translate(_BRACKETS)) if word not in ("", "=")]


def prefix(text: str) -> str:
    """That of HGVS, such as `p.` or `TEM1:c.`, or nothing."""
    found = _PREFIX.match(text)
    return found[0] if found else ""


def separator(text: str) -> str | None:
    found = _SEPARATOR.search(text)
    return found[0] if found else None


def parse(word: str) -> Mutation | None:
    """None for a name that gives no position."""
    offset = 0
    if found := _PROTEIN.fullmatch(word):
        old, position, new = found[1], int(found[2]), found[3]
    elif found := _DNA.fullmatch(word):
        position = {"": int(found[2]), "-": -int(found[2])}.get(
            found[1], _PAST_THE_END + int(found[2])
        )
        offset, old, new = int(found[3] or 0), found[4] or "", found[5] or found[6]
    elif found := _DELETED.fullmatch(word):
        old, position, new = found[1], int(found[2]), "-"
    else:
        return None
    old, new = (_LETTERS.get(text.upper(), text.upper()) for text in (old, new))
    return Mutation(position, old, new, offset)


def is_list(text: str) -> bool:
    found = words(text)
    return bool(found) and all(map(parse, found))


def mostly_lists(texts: Iterable[str]) -> bool:
    """Whether three in four of those that are not the wild type give positions."""
    mutants = list(filter(words, texts))
    return 4 * sum(map(is_list, mutants)) >= 3 * len(mutants)


def reference(lists: Iterable[str], sequences: Iterable[str]) -> str | None:
    """The wild type's sequence, if undoing the mutations of some rows gives the same one."""
    found, mutated = set(), False
    for text, sequence in zip(lists, sequences, strict=True):
        letters, changes = list(sequence.upper()), list(map(parse, words(text)))
        for change in changes:
            if not change or letters[change.position - 1 : change.position] != [change.new]:
                break
            letters[change.position - 1] = change.old
        else:
            found.add("".join(letters))
            mutated |= bool(changes)
    return found.pop() if len(found) == 1 and mutated else None
