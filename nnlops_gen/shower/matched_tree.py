"""The spin tree of the matched partons, found by clustering them. Their own azimuths stay as they are."""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON, PHOTON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.massive_maps import shrunk_pair
from nnlops_gen.formulae.spin import higgs_planes
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.partons import Parton, Partons, invariant_of, link, load, momentum, move, partner_of
from nnlops_gen.shower.sector_veto import colour_side, gluon_resolution, may_cluster, pair_resolution
from nnlops_gen.shower.spin_tree import BORN, EMITTED, EMITTER, Nodes, note, work_out
from nnlops_gen.shower.state import Event, PlainContext

_GONE = 0  # the code of a parton that has been clustered
_SLOWEST = 1e-6


class _Clustering(NamedTuple):
    resolution: float
    i: int
    j: int
    side: int  # of j, on which k is


@jitable
def _of_gluon(partons: Partons, j: int) -> _Clustering:
    """The gluon came from the neighbour with which it has the smaller invariant."""
    gluon = partons[j]
    to_colour = invariant_of(gluon, partner_of(partons, gluon, COLOUR))
    side = ANTICOLOUR if to_colour < invariant_of(gluon, partner_of(partons, gluon, ANTICOLOUR)) else COLOUR
    return _Clustering(gluon_resolution(partons, j), as_index(gluon.partner[1 - side]), j, side)


@jitable
def _least_resolved(partons: Partons, count: int, left: int, born_pdg: int) -> _Clustering:
    best, gluons = _Clustering(math.inf, 0, 1, COLOUR), 0
    for j in range(count):
        gluons += partons[j].pdg == GLUON
    for j in range(count):
        parton = partons[j]
        if parton.pdg == GLUON and not (born_pdg == GLUON and left == 3 and gluons == 1):
            found = _of_gluon(partons, j)
            best = found if found.resolution < best.resolution else best
        elif parton.pdg != _GONE and parton.pdg < GLUON and may_cluster(partons, count, parton, born_pdg):
            side = colour_side(parton)
            for i in range(count):
                if partons[i].pdg == -parton.pdg and parton.partner[side] != i:
                    resolution = pair_resolution(partons[i], parton, partner_of(partons, parton, side))
                    best = _Clustering(resolution, i, j, side) if resolution < best.resolution else best
    return best


@jitable
def _make_massless(i: Parton, j: Parton) -> float:
    """Undo `heavy_pairs.give_mass`, and return the pair's velocity."""
    velocity = math.sqrt(max(1.0 - 4.0 * i.mass2 / (invariant_of(i, j) + 2.0 * i.mass2), _SLOWEST**2))
    p_i, p_j = shrunk_pair(momentum(i), momentum(j), 1.0 / velocity)
    move(i, p_i)
    move(j, p_j)
    i.mass2 = j.mass2 = 0.0
    return velocity


@jitable
def _merge(partons: Partons, clustering: _Clustering) -> None:
    """Take j out. i keeps its direction, and with it the basis of its polarisation."""
    i, j = partons[clustering.i], partons[clustering.j]
    k = partner_of(partons, j, clustering.side)
    gain = 1.0 + invariant_of(j, k) / invariant_of(i, k)
    energy = gain * i.e if i.mass2 == 0.0 else math.sqrt(gain * gain * (i.e * i.e - i.mass2) + i.mass2)
    move(i, Momentum(gain * i.px, gain * i.py, gain * i.pz, energy))
    link(partons, clustering.i, clustering.side, j.partner[clustering.side])
    i.pdg, j.pdg = i.pdg if j.pdg == GLUON else GLUON, _GONE


@jitable
def _connect(nodes: Nodes, partons: Partons, end: int, line: int) -> None:
    """A line ends in the node of this number, or in the parton -1 - end."""
    if end >= 0:
        nodes[end].line = line
    else:
        partons[-1 - end].line = line


@jitable
def postpone_tree(partons: Partons, count: int) -> int:
    """Give the matched parton n the line -1 - n for the time being, and return the number of nodes that they need."""
    coloured = 0
    for n in range(count):
        partons[n].line = -1 - n
        coloured += partons[n].pdg != PHOTON
    return coloured - 1


@jitable
def _true_line(planted: Partons, line: int) -> int:
    return line if line >= 0 else planted[-1 - line].line


@jitable
def plant(nodes: Nodes, partons: Partons, count: int, copies: Partons, born_pdg: int) -> int:
    """Give the partons their lines, and return the number of nodes, of which only the Born one is worked out.

    The copies are work space.
    """
    first_nodes = postpone_tree(partons, count)
    for n in range(count):
        copies[n] = partons[n]
    for n in range(first_nodes - 1, 0, -1):
        clustering = _least_resolved(copies, count, n + 2, born_pdg)
        i, j = copies[clustering.i], copies[clustering.j]
        velocity = _make_massless(i, j) if j.mass2 > 0.0 else 1.0
        note(nodes[n], i, j, partner_of(copies, j, clustering.side), velocity)
        _connect(nodes, partons, i.line, 2 * n + EMITTER)
        _connect(nodes, partons, j.line, 2 * n + EMITTED)
        _merge(copies, clustering)
        i.line = n
    one = other = 0
    for n in range(count):
        if copies[n].pdg != _GONE and copies[n].pdg != PHOTON:
            one, other = other, n
    _connect(nodes, partons, copies[one].line, EMITTER)
    _connect(nodes, partons, copies[other].line, EMITTED)
    born = nodes[0]
    born.kind, born.seen[EMITTER], born.seen[EMITTED] = BORN, 0j, 0j
    born.plane[EMITTER] = higgs_planes(momentum(copies[one]), momentum(copies[other])) if born_pdg == GLUON else 0j
    return first_nodes


@jitable
def update_tree(event: Event, context: PlainContext) -> None:
    """Work out the nodes of all the event's branchings so far."""
    nodes, starts = context.nodes[event.slot], context.starts
    if event.known_nodes == 0:
        partons, matched = context.partons[event.slot], context.copies[0]
        count = as_index(starts.rows.offsets[event.system + 1] - starts.rows.offsets[event.system])
        load(matched, starts.rows, event.system)
        for n in range(plant(nodes, matched, count, context.copies[1], starts.born_pdg[event.system]), event.nodes):
            nodes[n].line = _true_line(matched, nodes[n].line)
        for n in range(count):
            partons[n].line = _true_line(matched, partons[n].line)
    work_out(nodes, max(event.known_nodes, 1), event.nodes)
    event.known_nodes = event.nodes
