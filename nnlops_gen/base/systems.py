"""What the stages before a `Batch` hand on. An event is any number of decaying systems, beside other particles."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.particles import ELECTRON_CODE, GLUON, HIGGS, LAST_QUARK

# What the axis of a system is: the electron's direction, in which case its partons follow their oriented matrix
# elements; the direction of a Born quark that the caller drew; or nothing, for a scalar. AS_MADE is for validation:
# it leaves the Born quark along the axis and the first branching in one plane.
ELECTRON, QUARK, ISOTROPIC, AS_MADE = range(4)
# The two kinds of system that radiate only photons.
VECTOR_TO_LEPTONS, SCALAR_TO_LEPTONS = "vector to leptons", "scalar to leptons"


class Systems(NamedTuple):
    """Colour singlets of one kind, each about to decay to two partons or leptons. No event has two of them."""

    process: str  # for partons, whose matrix elements they follow: "ee_jj" for any vector boson, "h_bb" or "h_gg"
    alignment: int  # what `axes` are
    slot: int  # from 0: the systems of one event differ in it, and so in their random numbers
    events: Integers  # the rising numbers, in the whole run, of the events that they belong to
    masses: Array  # in GeV
    flavours: Codes  # (systems, 2): PDG codes of the fermion and the antifermion, or of two gluons
    asymmetry: Array  # 2 f - 1, where f is the share of equal electron and quark chiralities; for ELECTRON alone
    vector_share: Array  # c_V: the share of a massless Born rate that is due to the quark's vector current
    momenta: Array | None = None  # (systems, 4) in the laboratory; None if they are at rest there, with axes along +z
    axes: Array | None = None  # (systems, 3): unit vectors in the frame that a pure boost brings to rest; None for +z


def kinds_of_decay(bosons: Codes | Integers | int, fermions: Codes | Integers) -> dict[str, Mask]:
    """Return the decays of each `Systems.process`, from the PDG codes of their bosons and of their first daughters."""
    scalar, quarks, gluons = np.equal(bosons, HIGGS), fermions <= LAST_QUARK, fermions == GLUON
    leptons = (fermions >= ELECTRON_CODE) & ~gluons
    return {
        "ee_jj": quarks & ~scalar,
        "h_bb": quarks & scalar,
        "h_gg": gluons,
        VECTOR_TO_LEPTONS: leptons & ~scalar,
        SCALAR_TO_LEPTONS: leptons & scalar,
    }


class Particles(NamedTuple):
    """Particles in groups: group i owns rows offsets[i]:offsets[i + 1]."""

    offsets: Integers
    momenta: Array  # (particles, 4): px, py, pz, E in GeV
    masses: Array
    pdg: Codes
    colours: Codes  # (particles, 2): colour and anticolour tags, from 1 in each group; 0 for none


def empty_particles(groups: int, rows: int) -> Particles:
    """Return room for a kernel to fill."""
    codes = np.empty(rows, np.int32), np.empty((rows, 2), np.int32)
    return Particles(np.zeros(groups + 1, np.int64), np.empty((rows, 4)), np.empty(rows), *codes)


def colourless(offsets: Integers, momenta: Array, pdg: int, mass: float) -> Particles:
    """Return particles of one kind."""
    count = len(momenta)
    return Particles(
        offsets, momenta, np.full(count, float(mass)), np.full(count, pdg, np.int32), np.zeros((count, 2), np.int32)
    )


def rows_of(particles: Particles, rows: slice) -> tuple[Array, Array, Codes, Codes]:
    """Return views of the momenta, masses, PDG codes and colours."""
    return particles.momenta[rows], particles.masses[rows], particles.pdg[rows], particles.colours[rows]


def used_rows(particles: Particles) -> Particles:
    return Particles(particles.offsets, *rows_of(particles, slice(particles.offsets[-1])))


class Decays(NamedTuple):
    """What became of some systems."""

    # Partons in colour order, or the lepton and the antilepton; then photons. At rest, with the axis along +z.
    particles: Particles
    ratios: Array  # (systems, variations): the factor on each varied weight, of mean 1
    scales: Array  # the p_T in GeV at which a further shower must start
    first_scales: Array  # the p_T of the first QCD branching of the matched shower; 0 if there was none
    matched_partons: Codes  # 2, 3 or 4; 0 for leptons
    counters: Counter[str]
