"""The last veto on a trial of four partons, direct or ordered: by their matrix element."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.states import Four
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.matched.densities import Child
from nnlops_gen.matched.model import VIOLATED, MatchedContext
from nnlops_gen.matched.state import (
    FIRST,
    MATRIX_ELEMENT,
    WEIGH_PROBE,
    Decay,
    after_last_branching,
    four_in,
    set_four,
)
from nnlops_gen.processes.matrix_elements import AMPLITUDES


class Proposal(NamedTuple):
    """Four partons, which stand if W4 is above the level. The bound should be above any W4."""

    alive: bool  # false if a cheaper veto has already fallen
    flavour: int  # of a new pair
    point: Branching
    child: Child
    level: float
    bound: float


@jitable
def no_proposal() -> Proposal:
    nothing = Momentum(0.0, 0.0, 0.0, 0.0)
    return Proposal(
        False, 0, Branching(0.0, 0.0, 0.0, 0.0, 0), Child(0, (nothing, nothing, nothing, nothing), 0.0), 0.0, 0.0
    )


@jitable
def proposal_of(flavour: int, point: Branching, child: Child, factor: float, limits: tuple[float, float]) -> Proposal:
    """The limits are the level and the bound of a density that is this factor times W4."""
    over_factor = 1.0 / factor if factor > 0.0 else 0.0
    return Proposal(factor > 0.0, flavour, point, child, limits[0] * over_factor, limits[1] * over_factor)


@jitable
def propose(decay: Decay, proposal: Proposal) -> int:
    last, search = decay.last, decay.search
    last.u, last.v, last.cos_phi, last.sin_phi, _ = proposal.point
    last.kind = proposal.child.kind
    last.flavour = proposal.flavour
    search.level = proposal.level
    search.bound = proposal.bound
    set_four(last.p, proposal.child.p)
    return MATRIX_ELEMENT + proposal.child.kind if proposal.alive else search.station


@jitable
def _fetch(decay: Decay, context: MatchedContext) -> Four:
    return four_in(decay.last.p)


@cache
def _matrix_element_of(process: int) -> Callable[[Four, MatchedContext, int], float]:
    """A formula for each process, so that a run compiles no other's."""
    four_partons = AMPLITUDES[process].four_partons

    @jitable
    def matrix_element(p: Four, context: MatchedContext, kind: int) -> float:
        leading, subleading = four_partons(kind, p)
        return leading + subleading

    return matrix_element


@jitable
def _commit(decay: Decay, matrix_element: float, context: MatchedContext) -> int:
    search = decay.search
    if matrix_element > search.bound:
        context.counts[VIOLATED] += 1
    if not search.level < matrix_element:
        return search.station
    if search.probing:
        return WEIGH_PROBE
    if search.station == FIRST:
        decay.first.vertex = search.vertex
    decay.partons, decay.last.log_t = 4, search.vertex.log_t
    return after_last_branching(decay)


def matrix_element_station(process: int, kind: int) -> InVectors:
    return InVectors(_fetch, _matrix_element_of(process), _commit, (kind,))
