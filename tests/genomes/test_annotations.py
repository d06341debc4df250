"""Which features are one gene, and where it lies. All genomes here are made up."""

import bz2
import gzip
import io
import pickle
import re
import zipfile
from random import Random

import pytest
from annotated import Gene, genbank, in_a_row, turned, written
from helpers import refused
from hypothesis import given, settings
from hypothesis import strategies as st

import gsgraph
from gsgraph.genomes.notation import count_copies, parse_genome, to_gene_name

pytestmark = pytest.mark.filterwarnings("ignore:genes are matched by name alone")

FORMATS = ["genbank", "embl", "gff", "bed"]
PROTEINS = "COX1 COX2 COX3 ND1 ND2 ND3 ND4 ND4L ND5 ND6 ATP6 ATP8 CYTB"
FIVE = in_a_row("FIVE", "a b -c d e", source=())


def order(tmp_path, text):
    (tmp_path / "file").write_bytes(text if isinstance(text, bytes) else text.encode())
    [genome] = gsgraph.genes(tmp_path / "file")
    return genome.order


def mitochondrion(random):
    """With overlaps, a gene in an intron, and leucine and serine tRNAs that do not say which."""
    names = [*PROTEINS.split(), *(f"trn{x}" for x in "LLSSFPWM")]
    random.shuffle(names)
    genes, at = [], 0
    for name in names:
        kind, size = ("tRNA", 68) if name[:3] == "trn" else ("CDS", random.randint(200, 900))
        strand, exons = random.choice([1, -1]), [(at, at + size)]
        if name == "COX1":
            exons, size = [(at, at + 200), (at + 1800, at + 2000)], 2000
            genes.append(
                Gene("CDS", "orf7", [(at + 600, at + 1398 + random.randint(0, 4))], strand)
            )
        genes.append(Gene(kind, name, exons, strand))
        at += size + random.randint(-8, 30)
    return genes, at + 20


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_order_of_features_origin_strand_and_format_change_no_answer(build, seed):
    random, answers = Random(seed), []
    pair = mitochondrion(random), mitochondrion(random)
    for form in FORMATS * 2:
        files = [
            written(kind, turned(genes, n, random.randrange(n), random.random() < 0.5), n, random)
            for (genes, n), kind in zip(pair, [form, random.choice(FORMATS)], strict=True)
        ]
        instance = build(*files, target="second", circular=True)
        answers.append((instance.header(), instance.account(), gsgraph.count(instance).count))
    assert answers[0][1] == {"genes": {"kept": 22, "dropped": {}}}
    assert answers == answers[:1] * len(answers)


@pytest.mark.parametrize("shift", [-60, -2, 0, 2, 60])
def test_a_host_stands_before_the_gene_in_its_intron(tmp_path, shift):
    host = ("tRNA", f"join(101..137,{2666 + shift}..{2700 + shift})", 'gene="host"')
    text = genbank("A", ("CDS", "650..2150", 'gene="guest"'), host, source=(), size=3000)
    assert order(tmp_path, text) == "host guest @"


def test_features_of_one_gene(tmp_path):
    text = genbank(
        "A",
        ("CDS", "10..90", 'gene="nad1"'),
        ("gene", "10..90", 'gene="ND1"'),
        ("gene", "100..190", 'locus_tag="T2"'),
        ("CDS", "130..190", 'locus_tag="T2"', 'product="cytochrome b"'),
        ("gene", "200..400", 'gene="COI"'),
        ("CDS", "250..330"),
        ("tRNA", "400..470", 'product="tRNA-Met"'),
        ("tRNA", "469..540", 'product="tRNA-Met"'),
        ("gene", "600..800", 'gene="ND4"'),
        ("CDS", "600..720", 'gene="ND4"'),
        ("tRNA", "725..790", 'gene="ND4"', 'product="tRNA-Cys"'),
        ("CDS", "900..1000", 'gene="ND5"'),
        ("CDS", "1..5", 'gene="ND5"'),
    )
    assert order(tmp_path, text) == "nad1 cob cox1 trnM trnM nad4 trnC nad5 @"


def test_what_is_no_gene_is_left_out_and_named(build):
    first = genbank(
        "A",
        *(("CDS", f"{i}01..{i}50", f'gene="{name}"') for i, name in enumerate("abcde", 1)),
        ("gene", "701..720", 'gene="b"', "pseudo"),
        ("CDS", "join(complement(730..740),800..810)", 'gene="rps12"'),
        ("CDS", "820..830", 'gene="rps12"'),
        ("CDS", "X00001.1:1..50", 'gene="far"'),
        ("rep_origin", "900..950", 'gene="ori"'),
        source=(),
    )
    instance = build(first, FIVE, target="second")
    dropped = {"trans_spliced": ["rps12"], "pseudogene": ["b"], "elsewhere": ["far"]}
    assert instance.account() == {"genes": {"kept": 5, "dropped": dropped}}
    assert instance.dropped == ("rps12", "far")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('/gene="b"', '/gene="b"\n' + " " * 21 + '/note="the "core part"'),
        ("FEATURES", "COMMENT     ##Assembly-Data-START##\n            a :: :: b\nFEATURES"),
        ("CONTIG", "     variation       166..165\n     misc_feature    x..y\nCONTIG"),
        ("1001..1900", "join(<1001..1900,X1.1:5..9)"),
        ("\n", "\r\n"),
        (" ", "\xa0"),
        ("//\n", "//\n" + genbank("EMPTY", source=())),
    ],
)
def test_faults_that_cannot_matter_refuse_nothing(tmp_path, old, new):
    assert order(tmp_path, FIVE.replace(old, new)) == "a b -c d e @"


def test_a_fault_in_another_record_refuses_nothing(build):
    text = FIVE + FIVE.replace("FIVE", "SIX") + FIVE.replace("FIVE", "BAD").replace("..900", "..x")
    assert build(text, source="FIVE", target="six").n == 5
    with refused(r"record BAD.1, line 37: the place of this CDS, '1\.\.x'"):
        build(text, source="FIVE", target="BAD")


def test_what_can_matter_is_named_with_its_record_and_line(build):
    text = in_a_row("A", 'ATP6:product="ATPase8" COX1') + in_a_row("B", "ATP6 COX1")
    assert "A.1, line 6: 'ATP6' has the product 'ATPase8'; read as atp6" in build(text).notes
    with refused(r"record FIVE\.1, line 10: the file is cut short"):
        build(FIVE.partition("     CDS             3001")[0], FIVE, target="second")
    with refused("record X, line 2: the place of this CDS"):
        build("##gff-version 3\nX\t.\tCDS\t1\tx\t.\t+\t.\tName=a\n", FIVE, target="second")


def test_looser_kin_of_gff(tmp_path):
    def rows(*lines):
        return "".join("X\t.\t{}\t{}\t{}\t.\t{}\t.\t{}\n".format(*x.split(None, 4)) for x in lines)

    mitos = rows(
        "ncRNA_gene 1 70 + ID=gene_trnL2;Name=trnL2",
        "tRNA 1 70 + ID=t;Name=trnL2(taa);Parent=gene_trnL2(taa)",
        "gene 100 400 - ID=gene_cox1;Name=cox1;gene_id=cox1",
        "exon 500 520 + Parent=transcript_OH;Name=OH-a",
        "gene 600 700 + Name=ND4L gene ",
        "CDS 600 700 + Name=ND4L CDS ",
    )
    assert order(tmp_path, mitos) == "trnL2 -cox1 nad4L"
    gtf = rows(
        'CDS 900 950 - gene_id "2"; transcript_id "2.1"; gene_name "b";',
        'CDS 1 70 + gene_id "1"; transcript_id "1.1"; gene_name "a%2Cx";',
        'CDS 200 300 + gene_id "1"; transcript_id "1.1"; gene_name "a%2Cx";',
    )
    assert order(tmp_path, gtf) == "a_x -b"


def test_the_pieces_of_a_split_gene_are_one(tmp_path):
    names = ["cox1", "nad5-a", "nad5-b", "OH_0", "cob_0", "cob_1", "cox2", "cob_2"]
    text = "".join(f"X\t{100 * i}\t{100 * i + 90}\t{name}\t1\t+\n" for i, name in enumerate(names))
    assert order(tmp_path, text) == "cox1 nad5 cob cox2 cob"


def zipped(*contents):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("__MACOSX/._0", "")
        for number, content in enumerate(contents):
            archive.writestr(f"folder/{number}", content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, zipped])
def test_packed_files(tmp_path, pack):
    assert order(tmp_path, pack(FIVE.encode())) == "a b -c d e @"
    with refused("damaged"):
        order(tmp_path, pack(FIVE.encode())[:-30])


def test_a_zip_of_several_files_is_refused(tmp_path):
    with refused("must hold one file, and this has folder/0, folder/1"):
        order(tmp_path, zipped(FIVE, FIVE))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text('ab()+-−.,;|$@?#>/[{" 1', min_size=1, max_size=8))
def test_any_name_is_one_gene(text):
    name = to_gene_name(text)
    assert count_copies(parse_genome(f"{name} -{name} $")) == {name: 2}


def organism(name, *more):
    return (f'organism="{name}"', *more)


def test_genomes_are_chosen_by_accession_or_by_organism(build):
    text = "".join(
        [
            in_a_row("C1", "a b c", source=organism("Testus one", 'chromosome="I"')),
            in_a_row("P1", "d e", source=organism("Testus one", 'plasmid="p"')),
            in_a_row("C2", "a b c d e", source=organism("Testus two")),
        ]
    )
    assert build(text).header() == build(text, source="testus_one", target="C2").header()
    assert build(text).header()["source"] == "a b c @ d e @"
    assert build(text, source="P1", target="Testus two").header()["source"] == "d e @"
    twice = text + in_a_row("C3", "a -b c d e", source=organism("Testus two"))
    with refused(re.escape("several genomes; choose one of C2.1, C3.1")):
        build(twice, source="C1", target="Testus two")


def test_of_two_files_each_is_one_genome(build):
    draft = in_a_row("K1", "a b", source=(), shape="linear") + in_a_row("K2", "-c d e", source=())
    assert build(draft, FIVE, target="second").header()["source"] == "a b $ -c d e @"
    with refused(re.escape("with --source; the file has FIVE.1, SIX.1")):
        build(FIVE + FIVE.replace("FIVE", "SIX"), FIVE, target="second")


def test_an_instance_can_go_to_another_process(build):
    instance = build(FIVE + FIVE.replace("FIVE", "SIX"))
    assert pickle.loads(pickle.dumps(instance)).parse("SIX.1") == instance.target


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (">a\nACGTACGT\nACGT\n>b\nACGTTT\n", "this is FASTA"),
        (">p\nMKVLAAGIVGLLLAQPAMAQDKPLM\n", "this is FASTA"),
        ("#FormatVersion Mauve1\n> 1:1-8 + a\nACGT\n=\n", "an XMFA alignment"),
        ("H\tVN:Z:1.0\nS\t1\tACGT\n", "a GFA graph"),
        ("seq0_leftend\tseq0_rightend\n1\t5\n", "a Mauve backbone"),
        ("at1\tAT1G01\t1\t90\nat1\tAT1G02\t100\t190\n", "MCScanX"),
        (">Feature X\n1\t90\tgene\n\t\t\tgene\tcox1\n", "an NCBI feature table"),
        ("Orthogroup\ta\tb\nOG1\tx\ty\n", "a table of orthologs"),
    ],
)
def test_what_is_no_gene_order_is_refused_by_its_name(build, content, name):
    with refused(name):
        build(content)
    with refused(f"--target second: .*{name}"):
        build(FIVE, content, target="second")


def test_a_table_of_coordinates_is_not_read_as_genes(build):
    text = "block,genome,start,end\n" + "".join(f"{i},a,{i}00,{i}90\n" for i in range(1, 9))
    with refused("this is a table, not an order of genes"):
        build(text, "1 2 3", target="second", linear=True)


def gff(*lines):
    rows = (line.split(None, 3) for line in lines)
    return "".join(f"c%201\t.\t{kind}\t{a}\t{b}\t.\t+\t0\t{said}\n" for kind, a, b, said in rows)


@pytest.mark.parametrize(
    ("text", "genes"),
    [
        (
            gff("tRNA 1 30 ID=t;Name=a", "tRNA 90 120 ID=t;Name=a", "SO:0000704 200 300 Name=b"),
            "a b",
        ),
        (
            gff(
                *("gene 1 900 ID=g;Name=op", "mRNA 1 900 ID=m;Parent=g"),
                *("CDS 1 800 ID=x;Parent=m;Name=a", "CDS 797 900 ID=y;Parent=m;Name=b"),
            ),
            "a b",
        ),
        (
            gff(
                *("gene 1 900 ID=g;Name=a", "mRNA 1 900 ID=m;Parent=g"),
                *("CDS 1 900 ID=x;Parent=m;Name=long", "CDS 91 900 ID=y;Parent=m;Name=short"),
            ),
            "a",
        ),
        (gff("CDS 1 90 Parent=m;Name=a.cds1", "CDS 200 300 Parent=m;Name=a.cds2"), "a.cds1"),
        (
            gff(
                *(
                    "gene 1 400 ID=g;Name=a",
                    "gene 500 900 ID=h;Name=b",
                    "mRNA 1 900 ID=m;Parent=g,h",
                ),
                *("CDS 1 400 Parent=m;Derives_from=g", "CDS 500 900 Parent=m;Derives_from=h"),
            ),
            "a b",
        ),
        (
            gff(
                'CDS 100 200 gene_id "a"; transcript_id "a.1";',
                'CDS 900 1000 gene_id "a"; transcript_id "a.2";',
                'exon 1500 1600 gene_id "b"; transcript_id "b.1";',
                'exon 2500 2600 gene_id "b"; transcript_id "b.1";',
            ),
            "a b",
        ),
        (
            "track-1\t0\t90\tpump - inner part\t0\t+\ntrack-1\t100\t190\tb\t0\t-\n",
            "pump_-_inner_part -b",
        ),
        (
            genbank(
                "X",
                ("CDS", "1..90", 'product="a', 'b"'),
                ("CDS", "101..190", 'Name="c"'),
                source=(),
            ),
            "a_/b c @",
        ),
        (in_a_row("X", "nad4 cox1 trnfM cob nad4"), "cox1 trnM cob nad4 @"),
        (in_a_row("X", "Rps4 SDH4 TRNFM ccb206 trnM ORF25"), "rps4 sdh4 trnfM ccmB trnM orf25 @"),
    ],
)
def test_what_the_formats_allow(tmp_path, text, genes):
    assert order(tmp_path, text) == genes


def test_nothing_vanishes(tmp_path):
    features = ("CDS", "1..90", 'gene="a"'), ("misc_feature", "101..190", 'gene="b"')
    (tmp_path / "file").write_text(genbank("X", *features, source=()) + genbank("Y", source=()))
    [genome] = gsgraph.genes(tmp_path / "file")
    assert genome.passed_over == ["1 misc_feature (b)", "1 record with no gene (Y.1)"]
    (tmp_path / "file").write_text(gff("gene 1 90 Name=a"))
    assert gsgraph.genes(tmp_path / "file")[0].name == "c 1"
