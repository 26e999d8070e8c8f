"""All that the matched shower needs of a process, of the settings and of a batch, as arrays for its kernel."""

from typing import NamedTuple

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.evolution.couplings import Couplings
from nnlops_gen.evolution.ordering import Unordered
from nnlops_gen.formulae.masses import HeavyQuarks

NO_CHANNEL = -1
STATE, CHANNEL = range(2)
BEGUN, VIOLATED, FROZEN = range(3)  # the entries of `MatchedContext.counts`


class FirstBounds(NamedTuple):
    """The overestimates of the first branching."""

    competitors: Integers  # each is a state, and the channel of a direct 2 -> 4 branching or NO_CHANNEL
    # Their trials per unit of ln t, as running sums from 0: by cell of ln s, by slice of ln t, and by competitor.
    rates: Array
    integrals: Array  # of the whole rate, down to the top of each slice; then a `scanning.BLOCK` of infinities
    lowest_log_s: float  # where the cells begin; each is FIRST_WIDTH wide


class Model(NamedTuple):
    scalar: bool  # whether the boson is one
    loops: bool  # false at leading order
    couplings: Couplings
    heavy: HeavyQuarks
    photons: bool
    nlo: Array
    first: FirstBounds
    # As in `tables.Tables`, and the mean of `ordered` over the azimuth.
    ordered: Array
    ordered_mean: Array
    over_eikonal: Array
    azimuth_shares: Array  # see `bounds.azimuth_shares`
    second_terms: Array  # by slice: a bound on h, plus the compensation of a 3 -> 4 branching
    # The rates of the variations' probes, by point of the couplings' table.
    first_probes: Array
    second_probes: Array


class Inputs(NamedTuple):
    """As in `systems.Systems`."""

    seed: int
    first_stream: int
    log_start: float  # of the first branching's search, in units of each system's squared mass
    alignment: int
    events: Integers
    masses: Array
    flavours: Integers
    vector_share: Array
    asymmetry: Array


class Outputs(NamedTuple):
    """As in `systems.Decays`."""

    particles: Unordered
    ratios: Array
    log_scales: Array  # ln t in each system's units; NEVER at the cutoff, and for no first branching
    first_log_scales: Array
    partons: Codes


class MatchedContext(NamedTuple):
    """What the systems of a batch share."""

    model: Model
    given: Inputs
    out: Outputs
    counts: Integers
