"""Landscape instances: change one site at a time, through genotypes that are fit enough."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

from gsgraph.bits import indices
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.instance import Instance, Notation
from gsgraph.problems.landscape.problem import Genotypes, TableProblem
from gsgraph.problems.landscape.rules import RULES
from gsgraph.problems.problem import Problem
from gsgraph.problems.typed import trimmed
from gsgraph.problems.values import as_list, as_text
from gsgraph.text import decimal, plural

if TYPE_CHECKING:
    from gsgraph.problems.landscape.encoding import Array
    from gsgraph.problems.landscape.measurements import Measurements
    from gsgraph.problems.landscape.spelling import Codes

ROUNDING = 6e-16  # the most by which rounding moves a gain, as a part of the values in it
_QUESTION = ("lethal_below", "lethal_above", "lower_is_better", "steps", "tolerance", "missing")
_SPELLING = ("alleles", "loci", "mutations", "separator", "prefix", "wild_type", "reference")


@dataclass(frozen=True, kw_only=True, repr=False)
class Landscape(Instance[str]):
    """An instance on a table of genotypes and their fitness. A state is a genotype's text."""

    problem = "landscape"
    noun = "tables"
    required = ("genotypes", "fitness")
    optional = ("source", "target", *_QUESTION, *_SPELLING, "replicates", "forbidden", "name")
    options = ("source", *_QUESTION, "source_fitness")
    state_property = "genotype"
    known_rules = RULES
    long_keys = required

    table: "Measurements"
    lethal_below: float | None = None
    lethal_above: float | None = None
    lower_is_better: bool = False
    steps: Literal["any", "increasing", "nondecreasing"] = "any"
    tolerance: float = 0.0
    missing: Literal["forbid", "allow"] = "forbid"
    replicates: str | None = None
    """How replicates were combined, if there were any."""

    @classmethod
    def from_lists(
        cls, genotypes: Iterable[str], fitness: Iterable[float | None], **keys: Any
    ) -> Self:
        """Check and build an instance. `keys` are those of its file, such as `steps`."""
        rules, detours = keys.pop("rules", ()), keys.pop("detours", None)
        for key in keys.keys() - {*cls.optional, *cls.options}:
            raise TypeError(f"there is no key {key!r}")
        landscape = cls.from_keys({"genotypes": genotypes, "fitness": fitness} | keys)
        return landscape.obeying(*rules).allowing(detours)

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        from gsgraph.problems.landscape.questions import table_of

        keys = {
            key: value for key, value in keys.items() if value is not None or key in cls.required
        }
        texts = {key: as_text(keys[key], key) for key in ("name", "replicates") if key in keys}
        landscape = cls.on(table_of(keys), **texts).changed(keys, None)
        return landscape.forbidding(
            landscape._encode_each(as_list(keys.get("forbidden", []), "forbidden"))
        )

    @classmethod
    def on(cls, table: "Measurements", **fields: Any) -> Self:
        """An instance that has no ends until `changed` gives it some."""
        return cls(n=len(table.spelling.alleles), source="", target="", table=table, **fields)

    def changed(self, options: Mapping[str, Any], notation: Notation | None) -> Self:
        from gsgraph.problems.landscape.questions import asked

        return asked(self, options)

    @cached_property
    def ends(self) -> tuple["Codes", "Codes"]:
        return self.table.spelling.read(self.source), self.table.spelling.read(self.target)

    @cached_property
    def changes(self) -> list[tuple[int, int]]:
        """The site and the new allele of each step of a direct path, in the order of the sites."""
        pairs = enumerate(zip(*self.ends, strict=True))
        return [(site, new) for site, (old, new) in pairs if old != new]

    @cached_property
    def score(self) -> "Array":
        """The fitness of each row, turned so that more is better."""
        return -self.table.fitness if self.lower_is_better else self.table.fitness

    def is_lethal(self, fitness: Any) -> Any:
        below = -math.inf if self.lethal_below is None else self.lethal_below
        above = math.inf if self.lethal_above is None else self.lethal_above
        return (fitness < below) | (fitness > above)

    @cached_property
    def viable(self) -> "Array":
        """Whether a path may use each row."""
        viable = ~self.is_lethal(self.table.fitness)
        viable[[row for row in map(self.row, self.forbidden) if row >= 0]] = False
        for rule, test in self.tests.items():
            [rows] = viable.nonzero()
            holds: Any = test.holds
            viable[rows] = (
                list(map(holds, self.table.texts(rows))) if callable(rule) else holds(None)[rows]
            )
        return viable  # type: ignore[no-any-return]

    def allows(self, before: Any, after: Any) -> Any:
        """The step rule, on two scores or on arrays of them."""
        import numpy as np

        if self.steps == "any":
            return np.ones(np.shape(after), np.bool_)
        if not self.tolerance:
            return after > before if self.steps == "increasing" else after >= before
        with np.errstate(invalid="ignore", over="ignore"):
            size = np.maximum(np.maximum(abs(before), abs(after)), self.tolerance)
            bound = self.tolerance + ROUNDING * np.nan_to_num(size, posinf=0)
            if self.steps == "increasing":
                return after - before > bound
            return (after >= before) | (before - after <= bound)

    def allows_step(self, before: str, after: str) -> bool:
        return bool(self.allows(self.score[self.row(before)], self.score[self.row(after)]))

    def row(self, state: str) -> int:
        return self.table.row(self.table.spelling.read(state))

    def fitness(self, state: str) -> float | None:
        value = self.table.fitness[row].item() if (row := self.row(state)) >= 0 else math.nan
        return None if math.isnan(value) else value

    def barrier(self, state: str) -> str | None:
        if (row := self.row(state)) < 0:
            return "missing" if self.missing == "forbid" else super().barrier(state)
        return "lethal" if self.is_lethal(self.table.fitness[row]) else super().barrier(state)

    def doubts(self) -> Iterator[str]:
        if self.tolerance and self.steps == "any":
            yield "--tolerance acts only under a step rule, such as --steps increasing"
        wild = self.table.spelling.wild_type
        if self.steps != "any" and wild and (self.table.fitness != self.table.fitness).any():
            on_the_way = all(x in pair for x, *pair in zip(wild, *self.ends, strict=True))
            if on_the_way or self.detours is not None:
                yield "the wild type has no row, so under a step rule no path goes through it"
        for state, end in {self.target: "target", self.source: "source"}.items():
            why, fitness = self.barrier(state), self.fitness(state)
            if why == "lethal" and fitness is not None:
                low = self.lethal_below is not None and fitness < self.lethal_below
                bound = self.lethal_below if low else self.lethal_above
                why += f" ({decimal(fitness)} {'<' if low else '>'} {decimal(bound or 0)})"
            if why:
                hint = "; --source-fitness gives it a value" * ((end, why) == ("source", "missing"))
                genotype = self.show_briefly(state, 60)
                yield f"the {end} {genotype} is itself {why}, so no path exists{hint}"

    def reduce(self) -> Problem[int]:
        """Direct paths live in the hypercube of the sites at which the two ends differ."""
        spelling, (source, target), changes = self.table.spelling, self.ends, self.changes

        def restore(vertex: int) -> str:
            codes = list(source)
            for site, allele in map(changes.__getitem__, indices(vertex)):
                codes[site] = allele
            return spelling.write(tuple(codes))

        listed = {state: spelling.read(state) for state in self.forbidden}
        vertices = {
            state: sum(1 << bit for bit, (site, new) in enumerate(changes) if codes[site] == new)
            for state, codes in listed.items()
        }
        inside = frozenset(vertex for state, vertex in vertices.items() if restore(vertex) == state)
        cube = Cube.of_dimension(len(changes))
        if self.missing == "forbid":
            return TableProblem(
                cube, inside, restore, test=lambda v: self.barrier(restore(v)), landscape=self
            )
        rows = self.table.between(source, target)
        lethal = self.table.masks(rows[self.is_lethal(self.table.fitness[rows])], changes)
        return Problem(cube, inside.union(lethal), restore, unlisted=len(set(lethal) - inside))

    def unreduced(self) -> Problem[str]:
        space = Genotypes(self.source, self.target, self.table.spelling)
        if self.missing == "forbid":
            return TableProblem(space, self.forbidden, test=self.barrier, landscape=self)
        return Problem(space, self.forbidden, test=self.barrier)

    def essential(self) -> Self:
        if self.detours is not None:
            return self
        rows = self.table.between(*self.ends)
        return replace(self, table=self.table.only(rows)).changed({}, None)

    @property
    def title(self) -> str:
        sites = sum(len(alleles) > 1 for alleles in self.table.spelling.alleles)
        return f"Landscape on {plural(sites, 'site')}"

    def differences(self, a: str, b: str) -> list[int]:
        pairs = zip(*map(self.table.spelling.read, (a, b)), strict=True)
        return [site for site, (x, y) in enumerate(pairs) if x != y]

    def own_conventions(self) -> list[str]:
        margin = decimal(self.tolerance)
        rise, fall = ("fall", "rise") if self.lower_is_better else ("rise", "fall")
        rule = {
            "any": "fitness may rise or fall",
            "increasing": f"fitness must {rise}" + f" by more than {margin}" * bool(self.tolerance),
            "nondecreasing": f"fitness must not {fall}"
            + f" by more than {margin}" * bool(self.tolerance),
        }[self.steps]
        bounds = {"below": self.lethal_below, "above": self.lethal_above}
        lethal = " or ".join(f"{way} {decimal(x)}" for way, x in bounds.items() if x is not None)
        ends = f"from {self.show_briefly(self.source, 40)}"
        return [
            ends + f" to {self.show_briefly(self.target, 40)}" * (self.target != self.source),
            f"at each step {rule}" + " (lower is better)" * self.lower_is_better,
            f"lethal {lethal}" if lethal else "no lethal threshold",
            f"missing genotypes are {'forbidden' if self.missing == 'forbid' else 'allowed'}",
            f"replicates by their {self.replicates}" if self.replicates else "no replicates",
        ]

    def parse(
        self, text: str, notation: Notation | None = None, *, among_bits: bool = False
    ) -> str:
        return self.encode(trimmed(text))

    @property
    def vocabulary(self) -> Sequence[str]:
        alleles = self.table.spelling.alleles
        return [self.source, self.target, *(a for site in alleles for a in site if len(a) > 1)]

    def encode(self, value: object) -> str:
        spelling = self.table.spelling
        return spelling.write(spelling.read(as_text(value, "a genotype").strip(), self.ends[0]))

    def plain(self, state: str) -> str:
        return state

    def show(self, state: str) -> str:
        return state

    def move(self, before: str, after: str) -> dict[str, Any]:
        spelling = self.table.spelling
        pairs = enumerate(zip(spelling.read(before), spelling.read(after), strict=True))
        site, old, new = next(((i, a, b) for i, (a, b) in pairs if a != b), (0, 0, 0))
        alleles = {"from": spelling.alleles[site][old], "to": spelling.alleles[site][new]}
        return {"site": site + 1} | alleles | {"label": spelling.change(site, old, new)}

    def show_move(self, before: str, after: str) -> str:
        return str(self.move(before, after)["label"])

    def own_keys(self) -> dict[str, Any]:
        keys = {key: getattr(self, key) for key in ("source", "target", *_QUESTION, "replicates")}
        return {k: v for k, v in (keys | self.table.spelling.keys()).items() if v is not None}

    def long_lists(self) -> dict[str, list[Any]]:
        [rows] = (self.table.fitness == self.table.fitness).nonzero()
        return {"genotypes": self.table.texts(rows), "fitness": self.table.fitness[rows].tolist()}
