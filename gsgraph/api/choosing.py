"""Which matching of copies and which completion a question on all genes is asked of."""

from dataclasses import replace
from itertools import chain, islice
from typing import Any, TypeVar, cast

from gsgraph.core.budget import Budget, Progress
from gsgraph.core.errors import LimitReached
from gsgraph.core.instance import Instance
from gsgraph.core.text import plural
from gsgraph.engines.methods import run_engine

T = TypeVar("T", bound=Instance[Any])
MOST_CHOICES = 1_000


def chosen(
    instance: T,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> T:
    """The first choice that has a valid path; or the first of all, if it is sure that none has.

    Raises `LimitReached` otherwise. An instance that needs no choice comes back as it is.
    """
    budget = Budget(time_limit=time_limit, progress=progress)
    choices = instance.choices(time_limit, progress) if isinstance(instance, Instance) else None
    if choices is None:
        return instance
    first, *second = islice(choices.instances, 2)
    several = second or not choices.every or first.choice not in (None, "the only one")

    def marked(choice: Any, mark: str) -> T:
        return cast(T, replace(choice, choice=mark))

    if not several:
        return marked(first, "the only one")
    if not (instance.forbidden or instance.rules) or _an_end_is_barred(first):
        return marked(first, "one of several")
    candidates, tried = chain([first], second, choices.instances), 0
    for choice in islice(candidates, MOST_CHOICES):
        tried += 1
        if _has_a_path(choice, budget, max_states):
            return marked(choice, "one of several")
    if choices.every and next(candidates, None) is None:
        return marked(first, "all tried")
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
    budget.fit(problem.space, max_states)
    budget.spend()
    with budget.lent():
        _, verdict, _ = run_engine("auto", problem, budget, decide=True)
    if verdict.answer == "unknown":
        raise LimitReached(verdict.reason)
    return verdict.answer == "yes"
