"""The rule on sets."""

from typing import TYPE_CHECKING

from gsgraph.bits import indices
from gsgraph.errors import InputError
from gsgraph.problems.hypercube.typed import member
from gsgraph.problems.rules import Definition, Rule, held_and_lacked

if TYPE_CHECKING:
    from gsgraph.problems.hypercube.instance import Hypercube


def never(cube: "Hypercube", words: list[str]) -> Rule:
    """No state holds all of some elements and none of some others."""
    held, lacked = (cube.encode([member(w, cube) for w in half]) for half in held_and_lacked(words))
    if held & lacked:
        raise InputError(f"no state can both hold and lack {cube.show(held & lacked)}")
    named = held | lacked
    return Rule(lambda state: state & named != held, frozenset(indices(named)))


RULES: dict[str, Definition] = {"never": never}
