"""What the heading of a column suggests."""

import re

_ERROR_WORDS = r"se|sem|sd|std|stdev|err|error|sigma|var|variance|ci|counts?|reads?|input|output|n"

GENOTYPE = re.compile(
    r"(?i)((aa|nt|dna|protein|mutated|mutant)[ _.-]?)?"
    r"(genotype|sequence|haplotype|variant|seq|mutant|mutation|substitution)s?|binary|hgvs_(pro|nt)"
)
FITNESS = re.compile(r"(?i)((relative|mean)[ _.])?(fitness|phenotypes?)")
SCORE = re.compile(r"(?i)((dms|func|functional)[ _])?score")
REPLICATE = re.compile(
    r"(?i)(?P<before>.*?)[ _.-]*rep(?:licate)?[ _.#-]*(?P<label>\d+|[a-z])(?P<after>[ _.(-].*)?"
)
NO_FITNESS = re.compile(rf"(?i)(?<![a-z])({_ERROR_WORDS})(?![a-z])")
"""Beside `rep1`: words for what is measured of a replicate, and is not its value."""
LOWER_IS_BETTER = re.compile(
    r"(?i)(?!.*(?:(?:^|[\s(])[-−] ?|neg\w*?|minus_?|1/)(?:log|ln|k|d|Δ))"
    r".*(?<![a-z])(?:(?:log(?:10|2)?|ln)?k_?[di](?:app)?|(?:[dΔ∆]|delta[ _]?){1,2}g)(?![a-z]).*"
)
"""Dissociation constants and free energies, unless they are negated."""
INDEX = re.compile(r"|__index_level_\d+__|Unnamed: \d+")
TAG = re.compile(r"(?i)(.*[ _])?(barcodes?|bc|umi|id)")
WILD_FLAG = re.compile(r"(?i:(is[ _]?)?(wt|wild[ _-]?type))")
FLAG = re.compile(
    rf"(?i){WILD_FLAG.pattern}|stop(_readthrough)?|indel|.*_bin|n_?ham.*|n(um)?_.*(mut|sub).*"
)


def is_plain_replicate(heading: str) -> bool:
    """Return whether a heading is like `rep1` or `fitness_rep1`, with no word for a condition."""
    match = REPLICATE.fullmatch(heading)
    return bool(
        match and not match["after"] and (not match["before"] or FITNESS.fullmatch(match["before"]))
    )


def is_known(heading: str) -> bool:
    return bool(GENOTYPE.fullmatch(heading) or FITNESS.fullmatch(heading)) or is_plain_replicate(
        heading
    )
