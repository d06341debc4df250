"""The report and Neo4j Browser, in a real Chromium."""

import os
import subprocess
import sys

import pytest
from helpers import HOSTILE, example, large_run

import gsgraph


@pytest.fixture
def report(cli, chromium, tmp_path):
    def opened(run):
        gsgraph.write_run(run, tmp_path / "run.json")
        cli("report", tmp_path / "run.json", "-o", tmp_path / "run.html")
        return chromium.open_page((tmp_path / "run.html").as_uri())

    return opened


def fills(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map(e => getComputedStyle(e).fill)")


def test_a_small_run_is_drawn_whole(report):
    with report(example("lehman-ron")) as (page, outside):
        assert page.inner_text("#answer").startswith("YES")
        assert page.locator("#region .vertex").count() == 19
        assert page.locator("#region line.path").count() == 5
        assert fills(page, "#region .Forbidden rect") == ["rgb(200, 55, 45)"] * 4
        assert page.locator("#moves tr").count() == 7
        assert page.locator("#frontiers tr").count() == 5
        assert page.locator("#bipartite line.matched").count() == 3
        assert page.inner_text("#lehman-ron .Forbidden") == "{2,4,5}"
        assert outside == []


def test_covers_are_marked(report):
    with report(example("compression")) as (page, _):
        assert page.locator("#bipartite svg").count() == 2
        assert page.text_content("#bipartite .vertex.Cover title") == "{1,2,5,6,7}"


def test_a_large_run_gets_a_labelled_summary(report):
    with report(large_run()) as (page, _):
        assert page.locator("#region svg").count() == 0
        assert "Summary" in page.inner_text("#region")
        assert "Summary" in page.inner_text("#bipartite")
        assert page.locator("*").count() < 3000
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def test_users_text_stays_text(report):
    instance = gsgraph.Hypercube.from_lists(2, [[2]], labels=[HOSTILE, "</svg><script>"])
    with report(gsgraph.record(gsgraph.solve(instance), HOSTILE)) as (page, outside):
        assert page.text_content("h1") == HOSTILE.replace("\x1b", "\\x1b")
        assert page.locator("img, script").count() == 0
        assert "</svg><script>" in page.inner_text("#moves")
        assert outside == []


def test_the_bars_by_level_count_the_two_ends(report):
    with report(large_run()) as (page, _):
        rows = page.locator("#region tr")
        assert rows.last.locator("td").nth(3).inner_text().strip() == "1"
        assert rows.nth(1).locator("td").nth(1).inner_text().strip() == "27"


def test_maps_tables_and_genomes_get_their_charts(report):
    tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    birds = gsgraph.build("examples/mitochondria.txt", source="chicken", target="human")
    for run, charts in [
        (gsgraph.routes(tem1).record(), ["map", "fitness", "order", "thresholds"]),
        (gsgraph.record(gsgraph.solve(tem1)), ["fitness", "thresholds"]),
        (gsgraph.routes(birds).record(), ["map", "scenario"]),
    ]:
        with report(run) as (page, outside):
            assert page.eval_on_selector_all(".chart", "all => all.map(e => e.id)") == charts
            assert "thresholds" not in charts or "bottleneck 1.4" in page.text_content(
                "#thresholds"
            )
            assert outside == []


def test_users_text_stays_text_in_charts(report):
    labels = ["$a$ \\frac", "</svg><script>"]
    with report(gsgraph.routes(gsgraph.Hypercube.from_lists(2, labels=labels)).record()) as (
        page,
        _,
    ):
        assert all(label in page.text_content("#order") for label in labels)
        assert page.locator("script").count() == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_plots_are_written_in_three_formats(cli, tmp_path, suffix, start):
    for command in (["routes", "--no-store"], ["thresholds"], ["solve", "--no-store"]):
        cli(*command, "examples/tem1.csv", "--plot", file := tmp_path / f"{command[0]}.{suffix}")
        assert file.read_bytes().startswith(start)
    assert (
        ".svg, .pdf or .png" in cli("routes", "examples/tem1.csv", "--plot", "x.gif", status=2).err
    )


def test_results_show_themselves_in_a_notebook():
    tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    assert "<svg" in gsgraph.routes(tem1)._repr_html_()
    assert "<svg" in gsgraph.thresholds(tem1)._repr_html_()
    shown = gsgraph.solve(gsgraph.Hypercube.from_lists(1, labels=["<b>"]))._repr_html_()
    assert "<td>&lt;b&gt;</td>" in shown


def test_neo4j_browser_draws_a_view_in_the_shipped_colours(
    cli, chromium, local_server, monkeypatch
):
    monkeypatch.setenv("GSGRAPH_HOME", str(local_server.folder.parent))
    # The cube pinched so that there is a cover, and with a path as well.
    near = [[1], [2], [3], [4], [5], [1, 2, 3, 6]]
    top = [[x for x in range(1, 7) if x != gone] for gone in (1, 2, 4, 5)]
    run = gsgraph.record(gsgraph.solve(gsgraph.Hypercube.from_lists(6, near + top)))
    with gsgraph.Store() as store:
        store.save(run)
    opened = cli("browse", run.id, "--no-open")
    assert "gsgraph db password" in opened.err
    with chromium.open_page(opened.out.strip()) as (page, outside):
        drawn = chromium.run_in_neo4j_browser(page, cli("db", "password").out.strip())
    colours = {"Source": "#00875F", "Target": "#7B4EA3", "Forbidden": "#C8372D"}
    colours |= {"Cover": "#E69F00", "OnPath": "#56B4E9"}
    expected = {
        run.instance.show(vertex.state): next(
            (colours[r] for r in colours if r in roles), "#D9DEE4"
        )
        for vertex, roles in zip(run.vertices, run.roles(), strict=True)
    }
    assert drawn == expected
    assert set(drawn.values()) >= set(colours.values())
    assert outside == []


def test_a_plot_needs_nothing_of_the_users_matplotlib_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\n")
    table = tmp_path / "table.csv"
    table.write_text("突变,b,W\n0,0,0\n0,1,-1.7976931348623157e308\n1,0,0.3\n1,1,inf\n", "utf-8")
    settings = {"MPLBACKEND": "inline", "MATPLOTLIBRC": str(tmp_path)}
    command = [sys.executable, "-m", "gsgraph", "routes", table, "--no-store", "--plot", "a.svg"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | settings, check=True)
    assert "突变" in (tmp_path / "a.svg").read_text("utf-8")
