"""The Born cross section with photon and Z exchange, and the inclusive correction."""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ELECTRON_CODE
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae import electroweak, massive_rates
from nnlops_gen.formulae.electroweak import ALPHA_0, LEFT, PICOBARN, RIGHT, charge, z_couplings
from nnlops_gen.formulae.qcd import CF, FLAVOURS, ZETA3, ByColour, N
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.processes.definition import PDG_CODES, BornChannel, ProcessDefinition, pole_mass
from nnlops_gen.processes.matrix_elements import EE_JJ

# The non-singlet R ratio, as in hep-ph/0403057.
K2_BY_COLOUR = ByColour(*(2.0 * CF * term for term in (243.0 / 32.0 - 5.5 * ZETA3, 3.0 / 32.0, ZETA3 - 11.0 / 8.0)))

PROCESS = ProcessDefinition(
    name="ee_jj",
    code=EE_JJ,
    states=(QGQ,),
    has_spin=True,
    k1=ByColour(0.75, -0.75, 0.0),
    k2=colour_sum(K2_BY_COLOUR, FLAVOURS),
    anomalous_dimension=(0.0, 0.0),
)


def alpha_at(card: Card, s: Array) -> Array:
    """Return the coupling of a virtual photon."""
    ew = card.electroweak
    if not ew.running_alpha:
        return np.full_like(s, 1.0 / ew.inverse_alpha)
    return 1.0 / electroweak.running_inverse_alpha(ew.inverse_alpha, s / ew.z_mass**2)


def _massless_born(card: Card, pdg: int, s: Array) -> BornChannel:
    """The improved Born approximation, with an s-dependent width (hep-ex/0509008, section 1.5)."""
    ew, alpha = card.electroweak, alpha_at(card, s)
    z_strength = ew.rho * math.sqrt(2.0) * ew.fermi_constant * ew.z_mass**2 / (math.pi * alpha)
    z_over_photon = z_strength * s / (s - ew.z_mass**2 + 1j * s * ew.z_width / ew.z_mass)
    electron, quark = z_couplings(ELECTRON_CODE, ew.sin2_theta_w), np.array(z_couplings(pdg, ew.sin2_theta_w))
    if pdg == PDG_CODES["b"] and ew.bottom_vertex:
        quark[LEFT] += electroweak.top_loop(ew.fermi_constant, card.higgs.top_mass)

    # By the electron's chirality, the quark's chirality and the energy.
    amplitudes = np.multiply.outer(np.outer(electron, quark), z_over_photon) - charge(pdg)
    beams = np.array(electroweak.luminosities(card.process.electron_polarisation, card.process.positron_polarisation))
    squared = beams[:, None, None] * abs(amplitudes) ** 2
    same, opposite = squared[LEFT, LEFT] + squared[RIGHT, RIGHT], squared[LEFT, RIGHT] + squared[RIGHT, LEFT]
    vector = 0.5 * (beams[:, None] * abs(amplitudes.sum(axis=1)) ** 2).sum(axis=0)
    total = same + opposite
    return BornChannel(
        pdg, PICOBARN * N * math.pi * alpha**2 / (3.0 * s) * total, (same - opposite) / total, vector / total
    )


def _channel(card: Card, choice: ScaleChoice, pdg: int, energy: Array) -> BornChannel:
    born = _massless_born(card, pdg, energy**2)
    rate, k1 = born.rate, None
    if mass := pole_mass(card, pdg):
        r = (mass / energy) ** 2
        factors, first = massive_rates.born_factors(r), massive_rates.first_order(r)
        vector, axial = born.vector_share * factors.vector, (1.0 - born.vector_share) * factors.axial
        rate, k1 = rate * (vector + axial), (vector * first.vector + axial * first.axial) / (vector + axial)
    if card.shower.photons:
        rate = rate * (1.0 + 3.0 * ALPHA_0 * charge(pdg) ** 2 / (4.0 * math.pi))
    return born._replace(rate=rate * PROCESS.k(choice, card.matching.order, energy, k1))


def channels(card: Card, choice: ScaleChoice, energy: Array) -> list[BornChannel]:
    return [_channel(card, choice, pdg, energy) for pdg in sorted(PDG_CODES[name] for name in card.process.flavours)]
