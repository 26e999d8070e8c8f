"""Events as arrays: what each stage of the generator hands to the next, and to users."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PX, PY, PZ, ENERGY = range(4)
COLOUR, ANTICOLOUR = range(2)
GLUON = 21
VIOLATIONS = "overestimate violations"


class Record(NamedTuple):
    """The whole history of hadronised events: the final partons, then the hadrons and their decay products."""

    offsets: NDArray[np.int64]  # event i owns rows offsets[i]:offsets[i + 1]
    momenta: NDArray[np.float64]  # (particles, 4), in GeV
    masses: NDArray[np.float64]
    pdg: NDArray[np.int32]
    status: NDArray[np.int32]  # HepMC's: 1 final, 2 decayed, above 10 internal
    # (particles, 2): the first and last parent, as rows within the event; -1, -1 for the beams. Parents come
    # before their children, the children of one vertex are adjacent, and two parent ranges are equal or disjoint.
    parents: NDArray[np.int32]
    positions: NDArray[np.float64]  # (particles, 4): x, y, z, ct of the production vertex, in mm
    colours: NDArray[np.int32]  # (particles, 2)


@dataclass
class Batch:
    """Consecutive events of a run. Event i owns rows offsets[i]:offsets[i + 1] of the per-particle arrays."""

    first_event: int  # index in the whole run, from 0
    offsets: NDArray[np.int64]
    momenta: NDArray[np.float64]  # (particles, 4): px, py, pz, E in GeV; final state only; e- along +z
    pdg: NDArray[np.int32]
    colours: NDArray[np.int32]  # (particles, 2): colour and anticolour tags, from 1 in each event; 0 for none
    weights: NDArray[np.float64]  # (events, weights): nominal first; the mean is sigma in pb, or the width in GeV
    scales: NDArray[np.float64]  # the p_T in GeV at which a further shower must start
    born_pdg: NDArray[np.int32]  # the quark flavour of the Born state, or GLUON
    matched_partons: NDArray[np.int32]  # 2, 3 or 4: the partons that the matched shower left
    counters: Counter[str] = field(default_factory=Counter)  # all that was violated, clipped or retried, in words
    record: Record | None = None  # with shower.stop = "hadrons" only

    def __len__(self) -> int:
        return len(self.weights)
