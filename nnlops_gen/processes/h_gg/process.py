"""The Born width with the Wilson coefficient through NNLO, and the inclusive correction (hep-ph/9705240)."""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import GLUON
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae.coupling import beta0, beta1
from nnlops_gen.formulae.qcd import FLAVOURS, PI2, ZETA3, ByColour
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.states import GGG, GQQ
from nnlops_gen.processes.definition import BornChannel, ProcessDefinition
from nnlops_gen.processes.matrix_elements import H_GG


def _wilson_coefficient(a: Array, log_top: Array) -> Array:
    second = 2777 / 72 + 19 / 4 * log_top + FLAVOURS * (-67 / 24 + 4 / 3 * log_top)
    return 1.0 + 5.5 * a + second * a * a


PROCESS = ProcessDefinition(
    name="h_gg",
    code=H_GG,
    states=(GGG, GQQ),
    has_spin=False,
    k1=ByColour(73.0 / 6.0, 0.0, -7.0 / 3.0),
    k2=(37631 / 24 - 121 / 4 * PI2 - 495 / 2 * ZETA3)
    + FLAVOURS * (-7189 / 36 + 11 / 3 * PI2 + 5 * ZETA3)
    + FLAVOURS**2 * (127 / 27 - PI2 / 9),
    # The operator times beta(a) / a does not depend on the scale.
    anomalous_dimension=(2.0 * beta0(FLAVOURS), 4.0 * beta1(FLAVOURS)),
)


def channels(card: Card, choice: ScaleChoice, energy: Array) -> list[BornChannel]:
    mu2 = (choice.factor * energy) ** 2
    a = choice.running(mu2)
    vertex = 2.0 * math.pi * a * _wilson_coefficient(a, np.log(mu2 / card.higgs.top_mass**2))
    over_v2 = math.sqrt(2.0) * card.electroweak.fermi_constant
    born = vertex**2 * energy**3 * over_v2 / (72.0 * math.pi**3)
    return [BornChannel(GLUON, born * PROCESS.k(choice, card.matching.order, energy))]
