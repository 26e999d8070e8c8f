"""Events at the Born level, and the systems in them that are given radiation."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Mask
from nnlops_gen.base.systems import Particles, Systems, kinds_of_decay
from nnlops_gen.base.trees import Leaves, Resonance
from nnlops_gen.processes.interface import Outline


class Collisions(NamedTuple):
    """Consecutive events. All momenta are in the laboratory."""

    first_event: int
    weights: Array  # (events, weights): B k, nominal first
    outline: Outline
    resonances: list[Resonance]
    leaves: list[Leaves]
    counters: Counter[str]
    photons: Particles | None = None  # those of the beams, by event
    beams: Array | None = None  # (events, 2, 4); None if they are fixed, and along z
    origins: Array | None = None  # as in `Batch`

    @property
    def systems(self) -> list[Systems]:
        """The decays to two partons or leptons, by rising slot."""
        moves = self.beams is not None or not self.outline.is_lone_boson
        return sorted((part for one in self.resonances for part in _systems(one, moves)), key=lambda part: part.slot)


def _selected(systems: Systems, chosen: Mask) -> Systems:
    rows = np.flatnonzero(chosen)
    arrays: dict[str, Any] = {name: value for name, value in systems._asdict().items() if isinstance(value, np.ndarray)}
    return systems._replace(**{name: array.take(rows, axis=0) for name, array in arrays.items()})


def _systems(resonance: Resonance, moves: bool) -> Iterator[Systems]:
    if not (spin := resonance.spin):
        return
    zeros = np.zeros(len(resonance.events))
    whole = Systems(
        process="",
        alignment=spin.alignment,
        slot=resonance.slot,
        events=resonance.events,
        masses=resonance.masses,
        flavours=resonance.daughters,
        asymmetry=zeros + spin.asymmetry,
        vector_share=zeros + spin.vector_share,
        momenta=resonance.momenta if moves else None,
        axes=spin.axes if moves else None,
    )
    for name, chosen in kinds_of_decay(resonance.pdg, resonance.daughters[:, 0]).items():
        if chosen.any():
            yield (whole if chosen.all() else _selected(whole, chosen))._replace(process=name)
