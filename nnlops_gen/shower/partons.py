"""The partons of the event being showered, linked by colour.

Each parton has two sides, COLOUR and ANTICOLOUR. Its partner on one side has it as partner on the other.
"""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, GLUON, PHOTON, PX, PY, PZ
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import Record, as_index, fields, new_records, record_type
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.vectors import Momentum, massive_invariant, quick_invariant

NOBODY = -1
Parton = Record  # one record of Partons
Partons = np.ndarray

# It fills exactly two lines of the processor's cache, which is worth a tenth of the shower's time.
_PARTON = record_type(
    *fields(float, *Momentum._fields),
    ("mass2", float),
    ("pdg", np.int32),
    ("partner", np.int32, 2),  # on each side; NOBODY on a quark's bare side, and for a photon
    ("mate", np.int32),  # of a quark: the antiquark that was made with it; else NOBODY
    ("line", np.int32),  # in the tree of spin_tree.py
    ("parents", np.int16, 2),  # of the antenna on each side: the sum of the flags below that hold
    # The overestimate on each side, of half an antenna.
    ("rate", float, 2),  # of trials
    ("antenna", float, 2),  # s_IK
    ("reach", float, 2),  # the upper end of the trial variable
    ("softness", float),  # of a gluon, as in formulae/double_soft.py; 0 for a quark, and below NNLO
    ("across", float),  # the invariant of a gluon's two partners
)
GLUON_EMITS, GLUON_RECOILS, MASSIVE = 1, 2, 4
BOUNDED = 8  # a gluon with two partners, against a massless one: see sector_bounds.py
# A branching I K -> i j k: a record with the `emitter` I, the `side` of its partner K, the `flavour` of j, and `p_i`,
# `p_j` and `p_k`. j ends up next to k in colour.
Change = Record


class Body(NamedTuple):
    """What a formula needs of a parton."""

    p: Momentum
    mass2: float


def new_partons(*shape: int) -> Partons:
    """Return room for partons. The last axis is that of one system."""
    return new_records(_PARTON, *shape)


@jitable
def partner_of(partons: Partons, parton: Parton, side: int) -> Parton:
    """Return a partner, or any parton if there is none."""
    return partons[max(parton.partner[side], 0)]


@jitable
def momentum(parton: Parton) -> Momentum:
    return Momentum(parton.px, parton.py, parton.pz, parton.e)


@jitable
def move(parton: Parton, p: Momentum) -> None:
    parton.px, parton.py, parton.pz, parton.e = p


@jitable
def body_of(parton: Parton) -> Body:
    return Body(momentum(parton), parton.mass2)


@jitable
def invariant_between(a: Body, b: Body) -> float:
    """Return 2 p_a.p_b."""
    return massive_invariant(a.p, b.p, a.mass2 + b.mass2)


@jitable
def invariant_of(a: Parton, b: Parton) -> float:
    """The same, for the stations that take one event at a time."""
    return quick_invariant(momentum(a), momentum(b), a.mass2 + b.mass2)


@jitable
def antenna_of(a: Parton, b: Parton) -> Antenna:
    return Antenna(momentum(a), momentum(b), a.mass2, b.mass2)


@jitable
def create(parton: Parton, pdg: int, p: Momentum) -> None:
    """Make a massless particle with no links."""
    move(parton, p)
    parton.pdg, parton.mass2 = pdg, 0.0
    parton.mate = parton.partner[COLOUR] = parton.partner[ANTICOLOUR] = NOBODY


@jitable
def link(partons: Partons, first: int, side: int, second: int) -> None:
    partons[first].partner[side] = second
    partons[second].partner[side ^ 1] = first


@jitable
def apply(partons: Partons, j: int, change: Change) -> None:
    """Make a branching, with the new parton in the free slot j. A new pair is massless."""
    i, side = change.emitter, change.side
    k = as_index(partons[i].partner[side])
    move(partons[i], momentum(change.p_i))
    pdg_j = -change.flavour if side == ANTICOLOUR and change.flavour != GLUON else change.flavour
    create(partons[j], pdg_j, momentum(change.p_j))
    move(partons[k], momentum(change.p_k))
    link(partons, j, side, k)
    if change.flavour == GLUON:
        link(partons, i, side, j)
    else:
        partons[i].pdg = -pdg_j
        partons[i].partner[side] = NOBODY


@jitable
def undo(partons: Partons, j: int, change: Change, p_I: Momentum, p_K: Momentum) -> None:
    """Take back what `apply` did."""
    i, k = change.emitter, as_index(partons[j].partner[change.side])
    move(partons[i], p_I)
    move(partons[k], p_K)
    link(partons, i, change.side, k)
    if change.flavour != GLUON:
        partons[i].pdg = GLUON


@jitable
def join_mates(partons: Partons, one: int, other: int) -> None:
    """Make two partons an antenna for photons, if they are a quark and an antiquark."""
    if min(partons[one].pdg, partons[other].pdg) < 0 < max(partons[one].pdg, partons[other].pdg) < GLUON:
        quark, antiquark = (one, other) if partons[one].pdg > 0 else (other, one)
        partons[quark].mate = antiquark


@jitable
def load(partons: Partons, rows: Particles, system: int) -> bool:
    """Fill the partons from a system of the matched shower. Return whether its colour flow is valid."""
    first = as_index(rows.offsets[system])
    count = rows.offsets[system + 1] - first
    for n in range(count):
        p = rows.momenta[first + n]
        create(partons[n], rows.pdg[first + n], Momentum(p[PX], p[PY], p[PZ], p[ENERGY]))
        partons[n].mass2 = rows.masses[first + n] ** 2
    # In the matched shower's order, pairs are nested.
    last = count - 1 - (partons[count - 1].pdg == PHOTON)
    for n in range((last + 1) // 2):
        join_mates(partons, n, last - n)
    valid = True
    for n in range(count):
        tag = rows.colours[first + n, COLOUR]
        for m in range(count):
            if tag != 0 and tag == rows.colours[first + m, ANTICOLOUR]:
                valid &= (m != n) & (partons[n].partner[COLOUR] == partons[m].partner[ANTICOLOUR] == NOBODY)
                link(partons, n, COLOUR, m)
    for n in range(count):
        pdg = partons[n].pdg
        valid &= (partons[n].partner[COLOUR] != NOBODY) == (0 < pdg <= GLUON)
        valid &= (partons[n].partner[ANTICOLOUR] != NOBODY) == ((pdg < 0) | (pdg == GLUON))
    return valid


@jitable
def _store_string(partons: Partons, head: int, rows: Particles, row: int, tag: int) -> tuple[int, int]:
    """Write the chain or ring that starts at `head`, and clear its codes. Return the next row and the last tag."""
    first_row, n, anticolour = row, head, 0
    while n != NOBODY and partons[n].pdg != 0:
        parton, row = partons[as_index(n)], as_index(row)
        p = rows.momenta[row]
        p[PX], p[PY], p[PZ], p[ENERGY] = momentum(parton)
        n = parton.partner[COLOUR]
        tag += n != NOBODY
        rows.colours[row, ANTICOLOUR] = anticolour
        rows.colours[row, COLOUR] = anticolour = tag * (n != NOBODY)
        rows.masses[row] = math.sqrt(parton.mass2)
        rows.pdg[row], parton.pdg = parton.pdg, 0
        row += 1
    rows.colours[first_row, ANTICOLOUR] = anticolour  # closes a ring
    return row, tag


@jitable
def _rank(parton: Parton) -> int:
    """Chains are written first, then rings, then photons."""
    return 2 if parton.pdg == PHOTON else int(parton.partner[ANTICOLOUR] != NOBODY)


@jitable
def store(partons: Partons, count: int, rows: Particles, row: int) -> None:
    """Write the partons from a row on, in colour order, each chain from its quark. This uses them up."""
    end, tag = row + count, 0
    for rank in range(3):
        for n in range(count if row < end else 0):
            if partons[n].pdg != 0 and _rank(partons[n]) == rank:
                row, tag = _store_string(partons, n, rows, row, tag)
