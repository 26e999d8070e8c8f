"""What the plain shower knows of a system between two of its stations, and what all systems share.

A station is one step of the algorithm: see compiled/stations.py. A trial's level is a uniform random number times its
overestimate, and the trial is accepted if its density is above that. Times are those of clock.py.
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.records import INDEX, Record, fields, padded_record_type, record_type
from nnlops_gen.compiled.stations import DONE
from nnlops_gen.evolution.couplings import Couplings
from nnlops_gen.evolution.ingredients import Ingredients
from nnlops_gen.evolution.ordering import Unordered
from nnlops_gen.formulae.masses import HeavyQuarks
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.clock import Clock
from nnlops_gen.shower.partons import Partons
from nnlops_gen.shower.spin_tree import Nodes

# The stations. sector_shower.py says which function takes each.
BEGIN, REFRESH, SUM_RATES, DRAW, RECOIL, MASSIVE_RECOIL, SLOW_RECOIL = range(DONE + 1, DONE + 8)
CORRELATE, VETO, BRANCHED, PAUSE, END = range(SLOW_RECOIL + 1, SLOW_RECOIL + 6)

ANY_QUARK = 1  # the flavour of a trial pair, until its mass is known
MOST_STALE = 5  # a branching moves three partons, and so changes the antennae of five
_MOMENTUM = record_type(*fields(float, *Momentum._fields))

# A sequence of trials, with its own random numbers. Those that a trial starts from are made ahead, in vectors.
_DICE = record_type(
    ("random", np.uint64, 4),
    *fields(float, "time", "mean_wait"),  # on the clock: of its latest trial, and from one to the next
    ("wait", float),  # until its next trial, over the mean
    ("share", float),  # of the trial rate, at which that falls
)

# What a gluon's trial keeps of `double_soft.branching_factor`, until its polarisation is asked for.
_CORRELATION = record_type(
    *fields(float, "rho", "eikonal"),
    ("abelian", float),  # the factor on the colour veto
    ("power", float),  # B
    ("plane", np.complex128),
    ("level", float),
    ("undecided", np.bool_),  # whether the polarisation matters
)

# A search for the next branching, and its latest trial: I K -> i j k of the emitter I and its partner K on one side.
_SEARCH = record_type(
    *fields(float, "time", "end"),  # on the clock; it is over at time <= end
    *fields(float, "u", "v", "turns"),  # turns are the azimuth over 2 pi
    ("level", float),  # what the trial's remaining factors must exceed, summed over two opposite azimuths
    ("emitter", INDEX),
    ("side", INDEX),
    ("flavour", int),  # of a new pair, or GLUON
    *fields(_MOMENTUM, "p_i", "p_j", "p_k", "total"),
    ("correlation", _CORRELATION),
)

EVENT = padded_record_type(
    ("station", int),
    ("slot", INDEX),  # its row of `PlainContext.partons`
    ("count", INDEX),  # of the partons, photons included
    ("trial_rate", float),
    ("probing", np.bool_),  # whether the latest trial is that of a probe
    ("total", _MOMENTUM),  # of all partons: it holds the recoil so far
    ("dice", _DICE),
    ("search", _SEARCH),
    ("scale2", float),  # p_T^2 of the last branching
    ("nodes", INDEX),  # in the spin tree
    ("known_nodes", INDEX),  # those that have been worked out
    ("quarks", int),  # not counting antiquarks
    ("radiator", int),  # the quark whose photon trial ends the search, or NOBODY
    ("stale", INDEX, MOST_STALE),  # the partons whose overestimates are out of date
    ("stales", INDEX),
    ("system", INDEX),
    ("log_range", float),  # as in `photons.next_photon_trial`
    ("probe_dice", _DICE),  # see variations.py
)
Event = Record


class Setup(NamedTuple):
    clock: Clock
    couplings: Couplings
    cutoff2: float
    heavy: HeavyQuarks
    largest_pairs: float  # the tuned factor on a splitting, at the cutoff
    photons: bool
    ingredients: Ingredients
    probe_rate: float  # of the probes that reweight the Sudakov factor, relative to the branchings'; 0 for none


class Starts(NamedTuple):
    """The systems to shower, each in its rest frame."""

    seed: int
    first_stream: int
    events: Integers
    masses: Array
    born_pdg: Integers  # of the Born quark or gluon; 0 for a charged system, whose Born quarks can never cluster
    rows: Particles
    scales: Array


class Results(NamedTuple):
    particles: Unordered
    ratios: Array  # by system and variation
    tally: Integers


# The entries of the tally. The last is 1 + a system without a valid colour flow, or 0.
BEGUN, VIOLATED, CAPPED_JACOBIAN, CAPPED_COLOUR, UNSOLVED, OUT_OF_ROWS, OUT_OF_PARTONS, BAD_COLOUR = range(8)


class PlainContext(NamedTuple):
    setup: Setup
    starts: Starts
    results: Results
    copies: Partons  # two rows, for the partons that a system started with and to cluster them
    # By slot and parton:
    partons: Partons
    nodes: Nodes
    photon_trials: Array  # ln p_T^2 of the next one, for a quark that has a mate
    rates_before: Array  # the trial rate of all earlier partons; infinite past the last, up to a whole `scanning.BLOCK`
