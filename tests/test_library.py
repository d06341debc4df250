"""The library as a program meets it: objects in and out, pickles, figures, help and errors."""

import inspect
import pickle
import re
import shutil
from copy import deepcopy
from math import factorial
from pathlib import Path

import nbclient
import nbformat
import networkx
import numpy as np
import pandas
import polars
import pytest
from Bio import SeqIO
from matplotlib.figure import Figure

import gsgraph
from gsgraph.core.options import FLAGS

GENOTYPES, FITNESS = ["00", "01", "10", "11"], [1.0, 2.0, 0.5, 3.0]
ANIMALS = sorted(Path("examples/genbank").resolve().glob("*.gb"))
either_frame = pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])


def tem1():
    return gsgraph.build("examples/tem1.csv", steps="increasing", error=0.01)


def birds(**options):
    return gsgraph.build("examples/mitochondria.txt", source="chicken", target="human", **options)


@pytest.fixture
def records():
    return [SeqIO.read(file, "genbank") for file in ANIMALS]


@pytest.mark.parametrize("read", [pandas.read_csv, polars.read_csv, polars.scan_csv])
def test_a_frame_is_read_as_its_file_is(read):
    comments = {"comment" if read is pandas.read_csv else "comment_prefix": "#"}
    frame = read("examples/tem1.csv", **comments)
    expected = gsgraph.build("examples/tem1.csv").to_dict()
    assert gsgraph.build(frame).to_dict() == expected | {"name": "DataFrame"}


@either_frame
def test_neither_a_missing_value_nor_an_unused_column_refuses_a_frame(frame):
    unused = {"plates": [[1], [2], [], None], "things": [object()] * 4}
    table = frame({"genotype": GENOTYPES, "fitness": [1.0, None, np.nan, 3.0]} | unused)
    assert gsgraph.build(table).to_dict()["genotypes"] == ["00", "11"]


@either_frame
@pytest.mark.parametrize(
    ("columns", "said", "kept"),
    [
        ({"genotype": ["00", "01", None, "11"]}, "row 3 on, not used", 3),
        ({"a": [0, 0, None, 1], "b": [0, 1, 0, 1]}, "row 3 on, not used", 3),
        ({"mutant": [None, "A1C", "G2T", "A1C:G2T"]}, "row 1 on, read as wild type", 4),
    ],
)
def test_a_missing_genotype_is_told(frame, columns, said, kept):
    with pytest.warns(gsgraph.InputWarning, match=said):
        table = gsgraph.build(frame(columns | {"fitness": FITNESS}))
    assert len(table.to_dict()["genotypes"]) == kept


def test_an_index_and_repeated_or_numbered_columns_of_pandas_are_read():
    indexed = pandas.DataFrame({"fitness": FITNESS}, index=GENOTYPES)
    twice = pandas.concat([indexed, indexed[[]].assign(x="a"), indexed[[]].assign(x="b")], axis=1)
    numbered = pandas.DataFrame(zip(GENOTYPES, FITNESS, FITNESS[::-1], strict=True))
    for table in gsgraph.build(twice), gsgraph.build(numbered, genotype=0, fitness=1):
        assert table.long_lists() == {"genotypes": GENOTYPES, "fitness": FITNESS}


@either_frame
def test_where_takes_a_dict(frame):
    columns = {"dose": [1] * 4 + [2] * 4, "kept": [True] * 8, "genotype": GENOTYPES * 2}
    table = frame(columns | {"fitness": FITNESS + FITNESS[::-1]})
    one = gsgraph.build(table, where={"dose": 2, "kept": True})
    assert one.long_lists()["fitness"] == FITNESS[::-1]
    both = gsgraph.build(table, where={"dose": [1, 2]}, combine="max", fitness="fitness")
    assert both.long_lists()["fitness"] == [3, 2, 2, 3]
    assert list(gsgraph.build_by(table, "dose", where={"dose": 1})) == ["1"]


def test_records_are_read_as_their_files_are_and_stay_unchanged(records):
    before = deepcopy(records[0].annotations)
    orders = [genome.order for genome in gsgraph.genes(*ANIMALS)]
    assert [genome.order for genome in gsgraph.genes(iter(records))] == orders
    matrix = gsgraph.distances(ANIMALS).matrix
    assert gsgraph.distances(records).matrix == gsgraph.distances(*records).matrix == matrix
    assert gsgraph.build(records[:2]).distance == matrix[0][1]
    barred = gsgraph.build(records[0], target=records[3], forbid_file=records[2])
    assert (barred.distance, len(barred.forbidden)) == (matrix[0][3], 1)
    assert records[0].annotations == before


@pytest.mark.parametrize("several", [list, tuple, set, iter])
def test_forbid_files_may_come_in_any_collection(several):
    for files in [], [ANIMALS[2]]:
        barred = gsgraph.build(ANIMALS[0], target=ANIMALS[3], forbid_file=several(files))
        assert len(barred.forbidden) == len(files)


def test_a_gene_with_no_strand_is_not_taken_to_run_forwards(records):
    next(x for x in records[0].features if x.type == "CDS").location.strand = None
    with pytest.raises(gsgraph.InputError, match=r"the CDS at .* has no strand"):
        gsgraph.genes(records[0])


RESULTS = {
    "solution": lambda: gsgraph.solve(tem1()),
    "scenario": lambda: gsgraph.solve(birds()),
    "count": lambda: gsgraph.count(tem1(), resample=5),
    "explanation": lambda: gsgraph.explain(tem1()),
    "estimate": lambda: gsgraph.estimate(birds()),
    "events": lambda: gsgraph.events(birds(operations="reversal")),
    "routes": lambda: gsgraph.routes(tem1(), resample=5),
    "routes of genomes": lambda: gsgraph.routes(birds(rule="apart cob nad2")),
    "peaks": lambda: gsgraph.peaks(tem1(), resample=5),
    "reach": lambda: gsgraph.reach(tem1()),
    "epistasis": lambda: gsgraph.epistasis(tem1()),
    "thresholds": lambda: gsgraph.thresholds(tem1(), resample=5),
    "distances": lambda: gsgraph.distances(ANIMALS),
    "genes": lambda: gsgraph.genes(ANIMALS),
    "run": lambda: gsgraph.record(gsgraph.solve(birds())),
    "cube": lambda: gsgraph.read_landscape("examples/tem1.csv", 0.05),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_pickles_after_it_was_used(name):
    def seen(result):
        uses = (getattr(result, use, None) for use in ("__repr__", "to_dict", "to_pandas"))
        return [str(use()) for use in uses if use]

    result = RESULTS[name]()
    before = seen(result)
    assert seen(pickle.loads(pickle.dumps(result))) == before


@pytest.mark.parametrize(
    "options",
    [
        {"permutation": "4 3 2 1", "rule": "apart 1 4", "target": "4 2 3 1"},
        {"permutation": "3 1 2", "operations": "adjacent", "detours": 2, "forbid": "1 3 2"},
        {"permutation": "3 -1 4 -2", "operations": "reversal"},
        {"dimension": 3, "target": "1 2", "forbid": ["1", "2"], "detours": "any"},
        {"file": "examples/tem1.csv", "steps": "increasing", "detours": "any"},
        {"file": "examples/plasmids.txt", "source": "first", "target": "second", "genes": "all"},
        {"file": ANIMALS[0], "target": ANIMALS[2]},
    ],
)
def test_a_solution_and_a_map_can_be_recorded_in_another_process(options):
    instance, limits = gsgraph.build(**options), {"progress": lambda _: None}
    solution = pickle.loads(pickle.dumps(gsgraph.solve(instance, **limits)))
    routes = pickle.loads(pickle.dumps(gsgraph.routes(instance, **limits)))
    assert solution.answer == "yes"
    assert gsgraph.verify(gsgraph.record(solution)).valid
    assert gsgraph.verify(routes.record()).valid


def test_an_unknown_distance_pickles_with_its_bounds():
    error = pickle.loads(pickle.dumps(gsgraph.DistanceUnknown("--time-limit raises it", 3, 5)))
    assert (error.message, error.low, error.high) == ("--time-limit raises it", 3, 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rows"),
    {
        "solution": 5,
        "scenario": 2,
        "peaks": 1,
        "reach": 25,
        "epistasis": 10,
        "thresholds": 2,
    }.items(),
)
def test_rows_are_the_same_in_both_frames_and_show_in_a_notebook(name, rows):
    result = RESULTS[name]()
    ours, theirs = result.to_polars(), result.to_pandas()
    assert (ours.columns, ours.height) == (list(theirs.columns), len(theirs))
    assert ours[:, 0].to_list() == theirs.iloc[:, 0].tolist()
    assert ours.height == result._repr_html_().count("<tr>") - 1 == rows
    assert "<svg" in result._repr_html_()


def test_a_no_has_columns_and_no_rows():
    shut = gsgraph.build("examples/tem1.csv", lethal_below=0.05, forbid="11111")
    for ask in gsgraph.solve, gsgraph.routes, gsgraph.events, gsgraph.thresholds:
        result = ask(shut)
        assert result.to_polars().height == len(result.to_pandas()) == 0 < result.to_polars().width
        assert "<table>" not in result._repr_html_()


def test_the_steps_of_a_map_carry_all_paths_also_under_a_function():
    routes = gsgraph.routes(gsgraph.build(dimension=4, rule=lambda state: state != [1]))
    assert routes.to_pandas().groupby("step")["paths"].sum().tolist() == [18] * 4
    graph = gsgraph.to_networkx(routes)
    steps = networkx.DiGraph((a, b) for a, b, kind in graph.edges(data="type") if kind == "ROUTE")
    assert len(list(networkx.all_simple_paths(steps, 0, 1))) == 18


def test_a_count_beyond_64_bits_loses_no_digit():
    table = gsgraph.thresholds(tem1())
    huge = gsgraph.Thresholds(table.instance, 1, None, [(0.5, factorial(30)), (1.0, 2)])
    for frame in huge.to_pandas(), huge.to_polars():
        assert list(frame["count"]) == [str(factorial(30)), "2"]


def test_distances_are_a_square_frame_by_name():
    frame = gsgraph.distances(ANIMALS).to_pandas()
    assert list(frame.index) == list(frame.columns) == ["chicken", "fly", "human", "lamprey"]
    assert frame.loc["fly", "human"] == 19


@pytest.mark.parametrize(
    "name", sorted(RESULTS.keys() - {"explanation", "estimate", "genes", "cube"})
)
def test_each_chart_is_drawn_on_given_axes(name):
    result = RESULTS[name]()
    for chart in result._charts():
        figure = Figure()
        unused, axes = figure.subplots(2)
        assert result.figure(chart, ax=axes) is figure
        assert len(axes.get_children()) > len(unused.get_children())


def test_axes_take_one_chart():
    axes = Figure().subplots()
    assert gsgraph.thresholds(tem1()).figure(ax=axes) is axes.figure
    with pytest.raises(gsgraph.InputError, match="name one of sign, reciprocal"):
        gsgraph.epistasis(tem1()).figure(ax=axes)


def test_errors_name_the_parameter_for_a_program_and_the_flag_for_the_command(cli):
    with pytest.raises(gsgraph.InputError, match="`lethal_below`: '--low' is not"):
        gsgraph.build("examples/tem1.csv", lethal_below="--low")
    with pytest.raises(gsgraph.InputError, match=r"`steps='increasing'`.*`missing='allow'`"):
        gsgraph.build("examples/tem1.csv", steps="increasing", missing="allow")
    with pytest.warns(gsgraph.InputWarning, match="`tolerance` acts"):
        gsgraph.build("examples/tem1.csv", tolerance=1)
    assert "--lethal-below" in cli("count", "examples/tem1.csv", "--lethal-below=x", status=2).err
    assert "--tolerance acts" in cli("count", "examples/tem1.csv", "--tolerance=1").err


def test_dir_and_help_show_every_name_and_option():
    assert set(dir(gsgraph)) >= set(gsgraph.__all__)
    assert all(f"\n{name} : " in gsgraph.build.__doc__ for name in FLAGS)


@pytest.mark.parametrize("name", [name for name in gsgraph.__all__ if name != "__version__"])
def test_each_public_name_documents_its_parameters_and_has_an_example(name):
    value = getattr(gsgraph, name)
    text = inspect.getdoc(value)
    assert text
    if inspect.isfunction(value):
        entries = re.findall(r"(?m)^(\S.*?)(?: : .*)?\n    ", text)
        assert set(re.findall(r"\w+", " ".join(entries))) >= set(
            inspect.signature(value).parameters
        )
    elif issubclass(value, Exception | gsgraph.Instance):
        return
    assert ">>> " in text


@pytest.mark.slow
def test_the_notebook_goes_from_a_frame_to_a_figure(tmp_path):
    folder = shutil.copytree("examples", tmp_path / "examples")
    notebook = nbformat.read(folder / "landscape.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=folder)
    shown = [x.get("data", {}) for cell in notebook.cells for x in cell.get("outputs", [])]
    assert any("<svg" in output.get("text/html", "") for output in shown)
    assert "image/png" in shown[-1]
    assert (folder / "landscape.pdf").stat().st_size
