"""`--by`: one command for each value of a column, with the answers side by side."""

import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from gsgraph.api.instances import options_by
from gsgraph.cli import output
from gsgraph.cli.options import Command, Given
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.files import preloaded, stem, unpacked_name
from gsgraph.core.options import QUESTION
from gsgraph.core.randomness import fresh_seed
from gsgraph.core.text import percent, plural
from gsgraph.runs.resampled import Resampled

Answer = dict[str, Any]
Summary = Callable[[Answer], dict[str, object]]
"""From the JSON of an answer to the cells of its row, by their headings."""
_RESAMPLED = (
    "Resampled: {draws:,} tables, with {errors}; seed {seed}. A range is how far a repeat of this "
    "much noise moves the number, and is not a confidence interval."
)

By = Annotated[
    str | None,
    Option(
        metavar="COLUMN",
        help="Ask once for each value of this column. Files to write get the value in their names.",
        rich_help_panel=QUESTION,
    ),
]


def takes_by(summary: Summary) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_by(given: Given, by: str | None, **values: Any) -> None:
            if by is None:
                command(given, **values)
            else:
                _each(command, summary, given, by, values)

        own = inspect.signature(command).parameters.values()
        by = inspect.Parameter("by", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=By)
        with_by.__signature__ = inspect.Signature([*own, by])  # type: ignore[attr-defined]
        return with_by

    return decorate


def _each(
    command: Command, summary: Summary, given: Given, by: str, values: dict[str, Any]
) -> None:
    """A value that has no answer does not stop the others."""
    if given.file is None:
        raise InputError("--by takes a table")
    name = values.get("name") or stem(given.file) or "table"
    file = preloaded(given.file)
    parts = options_by(file, by, given.options)
    if values.get("resample") is not None and values["seed"] is None:
        values["seed"] = fresh_seed()
    collected, errors = dict[str, output.Collected](), dict[str, InputError | LimitReached]()
    try:
        for (value, options), tag in zip(parts.items(), _tags(list(parts)), strict=True):
            own = {
                key: _tagged(values[key], tag) for key in ("plot", "file_out") if values.get(key)
            }
            own |= {"name": f"{name} {value}"} if "name" in values else {}
            with output.collecting() as collected[value]:
                try:
                    command(Given(file, options), **values | own | {"json": True})
                except (InputError, LimitReached) as error:
                    errors[value] = error
    finally:
        answered = {value: found for value, found in collected.items() if value not in errors}
        _tell({value: found.notes for value, found in (answered or collected).items()}, output.note)
    if not any(found.answer for found in collected.values()):
        raise next(iter(errors.values()))
    answers = {v: found.answer or {"error": errors[v].message} for v, found in collected.items()}
    if values["json"]:
        output.emit({"by": answers})
    else:
        _show(by, {v: answer for v, answer in answers.items() if v not in errors}, summary)
    if errors:
        causes = "\n".join(f"{value}: {failure.message}" for value, failure in errors.items())
        kind = InputError if InputError in map(type, errors.values()) else LimitReached
        raise kind(f"{plural(len(errors), 'value')} of {by} had no answer: {causes}")


def _tags(values: list[str]) -> list[str]:
    """For names of files. They are numbered if two would be the same."""
    tags = [re.sub(r"[^\w.+-]+", "_", value)[:60] for value in values]
    if len(set(map(str.casefold, tags))) == len(tags):
        return tags
    return [f"{number}-{tag}" for number, tag in enumerate(tags, 1)]


def _tagged(file: str, tag: str) -> str:
    base = Path(unpacked_name(file)).stem
    return str(Path(file).parent / Path(file).name.replace(base, f"{base}-{tag}", 1))


def _tell(lines: dict[str, list[str]], write: Callable[[str], None]) -> None:
    """What holds for every value is said once."""
    [first, *others] = lines.values()
    common = [line for line in first if all(line in own for own in others)]
    for line in common:
        write(line)
    for value, own in lines.items():
        for line in (line for line in own if line not in common):
            write(f"{value}: {line}")


def _show(by: str, answers: dict[str, Answer], summary: Summary) -> None:
    if not answers:
        return
    rows = [{by: value} | summary(answer) | _more(answer) for value, answer in answers.items()]
    heads = list(dict.fromkeys(head for row in rows for head in row))
    output.table(heads, ([row.get(head) for head in heads] for row in rows))
    output.say()
    lines = {value: [answer["conventions"]] for value, answer in answers.items()}
    for value, answer in answers.items():
        if answer.get("resampled"):
            lines[value].insert(0, _RESAMPLED.format(**answer["resampled"]))
    _tell(lines, output.say)
    runs = [
        answer["run"][:8] for answer in answers.values() if answer.get("run") and answer.get("top")
    ]
    if len(runs) > 1:
        compare = f"gsgraph query shared-steps --run {runs[0]} --param other={runs[1]}"
        output.say(f"`{compare}` lists the steps that two maps share.", head="Next:")


def _more(answer: Answer) -> dict[str, object]:
    cells: dict[str, object] = {}
    if answer.get("supported") is not None:
        cells["supported"] = answer["supported"]
    elif answer.get("resampled"):
        resampled = Resampled(**answer["resampled"])
        cells["resampled median"] = resampled.interval()
        if "peaks" not in answer:
            cells["tables with a path"] = percent(resampled.yes)
    if answer.get("run"):
        cells["run"] = answer["run"][:8]
    return cells
