"""What a capable user would write instead of gsgraph, for a whole hypercube.

Each function takes the parsed instance file. Those that solve return a path or None.
"""

import gc
import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

Case = dict[str, Any]
Path = list[int] | None


def masks(case: Case) -> set[int]:
    bit = [0, *(1 << i for i in range(case["n"]))].__getitem__
    return {sum(map(bit, state)) for state in case["forbidden"]}


def dfs(case: Case) -> Path:
    """Depth first, with a visited set."""
    closed, bits = masks(case), [1 << i for i in range(case["n"])]
    top, path, untried = sum(bits), [0], [iter(bits)]
    while path and path[-1] != top:
        for bit in untried[-1]:
            if not path[-1] & bit and (state := path[-1] | bit) not in closed:
                closed.add(state)
                path.append(state)
                untried.append(iter(bits))
                break
        else:
            del path[-1], untried[-1]
    return path or None


def bidirectional_bfs(case: Case) -> Path:
    """Widen the smaller of two frontiers until they stand on one level."""
    forbidden, bits = masks(case), [1 << i for i in range(case["n"])]
    parents: list[dict[int, int]] = [{}, {}]
    frontiers = [{0}, {sum(bits)}]
    for _ in bits:
        side = len(frontiers[1]) < len(frontiers[0])
        reached = {v ^ b: v for v in frontiers[side] for b in bits if bool(v & b) == side}
        parents[side].update(reached)
        frontiers[side] = reached.keys() - forbidden
        if not frontiers[side]:
            return None
    path = list(frontiers[0] & frontiers[1])[:1]
    for side in (0, 1):
        while path and path[-1] in parents[side]:
            path.append(parents[side][path[-1]])
        path.reverse()
    return path[::-1] or None


def _allowed_cube(case: Case) -> tuple[list[int], Iterator[tuple[int, int]]]:
    """The allowed vertices, ascending, and the arcs between them."""
    forbidden, bits = masks(case), [1 << i for i in range(case["n"])]
    allowed = [v for v in range(1 << case["n"]) if v not in forbidden]
    return allowed, (
        (v, v | b) for v in allowed for b in bits if not v & b and v | b not in forbidden
    )


def _graph(case: Case) -> Any:
    import networkx

    allowed, arcs = _allowed_cube(case)
    graph = networkx.DiGraph()
    graph.add_nodes_from(allowed)
    graph.add_edges_from(arcs)
    return graph


def networkx_path(case: Case) -> Path:
    import networkx

    try:
        return networkx.shortest_path(_graph(case), 0, (1 << case["n"]) - 1)
    except networkx.NetworkXNoPath:
        return None


def networkx_count(case: Case) -> int:
    """The nodes were added in ascending order, which is a topological one."""
    ways: dict[int, int] = {}
    for state, before in _graph(case).pred.items():
        ways[state] = sum(map(ways.__getitem__, before)) if state else 1
    return ways[(1 << case["n"]) - 1]


def sat(case: Case) -> Path:
    """One variable for "element x is present on level k", solved by CaDiCaL.

    Elements stay once present, and exactly one arrives on each level. A level's size is then
    known, so a forbidden state needs a clause only over its members or its non-members.
    """
    from pysat.solvers import Cadical153

    d = case["n"]
    elements, everything = range(1, d + 1), set(range(1, d + 1))
    with Cadical153() as solver:
        add = solver.add_clause
        for x in elements:
            add([-x])
            add([d * d + x])
        for level in range(d):
            # Four blocks of variables: present before, present after, arrives, one has arrived.
            now, then = level * d, (level + 1) * d
            arrives, arrived = (d + 1 + level) * d, (2 * d + 1 + level) * d
            add([arrives + x for x in elements])
            for x in elements:
                add([-now - x, then + x])
                add([now + x, -then - x, arrives + x])
                add([-arrives - x, then + x])
                add([-arrives - x, -now - x])
                add([-arrives - x, arrived + x])
                if x > 1:
                    add([-arrived - x + 1, arrived + x])
                    add([-arrived - x + 1, -arrives - x])
        for state in case["forbidden"]:
            base = len(state) * d
            if 2 * len(state) <= d:
                add([-base - x for x in state])
            else:
                add([base + x for x in everything.difference(state)])
        if not solver.solve():
            return None
        model = solver.get_model()
    return [sum(1 << i for i in range(d) if model[k * d + i] > 0) for k in range(d + 1)]


def neo4j_path(case: Case) -> Path:
    """Load the allowed cube into the benchmark's own Neo4j, and ask for a shortest path."""
    from benchmarks.storing import driver

    def batches(rows: list[Any]) -> list[list[Any]]:
        return [rows[start : start + 4000] for start in range(0, len(rows), 4000)]

    allowed, arcs = _allowed_cube(case)
    with driver() as neo4j:
        for rows in batches(allowed):
            neo4j.execute_query("UNWIND $rows AS v CREATE (:Cube {mask: v})", rows=rows)
        for rows in batches(list(arcs)):
            neo4j.execute_query(
                "UNWIND $rows AS arc MATCH (a:Cube {mask: arc[0]}), (b:Cube {mask: arc[1]}) "
                "CREATE (a)-[:ARC]->(b)",
                rows=rows,
            )
        found = neo4j.execute_query(
            "MATCH p = shortestPath((:Cube {mask: 0})-[:ARC*]->(:Cube {mask: $top})) "
            "RETURN [v IN nodes(p) | v.mask]",
            top=(1 << case["n"]) - 1,
        ).records
    return found[0][0] if found else None


PEERS: dict[str, Callable[[Case], Path | int]] = {
    "dfs": dfs,
    "bidirectional-bfs": bidirectional_bfs,
    "sat": sat,
    "networkx": networkx_path,
    "networkx-count": networkx_count,
    "neo4j": neo4j_path,
}

if __name__ == "__main__":  # a peer as a whole process: python -m benchmarks.peers NAME FILE
    gc.disable()
    with open(sys.argv[2]) as file:
        print(PEERS[sys.argv[1]](json.load(file)))
