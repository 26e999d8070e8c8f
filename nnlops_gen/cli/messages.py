"""What commands say on standard error while they work."""

import logging
import sys
from typing import Any


def show_notices(shown: bool) -> None:
    """Print the package's notices, such as that it is compiling, or its warnings alone."""
    logger = logging.getLogger("nnlops_gen")
    logger.setLevel(logging.INFO if shown else logging.WARNING)
    handler = logging.StreamHandler()
    if sys.stderr.isatty():
        handler.setFormatter(logging.Formatter("\r\x1b[K%(message)s"))  # over the progress bar
    logger.handlers = [handler]
    logger.propagate = False


def progress_bar(events: int | None, quiet: bool = False) -> Any:
    """Return a tqdm bar that counts events, and is drawn on a terminal only."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # a thread would keep workers from being forked, which starts them sooner
    return tqdm(total=events, unit=" events", unit_scale=True, leave=False, smoothing=0.1, disable=quiet or None)
