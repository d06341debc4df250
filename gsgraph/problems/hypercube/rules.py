"""The rule on sets."""

from gsgraph.bits import indices
from gsgraph.errors import InputError
from gsgraph.problems.instance import Instance
from gsgraph.problems.rules import Definition, Rule, held_and_lacked


def never(cube: Instance[int], words: list[str]) -> Rule:
    """No state holds all of some elements and none of some others."""
    held, lacked = (sum({cube.parse(f"{{{w}}}") for w in half}) for half in held_and_lacked(words))
    if held & lacked:
        raise InputError(f"no state can both hold and lack {cube.show(held & lacked)}")
    named = held | lacked
    return Rule(lambda state: state & named != held, frozenset(indices(named)))


RULES: dict[str, Definition] = {"never": never}
