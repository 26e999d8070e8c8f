"""Photons from quarks, in both showers."""

import numpy as np
import pytest
from matched_events import generator, s_of, with_partons
from scipy.integrate import dblquad
from shower.shower_inputs import Plain, born_events, make_card

ALPHA = 1 / 137.036


def first_order(charge, t_min, scalar=False):
    """The probability of a photon above a p_T^2 / s, from the matrix element of the decay."""

    def density(v, u):
        return ((1 - u) ** 2 + (1 - v) ** 2 + 2 * u * v * scalar) / (u * v)

    edge = np.sqrt(0.25 - t_min)
    exponent = dblquad(density, 0.5 - edge, 0.5 + edge, lambda u: t_min / u, lambda u: 1 - u)[0]
    return 1 - np.exp(-ALPHA * charge**2 / (2 * np.pi) * exponent)


def assert_first_order(batch, energy, charge, scalar=False):
    rows = with_partons(batch, 3)
    p = batch.momenta[rows[batch.pdg[rows[:, 2]] == 22]] / energy
    t = s_of(p[:, 0], p[:, 2]) * s_of(p[:, 1], p[:, 2])
    for t_min in (1e-5, 3e-3):
        expected = len(batch) * first_order(charge, t_min, scalar)
        # Up to 3% of the events with one photon also have a gluon or a second photon.
        assert -0.03 * expected - 3.5 * np.sqrt(expected) < (t > t_min).sum() - expected < 3.5 * np.sqrt(expected)


@pytest.mark.parametrize(("process", "charge"), [({"flavours": ["u"]}, 2 / 3), ({"name": "h_bb"}, 1 / 3)])
def test_the_first_photon_of_the_matched_shower(process, charge):
    shower = {"photons": True, "cutoff": 0.3}
    made = generator(process={"energy": 100, **process}, qcd={"alpha_s": 1e-4}, shower=shower)
    assert_first_order(made.generate(0, 600000), 100, charge, "name" in process)


def test_the_first_photon_of_the_plain_shower():
    card = make_card(100.0, 0.3, photons=True, alpha_s=1e-4)
    assert_first_order(Plain(card).evolve(born_events(600000, 2, 100.0)), 100, 2 / 3)


@pytest.mark.slow
def test_no_stage_loses_photons():
    """Soft photons at wide angles see the two jets' charges alone, whichever stage is running at their scale."""
    shower = {"photons": True, "stop": "partons", "cutoff": 0.2}
    batch = generator(process={"energy": 3000, "flavours": ["u"]}, qcd={"alpha_s": 0.04}, shower=shower).generate(
        0, 400000
    )
    quarks = np.abs(batch.pdg) < 21
    one_pair = np.add.reduceat(quarks.astype(int), batch.offsets[:-1]) == 2
    event = np.repeat(np.arange(len(batch)), np.diff(batch.offsets))
    directions = np.add.reduceat(quarks[:, None] * batch.momenta[:, :3] / batch.momenta[:, 3:], batch.offsets[:-1])
    two_jets = one_pair & (np.linalg.norm(directions, axis=1) < 0.1)
    rows = (batch.pdg == 22) & two_jets[event]
    photons, axis = batch.momenta[rows], batch.momenta[batch.offsets[event[rows]]]
    cosine = (photons[:, :3] * axis[:, :3]).sum(axis=1) / (photons[:, 3] * axis[:, 3])
    pt = photons[:, 3] * np.sqrt(1 - cosine**2)
    found = np.histogram(pt[np.abs(cosine) < np.tanh(1.5)], [0.3, 3, 30])[0]
    expected = two_jets.sum() * 2 * ALPHA * (4 / 9) / np.pi * 3 * np.log(10)
    assert found == pytest.approx([expected, expected], abs=3.5 * np.sqrt(expected) + 0.02 * expected)
