"""Options that several commands share."""

from typing import Annotated, Any

from typer import Argument, Option

from gsgraph.cli import output
from gsgraph.engines.methods import Engine
from gsgraph.limits import MAX_SAMPLES
from gsgraph.options import FLAGS, NOISE

Json = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Full = Annotated[bool, Option("--full", help="Do not shorten long paths, states or numbers.")]
RunName = Annotated[
    str, Argument(metavar="RUN", help="An id, the start of one, a name, `last`, or a run file.")
]
TimeLimit = Annotated[
    float | None, Option(min=0, metavar="SECONDS", help="Stop as `unknown` after this long.")
]
MaxStates = Annotated[
    int | None,
    Option(
        min=1,
        metavar="N",
        help="Stop as `unknown` after this many states.",
        show_default="5,000,000; fewer for wide states",
    ),
]
MaxTrace = Annotated[
    int | None,
    Option(
        min=0,
        metavar="N",
        help="Store this many states and edges; a larger run is stored in part.",
        show_default="200,000; fewer above n = 100",
    ),
]
Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="Processes.", show_default="usable cores")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
]
Resample = Annotated[
    int | None,
    Option(
        min=1,
        max=MAX_SAMPLES,
        metavar="N",
        help="Ask again of N tables drawn around the measured one.",
        rich_help_panel=NOISE,
    ),
]
Seed = Annotated[int | None, Option(min=0, help="The same seed draws the same again.")]
EngineName = Annotated[Engine, Option(help="Which algorithm answers.")]
Decide = Annotated[bool, Option("--decide", help="Only answer yes or no; find no path.")]
NoStore = Annotated[bool, Option("--no-store", help="Use no database.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help=FLAGS["encoding"].help)]
Name = Annotated[str | None, Option("--name", metavar="NAME", help="A name for the run.")]
RunFile = Annotated[
    str | None, Option("--output", "-o", metavar="RUNFILE", help="Write a run file too.")
]
Plot = Annotated[
    str | None, Option(metavar="FILE", help="Draw a figure into this .svg, .pdf or .png file.")
]
Population = Annotated[
    float | None, Option(metavar="N", help="For --model kimura: the size of the population.")
]
Scale = Annotated[
    float | None,
    Option(metavar="X", help="For --model kimura: s is this times the gain.", show_default="1"),
]


def limits(time_limit: float | None, max_states: int | None) -> dict[str, Any]:
    """The keyword arguments that every question of the library takes."""
    return {"time_limit": time_limit, "max_states": max_states, "progress": output.progress.working}
