"""Files of gene orders. All genomes here are made up."""

import re

import pytest
from annotated import genbank
from helpers import refused

import gsgraph
from gsgraph import InputWarning

GRIMM = ">a\n1 -3\n-2 $ # the first\n+4 +5@\n> b\n1 2 3 4 5;\n"
THREE = GRIMM + ">c\n1 2 3 9 $ 4 5 @\n"
CREX = ">fly\ncox1 -trnL(UUR)\nnad2\n>tick\ncox1 trnL(UUR) nad2\n"
INFERCARS = "".join(
    f">{block}\ng.a.{place}\ng.b.NC_000001.2:{block}00-{block}50 +\n\n"
    for block, place in enumerate(["x:1-5 +", "x:20-25 -", "x:10-15 -"], 1)
)


SIBELIA = "Seq_id\tSize\tDescription\n1\t99\ta\n2\t99\tb\n" + "".join(
    f"{'-' * 80}\nBlock #{block}\nSeq_id\tStrand\tStart\tEnd\tLength\n"
    f"1\t{place}\t5\n2\t+\t{block}0\t{block}5\t5\n"
    for block, place in enumerate(["+\t1\t5", "-\t25\t20", "-\t15\t10"], 1)
)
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


def test_block_files_and_the_output_of_aligners(build):
    blocks = build("s 1 -3 -2\nc 4 5\n", "s 1 2 3 4 5\n", target="second")
    assert ends(blocks) == ("1 -3 -2 $ 4 5 @", "1 2 3 4 5 $")
    assert ends(build("1,-3,-2 $\n3,2,1 $\n1,2,3 $\n", source="1", target="3"))[0] == "1 -3 -2 $"
    assert ends(build("1\t-3\t-2\n1\t2\t3\n", linear=True)) == ("1 -3 -2 $", "1 2 3 $")
    assert ends(build(SIBELIA, linear=True)) == ("1 -3 -2 $", "1 2 3 $")


def test_genbank_tells_what_it_renamed_and_what_did_not_match(build):
    instance = build(ONE, TWO, target="second")
    assert ends(instance) == ends(build(ONE + TWO))
    assert ends(instance) == ("cox1 -trnF trnL nad2 @", "cox1 trnF trnL nad2 @")
    told = "\n".join(instance.notes)
    assert all(
        words in told for words in ("COI as cox1", "only in ONE.1: orf9 trnL#", "least distance")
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
        (GRIMM, {"operations": "exchange"}, "'reversal' or 'mitochondrial'"),
        (GRIMM + ">a\n1 $", {}, "line 7: a second genome is called 'a'"),
        (">a\n1 - 2 $\n>b\n1 2 $", {}, "a: '-' is not a gene"),
        (">a\n1 $\n>b\n2 $", {}, "share no gene"),
        (INFERCARS + "nonsense\n", {"linear": True}, "line 13: 'nonsense'"),
        (ONE.replace("300..400", "300..x"), {}, "record ONE.1, line 14: the place of this gene"),
        ("s 1 2\nx 3\n", {}, "line 2: in a block file each line starts with s or c"),
        (SIBELIA + "3\t+\t1\t9\t9\n", {}, "line 19: '3\\t+"),
        (ONE, {}, "give a second file with --target"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(build, content, options, message):
    with refused(re.escape(message)):
        build(content, **options)


def test_a_signed_order_under_exchanges_is_told_its_option():
    with refused("--operations reversal"):
        gsgraph.build(permutation="2 -1")
