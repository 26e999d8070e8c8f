"""What the matched shower knows of a system between two of its stations. The system's mass is the unit.

A station is one step of the algorithm: see compiled/stations.py.
"""

import numpy as np

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import INDEX, Record, fields, record_type
from nnlops_gen.compiled.scanning import BLOCK
from nnlops_gen.compiled.stations import DONE
from nnlops_gen.evolution.couplings import Couplings, Vertex, at_unit_mass
from nnlops_gen.evolution.photons import Photon
from nnlops_gen.formulae.histories import Channel
from nnlops_gen.formulae.maps import SHARED, Branching
from nnlops_gen.formulae.masses import QuarkPair, with_masses
from nnlops_gen.formulae.rows import load, store
from nnlops_gen.formulae.states import Four, Invariants
from nnlops_gen.matched.history import FirstBranching, FourPartons, History, MassiveParent, Singlet
from nnlops_gen.matched.model import MatchedContext
from nnlops_gen.matched.partons import Finished

# The stations. matched_shower.py says which function takes each.
BEGIN, FIRST, NEXT_WINDOW, SECOND, PAUSE = range(DONE + 1, DONE + 6)
LIGHT_PARTONS, HEAVY_PARTONS, COMPLETE, ORIENT, TRY_ELECTRON, PLACE = range(PAUSE + 1, PAUSE + 7)
WEIGH_HISTORY, WEIGH_PROBE, PROBES_OVER = range(PLACE + 1, PLACE + 4)
# To these the three-parton state is added, and to the last two the kind of the four partons.
TRY_THREE, TRY_DIRECT, TRY_ORDERED = range(PROBES_OVER + 1, PROBES_OVER + 10, 3)
MATRIX_ELEMENT, ORIENT_FOUR = TRY_ORDERED + 3, TRY_ORDERED + 7


_VERTEX = record_type(("log_t", float), ("w", float), ("log_t3", float), ("kind", int), ("pair", np.bool_))
_POINT = fields(float, "u", "v", "cos_phi", "sin_phi")

# A search for the next branching, downwards in ln t, and its latest trial.
_SEARCH = record_type(
    ("random", np.uint64, 4),
    ("vertex", _VERTEX),
    ("end", float),
    ("rate", float),  # a factor on all densities: 1, except for the probes of variations.py
    ("bound", float),  # on what remains of the trial's density
    ("level", float),  # a random share of it, which the density must exceed
    ("azimuth", int),  # of a 3 -> 4 trial: which of the `grid.AZIMUTHS` it is in
    ("running", float),  # its coupling, without the terms of higher order
    ("over_eikonal", float),  # as in `tables.Tables`
    ("station", int),  # FIRST or SECOND: that which makes its trials
    ("probing", np.bool_),
)
# A range of ln t4 with constant overestimates.
_WINDOW = record_type(
    ("slice", INDEX),  # in the tables
    *fields(float, "bottom", "largest_a"),
    ("higher_orders", float),  # a bound on their factor
    ("largest_pairs", float),  # the tuned factor on a splitting
    ("total", float),  # of the channels' bounds
    ("sums", float, BLOCK),  # of those up to each; infinite from the last on
)
# These two are as in history.py. Each trial writes over them.
_FIRST = record_type(
    ("vertex", _VERTEX),
    ("state", int),
    ("flavour", int),
    *fields(float, "u", "v", "factor", "quark2", "antiquark2", "s01", "s12", "s02"),
    ("log_masses", float, 3),
)
_LAST = record_type(
    ("log_t", float),
    *fields(int, "kind", "flavour", "parent", "partner", "recoil"),
    ("splitting", np.bool_),
    *_POINT,
    ("p", float, (4, 4)),
)

DECAY = record_type(
    ("station", int),
    *fields(INDEX, "system", "cell"),  # the cell is that of `FirstBounds`
    *fields(int, "quark", "antiquark", "partons"),
    *fields(float, "log_s", "charm2", "bottom2", "quark2", "antiquark2", "vector_share"),
    ("search", _SEARCH),
    ("first", _FIRST),
    ("window", _WINDOW),
    ("last", _LAST),
    ("photon", record_type(("log_t", float), *_POINT)),
    # As in `partons.Finished` and `orientation.Orientation`.
    ("p", float, (4, 4)),
    ("parent", float, (3, 4)),
    *fields(float, "u", "v"),
    ("tree", float, 9),
    ("correction", float, 9),
    ("electron", float, 3),
    ("first_end", float),  # where the search for the first branching ended, for its probes
)
Decay = Record


@jitable
def couplings_of(decay: Decay, context: MatchedContext) -> Couplings:
    return at_unit_mass(context.model.couplings, decay.log_s)


@jitable
def singlet_of(decay: Decay, context: MatchedContext) -> Singlet:
    heavy = with_masses(context.model.heavy, decay.charm2, decay.bottom2)
    pair = QuarkPair(decay.quark2, decay.antiquark2, decay.vector_share, context.model.scalar)
    return Singlet(heavy, (decay.quark, decay.antiquark), pair)


@jitable
def vertex_of(vertex: Record) -> Vertex:
    return Vertex(vertex.kind, vertex.log_t, vertex.pair, vertex.w, vertex.log_t3)


@jitable
def first_of(decay: Decay) -> FirstBranching:
    first = decay.first
    massive = MassiveParent(
        first.factor, (first.quark2, 0.0, first.antiquark2), Invariants(first.s01, first.s12, first.s02)
    )
    return FirstBranching(vertex_of(first.vertex), first.state, first.u, first.v, first.flavour, massive)


@jitable
def set_parent(decay: Decay, u: float, v: float, flavour: int, massive: MassiveParent) -> None:
    first = decay.first
    first.flavour = flavour
    first.u = u
    first.v = v
    first.factor = massive.factor
    first.quark2, _, first.antiquark2 = massive.masses2
    first.s01, first.s12, first.s02 = massive.s


@jitable
def channel_in(decay: Decay) -> Channel:
    last = decay.last
    return Channel(last.parent, last.partner, last.splitting, last.recoil)


@jitable
def set_channel(decay: Decay, channel: Channel) -> None:
    decay.last.parent, decay.last.partner, decay.last.splitting, decay.last.recoil = channel


@jitable
def four_in(rows: Record) -> Four:
    return load(rows, 0), load(rows, 1), load(rows, 2), load(rows, 3)


@jitable
def set_four(rows: Record, p: Four) -> None:
    store(rows, 0, p[0])
    store(rows, 1, p[1])
    store(rows, 2, p[2])
    store(rows, 3, p[3])


@jitable
def history_of(decay: Decay) -> History:
    last, photon, channel = decay.last, decay.photon, channel_in(decay)
    point = Branching(last.u, last.v, last.cos_phi, last.sin_phi, channel.recoil)
    four = FourPartons(last.log_t, last.kind, last.flavour, channel, point, four_in(last.p))
    light = Photon(photon.log_t, Branching(photon.u, photon.v, photon.cos_phi, photon.sin_phi, SHARED))
    return History(decay.partons, first_of(decay), four, light)


@jitable
def after_last_branching(decay: Decay) -> int:
    """Return the station that makes the true momenta of three or four partons."""
    return HEAVY_PARTONS if decay.first.quark2 + decay.first.antiquark2 > 0.0 else LIGHT_PARTONS


@jitable
def finished_of(decay: Decay) -> Finished:
    return Finished(
        four_in(decay.p), (load(decay.parent, 0), load(decay.parent, 1), load(decay.parent, 2)), decay.u, decay.v
    )


@jitable
def set_finished(decay: Decay, finished: Finished) -> None:
    set_four(decay.p, finished.p)
    store(decay.parent, 0, finished.parent[0])
    store(decay.parent, 1, finished.parent[1])
    store(decay.parent, 2, finished.parent[2])
    decay.u, decay.v = finished.u, finished.v
