"""The sector veto: a branching stands only if no clustering that shares a parton with it has a smaller resolution.

This is eq. (30) of arXiv:2108.07133, made local. Branchings with no parton in common commute, so the order in p_T gives
them one history. A gluon's resolution can lie below the p_T^2 that made it: if it vetoed from afar, it would halt the
whole event until the shower got there, and such halts add up as alpha_s times the multiplicity.
"""

import math

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.sectors import plain_pair_resolution, pt2
from nnlops_gen.shower.partons import Body, Parton, Partons, invariant_between, invariant_of, partner_of
from nnlops_gen.shower.state import Event


@jitable
def resolution_between(i: Body, j: Body, k: Body) -> float:
    return pt2(invariant_between(i, j), invariant_between(j, k), invariant_between(i, k))


@jitable
def gluon_resolution(partons: Partons, n: int) -> float:
    """Return the resolution of a parton between its colour partners: infinite unless it is a gluon."""
    j = partons[as_index(n)]
    if j.pdg != GLUON:
        return math.inf
    i, k = partner_of(partons, j, ANTICOLOUR), partner_of(partons, j, COLOUR)
    return pt2(invariant_of(i, j), invariant_of(j, k), invariant_of(i, k))


@jitable
def pair_resolution(i: Parton, j: Parton, k: Parton) -> float:
    return plain_pair_resolution(invariant_of(i, j) + i.mass2 + j.mass2, invariant_of(j, k), invariant_of(i, k))


@jitable
def colour_side(quark: Parton) -> int:
    return COLOUR if quark.pdg > 0 else ANTICOLOUR


@jitable
def may_cluster(partons: Partons, count: int, quark: Parton, born_pdg: int) -> bool:
    """Say whether a quark or an antiquark can come from a gluon. The last pair of the Born flavour cannot."""
    pairs = 0
    for n in range(count if abs(quark.pdg) == born_pdg else 0):
        pairs += partons[n].pdg == born_pdg
    return pairs != 1


@jitable
def _pair_is_below(partons: Partons, i: int, j: int, moved: tuple[int, int, int], resolution: float) -> bool:
    """Return whether i and j cluster below this resolution against j's partner, and one of the three has moved."""
    k = partons[j].partner[colour_side(partons[j])]
    if k == i or not (i in moved or j in moved or k in moved):
        return False
    return pair_resolution(partons[i], partons[j], partons[k]) < resolution


@jitable
def _any_pair_below(partons: Partons, count: int, n: int, moved: tuple[int, int, int], resolution: float) -> bool:
    for m in range(count):
        if partons[m].pdg == -partons[n].pdg and (
            _pair_is_below(partons, m, n, moved, resolution) or _pair_is_below(partons, n, m, moved, resolution)
        ):
            return True
    return False


@jitable
def _any_near_gluon_below(partons: Partons, n: int, side: int, resolution: float) -> bool:
    """Return whether a parton that recoiled, or its partner on the far side, is a gluon below this resolution."""
    if gluon_resolution(partons, n) < resolution:
        return True
    return partons[n].partner[side] >= 0 and gluon_resolution(partons, partons[n].partner[side]) < resolution


@jitable
def in_sector(partons: Partons, event: Event, born_pdg: int) -> bool:
    """Return whether the trial just applied is the history of the new state. The event's sums are of the old one."""
    j, side, splitting = as_index(event.count), event.search.side, event.search.flavour != GLUON
    i, k = as_index(event.search.emitter), as_index(partons[j].partner[side])
    resolution = pair_resolution(partons[i], partons[j], partons[k]) if splitting else gluon_resolution(partons, j)
    # A gluon Born has no q qbar state to cluster to, so the gluon of its q g qbar is no candidate.
    if not (splitting and event.count == 2) and (
        _any_near_gluon_below(partons, i, 1 - side, resolution) or _any_near_gluon_below(partons, k, side, resolution)
    ):
        return False
    born_quarks = born_pdg != GLUON
    if event.quarks + splitting == born_quarks:
        return True
    # A pair that counts has a quark that has moved, or whose partner has.
    for n in (i, j, k, as_index(max(partons[i].partner[1 - side], 0)), as_index(max(partons[k].partner[side], 0))):
        is_candidate = partons[n].pdg < GLUON and may_cluster(partons, j + 1, partons[n], born_pdg)
        if is_candidate and _any_pair_below(partons, j + 1, n, (i, j, k), resolution):
            return False
    return True
