"""Making the parts of `Collisions`."""

from typing import Any

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import Particles, Systems


def flavour_pairs(pdg: Codes) -> Codes:
    """Return each flavour beside its antiparticle."""
    return np.column_stack([pdg, np.where(pdg == GLUON, pdg, -pdg)])


def colourless(offsets: Integers, momenta: Array, pdg: int, mass: float) -> Particles:
    """Return particles of one kind."""
    count = len(momenta)
    return Particles(
        offsets, momenta, np.full(count, float(mass)), np.full(count, pdg, np.int32), np.zeros((count, 2), np.int32)
    )


def selected(systems: Systems, chosen: Mask) -> Systems:
    rows = np.flatnonzero(chosen)
    arrays: dict[str, Any] = {name: value for name, value in systems._asdict().items() if isinstance(value, np.ndarray)}
    return systems._replace(**{name: array.take(rows, axis=0) for name, array in arrays.items()})
