"""The spin tree, against exact amplitudes and against its readable form."""

import itertools
from decimal import Decimal, localcontext
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.base.systems import Particles
from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.maps import SPLITTING, Branching
from nnlops_gen.formulae.massive_maps import Antenna, shrunk_pair
from nnlops_gen.formulae.spin import analysing_power, azimuthal_density, degree_from_quark, eikonal_plane
from nnlops_gen.formulae.states import FOUR_GLUONS, GGG, GQQ, QGQ, TWO_GLUONS, TWO_PAIRS, three_momenta
from nnlops_gen.formulae.vectors import Momentum, dot, invariant
from nnlops_gen.processes.matrix_elements import EE_JJ, H_BB, H_GG, four_partons
from nnlops_gen.readable import spin as readable
from nnlops_gen.readable.sectors import Particle
from nnlops_gen.shower.matched_tree import plant, postpone_tree, update_tree
from nnlops_gen.shower.partons import create, link, load, momentum, move, new_partons
from nnlops_gen.shower.spin_tree import grow, new_nodes, note, polarisation, work_out

AT_REST = Momentum(0.0, 0.0, 0.0, 1.0)


def tags_of(pdg):
    """Each parton's colour is the anticolour of the next."""
    return [((n + 1) * (code > 0), (n or len(pdg)) * (code < 0 or code == GLUON)) for n, code in enumerate(pdg)]


def planted(p, pdg, born_pdg, masses=None):
    partons, nodes, count = new_partons(12), new_nodes(12), len(p)
    masses = np.zeros(count) if masses is None else np.array(masses)
    assert load(partons, Particles(np.array([0, count]), np.array(p), masses, np.array(pdg), np.array(tags_of(pdg))), 0)
    end = plant(nodes, partons, count, new_partons(5), born_pdg)
    work_out(nodes, 1, end)
    return partons, nodes, end


def branched(p_I, p_K, u, v, phi):
    point = Branching(u, v, np.cos(phi), np.sin(phi), SPLITTING)
    return branch_both_ways(Antenna(p_I, p_K, 0.0, 0.0), point, AT_REST, 0)[0][:3]


@pytest.mark.parametrize("pair", [False, True])
@pytest.mark.parametrize(
    ("process", "state", "u", "v", "gluon"),
    [
        (EE_JJ, QGQ, 1e-5, 0.3, 1),
        (H_BB, QGQ, 0.6, 1e-5, 1),
        (EE_JJ, QGQ, 2e-4, 1e-4, 1),  # soft, at a wide angle
        (H_GG, GGG, 1e-5, 0.4, 1),
        (H_GG, GGG, 1e-5, 0.4, 0),
        (H_GG, GGG, 1e-5, 0.4, 2),  # in the other jet
        (H_GG, GGG, 1e-4, 2e-4, 1),
        (H_GG, GQQ, 1e-5, 0.3, 1),
    ],
)
def test_a_collinear_branching_has_the_azimuth_of_the_matrix_element(process, state, u, v, gluon, pair):
    p, pdg = three_momenta(state, u, v), [GLUON] * 3 if state == GGG else [1, GLUON, -1]
    partons, nodes, _ = planted(p, pdg, GLUON if process == H_GG else 1)
    polarised, (before, after) = polarisation(nodes, partons[gluon].line), (p[gluon - 1], p[(gluon + 1) % 3])
    exact, ours = [], []
    for phi in np.linspace(0.3, 0.3 + 2 * np.pi, 8, endpoint=False):
        i, j, k = branched(p[gluon], after, 1e-7 * u * v / invariant(p[gluon], after), 0.4, phi)
        if state == GGG:
            kind, four = (TWO_GLUONS, (j, k, before, i)) if pair else (FOUR_GLUONS, (i, j, k, before))
        else:
            kind, four = TWO_PAIRS if pair else TWO_GLUONS, (before, i, j, k)
        exact.append(sum(four_partons(process, kind, four)))
        plane = eikonal_plane(i, j, invariant(i, j), k, invariant(i, k))
        ours.append(azimuthal_density(analysing_power(0.24, pair), polarised, plane))
    assert np.ptp(ours) > 0.01
    assert np.array(exact) / np.mean(exact) == pytest.approx(ours, abs=0.01 * np.ptp(ours) + 5e-4)


def exact_polarisations(momenta):
    """Return those of the gluons of H -> n g in one colour order, by the recursion of Berends and Giele."""
    metric, legs = np.array([-1, -1, -1, 1], object), []
    for p in momenta:
        k = np.array([*map(Decimal, p[:3]), Decimal(0)])
        k[3] = (k @ k).sqrt()
        (x, y, z), sign = k[:3] / k[3], 1 if p[2] >= 0 else -1
        axis = np.array([x, y, z + sign, Decimal(0)])
        first, second = (np.eye(4, dtype=object)[n] - axis * axis[n] / (1 + sign * z) for n in range(2))
        legs.append((k, first, sign * second))

    def wedge(a, b):
        return np.outer(a, b) - np.outer(b, a)

    @cache
    def fields(word):
        """Return the momentum, the potential and the field strength of some adjacent gluons."""
        k, current, commutators = sum(legs[n][0] for n, _ in word), 0, 0
        for cut in range(1, len(word)):
            (k1, a1, f1), (k2, a2, f2) = fields(word[:cut]), fields(word[cut:])
            current += metric * a1 @ (f2 + np.outer(k2, a2)) - metric * a2 @ (f1 + np.outer(k1, a1))
            commutators += wedge(a1, a2)
        potential = current / (metric * k @ k) if len(word) > 1 else legs[word[0][0]][1 + word[0][1]]
        return k, potential, wedge(k, potential) - commutators

    amplitudes = np.zeros((2,) * len(legs))
    for choice in np.ndindex(amplitudes.shape):
        word, total = tuple(enumerate(choice)), 0
        for start, end in itertools.combinations(range(len(word)), 2):
            total += (
                fields(word[start:end])[2] * fields(word[end:] + word[:start])[2] * np.outer(metric, metric)
            ).sum()
        amplitudes[choice] = total
    rows = [np.moveaxis(amplitudes, n, 0).reshape(2, -1) for n in range(len(legs))]
    return np.array([complex(x @ x - y @ y, 2 * x @ y) / (x @ x + y @ y) for x, y in rows])


@pytest.mark.parametrize("seed", range(6))
def test_a_grown_tree_has_the_polarisations_of_higgs_to_six_gluons(seed):
    """Four ordered branchings, of which some are soft. p_T falls by 300 at each."""
    rng, t = np.random.default_rng(seed), 1.0
    partons, nodes, _ = planted([Momentum(0.0, 0.0, z, 0.5) for z in (0.5, -0.5)], [GLUON, GLUON], GLUON)
    for j in range(2, 6):
        i, side, t = rng.integers(max(j - 3, 0), j), rng.choice([COLOUR, ANTICOLOUR]), 1e-5 * t
        k = partons[i].partner[side]
        y = t / invariant(momentum(partons[i]), momentum(partons[k]))
        v = 2 * np.sqrt(y) if rng.random() < 0.25 else rng.uniform(0.25, 0.5)
        p_i, p_j, p_k = branched(momentum(partons[i]), momentum(partons[k]), y / v, v, rng.uniform(0, 2 * np.pi))
        move(partons[i], p_i), create(partons[j], GLUON, p_j), move(partons[k], p_k)
        link(partons, i, side, j), link(partons, j, side, k)
        note(nodes[j - 1], partons[i], partons[j], partons[k], 1.0)
        grow(nodes, j - 1, partons[i], partons[j])
    work_out(nodes, 1, 5)
    ring = [0]
    while len(ring) < 6:
        ring.append(partons[ring[-1]].partner[COLOUR])
    with localcontext(prec=70):
        exact = exact_polarisations([momentum(partons[n]) for n in ring])
    assert np.abs(exact).mean() > 0.2
    assert [polarisation(nodes, partons[n].line) for n in ring] == pytest.approx(exact, abs=0.015)


def random_partons(rng, count):
    directions = rng.normal(size=(count, 3))
    momenta = np.column_stack([directions, np.linalg.norm(directions, axis=1)]) * rng.uniform(0.1, 1, (count, 1))
    return [Momentum(*p) for p in momenta]


@pytest.mark.parametrize(
    ("pdg", "born_pdg", "heavy"),
    [
        ([GLUON] * 4, GLUON, False),
        ([1, GLUON, GLUON, -1], 1, False),
        ([5, GLUON, GLUON, -5], 5, True),
        ([5, GLUON, GLUON, -5], GLUON, True),
        ([2, GLUON, -2], GLUON, False),
    ],
)
def test_the_tree_of_matched_partons_is_the_readable_one(pdg, born_pdg, heavy):
    rng = np.random.default_rng(1)
    for _ in range(30):
        p = random_partons(rng, len(pdg))
        if heavy:
            p[0], p[-1] = shrunk_pair(p[0], p[-1], 0.9)
        masses2 = [dot(p[0], p[0]) * (heavy and code != GLUON) for code in pdg]
        partons, nodes, _ = planted(p, pdg, born_pdg, np.sqrt(masses2))
        particles = [Particle(*fields) for fields in zip(p, masses2, pdg, tags_of(pdg), itertools.count())]
        tree, gluons = readable.matched_tree(particles, born_pdg), np.flatnonzero(np.array(pdg) == GLUON)
        ours = [polarisation(nodes, partons[n].line) for n in gluons]
        assert ours == pytest.approx([readable.polarisation(tree, n) for n in gluons], abs=1e-9)


@pytest.mark.parametrize("asked_after", [(8,), (4, 8), (5, 6, 8)])
@pytest.mark.parametrize(("pdg", "born_pdg"), [([GLUON] * 4, GLUON), ([1, GLUON, GLUON, -1], 1)])
def test_a_tree_that_is_worked_out_late_is_the_same(pdg, born_pdg, asked_after):
    rng = np.random.default_rng(1)
    p = random_partons(rng, 4)
    rows = Particles(np.array([0, 4]), np.array(p), np.zeros(4), np.array(pdg), np.array(tags_of(pdg)))
    starts = SimpleNamespace(rows=rows, born_pdg=[born_pdg])
    context = SimpleNamespace(
        starts=starts, partons=new_partons(1, 12), nodes=new_nodes(1, 12), copies=new_partons(2, 5)
    )
    (early, early_nodes, _), late, late_nodes = planted(p, pdg, born_pdg), context.partons[0], context.nodes[0]
    load(late, rows, 0)
    event = SimpleNamespace(slot=0, system=0, nodes=postpone_tree(late, 4), known_nodes=0)
    for j, i in enumerate((1, 4, 0, 1, None), 4):
        if j in asked_after:
            update_tree(event, context)
            gluons = [n for n in range(j) if early[n].pdg == GLUON]
            expected = [polarisation(early_nodes, early[n].line) for n in gluons]
            assert [polarisation(late_nodes, late[n].line) for n in gluons] == pytest.approx(expected, abs=1e-12)
            assert np.abs(expected).mean() > 0.1
        for partons, nodes in ((early, early_nodes), (late, late_nodes)) if i is not None else ():
            k = partons[i].partner[COLOUR]
            p_i, p_j, p_k = branched(momentum(partons[i]), momentum(partons[k]), 1e-3, 0.4, 1.0)
            move(partons[i], p_i), create(partons[j], GLUON, p_j), move(partons[k], p_k)
            link(partons, i, COLOUR, j), link(partons, j, COLOUR, k)
            note(nodes[j - 1], partons[i], partons[j], partons[k], 1.0)
            grow(nodes, j - 1, partons[i], partons[j])
        if i is not None:
            work_out(early_nodes, j - 1, j)
            event.nodes += 1


def test_a_heavy_pair_polarises_the_other_gluon_as_its_matrix_element_does():
    """g -> Q Qbar goes as 1 - 4 q cos^2 psi, with q = k_t^2 / M^2."""
    quark, gluon, antiquark = three_momenta(GQQ, 1e-5, 0.3)
    quark, antiquark = shrunk_pair(quark, antiquark, 0.7)
    mass, share = np.sqrt(dot(quark, quark)), quark.e / (quark.e + antiquark.e)
    q = share * (1 - share) - mass**2 / 1e-5
    partons, nodes, _ = planted([quark, gluon, antiquark], [5, GLUON, -5], GLUON, [mass, 0, mass])
    assert polarisation(nodes, partons[1].line) == pytest.approx(-2 * q / (1 - 2 * q), abs=1e-3)


def test_a_heavy_quark_polarises_a_gluon_by_its_eikonal_term_alone():
    """The quasi-collinear kernel is (1 + x^2) / (1 - x) - 2 m^2 / s_ij, and its term 1 - x is unpolarised."""
    x, mass_term = 0.6, 0.8
    assert degree_from_quark(1 - x, mass_term) == pytest.approx(1 - (1 - x) / ((1 + x * x) / (1 - x) - 2 * mass_term))
