"""Some of the particles of events, or some of the events, with offsets that fit them."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask


class Finals(NamedTuple):
    """The particles that are measured. Event i owns rows offsets[i]:offsets[i + 1]."""

    offsets: Integers
    momenta: Array
    pdg: Codes

    def without(self, dropped: Mask) -> "Finals":
        """Return the same events without these particles."""
        rows = np.flatnonzero(~dropped)
        return Finals(np.searchsorted(rows, self.offsets), self.momenta[rows], self.pdg[rows])


def select_events(offsets: Integers, kept: Mask) -> tuple[Integers, Mask]:
    """Return the offsets of the kept events alone, and which rows are theirs."""
    sizes = np.diff(offsets)
    return np.append(0, np.cumsum(sizes[kept])), kept.repeat(sizes)
