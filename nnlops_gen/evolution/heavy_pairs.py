"""The mass of g -> Q Qbar. The pair is made massless, and gets its mass once the branching is accepted.

Off massless partons this gives exactly the massive tree, with its spin correlations.
"""

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, azimuth, uniform
from nnlops_gen.formulae.masses import isotropic_share
from nnlops_gen.formulae.massive_maps import shrunk_pair, turned_pair
from nnlops_gen.formulae.vectors import Momentum


@jitable
def give_mass(p_i: Momentum, p_j: Momentum, velocity: float, rng: State) -> tuple[Momentum, Momentum, bool]:
    """Return the two quarks, and whether they were turned at random in their rest frame."""
    if velocity == 1.0:
        return p_i, p_j, False
    isotropic = uniform(rng) < isotropic_share(velocity)
    if isotropic:
        p_i, p_j = turned_pair(p_i, p_j, 2.0 * uniform(rng) - 1.0, azimuth(rng))
    p_i, p_j = shrunk_pair(p_i, p_j, velocity)
    return p_i, p_j, isotropic
