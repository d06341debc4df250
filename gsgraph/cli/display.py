"""Answers and paths for people to read."""

from collections.abc import Sequence
from typing import Any

from gsgraph.cli import output
from gsgraph.problems.instance import Instance
from gsgraph.runs.solution import Solution
from gsgraph.text import shorten

STEPS_SHOWN = 30
STATE_WIDTH = 100
SHORTENED = "Shortened at each …; --full or --json gives everything."


def headline(answer: str, reason: str) -> None:
    output.say(f"{reason}.", head=f"{answer.upper()}:", style=output.ANSWER_STYLES[answer])


def state_text(instance: Instance[Any], state: Any, *, full: bool) -> str:
    return instance.show(state) if full else shorten(instance.show(state), STATE_WIDTH)


def path(instance: Instance[Any], states: Sequence[Any], *, full: bool) -> None:
    """Each move, and the state after it."""
    steps: list[int | None] = list(range(len(states)))
    if not full and len(states) > STEPS_SHOWN + 2:
        steps[STEPS_SHOWN // 2 + 1 : -STEPS_SHOWN // 2] = [None]
    rows = [
        ("…", "", "")
        if step is None
        else (
            step,
            instance.show_move(states[step - 1], states[step]) if step else "",
            state_text(instance, states[step], full=full),
        )
        for step in steps
    ]
    output.table(["step", "move", "state"], rows)
    if not full and (None in steps or any("…" in row[2] for row in rows)):
        output.say(SHORTENED)


def solution(solved: Solution, *, full: bool) -> None:
    headline(solved.answer, solved.reason)
    if solved.states is not None:
        output.say()
        path(solved.instance, solved.states, full=full)
        output.say()
    for line in solved.facts():
        output.say(line)
