"""One gene order with no header."""

from gsgraph.formats.gene_orders.grimm import COMMENT
from gsgraph.problems.typed import unbracketed


def read(text: str, notes: list[str]) -> dict[str, str]:
    return {"": unbracketed(COMMENT.sub("", text).strip().strip('"'))[1]}
