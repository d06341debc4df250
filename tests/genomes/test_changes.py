"""`changes`: its answer, its files, its figure and its run."""

import csv
import json
import pickle
from dataclasses import replace

import pytest

import gsgraph
from gsgraph.genomes.history.charts import GeneRows
from gsgraph.genomes.notation import parse_genome

ORDERS = {
    "ground": "a b c d e f g h @",
    "turned": "-c -b -a -h -g -f -e -d @",
    "moved": "a c b d e f g h @",
    "moved too": "d e f h a c b @",
    "other": "a b c d e -g -f h x @",
    "lacking": "a b d e f g h @",
    "split": "a b c @ d e f g h @",
}


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "set.txt").write_text("".join(f">{k}\n{v}\n" for k, v in ORDERS.items()))
    return path


def test_equal_orders_stand_together_and_a_bad_genome_stops_no_other(file):
    found = gsgraph.changes(file, reference="GROUND", operations="mitochondrial")
    assert [genome.distance for genome in found.genomes] == [0, 0, 1, 1, 1, 0, None]
    assert found.to_dict()["groups"] == [
        ["ground", "turned", "lacking"],
        ["moved", "moved too"],
        ["other"],
    ]
    assert (found.genomes[3].lost, found.genomes[4].gained) == (["g"], ["x"])
    assert "split has 2 chromosomes" in found.errors[0]
    assert found.sentence().startswith("Of 6 genomes, 3 have the gene order of ground")
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize("options", [{}, {"genes": "all"}, {"genes": "core"}, {"min_block": 2}])
def test_each_distance_is_that_of_the_pair(file, options):
    found = gsgraph.changes(file, reference="ground", **options)
    assert found.operations == "dcj"
    assert [x.distance for x in found.genomes] == gsgraph.distances(file, **options).matrix[0]
    assert (
        gsgraph.solve(gsgraph.pair(found, "ground", "other")).distance == found.genomes[4].distance
    )
    assert gsgraph.verify(found).valid


def test_the_reference_is_a_name_a_file_or_a_ground_pattern(tmp_path):
    folder, birds = "examples/genbank", ["examples/genbank/chicken.gb"]
    for files, reference in [
        (birds, "vertebrate"),
        (birds, f"{folder}/human.gb"),
        ([*birds, f"{folder}/human.gb"], f"{folder}/human.gb"),
        ([*birds, f"{folder}/human.gb"], "Homo_sapiens"),
    ]:
        found = gsgraph.changes(files, reference=reference)
        [event] = found.genomes[0].events
        assert (len(found.genomes), event.genes, event.bases) == (
            len(files),
            ["nad6", "trnE"],
            1070,
        )
        assert event.place == [{"record": "chicken", "start": 10701, "end": 11770}]
    assert gsgraph.changes(f"{folder}/fly.gb", reference="pancrustacean").genomes[0].distance == 0
    with pytest.raises(gsgraph.InputError, match="nearest names are chicken"):
        gsgraph.changes(birds, reference="chiken")
    with pytest.raises(gsgraph.InputError, match="must hold one genome"):
        gsgraph.changes(birds, reference="examples/mitochondria.txt")


def test_rows_start_at_one_gene_and_show_the_true_strands():
    orders = ["trnA -nad1 cox1 trnC @", "-trnA -trnC -cox1 nad1 @", "cox1 -trnC trnA -nad1 @"]
    rows = GeneRows(list(map(parse_genome, orders)), {}).rows
    drawn = [[(cell.text, cell.forwards) for cell in row if cell.genes] for row in rows]
    assert drawn[0] == drawn[1] == [("cox1", True), ("C", True), ("A", True), ("nad1", False)]
    assert drawn[2][1] == ("C", False)


def test_a_large_genome_is_drawn_in_blocks_to_scale():
    genes = [f"g{i}" for i in range(100)]
    turned = [*genes[:10], *(f"-{gene}" for gene in genes[29:9:-1]), *genes[30:]]
    genomes = [parse_genome(" ".join(order) + " @") for order in (genes, turned)]
    row = GeneRows(genomes, dict.fromkeys(genes, 10) | {"g15": 110}).rows[1]
    assert [(x.width, x.forwards) for x in row if x.genes] == [
        (100, True),
        (300, False),
        (700, True),
    ]


def test_a_scenario_is_drawn_with_true_strands_and_names():
    birds = gsgraph.build("examples/genbank/chicken.gb", target="examples/genbank/human.gb")
    [axes] = gsgraph.solve(birds).figure().axes
    first, last = (label.get_text() for label in axes.get_yticklabels())
    assert (first, last.split("\n")[1]) == ("Gallus gallus", "Homo sapiens")
    arrows = [path.vertices for path in axes.collections[0].get_paths()]
    assert sum(corners[2][0] < corners[0][0] for corners in arrows if corners[2][1] == 0) == 2


def test_it_is_stored_drawn_and_verified(store, cli, cypher, file, tmp_path):
    file.write_text(file.read_text().replace(">other", ">=<b>$x$"))
    table, run_file = tmp_path / "out.csv", tmp_path / "run.json"
    answer = cli(
        "changes", file, "--reference", "ground", "-o", table, "-o", run_file, "--json"
    ).json
    assert [row["name"] for row in csv.DictReader(table.open())][4] == "'=<b>$x$"
    assert store.load("last").to_dict() | {"run": answer["run"]} == answer
    assert store.verify("last").valid
    rows = store.query("branches")
    assert [row["genome"]["members"] for row in rows] == [4, 1, 1, 2]
    assert rows[1]["branch"]["events"] == ["inversion of g f"]
    assert "inversion of g f" in cli("runs", "show", run_file).out
    cli("report", "last", "-o", tmp_path / "run.html")
    assert "<b>$x$" not in (tmp_path / "run.html").read_text()
    pair = cli("runs", "pair", "last", "ground", "moved").out
    assert cli("count", "-", "--json", stdin=pair).json["distance"] == 2

    cypher("MATCH ()-[branch:BRANCH]->() SET branch.distance = 7")
    assert not store.verify("last").valid
    content = json.loads(run_file.read_text())
    content["nodes"][3]["events"][0]["genes"] = ["h"]
    run_file.write_text(json.dumps(content))
    assert "not those of its scenario" in cli("verify", run_file, status=1).out
    content["nodes"][3]["parent"] = "nobody"
    run_file.write_text(json.dumps(content))
    assert "its parent must come before it" in cli("verify", run_file, status=2).err


@pytest.mark.parametrize(
    "claim",
    [
        *({key: ["a"]} for key in ("lost", "gained", "repeated")),
        {"lost": []},
        {"blocked": "a rule blocks every path"},
        *(
            {"events": x}
            for x in ({"kind": "tdrl"}, {"steps": 7}, {"key": "0"}, {"lost": [[], []]})
        ),
    ],
    ids=str,
)
def test_verify_notices_each_changed_claim_of_a_branch(file, claim):
    run = gsgraph.changes(file, reference="ground")
    assert gsgraph.verify(run).valid
    place, node = next((i, node) for i, node in enumerate(run.nodes) if node.name == "moved too")
    if "events" in claim:
        claim = {"events": [replace(event, **claim["events"]) for event in node.events]}
    run.nodes[place] = replace(node, **claim)
    assert not gsgraph.verify(run).valid


@pytest.mark.parametrize("change", ["b.kinds = ['tdrl']", "b.blocked = 'x'", "b.exact = false"])
def test_verify_notices_a_changed_branch_in_the_graph(store, cypher, file, change):
    store.save(gsgraph.changes(file, reference="ground"))
    cypher(f"MATCH ()-[b:BRANCH]->() SET {change}")
    assert not store.verify("last").valid
