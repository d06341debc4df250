"""What the run files of every kind share: their format, and the checks of their shape."""

import re
from dataclasses import MISSING, fields
from datetime import datetime
from operator import itemgetter
from typing import Any

import msgspec

from gsgraph.core.errors import InputError
from gsgraph.core.json_text import check_keys
from gsgraph.core.text import quote_value, shorten
from gsgraph.core.values import as_text
from gsgraph.runs.graph import Node, Properties
from gsgraph.runs.info import ID_PATTERN, MOST_TAG_LENGTH, RunInfo, as_tags

FORMAT = "gsgraph-run"
VERSION = 5
READABLE = (1, 2, 3, 4, 5)  # each only adds to the one before

Document = dict[str, Any]
"""The JSON of a run file."""

HEADER = {"format": FORMAT, "version": VERSION}

encode_json = msgspec.json.Encoder(enc_hook=lambda numpy_number: numpy_number.item()).encode


def fields_from(kind: type, properties: Properties) -> Properties:
    """Return the fields of a dataclass from a node, which leaves out those that are None."""
    return {
        field.name: properties.get(field.name)
        for field in fields(kind)
        if field.name in properties or field.default_factory is MISSING
    }


def nodes_labelled(nodes: list[Node], label: str) -> list[Properties]:
    """Return the properties of the nodes that have a label, in the order of their keys."""
    return sorted(
        (node.properties for node in nodes if label in node.labels), key=itemgetter("key")
    )


def parse_content(shape: type, document: dict[str, Any]) -> Any:
    """Check the keys and types of a run file against the dataclass `shape`, and build that."""
    check_keys(document, shape.__annotations__, [])
    content = convert_to(shape, document, "")
    check_info(content.run)
    return content


def check_info(info: RunInfo) -> None:
    """Refuse an id, a name, a tag or a time that no run could have."""
    for run_id in info.id, info.derived_from:
        if run_id is not None and not re.fullmatch(ID_PATTERN, run_id):
            raise InputError(f"{quote_value(run_id)} is not a run's id")
    if max(len(info.fingerprint), len(info.owner or "")) > MOST_TAG_LENGTH:
        raise InputError(f"its fingerprint or its owner has over {MOST_TAG_LENGTH} characters")
    as_text(info.name, "the run's name")
    as_tags(info.tags)
    try:
        datetime.fromisoformat(info.created).astimezone()
    except (ValueError, OverflowError):
        raise InputError(f"{quote_value(info.created)} is not a date and time") from None


def convert_to(shape: type, value: Any, name: str) -> Any:
    """Convert JSON to the type `shape`. An error starts with `name`, or else with its place."""
    try:
        return msgspec.convert(value, shape, strict=False)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).partition(" - at `$.")
        raise InputError(
            f"{name or place.rstrip('`') or 'the run'}: {shorten(fault, 200)}"
        ) from None
