"""Viable ancestors on a tree, with the events on each branch."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any, Literal, cast

from gsgraph.api.inputs import as_files
from gsgraph.api.state_files import read_states
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label, read_text
from gsgraph.core.options import GenomeInput, Match
from gsgraph.core.randomness import checked_seed
from gsgraph.core.values import as_text
from gsgraph.core.workers import Crew
from gsgraph.engines.methods import check_time_limit
from gsgraph.genomes.ancestry.adjacencies import Blocks, with_all_blocks
from gsgraph.genomes.ancestry.costs import costs_of
from gsgraph.genomes.ancestry.leaves import leaves_of, rooted
from gsgraph.genomes.ancestry.medians import Shape
from gsgraph.genomes.ancestry.parsimony import Chooser
from gsgraph.genomes.ancestry.reconstruction import _Limits, _nodes, _Viable
from gsgraph.genomes.ancestry.result import Ancestors
from gsgraph.genomes.ancestry.search import best_ancestors
from gsgraph.genomes.ancestry.trees import ROOT, read_tree
from gsgraph.genomes.history.branches import Operations
from gsgraph.genomes.history.comparing import sizes_of, terms_for
from gsgraph.genomes.io.sets import read_genomes
from gsgraph.genomes.model import NO_CIRCLES
from gsgraph.runs.info import info_for


def ancestors(
    *files: GenomeInput | list[str] | list[Path],
    tree: Location,
    outgroup: str | Sequence[str] = (),
    operations: Operations | None = None,
    genes: Literal["shared", "core"] = "shared",
    rule: str | Sequence[str] = (),
    forbid: str | Sequence[str] = (),
    forbid_file: Sequence[GenomeInput] = (),
    any_shape: bool = False,
    circular: bool = False,
    linear: bool = False,
    min_block: int | None = None,
    orthologs: Location | None = None,
    match: Match = "auto",
    draft: bool | None = None,
    encoding: str | None = None,
    name: str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Ancestors:
    """Choose a genome for each inner node of a tree, with as few steps in all as can be found.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        As for `distances`. A genome that is no leaf of the tree is left out.
    tree : str or path
        A file of Newick or NEXUS, or Newick text. A leaf is the name, accession or organism of a
        genome, with "_" for a space.
    outgroup : str or list of str
        The leaves on one side of the root. By default the root is that of the file.
    operations : {"dcj", "reversal", "mitochondrial"}, optional
        As for `changes`.
    genes : {"shared", "core"}
        Let each gene count for the leaves that hold it once; or use only those that all hold once.
    rule, forbid, forbid_file : list of str
        As for `build`, with rules as text. They hold for ancestors, and along every branch.
    any_shape : bool
        Let an ancestor have more circular chromosomes than any leaf has.
    circular, linear, min_block, orthologs, match, draft, encoding, name, jobs
        As for `distances`.
    seed : int, optional
        Without a time limit, the same seed gives the same answer on any number of cores.
    time_limit : float, optional
        Search for this many seconds, unless the score is proved least. By default the search ends
        when it has stopped gaining.
    progress
        As for `solve`.

    Returns
    -------
    Ancestors
        Its `score` is the least possible if it equals its `lower_bound`.

    Raises
    ------
    InputError
        If a leaf has no genome, is forbidden or breaks a rule; or the input is wrong otherwise.
    LimitReached
        If no ancestor is found that obeys the rules.

    Examples
    --------
    >>> found = gsgraph.ancestors("examples/genbank", tree="((human,chicken),lamprey);", seed=1)
    >>> found
    <Ancestors: 2 steps on a tree of 3 genomes, which is the least possible>
    """
    check_time_limit(time_limit)
    if str(genes) == "all":
        raise InputError(
            "--genes all is not for ancestors, where a gene that a leaf lacks says nothing "
            "of that leaf"
        )
    seed, locations = checked_seed(seed), as_files(files)
    options: dict[str, Any] = {
        "circular": circular,
        "linear": linear,
        "genes": genes,
        "encoding": encoding,
    }
    options |= {"min_block": min_block, "orthologs": orthologs, "match": match, "draft": draft}
    is_text = isinstance(tree, str) and tree.lstrip()[:1] == "(" and not os.path.exists(tree)
    with located("--tree" if is_text else f"--tree {label(tree)}"):
        given = read_tree(str(tree) if is_text else read_text(tree, encoding))
    read = read_genomes(locations, options)
    topology, root = rooted(given, read, _listed(outgroup))
    terms = terms_for(
        [read.genomes[topology.labels[x]] for x in topology.leaves], operations, options, read
    )
    leaves = leaves_of(topology, read, replace(terms, genes=genes))

    blocks = Blocks(
        [genome.chromosomes for genome in leaves.genomes.values()], capped=leaves.capped
    )
    joins = {leaf: blocks.joins(genome.chromosomes) for leaf, genome in leaves.genomes.items()}
    whole = leaves.instance(blocks.genome(with_all_blocks(joins.values())))
    whole = whole.obeying(*(as_text(text, "a rule") for text in _listed(rule)))
    barred = [whole.parse_option("--forbid ", text, None) for text in _listed(forbid)]
    barred += (
        x
        for file in as_files([forbid_file] if forbid_file else [])
        for x in read_states(file, whole, options)
    )
    limits = _Limits(
        terms.operations, list(map(str, whole.rules)), sorted(set(map(whole.plain, barred)))
    )
    limits.check(leaves.genomes.values())

    any_shape = any_shape and terms.operations == "dcj" and NO_CIRCLES not in limits.rules
    viable = None
    if limits.forbidden or limits.rules:
        own = tuple(text for text in whole.rules if text != NO_CIRCLES)
        viable = _Viable(blocks, replace(whole, rules=own, others={}).forbidding(barred))
    deadline = math.inf if time_limit is None else monotonic() + time_limit
    costs = costs_of(terms.operations, leaves.capped)
    shape = Shape() if any_shape else Shape.of(joins.values())
    chooser = Chooser(topology, joins, costs, shape, viable)
    best, bound = best_ancestors(chooser, seed, deadline, jobs, progress)

    nodes = _nodes(topology, leaves, blocks, best, read.title_of)
    tasks = [
        (
            node,
            nodes[topology.parents[place]],
            leaves.genomes.get(place),
            set(map(blocks.entered, best.doubtful(place))),
        )
        for place, node in enumerate(nodes)
        if place != ROOT
    ]
    with Crew(limits, jobs) as solvers:
        nodes[1:] = solvers.as_needed(_Limits.solved, tasks)
    return Ancestors(
        info=info_for(
            name,
            locations,
            [terms, limits, topology.parents, [x.order for x in leaves.genomes.values()]],
        ),
        operations=cast(Operations, terms.operations),
        genes=genes,
        min_block=terms.min_block,
        nodes=nodes,
        errors=read.errors,
        notes=read.notes,
        sizes=sizes_of(max(leaves.genomes.values(), key=lambda genome: len(genome.loci))),
        lower_bound=bound,
        seed=seed,
        root=root,
        any_shape=any_shape,
        rules=limits.rules,
        forbidden=limits.forbidden,
    )


def _listed(texts: str | Sequence[str] | None) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts or ())
