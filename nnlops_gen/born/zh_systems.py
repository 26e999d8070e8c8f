"""From Born points of e+e- -> Z H to the systems that radiate, and the particles that do not."""

import numpy as np

from nnlops_gen.base.arrays import Codes
from nnlops_gen.base.particles import GLUON, HIGGS, LAST_QUARK, Z_BOSON
from nnlops_gen.base.systems import ISOTROPIC, QUARK, BornBoson, Collisions, Systems
from nnlops_gen.born.parts import colourless, flavour_pairs, selected
from nnlops_gen.born.zh_kinematics import ZhPoints
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae.electroweak import z_vector_share

_Z, _H = range(2)  # slots


def zh_collisions(card: Card, collisions: Collisions, pdg: Codes, points: ZhPoints) -> Collisions:
    """Add the two bosons to what the beams gave. The Z decays to the flavours `pdg`."""
    count, hadronic = len(pdg), pdg <= LAST_QUARK
    events, zeros = collisions.first_event + np.arange(count), np.zeros(count)
    shares = np.array([z_vector_share(code, card.electroweak.sin2_theta_w) for code in range(pdg.max(initial=0) + 1)])
    z = Systems(
        "ee_jj",
        QUARK,
        _Z,
        events,
        points.z_masses,
        flavour_pairs(pdg),
        zeros,
        shares[pdg],
        points.z_momenta,
        points.axes,
    )
    systems = [selected(z, hadronic)]
    bosons = [BornBoson(Z_BOSON, points.z_momenta, points.z_masses, pdg, np.where(hadronic, 0, points.helicities))]
    masses, flavours, whole = np.full(count, card.zh.higgs_mass), points.higgs_flavours, None
    if card.zh.higgs_decays:
        h = Systems(
            "h_bb", ISOTROPIC, _H, events, masses, flavour_pairs(flavours), zeros, zeros + 1.0, points.higgs_momenta
        )
        systems += [selected(h, flavours != GLUON), selected(h, flavours == GLUON)._replace(process="h_gg")]
        bosons.append(BornBoson(HIGGS, points.higgs_momenta, masses, flavours))
    else:
        whole = colourless(np.arange(count + 1), points.higgs_momenta, HIGGS, card.zh.higgs_mass)
    return collisions._replace(
        systems=[part for part in systems if len(part.events)],
        bosons=tuple(bosons),
        lepton_pairs=selected(z, ~hadronic),
        undecayed=whole,
    )
