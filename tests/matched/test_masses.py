"""Massive quarks in the matched shower, against tests/reference/masses.json."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from matched_events import generator, s_of

from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.compiled.rng import new_state, start
from nnlops_gen.evolution.couplings import TWO_TO_THREE, Vertex
from nnlops_gen.evolution.photons import no_photon
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae import beam_angles
from nnlops_gen.formulae.histories import channel_of
from nnlops_gen.formulae.masses import QuarkPair, emission_factor, in_units_of, mass2, massless_emission
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, durham
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, replica_sequence
from nnlops_gen.matched import densities
from nnlops_gen.matched.history import FirstBranching, FourPartons, History, Singlet
from nnlops_gen.matched.orientation import Loops, orientation_before_four
from nnlops_gen.matched.partons import completed, with_masses
from nnlops_gen.matched.quark_masses import four_massive, massive_parent, second_factor, three_massive, with_heavy_pair
from nnlops_gen.processes.registry import PROCESSES
from scripts.validation.masses import first_order_tails

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "masses.json").read_text())
CASES = REFERENCE["first_order"]["cases"]


def system_of(name, energy, pdg, vector_share=1.0, settings=""):
    heavy = in_units_of(settings_of(from_toml(settings)).heavy, energy**2)
    return Singlet(
        heavy, (pdg, -pdg), QuarkPair(mass2(heavy, pdg), mass2(heavy, pdg), float(vector_share), name != "ee_jj")
    )


@pytest.mark.parametrize("point", REFERENCE["three_partons"]["points"])
def test_three_parton_matrix_elements(point):
    u, v, r = point["u"], point["v"], point["r"]
    for name, share, born in (("T_V", 1, 1 + 2 * r), ("T_A", 0, 1 - 4 * r), ("T_S", 0, 1 - 4 * r)):
        pair = QuarkPair(r, r, share, name == "T_S")
        tree = emission_factor(pair, u, v) * massless_emission(pair, u, v) / (u * v) * math.sqrt(1 - 4 * r) * born
        assert tree == pytest.approx(point[name], rel=1e-9)
    p = Momentum(*point["p_quark"]), None, Momentum(*point["p_antiquark"])
    for share, asymmetry, expected in ((1, 0, point["VV"]), (0, 0, point["AA"]), (1, 1, point["VV"] + point["VA"])):
        tree = beam_angles.massive_three_partons(beam_angles.BornCurrent(r, share, asymmetry), p, u, v)
        assert 0.75 * beam_angles.value(tree, *point["n"]) / (u * v) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("point", REFERENCE["k_factors"]["points"])
def test_magnetic_form_factor(point):
    r = (point["mass"] / point["energy"]) ** 2
    assert beam_angles.magnetic_form_factor(r, 1.0) == pytest.approx(point["f_over_a"], rel=1e-8)


@pytest.mark.slow
def test_first_order_tails_from_events():
    case = CASES[1]
    tails, errors = first_order_tails(case, 1000000)
    assert (np.abs(tails - case["A"]) < 4 * errors).all()
    assert (errors < 0.05 * tails)[:4].all()


@pytest.mark.parametrize("case", CASES[:2])
def test_first_order_asymmetry_and_mean_squared_cosine_of_the_quark(case):
    """Each state's moments follow from its distribution of the electron, so the Dalitz plot is integrated by Gauss."""
    a, system = 1e-4 / (2 * math.pi), system_of("ee_jj", case["energy"], 5, case["c_V"])
    current = beam_angles.BornCurrent(system.pair.quark2, case["c_V"], case["asymmetry"])

    def moments(partons, u, v, loops):
        massive = massive_parent(system, QGQ, 5, densities.AntennaPoint(u, v, 1.0), None)
        first = FirstBranching(Vertex(TWO_TO_THREE, math.log(u * v), False, 0.0, 0.0), QGQ, u, v, 5, massive)
        history = History(partons, first, None, no_photon())
        finished = with_masses(history) if partons == 3 else completed(system, history, None, None)
        tree = orientation_before_four(current, Loops(a * loops, 0.0), history, finished).tree
        n = np.array(finished.p[0][:3]) / np.linalg.norm(finished.p[0][:3])
        along, against = beam_angles.value(tree, *n), beam_angles.value(tree, *-n)
        return np.array([(along - against) / 4, 0.2 + (along + against) / 15])

    born, r = moments(2, 0.25, 0.25, False), system.pair.quark2
    first_order = (moments(2, 0.25, 0.25, True) - born) / a
    nodes, weights = np.polynomial.legendre.leggauss(32)
    rapidities = math.acosh(0.5 / r - 1)
    for ratio, d_log_ratio in zip(np.exp(rapidities * nodes), rapidities * weights, strict=True):
        longest = 1 - r * (1 + ratio) ** 2 / ratio
        for size, d_size in zip(longest * (1 + nodes) / 2, longest * weights / 2, strict=True):
            u, v = size * ratio / (1 + ratio), size / (1 + ratio)
            rate = 4 / 3 * massless_emission(system.pair, u, v) * emission_factor(system.pair, u, v) / size
            first_order += rate * d_size * d_log_ratio * (moments(3, u, v, False) - born)
    assert born == pytest.approx([case["afb_born"], case["cos2_born"]], rel=1e-5)
    assert first_order / [born[0], 1] == pytest.approx([case["afb_quark_axis"], case["cos2_first_order"]], abs=0.004)


@kernel
def tree_level(process, system, flavour, rng, points, work, out):
    """Fill each point's weight in a^2 and its Durham y34, for each channel. New pairs have the given flavour."""
    momenta, jets = work
    for row in range(len(points)):
        x, phi = points[row], 2 * math.pi * points[row, 4]
        log_t3, log_t4 = math.log(0.25 * x[0] ** 4), math.log(0.25 * x[2] ** 4)
        first = densities.first_point(QGQ, log_t3, x[1])
        massive = massive_parent(system, QGQ, 0, first, (0.0, 0.0))
        weight = 16 / (x[0] * x[2]) * densities.first_density(process, QGQ, first) * massive.factor
        for index in range(4 if weight > 0 else 0):
            parent = densities.make_parent(process, QGQ, first.u, first.v)
            trial = densities.SecondTrial(channel_of(QGQ, index), log_t4, x[3], math.cos(phi), math.sin(phi), False)
            point = densities.second_point(parent, trial)
            child = densities.make_child(parent, trial, point)
            factor = second_factor(system, massive, trial.channel, point, flavour) if child.measure > 0 else 0.0
            if factor > 0:
                last = FourPartons(
                    log_t4, child.kind, flavour, trial.channel, densities.branching_of(trial, point), child.p
                )
                three = FirstBranching(Vertex(TWO_TO_THREE, log_t3, False, 0.0, 0.0), QGQ, first.u, first.v, 0, massive)
                four = four_massive(three, three_massive(massive, parent.p), parent.p, last)
                if trial.channel.splitting:
                    four = with_heavy_pair(system, three, last, four, rng)
                for n in range(16):
                    momenta[n // 4, n % 4] = four[n // 4][n % 4]
                leading, subleading = densities.second_density(parent, child)
                out[0, row, index], out[1, row, index] = (
                    weight * factor * (leading + subleading),
                    durham(momenta, jets, False)[1],
                )


def four_partons(system, flavour):
    points, rng = replica_sequence(5, 1, 0).random(2**18) + HALF_SOBOL_SPACING, new_state()
    start(rng, 1, 0, 0)
    out = np.zeros((2, len(points), 4))
    tree_level(
        PROCESSES["h_bb" if system.pair.scalar else "ee_jj"].code,
        system,
        flavour,
        rng,
        points,
        (np.zeros((4, 4)), np.zeros((4, DURHAM_COLUMNS))),
        out,
    )
    return out[0] / len(points), out[1]


@pytest.mark.slow
@pytest.mark.parametrize("case", REFERENCE["four_jets"]["cases"])
def test_four_jet_rate_of_b_quarks(case):
    """Against exact massive trees, which the dead-cone factors follow to 1% at the Z pole and 9% at 30 GeV."""
    rates = []
    for pdg in (5, 1):
        weights, y34 = four_partons(system_of(case["process"], case["energy"], pdg, case.get("c_V", 1.0)), 1)
        rates.append(np.array([(weights * [1, 1, 5, 5])[y34 > cut].sum() for cut in REFERENCE["four_jets"]["y34"]]))
    assert rates[0] / rates[1] == pytest.approx(case["exact"], rel=0.09 if case["energy"] == 30 else 0.012)


@pytest.mark.slow
@pytest.mark.parametrize(("flavour", "case"), list(zip((4, 5), REFERENCE["gluon_splitting"]["cases"], strict=True)))
def test_rate_of_heavy_pairs(flavour, case):
    for massive, key in (("true", "rho"), ("false", "rho_step")):
        settings = f"quarks.massive = {massive}\nqcd.alpha_s = 0.001"  # the power correction is of the next order
        weights, _ = four_partons(system_of("ee_jj", 91.1876, 1, 1.0, settings), flavour)
        assert weights[:, 2:].sum() == pytest.approx(case[key], rel=0.015)


@pytest.mark.parametrize("name", ["ee_jj", "h_bb", "h_gg"])
def test_partons_tend_to_the_massless_ones(name):
    """Invariants, since a slightly different density can turn an event another way. A few events take another veto."""

    def invariants(massive):
        quarks = {"massive": massive, "charm_mass": 0.01, "bottom_mass": 0.01}
        batch = generator(process={"name": name, "energy": 3000}, shower={"cutoff": 30}, quarks=quarks).generate(
            0, 3000
        )
        ends = batch.offsets[:-1], batch.offsets[1:] - 1
        neighbours = [(ends[0], ends[0] + 1), (ends[1], ends[0] + 1), (ends[1], ends[1] - 1)]
        return np.array([s_of(batch.momenta[i], batch.momenta[j]) for i, j in neighbours]), batch

    (massive, batch), (massless, _) = invariants(True), invariants(False)
    assert (batch.masses[np.abs(batch.pdg) == 5] == 0.01).all() and (batch.pdg == 5).any()
    assert np.isclose(massive, massless, rtol=1e-4, atol=1e-3).all(axis=0).mean() > (0.9 if name == "h_gg" else 0.99)
