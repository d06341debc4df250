"""Genes by their sequences. All genomes here are made up."""

from itertools import pairwise, product
from random import Random

import pytest
from annotated import genbank
from Bio.Seq import reverse_complement, translate
from helpers import refused

import gsgraph
from gsgraph.genomes.annotation.families import PROTEIN, cluster_families
from gsgraph.genomes.annotation.sequences import anticodon_in

CODONS = [x for x in map("".join, product("ACGT", repeat=3)) if x not in ("TAA", "TAG", "TGA")]
FORMS = ["translations", "genbank", "gff", "fasta beside"]


def coding(random):
    return "ATG" + "".join(random.choices(CODONS, k=random.randint(60, 200))) + "TAA"


def mutated(bases, random, share=0.04):
    codons = [bases[i : i + 3] for i in range(0, len(bases), 3)]
    inner = (random.choice(CODONS) if random.random() < share else x for x in codons[1:-1])
    return "".join([codons[0], *inner, codons[-1]])


def write(path, contigs, form="genbank", shape="circular", source=(), kind="CDS"):
    """Each contig is a list of a name, bases and a strand."""
    texts, fasta = [], ""
    for number, genes in enumerate(contigs):
        name, sequence, features = f"{path.stem}_{number}", "", []
        for symbol, bases, strand in genes:
            start, sequence = len(sequence) + 11, sequence + "GATTACAGAT"
            sequence += bases if strand > 0 else reverse_complement(bases)
            place = f"{start}..{len(sequence)}"
            if form in ("gff", "fasta beside"):
                cells = name, "Prodigal", kind, start, len(sequence), ".", ".+-"[strand], 0
                texts.append("\t".join(map(str, cells)) + f"\tID={name}_{start};gene={symbol}\n")
                continue
            more = [f'translation="{translate(bases)[:-1]}"'] if form == "translations" else []
            place = place if strand > 0 else f"complement({place})"
            features.append((kind, place, f'gene="{symbol}"', "transl_table=11", *more))
        fasta += f">{name} made up\n{sequence}\n"
        if features:
            text = genbank(name, *features, shape=shape, source=source, size=len(sequence))
            tail = f"ORIGIN\n        1 {sequence.lower()}\n//" if form == "genbank" else "//"
            texts.append(text.replace("//", tail))
    if form == "fasta beside":
        path.with_suffix(".fna").write_text(fasta)
    path.write_text("".join(texts) + f"##FASTA\n{fasta}" * (form == "gff"))
    return path


def inverted(genes, i, j):
    return [*genes[:i], *((x, bases, -strand) for x, bases, strand in genes[i:j][::-1]), *genes[j:]]


def as_text(genes):
    return " ".join("-" * (strand < 0) + name for name, _, strand in genes) + " @"


def ancestor(random, size=60):
    return [
        (f"g{chr(97 + i % 26)}{i}", coding(random), random.choice([1, -1])) for i in range(size)
    ]


@pytest.mark.parametrize("seed", range(16))
def test_an_evolved_genome_is_known_under_other_names_and_in_contigs(tmp_path, seed):
    random = Random(seed)
    old = new = ancestor(random)
    for _ in range(random.randint(1, 9)):
        new = inverted(new, *sorted(random.sample(range(60), 2)))
    true = gsgraph.Genomes.from_text(as_text(old), as_text(new)).distance
    names = random.sample([name for name, *_ in old], 60)  # each now means another gene
    new = [(x, mutated(bases, random), way) for x, (_, bases, way) in zip(names, new, strict=True)]
    first = write(tmp_path / "old.txt", [old], random.choice(FORMS))
    whole = write(tmp_path / "whole.txt", [new], FORMS[seed % 4])
    instance = gsgraph.build(first, target=whole, circular=True)
    assert (instance.distance, instance.n) == (true, 60)

    cuts = [0, *sorted(random.sample(range(1, 60), random.randint(1, 7))), 60]
    contigs = [inverted(new[a:b], 0, random.choice([0, b - a])) for a, b in pairwise(cuts)]
    random.shuffle(contigs)
    draft = write(tmp_path / "draft.txt", contigs, FORMS[seed % 4], "linear")
    broken = gsgraph.build(first, target=draft, circular=True)
    assert broken.n == 60
    assert true - len(contigs) <= broken.distance <= true
    assert "lower bound" in " ".join(broken.notes)
    found = gsgraph.distances(first, whole, draft, circular=True)
    assert found.matrix[0] == [0, true, broken.distance]
    assert (found.matrix[1][2], found.kept[0][2]) == (0, 60)
    assert [pair["why"] for pair in found.lower_bounds] == [["draft"]] * 2
    assert gsgraph.verify(found).valid


def test_names_stay_when_asked_for_and_are_still_understood(tmp_path):
    old = ancestor(Random(0), 8)
    new = [(f"other{name}", *rest) for name, *rest in inverted(old, 2, 5)]
    files = write(tmp_path / "old.gb", [old]), write(tmp_path / "new.gb", [new])
    instance = gsgraph.build(files[0], target=files[1], rule=["together otherga0 gb1"])
    assert (instance.distance, instance.rules) == (1, ("together ga0 gb1",))
    assert "otherga0 is ga0" in gsgraph.genes(*files)[1].by_sequence
    with refused("share no gene"):
        gsgraph.build(files[0], target=files[1], match="names")
    (tmp_path / "list.txt").write_text(as_text(old))
    with refused("there is none for list"):
        gsgraph.build(files[0], target=tmp_path / "list.txt", match="sequence")


def test_a_forbidden_genome_is_matched_by_its_sequence_too(tmp_path):
    old = ancestor(Random(0), 9)
    half = inverted(old, 1, 3)
    ends = write(tmp_path / "a.gb", [old]), write(tmp_path / "b.gb", [inverted(half, 5, 7)])
    third = write(tmp_path / "c.gb", [[(f"x{name}", *rest) for name, *rest in half]])
    assert gsgraph.count(gsgraph.build(ends[0], target=ends[1])).count == 2
    assert gsgraph.count(gsgraph.build(ends[0], target=ends[1], forbid_file=[third])).count == 1


def test_distant_genomes_are_said_to_match_poorly(tmp_path):
    one, other = ancestor(Random(0), 20), ancestor(Random(1), 20)
    files = write(tmp_path / "a.gb", [one]), write(tmp_path / "b.gb", [one[:4] + other[4:]])
    with pytest.warns(UserWarning, match="under half of the genes"):
        assert gsgraph.build(files[0], target=files[1]).n == 4


def test_a_sequence_of_another_length_is_not_used(tmp_path):
    file = write(tmp_path / "a.gff", [ancestor(Random(0), 5)], "fasta beside")
    file.with_suffix(".fna").write_text(">a_0\nACGTTGCA\n")
    assert "so the sequence is not used" in gsgraph.genes(file)[0].doubts[0]
    file.with_suffix(".fna").write_text(">other\nACGTTGCA\n")
    with pytest.warns(UserWarning, match="has no sequence called 'a_0'"):
        gsgraph.genes(file)


def test_copies_are_one_family_and_a_far_paralog_is_not():
    random = Random(0)
    x, y = coding(random), coding(random)
    genomes = [[x, y], [mutated(x, random), mutated(x, random, 0.2), y, y], [coding(random), y]]
    first, second, third = cluster_families(
        [list(map(translate, genes)) for genes in genomes], PROTEIN
    )
    assert (second[0], second[2], second[3], third[1]) == (first[0], *[first[1]] * 3)
    assert len({*first, second[1], third[0]}) == 4


def test_an_event_has_a_place_and_a_size(tmp_path, cli):
    old = ancestor(Random(0), 9)
    files = write(tmp_path / "a.gb", [old]), write(tmp_path / "b.gb", [inverted(old, 2, 5)])
    start, end = (sum(len(bases) + 10 for _, bases, _ in old[:i]) for i in (2, 5))
    place = {
        "place": [{"record": "a_0.1", "start": start + 11, "end": end}],
        "bases": end - start - 10,
    }
    instance = gsgraph.build(files[0], target=files[1])
    assert place.items() <= gsgraph.solve(instance).moves[0].items()
    assert place.items() <= gsgraph.events(instance).to_dict()["events"][0].items()
    shown = cli("solve", files[0], "--target", files[1], "--no-store").out
    assert f"a_0.1:{start + 11:,}–{end:,} ({end - start - 10:,} bp)" in shown


def trna(anticodon, random):
    def some(size):
        return "".join(random.choices("ACG", k=size))

    stem = some(5)
    return f"{some(24)}{stem}CT{anticodon}AA{reverse_complement(stem)}{some(28)}"


def mitochondrion(path, genes):
    return write(path, [genes], source=['organelle="mitochondrion"'], kind="tRNA")


def trnas():
    random = Random(0)
    acids = {"TAG": "L", "TTC": "E", "GAA": "F", "TAA": "L", "TGG": "P", "TGT": "T", "GTG": "H"}
    return [(f"trn{acid}", trna(anticodon, random), 1) for anticodon, acid in acids.items()]


def test_the_anticodon_tells_twins_apart(tmp_path):
    genes = trnas()
    assert anticodon_in(genes[0][1], ["UAG", "UAA"]) == "UAG"
    assert anticodon_in(genes[0][1][:24] + "AAAAACTTAGAAAAAAA", ["UAG"]) is None  # it has no stem
    swapped = [genes[i] for i in (3, 1, 2, 0, 4, 5, 6)]
    one, other = mitochondrion(tmp_path / "a.gb", genes), mitochondrion(tmp_path / "b.gb", swapped)
    guessed = gsgraph.build(one, target=other, match="names")
    assert (guessed.distance, "lower bound" in " ".join(guessed.notes)) == (0, True)
    assert gsgraph.distances(one, other, match="names").lower_bounds[0]["why"] == ["guess"]
    read = gsgraph.build(one, target=other, rule=["apart trnL#1 trnL#2"])
    assert (read.distance, sorted(read.rules[0].split())) == (2, ["apart", "trnL1", "trnL2"])
    assert gsgraph.distances(one, other).lower_bounds == []


def test_twins_that_read_alike_are_left_to_the_record(tmp_path):
    genes = trnas()
    genes[0], genes[3] = ("trnL(UAG)", *genes[0][1:]), ("trnL(UAA)", *genes[0][1:])
    [genome] = gsgraph.genes(mitochondrion(tmp_path / "a.gb", genes))
    assert genome.order.startswith("trnL1 trnE trnF trnL2")
    assert "both trnL are alike" in genome.doubts[0]


def test_a_trna_on_the_wrong_strand_is_no_inversion(tmp_path):
    genes = trnas()
    slipped = [*genes[:4], ("trnP", reverse_complement(genes[4][1]), -1), *genes[5:]]
    orders = {"slipped": slipped, "right": genes, "inverted": inverted(genes, 4, 5)}
    files = [mitochondrion(tmp_path / f"{name}.gb", order) for name, order in orders.items()]
    assert gsgraph.distances(*files).matrix[0] == [0, 0, 1]
    for some in files, files[:2], files[1::-1]:
        turned = [g.name for g in gsgraph.genes(*some) if "other strand" in g.by_sequence[-1]]
        assert turned == ["slipped_0.1"]
    unchecked = gsgraph.build(files[0], target=files[1], match="names")
    assert "Inverted alone: trnP" in " ".join(unchecked.notes)
