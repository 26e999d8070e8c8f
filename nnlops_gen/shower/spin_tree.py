"""The tree of an event's branchings, which carries the spin correlations of formulae/spin.py.

Node n makes the lines 2 n, of the emitter i, and 2 n + 1, of the new parton j. Node 0 is the Born pair. Quarks carry no
linear polarisation, so all that a gluon depends on lies between the quark or the Higgs boson that it comes from and
the pairs that it ends in. The recoil turns no gluon, so each line keeps its basis until the last boost.

Most events never ask for a polarisation. So a branching only notes its partons, and is worked out when one does.
"""

import numpy as np

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import Record, as_index, fields, new_records, record_type
from nnlops_gen.formulae.spin import analysing_power, degree_from_quark, eikonal_plane, of_daughter, seen_by_parent
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.partons import Parton, invariant_of, momentum, move

BORN, FROM_QUARK, FROM_GLUON, PAIR = range(4)
EMITTER, EMITTED = range(2)

_NOTED = record_type(*fields(float, *Momentum._fields), ("mass2", float), ("pdg", int))
_NODE = record_type(
    *fields(_NOTED, "i", "j", "k"),  # the partons just after the branching; a pair is still massless
    ("velocity", float),  # of that pair, once it is heavy; 0 if it shows nothing of its gluon's polarisation
    ("plane", np.complex128, 2),  # of the branching, on each outgoing line; the incoming one has the emitter's basis
    ("seen", np.complex128, 2),  # the analysing power of all that follows on each
    ("value", float),  # j's degree of polarisation FROM_QUARK, its share FROM_GLUON, and B of a PAIR
    ("kind", np.int32),
    ("line", np.int32),  # the incoming one
    ("onward", np.int32),  # the next line on the way to the gluon that was last asked for, or -1
)
Node = Record
Nodes = np.ndarray


def new_nodes(*shape: int) -> Nodes:
    return new_records(_NODE, *shape)


@jitable
def _copy(noted: Record, parton: Parton) -> None:
    move(noted, momentum(parton))
    noted.mass2, noted.pdg = parton.mass2, parton.pdg


@jitable
def note(node: Node, i: Parton, j: Parton, k: Parton, velocity: float) -> None:
    _copy(node.i, i)
    _copy(node.j, j)
    _copy(node.k, k)
    node.velocity = velocity


@jitable
def _describe(node: Node) -> None:
    i, j, k, velocity = node.i, node.j, node.k, node.velocity
    s_ij, s_jk, s_ik = invariant_of(i, j), invariant_of(j, k), invariant_of(i, k)
    z = s_jk / (s_jk + s_ik)
    node.seen[EMITTER] = node.seen[EMITTED] = 0j
    if j.pdg == GLUON:
        node.plane[EMITTED] = eikonal_plane(momentum(j), momentum(i), s_ij, momentum(k), s_jk)
    if j.pdg == GLUON and i.pdg != GLUON:
        node.kind, node.value = FROM_QUARK, degree_from_quark(z, i.mass2 / s_ij if i.mass2 > 0.0 else 0.0)
        return
    node.plane[EMITTER] = eikonal_plane(momentum(i), momentum(j), s_ij, momentum(k), s_ik)
    if j.pdg == GLUON:
        node.kind, node.value = FROM_GLUON, z
    else:
        node.kind, node.value = PAIR, analysing_power(velocity * velocity * z * (1.0 - z), True)


@jitable
def _in_plane(node: Node, leg: int) -> complex:
    return node.seen[leg] * node.plane[leg].conjugate()


@jitable
def _pass_back(nodes: Nodes, n: int) -> None:
    """Tell the earlier nodes what node n has shown of their gluons."""
    node = nodes[as_index(n)]
    while node.kind in (FROM_GLUON, PAIR):
        power = complex(node.value, 0.0)
        if node.kind == FROM_GLUON:
            power = seen_by_parent(node.value, _in_plane(node, EMITTER), _in_plane(node, EMITTED))
        earlier = nodes[as_index(node.line >> 1)]
        earlier.seen[as_index(node.line & 1)] = power * node.plane[EMITTER]
        node = earlier


@jitable
def work_out(nodes: Nodes, first: int, end: int) -> None:
    """Fill a range of nodes from their partons. All earlier ones must be filled."""
    for n in range(first, end):
        _describe(nodes[as_index(n)])
        _pass_back(nodes, n)


@jitable
def polarisation(nodes: Nodes, line: int) -> complex:
    """Return that of a gluon, given all branchings so far."""
    node = nodes[as_index(line >> 1)]
    node.onward, first = -1, line
    while node.kind == FROM_GLUON:
        first, later = node.line, first
        node = nodes[as_index(first >> 1)]
        node.onward = later
    if node.kind == BORN:
        found = node.plane[EMITTER] * node.seen[as_index(1 - (first & 1))].conjugate()
    else:
        found = node.value * node.plane[EMITTED]
    while node.onward >= 0:
        leg, node = as_index(node.onward & 1), nodes[as_index(node.onward >> 1)]
        share = node.value if leg == EMITTED else 1.0 - node.value
        found = node.plane[leg] * of_daughter(share, found * node.plane[EMITTER].conjugate(), _in_plane(node, 1 - leg))
    return found


@jitable
def grow(nodes: Nodes, n: int, i: Parton, j: Parton) -> None:
    """Put node n at the end of the emitter's line."""
    nodes[as_index(n)].line, i.line, j.line = i.line, 2 * n + EMITTER, 2 * n + EMITTED
