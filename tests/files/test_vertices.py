"""Momentum is conserved at each vertex of all that we write, as HepMC3 reads it; and the mark of the beams' photons."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pyhepmc
import pytest
from born_events import card
from files.higgs_files import decay_card, higgs_file
from files.pair_files import KINDS, pair_file
from files.test_event_record import BEAMS, needs_pythia, total

from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.base.errors import RunError
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.event_files.decay import decay_file
from nnlops_gen.event_files.merge import Merger
from nnlops_gen.formats.reading import open_events
from nnlops_gen.formats.writing import WRITERS, RunInfo, make_writer
from nnlops_gen.generator import Generator

CASES = Path(__file__).parents[1] / "cases"
EVENTS = 30
PROCESSES = {
    "ee_jj": {},
    "h_bb": {"process": {"name": "h_bb"}},
    "h_cc": {"process": {"name": "h_cc"}},
    "h_gg": {"process": {"name": "h_gg"}},
    "return": {"process": {"energy": 240.0}, "beams": BEAMS},
    "ee_zh": {"process": {"name": "ee_zh"}, "beams": {"isr": True}, "variations": {"scale": [2.0]}},
    "whole_higgs": {"process": {"name": "ee_zh"}, "beams": {"isr": True}, "zh": {"higgs_decays": []}},
}
HADRONS = pytest.param("hadrons", marks=needs_pythia)


@cache
def generator_of(process, stop):
    used = card(**PROCESSES[process], shower={"stop": stop, "photons": stop != "matched"})
    return used, Generator(used)


def written(path, process, stop, formats=("lhe",), events=range(EVENTS)):
    """Write path.FORMAT, and return the events."""
    used, generator = generator_of(process, stop)
    info = RunInfo(used, generator.weight_names, generator.cross_sections, generator.unit, events)
    batch = generator.generate(events.start, len(events))
    for format in formats:
        writer = make_writer(format, info)
        path.with_suffix(f".{format}").write_bytes(writer.header() + writer.events(batch) + writer.footer())
    return batch


def imbalances(path):
    """For each event, the most that is lost at a vertex, in GeV."""
    with pyhepmc.open(path) as events:
        return np.array(
            [max(abs(total(v.particles_in) - total(v.particles_out)).max() for v in event.vertices) for event in events]
        )


def marked(path):
    """The momenta of what our reader takes for the beams' photons."""
    with open_events(path) as file:
        return np.concatenate([x.momenta[x.from_beams & (x.pdg == 22)] for _, x, _ in file.parts])


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["matched", "partons", HADRONS])
@pytest.mark.parametrize("process", PROCESSES)
def test_every_process_stage_and_format(tmp_path, process, stop):
    batch = written(tmp_path / "events", process, stop, WRITERS)
    for format in WRITERS:
        lost = imbalances(tmp_path / f"events.{format}")
        assert len(lost) == EVENTS and lost.max() < (1e-5 if stop == "hadrons" else 1e-9)
        if batch.radiative is not None:
            assert batch.radiative.any()
            np.testing.assert_allclose(marked(tmp_path / f"events.{format}"), batch.momenta[batch.radiative])


@pytest.mark.parametrize("lines", [(6, 23, 24, 25), (6,), ()])
@pytest.mark.parametrize("kind", KINDS)
def test_pairs_that_got_radiation(tmp_path, kind, lines):
    source = pair_file(tmp_path / "in.lhe", kind, lines, events=5)
    decay_file(decay_card(), str(source), str(tmp_path / "out.lhe"), pairs=True)
    assert (imbalances(tmp_path / "out.lhe") < 1e-9).sum() == 5


@pytest.mark.parametrize("keep_higgs", [False, True])
@pytest.mark.parametrize("kind", ["Z", "q", "HH", "pp"])
def test_higgs_bosons_that_were_decayed(tmp_path, kind, keep_higgs):
    source = higgs_file(tmp_path / "in.lhe", kind, events=5, bare=True)
    decay_file(decay_card(), str(source), str(tmp_path / "out.lhe"), keep_higgs)
    assert (imbalances(tmp_path / "out.lhe") < 1e-9).sum() == 5


@pytest.mark.parametrize("stop", ["matched", HADRONS])
def test_merge_and_decay_keep_the_mark(tmp_path, stop):
    halves = [written(tmp_path / f"{i}", "whole_higgs", stop, events=range(i, i + 15)) for i in (0, 15)]
    photons = np.concatenate([batch.momenta[batch.radiative] for batch in halves])
    merged, decayed = tmp_path / "merged.lhe", tmp_path / "decayed.lhe"
    Merger([str(tmp_path / "15.lhe"), str(tmp_path / "0.lhe")]).write(str(merged))
    decay_file(decay_card(extra="[variations]\nscale = [2]"), str(merged), str(decayed))
    assert np.array_equal(marked(merged), photons) and np.array_equal(marked(decayed), photons)
    assert (imbalances(decayed) < 1e-5).sum() == 30


def test_the_mothers_that_release_0_3_0_gave_them_are_still_known():
    text = (CASES / "photons_of_0.3.0.lhe").read_text()
    finals, of_beams = (len(re.findall(pattern, text, re.MULTILINE)) for pattern in (r"^ \S+ 1 \d \d ", "^ 22 1 1 0 "))
    histograms = analyse_file(CASES / "photons_of_0.3.0.lhe").histograms
    assert 0 < of_beams < text.count("\n 22 1 ")
    assert histograms.mean("multiplicity") == pytest.approx((finals - of_beams) / histograms.events)


@pytest.mark.parametrize("position", ["1", "0", "999", "6.5", "x"])
def test_a_damaged_mark_is_refused(tmp_path, position):
    written(path := tmp_path / "events.lhe", "ee_zh", "matched")
    path.write_text(path.read_text().replace("#beam_photons", f"#beam_photons {position}", 1))
    with pytest.raises(RunError, match=r"event \d+ of the file: .*no photon"):
        marked(path)


@pytest.mark.parametrize("shower", ["pythia-simple", "pythia-vincia"])
def test_pythia_reads_past_the_mark(tmp_path, shower):
    pythia = pytest.importorskip("pythia8mc").Pythia("", False)
    batch = written(tmp_path / "events", "ee_zh", "matched")
    assert pythia.readFile(str(PRESETS[shower]))
    for setting in (f"Beams:LHEF = {tmp_path}/events.lhe", "HadronLevel:all = off", "Print:quiet = on"):
        assert pythia.readString(setting)
    assert pythia.init()
    for i in range(EVENTS):
        assert pythia.next()
        rows = np.arange(*batch.offsets[i : i + 2])
        photons = [p.e() for j in range(pythia.process.size()) if (p := pythia.process[j]).id() == 22]
        assert photons == pytest.approx(batch.momenta[rows[batch.radiative[rows]], 3])
        assert pythia.infoPython().getWeightsDetailedValue("MUR=2__MUF=1") == pytest.approx(batch.weights[i, 1])
