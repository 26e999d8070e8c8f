"""The maps and sectors fill phase space evenly and once: the paper's comparison with RAMBO."""

import math

import numba
import numpy as np
import pytest
from matched_events import s_of
from scipy import stats

from nnlops_gen.formulae.histories import channel_of
from nnlops_gen.formulae.maps import I_TAKES, K_TAKES, SHARED, SPLITTING, Branching, branch, cluster
from nnlops_gen.formulae.states import GGG, GQQ, QGQ, largest_u, multiplicity
from nnlops_gen.formulae.vectors import Momentum, dot, invariant
from nnlops_gen.matched.densities import SecondTrial, direct_point, first_point, make_child, make_parent, second_point
from nnlops_gen.processes.matrix_elements import EE_JJ, H_GG


def rambo(rng, events, partons):
    """Flat massless phase space at s = 1 (Kleiss, Stirling and Ellis, Comput. Phys. Commun. 40 (1986) 359)."""
    direction = rng.standard_normal((events, partons, 3))
    energy = rng.gamma(2.0, size=(events, partons, 1))
    q = energy * direction / np.linalg.norm(direction, axis=-1, keepdims=True)
    total, total_energy = q.sum(1, keepdims=True), energy.sum(1, keepdims=True)
    mass = np.sqrt(total_energy**2 - (total**2).sum(-1, keepdims=True))
    b, gamma = -total / mass, total_energy / mass
    bq = (b * q).sum(-1, keepdims=True)
    return np.concatenate([q + b * (energy + bq / (1 + gamma)), gamma * energy + bq], axis=-1) / mass


@pytest.mark.parametrize("recoil", [SHARED, SPLITTING, I_TAKES, K_TAKES])
def test_two_to_three_map_is_flat(recoil):
    rng = np.random.default_rng(1)
    events = []
    for p_I, p_K in rambo(rng, 5000, 2).tolist():
        (u, v, _), phi = rng.dirichlet([1, 1, 1]), rng.uniform(0, 2 * math.pi)
        events.append(branch(Momentum(*p_I), Momentum(*p_K), Branching(u, v, math.cos(phi), math.sin(phi), recoil)))

    def measures(p):
        normal = np.cross(p[:, 0, :3], p[:, 1, :3])
        return [*p[..., 3].T, *p[..., 2].T, p[:, 0, 0] * p[:, 1, 1], normal[:, 2], s_of(p[:, 0], p[:, 2])]

    for ours, flat in zip(measures(np.array(events)), measures(rambo(rng, 100000, 3)), strict=True):
        assert stats.ks_2samp(ours, flat).pvalue > 0.001


@pytest.mark.parametrize("recoil", [SHARED, SPLITTING, I_TAKES, K_TAKES])
@pytest.mark.parametrize(("u", "v"), [(0.2, 0.5), (1e-9, 0.4), (0.6, 1e-9), (1e-6, 1e-6), (0.5, 0.5 - 1e-7)])
def test_map_keeps_momentum_masses_and_invariants_and_is_undone(u, v, recoil):
    p_I, p_K, _ = (Momentum(*p) for p in rambo(np.random.default_rng(2), 1, 3)[0])
    i, j, k = branch(p_I, p_K, Branching(u, v, 0.6, -0.8, recoil))
    assert np.sum([i, j, k], axis=0) == pytest.approx(np.add(p_I, p_K), abs=1e-15)
    assert [dot(p, p) for p in (i, j, k)] == pytest.approx([0, 0, 0], abs=1e-15)
    assert np.array([invariant(i, j), invariant(j, k)]) / invariant(p_I, p_K) == pytest.approx([u, v], rel=1e-9)
    assert np.array(cluster(i, j, k, recoil)) == pytest.approx(np.array([p_I, p_K]), abs=1e-11)


@numba.njit
def branch_twice(process, state, index, points):
    """Momenta and phase-space weights, as the shower makes them."""
    momenta, weights = np.zeros((len(points), 4, 4)), np.zeros(len(points))
    for row, x in enumerate(points):
        first = first_point(state, math.log(0.25 * x[0] ** 2), x[1])
        if first.u < largest_u(state, first.v):
            parent = make_parent(process, state, first.u, first.v)
            phi = 2 * math.pi * x[4]
            trial = SecondTrial(
                channel_of(state, index), math.log(0.25 * x[2] ** 3), x[3], math.cos(phi), math.sin(phi), False
            )
            child = make_child(parent, trial, second_point(parent, trial))
            weights[row] = multiplicity(state) * first.jacobian * parent.tree * child.measure * 6 / (x[0] * x[2])
            for parton in range(4):
                momenta[row, parton] = np.array(child.p[parton][:])
    return momenta, weights


@pytest.mark.slow
@pytest.mark.parametrize(
    ("process", "channels", "volume"),
    [
        pytest.param(EE_JJ, {QGQ: [0, 1]}, 1 / 12, id="two gluons"),
        pytest.param(EE_JJ, {QGQ: [2, 3]}, 1 / 12, id="gluon and splitting"),
        pytest.param(H_GG, {GGG: range(6)}, 1 / 12 / 8, id="four gluons, in three orderings of 24 labellings"),
        pytest.param(H_GG, {GGG: range(6, 12), GQQ: [0, 1]}, 1 / 12, id="q g g qbar from both parents"),
        pytest.param(H_GG, {GQQ: [2, 3]}, 1 / 12 / 2, id="two pairs, either of them first"),
    ],
)
def test_two_to_four_maps_are_flat(process, channels, volume):
    rng, count = np.random.default_rng(3), 400000

    def measures(p):
        """Even under the relabellings that each state's histories leave open."""
        neighbours = [s_of(p[:, i], p[:, i - 1]) for i in range(4)]
        across = s_of(p[:, 0], p[:, 2]) * s_of(p[:, 1], p[:, 3])
        own = [] if process == H_GG else [p[:, 0, 3], p[:, 2, 3], neighbours[1]]
        return [p[..., 3].min(1), p[..., 3].max(1), np.min(neighbours, axis=0), across, *own]

    deciles = [np.quantile(flat, np.linspace(0, 1, 11)) for flat in measures(rambo(rng, 300000, 4))]
    sums = np.zeros((2, len(deciles), 10))
    for state, indices in channels.items():
        for index in indices:
            momenta, weights = branch_twice(process, state, index, rng.random((count, 5)))
            kept = weights[weights > 0] / count / volume
            for row, (ours, edges) in enumerate(zip(measures(momenta[weights > 0]), deciles, strict=True)):
                sums[:, row] += [np.histogram(ours, edges, weights=w)[0] for w in (kept, kept**2)]
    errors = np.sqrt(sums[1] + 0.1 / 300000)
    assert errors.max() < 0.004
    assert np.abs((sums[0] - 0.1) / errors).max() < 4


@pytest.mark.parametrize(("process", "state", "v"), [(EE_JJ, QGQ, 1e-5), (H_GG, GGG, 1e-5), (H_GG, GQQ, 0.3)])
def test_a_second_gluon_does_not_kick_a_distant_branching(process, state, v):
    """The two have similar p_T and are far apart in rapidity. The first is a soft gluon, or a collinear pair."""
    u = 1e-10 / v
    parent, kept = make_parent(process, state, u, v), 0
    for index in range(6 if state == GGG else 2):
        channel = channel_of(state, index)
        for xi in (0.35, 0.4, 0.65):
            trial = SecondTrial(channel, math.log(0.5e-10), xi, 0.6, 0.8, False)
            child = make_child(parent, trial, second_point(parent, trial))
            if child.measure == 0:
                continue
            kept += 1
            if state == GQQ:
                assert invariant(child.p[0], child.p[3]) == pytest.approx(u, rel=0.05)
            else:
                nearest = min(child.p, key=lambda p: abs(math.log(p.e / parent.p[1].e)))
                assert np.array(nearest) == pytest.approx(np.array(parent.p[1]), abs=0.1 * parent.p[1].e)
    assert kept >= 4


@pytest.mark.parametrize(("state", "index"), [(QGQ, 0), (QGQ, 2), (GGG, 2), (GQQ, 0)])
def test_direct_trials_are_flat_with_their_jacobian(state, index):
    """In t3 / t4, and in the azimuth: its first two harmonics vanish."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    moments = np.zeros(5)
    for x, dx in zip((nodes + 1) / 2, weights / 2, strict=True):
        for y, dy in zip(nodes, weights / 2, strict=True):
            log_t3, cos, sin, jacobian = direct_point(state, channel_of(state, index), -3.0, x, y)
            ratio = math.exp(log_t3 + 3.0)
            moments += dx * dy * jacobian * ratio * np.array([1, ratio, cos, sin, cos * cos])
    assert moments == pytest.approx([1, 0.5, 0, 0, 0.5], abs=1e-9)
