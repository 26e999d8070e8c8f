"""Matrix elements against independent values; each file in tests/reference names its sources."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from nnlops_gen.formulae.currents import at_azimuth, harmonics, mean
from nnlops_gen.formulae.qcd import CF, N
from nnlops_gen.formulae.states import (
    FOUR_GLUONS,
    GGG,
    GQQ,
    IDENTICAL_PAIRS,
    QGQ,
    TWO_GLUONS,
    TWO_PAIRS,
    Invariants,
)
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.processes.ee_jj import oriented
from nnlops_gen.processes.matrix_elements import EE_JJ, H_BB, H_GG, four_partons, one_loop, three_partons

REFERENCE = Path(__file__).parent.parent / "reference"
EE = json.loads((REFERENCE / "ee_amplitudes.json").read_text())["channels"]
HIGGS = json.loads((REFERENCE / "higgs_amplitudes.json").read_text())
BEAMS = {"same": 1.0, "opposite": -1.0}


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def ordered(point, labels):
    """The momenta in a colour order, with the axes cycled so that the beam lies along x."""
    rows = [point["p"][int(label) - 1] for label in labels]
    return tuple(Momentum(pz, px, py, e) for e, px, py, pz in rows)


def invariants(p):
    return Invariants(invariant(p[0], p[1]), invariant(p[1], p[2]), invariant(p[0], p[2]))


def entries(density):
    values = {name: at_azimuth(harmonics(density, 0.0, sign), 1.0) for name, sign in BEAMS.items()}
    return {**values, "averaged": mean(density)}


def scaled(factor, piece):
    return {name: factor * value for name, value in piece.items()}


def summed(process, kind, point, *orders):
    return sum(sum(four_partons(process, kind, ordered(point, order))) for order in orders)


@pytest.mark.parametrize("point", EE["qq"])
def test_born(point):
    cos_theta = 2 * point["p"][0][3]
    for name, sign in BEAMS.items():
        born = oriented.SpinDensity(1.0, 0.0, 0.0, 0j, 0j, 0j)
        assert at_azimuth(harmonics(born, cos_theta, sign), 1.0) == close(point["born"][name])


@pytest.mark.parametrize("point", EE["qqg"])
def test_ee_three_partons(point):
    p = ordered(point, "132")
    assert entries(oriented.three_partons(p)) == close(scaled(CF, point["tree"]))
    assert three_partons(EE_JJ, QGQ, invariants(p)) == close(CF * point["tree"]["averaged"])
    loop = np.array(one_loop(EE_JJ, QGQ, invariants(p)))
    for column, piece in enumerate(["loop_N", "loop_1overN", "loop_nf"]):
        assert loop[:, column] * point["tree"]["averaged"] == close(point[piece]["averaged"])
    for colours, piece in (((1.0, 0.0), "loop_N"), ((0.0, 1.0), "loop_1overN")):
        finite = {name: CF * values[2] for name, values in point[piece].items()}
        assert entries(oriented.one_loop(p, *colours)) == close(finite)


@pytest.mark.parametrize("point", EE["qqgg"])
def test_ee_two_gluons(point):
    for term, piece in zip(oriented.gluon_terms(ordered(point, "1342")), ["A_34", "A_43", "A_abelian"], strict=True):
        assert entries(term) == close(point[piece])
    both = [entries(oriented.four_partons(TWO_GLUONS, ordered(point, order))) for order in ("1342", "1432")]
    for name in point["A_34"]:
        full = CF / 2 * (N * (point["A_34"][name] + point["A_43"][name]) - point["A_abelian"][name] / N)
        assert both[0][name] + both[1][name] == close(full)
    assert summed(EE_JJ, TWO_GLUONS, point, "1342") == close(both[0]["averaged"])


@pytest.mark.parametrize("point", EE["qqQQ"])
def test_ee_four_quarks(point):
    p = ordered(point, "1432")
    terms = oriented.pair_terms(p)
    assert entries(terms.own) == close(point["B"])
    assert entries(terms.exchange) == close(scaled(-1, point["C_total"]))
    assert summed(EE_JJ, TWO_PAIRS, point, "1432") == close(CF / 2 * point["B"]["averaged"])
    histories = ("1432", "3214", "1234", "3412")
    exchange = summed(EE_JJ, IDENTICAL_PAIRS, point, *histories) - summed(EE_JJ, TWO_PAIRS, point, *histories)
    assert exchange == close(-CF / N * point["C_total"]["averaged"])
    for kind in (TWO_PAIRS, IDENTICAL_PAIRS):
        assert mean(oriented.four_partons(kind, p)) == close(summed(EE_JJ, kind, point, "1432"))


@pytest.mark.parametrize("point", HIGGS["three_parton"])
@pytest.mark.parametrize(
    ("process", "block", "state", "name"),
    [(H_BB, "h_bb", QGQ, "bbg"), (H_GG, "h_gg", GGG, "ggg"), (H_GG, "h_gg", GQQ, "qqg")],
)
def test_higgs_three_partons(point, process, block, state, name):
    s = invariants(ordered(point, "132"))
    tree = three_partons(process, state, s)
    assert tree == close(point[block][f"W_{name}"])
    loop = tree * np.array(one_loop(process, state, s)) * [N, 1 / N, 5]
    for column, part in enumerate(["N", "1/N", "nf"]):
        assert loop[:, column] == close(point[block][f"V_{name}_parts"].get(part, [0, 0, 0]))


@pytest.mark.parametrize("point", HIGGS["four_parton"])
def test_higgs_four_partons(point):
    bb, gg = point["h_bb"], point["h_gg"]
    assert four_partons(H_BB, TWO_GLUONS, ordered(point, "1342")).leading == close(CF / 2 * N * bb["bbgg_1342"])
    assert summed(H_BB, TWO_GLUONS, point, "1342", "1432") == close(bb["W_bbgg"])
    assert summed(H_BB, TWO_PAIRS, point, "1432") == close(bb["W_bbqq"])
    assert summed(H_BB, IDENTICAL_PAIRS, point, "1432", "3214", "1234", "3412") == close(bb["W_bbbb"])
    for order in ("1234", "1243", "1324"):
        assert summed(H_GG, FOUR_GLUONS, point, order) == close(N * N * gg[f"gggg_{order}"])
    assert four_partons(H_GG, TWO_GLUONS, ordered(point, "1342")).leading == close(N / 2 * gg["qqgg_1342"])
    assert summed(H_GG, TWO_GLUONS, point, "1342", "1432") == close(gg["W_qqgg"])
    assert summed(H_GG, TWO_PAIRS, point, "1432") == close(gg["W_qqQQ"])
    assert summed(H_GG, IDENTICAL_PAIRS, point, "1432", "1234") == close(gg["W_qqqq"])


@pytest.mark.parametrize("point", EE["qqg"][:3])
def test_spin_density_holds_for_every_beam_direction(point):
    """The tree is 3 (s_2a^2 + s_1b^2) / (s_13 s_23), and unequal chiralities exchange the beams."""
    p = ordered(point, "132")
    s = invariants(p)
    theta, phi = 0.7, 2.1
    n = 0.5 * np.array([math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta)])
    for sign in (1, -1):
        a, b = Momentum(*(sign * n), 0.5), Momentum(*(-sign * n), 0.5)
        expected = 3 * CF * (invariant(p[2], a) ** 2 + invariant(p[0], b) ** 2) / (s.s01 * s.s12)
        c = harmonics(oriented.three_partons(p), math.cos(theta), sign)
        assert at_azimuth(c, complex(math.cos(phi), math.sin(phi))) == close(expected)
