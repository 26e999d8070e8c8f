"""Full colour for soft gluons.

Every antenna radiates with C = N. What quarks lack of that is an abelian current, -1/N times the eikonals of all
their pairs, each with the product of the two signs. That is exact for a soft gluon off q g qbar, and whenever angles
are strongly ordered.
"""

from nnlops_gen.base.particles import COLOUR, GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, uniform
from nnlops_gen.formulae.antennae import eikonal
from nnlops_gen.formulae.qcd import N
from nnlops_gen.formulae.vectors import Momentum, quick_invariant
from nnlops_gen.shower.partons import NOBODY, Parton, Partons, invariant_of, momentum

LARGEST_RATIO = 2.0  # reached off q g qbar; with more partons, a larger one counts as this


@jitable
def _eikonal(a: Parton, b: Parton, p_j: Momentum) -> float:
    s_aj, s_bj = quick_invariant(momentum(a), p_j, a.mass2), quick_invariant(momentum(b), p_j, b.mass2)
    return eikonal(invariant_of(a, b), s_aj, s_bj, a.mass2, b.mass2)


@jitable
def abelian_ratio(partons: Partons, count: int, p_j: Momentum) -> float:
    """Return the quarks' abelian radiation of a gluon j over that of the colour dipoles."""
    dipoles = abelian = 0.0
    for n in range(count):
        a = partons[n]
        if a.partner[COLOUR] != NOBODY:
            dipoles += _eikonal(a, partons[a.partner[COLOUR]], p_j)
        for m in range(n if a.pdg < GLUON else 0):
            b = partons[m]
            if b.pdg < GLUON:
                abelian += _eikonal(a, b, p_j) * (1.0 if a.pdg * b.pdg < 0 else -1.0)
    return abelian / dipoles


@jitable
def colour_veto(partons: Partons, count: int, p_j: Momentum, factor: float, random: State) -> tuple[bool, bool]:
    """Veto a gluon with the probability ratio / N^2. The partons are those before its emission.

    The factor on the ratio is that of `double_soft.abelian_factor`.

    Return whether it is vetoed, and whether its ratio was found above the cap. Most are kept without a look at it.
    """
    level = N * N * uniform(random)
    ratio = factor * abelian_ratio(partons, count, p_j) if level < LARGEST_RATIO else 0.0
    return level < ratio, ratio > LARGEST_RATIO
