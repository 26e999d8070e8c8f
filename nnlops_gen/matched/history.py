"""The outcome of the matched shower for one system, as the formulae take it. Its mass is the unit.

The shadow is the massless momenta that the shower evolves: see quark_masses.py.
"""

from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.evolution.couplings import TWO_TO_THREE, Vertex
from nnlops_gen.evolution.photons import Photon, Radiator, radiator_of
from nnlops_gen.formulae.histories import Channel
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.masses import HeavyQuarks, QuarkPair
from nnlops_gen.formulae.states import GQQ, Four, Invariants, Three, three_momenta


class Singlet(NamedTuple):
    """One decaying system."""

    heavy: HeavyQuarks
    flavours: tuple[int, int]
    pair: QuarkPair


class MassiveParent(NamedTuple):
    """The true three partons behind a massless shadow."""

    factor: float  # on the density of the first branching
    masses2: tuple[float, float, float]  # of the partons
    s: Invariants


class FirstBranching(NamedTuple):
    """A 2 -> 3 branching, or the first half of a direct 2 -> 4 one."""

    vertex: Vertex  # at the scale NEVER, if there was none
    state: int
    u: float
    v: float
    flavour: int  # of the state's quark
    massive: MassiveParent


class FourPartons(NamedTuple):
    """A branching to four partons."""

    log_t: float  # NEVER, if there was none
    kind: int
    flavour: int  # of a new quark pair
    channel: Channel
    point: Branching
    p: Four  # without masses


class History(NamedTuple):
    """Of a branching that did not happen, only the scale has a meaning."""

    partons: int
    first: FirstBranching
    last: FourPartons
    photon: Photon


@jitable
def through_three_partons(history: History) -> bool:
    """Say whether the first branching was a 2 -> 3 one."""
    return (history.partons > 2) & (history.first.vertex.kind == TWO_TO_THREE)


@jitable
def final_scale(history: History, log_cutoff: float) -> float:
    """Return the ln t at which the matched shower ended."""
    return max(history.last.log_t, history.photon.log_t, log_cutoff)


@jitable
def shadow_of(first: FirstBranching) -> Three:
    return three_momenta(first.state, first.u, first.v)


@jitable
def born_radiator(system: Singlet) -> Radiator:
    """Return what radiates photons before the first branching: the Born partons."""
    return Radiator(system.flavours, system.pair, 0.0)


@jitable
def radiator_after(system: Singlet, first: FirstBranching) -> Radiator:
    """Return what radiates them after it: the same partons, or the quarks of a splitting."""
    invariant, (quark2, _, antiquark2) = first.massive.s.s02, first.massive.masses2
    if first.state == GQQ:
        return radiator_of((first.flavour, -first.flavour), invariant, (quark2, antiquark2), False)
    return radiator_of(system.flavours, invariant, (quark2, antiquark2), system.pair.scalar)
