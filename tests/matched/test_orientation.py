"""Angles to the beam."""

import math

import numpy as np
import pytest
from matched_events import born_quarks, generator, histories, s_of, thrust_and_axis, weak_coupling, with_partons
from scipy import stats

from nnlops_gen.base.systems import ELECTRON
from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.compiled.rng import new_state, start, words_of
from nnlops_gen.formulae.beam_angles import Quadratic, value
from nnlops_gen.formulae.coupling import RunningCoupling
from nnlops_gen.formulae.currents import at_azimuth, harmonics, mean
from nnlops_gen.integrals.kfactor.stored import spin_fractions_series
from nnlops_gen.matched.history import shadow_of, through_three_partons
from nnlops_gen.matched.orientation import Orientation, try_electron
from nnlops_gen.matched.state import history_of
from nnlops_gen.processes.ee_jj import oriented

# At the Z pole, with a left-handed electron, b quarks have the asymmetry A_b = 0.935 (hep-ex/0509008).
POLARISED = {"flavours": ["b"], "electron_polarisation": -1.0}
A_B = 0.935


def assert_mean(values, expected, allowance=0.0):
    assert values.mean() == pytest.approx(expected, abs=4 * values.std() / math.sqrt(len(values)) + allowance)


@pytest.mark.slow
def test_born_point_follows_the_local_k_factor():
    """No stage draws this angle: it comes out of the oriented branchings.

    At the true coupling, higher orders lower the asymmetry by a further 0.003.
    """
    events = generator(process=POLARISED, qcd={"alpha_s": 0.06})
    quarks = np.concatenate([born_quarks(events.generate(first, 100000)) for first in range(0, 4000000, 100000)])
    cos_theta, a = quarks[:, 2] / quarks[:, 3], 0.06 / (2 * math.pi)
    spins = np.array([1, 0, 0]) + [a, a * a] @ spin_fractions_series()
    plus, zero, minus = spins / spins.sum()
    assert_mean(2 - 5 * cos_theta**2, zero)
    assert_mean(2 * cos_theta, A_B * (plus - minus), 0.001)


@pytest.mark.slow
def test_first_order_longitudinal_part_and_asymmetry():
    """sigma_L, weighted by energy, and the drop in the quark's A_FB are both alpha_s / pi.

    Each is taken relative to the Born axis of the same event, which removes most of the noise.
    """
    alpha_s = 0.02
    batch = weak_coupling(alpha_s, energy=91.1876, cutoff=0.1, **POLARISED).generate(0, 2000000)
    quarks, a = born_quarks(batch), alpha_s / (2 * math.pi)
    born = quarks[:, 2] / quarks[:, 3]
    plus, zero, minus = spin_fractions_series()[0]
    grouped = np.argsort(batch.matched_partons, kind="stable")
    cosines = batch.momenta[:, 2] / batch.momenta[:, 3]

    def per_event(values):
        return np.add.reduceat(values, batch.offsets[:-1])[grouped]

    # The second order is a tenth of the first.
    longitudinal = per_event(batch.momenta[:, 3] / 91.1876 * (2 - 5 * cosines**2)) - (2 - 5 * born**2)
    assert_mean(longitudinal / a, 2 - zero, 0.1)
    ends = np.zeros(len(cosines))
    ends[batch.offsets[:-1]], ends[batch.offsets[1:] - 1] = 1, -1
    asymmetric = (per_event(ends * cosines) - 2 * born) / A_B
    assert_mean(asymmetric / a, -(plus - minus), 0.1)
    for name, values, born_part in (("sigma_L", longitudinal, zero), ("sigma_A", asymmetric, plus - minus)):
        print(
            f"{name}: {(values.mean() / a + born_part) / 2:.3f} +- {values.std() / a / math.sqrt(len(values)) / 2:.3f}"
        )
    assert max(longitudinal.std(), asymmetric.std()) / a / math.sqrt(len(batch)) < 0.1


@pytest.mark.slow
def test_three_partons_follow_the_tree_in_every_angle():
    """Dividing by (s_2a^2 + s_1b^2), mixed with its mirror image, must leave the beam isotropic."""
    batch = weak_coupling(0.01, "nlo", energy=91.1876, cutoff=15.0, **POLARISED).generate(0, 3000000)
    p = batch.momenta[with_partons(batch, 3)]
    electron, positron = np.array([0, 0, 1, 1]), np.array([0, 0, -1, 1])

    def tree(a, b):
        return s_of(p[:, 2], a) ** 2 + s_of(p[:, 0], b) ** 2

    density = (1 + A_B) * tree(electron, positron) + (1 - A_B) * tree(positron, electron)
    weights = 32 / 3 * (p[:, 0, 3] ** 2 + p[:, 2, 3] ** 2) / density
    z = p[:, 0, :3] / p[:, 0, 3:]
    y = np.cross(z, p[:, 1, :3])
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    nx, ny, nz = np.cross(y, z)[:, 2], y[:, 2], z[:, 2]
    assert_mean(weights, 1)
    for harmonic in (nx, nz, nx * nz, nx**2 - ny**2, 3 * nz**2 - 1):
        assert_mean(weights * harmonic, 0)


@pytest.mark.parametrize("name", ["h_bb", "h_gg"])
def test_higgs_decays_are_isotropic(name):
    batch = generator(process={"name": name}).generate(0, 30000)
    axis = thrust_and_axis(batch)[1]
    p = batch.momenta[batch.offsets[:-1, None] + [0, 1], :3]
    normal = np.cross(p[:, 0], p[:, 1])[batch.matched_partons > 2]
    for component in (*axis.T, normal[:, 2] / np.linalg.norm(normal, axis=1)):
        assert stats.kstest(np.abs(component), "uniform").pvalue > 0.001


def test_each_history_is_oriented_by_its_tree_and_its_one_loop_term():
    card = from_toml("qcd.thresholds = false\nshower = {cutoff = 3, infrared_scale = 0, tuned_terms = false}")
    cos_theta, phase, asymmetry, met = 0.6, complex(0.28, 0.96), 0.7, set()
    n = 0.8 * phase.real, 0.8 * phase.imag, cos_theta

    def at_beam(density):
        return at_azimuth(harmonics(density, cos_theta, asymmetry), phase)

    for record in next(histories(card, "ee_jj", 91.2, 1, 250, ELECTRON, asymmetry)):
        history, found = history_of(record), Orientation(Quadratic(*record.tree), Quadratic(*record.correction))
        met.add((history.partons, through_three_partons(history)))
        tree, correction = 0.75 * (1 + cos_theta**2) + 1.5 * asymmetry * cos_theta, 0.0
        if history.partons > 2:
            p = shadow_of(history.first)
            three, loop = oriented.three_partons(p), oriented.one_loop(p, 3.0, 1 / 3)
            density = three if history.partons == 3 else oriented.four_partons(history.last.kind, history.last.p)
            tree = at_beam(density) / mean(density)
        if through_three_partons(history):
            a = RunningCoupling(0.118, 91.1876, False).three_loop(91.2**2 * history.first.u * history.first.v)
            correction = a * (at_beam(loop) - mean(loop) * at_beam(three) / mean(three)) / mean(three)
        assert [value(found.tree, *n), value(found.correction, *n)] == pytest.approx([tree, correction], rel=1e-4)
    assert met == {(2, False), (3, True), (4, True), (4, False)}


@kernel
def try_electrons(orientation, rng, trials):
    random = words_of(rng)
    for trial in trials:
        accepted, n, random = try_electron(orientation, random)
        trial[0], trial[1], trial[2] = accepted, n.px, n.pz


def test_the_electron_is_drawn_from_the_tree_plus_its_correction():
    """The correction here is x z where that is positive, and otherwise enters as 1 / (1 - x z)."""
    rng, size = new_state(), 1.6
    start(rng, 1, 0, 0)
    orientation = Orientation(Quadratic(1, 1, 1, 0, 0, 0, 0, 0, 0), Quadratic(0, 0, 0, 0, size, 0, 0, 0, 0))
    trials = np.empty((50000, 3))
    try_electrons(orientation, rng, trials)
    _, x, z = trials[trials[:, 0] == 1].T
    flat = np.random.default_rng(1).normal(size=(3, 400000))
    xz = flat[0] * flat[2] / (flat**2).sum(axis=0)
    assert_mean(x * z, np.average(xz, weights=np.where(xz > 0, 1 + size * xz, 1 / (1 - size * xz))))
