"""Instances of `--genes all`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, product
from typing import Any, Literal, Self

from gsgraph.core.budget import Budget, Limits
from gsgraph.core.errors import InputError, LimitReached, located_at_key
from gsgraph.core.instance import Choices
from gsgraph.core.problem import Problem
from gsgraph.core.text import format_names, plural, quote_value
from gsgraph.core.values import as_text, check_choice
from gsgraph.engines.methods import run_engine
from gsgraph.genomes import notation
from gsgraph.genomes.indels import matching
from gsgraph.genomes.indels.completions import (
    Circles,
    CompletedCoding,
    completions_of,
    state_distance,
)
from gsgraph.genomes.indels.copies import Copies, family_of
from gsgraph.genomes.layout import Layout, State
from gsgraph.genomes.model import SHAPES, Genomes
from gsgraph.genomes.notation import (
    Chromosome,
    Dropped,
    Genome,
    check_gene_count,
    count_copies_in_each,
    describe_dropped,
    name_of,
    resolve_all_shapes,
    sort_by_reason,
)

Choice = Literal["the only one", "one of several", "all tried"]
_WAY = "way to match copies and to group genes into deletions and insertions"
CHOICES: dict[Choice, str] = {
    "the only one": "",
    "one of several": f"counts, samples and maps hold for one {_WAY}, and others may be as short",
    "all tried": f"every shortest {_WAY} was tried, and states that are named hold for the first",
}
MOST_NUMBERINGS = 10_000
MOST_CHOICES = 1_000


@dataclass(frozen=True, kw_only=True, repr=False)
class AllGenes(Genomes):
    """Genomes with unequal or repeated genes, under DCJ with deletions and insertions.

    A step may delete a stretch that only the source has, or insert one that only the target has.
    Engines take the instance once one of its `choices` has been made.
    """

    optional = (*Genomes.optional, "genes", "completion", "choice")

    unmatched: Copies | None = field(default=None, compare=False)
    """The genomes as they were given, while the numbers of the source's copies are a guess."""
    completion: Circles | None = None
    choice: Choice | None = field(default=None, compare=False)

    @classmethod
    def from_genomes(
        cls,
        *genomes: Genome,
        operations: str = "dcj",
        shape: str | None = None,
        names: tuple[str, str] = ("source", "target"),
        left_out: Dropped | None = None,
    ) -> Self:
        check_operations(operations)
        check_choice("shape", shape or "linear", SHAPES)
        shaped = resolve_all_shapes(genomes, names, SHAPES.get(shape or ""))
        counts = count_copies_in_each(shaped, names)
        if not all(counts):
            raise InputError(f"{names[1] if counts[0] else names[0]} has no gene")
        why = sort_by_reason(left_out or {})
        dropped = (name for name in chain(*why.values()) if not any(name in c for c in counts))
        fields: dict[str, Any] = {
            "shape": shape,
            "why_dropped": why,
            "dropped": tuple(dict.fromkeys(dropped)),
            "notes": (*_describe_unequal(counts, names), *describe_dropped(why, names)),
        }
        if all(len(held) == held.total() for held in counts):
            return cls._from_single_copies(shaped, fields)
        copies = Copies(*map(notation.canonical_form, shaped))
        return cls._from_single_copies(
            copies.label_copies(copies.greedy_matching), fields | {"unmatched": copies}
        )

    @classmethod
    def _from_single_copies(cls, genomes: Sequence[Genome], fields: dict[str, Any]) -> Self:
        """Build an instance in which each chromosome's direction is set by a shared gene."""
        ours, held = map(notation.count_copies, genomes)
        source, target = (notation.canonical_form(genome, ours.keys() & held) for genome in genomes)
        lost = [gene for c in source for gene in c.genes if name_of(gene) not in held]
        check_gene_count(len(held) + len(lost))
        layout = Layout.of(target, lost=lost)
        rows = [(list(map(layout.entries.__getitem__, c.genes)), c.circular) for c in source]
        state = layout.state([(layout.blocks_of(row), bool(circular)) for row, circular in rows])
        return cls(n=len(layout.genes), source=state, target=(), layout=layout, **fields)

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        keys = dict(keys)
        if (genes := keys.pop("genes")) != "all":
            raise InputError(
                f"genes must be 'all' or left out, not {quote_value(genes)}", option="genes"
            )
        completion, choice = keys.pop("completion", None), keys.pop("choice", None)
        instance = cls.from_text(**keys)
        if choice is not None:
            check_choice("choice", choice, CHOICES)
        if completion is None:
            return instance
        with located_at_key("completion"):
            return replace(
                instance, completion=instance._parse_completion(completion), choice=choice
            )

    def _parse_completion(self, text: object) -> Circles:
        """Read the deleted and inserted stretches, each written as a circle, and check them."""
        layout, genome = self.layout, notation.parse_genome(as_text(text, "it"))
        ours, theirs = (
            set(notation.count_copies(self.genome(end))) for end in (self.source, self.target)
        )
        names = [set(notation.count_copies([circle])) for circle in genome]
        apart = all(name.isdisjoint(ours) or name.isdisjoint(theirs) for name in names)
        if self.unmatched or not apart or notation.count_copies(genome) != Counter(ours ^ theirs):
            raise InputError("its circles must hold each deleted and each inserted gene once")
        rows = (list(map(layout.entries.__getitem__, circle.genes)) for circle in genome)
        alone = layout.state([(layout.blocks_of(row), True) for row in rows])
        circles = tuple(tuple(row) for row, _ in layout.blocks(alone, self.source))
        if CompletedCoding(layout, self.source, circles).space().distance != self.distance:
            raise InputError("no shortest scenario deletes and inserts these stretches")
        return circles

    def choices(self, time_limit: float | None, progress: Callable[[str], None] | None) -> Choices:
        """Return an instance for each best matching and completion, its own first."""
        copies = self.unmatched or Copies(self.genome(self.source), self.genome(self.target))
        best = matching.best_matchings(copies, time_limit, progress)
        matched = (
            self._with_matching(copies, x) if self.unmatched else self for x in best.matchings
        )
        every = best.every and not any(map(copies.can_merge_a_circle, best.matchings))
        if self._labels and self.choice == "one of several":
            every = False  # its copies are numbered by an earlier choice, among others
        return Choices(chain.from_iterable(one._with_each_completion() for one in matched), every)

    def _resolve_choices(self, limits: Limits) -> Self:
        """Return the first choice with a valid path, or the very first if surely none has one."""
        budget = Budget(time_limit=limits.time_limit, progress=limits.progress)
        choices = self.choices(limits.time_limit, limits.progress)
        first: Self = next(choices.instances)
        second: list[Self] = list(islice(choices.instances, 1))
        if not second and choices.every and first.choice in (None, "the only one"):
            return replace(first, choice="the only one")
        if not (self.forbidden or self.rules) or first._has_a_barred_end():
            return replace(first, choice="one of several")
        candidates, tried = chain([first], second, choices.instances), 0
        for candidate in islice(candidates, MOST_CHOICES):
            tried += 1
            if _has_a_path(candidate.to_solve(), budget, limits.max_states):
                return replace(candidate, choice="one of several")
        if choices.every and next(candidates, None) is None:
            return replace(first, choice="all tried")
        raise LimitReached(
            f"no valid path was found under {plural(tried, 'way')} to match copies and to group "
            "genes into deletions and insertions, but other ways may be as short"
        )

    def _has_a_barred_end(self) -> bool:
        """Return whether the source or the target is forbidden under every choice."""
        unnumbered = all(isinstance(rule, str) and "#" not in rule for rule in self.rules)
        ends = self.source, self.target
        return unnumbered and any(end in self.forbidden or self.barrier(end) for end in ends)

    def _with_matching(self, copies: Copies, pairs: dict[int, int]) -> Self:
        """Return a copy in which the copies of genes are matched as `pairs` says."""
        bare = self._from_single_copies(copies.label_copies(pairs), {})
        other = replace(self, layout=bare.layout, source=bare.source, unmatched=None)
        forbidden = (other._state(self.genome(state)) for state in self.forbidden)
        return replace(other, forbidden=frozenset(forbidden))

    def _with_each_completion(self) -> Iterator[Self]:
        """Yield a copy for each choice of deleted and inserted stretches, its own first."""
        if self.completion is not None:
            yield self
        for circles in completions_of(self.layout, self.source):
            if circles != self.completion:
                yield replace(self, completion=circles)

    @property
    def distance(self) -> int:
        if self.unmatched:
            return matching.best_matchings(self.unmatched).distance
        return state_distance(self.layout, self.source)

    def steps_left(self, path: Sequence[State]) -> list[int]:
        return [state_distance(self.layout, state) for state in path]

    def reduce(self) -> Problem[Any]:
        assert self.completion is not None, "a choice is made first"
        code = CompletedCoding(self.layout, self.source, self.completion)
        space = code.space()
        encodings = [
            {v for v in map(code.encode, self._numberings(state, code)) if v and v in space}
            for state in self.forbidden
        ]
        forbidden = frozenset[Any]().union(*encodings)
        unlisted = len(forbidden) - sum(map(bool, encodings))
        return Problem(space, forbidden, code.restore, unlisted=unlisted, coding=code)

    def coding_along(self, states: Sequence[State]) -> CompletedCoding:
        assert self.completion is not None
        return CompletedCoding(self.layout, self.source, self.completion)

    @property
    def takes_detours(self) -> bool:
        return False

    def allowing(self, detours: object) -> Self:
        if detours is not None:
            raise InputError(
                "detours need genomes with the same genes, since a longer path could delete and "
                "insert any stretch; leave out --genes all"
            )
        return self

    def _numberings(self, state: State, code: CompletedCoding) -> list[State]:
        """List the numberings of a state's copies that part no genes which paths keep together."""
        layout, genome = self.layout, self.genome(state)
        if not self._labels:
            return [state]

        def can_follow(left: int, right: int) -> bool:
            are_both_free = code.can_cut(left ^ 1) and code.can_cut(right)
            return are_both_free or layout.partners[left ^ 1] == right

        # A numbering has the extremity at which each gene is entered. All grow a gene at a time.
        numberings: list[list[int]] = [[]]
        for genes, _ in genome:
            for place, gene in enumerate(genes):
                copies = self._labels.get(family_of(name_of(gene)), [name_of(gene)])
                strand = 1 if gene.startswith("-") else 0
                entries = [layout.entries[copy] ^ strand for copy in copies]
                numberings = [
                    [*so_far, entry]
                    for so_far, entry in product(numberings, entries)
                    if place == 0 or can_follow(so_far[-1], entry)
                    if len(copies) == 1 or {entry, entry ^ 1}.isdisjoint(so_far)
                ]
                if len(numberings) > MOST_NUMBERINGS:
                    raise LimitReached(
                        "a forbidden genome's copies can be numbered in too many ways"
                    )

        def as_state(entries: list[int]) -> State:
            names = (layout.names[entry] for entry in entries)
            rows = [
                Chromosome([next(names) for _ in genes], circular) for genes, circular in genome
            ]
            return self._state(rows)

        return list(map(as_state, numberings))

    @cached_property
    def _labels(self) -> dict[str, list[str]]:
        """The names of the copies of each gene that has any."""
        by_family = defaultdict(list)
        for name in (name_of(gene) for gene in self.layout.genes if "#" in gene):
            by_family[family_of(name)].append(name)
        entries = self.layout.entries
        return {
            name: [name, *labels] if name in entries else labels
            for name, labels in by_family.items()
        }

    @cached_property
    def _forbidden_orders(self) -> set[str]:
        return set(map(self._without_numbers, self.forbidden))

    def _without_numbers(self, state: State) -> str:
        rows = [Chromosome(list(map(family_of, c.genes)), c.circular) for c in self.genome(state)]
        return notation.format_genome(notation.canonical_form(rows))

    def barrier(self, state: State) -> str | None:
        copied = self._labels and self.forbidden and state not in self.forbidden
        if copied and self._without_numbers(state) in self._forbidden_orders:
            return "a forbidden genome, but for the numbers of its copies"
        return super().barrier(state)

    def _state(self, genome: Genome) -> State:
        """Return the state of a genome, after giving free numbers to the copies that have none."""
        named = notation.count_copies(genome)
        free = {
            family: (label for label in labels if label not in named)
            for family, labels in self._labels.items()
            if family in named and family not in self.layout.entries
        }

        def with_number(gene: str) -> str:
            if (name := name_of(gene)) not in free:
                return gene
            if (label := next(free[name], None)) is None:
                raise InputError(f"it has more copies of {quote_value(name)} than either genome")
            return gene.removesuffix(name) + label

        return super()._state([c._replace(genes=list(map(with_number, c.genes))) for c in genome])

    def _missing_genes(self, held: Collection[str]) -> list[str]:
        return list((self._always_held - Counter(map(family_of, held))).elements())

    @cached_property
    def _always_held(self) -> Counter[str]:
        """How many copies of each gene both genomes have, and so every genome between them."""
        ours, theirs = (
            notation.count_copies(self.genome(end)) for end in (self.source, self.target)
        )
        return Counter(map(family_of, ours & theirs))

    @property
    def known_names(self) -> Collection[str]:
        return self.layout.entries.keys() | self._labels.keys()

    def doubts(self) -> Iterator[str]:
        yield from self.cautions
        shared = self._always_held.total()
        if 3 * shared < self.n and not self.cautions and (self.n > 50 or not shared):
            yield (
                f"the two genomes share only {plural(shared, 'gene')} of {self.n:,}; do they name "
                "their genes alike?"
            )

    def account(self) -> dict[str, Any]:
        return {"genes": super().account()["genes"] | {"choice": self.choice}}

    @property
    def title(self) -> str:
        return f"Genomes of {plural(self.n, 'gene')} under DCJ, deletions and insertions"

    def own_conventions(self) -> list[str]:
        [dcj] = super().own_conventions()
        phrases = [dcj, "a stretch that only one end has is deleted or inserted in one step"]
        if self._labels:
            phrases.append("as many copies are matched as can be, for the least distance")
        if self.choice and CHOICES[self.choice]:
            phrases.append(CHOICES[self.choice])
        return phrases

    def own_keys(self) -> dict[str, Any]:
        keys = super().own_keys() | {"genes": "all"}
        if self.unmatched:
            ends = map(notation.format_genome, self.unmatched.genomes)
            return keys | dict(zip(self.required, ends, strict=True))
        if self.completion is not None:
            circles = ((chain(*self.layout.genes_of_blocks(row)), True) for row in self.completion)
            keys |= {"completion": notation.format_genome(circles), "choice": self.choice}
        return keys


def _has_a_path(problem: Problem[Any], budget: Budget, max_states: int | None) -> bool:
    budget.set_state_cap(problem.space.state_bytes, max_states)
    budget.spend()
    with budget.temporary_states():
        _, verdict, _ = run_engine("auto", problem, budget, decide=True)
    if verdict.answer == "unknown":
        raise LimitReached(verdict.reason)
    return verdict.answer == "yes"


def check_operations(operations: str) -> None:
    if operations != "dcj":
        raise InputError("--genes all takes DCJ steps; the others cannot delete or insert")


def _describe_unequal(counts: list[Counter[str]], names: Sequence[str]) -> Iterator[str]:
    """List the genes to delete, those to insert, and those whose copies must be matched."""
    ours, theirs = counts
    repeated = {name for name in ours.keys() & theirs.keys() if ours[name] + theirs[name] > 2}
    for head, genes in {
        f"To delete, only in {names[0]}": ours.keys() - theirs.keys(),
        f"To insert, only in {names[1]}": theirs.keys() - ours.keys(),
        "To match, with copies": repeated,
    }.items():
        if genes:
            yield f"{head}: {format_names(sorted(genes, key=notation.gene_sort_key))}"
