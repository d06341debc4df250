"""Genotype tables. All tables here are made up."""

import gzip
import io
import json
import warnings
from random import Random

import openpyxl
import pytest
from helpers import refused
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gsgraph
from gsgraph import InputError
from gsgraph.api import conversion
from gsgraph.core.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::gsgraph.InputWarning")

# With a threshold of 0.5: 001 is lethal, 110 has no value, 011 is absent, 100 is just viable.
FITNESS = {"000": "1.5", "001": "0.25", "010": "1.25", "100": "0.5", "101": "2.5", "110": "NA"}
FITNESS["111"] = "3.5"
FORBIDDEN = [[1, 2], [2, 3], [3]]


def table(header, row):
    return "\n".join([header, *(row(g, w) for g, w in FITNESS.items())]) + "\n"


PLAIN = table("genotype,fitness", lambda g, w: f"{g},{w}")
LOCI = table("a,b,c,W", lambda g, w: f"{','.join(g)},{w}")
BOTH = table("sequence,a,b,c,fitness", lambda g, w: f"{g},{','.join(g)},{w}")
LETTERS = table(
    "seq,fitness",
    lambda g, w: (
        "M" + "".join(p[int(b)] for p, b in zip(["AV", "KR", "TG"], g, strict=True)) + f",{w}"
    ),
)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


CELLS = [
    ["Genotype", "Fitness"],
    *([int(g), None if w == "NA" else float(w)] for g, w in FITNESS.items()),
]
GPMAP = {"wildtype": "000", "genotypes": list(FITNESS), "errors": [0.1] * 7}
GPMAP["phenotypes"] = [None if w == "NA" else float(w) for w in FITNESS.values()]

LAYOUTS = {
    "genotype column": PLAIN,
    "locus columns": LOCI,
    "both": BOTH,
    "plus and blank": table("a,b,c,W", lambda g, w: ",".join("+ " * int(b) for b in g) + f",{w}"),
    "number of mutations first": table(
        "k,a,b,c,W", lambda g, w: f"{g.count('1')},{','.join(g)},{w}"
    ),
    "numbers as exponents": table(
        "k,a,b,c,W", lambda g, w: ",".join(f"{int(x):.1E}" for x in [g.count("1"), *g]) + f",{w}"
    ),
    "a flag apart": table("a,b,c,W,ok", lambda g, w: f"{','.join(g)},{w},{g[0]}"),
    "index column": table(",genotype,fitness", lambda g, w: f"{int(g, 2)},{g},{w}"),
    "replicates": table("g,Rep 1,rep 2", lambda g, w: f"{g},m,{w}"),
    "no header": PLAIN.partition("\n")[2],
    "tabs": LOCI.replace(",", "\t"),
    "spaces": LOCI.replace(",", "  "),
    "semicolons": "sep=;\n" + BOTH.replace(",", ";").replace(".", ","),
    "quoted decimal commas": table("genotype,fitness", lambda g, w: f'{g},"{w.replace(".", ",")}"'),
    "thousands": PLAIN.replace("3.5", '"3,500.5"'),
    "title and notes": "Smith et al., 2020\n\n" + PLAIN.upper() + ",\nTotal,9.5\nFrom plate two\n",
    "padded title": "A title,,,\n,,,\n" + LOCI.replace("\n", "\r\n"),
    "units row": BOTH.replace("\n", "\n,-,-,-,(1/h)\n", 1),
    "eaten zeros": table("genotype,fitness", lambda g, w: f"{int(g)},{w}"),
    "eaten zeros and loci": table("genotype,a,b,c,W", lambda g, w: f"{int(g)},{','.join(g)},{w}"),
    "utf-16": LOCI.encode("utf-16"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "code page": LOCI.replace("a,", "µ,").encode("cp1252"),
    "gzip": gzip.compress(PLAIN.encode()),
    "xlsx": workbook([["Notes"]], [["A title"], [], *CELLS]),
    "gpmap": json.dumps(GPMAP),
}


@pytest.fixture
def read(tmp_path):
    def read(content, lethal_below=0.5, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gsgraph.read_landscape(path, lethal_below, **options)

    return read


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_instance(read, layout):
    instance = read(LAYOUTS[layout]).instance.to_dict()
    assert (instance["n"], instance["target"], instance["forbidden"]) == (3, [1, 2, 3], FORBIDDEN)


def test_summary_and_labels(read):
    found = read(BOTH)
    assert found.instance.labels == ("a", "b", "c")
    assert "Fitness: fitness" in found.summary
    assert "8 genotypes: 5 viable, 1 lethal, 2 missing (forbidden)" in found.summary[-1]
    assert read(BOTH, missing="allow").instance.to_dict()["forbidden"] == [[3]]


def test_letters_need_a_source(read):
    with refused("--source MAKT"):
        read(LETTERS)
    instance = read(LETTERS, source="makt").instance.to_dict()
    assert (instance["labels"], instance["forbidden"]) == (["A2V", "K3R", "T4G"], FORBIDDEN)


@pytest.mark.parametrize("comma", ["", ","])
def test_letter_case_can_be_the_allele(read, comma):
    def row(bits, w):
        return (
            comma.join(pair[int(b)] for pair, b in zip(["aA", "bB", "cC"], bits, strict=True))
            + f",{w}"
        )

    content = table("x,y,z,W" if comma else "genotype,W", row)
    assert read(content, source="abc").instance.to_dict()["forbidden"] == FORBIDDEN


def test_a_step_can_revert_a_mutation(read):
    instance = read(LOCI, source="010", target="101").instance
    moves = [move["label"] for move in gsgraph.solve(instance).moves]
    assert (moves, gsgraph.count(instance).count) == (["revert b", "a", "c"], 1)


def test_replicates_are_combined_exactly(read):
    content = "g,rep1,rep2,rep3\n00,0.7,0.7,0.7\n01,0.1,0.8,0.9\n10,1,1,\n11,1,1,1\n"
    assert read(content, 0.7).instance.to_dict()["forbidden"] == [[2]]
    assert read(content, 0.7, combine="median").instance.to_dict()["forbidden"] == []
    assert [3] not in read(PLAIN + "001,2\n", combine="mean").instance.to_dict()["forbidden"]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"lethal_below": 2}, r"source 000 is itself lethal \(1.5 < 2\)"),
        ({"target": "011"}, "target 011 is itself missing"),
    ],
)
def test_a_lethal_end_is_pointed_out(read, options, warning):
    with pytest.warns(InputWarning, match=warning):
        read(PLAIN, **options)


@pytest.mark.slow
def test_listing_only_nearby_gaps_changes_no_count_or_rescuer(read, monkeypatch):
    rng, rescued = Random(1), 0
    for _ in range(150):
        share = rng.choice([0.1, 0.25, 0.5])
        rows = [
            f"{v:06b},{rng.choice([0.1, 1, 1, 1])}" for v in range(1, 63) if rng.random() < share
        ]
        ends = [f"{end * 6},1" for end in "01" if rng.random() < 0.9]
        content = "\n".join(
            ["genotype,fitness", "000111,1", *ends, *(r for r in rows if r[:6] != "000111")]
        )
        whole = gsgraph.explain(read(content).instance)
        with monkeypatch.context() as patched:
            patched.setattr(conversion, "LISTED_DISTANCE", 0)
            sparse = gsgraph.explain(read(content).instance)
        assert (sparse.count, sparse.rescuers) == (whole.count, whole.rescuers)
        rescued += bool(whole.rescuers)
    assert rescued > 40


def test_a_sparse_table_of_many_loci(read):
    rows = "".join(f"{'1' * k:0<40},1\n" for k in range(41))
    assert gsgraph.count(read("genotype,fitness\n" + rows).instance).count == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("1.25", "1.2.5"), "line 4, column 'fitness': '1.2.5' is not a number"),
        (PLAIN.replace("1.5", "#DIV/0!"), "line 2, column 'fitness': '#DIV/0!'"),
        (PLAIN.replace("1.25", "1,25"), "line 4: '25' stands under no header"),
        (PLAIN.replace("010", "012"), "line 4, column 'genotype': '012'"),
        (PLAIN.replace("010", "10"), "line 4, column 'genotype': '10'"),
        (PLAIN.replace("111", "1.11E+02"), "rounded by a spreadsheet"),
        (PLAIN + "001,2\n", "line 9: genotype '001' has another fitness on line 3"),
        (LOCI.replace("1,0,1", "1,2,1"), "line 6, column 'b': '2' is not an allele"),
        (LOCI.replace("1,0,1", "1,,1"), "line 6, column 'b': '' is blank"),
        (BOTH.replace("101,1,0,1", "101,1,1,1"), "contradicts the genotype 101"),
        (workbook([*CELLS, [11, "#DIV/0!"]]), "row 9, column 'Fitness': '#DIV/0!' is not a number"),
        (table("genotype,fitness", lambda g, w: f"{g},"), "no fitness value at all"),
        (table("genotype,x,y", lambda g, w: f"{g},{w},{w}"), "choose with --fitness"),
        ('genotype,fitness\n00,"1,234"\n01,"2,345"\n11,4\n', "--decimal"),
        ("genotype,fitness\n0,1\n1,1\n" + "1" * 16 + ",1\n", "only 15 digits"),
        (table("k,a,b,c", lambda g, w: f"{g.count('1')},{','.join(g)}"), "no column of fitness"),
        ("genotype,fitness\n", "no rows"),
        (workbook(CELLS, CELLS), "--sheet"),
        (workbook([*CELLS, [11, "=B2"]]), "row 9: the formula '=B2' has no saved value"),
        (workbook(CELLS)[:900], "not a readable xlsx"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "xlsx",
)
def test_refusals_name_the_cause(read, content, message):
    with refused(r"table\.csv: ") as error:
        read(content)
    assert message in error.value.message


@st.composite
def damaged_tables(draw):
    text = draw(st.sampled_from([t for t in [*LAYOUTS.values(), LETTERS] if isinstance(t, str)]))
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(text))), draw(st.sampled_from([0, 1, 2, 30]))
        text = text[:at] + draw(st.text(',;\n"01.+-aß{ ', max_size=3)) + text[at + cut :]
    return text


@pytest.mark.slow
@settings(
    derandomize=True,
    deadline=None,
    max_examples=400,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.binary() | st.text(',;\n"01.+a ') | damaged_tables())
def test_any_file_is_a_landscape_or_an_input_error(read, content):
    try:
        with warnings.catch_warnings(action="ignore"):
            instance = read(content).instance
    except InputError:
        return
    assert gsgraph.load(instance.to_dict()).forbidden == instance.forbidden
