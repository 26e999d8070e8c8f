"""Limits on what is read, far above real files, so that a small input never takes long: docs/theory/formats.md."""

MOST_WEIGHTS = 10_000
MOST_MISSING_WEIGHTS = 10_000_000  # in one block: the failed attempts of an LHE file, times its weights
MOST_DECAY_PARTICLES = 10_000
MOST_ANALYSED_PARTICLES = 1_500  # final ones: the exact thrust of a round event takes the cube of their number
MOST_ANALYSED_WEIGHTS = 2_000  # each has its own histograms
MOST_BIN_PAIRS = 10_000_000  # when a distribution is put into other bins


def too_many_weights(count: int) -> str:
    """Return why an event with this many weights is refused, or nothing."""
    return f"it has {count:,} weights, and the limit is {MOST_WEIGHTS:,}" if count > MOST_WEIGHTS else ""
