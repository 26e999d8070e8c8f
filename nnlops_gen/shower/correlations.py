"""The veto that gives a gluon's branching its spin correlation and its double-soft matrix element."""

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import uniform
from nnlops_gen.formulae.double_soft import (
    abelian_factor,
    branching_factor,
    largest_factor,
    lightlike_beside,
    over_antenna,
    soft_pair,
)
from nnlops_gen.formulae.spin import analysing_power, azimuthal_density, eikonal_plane
from nnlops_gen.formulae.vectors import invariant, quick_invariant
from nnlops_gen.shower.partons import Parton, invariant_of, momentum, partner_of
from nnlops_gen.shower.spin_tree import polarisation
from nnlops_gen.shower.state import VIOLATED, Event, PlainContext
from nnlops_gen.shower.variations import dice_in_use

_ROUNDING = 1.0 + 1e-6


@jitable
def _plane_of_trial(event: Event, recoiler: Parton) -> complex:
    p_i, p_j, p_K = momentum(event.search.p_i), momentum(event.search.p_j), momentum(recoiler)
    return eikonal_plane(p_i, p_j, invariant(p_i, p_j), p_K, quick_invariant(p_i, p_K, recoiler.mass2))


@jitable
def correlation_veto(event: Event, context: PlainContext) -> tuple[bool, float]:
    """Return whether the trial of a gluon is vetoed, and the factor on its colour veto. It is not yet applied."""
    search, partons = event.search, context.partons[event.slot]
    gluon, quarks, z = partons[search.emitter], search.flavour != GLUON, search.v / (1.0 - search.u)
    k, b, soft = partner_of(partons, gluon, search.side), partner_of(partons, gluon, search.side ^ 1), gluon.softness
    power, plane = analysing_power(z * (1.0 - z), quarks), _plane_of_trial(event, k)
    rho = eikonal = abelian = 1.0
    if soft > 0.0:
        p_I = momentum(gluon)
        n_k, n_b = lightlike_beside(p_I, momentum(k), k.mass2), lightlike_beside(p_I, momentum(b), b.mass2)
        pair = soft_pair(n_k, momentum(search.p_j), momentum(search.p_i), n_b)
        rho, abelian = over_antenna(pair, z * (1.0 - z), quarks), abelian_factor(pair, soft)
        current = eikonal_plane(p_I, momentum(b), invariant_of(gluon, b), momentum(k), invariant_of(gluon, k))
        eikonal = azimuthal_density(power, current, plane)

    # The factor grows with the azimuthal density, whose range decides most trials without the tree.
    ceiling, most = largest_factor(z, soft, quarks), branching_factor(rho, soft, 1.0 + abs(power), eikonal)
    context.results.tally[VIOLATED] += most > _ROUNDING * ceiling
    level = ceiling * uniform(dice_in_use(event).random)
    if level >= most or level < branching_factor(rho, soft, 1.0 - abs(power), eikonal):
        return level >= most, abelian
    polarised = polarisation(context.nodes[event.slot], gluon.line) if context.setup.ingredients.spin else 0j
    return not level < branching_factor(rho, soft, azimuthal_density(power, polarised, plane), eikonal), abelian
