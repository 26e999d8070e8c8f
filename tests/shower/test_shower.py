from dataclasses import replace

import numpy as np
import pytest
from shower.shower_inputs import (
    Plain,
    born_events,
    identical_quarks,
    largest_pull,
    make_card,
    massive_born,
    of_batch,
    plain_row,
)

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, GLUON
from nnlops_gen.card.schema import Variations
from nnlops_gen.formulae.masses import QuarkPair, emission_factor, massless_emission
from nnlops_gen.shower.sector_shower import CAPPED_COLOURS, CAPPED_JACOBIANS


def test_no_emission_has_the_sudakov_factor_of_the_antenna():
    card = make_card(cutoff=5.0)
    # Gauss-Legendre in ln p_T^2 and rapidity, of the Z -> q qbar g matrix element plus 1, at full colour.
    nodes, weights = np.polynomial.legendre.leggauss(200)
    length = np.log(91.2**2 / 4 / 25.0)
    t = 25.0 * np.exp(length * (nodes + 1) / 2)[:, None]
    edge = np.arccosh(91.2 / np.sqrt(4 * t))
    u, v = (np.sqrt(t) / 91.2 * np.exp(sign * edge * nodes) for sign in (1, -1))
    density = 4 / 3 * plain_row(card, t).plain * ((1 - u) ** 2 + (1 - v) ** 2 + u * v) * edge * length / 2
    expected = np.exp(-weights @ density @ weights)
    found = np.diff(Plain(card).evolve(born_events(500000, 1)).offsets) == 2
    assert found.mean() == pytest.approx(expected, abs=3.5 * found.std() / np.sqrt(len(found)))


@pytest.mark.parametrize("born_pdg", [5, GLUON])
@pytest.mark.parametrize(("energy", "cutoff", "events"), [(20.0, 0.75, 20000), (91.2, 0.75, 50000), (1e4, 0.1, 300)])
def test_events_are_physical_and_in_colour_order(born_pdg, energy, cutoff, events):
    batch = Plain(make_card(energy, cutoff)).evolve(born_events(events, born_pdg, energy))
    p, pdg, starts = batch.momenta, batch.pdg, batch.offsets[:-1]
    assert set(batch.counters) <= {CAPPED_JACOBIANS, CAPPED_COLOURS}
    assert np.all(batch.scales == cutoff)
    assert np.abs(np.add.reduceat(p, starts) - [0, 0, 0, energy]).max() < 1e-12 * energy
    assert np.abs(p[:, ENERGY] ** 2 - np.sum(p[:, :ENERGY] ** 2, axis=1)).max() < 1e-12 * energy**2
    assert np.all(p[:, ENERGY] > 0)
    for flavour in range(1, 6):
        assert not np.add.reduceat((pdg == flavour) * 1 - (pdg == -flavour), starts).any()

    colour, anticolour = batch.colours[:, COLOUR], batch.colours[:, ANTICOLOUR]
    assert np.array_equal(colour > 0, pdg > 0)
    assert np.array_equal(anticolour > 0, (pdg < 0) | (pdg == GLUON))
    following = np.arange(1, len(pdg) + 1)
    following[batch.offsets[1:] - 1] = starts
    assert np.array_equal(colour, anticolour[following])
    tags = (np.repeat(np.arange(events), np.diff(batch.offsets)) * 10000 + colour)[colour > 0]
    assert len(np.unique(tags)) == len(tags)


def test_splittings_are_symmetric_under_charge_conjugation():
    batch = Plain(make_card(thresholds=False)).evolve(born_events(100000, GLUON))
    charge = np.where(batch.pdg == GLUON, 0, np.sign(batch.pdg))
    asymmetry = np.add.reduceat(charge * np.log(batch.momenta[:, ENERGY]), batch.offsets[:-1])
    assert np.count_nonzero(asymmetry) > 30000
    assert abs(asymmetry.mean()) < 3.5 * asymmetry.std() / np.sqrt(len(batch))


def test_an_event_depends_on_the_seed_and_its_index_alone():
    """At 1 TeV the first batch also outgrows its arrays on the way, and the second does not."""
    card = make_card(1000.0, 0.3, variations=Variations((2.0,)))
    shower = Plain(card)
    whole = shower.evolve(born_events(200, GLUON, 1000.0, weights=2))
    tail = shower.evolve(born_events(150, GLUON, 1000.0, weights=2, first_event=50))
    assert np.array_equal(whole.momenta[whole.offsets[50] :], tail.momenta)
    assert np.array_equal(whole.weights[50:], tail.weights)
    other = Plain(replace(card, run=replace(card.run, seed=2))).evolve(born_events(200, GLUON, 1000.0, weights=2))
    assert not np.isin(other.momenta[:, ENERGY], whole.momenta[:, ENERGY]).any()


def test_events_at_or_below_the_cutoff_are_left_alone():
    start = identical_quarks(100)
    start.scales[:] = np.linspace(0.0, 0.75, 100)
    assert np.array_equal(Plain(make_card()).evolve(start).momenta, start.momenta)
    assert len(Plain(make_card()).evolve(identical_quarks(0))) == 0


@pytest.mark.slow
def test_variations_leave_the_events_unchanged_and_agree_with_direct_runs():
    events, variations = 150000, Variations(scale=(0.5, 2.0), alpha_s=(0.124,))
    plain = Plain(make_card()).evolve(born_events(events, 1))
    varied = Plain(make_card(variations=variations)).evolve(born_events(events, 1, weights=4))
    assert np.array_equal(varied.momenta, plain.momenta)
    assert np.all(varied.weights[:, 0] == 1.0)
    assert varied.weights.min() > 0.0
    nominal = np.column_stack([np.ones(events), of_batch(plain)])
    for column, qcd in enumerate([{"scale_factor": 0.5}, {"scale_factor": 2.0}, {"alpha_s": 0.124}], start=1):
        direct = of_batch(Plain(make_card(seed=2, **qcd)).evolve(born_events(events, 1)))
        direct = np.column_stack([np.ones(events), direct])
        assert largest_pull(nominal * varied.weights[:, [column]], direct) < 3.7
        assert largest_pull(nominal, direct) > 20


@pytest.mark.parametrize(
    ("array", "value", "message"),
    [
        ("colours", 9, "event 2 has no valid colour flow"),
        ("colours", 0, "event 2 has no valid colour flow"),
        ("scales", 1e5, "starting scale"),
        ("scales", np.nan, "starting scale"),
        ("momenta", np.nan, "not finite"),
    ],
)
def test_a_broken_event_is_refused(array, value, message):
    batch = born_events(3, 1)
    getattr(batch, array)[-1] = value
    with pytest.raises(ValueError, match=message):
        Plain(make_card()).evolve(batch)


def test_momentum_is_conserved_when_an_emission_takes_nearly_all_of_a_quark():
    """Rounding in 1 - u - v once grew by 1 / (1 - v). A short run at the lowest scales makes such emissions often."""
    start = born_events(400000, 1, 1e4)
    start.scales[:] = 0.11
    batch = Plain(make_card(1e4, 0.1)).evolve(start)
    assert batch.momenta[batch.offsets[:-1], ENERGY].min() < 0.5
    assert np.abs(np.add.reduceat(batch.momenta, batch.offsets[:-1]) - [0, 0, 0, 1e4]).max() < 1e-14 * 1e4


def test_no_emission_from_massive_quarks_has_nearly_the_exact_sudakov_factor():
    """The dead cone has the soft and the quasi-collinear limit of the matrix element. Here it removes 60% of it."""
    energy, card, rng = 40.0, make_card(40.0, massive=True), np.random.default_rng(1)
    pair, t_min = QuarkPair((4.78 / energy) ** 2, (4.78 / energy) ** 2, 1.0, False), (0.75 / energy) ** 2
    u, v = t_min ** rng.random((2, 100000))
    u, v = (x[(u + v < 1) & (u * v > t_min)] for x in (u, v))
    tree = massless_emission(pair, u, v) * [emission_factor(pair, *point) for point in zip(u, v, strict=True)]
    exponent = 4 / 3 * np.log(t_min) ** 2 * (tree @ plain_row(card, u * v * energy**2).plain) / 100000
    found = np.diff(Plain(card).evolve(massive_born(100000, 5, 4.78, energy)).offsets) == 2
    assert -np.log(found.mean()) == pytest.approx(exponent, rel=0.05)


@pytest.mark.slow
def test_heavy_pairs_have_the_rate_and_the_angles_of_the_matrix_element():
    """g* -> Q Qbar goes as beta (2 - beta^2 + beta^2 cos^2 theta), for the angle in the pair's rest frame.

    The coupling is small, as b quarks are likelier than d quarks to radiate no further: by 5% at alpha_s = 0.03.
    """
    energy, mass, events = 30.0, 4.78, 2000000
    card, x = make_card(energy, 2.0, massive=True, alpha_s=0.01), {1: np.empty((0, 2)), 5: np.empty((0, 2))}
    for start in range(0, 6 * events, events):
        batch = Plain(card).evolve(born_events(events, GLUON, energy, first_event=start))
        first = batch.offsets[:-1][np.diff(batch.offsets) == 3]
        for f in x:
            x[f] = np.vstack([x[f], 2 * batch.momenta[first[batch.pdg[first] == f, None] + [0, 2], ENERGY] / energy])

    u, cosine = np.random.default_rng(1).random((2, 1000000))
    t = u * (1 - u) * (1 - cosine) / 2 * energy**2
    row = plain_row(card, pt2 := np.geomspace(4, energy**2, 100), True)
    weight = np.interp(t, pt2, row.plain * row.pairs, left=0) * (1 - u) ** 3 / u
    beta = np.sqrt(np.maximum(1 - 4 * mass**2 / (u * energy**2), 0))
    # The cutoff acts on the massless pair's angle, so the two parts are weighed apart.
    massless, aligned = weight * (1 + cosine**2), beta**3
    isotropic = 1.5 * beta * (1 - beta**2)
    assert len(x[5]) / len(x[1]) == pytest.approx(np.average(aligned + isotropic, weights=massless), rel=0.06)
    found = ((x[5][:, 0] - x[5][:, 1]) / (2 - x[5].sum(axis=1))) ** 2
    expected = massless @ (beta**2 * (aligned * cosine**2 + isotropic / 3)) / (massless @ (aligned + isotropic))
    assert found.mean() == pytest.approx(expected, abs=3.5 * found.std() / np.sqrt(len(found)))
