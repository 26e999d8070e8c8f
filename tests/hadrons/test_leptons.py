"""What Pythia does to the leptons and photons of our LHE files, with the cards that we ship."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from born_events import card, pull
from scipy.integrate import quad

from nnlops_gen import RunError, load_card
from nnlops_gen.card.schema import Beams
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.generator import Generator
from nnlops_gen.hadrons.pythia import initialise, new_pythia

pytest.importorskip("pythia8mc")
from nnlops_gen import DecayHook, ScaleVeto  # noqa: E402

CASES, CARDS = Path(__file__).parents[1] / "cases" / "pythia", Path(__file__).parents[2] / "cards"
TO_PIONS = ("15:onMode = off", "15:onIfMatch = 16 211")
NO_HADRONS = ("25:mayDecay = off", "HadronLevel:all = off")
QUARKS_RADIATE = "Vincia:QminChgQ = 0.5"  # as by default


def written(folder, used, count):
    generator, path = Generator(used), folder / "events.lhe"
    writer = make_writer("lhe", RunInfo(used, generator.weight_names, generator.cross_sections, "pb", range(count)))
    path.write_bytes(writer.header() + bytes(writer.events(generator.generate(0, count))) + writer.footer())
    return path


def showered(path, shower, *settings, veto=False):
    """Yield the entries of each event."""
    pythia = new_pythia()
    assert pythia.readFile(str(CARDS / f"pythia_{shower}.cmnd"))
    _hook = pythia.addUserHooksPtr(ScaleVeto()) if veto else DecayHook(pythia)
    initialise(pythia, [f"Beams:LHEF = {path}", *settings])
    event = pythia.event
    while pythia.next():
        yield [event[i] for i in range(event.size())]
    assert pythia.infoPython().atEndOfFile()


def for_own_beams(shower):
    return re.findall(r"(?m)^! (\w+:\w+ = \w+)$", (CARDS / f"pythia_{shower}.cmnd").read_text())


@pytest.fixture(scope="module")
def taus(tmp_path_factory):
    return written(tmp_path_factory.mktemp("taus"), load_card(CASES / "tau_pairs.toml"), 500)


@pytest.fixture(scope="module")
def muons(tmp_path_factory):
    return written(tmp_path_factory.mktemp("muons"), load_card(CASES / "muon_pairs.toml"), 1000)


@pytest.fixture(scope="module")
def muons_of_own_beams(tmp_path_factory):
    used = replace(load_card(CASES / "muon_pairs.toml"), beams=Beams(isr=True, spread=0.005))
    return written(tmp_path_factory.mktemp("own"), used, 1000)


@pytest.mark.parametrize("shower", ["simple", "vincia"])
def test_taus_decay_with_the_files_polarisations(taus, shower):
    """In tau -> pi nu, the pion's share x of the energy has the mean (3 + P) / 6, for the helicity P of the tau-."""
    rows = []
    for entries in showered(taus, shower, "25:mayDecay = off", *TO_PIONS):
        first = {p.id(): p for p in reversed(entries)}
        z = next(p for p in reversed(entries) if p.id() == 23).p()
        shares = [(p.p() * z) / (entries[p.mother1()].p() * z) for p in entries if p.idAbs() == 211]
        rows += [(first[15].pz() > first[-15].pz(), first[15].pol(), 6 * x - 3) for x in shares]
    forward, in_file, in_decays = np.array(rows).T
    assert len(rows) == 1000
    for side, expected in ((forward == 1, -0.8), (forward == 0, 0.6)):
        assert in_file[side].mean() == pytest.approx(expected, abs=0.1)
        assert pull(in_decays[side], in_file[side].mean()) < 3.0


def share_with_a_loss(loss, z_mass=91.19, muon_mass=0.10566):
    """The share of Z -> mu mu whose mass falls by more than `loss`, from the first-order spectrum."""

    def rate(y):  # y is the pair's share of the squared mass
        return (1 + y * y) / (1 - y) * (np.log(y * z_mass**2 / muon_mass**2) - 1) / (137.0 * np.pi)

    return 1 - np.exp(-quad(rate, 1e-4, (1 - loss / z_mass) ** 2)[0])


@pytest.mark.parametrize("own_beams", [False, True])
@pytest.mark.parametrize("shower", ["simple", "vincia"])
def test_muons_radiate_and_no_photon_splits(muons, muons_of_own_beams, shower, own_beams):
    path, settings = (muons_of_own_beams, for_own_beams(shower)) if own_beams else (muons, [])
    lowered = []
    for entries in showered(path, shower, *NO_HADRONS, *settings):
        last = {p.id(): p for p in entries}
        lowered.append(last[23].m() - (last[13].p() + last[-13].p()).mCalc() > 1.0)
        assert sorted(p.id() for p in entries if p.isFinal() and p.id() != 22) == [-13, 13, 25]
        assert not any(p.statusAbs() == 43 for p in entries)  # from the beams
    assert len(lowered) == 1000 and pull(np.array(lowered), share_with_a_loss(1.0)) < 3.0


def test_an_event_on_which_vincia_could_hang_is_an_error(muons_of_own_beams):
    with pytest.raises(RunError, match="QminChgQ force="):
        list(showered(muons_of_own_beams, "vincia", *NO_HADRONS, *for_own_beams("vincia"), QUARKS_RADIATE))


def test_vincias_photons_from_quarks_stay_below_our_scale(tmp_path):
    used = card(process={"flavours": ["u"]}, shower={"stop": "matched", "photons": True})
    ratios = []
    for entries in showered(written(tmp_path, used, 500), "vincia", *NO_HADRONS, QUARKS_RADIATE, veto=True):
        scale = next(p for p in entries if p.statusAbs() == 23).scale()
        for i, j, k in zip(entries, entries[1:], entries[2:], strict=False):
            if j.id() == 22 and j.statusAbs() == 51 and i.isQuark() and k.isQuark():
                ij, jk, ik = (2 * (p.p() * q.p()) for p, q in ((i, j), (j, k), (i, k)))
                ratios.append(np.sqrt(ij * jk / (ij + jk + ik)) / scale)
    assert len(ratios) >= 4 and max(ratios) <= 1 + 1e-6
