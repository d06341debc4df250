"""Whole processes on the kinds of file that users have."""

import compileall
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.figures import FOLDER, Table, file_of, megabytes, seconds, versus

GSGRAPH = [sys.executable, "-m", "gsgraph"]
AGAINST = os.environ.get("AGAINST")
"""A commit beside which each whole process of gsgraph is timed too."""
COMPARISONS: list[list[str]] = []
BRAGA = "-12 11 -10 6 -5 13 2 7 8 -9 14 -15 3 4 -16 1"
PEERS = [".venv-peers/bin/python", "benchmarks/table_peers.py"]


# A variable such as EARLIER_NEO4J_URI gives that version a database of its own, with its schema.
_AS_EARLIER = """
import os
os.environ.update({k[8:]: v for k, v in os.environ.items() if k.startswith("EARLIER_")})
from gsgraph.cli import main
main()"""


class Whole(NamedTuple):
    seconds: float
    peak: int
    printed: bytes

    @property
    def answer(self) -> Any:
        return json.loads(self.printed.splitlines()[-1])

    def __str__(self) -> str:
        return f"{seconds(self.seconds)}, {megabytes(self.peak)}"


def once(command: list[Any]) -> Whole:
    """A child's peak starts from its parent's size, so a small process stands between."""
    measured = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
    done = subprocess.run(measured, capture_output=True, check=True)
    took, peak = done.stderr.split()[-2:]
    return Whole(float(took), int(peak) * (1 if sys.platform == "darwin" else 1024), done.stdout)


_MEASURE = """import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))"""


def race(
    *commands: list[Any], repeats: int = 3, prepare: Callable[[], object] = lambda: None
) -> list[Whole]:
    """Return the fastest run of each command. They take turns, each after a call of `prepare`."""
    ours = [command for command in commands if AGAINST and command[: len(GSGRAPH)] == GSGRAPH]
    contenders = [*commands, *([*released(AGAINST), *c[len(GSGRAPH) :]] for c in ours)]
    runs = []
    for command in contenders * repeats:
        prepare()
        runs.append(once(command))
    best = [min(runs[i :: len(contenders)]) for i in range(len(contenders))]
    for command, then in zip(ours, best[len(commands) :], strict=True):
        now = best[commands.index(command)]
        words = " ".join(Path(str(word)).name for word in command[len(GSGRAPH) :][:9])
        COMPARISONS.append([f"`{words}`", str(now), str(then), versus(now.seconds, then.seconds)])
    return best[: len(commands)]


def comparisons() -> Table:
    yield ["Whole process", "gsgraph", f"Commit {AGAINST}", "Ratio"]
    yield from COMPARISONS


def tables() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    million, tenfold = (file_of(f"bits {n}", "landscapes", ".csv") for n in ("20", "24 10000000"))
    for flag, value in ("--lethal-below", "0"), ("--steps", "increasing"):
        count = [*GSGRAPH, "count", flag, value, "--json"]
        ours, theirs = race([*count, million], [*PEERS, "script", million, value])
        assert ours.answer["count"] == theirs.answer["count"]
        ratio = f"{versus(ours.seconds, theirs.seconds)}, {ours.peak / theirs.peak:.2f}× the memory"
        yield [
            f"`count {flag} {value}`, 2²⁰ rows",
            str(ours),
            "pandas and NumPy",
            str(theirs),
            ratio,
        ]
        [large] = race([*count, tenfold], repeats=2)
        time, memory = large.seconds / ours.seconds, large.peak / ours.peak
        ratio = f"{time:.1f}× the time, {memory:.1f}× the memory"
        yield ["the same, 10⁷ rows of 24 loci", str(large), "the row above", str(ours), ratio]

    sixteen = file_of("bits 16", "landscapes", ".csv")
    ours, theirs = race([*GSGRAPH, "routes", sixteen, "--no-store"], [*GSGRAPH, "count", sixteen])
    yield times("`routes`, all genotypes of 16 loci", ours, "`count`", theirs.seconds)

    protein = file_of("protein 4", "landscapes", ".csv")
    asked = [protein, "--source", "AAAA", "--json"]
    climb = ["--steps", "increasing", "--detours", "any"]
    peaks, paths, theirs = race(
        [*GSGRAPH, "peaks", *asked],
        [*GSGRAPH, "count", *asked, *climb],
        [*PEERS, "graphfla", protein],
    )
    assert len(peaks.answer["peaks"]) == theirs.answer["peaks"]
    for work, ours in ("`peaks`", peaks), ("increasing paths of all lengths", paths):
        ratio = versus(ours.seconds, theirs.seconds)
        yield [f"{work}, 20⁴ genotypes", str(ours), "GraphFLA with basins", str(theirs), ratio]


def surveys() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    rising = ["--steps", "increasing"]
    count = [*GSGRAPH, "count", file_of("bits 16", "landscapes", ".csv"), *rising, "--json"]
    noisy = [*count, "--error", "0.1", "--seed", "1", "--resample"]
    plain, drawn = race(count, [*noisy, "1000"])
    yield times("`count --resample 1000`, 16 loci", drawn, "`count`", plain.seconds)
    [more] = race([*noisy, "10000"], repeats=1)
    ratio = (
        f"{more.seconds / drawn.seconds:.1f}× the time, {more.peak / drawn.peak:.2f}× the memory"
    )
    yield ["the same, 10,000 draws", str(more), "the row above", str(drawn), ratio]

    protein = [file_of("protein 4", "landscapes", ".csv"), "--source", "AAAA", "--json"]
    peaks, reach, greedy = race(
        [*GSGRAPH, "peaks", *protein],
        [*GSGRAPH, "reach", *protein],
        [*GSGRAPH, "peaks", *protein, "--model", "greedy"],
    )
    for work, ours in ("`reach`", reach), ("`peaks --model greedy`", greedy):
        yield times(f"{work}, 20⁴ genotypes", ours, "`peaks`", peaks.seconds)

    thirteen = file_of("bits 13", "landscapes", ".csv")
    ours, theirs = race(
        [*GSGRAPH, "epistasis", thirteen, "--json"], [*PEERS, "epistasis", thirteen]
    )
    for kind in "sign", "reciprocal":
        assert abs(ours.answer[kind] / ours.answer["squares"] - theirs.answer[kind]) < 1e-9
    ratio = versus(ours.seconds, theirs.seconds)
    yield ["`epistasis`, 13 loci", str(ours), "GraphFLA, exactly", str(theirs), ratio]

    million = [file_of("bits 20", "landscapes", ".csv"), *rising]
    ours, theirs = race([*GSGRAPH, "explain", *million], [*GSGRAPH, "count", *million])
    yield times("`explain --steps increasing`, 2²⁰ rows", ours, "`count`", theirs.seconds)


def times(work: str, ours: Whole, other: str, theirs: float) -> list[str]:
    return [work, str(ours), other, seconds(theirs), f"{ours.seconds / theirs:.1f}× the time"]


def genomes() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    version, solve = [*GSGRAPH, "--version"], [*GSGRAPH, "solve", "--no-store"]
    mammals, x = (file_of(name, "genomes", ".txt") for name in ("14000 20 1030", "550 1 57"))
    read = [sys.executable, "-c", "import sys; open(sys.argv[1]).read().split()", mammals]
    start, reading, counted, solved = race(
        version, read, [*GSGRAPH, "count", mammals, "--json"], [*solve, mammals]
    )
    what = f"by DCJ, 14,000 genes, 20 chromosomes, distance {counted.answer['distance']:,}"
    for work, ours in (f"`count` {what}", counted), ("`solve`, the same", solved):
        yield times(work, ours, "`--version` and reading", start.seconds + reading.seconds)

    file = file_of("500 3 52 1000", "genomes")
    parse = [sys.executable, "-c", "import json, sys; json.load(open(sys.argv[1]))", file]
    ours, theirs = race([*solve, file, "--json"], parse, repeats=5)
    work = f"`solve`, 500 genes, distance {ours.answer['distance']}, 1,000 forbidden genomes"
    yield times(work, ours, "`json.load`", theirs.seconds)

    [ours] = race([*solve, x, "--operations", "reversal", "--json"])
    work = f"`solve` by reversals, 550 genes, distance {ours.answer['distance']}"
    yield times(work, ours, "`--version`", start.seconds)

    order = "-12 11 -10 6 13 -5 2 7 8 -9 3 4 1"
    count = [*GSGRAPH, "count", f"--permutation={order}", "--operations", "reversal", "--json"]
    ours, theirs = race(
        count, [sys.executable, "-m", "benchmarks.genomes", "sweep", order], repeats=2
    )
    assert ours.answer["count"] == theirs.answer["count"]
    work, ratio = (
        f"`count` of {int(ours.answer['count']):,} reversal scenarios",
        versus(ours.seconds, theirs.seconds),
    )
    yield [work, str(ours), "a sweep that tries every reversal", str(theirs), ratio]


def estimates() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    fly = [*GSGRAPH, "count", "examples/mitochondria.txt", "--source", "fly", "--target", "human"]
    fly += ["--operations", "reversal"]
    mammals = file_of("14000 20 1030", "genomes", ".txt")
    start, estimated, refused, told = race(
        [*GSGRAPH, "--version"],
        [*fly, "--estimate", "--seed", "1", "--json"],
        [sys.executable, "-c", _GIVES_UP, *fly],
        [*GSGRAPH, "events", mammals, "--seed", "1", "--json"],
    )
    found = estimated.answer["estimate"]
    margin = 10 ** (found["high"] - found["log10"]) - 1
    work = f"`count --estimate`, fly to human by reversals, to ±{margin:.1%}"
    yield times(work, estimated, "`--version`", start.seconds)
    yield times("`count` gives up on the same", refused, "`--version`", start.seconds)
    work = "`events`, 14,000 genes, distance {distance:,}: {samples} paths".format(**told.answer)
    yield times(work, told, "`--version`", start.seconds)

    count = ["count", f"--permutation={BRAGA}", "--operations", "reversal", "--json"]
    [ours] = race([*GSGRAPH, *count], repeats=1)
    assert ours.answer["count"] == "40313272766"
    yield times("`count` of 40,313,272,766 reversal scenarios", ours, "`--version`", start.seconds)

    outcomes = once([sys.executable, "-m", "benchmarks.estimates"]).answer
    given = outcomes["covered"] + outcomes.get("missed", 0)
    work = f"95% intervals on {sum(outcomes.values())} known counts"
    found = f"{outcomes['covered']} cover, {outcomes.get('unknown', 0)} `unknown`"
    yield [work, found, "intervals given", str(given), f"{outcomes['covered'] / given:.1%}"]


_GIVES_UP = "import subprocess, sys; sys.exit(subprocess.run(sys.argv[1:]).returncode != 3)"


@cache
def released(commit: str) -> list[Any]:
    """The command of an earlier version, from the history of this clone."""
    archive = Path(FOLDER.name, f"{commit}.zip")
    subprocess.run(["git", "archive", "-o", archive, commit], check=True)
    shutil.unpack_archive(archive, folder := archive.with_suffix(""))
    compileall.compile_dir(folder, quiet=1)
    return [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(folder)!r}){_AS_EARLIER}"]


def annotations() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    solve = [*GSGRAPH, "solve", "--no-store", "--json"]
    one, other = (file_of(f"bacterium {n}", "annotations", ".gb") for n in (0, 20))
    parse = "import sys, Bio.SeqIO as s; [list(s.parse(file, 'genbank')) for file in sys.argv[1:]]"
    ours, theirs = race(
        [*solve, one, "--target", other], [sys.executable, "-c", parse, one, other], repeats=5
    )
    assert ours.answer["distance"] == 20
    assert ours.answer["genes"]["kept"] == 4700
    yield times("`solve`, two GenBank files of 5 Mb", ours, "Biopython's parse", theirs.seconds)
    strains = [file_of(f"strain {n}", "annotations", ".gb") for n in range(50)]
    read = [*GSGRAPH, "genes", "--json"]
    ours, theirs, many, few = race(
        [*GSGRAPH, "distances", "--no-store", "--json", *strains],
        [sys.executable, "-c", parse, *strains],
        [*read, *strains],
        [*read, *strains[:10]],
    )
    assert all(steps <= n % 4 for n, steps in enumerate(ours.answer["matrix"][0]))
    assert min(map(min, ours.answer["kept"])) == 940
    yield times("`distances`, 50 GenBank files of 1 Mb", ours, "Biopython's parse", theirs.seconds)
    yield times("`genes`, which reads and matches those", many, "10 of them", few.seconds)
    few, many = race(
        *(
            [
                *solve,
                file_of(f"mitochondria {n}", "annotations", ".gb"),
                "--source=M1",
                "--target=M9",
            ]
            for n in (200, 2000)
        )
    )
    assert few.answer["genes"] == many.answer["genes"] == {"kept": 37, "dropped": {}}
    yield times("`solve`, two of 2,000 mitochondria in a file", many, "two of 200", few.seconds)


def sets() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    peer, every = [sys.executable, "-m", "benchmarks.sets"], ["--genes", "all", "--no-store"]
    strains, circles, mammals, copies = (
        file_of(name, "sets", ".txt") for name in ("strains", "circles", "mammals", "copies")
    )
    start, few, far = race(
        [*GSGRAPH, "--version"],
        [*GSGRAPH, "distances", strains, *every, "--json"],
        [*GSGRAPH, "solve", mammals, *every],
    )
    assert (len(few.answer["names"]), few.answer["orders"]) == (219, 32)
    yield times(
        "`distances --genes all`, 219 genomes in 32 orders", few, "`--version`", start.seconds
    )

    many = [*GSGRAPH, "distances", "--no-store", "--json"]
    ours, theirs, small = race(
        [*many, circles], [*peer, "loop", circles], [*many, strains], repeats=2
    )
    assert sum(map(sum, ours.answer["matrix"])) == 2 * theirs.answer["sum"]
    more = f"{megabytes(ours.peak - small.peak)} above a small set"
    ratio = f"{versus(ours.seconds, theirs.seconds)}, {more}"
    yield ["`distances`, 1,000 circles of 100 genes", str(ours), "a plain loop", str(theirs), ratio]

    def distance(whole: Whole) -> str:
        return re.findall(r"distance ([0-9,]+)\.", whole.printed.decode())[0]

    work = f"`solve --genes all`, 15,000 and 18,000 genes, distance {distance(far)}"
    yield times(work, far, "`--version`", start.seconds)
    ours, theirs = race([*GSGRAPH, "solve", copies, *every], [*peer, "highs", copies], repeats=2)
    work = (
        f"the same, 5,000 genes, {theirs.answer['families']} with copies, distance {distance(ours)}"
    )
    yield times(work, ours, "HiGHS's own time", theirs.answer["seconds"])


def histories() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    file, quiet = file_of("mitochondria", "histories", ".txt"), ["--no-store", "--json"]
    start, ours = race(
        [*GSGRAPH, "--version"], [*GSGRAPH, "changes", file, "--reference", "vertebrate", *quiet]
    )
    assert len(ours.answer["genomes"]) == 100
    exact = sum(genome["exact"] for genome in ours.answer["genomes"])
    work = f"`changes`, 100 mitochondria of one to three steps, {exact} exact"
    yield times(work, ours, "`--version`", start.seconds)

    def ancestors(numbers: str) -> tuple[str, Whole]:
        leaves, genes, events = map(int, numbers.split())
        file, tree = (
            file_of(f"{kind} {numbers}", "histories", ".txt") for kind in ("genomes", "tree")
        )
        [found] = race(
            [*GSGRAPH, "ancestors", file, "--tree", tree, "--seed", "1", *quiet], repeats=2
        )
        score = f"score {found.answer['score']:,}, bound {found.answer['lower_bound']:,}"
        return f"`ancestors`, {leaves:,} leaves of {genes} genes, {events:,} events: {score}", found

    yield times(*ancestors("13 105 60"), "`--version`", start.seconds)
    work, usual = ancestors("200 125 80")
    yield times(work, usual, "`--version`", start.seconds)
    yield times(*ancestors("2000 125 800"), "the row above", usual.seconds)


def recovery() -> Table:
    heads = (
        "True ancestors",
        "Of those marked as agreed",
        "True branch lengths",
        "Score at most the events",
    )
    yield ["Events on a branch", *heads]
    for each in 1, 2, 4, 8, 16:
        found = once(
            [sys.executable, "-m", "benchmarks.histories", "accuracy", 13, 105, 23 * each, 10]
        ).answer
        shares = (found[key] for key in ("ancestors", "agreed", "lengths", "score"))
        yield [str(each), *(f"{right} of {of}" for right, of in shares)]


def rules() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    solve, count = [*GSGRAPH, "solve", "--no-store", "--json"], [*GSGRAPH, "count", "--json"]
    cones, detours = file_of("cones 200 2000"), ["--detours", "any"]
    direct, solved, counted = race(
        [*solve, cones], [*solve, cones, *detours], [*count, cones, *detours]
    )
    assert solved.answer["length"] == counted.answer["length"] == 202
    for work, ours in ("`solve", solved), ("`count", counted):
        yield times(
            f"{work} --detours any`, `cones 200 2000`", ours, "`solve` without", direct.seconds
        )
    files = file_of("never 300 20"), file_of("550 1 49 together", "genomes")
    start, never, together = race([*GSGRAPH, "--version"], *([*count, file] for file in files))
    assert 0 < together.answer["share"] < 1
    yield times("`count`, d = 300, 20 groups of `never` rules", never, "`--version`", start.seconds)
    work = f"`count`, 550 genes, distance {together.answer['distance']}, `together`"
    yield times(work, together, "`--version`", start.seconds)
