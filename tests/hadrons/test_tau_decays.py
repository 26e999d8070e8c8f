"""The decays of the taus of bosons, by real Pythia."""

from dataclasses import replace

import numpy as np
import pytest
from born_events import card, owners, pull, sums
from hadrons.boson_batches import TAU_MASS, Decay, batch_of, events_of, hadroniser

from nnlops_gen import CardError, RunError
from nnlops_gen.base.notices import say_once
from nnlops_gen.hadrons.hadroniser import SHOWERED_AGAIN
from nnlops_gen.hadrons.taus import REDONE, TauDecays
from nnlops_gen.run.summary import Tally
from scripts.validation.taus import EXPECTED, TO_PIONS, azimuth_cosines, parent_rows, pion_cosines, taus_and_pions

pytest.importorskip("pythia8mc")

PAIR = (15, -15)
W_MINUS, W_PLUS = Decay(-24, (15, -16), -1, px=60.0), Decay(24, (16, -15), -1, px=-60.0, photon=9.0)
HIGGS, Z_BOSON = Decay(25, PAIR, mass=125.0, px=50.0, photon=3.0), Decay(23, PAIR, 1, px=-50.0)
JETS, MUONS = Decay(23, (5, -5), photon=4.0), Decay(23, (13, -13), -1)
MIXED = [[HIGGS, Z_BOSON, W_PLUS], [JETS, W_MINUS, JETS], [MUONS, MUONS, MUONS], [JETS, JETS, MUONS]] * 25


@pytest.fixture(scope="module")
def to_pions():
    return hadroniser(tau_decays=True, pythia=TO_PIONS)


@pytest.fixture(scope="module")
def to_anything():
    return hadroniser(tau_decays=True)


@pytest.fixture(scope="module")
def mixed(to_anything):
    batch = batch_of(MIXED, beam_photon=True)
    return batch, to_anything.hadronise(batch)


@pytest.mark.parametrize(
    "boson",
    [Z_BOSON, Z_BOSON._replace(helicity=-1, px=0.0, photon=30.0), W_MINUS, W_PLUS, Decay(23, PAIR, -1, 4.0, 40.0)],
    ids=["right", "left with a photon", "W-", "W+", "slow in a fast boson"],
)
def test_helicities_hold_in_the_frame_of_the_boson(to_pions, boson):
    """The pion of a tau- follows its spin, and that of a tau+ goes against its spin, which is the opposite one."""
    record = to_pions.hadronise(batch_of([[boson]] * 600)).record
    for code in set(boson.daughters) & set(PAIR):
        values = pion_cosines(record, code, boson.momentum)
        assert len(values) == 600 and pull(values, boson.helicity / 3) < 3.5


@pytest.mark.parametrize("photon", [0.0, 20.0])
def test_the_taus_of_a_higgs_are_correlated_and_unpolarised(to_pions, photon):
    boson = HIGGS._replace(photon=photon)
    record = to_pions.hadronise(batch_of([[boson]] * 1000)).record
    assert pull(azimuth_cosines(record), EXPECTED["higgs_cos_phi"]) < 3.5
    minus, plus = (pion_cosines(record, code, boson.momentum) for code in PAIR)
    assert pull(minus, 0.0) < 3.5 and pull(minus * plus, -1 / 9) < 3.5  # the two helicities are equal


def test_taus_fly_along_their_momenta_for_an_exponential_time(to_pions):
    record = to_pions.hadronise(batch_of([[HIGGS, Z_BOSON]] * 400)).record
    taus, pions = np.hstack([taus_and_pions(record, code) for code in PAIR])
    velocities = record.momenta[taus] / TAU_MASS
    lives = record.positions[pions, 3] / velocities[:, 3]
    assert record.positions[pions] == pytest.approx(lives[:, None] * velocities) and not record.positions[taus].any()
    assert len(set(lives)) == 1600 and lives.mean() == pytest.approx(EXPECTED["c_tau_mm"], rel=3.5 / 40)
    assert pull(lives > EXPECTED["c_tau_mm"], np.exp(-1)) < 3.5


def test_the_record_is_a_tree_in_which_the_taus_keep_their_rows(mixed):
    batch, hadrons = mixed
    record, sizes = hadrons.record, np.diff(batch.offsets)
    ours = np.arange(len(record.pdg)) - record.offsets[owners(record.offsets)] < sizes[owners(record.offsets)]
    assert np.array_equal(record.momenta[ours], batch.momenta) and (record.parents[ours] == -1).all()
    assert np.array_equal(record.status[ours] == 2, abs(batch.pdg) == 15) and not hadrons.counters[REDONE]
    parents = parent_rows(record)
    assert (parents < np.arange(len(parents))).all() and (parents[~ours] >= 0).all()
    for row in np.flatnonzero(record.status == 2):
        children = np.flatnonzero(parents == row)
        assert np.ptp(children) == len(children) - 1 and not np.ptp(record.positions[children], axis=0).any()
        assert record.momenta[children].sum(axis=0) == pytest.approx(record.momenta[row], abs=1e-6)
        flight = record.positions[children[0]] - record.positions[row]
        assert flight * record.momenta[row, 3] == pytest.approx(flight[3] * record.momenta[row], abs=1e-6)
    assert not np.isin(abs(hadrons.pdg), [15, 111, 310, 311]).any()
    assert sums(hadrons.offsets, hadrons.momenta) == pytest.approx(sums(batch.offsets, batch.momenta), abs=1e-5)
    assert hadrons.momenta[hadrons.radiative].tolist() == [[0, 0, 7, 7]] * len(MIXED)


def test_all_else_is_as_without_tau_decays(mixed):
    batch, hadrons = mixed
    plain, record = hadroniser().hadronise(batch), hadrons.record
    events = owners(plain.record.offsets)
    rows = np.arange(len(events)) + (record.offsets - plain.record.offsets)[events]
    assert np.array_equal(record.momenta[rows], plain.record.momenta)
    assert [Tally.of(one).final_taus for one in (batch, plain, hadrons)] == [150, 150, 0]


def test_an_event_does_not_depend_on_its_batch(mixed):
    fresh = hadroniser(tau_decays=True)
    alone = [fresh.hadronise(batch_of([MIXED[i]], i, beam_photon=True)) for i in reversed(range(len(MIXED)))]
    assert [events_of(one.record)[0] for one in alone[::-1]] == events_of(mixed[1].record)


def test_the_slow_path_gives_the_same_bits(mixed, monkeypatch):
    monkeypatch.setenv("NNLOPS_GEN_PORTABLE", "pythia")
    slow = hadroniser(tau_decays=True).hadronise(batch_of(MIXED[:20], beam_photon=True))
    assert events_of(slow.record) == events_of(mixed[1].record)[:20]


def test_the_collision_point_moves_every_position(mixed, to_anything):
    batch, hadrons = mixed
    origins = np.random.default_rng(1).normal(size=(len(batch), 4))
    moved = to_anything.hadronise(replace(batch, origins=origins)).record
    assert np.array_equal(moved.positions, hadrons.record.positions + origins[owners(moved.offsets)])
    assert np.array_equal(moved.momenta, hadrons.record.momenta)


def test_an_event_that_is_showered_again_decays_its_new_taus():
    too_light, other = [JETS._replace(mass=8.0, photon=0.0), Z_BOSON], batch_of([[JETS, Z_BOSON]], 1)
    batch = batch_of([[JETS, W_PLUS], too_light, [W_MINUS, JETS]])
    batch.bosons = other.bosons = batch.resonances
    hadrons = hadroniser(lambda *_: other, tau_decays=True).hadronise(batch)
    record = hadrons.record
    assert hadrons.counters[SHOWERED_AGAIN] == 1 and 15 not in abs(hadrons.pdg)
    assert record.status[record.offsets[1] :][:5].tolist() == [11, 11, 1, 2, 2]
    assert sums(hadrons.offsets, hadrons.momenta)[1] == pytest.approx(other.momenta.sum(axis=0), abs=1e-5)


def test_a_failed_decay_is_retried_and_counted_and_never_dropped(to_pions, monkeypatch):
    attempt, failures = TauDecays._attempt, iter([True, False, False] + [True] * 20)
    monkeypatch.setattr(TauDecays, "_attempt", lambda *arguments: attempt(*arguments) and not next(failures))
    hadrons = to_pions.hadronise(batch_of([[W_MINUS]] * 2))
    assert hadrons.counters[REDONE] == 1 and hadrons.pdg.tolist() == [-16, 16, -211] * 2
    with pytest.raises(RunError, match="taus of event 7"):
        to_pions.hadronise(batch_of([[W_MINUS]], 7))


@pytest.mark.parametrize(
    "settings",
    [
        ["15:mayDecay = off"],
        ["HadronLevel:Decay = off"],
        ["ParticleDecays:limitTau0=on", "ParticleDecays:tau0Max=0.05"],
    ],
)
def test_a_card_may_keep_taus_stable(settings):
    batch = batch_of(MIXED[:1])
    hadrons = hadroniser(tau_decays=True, pythia=settings).hadronise(batch)
    assert np.array_equal(hadrons.momenta, batch.momenta) and Tally.of(hadrons).final_taus == 5


def test_the_cylinder_is_that_of_the_laboratory():
    """These taus barely move in their bosons' frames, and cross the cylinder after about one lifetime."""
    limits = [f"ParticleDecays:{setting}" for setting in ("limitCylinder = on", "xyMax = 2", "zMax = 2500")]
    batch = batch_of([[Decay(23, PAIR, 1, 4.0, 90.0), Decay(25, PAIR, 0, 4.0, -90.0)]] * 200)
    record = hadroniser(tau_decays=True, pythia=limits).hadronise(batch).record
    taus = abs(record.pdg) == 15
    inside = 1 - np.exp(-2 * TAU_MASS / np.hypot(*record.momenta[taus, :2].T) / EXPECTED["c_tau_mm"])
    assert pull((record.status[taus] == 2) - inside, 0.0) < 3.5 and np.hypot(*record.positions[:, :2].T).max() < 2


def test_forcing_a_decay_is_not_silent(caplog):
    say_once.cache_clear()
    hadroniser(tau_decays=True, pythia=["15:tau0 = 1", "511:onMode = off", "511:onIfAny = 13"])
    assert not caplog.text
    hadroniser(tau_decays=True, pythia=TO_PIONS)
    assert "forces the decays of taus" in caplog.text


@pytest.mark.parametrize("setting", ["TauDecays:externalMode = 0", "TauDecays:mode = 0"])
def test_no_card_can_switch_off_the_spins(setting):
    with pytest.raises(CardError, match="may only set"):
        card(hadrons={"tau_decays": True, "pythia": [setting]})
