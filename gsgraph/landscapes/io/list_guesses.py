"""Guesses at how lists of mutations are split, and the signs that a guess is wrong."""

import re
from collections import Counter
from dataclasses import replace
from typing import NoReturn

from gsgraph.core.errors import InputError, warn
from gsgraph.core.parsed_options import TableOptions
from gsgraph.core.text import quote_value, shell_quote
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io.cells import MISSING, Column
from gsgraph.landscapes.measurements import carriers_of
from gsgraph.landscapes.mutations import ListSyntax

_NO_WILD_TYPE = re.compile(r"(?i)blank|empty|control|ctrl|vector|neg|stop|mock|buffer|del|null|Δ")
_PROPER_NAME = re.compile(r"[A-Z]{2,}[a-z]*([ -].+|[0-9]*)|(?i:(wt|wild[ _-]?type)\W.+)")
_WITHIN_A_NAME = re.compile(r"[^\s,;+][\s:/|]+[^\s,;+]")


def guess_syntax(column: Column, options: TableOptions) -> ListSyntax:
    """Work out how a column's lists are written, and ask if the result looks wrong."""
    mark, wild = options.separator, options.wild_type
    if wild is not None and wild not in column.counts:
        raise InputError(
            f"--wild-type: no row has {quote_value(wild)} in {quote_value(column.name)}"
        )
    if mark == "":
        raise InputError("--separator needs the mark that parts two mutations")
    if not (mark or wild) and column.cells.str.contains(mutations.SUBSTITUTIONS).all():
        return ListSyntax(())
    texts = [
        text for text in column.cells.unique(maintain_order=True) if text.lower() not in MISSING
    ]
    split = ListSyntax(mutations.genes_in(text for text in texts if text != wild), mark, wild)
    split = replace(split, wild=wild or _guess_wild_type(texts, split))
    lists = list(map(split.words, texts))
    split = replace(split, sites=not any(map(_has_rivals, lists)))
    if mark is None:
        _check_split(column, texts, split)
    return split


def _guess_wild_type(texts: list[str], split: ListSyntax) -> str | None:
    """Return the one name among mutations, if it comes first or is a proper name."""
    names = [text for text in texts if not any(map(mutations.parse, split.words(text)))]
    if len(names) != 1:
        return None
    [name] = names
    if not split.words(name) or _NO_WILD_TYPE.search(name):
        return None
    other_words = {word for text in texts if text != name for word in split.words(text)}
    stands_alone = other_words.isdisjoint(split.words(name))
    if not stands_alone or not (name == texts[0] or _PROPER_NAME.fullmatch(name)):
        return None
    warn(f"{quote_value(name)} is taken as the wild type; --wild-type says so, or names another")
    return name


def _has_rivals(words: list[str]) -> bool:
    """Return whether two words would be alleles of one site, as the names `1A` and `1B` are not."""
    unplaced = [x for x in map(mutations.parse, set(words)) if x and not (x.by_position or x.old)]
    return len({mutation.site for mutation in unplaced}) < len(unplaced)


def _check_split(column: Column, texts: list[str], split: ListSyntax) -> None:
    """Ask for a separator if words look like the pieces of one name, or a gene is uneven."""

    def ask(why: str) -> NoReturn:
        marks = Counter(re.findall("[,;+/|]", "".join(texts[:100]))).most_common(1)
        raise InputError(
            f"column {quote_value(column.name)}: {why}, "
            "so its lists may be split wrongly; say what "
            f"parts two mutations, as with --separator {shell_quote(marks[0][0] if marks else ',')}"
        )

    carriers = carriers_of(texts, split.words)
    alone = {words[0] for words in map(split.words, texts) if len(words) == 1}
    by_rows: dict[tuple[int, ...], str] = {}
    for word, rows in carriers.items():
        other = by_rows.setdefault(tuple(rows), word)
        if other != word and not (split.parse(word) and split.parse(other)):
            ask(f"{quote_value(other)} and {quote_value(word)} always occur together")
    for word, rows in carriers.items():
        if mutation := split.parse(word):
            bare = word.removeprefix(mutation.gene)[1:]
            if mutation.gene in (split.genes or ()) and bare in carriers:
                ask(
                    f"{quote_value(bare)} occurs both with "
                    f"{quote_value(mutation.gene)} and with no gene"
                )
        elif word not in alone and all(_WITHIN_A_NAME.search(texts[row]) for row in rows):
            ask(f"{quote_value(word)} never stands alone")
