"""The observables of `analyse --lep` against plain numpy and FastJet, and their match to the papers' tables."""

import itertools

import numpy as np
import pyhepmc
import pytest
from analysis.test_observables import spray, with_energies
from analysis.test_plot import scatter
from files.made_up import partons, write
from particle import PDGID

from nnlops_gen.analysis.booking import ALL_BOOKINGS, LATER_BOOKINGS
from nnlops_gen.analysis.combine import merge_yoda
from nnlops_gen.analysis.comparison import compare, read_sample
from nnlops_gen.analysis.curves import normalised
from nnlops_gen.analysis.drawing import draw
from nnlops_gen.analysis.from_card import analyse_batch
from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.analysis.histograms import ENTRIES, Histograms
from nnlops_gen.analysis.identified import decay_chains, measure_identified, undecayed
from nnlops_gen.analysis.lep_tables import ENERGIES, tables_at
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.measure_lep import all_shapes, measure_lep
from nnlops_gen.analysis.result import Result, read_result, write_result
from nnlops_gen.base.errors import RunError
from nnlops_gen.card.schema import Card
from nnlops_gen.hadrons import Hadroniser

pytestmark = pytest.mark.slow

RNG = np.random.default_rng(5)
EVENTS = [spray(RNG, 10, 0.5, mass=0.14) for _ in range(40)]
CODES = np.array([211, -211, 321, -321, 2212, -11, 22, 22, 130, 12], np.int32)  # six are charged
PARTICLES = 10 * np.arange(len(EVENTS) + 1), np.vstack(EVENTS), np.tile(CODES, len(EVENTS))


@pytest.fixture(scope="module")
def measured():
    return measure_lep(*PARTICLES, undecayed(*PARTICLES))


def longest_sum(vectors):
    sums = np.array(list(itertools.product((1, -1), repeat=len(vectors)))) @ vectors
    longest = sums[np.linalg.norm(sums, axis=1).argmax()]
    return longest / np.linalg.norm(longest)


def by_brute_force(event):
    p = event[:, :3]
    axis = longest_sum(p)
    major_axis = longest_sum(p - np.outer(p @ axis, axis))
    thrust, major, minor = np.abs(p @ np.array([axis, major_axis, np.cross(axis, major_axis)]).T).sum(axis=0)
    _, singular, principal = np.linalg.svd(p)
    eigenvalues, size = singular**2 / (singular**2).sum(), np.linalg.norm(p, axis=1).sum()
    masses = [event[side].sum(axis=0) ** 2 @ [-1, -1, -1, 1] for side in (p @ axis > 0, p @ axis < 0)]
    return {
        "thrust": thrust / size,
        "thrust_major": major / size,
        "thrust_minor": minor / size,
        "ln_thrust_minor": np.log(minor / size),
        "oblateness": (major - minor) / size,
        "sphericity": 1.5 * (1.0 - eigenvalues[0]),
        "aplanarity": 1.5 * eigenvalues[2],
        "jet_mass_difference": np.ptp(masses) / event[:, 3].sum() ** 2,
        "rapidity": np.abs(0.5 * np.log((event[:, 3] + p @ axis) / (event[:, 3] - p @ axis))),
        "pt_in": np.abs(p @ principal[1]),
        "pt_out": np.abs(p @ principal[2]),
    }


@pytest.mark.parametrize(("prefix", "particles"), [("", 10), ("charged_", 6)])
def test_shapes_and_spectra_equal_those_by_brute_force(measured, prefix, particles):
    expected = [by_brute_force(event[:particles]) for event in EVENTS]
    names = [name for name in expected[0] if prefix + name in ALL_BOOKINGS]
    assert len(names) == 8
    for name in names:
        assert measured.entries[prefix + name].x == pytest.approx(np.ravel([event[name] for event in expected]))


def test_the_major_of_a_planar_event_with_collinear_particles():
    event = with_energies(np.array([[0, 0, 4], [0, 0, 2], [1, 0, -1], [2, 0, -2], [-3, 0, -3]], float))
    values = all_shapes(np.array([0, 5]), event).values
    assert values["thrust_major"] == pytest.approx(6.0 / event[:, 3].sum()) and values["thrust_minor"] < 1e-15


def test_resolutions_and_jet_rates_equal_fastjets(measured):
    fastjet = pytest.importorskip("fastjet")
    for i, event in enumerate(EVENTS):
        particles = [fastjet.PseudoJet(*p) for p in event.tolist()]
        sequence = fastjet.ClusterSequence(particles, fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm))
        for n in range(1, 6):
            y = sequence.exclusive_ymerge_max(n)
            assert measured.entries[f"ln_y{n}{n + 1}"].x[i] == pytest.approx(-np.log(y))
        for index, ln_y in enumerate(np.arange(-11.9, 0.0, 0.2)):
            jets = min(sequence.n_exclusive_jets_ycut(np.exp(ln_y)), 6)
            assert measured.contents[f"jet_rate_{jets}"][i, index] == pytest.approx(0.2)


def test_the_default_histograms_are_among_them(measured):
    values, eec = measure(*PARTICLES)
    assert all(measured.entries[name].x == pytest.approx(x) for name, x in values.items())
    assert (measured.contents["eec"] == eec).all()


def test_an_event_without_charged_particles_has_no_charged_shapes():
    particles = np.array([0, 10, 20]), np.vstack(EVENTS[:2]), np.array([22] * 10 + CODES.tolist(), np.int32)
    measured = measure_lep(*particles, undecayed(*particles))
    assert measured.entries["charged_thrust"].events.tolist() == [1]
    assert measured.contents["n_charged"].tolist() == [[0], [6]]


def test_hadrons_count_once_wherever_they_are_in_the_chains():
    rows = [  # code, status, parent, energy
        *[(5, 11, -1, 45), (513, 2, 0, 40), (511, 2, 1, 39), (22, 1, 1, 1), (-511, 2, 2, 39), (221, 2, 4, 4)],
        *[(221, 2, 4, 6), (-5122, 2, -1, 30), (310, 2, 7, 9), (130, 1, 7, 9), (5101, 2, -1, 5)],
    ]
    pdg, status, parents, energies = np.array(rows * 2).T
    chains = decay_chains(np.array([0, 11, 22]), np.outer(energies, [0, 0, 1.0, 1.0]), pdg, status, parents)
    entries, contents = measure_identified(chains, np.array([50.0, 100.0]))
    assert entries["xb_weak"].x == pytest.approx([0.78, 0.6, 0.39, 0.3])
    assert entries["xb_primary"].x == pytest.approx([0.8, 0.6, 0.4, 0.3])
    counts = {name: contents[f"n_{name}"].ravel().tolist() for name in ("B", "K0", "eta", "fast_eta")}
    assert counts == {"B": [1, 1], "K0": [2, 2], "eta": [2, 2], "fast_eta": [1, 0]}


@pytest.fixture
def yoda(measured, tmp_path):
    histograms = Histograms(1, lep=True)
    histograms.add(measured, np.full((len(EVENTS), 1), 3.0))
    write_result(Result(histograms, ("Weight",), (3.0,), 91.2), tmp_path / "lep.yoda")
    return tmp_path / "lep.yoda"


def test_tables_are_compared_in_their_own_conventions(yoda, measured, tmp_path):
    paper = "/REF/ALEPH_1996_S3486095"
    (tmp_path / "data.yoda").write_text(
        scatter(f"{paper}/d03-x01-y01", np.array([0.0, 0.1, 0.5]), [1, 1])
        + scatter(f"{paper}/d18-x01-y01", np.array([3.0, 5.0, 7.0]), [1, 1])
        + scatter(f"{paper}/d19-x01-y01", np.array([90.7, 91.7]), [1])
        + scatter(f"{paper}/d26-x01-y01", np.array([0.0, 1.0]), [1])
    )
    comparisons = compare([read_sample(yoda)], read_sample(tmp_path / "data.yoda"))
    found = {c.match.name: c.predictions[0].nominal.value for c in comparisons}
    narrow = np.mean(measured.entries["charged_thrust"].x > 0.9)
    assert found.pop("1-charged_thrust") == pytest.approx([narrow / 0.1, (1.0 - narrow) / 0.4])
    assert found == {
        "charged_multiplicity": pytest.approx([0, 1]),
        "n_charged": pytest.approx([6]),
        "K+_xp": pytest.approx([2]),
    }
    pytest.importorskip("matplotlib")
    draw(comparisons, "data").savefig(tmp_path / "plot.svg")


def test_every_table_has_its_own_path_and_a_histogram():
    tables = [table for energy in ENERGIES for table in tables_at(energy)]
    assert len({(table.paper, table.path) for table in tables}) == len(tables)
    assert all(table.observable in ALL_BOOKINGS for table in tables)


def test_files_keep_the_further_histograms_and_do_not_merge_with_those_without(yoda, tmp_path):
    assert normalised(read_result(yoda).histograms, "n_K+").value == pytest.approx([2.0])
    histograms = Histograms(1)
    histograms.fill(*measure(*PARTICLES), np.full((len(EVENTS), 1), 3.0))
    write_result(Result(histograms, ("Weight",), (3.0,), 91.2), tmp_path / "plain.yoda")
    with pytest.raises(RunError, match="--lep"):
        merge_yoda([yoda, tmp_path / "plain.yoda"], tmp_path / "merged.yoda")


def test_a_file_from_before_the_excited_mesons_opens_and_merges_without_them(yoda, tmp_path):
    blocks = yoda.read_text().split("BEGIN ")
    kept = [block for block in blocks if block.partition("\n")[0].rpartition("/")[2] not in LATER_BOOKINGS]
    (tmp_path / "old.yoda").write_text("BEGIN ".join(kept))
    merge_yoda([yoda, tmp_path / "old.yoda"], tmp_path / "merged.yoda")
    merged = read_result(tmp_path / "merged.yoda").histograms
    assert len(blocks) - len(kept) == 10 and merged.bookings.keys() == ALL_BOOKINGS.keys() - LATER_BOOKINGS
    assert normalised(merged, "n_K+").value == pytest.approx([2.0])


def test_excited_mesons_are_made_and_decay_and_pass_through_a_file(command, tmp_path):
    pytest.importorskip("pythia8mc")
    (tmp_path / "card.toml").write_text('process.flavours = ["b"]\nshower.stop = "hadrons"\nrun.workers = 1')
    assert command("run", tmp_path / "card.toml", "-n", 600, "-o", path := tmp_path / "b.hepmc").exit_code == 0
    assert "whole and sane" in command("check", path).stdout
    with pyhepmc.open(path) as file:
        events = list(file)  # a particle loses its children with its event
        excited = [p for event in events for p in event.particles if PDGID(p.pid).is_meson and PDGID(p.pid).L == 1]
        assert all(p.status == 2 and p.children for p in excited)
        bottom = [p for p in excited if PDGID(p.pid).has_bottom and not PDGID(p.pid).has_charm]
        assert all(any(PDGID(child.pid).has_bottom for child in p.children) for p in bottom)
    histograms = analyse_file(path, lep=True).histograms
    counted = {name: normalised(histograms, f"n_{name}").value[0] for name in ("B_excited", "f2_1270", "K2star0")}
    # LEP has 0.118(24) B** in a hadronic event, of which 0.216 are b events.
    assert counted["B_excited"] == pytest.approx(len(bottom) / 600) and 0.3 < counted["B_excited"] < 0.8
    assert 0.08 < counted["f2_1270"] < 0.25 and counted["K2star0"] > 0.03
    weak, primary = (histograms.sums(name)[:, 0, ENTRIES].sum() for name in ("xb_weak", "xb_primary"))
    assert weak == primary >= 1200


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_a_hepmc_file_gives_what_its_events_do_directly(tmp_path, format):
    pytest.importorskip("pythia8mc")
    hadrons = Hadroniser(Card()).hadronise(partons(range(60)))
    expected = analyse_batch(hadrons, lep=True).histograms
    assert normalised(expected, "n_Bstar").value > 0.1 and expected.mean("xb_primary") > expected.mean("xb_weak")
    path = write(tmp_path / "ours.hepmc", "hepmc3", range(60), hadrons)
    if format == "hepmc2":
        with pyhepmc.open(path) as source, pyhepmc.open(tmp_path / "old.hepmc", "w", format=format) as copy:
            for event in source:
                copy.write(event)
        path = tmp_path / "old.hepmc"
    found = analyse_file(path, lep=True).histograms
    for name in ALL_BOOKINGS:
        assert normalised(found, name).value == pytest.approx(normalised(expected, name).value, rel=1e-6), name


def test_a_file_without_decays_gets_a_warning(tmp_path, caplog):
    analyse_file(write(tmp_path / "partons.lhe", "lhe", range(5), partons(range(5))), lep=True)
    assert "unstable hadrons cannot be counted" in caplog.text
