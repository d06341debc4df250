"""`gsgraph solve`."""

from functools import partial
from typing import TYPE_CHECKING

import typer

from gsgraph.api import questions as api
from gsgraph.api.advice import next_questions
from gsgraph.cli import display, options, output, saving
from gsgraph.cli.by import Answer, takes_by
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.solution import Solution
from gsgraph.text import shorten

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure
    from gsgraph.runs.run import Run


def _row(answer: Answer) -> dict[str, object]:
    moves = " → ".join(move["label"] for move in answer["moves"] or ())
    return {"answer": answer["answer"], "moves": shorten(moves, 120)}


@takes_instance(without=["error"])
@takes_by(_row)
def solve(
    given: Given,
    engine: options.EngineName = "auto",
    decide: options.Decide = False,
    no_store: options.NoStore = False,
    name: options.Name = None,
    file_out: options.RunFile = None,
    plot: options.Plot = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    max_trace: options.MaxTrace = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Find a shortest path that avoids the forbidden states, and store the run."""
    saving.check(given, name, file_out, plot)
    limits = options.limits(time_limit, max_states)
    instance = given.instance()
    if plot is not None and not isinstance(instance, Landscape | Genomes):
        raise InputError(
            "solve draws tables and genomes; for others, use `routes --plot` or `report`"
        )
    with output.or_unknown(json, instance, "distance", "path", "moves", "tally", "run"):
        solution = api.solve(instance, engine, decide=decide, **limits)
    if not json:
        display.solution(solution, full=full)

    run = None
    drawn_from_run = plot is not None and isinstance(instance, Landscape)
    if file_out is not None or drawn_from_run or not no_store:
        from gsgraph.runs.recording import record

        del limits["max_states"]
        run = record(solution, name, max_trace=max_trace, **limits)
    saving.plot(plot, partial(_figure, solution, run) if solution.states else None)
    answer = solution.streamed() | solution.instance.account() if json else None
    ideas = saving.keep(run, file_out, answer, store=not no_store)

    if solution.answer == "unknown":
        if json:
            raise LimitReached(solution.reason)
        raise typer.Exit(LimitReached.exit_code)
    if not json and (ideas := ideas + next_questions(solution)):
        output.say("; ".join(ideas) + ".", head="Next:")


def _figure(solution: Solution, run: "Run | None") -> "Figure":
    from gsgraph.charts.genomes import scenario_charts
    from gsgraph.charts.overview import overview, panels

    return overview(run) if run and not solution.scenario else panels(scenario_charts(solution))
