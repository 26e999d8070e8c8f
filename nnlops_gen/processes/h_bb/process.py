"""The Born width to b or c quarks with the running Yukawa coupling, and the inclusive correction."""

import math
from contextlib import suppress

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import CardError
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae import massive_rates
from nnlops_gen.formulae.electroweak import ALPHA_0, charge
from nnlops_gen.formulae.qcd import FLAVOURS, PI2, ZETA3, ByColour, N
from nnlops_gen.formulae.running_mass import running_mass
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.processes.definition import PDG_CODES, BornChannel, ProcessDefinition, pole_mass
from nnlops_gen.processes.matrix_elements import H_BB

_ABOVE_THRESHOLDS = 10.0  # GeV: from here on the card's coupling has five flavours
# d ln m / d ln mu^2 = -gamma0 a - gamma1 a^2.
_GAMMA0, _GAMMA1 = 2.0, (202.0 / 3.0 - 20.0 * FLAVOURS / 9.0) / 4.0

# The scalar correlator, as in hep-ph/9608318.
PROCESS = ProcessDefinition(
    name="h_bb",
    code=H_BB,
    states=(QGQ,),
    has_spin=False,
    k1=ByColour(17.0 / 4.0, -17.0 / 4.0, 0.0),
    k2=10801 / 36 - 19 / 3 * PI2 - 78 * ZETA3 + FLAVOURS * (-65 / 6 + 2 / 9 * PI2 + 8 / 3 * ZETA3),
    anomalous_dimension=(2.0 * _GAMMA0, 2.0 * _GAMMA1),
)


def _yukawa_mass(card: Card, choice: ScaleChoice, pdg: int, mu: float) -> float:
    key = "bottom_mass" if pdg == PDG_CODES["b"] else "charm_mass"
    scale = max(card.qcd.alpha_s_scale, _ABOVE_THRESHOLDS)
    # A coupling far above nature's meets its four-loop pole above m_b. Two loops, for both, still reach that.
    for loops in (4, 2) if key == "bottom_mass" else (4,):
        with suppress(ValueError):
            alpha_s = 2.0 * math.pi * float(choice.running(scale**2))
            return running_mass(getattr(card.higgs, key), mu, alpha_s, scale, card.higgs.bottom_mass, loops)
    raise CardError(f"qcd.alpha_s, or a variation of it, is too large to run higgs.{key}")


def channels(pdg: int, card: Card, choice: ScaleChoice, energy: Array) -> list[BornChannel]:
    yukawa_mass = np.array([_yukawa_mass(card, choice, pdg, mu) for mu in choice.factor * energy])
    rate, k1 = N * energy * math.sqrt(2.0) * card.electroweak.fermi_constant * yukawa_mass**2 / (8.0 * math.pi), None
    if mass := pole_mass(card, pdg):
        r = (mass / energy) ** 2
        rate, k1 = rate * massive_rates.born_factors(r).scalar, massive_rates.first_order(r).scalar
    if card.shower.photons:
        rate = rate * (1.0 + 17.0 * ALPHA_0 * charge(pdg) ** 2 / (4.0 * math.pi))
    return [BornChannel(pdg, rate * PROCESS.k(choice, card.matching.order, energy, k1))]
