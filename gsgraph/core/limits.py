"""The largest inputs that gsgraph takes, and the default sizes of its work."""

from gsgraph.core.errors import InputError

MAX_N = 20_000
MAX_GENES = 200_000
MAX_GENES_READ = 2_000_000  # in one genome, before any are dropped
MAX_GENOMES = 5_000  # in one set
MAX_FORBIDDEN = 10_000_000
MAX_CELLS = 20_000_000_000  # n times the number of forbidden states: their bits in memory
MAX_FILE_BYTES = 1 << 30  # as stored, and again after decompression
MAX_TABLE_CELLS = 500_000_000
MAX_COLUMNS = 100_000
TITLE_ROWS = 50  # how far down a table's header is looked for
MAX_PARTS = 500  # values of the column of --by
MAX_NESTING = 32
MAX_SAMPLES = 1_000_000

MAX_STATES = 5_000_000
STATE_MEMORY = 2 << 30
MAX_TRACE = 200_000
TRACE_CELLS = 20_000_000


def check_size(n: int, forbidden: int = 0) -> None:
    """Refuse an instance that is too large, before anything is built for it."""
    if n > MAX_N:
        raise InputError(f"n is above the limit of {MAX_N:,} elements")
    if forbidden > MAX_FORBIDDEN:
        raise InputError(f"{forbidden:,} forbidden states are above the limit of {MAX_FORBIDDEN:,}")
    if n * forbidden > MAX_CELLS:
        raise InputError(
            f"n = {n:,} times {forbidden:,} forbidden states is above the limit of {MAX_CELLS:,}"
        )


def default_max_states(state_bytes: int) -> int:
    """Return the cap on explored states, which is lower for wide ones to fit in memory."""
    return min(MAX_STATES, STATE_MEMORY // (state_bytes + 150))


def default_max_trace(n: int) -> int:
    """Return how many explored vertices and bipartite edges a run keeps."""
    return min(MAX_TRACE, TRACE_CELLS // max(n, 1))
