"""`--by`: one command for each value of a column, with the answers side by side."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Generic

from typer import Option

from gsgraph.api.instances import options_by
from gsgraph.cli import output
from gsgraph.cli.options import Given
from gsgraph.cli.runner import (
    Json,
    Note,
    Outputs,
    Question,
    R,
    ask,
    build_input,
    json_answer,
    retry_hints,
    save_result,
    unknown_answer,
)
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.files import preload, stem, uncompressed_name
from gsgraph.core.options import QUESTION
from gsgraph.core.results import materialize
from gsgraph.core.text import percent, plural
from gsgraph.runs.resampled import Resampled

By = Annotated[
    str | None,
    Option(
        metavar="COLUMN",
        help="Ask once for each value of this column. Files to write get the value in their names.",
        rich_help_panel=QUESTION,
    ),
]


@dataclass
class _Part(Generic[R]):
    """What came of asking the question for one value of the column."""

    notes: list[str] = field(default_factory=list)
    result: R | None = None
    run_id: str | None = None
    error: InputError | LimitReached | None = None
    unknown: Json | None = None
    """The JSON of an answer that a limit cut short."""


def ask_by(question: Question[R], given: Given, outputs: Outputs, column: str | None) -> None:
    """Answer a question once for each value of a column, or just once if no column is named.

    A value that has no answer does not stop the others.
    """
    if column is None:
        ask(question, given, outputs)
        return
    if given.file is None or given.run is not None:
        raise InputError("--by takes a table's own file")
    name, file = outputs.name or stem(given.file) or "table", preload(given.file)
    options = options_by(file, column, given.options)
    parts: dict[str, _Part[R]] = {}
    try:
        for value, tag in zip(options, _file_tags(list(options)), strict=True):
            parts[value] = _Part()
            own_outputs = _tag_outputs(outputs, tag, f"{name} {value}")
            _answer_part(question, Given(file, options[value]), own_outputs, parts[value])
    finally:
        answered = {value: part for value, part in parts.items() if not part.error}
        _say_once({value: part.notes for value, part in (answered or parts).items()}, output.note)
    errors = {value: part.error for value, part in parts.items() if part.error}
    if all(part.result is None and part.unknown is None for part in parts.values()):
        raise next(iter(errors.values()))
    if outputs.json:
        output.emit({"by": {value: _part_json(question, part) for value, part in parts.items()}})
    elif answered:
        _show_parts(question, column, answered)
    if errors:
        causes = "\n".join(f"{value}: {error.message}" for value, error in errors.items())
        kind = InputError if InputError in map(type, errors.values()) else LimitReached
        raise kind(f"{plural(len(errors), 'value')} of {column} had no answer: {causes}")


def _answer_part(question: Question[R], given: Given, outputs: Outputs, part: _Part[R]) -> None:
    """Take one value through the stages of the runner, and fill in `part`."""
    note = part.notes.append
    with output.warnings_to(note):
        try:
            outputs.check(given.inputs)
            instance = build_input(question, given, note)
            try:
                result = question.compute(instance)
            except LimitReached as limit:
                part.unknown = unknown_answer(question, instance, limit)
                raise
            part.notes += question.notes(result)
            saved = save_result(question, result, outputs, note)
            part.run_id, part.result = saved.run_id, result
            if part.run_id:
                note(f"Stored as run {part.run_id}.")
            part.notes += retry_hints(question, result, outputs, part.run_id)
            saved.check()
            question.check_finished(result)
        except (InputError, LimitReached) as error:
            part.error = error


def _part_json(question: Question[R], part: _Part[R]) -> Json:
    if part.result is not None:
        return materialize(json_answer(question, part.result, part.run_id))
    assert part.error
    return part.unknown or {"error": part.error.message}


def _file_tags(values: list[str]) -> list[str]:
    """Turn each value into a part of a file name. They are numbered if two would be the same."""
    tags = [re.sub(r"[^\w.+-]+", "_", value)[:60] for value in values]
    if len(set(map(str.casefold, tags))) == len(tags):
        return tags
    return [f"{number}-{tag}" for number, tag in enumerate(tags, 1)]


def _tag_outputs(outputs: Outputs, tag: str, name: str) -> Outputs:
    """Return the outputs of one value, whose files have its tag in their names."""

    def with_tag(file: str) -> str:
        base = Path(uncompressed_name(file)).stem
        return str(Path(file).parent / Path(file).name.replace(base, f"{base}-{tag}", 1))

    return replace(
        outputs,
        name=name,
        plot=outputs.plot and with_tag(outputs.plot),
        files=list(map(with_tag, outputs.files)),
        run_files=list(map(with_tag, outputs.run_files)),
    )


def _say_once(lines: dict[str, list[str]], write: Note) -> None:
    """Write once the lines that every value has, and then each of the others after its value."""
    [first, *others] = lines.values()
    common = [line for line in first if all(line in own for own in others)]
    for line in common:
        write(line)
    for value, own in lines.items():
        for line in own:
            if line not in common:
                write(f"{value}: {line}")


def _show_parts(question: Question[R], column: str, parts: dict[str, _Part[R]]) -> None:
    """Print a row for each value, and then the conventions."""
    table, footnotes, maps = [], {}, []
    for value, part in parts.items():
        assert question.to_row
        assert part.result is not None
        row = question.to_row(part.result)
        table.append(
            {column: value} | row.cells | ({"run": part.run_id[:8]} if part.run_id else {})
        )
        footnotes[value] = [row.conventions]
        if row.resampled:
            footnotes[value].insert(0, _describe_resampling(row.resampled))
        if row.is_map and part.run_id:
            maps.append(part.run_id[:8])
    headings = list(dict.fromkeys(heading for cells in table for heading in cells))
    output.table(headings, ([cells.get(heading) for heading in headings] for cells in table))
    output.say()
    _say_once(footnotes, output.say)
    if len(maps) > 1:
        compare = f"gsgraph query shared-steps --run {maps[0]} --param other={maps[1]}"
        output.say(f"`{compare}` lists the steps that two maps share.", head="Next:")


def _describe_resampling(resampled: Resampled) -> str:
    return (
        f"Resampled: {resampled.draws:,} tables, with {resampled.errors}; seed {resampled.seed}. "
        "A range is how far a repeat of this much noise moves the number, and is not a "
        "confidence interval."
    )


def resampled_cells(resampled: Resampled | None) -> dict[str, object]:
    """Return the cells that resampling adds to the row of a question on paths."""
    if resampled is None:
        return {}
    return {"resampled median": resampled.interval(), "tables with a path": percent(resampled.yes)}
