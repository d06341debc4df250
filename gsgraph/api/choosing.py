"""Which matching of copies and which completion a question on all genes is asked of."""

from dataclasses import replace
from itertools import chain, islice
from typing import Any, TypeVar, cast

from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.dispatch import run_engine
from gsgraph.errors import LimitReached
from gsgraph.limits import default_max_states
from gsgraph.problems.instance import Instance
from gsgraph.text import plural

I = TypeVar("I", bound=Instance[Any])  # noqa: E741
MOST_CHOICES = 1_000


def chosen(
    instance: I,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> I:
    """The first choice that has a valid path; or the first of all, if it is sure that none has.

    Raises `LimitReached` otherwise. An instance that needs no choice comes back as it is.
    """
    budget = Budget(time_limit=time_limit, progress=progress)
    if not isinstance(instance, Instance) or not (
        choices := instance.choices(time_limit, progress)
    ):
        return instance
    first, *second = islice(choices.instances, 2)
    several = second or not choices.every or first.choice not in (None, "the only one")

    def marked(choice: Any, mark: str) -> I:
        return cast(I, replace(choice, choice=mark if several else "the only one"))

    if not (instance.forbidden or instance.rules) or _an_end_is_barred(first):
        return marked(first, "one of several")
    tried = 0
    for tried, choice in enumerate(chain([first], second, choices.instances)):
        if tried == MOST_CHOICES:
            break
        if not several or _has_a_path(choice, budget, max_states):
            return marked(choice, "one of several")
    else:
        if choices.every:
            return marked(first, "all tried")
        tried += 1
    raise LimitReached(
        f"no valid path was found under {plural(tried, 'way')} to match copies and to group genes "
        "into deletions and insertions, but other ways may be as short"
    )


def _an_end_is_barred(instance: Instance[Any]) -> bool:
    """For every choice alike, unless a rule names a copy."""
    ends = instance.source, instance.target
    unnumbered = all(isinstance(rule, str) and "#" not in rule for rule in instance.rules)
    return unnumbered and any(end in instance.forbidden or instance.barrier(end) for end in ends)


def _has_a_path(instance: Instance[Any], budget: Budget, max_states: int | None) -> bool:
    problem = instance.to_solve()
    budget.watch(problem.space)
    budget.max_states = max_states or default_max_states(problem.space.state_bytes)
    budget.spend()
    with budget.lent():
        _, verdict, _ = run_engine("auto", problem, budget, decide=True)
    if verdict.answer == "unknown":
        raise LimitReached(verdict.reason)
    return verdict.answer == "yes"
