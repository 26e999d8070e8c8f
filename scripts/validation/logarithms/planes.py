"""The angle between the planes of two Cambridge merges, of which one joins a quark pair: see tests/reference/spin.json.

Merges are weighed by their energies, so only those close to the z axis count, and a plane is known by its azimuth psi.
A jet keeps the sum of w and of w exp(2 i psi) over the pairs in it, which is all that later merges need of them.
"""

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.particles import ENERGY, GLUON
from nnlops_gen.compiled.jit import jitable, kernel

from .cambridge import FREE, Merge, join, next_merge, room_for_jets, start  # noqa: TID252

NAMES = ("same jet", "opposite")
SAME_JET, OPPOSITE = range(len(NAMES))
A0, A2 = range(2)  # the sums of the weights, and of the weights times 2 cos(2 dpsi)

_FLAVOUR, _PAIRS, _PAIRS_COS, _PAIRS_SIN, _COLUMNS = range(FREE, FREE + 5)
_BASE = 256.0  # a net flavour has one digit for each kind of quark


@jitable
def _correlate(jets: Array, jet: int, weight: float, cos: float, sin: float, sums: Array) -> None:
    """Add the pairs of a jet against other planes, whose w, w cos(2 psi) and w sin(2 psi) are given."""
    sums[A0] += jets[jet, _PAIRS] * weight
    sums[A2] += 2.0 * (jets[jet, _PAIRS_COS] * cos + jets[jet, _PAIRS_SIN] * sin)


@jitable
def _count_merge(jets: Array, merge: Merge, same_jet: Array) -> None:
    """Correlate a resolved merge with the pairs that it holds. If it is a pair itself, the harder jet keeps it."""
    harder, softer, x, y = merge.harder, merge.softer, merge.normal.x, merge.normal.y
    cos, sin = (x * x - y * y) / (x * x + y * y), 2.0 * x * y / (x * x + y * y)
    for jet, other in ((harder, softer), (softer, harder)):
        energy = jets[other, ENERGY]
        _correlate(jets, jet, energy, energy * cos, energy * sin, same_jet)
    if jets[harder, _FLAVOUR] != 0.0 and jets[harder, _FLAVOUR] == -jets[softer, _FLAVOUR]:
        weight = jets[harder, ENERGY] * jets[softer, ENERGY]
        jets[harder, _PAIRS] += weight
        jets[harder, _PAIRS_COS] += weight * cos
        jets[harder, _PAIRS_SIN] += weight * sin


@jitable
def _of_one_event(p: Array, pdg: Codes, jets: Array, resolution: float, sums: Array) -> None:
    start(p, jets)
    for i in range(len(p)):
        if pdg[i] != GLUON:
            jets[i, _FLAVOUR] = _BASE ** abs(pdg[i]) * (1.0 if pdg[i] > 0 else -1.0)
    for count in range(len(p), 2, -1):
        merge = next_merge(jets, count)
        if merge.distance > resolution:
            _count_merge(jets, merge, sums[SAME_JET])
        for column in range(FREE, _COLUMNS):
            jets[merge.harder, column] += jets[merge.softer, column]
        join(jets, count, merge)
    _correlate(jets, 0, jets[1, _PAIRS], jets[1, _PAIRS_COS], jets[1, _PAIRS_SIN], sums[OPPOSITE])


@kernel
def _of_events(
    offsets: Integers, momenta: Array, pdg: Codes, chosen: Integers, jets: Array, resolution: float, sums: Array
) -> None:
    for event in chosen:
        first, end = offsets[event], offsets[event + 1]
        _of_one_event(momenta[first:end], pdg[first:end], jets, resolution, sums[event])


def correlations(offsets: Integers, momenta: Array, pdg: Codes, born_quarks: int, resolution: float) -> Array:
    """Return a0 and a2 by event and kind, from the merges above `resolution`. Events with no new pair have none."""
    chosen = np.flatnonzero(np.add.reduceat(pdg != GLUON, offsets[:-1]) > born_quarks)
    sums = np.zeros((len(offsets) - 1, len(NAMES), 2))
    _of_events(offsets, momenta, pdg, chosen, room_for_jets(offsets, momenta, _COLUMNS), resolution, sums)
    return sums
