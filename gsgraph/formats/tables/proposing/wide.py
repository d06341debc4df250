"""A header that names a genotype for each column."""

import re
from collections import defaultdict

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import mostly_numbers
from gsgraph.formats.tables.proposing import headings
from gsgraph.problems.landscape import mutations
from gsgraph.text import listing, pasteable, quoted

Across = dict[int, str]
"""The genotype of each such column, by its position."""

_FORMS = [
    re.compile(r"(?P<prefix>[A-Za-z]{0,4}|[A-Za-z]\w*?(?=[_. ]))[_. ]?(?P<genotype>[01]{2,})"),
    re.compile(r"(?:(?P<prefix>\w+)[_. ])?(?P<genotype>[A-Z*-]{2,})"),
]


def sets_in(cells: list[str], below: list[list[str]]) -> dict[str, Across]:
    """The sets of such columns, by the prefix of their headings. Empty for any other header."""
    if any(map(headings.GENOTYPE.fullmatch, cells)):
        return {}
    filled = sum(map(bool, cells))
    for form in [*_FORMS, None]:
        sets: dict[str, Across] = defaultdict(dict)
        for i, cell in enumerate(cells):
            if form and (found := form.fullmatch(cell)):
                sets[found["prefix"] or ""][i] = found["genotype"]
            elif not form and (cell.upper() == "WT" or mutations.is_list(cell)):
                sets[""][i] = cell
        sets = {prefix: x for prefix, x in sets.items() if _are_genotypes(x, below, bool(form))}
        if (columns := sum(map(len, sets.values()))) > 3 or 2 * columns > filled:
            return sets
    return {}


def _are_genotypes(found: Across, below: list[list[str]], sequences: bool) -> bool:
    names = list(found.values())
    values = [row[i] for row in below for i in found]
    if len(set(names)) < 3 or not mostly_numbers(values) or set(values) <= {"", "0", "1"}:
        return False
    if not sequences:
        return any(len(mutations.words(name)) > 1 for name in names)
    sites, names = len(names[0]), list(set(names))
    shadows = [name[:i] + " " + name[i + 1 :] for name in names for i in range(sites)]
    near = len(shadows) - len(set(shadows))  # about the pairs that differ at one site
    return set(map(len, names)) == {sites} and near >= len(names) - 1


def chosen_set(sets: dict[str, Across], cells: list[str], prefix: str | None) -> Across:
    if prefix in sets or (prefix is None and len(sets) == 1):
        return sets[prefix] if prefix is not None else next(iter(sets.values()))
    if prefix is not None:
        raise InputError(
            f"--where: no column has the prefix {quoted(prefix)}; there are {listing(sets)}"
        )
    examples = listing(cells[min(columns)] for columns in sets.values())
    raise InputError(
        f"the header has {len(sets)} sets of genotypes, such as {examples}; "
        f"choose one, as with --where {pasteable('prefix=' + next(iter(sets)))}"
    )
