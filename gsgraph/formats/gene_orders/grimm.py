"""GRIMM, MGRA, UniMoG, CREx and MITOS: `>name`, then genes over any number of lines."""

import re

from gsgraph.errors import InputError
from gsgraph.text import quoted

COMMENT = re.compile(r"(?<!\S)(#|//).*")


def read(text: str, notes: list[str]) -> dict[str, str]:
    genomes: dict[str, list[str]] = {}
    lines: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        line = (COMMENT.sub("", line) if "#" in line or "//" in line else line).strip()
        if line.startswith(">"):
            name, lines = line[1:].strip() or f"line {number}", []
            if genomes.setdefault(name, lines) is not lines:
                raise InputError(f"line {number}: a second genome is called {quoted(name)}")
        else:
            lines.append(line)
    return {name: " ".join(lines) for name, lines in genomes.items()}
