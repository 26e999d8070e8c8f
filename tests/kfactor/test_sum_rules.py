"""The same matrix elements, antennae and phase space, integrated for two observables that are known analytically.

Unlike the total rate, these do not cancel point by point: they test the measure and the integrated antennae too.
"""

import math

import numpy as np
import pytest
from scipy.stats import qmc

from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.currents import at_azimuth, harmonics, mean, weighted
from nnlops_gen.formulae.histories import channel_of
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.qcd import CF, ZETA3, N
from nnlops_gen.formulae.states import QGQ, three_invariants, three_momenta
from nnlops_gen.integrals.kfactor.antennae import integrated_antennae
from nnlops_gen.integrals.kfactor.coefficients import estimate
from nnlops_gen.integrals.kfactor.integration import over_triangle
from nnlops_gen.integrals.kfactor.phase_space import sector_state, triangle_point
from nnlops_gen.integrals.kfactor.subtraction import A30, D30, E30, counter_events, gluon_double_real, pair_double_real
from nnlops_gen.processes.ee_jj import oriented

pytestmark = pytest.mark.slow


@jitable
def spin_along(density, p):
    """Return the rates with spin +1 and -1 along a parton: a third of those with the beam along it or against it."""
    cos_theta, phase = min(max(p.pz / p.e, -1.0), 1.0), complex(p.px, p.py) / math.hypot(p.px, p.py)
    along, against = harmonics(density, cos_theta, 1.0), harmonics(density, cos_theta, -1.0)
    return at_azimuth(along, phase) / 3.0, at_azimuth(against, phase) / 3.0


@jitable
def observables(density, p, middle_pair):
    """Return the energy-weighted sigma_L, and the quark-axis sigma_A less the total, as real and imaginary part."""
    longitudinal, asymmetric = 0.0, -mean(density)
    for index in range(len(p)):
        plus, minus = spin_along(density, p[index])
        longitudinal += p[index].e * (mean(density) - plus - minus)
        if index == 0 or index == len(p) - 1:
            asymmetric += (0.5 if index == 0 else -0.5) * (plus - minus)
        elif middle_pair:
            asymmetric += (0.5 if index == 2 else -0.5) * (plus - minus)
    return complex(longitudinal, asymmetric)


@jitable
def tree(u, v):
    p = three_momenta(QGQ, u, v)
    return observables(oriented.three_partons(p), p, False)


@jitable
def counterterm(antenna, p):
    first, last = counter_events(antenna, p)
    return first.antenna * tree(first.u, first.v) + last.antenna * tree(last.u, last.v)


@kernel
def add_real(points, total):
    for x in points:
        u, v, first_measure = triangle_point(x[0], x[1])
        u2, v2, second_measure = triangle_point(x[2], x[3])
        if min(u, v, 1 - u - v) * min(u2, v2, 1 - u2 - v2) < 1e-12:
            continue
        for index in range(8):
            channel, phi = channel_of(QGQ, index // 2), 2 * math.pi * (x[4] + index / 4)
            point = Branching(u2, v2, math.cos(phi), math.sin(phi), channel.recoil)
            p, s_IK = sector_state(three_momenta(QGQ, u, v), channel, point)
            weight = 0.5 * first_measure * second_measure * s_IK
            if s_IK > 0 and channel.splitting:
                real = pair_double_real(p)
                total[0] += weight * observables(weighted(1 / N, real.inverse_n, 1.0, real.identical), p, True)
                total[1] += weight * (observables(real.nf, p, False) - counterterm(E30, p))
            elif s_IK > 0:
                real, share = gluon_double_real(p)
                total[0] += weight * observables(weighted(N, real.n, 1 / N, real.inverse_n), p, False)
                total[0] -= weight * (N * counterterm(D30, p) - share / N * counterterm(A30, p))


def virtual(u, v):
    p, (n, inverse_n, nf) = three_momenta(QGQ, u, v), integrated_antennae(three_invariants(QGQ, u, v))[-1]
    loop = observables(oriented.one_loop(p, N, 1 / N), p, False)
    return np.array([loop + (N * n + inverse_n / N) * tree(u, v), nf * tree(u, v)])


def second_order(length):
    """Return replicas of the terms in (alpha_s / pi)^2, without and with a factor n_f."""
    replicas = np.zeros((16, 2), complex)
    for seed, total in enumerate(replicas):
        add_real(qmc.Sobol(5, seed=seed).random(length), total)
    inclusive = 2 * CF * np.array([N * (243 / 32 - 5.5 * ZETA3) + 3 / (32 * N), ZETA3 - 11 / 8])
    return (replicas / length + over_triangle(virtual, 32) + 1j * inclusive) / 4


def test_longitudinal_and_asymmetric_cross_sections_match_their_closed_forms():
    replicas = second_order(2**14)
    longitudinal, asymmetric = estimate(replicas.real), estimate(replicas.imag)
    # The closed forms of Rijken and van Neerven.
    for result, known in (
        (longitudinal, [641 / 40 - 1.2 * ZETA3, -37 / 36]),
        (asymmetric, [-11 * ZETA3, 2 * ZETA3 / 3]),
    ):
        assert np.all(np.abs(result.value - known) < 4 * result.error)
        assert np.all(result.error < 2e-3 * np.abs(known))
