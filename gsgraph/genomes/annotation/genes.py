"""Which features of a record are one gene, and where it lies.

No result depends on the order of the features, on where a circle starts, or on the strand.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from gsgraph.genomes.annotation.records import Feature, Part, Record, role_of

NESTED_DEPTH = 50
"""A gene within another is nested if it starts so many bases in, or a tenth of the way."""
MOST_NESTED = 15
"""What encloses more is no gene with introns, but an operon, or distant pieces of one gene."""
NEARLY_EQUAL = 0.8
"""The share of the longer of two features that both cover, if they differ only at the edges."""
NEARLY_ALL = 0.9
"""The share of a circle that no gene spans."""
_ROLES = ("gene", "product", "transcript")


class Arc(NamedTuple):
    """The span of a feature. Across the origin, `end` exceeds the length of the record."""

    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


class Gene(NamedTuple):
    features: list[Feature]
    """The gene itself, then its products, then its transcripts."""
    strand: int
    place: float
    size: int
    flaw: str | None = None
    """Why it cannot stand in the order, if so."""
    start: int = 0
    end: int = 0


def assemble_genes(record: Record) -> list[Gene]:
    """Group a record's features into genes, and return those in the order of the record."""
    features = [feature for feature in record.features if role_of(feature.kind)]
    located = [feature for feature in features if feature.parts and not feature.operon]
    ends = (max(part.start + 1, part.end) for feature in located for part in feature.parts)
    length = record.length or max(ends, default=1)

    def arc_of(parts: Sequence[Part]) -> Arc:
        return _covering_arc(parts, length, record.circular)

    groups = _group_features(located, [arc_of(feature.parts) for feature in located], length)
    bodies = list(map(_body, groups))
    arcs = list(map(arc_of, bodies))
    nested = _find_nested(arcs, length)
    genes = []
    for number, (group, body, arc) in enumerate(zip(groups, bodies, arcs, strict=True)):
        inner, strand = nested.get(number, []), body[0].strand
        place = _position(arc, strand, inner) % length
        flaw = _reason_to_omit(group, body, inner)
        end = (arc.end - 1) % length + 1
        genes.append(Gene(group, strand, place, arc.size, flaw, arc.start, end))
    genes += [Gene([feature], 0, 0, 0, "elsewhere") for feature in features if not feature.parts]
    genes += [Gene([feature], 0, 0, 0, "no_gene") for feature in features if feature.operon]
    # Of two genes with one middle, the one whose 5' end comes first leads, on either strand.
    return sorted(genes, key=lambda gene: (gene.place, -gene.strand * gene.size))


def _covering_arc(parts: Sequence[Part], length: int, circular: bool | None) -> Arc:
    """Return the arc that covers the parts.

    It crosses the origin if that is shorter, and the parts are out of order or lie at both ends of
    the record.
    """
    parts = [part if part.start < part.end else _fix_backward_part(part, length) for part in parts]
    arc = Arc(parts[0].start, parts[0].end)
    if len(parts) > 1:
        rising = sorted(parts)
        arc = Arc(rising[0].start, max(part.end for part in parts))
        is_in_order = parts == (rising[::-1] if parts[0].strand < 0 else rising)
        spans_record = arc == (0, length) or (circular and arc.size > NEARLY_ALL * length)
        if spans_record or not is_in_order:
            # Each of these starts at one part, and goes round the origin to the parts before it.
            ends = accumulate((part.end for part in rising[:-1]), max)
            around = [Arc(x.start, end + length) for x, end in zip(rising[1:], ends, strict=True)]
            arc = min([arc, *around], key=lambda candidate: candidate.size)
    if arc.start >= length:
        return Arc(arc.start % length, arc.start % length + arc.size)
    return arc


def _fix_backward_part(part: Part, length: int) -> Part:
    """Read a part that ends before it starts as crossing the origin, or as written backwards."""
    if 2 * (part.start - part.end) > length:
        return part._replace(end=part.end + length)
    return part._replace(start=part.end - 1, end=part.start + 1)


def _overlaps(arcs: Sequence[Arc], length: int) -> Iterator[tuple[int, Arc, int, Arc]]:
    """Yield each two arcs that overlap, with their numbers. The one that starts first leads."""
    spread = [(arc, number) for number, arc in enumerate(arcs)]
    spread += [(Arc(a.start - length, a.end - length), n) for a, n in spread if a.end > length]
    open_arcs: list[tuple[Arc, int]] = []
    for arc, number in sorted(spread):
        open_arcs = [other for other in open_arcs if other[0].end > arc.start]
        for earlier, other in open_arcs:
            yield other, earlier, number, arc
        open_arcs.append((arc, number))


def _group_features(
    features: Sequence[Feature], arcs: Sequence[Arc], length: int
) -> list[list[Feature]]:
    """Group the features that overlap and share a name or a tag, or that have the same place.

    The closest are grouped first. Then a product with no gene may still join a gene with no
    product.
    """
    alike, overlapping = _related_pairs(features, arcs, length)
    group_of = [[number] for number in range(len(features))]
    for pairs, may_merge in (alike, _make_one_product), (overlapping, _complete_each_other):
        for share, i, j in sorted(pairs, reverse=True):
            group, other = group_of[i], group_of[j]
            members = [features[k] for k in group], [features[k] for k in other]
            if group is not other and may_merge(*members, share):
                group += other
                for number in other:
                    group_of[number] = group
    groups = (group for number, group in enumerate(group_of) if group[0] == number)
    return [sorted((features[k] for k in group), key=_rank) for group in groups]


def _related_pairs(
    features: Sequence[Feature], arcs: Sequence[Arc], length: int
) -> tuple[list[tuple[float, int, int]], list[tuple[float, int, int]]]:
    """Return the pairs of features that seem to be one gene, and the others on one strand.

    All overlap by over half of the shorter. Each pair comes after its share of the longer.
    """
    alike, overlapping = [], []
    for i, first_arc, j, second_arc in _overlaps(arcs, length):
        shared = min(first_arc.end, second_arc.end) - second_arc.start
        shorter, longer = sorted([first_arc.size, second_arc.size])
        if 2 * shared > shorter:
            on_one_strand = features[i].parts[0].strand == features[j].parts[0].strand
            in_one_place = on_one_strand and first_arc == second_arc
            if in_one_place or not _labels(features[i]).isdisjoint(_labels(features[j])):
                alike.append((shared / longer, i, j))
            elif on_one_strand:
                overlapping.append((shared / longer, i, j))
    alike += [(0, i, j) for i, j in _split_at_origin(features, arcs, length)]
    return alike, overlapping


def _labels(feature: Feature) -> set[str]:
    return {feature.symbol.casefold(), *feature.identifiers} - {""}


def _split_at_origin(
    features: Sequence[Feature], arcs: Sequence[Arc], length: int
) -> Iterator[tuple[int, int]]:
    """Yield the pairs of features, one at each end of the record, that are halves of one gene."""
    firsts = [i for i, arc in enumerate(arcs) if arc.start == 0]
    for j in (j for j, arc in enumerate(arcs) if arc.end == length):
        for i in firsts:
            one, other = features[i], features[j]
            if one.parts[0].strand == other.parts[0].strand and _labels(one) & _labels(other):
                yield i, j


def _make_one_product(one: list[Feature], other: list[Feature], share: float) -> bool:
    """Check that two groups together do not make, say, both a protein and a tRNA.

    GenBank gives a gene's name to all that lies within it, so names alone would merge them.
    """
    return len({f.kind for f in one + other} & {"CDS", "tRNA", "rRNA"}) < 2


def _complete_each_other(one: list[Feature], other: list[Feature], share: float) -> bool:
    """Check whether one group lacks a gene and the other a product, so that they are one."""

    def has(group: list[Feature], role: str) -> bool:
        return any(role_of(feature.kind) == role for feature in group)

    return any(
        not has(products, "gene")
        and not has(gene, "product")
        and (share >= NEARLY_EQUAL or not any(map(_labels, products)))
        for products, gene in [(one, other), (other, one)]
    )


def _rank(feature: Feature) -> tuple[int, str, str, tuple[str, ...]]:
    return _ROLES.index(role_of(feature.kind)), feature.symbol, feature.product, feature.identifiers


def _body(group: list[Feature]) -> list[Part]:
    """Return the parts of a gene's products, on which annotators agree best, or else its own."""
    products = [feature for feature in group if role_of(feature.kind) == "product"]
    return [part for feature in products or group for part in feature.parts]


def _find_nested(arcs: Sequence[Arc], length: int) -> dict[int, list[Arc]]:
    """Return the arcs that each arc encloses, counted from its own start."""
    nested = defaultdict(set)
    for i, a, j, b in _overlaps(arcs, length):
        if b.end <= a.end:
            nested[i].add(Arc(b.start - a.start, b.end - a.start))
        elif a.start == b.start:
            nested[j].add(Arc(0, a.size))
    return {number: list(inner) for number, inner in nested.items()}


def _position(arc: Arc, strand: int, inner: list[Arc]) -> float:
    """Return a gene's middle, or for a host the place before the genes in its introns."""
    depths = [gene.start if strand > 0 else arc.size - gene.end for gene in inner]
    least = min(NESTED_DEPTH, arc.size / 10)
    depth = min([arc.size / 2, *(depth for depth in depths if depth >= least)])
    return arc.start + depth if strand > 0 else arc.end - depth


def _reason_to_omit(group: list[Feature], body: list[Part], inner: list[Arc]) -> str | None:
    """Return why a gene cannot stand in the order, or None if it can."""
    strands = {part.strand for part in body}
    if len(strands) > 1 or any(feature.trans_spliced for feature in group):
        return "trans_spliced"
    if any(feature.pseudo for feature in group):
        return "pseudogene"
    if len(inner) > MOST_NESTED:
        return "too_wide"
    return "no_strand" if strands == {0} else None
