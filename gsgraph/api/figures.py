"""Which charts a run has."""

from gsgraph.core.errors import InputError
from gsgraph.core.figures import Chart, Figure, alone, stacked
from gsgraph.genomes.charts import scenario_charts
from gsgraph.genomes.distances import Distances
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.set_charts import matrix_chart, network_chart
from gsgraph.landscapes.charts import fitness_chart, levels_chart
from gsgraph.landscapes.model import Landscape
from gsgraph.runs.charts import is_too_large, map_chart, order_chart
from gsgraph.runs.run import Run


def charts(run: Run | Distances) -> dict[str, Chart]:
    if isinstance(run, Distances):
        return {"matrix": matrix_chart(run), "network": network_chart(run)}
    found: dict[str, Chart] = {}
    if run.path is None:
        return found
    if run.routes:
        found["map"] = map_chart(run, run.routes)
    if isinstance(run.instance, Landscape):
        found["fitness"] = fitness_chart(run, run.instance)
    if isinstance(run.instance, Landscape) and run.routes and run.routes.figures.levels:
        found["levels"] = levels_chart(run.instance, run.routes.figures)
    if run.routes and run.routes.figures.order and run.routes.figures.order.moves:
        found["order"] = order_chart(run.routes.figures.order)
    if isinstance(run.instance, Genomes):
        found |= scenario_charts(run.summary().solution)
    return found


def telling_charts(run: Run | Distances) -> dict[str, Chart]:
    """A large map and its top paths say little, so the spread of fitness takes their place."""
    found = charts(run)
    if "levels" in found and isinstance(run, Run) and run.routes:
        idle = ("map", "fitness") if is_too_large(run, run.routes) else ("levels",)
        return {name: chart for name, chart in found.items() if name not in idle}
    return found


def figures(run: Run | Distances) -> dict[str, Figure]:
    """A run's Matplotlib figures, by name: those of `map`, `fitness`, `levels`, `order`,
    `scenario` and `tally`, or for a set of genomes `matrix` and `network`."""
    return {name: alone(chart) for name, chart in charts(run).items()}


def overview(run: Run | Distances) -> Figure:
    """Those that tell something, as the panels of one figure."""
    found = telling_charts(run)
    if not found:
        raise InputError(
            "this run has no chart: `gsgraph routes --plot` draws a map, "
            "and `gsgraph report` a search"
        )
    return panels(found)


def panels(found: dict[str, Chart]) -> Figure:
    rows = [
        ["map"],
        ["fitness", "levels", "order"],
        ["scenario"],
        ["tally"],
        ["matrix"],
        ["network"],
    ]
    return stacked(list(filter(None, ([found[x] for x in row if x in found] for row in rows))))
