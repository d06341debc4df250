"""Files of gene orders. All genomes here are made up."""

import re

import pytest

import gsgraph
from gsgraph import InputError, InputWarning

GRIMM = ">a\n1 -3\n-2 $ # the first\n+4 +5@\n> b\n1 2 3 4 5;\n"
THREE = GRIMM + ">c\n1 2 3 9 $ 4 5 @\n"
CREX = ">fly\ncox1 -trnL(UUR)\nnad2\n>tick\ncox1 trnL(UUR) nad2\n"
INFERCARS = "".join(
    f">{block}\ng.a.{place}\ng.b.NC_000001.2:{block}00-{block}50 +\n\n"
    for block, place in enumerate(["x:1-5 +", "x:20-25 -", "x:10-15 -"], 1)
)


def genbank(name, *features, shape="circular"):
    lines = [
        f"LOCUS       {name:<16}        1000 bp    DNA     {shape:<8} INV 01-JAN-2020",
        f"VERSION     {name}.1",
    ]
    lines.append("FEATURES             Location/Qualifiers")
    for kind, place, *qualifiers in [("source", "1..1000", 'organelle="mitochondrion"'), *features]:
        lines += [f"     {kind:<16}{place}", *(" " * 21 + f"/{text}" for text in qualifiers)]
    return "\n".join([*lines, "CONTIG      join(X00001.1:1..1000)", "//", ""])


ONE = genbank(
    "ONE",
    ("gene", "join(950..1000,1..80)", 'gene="COI"'),
    ("CDS", "join(950..1000,1..80)", 'product="cytochrome oxidase"'),
    ("tRNA", "complement(100..170)", 'product="tRNA-Phe"'),
    ("tRNA", "200..270", 'product="tRNA-Leu"'),
    ("gene", "300..400", 'gene="nad2"'),
    ("tRNA", "500..570", 'product="tRNA-Leu"'),
    ("CDS", "600..700", 'gene="orf9"'),
)
TWO = genbank(
    "TWO",
    ("CDS", "1..90", 'gene="ND2"'),
    ("CDS", "100..200", 'gene="COX1"'),
    ("gene", "300..370", 'gene="trnF"'),
    ("tRNA", "300..370", 'gene="trnF"', 'product="tRNA-Phe"'),
    ("tRNA", "500..570", 'product="tRNA-Leu"'),
)


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def build(content, second="", **options):
        (tmp_path / "first").write_text(content)
        (tmp_path / "second").write_text(second)
        return gsgraph.build("first", **options)

    return build


def ends(instance):
    return instance.header()["source"], instance.header()["target"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (GRIMM, {}),
        (GRIMM.replace("\n", "\r\n"), {"target": "B"}),
        ("// a comment\n>a\n1 -3 -2| 4 5)\n>b\n1 2 3 4 5 |\n", {}),
        (THREE, {"source": "a", "target": "b"}),
        ("1,−3,−2 $ 4,5 @", {"target": "second", "second": "1 2 3 4 5 $"}),
        ('{"problem": "genomes", "source": "1 -3 -2 $ 4 5 @", "target": "1 2 3 4 5 $"}', {}),
    ],
)
def test_each_spelling_gives_the_same_genomes(build, content, options):
    assert ends(build(content, **options)) == ("1 -3 -2 $ 4 5 @", "1 2 3 4 5 $")


def test_formats_that_leave_the_shape_open(build):
    assert ends(build(CREX, circular=True)) == ("cox1 -trnL(UUR) nad2 @", "cox1 trnL(UUR) nad2 @")
    assert ends(build(INFERCARS, source="g.a", linear=True)) == ("1 -3 -2 $", "1 2 3 $")
    assert ends(build("1, -3, -2", "1 2 3", target="second", linear=True))[0] == "1 -3 -2 $"
    assert ends(build(GRIMM, circular=True))[1] == "1 2 3 4 5 @"


def test_genbank_tells_what_it_renamed_and_what_did_not_match(build):
    instance = build(ONE, TWO, target="second")
    assert (
        ends(instance) == ends(build(ONE + TWO)) == ("COX1 -tRNA-Phe ND2 @", "COX1 tRNA-Phe ND2 @")
    )
    told = "\n".join(instance.notes)
    assert all(
        words in told for words in ("COI as COX1", "only in ONE.1: orf9", "repeated: tRNA-Leu")
    )


def test_forbidden_genomes_by_name_by_text_and_by_file(build, tmp_path):
    (tmp_path / "lines").write_text("c\n# a remark\n[1..5] $\n")
    chosen = {"source": "a", "target": "b"}
    for options in ({"forbid": "c"}, {"forbid": "5 4 @ -3 -2 -1 $"}, {"forbid_file": "second"}):
        instance = build(THREE, ">x\n1 2 3 $\n4 5 @\n", **chosen, **options)
        assert instance.to_dict()["forbidden"] == ["1 2 3 $ 4 5 @"]
    assert len(build(THREE, **chosen, forbid_file="lines").forbidden) == 2


def test_few_shared_genes_give_a_warning(build):
    with pytest.warns(InputWarning, match="share only 1 gene"):
        build(">a\nx y z $\n>b\nx Y Z $\n")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CREX, {}, "fly: nothing says whether a chromosome is circular or linear; give --circular"),
        (THREE, {}, "choose a genome with --source; the file has a, b, c"),
        (THREE, {"source": "a", "target": "d"}, "no genome or file 'd'; the file has a, b, c"),
        (THREE, {"source": "a", "target": "b", "forbid": "d"}, "the file has a, b, c"),
        (GRIMM, {"forbid": "1 2 3 4 $"}, "it lacks 1 gene: 5"),
        (GRIMM, {"forbid": "1 2 3 4 -4 $"}, "gene '4' appears 2 times"),
        (GRIMM, {"operations": "reversal"}, "a has 2 chromosomes, and reversals take one"),
        (GRIMM, {"operations": "exchange"}, "must be 'dcj' or 'reversal'"),
        (GRIMM + ">a\n1 $", {}, "line 7: a second genome is called 'a'"),
        (">a\n1 - 2 $\n>b\n1 2 $", {}, "a: '-' is not a gene"),
        (">a\n1 $\n>b\n2 $", {}, "share no gene"),
        (INFERCARS + "nonsense\n", {"linear": True}, "line 13: 'nonsense'"),
        (ONE.replace("300..400", "300..x"), {}, "not a readable GenBank file"),
        (ONE, {}, "give a second file with --target"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(build, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build(content, **options)


def test_a_signed_order_under_exchanges_is_told_its_option():
    with pytest.raises(InputError, match="--operations reversal"):
        gsgraph.build(permutation="2 -1")
