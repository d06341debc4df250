"""The kinds of problem, by the names that files give them."""

from collections.abc import Mapping
from typing import Any

from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.sorting.instance import Sorting

COMMON_KEYS = ("rules", "detours")
"""The keys of instance files that every kind has, and none reads itself."""

KINDS: dict[str, type[Instance[Any]]] = {
    "hypercube": Hypercube,
    "sorting": Sorting,
    "landscape": Landscape,
    "genomes": Genomes,
}


def kind_of(keys: Mapping[str, Any]) -> type[Instance[Any]]:
    """The class that reads an instance file with these keys."""
    if keys["problem"] != "genomes" or "genes" not in keys:
        return KINDS[keys["problem"]]
    from gsgraph.problems.genomes.all_genes.instance import AllGenes

    return AllGenes
