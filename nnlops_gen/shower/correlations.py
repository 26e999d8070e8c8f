"""The veto that gives a gluon's branching its spin correlation and its double-soft matrix element.

The factor grows with the density of the azimuth, whose range decides most trials. Only the others, once they have
passed all further vetoes, ask the spin tree for the gluon's polarisation.
"""

from typing import NamedTuple

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import uniform
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.formulae.double_soft import (
    abelian_factor,
    branching_factor,
    largest_factor,
    lightlike_beside,
    over_antenna,
    soft_pair,
)
from nnlops_gen.formulae.spin import analysing_power, azimuthal_density, eikonal_plane
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.shower.matched_tree import update_tree
from nnlops_gen.shower.partons import Body, body_of, invariant_between, momentum, partner_of
from nnlops_gen.shower.spin_tree import polarisation
from nnlops_gen.shower.state import DRAW, VETO, VIOLATED, Event, PlainContext
from nnlops_gen.shower.variations import dice_in_use

_ROUNDING = 1.0 + 1e-6


class _GluonTrial(NamedTuple):
    """A gluon between the recoiler k and its other partner b, and the daughters that it would have."""

    gluon: Body
    k: Body
    b: Body
    p_i: Momentum
    p_j: Momentum
    z: float
    quarks: bool
    softness: float
    share: float  # a uniform random number


class _Correlation(NamedTuple):
    """As in a search."""

    rho: float
    eikonal: float
    abelian: float
    power: float
    plane: complex
    level: float
    undecided: bool


@jitable
def _fetch(event: Event, context: PlainContext) -> _GluonTrial:
    search, partons = event.search, context.partons[event.slot]
    gluon = partons[search.emitter]
    return _GluonTrial(
        Body(momentum(gluon), 0.0),
        body_of(partner_of(partons, gluon, search.side)),
        body_of(partner_of(partons, gluon, search.side ^ 1)),
        momentum(search.p_i),
        momentum(search.p_j),
        search.v / (1.0 - search.u),
        search.flavour != GLUON,
        gluon.softness,
        uniform(dice_in_use(event).random),
    )


@jitable
def _correlate(trial: _GluonTrial, context: PlainContext) -> tuple[_Correlation, bool, bool]:
    """Return also whether the trial can pass, and whether its factor can exceed the bound."""
    gluon, k, b, p_i, p_j, z, quarks, soft, share = trial
    power = analysing_power(z * (1.0 - z), quarks)
    plane = eikonal_plane(p_i, p_j, invariant(p_i, p_j), k.p, invariant_between(Body(p_i, 0.0), k))
    rho = eikonal = abelian = 1.0
    if soft > 0.0:
        pair = soft_pair(lightlike_beside(gluon.p, k.p, k.mass2), p_j, p_i, lightlike_beside(gluon.p, b.p, b.mass2))
        rho, abelian = over_antenna(pair, z * (1.0 - z), quarks), abelian_factor(pair, soft)
        current = eikonal_plane(gluon.p, b.p, invariant_between(gluon, b), k.p, invariant_between(gluon, k))
        eikonal = azimuthal_density(power, current, plane)
    least = branching_factor(rho, soft, 1.0 - abs(power), eikonal)
    most, ceiling = branching_factor(rho, soft, 1.0 + abs(power), eikonal), largest_factor(z, soft, quarks)
    level = share * ceiling
    return (
        _Correlation(rho, eikonal, abelian, power, plane, level, level >= least),
        level < most,
        most > _ROUNDING * ceiling,
    )


@jitable
def _commit(event: Event, outcome: tuple[_Correlation, bool, bool], context: PlainContext) -> int:
    kept, (found, can_pass, violated) = event.search.correlation, outcome
    kept.rho, kept.eikonal, kept.abelian, kept.power, kept.plane, kept.level, kept.undecided = found
    context.results.tally[VIOLATED] += violated
    return VETO if can_pass else DRAW


CORRELATE_TRIAL = InVectors(_fetch, _correlate, _commit)


@jitable
def passes_spin_veto(event: Event, context: PlainContext) -> bool:
    """Decide a gluon's trial by its polarisation."""
    kept, gluon, polarised = event.search.correlation, context.partons[event.slot, event.search.emitter], 0j
    if context.setup.ingredients.spin:
        update_tree(event, context)
        polarised = polarisation(context.nodes[event.slot], gluon.line)
    density = azimuthal_density(kept.power, polarised, kept.plane)
    return kept.level < branching_factor(kept.rho, gluon.softness, density, kept.eikonal)
