"""One table in many layouts gives one answer, and options beat guesses. All are made up."""

import csv
import io
import math
import re
import zipfile
from datetime import timedelta
from itertools import product
from random import Random

import openpyxl
import polars as pl
import pytest
from helpers import refused

import gsgraph
from gsgraph import InputError, InputWarning
from gsgraph.core import limits

CHANGES = [("K3R", "Lys3Arg", "122-6T>A"), ("T5S", "Thr5Ser", "130+1G>A")]
CHANGES += [("G8D", "Gly8Asp", "*33G>C"), ("H9Y", "His9Tyr", "-7del")]


def listed(bits, form, mark):
    return mark.join(names[form] for names, bit in zip(CHANGES, bits, strict=False) if bit == "1")


def hgvs(bits, form, prefix):
    text = listed(bits, form, ";")
    return f"{prefix}[{text}]" if ";" in text else prefix + (text or "=")


def letters(bits):
    return "M" + "".join(
        pair[int(bit)] for pair, bit in zip(["KR", "TS", "GD", "HY"], bits, strict=False)
    )


def loci(no, yes):
    return lambda bits: {f"site{i}": yes if bit == "1" else no for i, bit in enumerate(bits)}


def spelled(names, mark, wild="WT"):
    def row(bits):
        held = (name for name, bit in zip(names.split("|"), bits, strict=False) if bit == "1")
        return {"mutation": mark.join(held) or wild}

    return row


GENOTYPES = {
    "genes": spelled("gyrA S83L|gyrA D87N|parC S80I|parC D87N", ", "),
    "genes and spaces alone": spelled("gyrA S83L|parC S80I|gyrB S83L|parC E84K", " "),
    "genes in one word": spelled("gyrA_S83L|gyrA_D87N|parC-S80I|parE(S458A)", "+"),
    "genes in HGVS": spelled("gyrA:p.Ser83Leu|parC:p.Ser83Leu|parC:p.Glu84Lys|rpoB:p.H526Y", ";"),
    "a gene and a name": spelled("gyrA S83L|ΔmarR|parC S80I|ΔacrR", " "),
    "chains": spelled("H:Y32A|L:Y32A|H:Y100aF|H:D100bA", ","),
    "chains and colons alone": spelled("S:N501Y|S:E484K|N:R203K|ORF1a:T1001I", ":"),
    "chains after the old letter": spelled("YH32A|YL32A|DH100aA|NL31A", ","),
    "no old letters": spelled("225S|226P|227A|228G", "-"),
    "a parent": spelled("A12S|K14P|Y100aF|G238S", "/", "parent"),
    "a named wild type": spelled("A12S|K14P|E104K|G238S", "/", "TEM-1"),
    "bits": lambda bits: {"genotype": bits},
    "bits under any heading": lambda bits: {"code": bits},
    "letters": lambda bits: {"aa_seq": letters(bits)},
    "mutations": lambda bits: {"mutant": listed(bits, 0, ":") or "WT"},
    "mutations with commas": lambda bits: {"changes": listed(bits, 0, ",") or "WT"},
    "protein HGVS": lambda bits: {"hgvs_pro": hgvs(bits, 1, "TEM1:p.")},
    "DNA HGVS": lambda bits: {"hgvs_nt": hgvs(bits, 2, "c.")},
    "loci": loci("0", "1"),
    "loci with signs": loci("-", "+"),
    "bits and loci": lambda bits: {"sequence": bits} | loci("0", "1")(bits),
}
UNUSED = {
    "flag": lambda r, i: r.choice(["True", "False"]),
    "passed": lambda r, i: r.choice("01"),
    "plate": lambda r, i: r.choice("AB"),
    "error": lambda r, i: f"{r.random():.3f}",
    "reads": lambda r, i: str(r.randint(2, 9000)),
    "limit": lambda r, i: r.choice([">1000", "5", "#DIV/0!", "NA", "1,5"]),
    "note": lambda r, i: r.choice(["", "a, b; c", '5" disk', "two\nlines", "mean", "x|y", '"']),
    "tags": lambda r, i: "a;b;c",
    "tag": lambda r, i: "".join(r.choices("ACGT", k=8)),
    "well": lambda r, i: f"{'AB'[i % 2]}{i + 1}",
    "colour": lambda r, i: f"#{r.getrandbits(24):06x}",
    "kind": lambda r, i: r.choice(["mutant", "variant", "control"]),
    "day": lambda r, i: f"2020-01-{r.randint(10, 28)}",
    "background": lambda r, i: "A1G",
    "empty": lambda r, i: "",
    "": lambda r, i: r.choice(["", "", "redo", f"{r.random():.1E}"]),
}


def as_text(rows, random):
    delimiter, text = random.choice(",,;\t|"), io.StringIO()
    if delimiter == ";":
        rows = [[re.sub(r"^(-?\d)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ends = random.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ends).writerows(rows)
    return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_workbook(rows, merged=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([cell if cell != "" else None for cell in row])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file)
    return file.getvalue()


def as_parquet(heads, rows):
    columns = {head or "_": list(cells) for head, *cells in zip(heads, *rows, strict=True)}
    others = {"took": [timedelta(hours=1)] * len(rows), "list": [[1]] * len(rows)}
    pl.DataFrame(columns | others).write_parquet(file := io.BytesIO())
    return file.getvalue()


def as_zip(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("table.csv", content)
    return file.getvalue()


def laid_out(fitness, random):
    form = random.choice(list(GENOTYPES))
    rows = []
    for number, bits in enumerate(random.sample(list(fitness), len(fitness))):
        rows.append(GENOTYPES[form](bits) | {"fitness": fitness[bits]})
        rows[-1] |= {name: cell(random, number) for name, cell in UNUSED.items()}
    heads = list(rows[0])[: -len(UNUSED)]
    for name in random.sample(list(UNUSED), random.randint(0, 5)):
        heads.insert(random.choice([0, len(heads) - 1, len(heads)]), name)
    rows = [[row[head] for head in heads] for row in rows]
    preamble = [["Positions"], ["12", "40"], ["Doses", "0.5", "2"]]
    title = random.choice([[], [["Table 1. Growth, by genotype"], []], [["# made up"]], preamble])
    whole = [*title, heads, *rows, *random.choice([[], [[], ["From two plates"]]])]
    content = random.choice(
        [
            *[lambda: as_text(whole, random)] * 4,
            lambda: as_zip(as_text(whole, random)),
            lambda: as_workbook(whole),
            lambda: as_parquet(heads, rows),
        ]
    )()
    options = {"source": letters("0" * len(bits))} if form == "letters" else {}
    return content, options, [heads, *rows]


def rising_paths(fitness, bits):
    before = [bits[:i] + "0" + bits[i + 1 :] for i, bit in enumerate(bits) if bit == "1"]
    lower = [other for other in before if float(fitness[other]) < float(fitness[bits])]
    return sum(rising_paths(fitness, other) for other in lower) if before else 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:'TEM-1' is taken as the wild type")
@pytest.mark.filterwarnings("error::gsgraph.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_one_table_in_many_layouts_gives_one_answer(build, seed):
    random = Random(seed)
    genotypes = list(map("".join, product("01", repeat=random.choice([3, 4]))))
    fitness = {bits: f"{bits.count('1') + random.gauss(0, 0.6):.2f}" for bits in genotypes}
    paths, sites = rising_paths(fitness, genotypes[-1]), len(genotypes[0])
    for _ in range(40):
        content, options, rows = laid_out(fitness, random)
        try:
            instance = build(content, steps="increasing", **options)
        except InputError as error:
            # Only a column that could stand in for a locus may be asked about.
            if "some may be flags" not in str(error) or "passed" not in rows[0]:
                pytest.fail(f"{error}: {rows}")
            instance = build(content, steps="increasing", locus=[f"site{i}" for i in range(sites)])
        counted = gsgraph.count(instance)
        assert (counted.count, counted.total) == (paths, math.factorial(sites)), rows
        assert sorted(instance.table.fitness) == sorted(map(float, fitness.values())), rows
        assert gsgraph.load(instance.to_dict()).table == instance.table, rows


SQUARE = [1.0, 1.2, 1.3, 1.9]
READ = {
    "R's row names": ("A\tB\tfitness\n1\t0\t0\t1\n2\t0\t1\t1.2\n3\t1\t0\t1.3\n4\t1\t1\t1.9\n", {}),
    "row names and a closing separator": (
        "A,B,fitness,\n1,0,0,1,\n2,0,1,1.2,\n3,1,0,1.3,\n4,1,1,1.9,\n",
        {},
    ),
    "blanks between single spaces": (
        "note genotype n fitness se\n 00 7 1 5\na 01  1.2 5\n 10  1.3 \nb 11 7 1.9 5\n",
        {},
    ),
    "a title above counts of alleles": (
        "A title\n2,2,\nA,B,W\n0.0,0.0,1\n0.0,1.0,1.2\n1.0,0.0,1.3\n1.0,1.0,1.9\n",
        {},
    ),
    "a row of groups above the header": (
        "Loci,,Values\nat,at,W\n0,0,1\n0,1,1.2\n1,0,1.3\n1,1,1.9\n",
        {},
    ),
    "genotypes as row names": ('"W"\n"00" 1\n"01" 1.2\n"10" 1.3\n"11" 1.9\n', {}),
    "an index with no heading": (",fitness\nWT,1\nQ2E,1.2\nV30A,1.3\nQ2E:V30A,1.9\n", {}),
    "a last column with no heading": ("genotype,W\n00,1.0,7\n01,1.2,3\n10,1.3,2\n11,1.9,9\n", {}),
    "a header as a comment": ("# genotype fitness\n00 1\n01 1.2\n10 1.3\n11 1.9\n", {}),
    "Enrich2": (
        "value\tscore\n_wt\t1\nc.4C>G (p.Gln2Glu)\t1.2\nc.9T>C (p.=)\t1.3\n"
        "c.4C>G (p.Gln2Glu), c.9T>C (p.=)\t1.9\n",
        {},
    ),
    "MaveDB": (
        "id,hgvs_nt,score\n#1,c.1_3=,1\n#2,c.4del,1.2\n#3,c.8_9insT,1.3\n#4,c.[4del;8_9insT],1.9\n",
        {},
    ),
    "one of two targets": (
        "variant,score\nWT,1\nA:p.K3R,1.2\nA:p.T5S,1.3\nA:p.[K3R;T5S],1.9\nB:p.K3R,7\n",
        {"where": "prefix=A"},
    ),
    "one of two prefixes": (
        "drug,h00,h01,h10,h11,c00,c01,c10,c11\nA,5,6,7,8,1,1.2,1.3,1.9\n",
        {"where": "prefix=c"},
    ),
    "merged cells": (
        as_workbook(
            [["A title"], ["A", "B", "W"], [0, 0, 1], ["", 1, 1.2], [1, 0, 1.3], ["", 1, 1.9]],
            ["A1:C1", "A3:A4", "A5:A6"],
        ),
        {},
    ),
    "a bound as the value": ("g,Kd\n00,1\n01,1.2\n10,1.3\n11,>1.9\n", {"censored": "bound"}),
    "a header by its line": (
        "a,b\nx,y\n00,1\n01,1.2\n10,1.3\n11,1.9\n",
        {"header": 2, "fitness": "y"},
    ),
    "a heading that is a number": (
        "g,0.5,2\n00,9,1\n01,9,1.2\n10,9,1.3\n11,8,1.9\n",
        {"genotype": "g", "fitness": "2"},
    ),
    "a column by its place": (
        "g,W,W\n00,9,1\n01,9,1.2\n10,9,1.3\n11,8,1.9\n",
        {"fitness": "column 3"},
    ),
    "a given delimiter": (
        "g,W,a;1\n00,1,;1\n01,1.2,;1\n10,1.3,;1\n11,1.9,;1\n",
        {"delimiter": "comma", "fitness": "W"},
    ),
    "errors beside replicates": (
        "g,rep1,se_rep1,rep2,se_rep2\n"
        + "".join(f"{i:02b},{w},5,{w},5\n" for i, w in enumerate(SQUARE)),
        {},
    ),
}


@pytest.mark.parametrize("layout", READ)
@pytest.mark.filterwarnings("ignore:a higher Kd")
def test_layouts(build, layout):
    content, options = READ[layout]
    instance = build(content, steps="increasing", **options)
    assert (sorted(instance.table.fitness), gsgraph.count(instance).count) == (SQUARE, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (READ["one of two targets"][0], "the targets A, B; choose one, as with --where prefix=A"),
        (READ["one of two prefixes"][0], "such as h00, c00; choose one, as with --where prefix=h"),
        (READ["a bound as the value"][0], "line 5, column 'Kd': '>1.9' is a bound"),
        ("g,repa,repb,repx,repy\n0,1,2,3,4\n1,5,6,7,8\n", "2 sets of replicates: repa, repb; repx"),
        ("g,rep1,rep2,amp_rep1,amp_rep2\n0,1,2,3,4\n1,5,6,7,8\n", "2 sets of replicates"),
        ("W\tse\nWT\t1\t0.1\nK3R\t2\t0.2\n", "--row-names yes"),
        ("a,b,W\nAA,CC,1.5\nAT,GG,2\nTA,CG,3\nTT,GC,4\n", "any of the columns a, b"),
        ("a,b,c,W\n0,0,0,1.5\n0,1,1,2\n1,0,1,3\n1,1,0,4\n", "some may be flags"),
        (",W\nWT,#DIV/0!\nK3R,1.2\nT5S,1.3\nK3R:T5S,1.9\n", "line 2, column 'W': '#DIV/0!' is not"),
        (
            "g,W,\n00,0.1,5\n01,(0.2),3\n10,(0.3),7\n11,(0.9),2\n",
            "line 3, column 'W': '(0.2)' is not",
        ),
        ("genotype,W\n00,1,5\n01,1,2\n10,1,3\n11,1,9\n", "line 2: '5' stands under no header"),
        ("g,note,se,W\n00,a,1,1.5\n01,a, b,1,1.2\n10,a,1,1.3\n", "line 3: '1.2' stands under no"),
    ],
    ids=lambda value: value[-20:],
)
def test_where_two_readings_fit_it_asks(build, content, message):
    with refused(re.escape(message)):
        build(content, **({"fitness": "W"} if "note" in content else {}))


@pytest.mark.parametrize(
    "rows", ['00,a,1\n01,",1.2\n10,",1.3\n11,a,1.9\n', '00,a,1\n01,"a,1.2\n10,b,1.3\n11,c,1.9\n']
)
def test_a_stray_quote_swallows_no_row(build, rows):
    with pytest.warns(InputWarning, match="line 3: a quote is not closed"):
        assert sorted(build("genotype,note,fitness\n" + rows).table.fitness) == SQUARE


def test_a_short_row_among_padded_ones_is_pointed_out(build):
    with pytest.warns(InputWarning, match="line 3 has fewer cells than most"):
        build("genotype  fitness  se\n0         1.5      0.1\n1                  0.2\n")


@pytest.mark.parametrize(
    "variant",
    [
        *("g.7C>A", "c.30-2T>A", "c.*5G>C", "r.8+1a>c", "p.Ter90Lys", "p.Asp4fs", "g.9del"),
        *("c.7+2_7+9del", "p.Gln3_Asn8del", "c.5+1_5+4dup", "p.Cys2dup", "c.6+3_6+4insA"),
        *("p.Ala2_Pro3insGlyCys", "r.4_5insauc", "c.9-3_20+1delinsCT", "p.His4delinsValGlu"),
    ],
)
def test_each_kind_of_mave_hgvs_variant_is_one_mutation(build, variant):
    instance = build(f"hgvs,score\n{variant[:2]}=,1\n{variant},2\n")
    assert (instance.n, instance.fitness(variant)) == (1, 2)


def lists(*names):
    return "mutations\tW\n" + "".join(f"{name}\t{i}.5\n" for i, name in enumerate(names))


@pytest.mark.parametrize(
    ("one", "other", "third"),
    [
        ("SK3R", "SK3A", "ST5S"),
        ("Y100aA", "Y100aF", "Y100A"),
        ("Y100fS", "Y100fT", "Y100eT"),
        ("12S", "12T", "14P"),
        ("gyrA S83L", "gyrA S83W", "parC S83L"),
    ],
)
def test_changes_of_one_site_are_its_alleles(build, one, other, third):
    instance = build(lists("WT", one, third, other, f"{other},{third}"), steps="increasing")
    assert (instance.n, len(gsgraph.peaks(instance))) == (2, 1)


def test_a_gene_holds_for_the_mutations_that_follow_it(build):
    instance = build(lists("WT", "gyrA S83L", "gyrA D87N", "gyrA S83L D87N"))
    assert gsgraph.count(instance).count == 2
    assert "(gyrA)" in " ".join(instance.notes)
    assert gsgraph.count(instance.obeying("never gyrA:S83L !gyrA:D87N")).count == 1


def test_so_does_a_gene_within_a_word(build):
    instance = build(lists("WT", "gyrA_S83L", "gyrA_D87N", "gyrA_S83L_D87N"))
    assert gsgraph.count(instance).count == 2
    assert gsgraph.load(instance.to_dict()).table == instance.table


def test_names_that_would_clash_as_sites_are_loci(build):
    assert build(lists("WT", "1A", "1B", "1A,1B")).n == 2


@pytest.mark.parametrize(
    ("names", "why"),
    [
        (["gyrA 83", "parC 80", "gyrA 83, parC 80"], "always occur together"),
        (["del marR", "del acrR", "del marR, del acrR"], "'del' never stands alone"),
        (["gyrA S83L", "S83L", "gyrA S83L, K3R"], "both with 'gyrA' and with no gene"),
    ],
)
def test_a_wrong_split_is_asked_about(build, names, why):
    with refused(f"{why}.*--separator ,"):
        build(lists("WT", *names))
    instance = build(lists("WT", *names), separator=",", target=names[-1])
    assert len(instance.changes) == 2
    assert gsgraph.load(instance.to_dict()).table == instance.table


def test_a_control_is_not_taken_for_the_wild_type(build):
    content = lists("empty vector", "K3R", "T5S", "K3R:T5S")
    with refused("--separator|--wild-type"):
        build(content)
    assert build(content, wild_type="empty vector").fitness("WT") == 0.5


def test_lists_that_name_every_site_are_sequences(build):
    content = lists("225G-226L", "225S-226L", "225G-226P", "225S-226P")
    instance = build(content, source="225G-226L", forbid=["L226P"])
    assert [move["label"] for move in gsgraph.solve(instance).moves] == ["G225S", "L226P"]


def test_sites_number_what_is_written_and_what_is_read(build):
    content = "seq,W\nFN,1\nVN,2\nFD,3\nVD,4.5\n"
    instance = build(content, source="FN", sites="66,H:100a", forbid=["F66V"])
    for same in instance, gsgraph.load(instance.to_dict()):
        assert [move["label"] for move in gsgraph.solve(same).moves] == ["H:N100aD", "F66V"]
    assert instance.encode("H:N100aD") == "FD"
    with refused("lies outside"):
        instance.encode("F1V")
    with refused("--sites names 3, and the genotypes have 2"):
        build(content, source="FN", sites="5-7")


def test_an_earlier_instance_keeps_its_names_as_loci():
    names = ["12S", "12T", "H", "Y32A"]
    keys = {"genotypes": ["WT", "12S:12T:H:Y32A"], "fitness": [1, 2], "mutations": names}
    assert len(gsgraph.load({"problem": "landscape"} | keys).changes) == 4


@pytest.mark.parametrize(
    ("heading", "warns"),
    {
        "Kd": True,
        "ΔΔG (kcal/mol)": True,
        "log10_KD": True,
        "-log10(Kd)": False,
        "pKd": False,
    }.items(),
)
def test_a_measure_of_binding_is_pointed_out(build, recwarn, heading, warns):
    content = f"genotype,{heading}\n0,2\n1,3.5\n"
    build(content, lower_is_better=True)
    assert not recwarn
    build(content)
    assert any("is taken as better" in str(x.message) for x in recwarn) == warns


def test_a_heading_may_start_with_a_hash(build):
    content = "#PDB,Mutation,y\n1A,WT,1\n1A,H:K3R,2.5\n2B,WT,3\n"
    assert build(content, where="#PDB=1A").fitness("H:K3R") == 2.5


def test_merged_cells_saved_as_text_are_refused(build):
    with refused("line 3, column 'drug': '' is blank, as a merged cell"):
        build("drug,g,W\nA,0,1.5\n,1,2\nB,0,3\n,1,4\n", where="drug=A")


def test_a_row_may_stand_for_both_strands(build):
    content = "mer,mer,E\nAA,TT,0.1\nAC,GT,0.2\nAG,CT,0.15\nAT,AT,0.05\nCA,TG,0.3\nCC,GG,0.12\n"
    both = build(content, source="AT", target="CA")
    assert (len(both.table), both.fitness("GT")) == (11, 0.2)
    assert "both strands" in both.notes[1]
    one = {"source": "AT", "genotype": "column 1"}
    assert len(build(content, strands="one", **one).table) == 6
    with refused("its reverse complement differ in fitness"):
        build("seq,W\nAA,1\nAT,2.5\nTT,3\n", strands="both", source="AA")


def test_the_reading_is_printed(build):
    content = "A title\n\ngenotype;W;note\n0;1,5;x\n1;2,5;y\nTotal;4\n"
    assert build(content).notes == (
        "Layout: parted by semicolons, header on line 3",
        "Passed over: line 1, 6",
        "Genotypes: 2 with a value, at 1 locus, from genotype",
        "Fitness: W, with a decimal comma",
        "Not used: note",
    )


def test_a_stop_codon_is_no_part_of_an_unmeasured_default_target(build):
    assert build("mut,W\nWT,1\nG2E,1.2\nT8I,1.1\nG2E-T8I,1.5\nG2E-W9_,0.1\n").target == "G2E-T8I"


def test_a_far_stray_cell_costs_no_memory(build):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("genotype", "fitness"), *((f"{i:02b}", w) for i, w in enumerate(SQUARE))]:
        book.active.append(row)
    book.active["XFD1048576"] = "x"
    book.save(file)
    instance = build(file.getvalue())
    assert sorted(instance.table.fitness) == SQUARE
    assert "Passed over: row 1048576" in instance.notes


def test_an_oversized_column_matters_only_if_it_is_used(build, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    content = as_parquet(
        ["g", "W", "long"], [[f"{i:02b}", w, "A" * 50_000] for i, w in enumerate(SQUARE)]
    )
    assert len(build(content).table) == 4
    with refused("column 'long' is larger than the limit"):
        build(content, genotype="long")


def test_too_many_loci_or_columns_are_refused(build, monkeypatch):
    content = "a,b,c,W\n0,0,0,1.5\n1,1,1,2\n"
    monkeypatch.setattr(limits, "MAX_N", 2)
    with refused("above the limit of 2"):
        build(content)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 3)
    with refused("more columns than the limit of 3"):
        build(content)
