"""What every matched event must satisfy."""

import numpy as np
import pytest
from matched_events import generator, s_of, three_parton_parents, with_partons

from nnlops_gen.base.events import VIOLATIONS


@pytest.mark.parametrize("massive", [False, True])
@pytest.mark.parametrize("name", ["ee_jj", "h_bb", "h_gg"])
@pytest.mark.parametrize(
    ("energy", "cutoff", "alpha_s", "order"),
    [(91.1876, 0.75, 0.118, "nnlo"), (20, 0.5, 0.118, "lo"), (1e4, 0.1, 0.01, "nnlo"), (20, 9.9, 0.2, "nnlo")],
)
def test_events_are_sound(name, energy, cutoff, alpha_s, order, massive):
    made = generator(
        process={"name": name, "energy": energy},
        qcd={"alpha_s": alpha_s},
        matching={"order": order},
        shower={"cutoff": cutoff, "photons": massive},
        quarks={"massive": massive},
    )
    batch = made.generate(0, 30000)
    assert batch.counters[VIOLATIONS] == 0
    assert (batch.weights == made.cross_sections[0]).all()
    assert np.abs(np.add.reduceat(batch.momenta, batch.offsets[:-1]) - [0, 0, 0, energy]).max() < 1e-12 * energy
    assert np.abs(s_of(batch.momenta, batch.momenta) - 2 * batch.masses**2).max() < 2e-12 * energy**2
    assert (batch.masses == massive * np.select([abs(batch.pdg) == 4, abs(batch.pdg) == 5], [1.67, 4.78])).all()
    assert batch.momenta[:, 3].min() > 0
    assert cutoff <= batch.scales.min() <= batch.scales.max() <= energy / 2

    gluon, photon = batch.pdg == 21, batch.pdg == 22
    assert ((batch.colours > 0) == np.column_stack([(batch.pdg > 0) & ~photon, gluon | (batch.pdg < 0)])).all()
    assert (batch.colours[:, 0] != batch.colours[:, 1])[~photon].all()
    for count in (2, 3, 4):
        rows = with_partons(batch, count)
        colours, anticolours = np.sort(batch.colours[rows], axis=1).transpose(2, 0, 1)
        assert (colours == anticolours).all()
        assert ((np.diff(colours) > 0) | (colours[:, 1:] == 0)).all()
        quarks = np.where(gluon | photon, 0, batch.pdg)[rows]
        assert (np.sort(quarks) == np.sort(-quarks)).all()


def test_event_depends_on_its_number_alone():
    made = generator()
    whole, part = made.generate(0, 100), made.generate(60, 40)
    assert (whole.momenta[whole.offsets[60] :] == part.momenta).all()


def test_scale_is_that_of_the_last_clustering():
    batch = generator().generate(0, 20000)
    assert batch.scales[batch.matched_partons == 4] ** 2 == pytest.approx(three_parton_parents(batch)[1], rel=1e-7)


def test_heavy_pairs_respect_their_thresholds():
    batch = generator(process={"flavours": ["d"]}).generate(0, 200000)
    rows = with_partons(batch, 4)
    masses = np.sqrt(s_of(batch.momenta[rows[:, 1]], batch.momenta[rows[:, 2]]))
    for pdg, threshold in ((4, 2 * 1.67), (5, 2 * 4.78)):
        assert threshold < masses[batch.pdg[rows[:, 2]] == pdg].min() < 1.05 * threshold


def test_gluon_born_is_even_under_charge_conjugation():
    batch = generator(process={"name": "h_gg"}).generate(0, 200000)
    quarks, antiquarks = (batch.momenta[(sign * batch.pdg > 0) & (batch.pdg != 21), 3] for sign in (1, -1))
    assert quarks.mean() == pytest.approx(antiquarks.mean(), abs=8 * quarks.std() / np.sqrt(len(quarks)))
