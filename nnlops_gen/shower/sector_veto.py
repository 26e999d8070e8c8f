"""The sector veto: a branching stands only if no clustering of the new state has a smaller resolution.

This is eq. (30) of arXiv:2108.07133.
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
def _pair_resolution(i: Parton, j: Parton, k: Parton) -> float:
    return plain_pair_resolution(invariant_of(i, j) + i.mass2 + j.mass2, invariant_of(j, k), invariant_of(i, k))


@jitable
def _any_pair_below(partons: Partons, count: int, born_pdg: int, resolution: float) -> bool:
    """Return whether a quark pair clusters below this resolution. The last pair of the Born flavour does not count."""
    born_quarks = 0
    for n in range(count):
        born_quarks += partons[n].pdg == born_pdg
    protected = born_pdg if born_quarks == 1 else GLUON
    for n in range(count):
        quark = partons[n]
        if not 0 < quark.pdg < GLUON or quark.pdg == protected:
            continue
        for m in range(count):
            antiquark = partons[m]
            if antiquark.pdg != -quark.pdg or quark.partner[COLOUR] == m:
                continue
            if (
                _pair_resolution(antiquark, quark, partner_of(partons, quark, COLOUR)) < resolution
                or _pair_resolution(quark, antiquark, partner_of(partons, antiquark, ANTICOLOUR)) < resolution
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
    j, side, splitting = event.count, event.search.side, event.search.flavour != GLUON
    i, k = event.search.emitter, partons[j].partner[side]
    resolution = _pair_resolution(partons[i], partons[j], partons[k]) if splitting else gluon_resolution(partons, j)
    # A gluon Born has no q qbar state to cluster to, so the gluon of its q g qbar is no candidate.
    if not (splitting and event.count == 2):
        if _any_near_gluon_below(partons, i, 1 - side, resolution) or _any_near_gluon_below(
            partons, k, side, resolution
        ):
            return False
        # The other gluons have not changed.
        if resolution > event.least_resolution:
            for n in range(event.count):
                if gluon_resolution(partons, n) < resolution:
                    return False
    born_quarks = born_pdg != GLUON
    if event.quarks + splitting == born_quarks:
        return True
    return not _any_pair_below(partons, event.count + 1, born_pdg, resolution)
