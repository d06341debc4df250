"""The layouts of protein scans and of other programs. All tables here are made up."""

import io
import json
import re
import shlex

import polars as pl
import pytest
from helpers import refused

import gsgraph
from gsgraph import InputError, InputWarning

# With a threshold of 0.5, two of the six paths from 000 to 111 survive.
FITNESS = {"000": 1.0, "100": 0.91, "010": 0.12, "001": 0.83}
FITNESS |= {"110": 0.74, "101": 0.21, "011": 0.96, "111": 1.35}
ONE, THREE = ["K3R", "T5S", "G8D"], ["Lys3Arg", "Thr5Ser", "Gly8Asp"]


def rows(header, row, *extra, skip=()):
    lines = [row(bits, value) for bits, value in FITNESS.items() if bits not in skip]
    return "\n".join(filter(None, [header, *lines, *extra])) + "\n"


def listed(bits, names=ONE, mark=":"):
    return mark.join(name for name, bit in zip(names, bits, strict=True) if bit == "1")


def protein(bits, gap="T"):
    return "MA{}L{}EV{}H".format(
        *(p[int(b)] for p, b in zip(["KR", gap + "S", "GD"], bits, strict=True))
    )


def hgvs(bits):
    text = listed(bits, THREE, ";")
    return f"p.[{text}]" if ";" in text else f"p.{text or '='}"


def parquet():
    file = io.BytesIO()
    pl.DataFrame({"y": list(FITNESS.values()), "seq": list(FITNESS), "x": [[1]] * 8}).write_parquet(
        file
    )
    return file.getvalue()


GYM = rows(
    "mutant,mutated_sequence,DMS_score,DMS_score_bin",
    lambda g, w: f"{listed(g)},{protein(g)},{w},{int(w > 0.5)}",
    "K3*,MA*LTEVGH,0.1,0",
    skip=["000"],
)
MAVE = rows(
    "# Licence: made up\naccession,hgvs_nt,hgvs_pro,score,sd",
    lambda g, w: f"urn#{g},NA,{hgvs(g)},{w},0.1",
    "urn#9,NA,p.Lys3=,0.9,0.1",
    "urn#10,NA,p.Thr5del,0.1,0.1",
)
LONG = rows("drug,genotype,fitness", lambda g, w: f"drug A,{g},{w}\nB,{g},{w / 2}")
ALL = {"target": "K3R:T5S:G8D"}
LAYOUTS = {
    "ProteinGym": (GYM, ALL),
    "ProteinGym, by sequence": (GYM, {"source": protein("000"), "target": protein("111")}),
    "dms_variants": (
        rows(
            "library,barcode,aa_substitutions,n_aa_substitutions,func_score",
            lambda g, w: "\n".join(
                f"{x},{protein(g)}{x},{listed(g, mark=' ')},{g.count('1')},{w + e}"
                for x, e in [("A", 0.01), ("B", -0.01)]
            ),
        ),
        {"combine": "mean"},
    ),
    "METL": (rows("variant\tscore", lambda g, w: f"{listed(g, mark=',')}\t{w}", skip=["000"]), {}),
    "MaveDB": (MAVE, {"target": hgvs("111")}),
    "MaveDB, by single letters": (MAVE, ALL),
    "DNA": (
        rows(
            "hgvs_nt,score",
            lambda g, w: f"c.[{listed(g, ['3A>G', '7C>T', '9del'], ';') or '='}],{w}",
        ),
        {},
    ),
    "OncoSimulR": (
        rows('"Genotype","Birth"', lambda g, w: f'"{listed(g, "ABC", ", ") or "WT"}",{w}'),
        {},
    ),
    "DiMSum": (
        rows(
            "aa_seq\tNham_aa\tWT\tSTOP\tfitness",
            lambda g, w: f"{protein(g)}*\t{g.count('1')}\t{'TRUE' * (g == '000')}\tFALSE\t{w}",
        ),
        {},
    ),
    "a gap as an allele": (
        rows("seq,W", lambda g, w: f"{protein(g, '-')},{w}"),
        {"source": protein("000", "-")},
    ),
    "sequences, by mutations": (
        rows("seq,W", lambda g, w: f"{protein(g)},{w}", "MAWLTEVGH,2"),
        {"source": protein("000")} | ALL,
    ),
    "MAGELLAN": (rows("# a comment\n2 2 2", lambda g, w: f"{' '.join(g)} {w}"), {}),
    "MAGELLAN, 12 alleles": (rows("12 2 2", lambda g, w: f"{' '.join(g)} {w}", "11 0 0 0.1"), {}),
    "numbered alleles": (
        rows("pos1,pos2,pos3,W", lambda g, w: f"{','.join(g.replace('1', '2'))},{w}", "1,0,0,0.1"),
        {},
    ),
    "a summary row": (
        rows("2,2,2,,\na,b,c,fitness,var\n,,,0.004,", lambda g, w: f"{','.join(g)},{w},0.1"),
        {},
    ),
    "a last column that counts": (
        rows("a,b,c,growth,", lambda g, w: f"{','.join(g)},{w},{list(FITNESS).index(g)}"),
        {},
    ),
    "R1 and R2": (rows("name,a,b,c,R1,R2", lambda g, w: f"v{g},{','.join(g)},{w},{w}"), {}),
    "genotypes as columns": (
        f"drug,{','.join(FITNESS)}\nX,{','.join(map(str, FITNESS.values()))}\nY{',0.5' * 8}\n",
        {"where": "drug=X"},
    ),
    "a long table": (LONG, {"where": ["drug=drug A"]}),
    "Parquet": (parquet(), {}),
}


@pytest.fixture
def build(tmp_path):
    def build(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gsgraph.build(path, **options)

    return build


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_answer(build, layout):
    content, options = LAYOUTS[layout]
    instance = build(content, lethal_below=0.5, **options)
    counted = gsgraph.count(instance)
    assert (counted.count, counted.total) == (2, 6)
    assert gsgraph.count(gsgraph.load(json.loads(json.dumps(instance.to_dict())))) == counted


def test_states_are_written_as_the_table_writes_them(build):
    assert gsgraph.solve(build(GYM, lethal_below=0.8)).path == [
        "WT",
        "G8D",
        "T5S:G8D",
        "K3R:T5S:G8D",
    ]
    path = gsgraph.solve(build(MAVE, lethal_below=0.8)).path
    assert path[:3] == ["p.=", "p.Gly8Asp", "p.[Thr5Ser;Gly8Asp]"]


def test_wild_type_rows_are_pooled(build):
    assert build(MAVE).fitness("p.=") == 0.95


def test_a_step_rule_needs_the_fitness_of_a_wild_type_with_no_row(build):
    with refused("--source-fitness"):
        build(GYM, steps="increasing")
    assert gsgraph.count(build(GYM, steps="increasing", source_fitness=0.5)).count == 1


def test_equal_replicates_tie_in_any_order(build):
    content = "genotype,rep1,rep2,rep3\n0,0.1,0.2,0.3\n1,0.3,0.2,0.1\n"
    counts = [
        gsgraph.count(build(content, steps=rule)).count for rule in ("increasing", "nondecreasing")
    ]
    assert counts == [0, 1]


def test_a_threshold_is_met_beyond_the_digits_of_a_float(build):
    content = "genotype,fitness\n00,1\n01,0.49999999999999999999\n10,0.5\n11,1\n"
    assert gsgraph.count(build(content, lethal_below="0.5")).count == 1


def suggestion(error, flag):
    return shlex.split(re.search(f"{flag} (.*)", error.value.message)[1])[0]


def test_conditions_are_not_taken_for_replicates(build):
    with pytest.raises(InputError) as error:
        build(LONG)
    assert "--combine" not in error.value.message
    assert build(LONG, where=suggestion(error, "--where")).fitness("111") == 1.35
    with pytest.warns(InputWarning, match="differ in drug are pooled"):
        build(LONG, combine="mean")


def test_a_suggested_source_is_whole(build):
    content = rows("seq,W", lambda g, w: f"{protein(g) + 'A' * 200}*,{w}")
    with pytest.raises(InputError) as error:
        build(content)
    assert gsgraph.count(build(content, source=suggestion(error, "as --source"))).count == 6


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            rows("what,W,ok", lambda g, w: f"{listed(g, ['x>1', 'y>2', 'z>3'])},{w},{g[0]}"),
            {"combine": "mean"},
            "'what' may hold the genotypes",
        ),
        (
            rows("aa_seq,W,ok", lambda g, w: f"{protein(g)[: 6 + int(g, 2) % 3]}{g},{w},{g[0]}"),
            {"combine": "mean"},
            "column 'aa_seq'",
        ),
        (GYM + "K3R:K3E,MAELTEVGH,1,1\n", {}, "line 10, column 'mutant': 'K3R:K3E' has two"),
        (GYM + "A3E,MAELTEVGH,1,1\n", {}, "disagrees with 'K3R'"),
        (GYM + "oops,MAELTEVGH,1,1\n", {}, "line 10, column 'mutant': 'oops' is not a list"),
        (GYM, {"target": "K3W"}, "'K3W' is not a mutation of this table"),
        (GYM, {"target": "A3R"}, "the wild type has K at 3"),
        (LONG, {"where": "drug=C"}, "there are 'drug A', B"),
        (LONG, {"where": "drug=B", "steps": "increasing", "missing": "allow"}, "--missing allow"),
        (parquet()[:200], {}, "not a readable Parquet"),
        (
            '{"problem": "hypercube", "n": 2}',
            {"lethal_below": 1},
            "is for tables, not for hypercubes",
        ),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(build, content, options, message):
    with refused(re.escape(message)):
        build(content, **options)


def test_with_more_alleles_the_hypercube_lies_between_the_ends(tmp_path):
    (tmp_path / "gym.csv").write_text(GYM)
    cube = gsgraph.read_landscape(tmp_path / "gym.csv", 0.5).instance.to_dict()
    assert (cube["labels"], cube["forbidden"]) == (ONE, [[1, 3], [2]])


def test_a_condition_that_is_spelt_in_two_ways_is_pointed_out(build):
    with pytest.warns(InputWarning, match=r"'Drug A.' are left out"):
        build(LONG.replace("drug A,010", "Drug A.,010"), where="drug=drug A")
