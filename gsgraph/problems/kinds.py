"""The kinds of problem, by the names that files give them."""

from typing import Any

from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.sorting.instance import Sorting

KINDS: dict[str, type[Instance[Any]]] = {"hypercube": Hypercube, "sorting": Sorting}
