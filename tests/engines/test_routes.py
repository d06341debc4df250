"""Maps against the listing of all paths."""

import json
import math
from collections import Counter, defaultdict
from itertools import pairwise
from random import Random

import pytest
from brute import SPACES, Brute, random_case
from brute_landscape import BruteTable, random_table

import gsgraph
from gsgraph.store.run_file import from_document, to_bytes

WEIGHTS = {
    "equal": lambda _: 1,
    "proportional": float,
    "kimura": lambda gain: math.expm1(-2 * gain) / math.expm1(-10 * gain) if gain else 1 / 5,
}


def weighed(paths, model, steps, gain):
    def chance(a, b):
        return WEIGHTS[model](gain(a, b)) / sum(WEIGHTS[model](gain(a, c)) for c in steps(a))

    return {
        tuple(p): 1 if model == "uniform" else math.prod(chance(*s) for s in pairwise(p))
        for p in paths
    }


def check(found, weights, state):
    """`weights` has every valid path. `state` turns gsgraph's spelling into the listing's."""
    run, total = found.record(), sum(weights.values())
    assert found.count == len(weights)
    assert found.reach == (None if found.model.name == "uniform" else pytest.approx(total))
    assert gsgraph.verify(run).valid
    assert from_document(json.loads(to_bytes(run))) == run
    shares, counts = defaultdict(float), Counter()
    for path, weight in weights.items():
        for part in [*path, *(("step", *step) for step in pairwise(path))]:
            shares[part] += weight / total
            counts[part] += 1
    states = [state(found.instance.plain(vertex.state)) for vertex in run.vertices]
    links = {("step", states[a], states[b]): rest for a, b, *rest in run.routes.links}
    mapped = {s: v.share for s, v in zip(states, run.vertices, strict=True) if v.share is not None}
    assert mapped | {step: share for step, (_, share) in links.items()} == pytest.approx(shares)
    assert all(int(paths) == counts[step] for step, (paths, _) in links.items())
    assert (found.states, found.steps) == (len(mapped), len(links))
    first = next(iter(weights), ())
    assert list(map(state, found.gateways)) == [s for s in first[1:-1] if counts[s] == len(weights)]
    top = {tuple(map(state, route.path)): route.probability for route in found.top}
    assert top == pytest.approx({path: weights[path] / total for path in top})
    assert list(top.values()) == pytest.approx(
        sorted((w / total for w in weights.values()), reverse=True)[:5]
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", ["uniform", "equal"])
@pytest.mark.parametrize("kind", SPACES)
def test_every_space(kind, model):
    rng, mapped = Random(1), 0
    for _ in range(40):
        case = random_case(kind, rng)
        brute = Brute(case)
        if brute.count() < 3000:
            weights = weighed(brute.paths(), model, brute.steps, lambda *_: 1)
            check(gsgraph.routes(gsgraph.load(case), model), weights, brute.state)
            mapped += bool(weights)
    assert mapped > 8


@pytest.mark.parametrize("detours", [None, "any"])
@pytest.mark.parametrize("model", ["uniform", *WEIGHTS])
@pytest.mark.filterwarnings("ignore:this walk also takes")
def test_tables_under_every_model(model, detours):
    rng, options = Random(2), {"population": 5, "scale": 2} if model == "kimura" else {}
    for _ in range(60):
        case = random_table(rng, steps=rng.choice(["any", "nondecreasing"]), detours=detours)
        case["missing"] = case.get("missing", "forbid") if model == "uniform" else "forbid"
        found = gsgraph.routes(gsgraph.load(case), model, **options)
        brute = BruteTable(case | {"steps": "increasing"} if model == "proportional" else case)
        weights = weighed(brute.paths(), model, brute.steps, brute.gain)
        check(found, weights, str)
        if not weights or detours:
            assert found.order is None
            continue
        sites = [i for i, x in enumerate(brute.source) if x != brute.target[i]]
        when = {p: [sum(g[i] == p[0][i] for g in p) - 1 for i in sites] for p in weights}

        def chance(holds, weights=weights, when=when):
            return sum(w for p, w in weights.items() if holds(when[p])) / sum(weights.values())

        for i, j in [(i, j) for i in range(len(sites)) for j in range(len(sites))]:
            assert found.order.at[i][j] == pytest.approx(chance(lambda t, i=i, j=j: t[j] == i))
            assert found.order.before[i][j] == pytest.approx(
                chance(lambda t, i=i, j=j: t[i] < t[j])
            )


def test_kimura_neither_underflows_nor_overflows():
    valley = gsgraph.Landscape.from_lists(["00", "01", "10", "11"], [0, -900, -901, 900])
    found = gsgraph.routes(valley, "kimura", population=1e6)
    assert [(route.path[1], route.probability) for route in found.top] == [("01", 1), ("10", 0)]
    assert gsgraph.verify(found.record()).valid


def test_a_large_map_keeps_the_likeliest_paths_and_then_the_busiest_steps():
    found = gsgraph.routes(
        gsgraph.build("examples/tem1.csv"), "kimura", population=9, scale=0.001, top=2
    )
    whole, part = found.record(), found.record(max_trace=40)

    def steps(run):
        return {
            (run.vertices[a].state, run.vertices[b].state): x for a, b, _, x in run.routes.links
        }

    likely = {step for route in found.top for step in pairwise(route.path)}
    others = [share for step, share in steps(part).items() if step not in likely]
    assert likely < steps(part).keys()
    assert min(others) >= max(
        steps(whole)[step] for step in steps(whole).keys() - steps(part).keys()
    )
    assert 37 < len(part.vertices) + len(part.routes.links) <= 40
    assert part.routes.kept_share == pytest.approx(sum(steps(part).values()) / 5)
    assert "of the 80 steps are kept" in part.info.omitted[0]
    assert gsgraph.verify(part).valid


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d["routes"]["links"].pop(),
        lambda d: d["routes"]["links"][3].__setitem__(2, "7"),
        lambda d: d["routes"]["top"].insert(1, d["routes"]["top"].pop()),
        lambda d: d["routes"]["top"].pop(1),
        lambda d: d["routes"]["gateways"].append(4),
        lambda d: d["routes"]["figures"]["order"]["before"].reverse(),
        lambda d: d["routes"]["figures"]["model"].update(name="equal"),
        lambda d: d["vertices"][5].update(share=0.5),
    ],
)
def test_a_tampered_map_is_not_valid(change):
    document = json.loads(
        to_bytes(gsgraph.routes(gsgraph.build("examples/tem1.csv"), "proportional").record())
    )
    change(document)
    assert not gsgraph.verify(from_document(document)).valid


@pytest.mark.parametrize("forbid", [[], ["{1}"]])
def test_a_map_that_is_too_large_says_so_before_the_work(forbid):
    with pytest.raises(gsgraph.LimitReached, match="gsgraph sample"):
        gsgraph.routes(gsgraph.build(dimension=60, forbid=forbid), max_states=5000)
