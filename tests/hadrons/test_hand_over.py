"""Real Pythia continues our matched LHE files, with the cards that we ship."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nnlops_gen.card.schema import Beams, Card, Process, Shower, Variations
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.generator import Generator
from nnlops_gen.hadrons.pythia import initialise, new_pythia

pytest.importorskip("pythia8mc")
CARDS = Path(__file__).parents[2] / "cards"
EVENTS = 200
MATCHED, WITH_PHOTONS = Shower(stop="matched"), Shower(stop="matched", photons=True)
CASES = {
    "ee_jj": Card(shower=MATCHED),
    "h_bb": Card(Process("h_bb"), shower=MATCHED),
    "h_gg": Card(Process("h_gg"), shower=MATCHED),
    "photons": Card(Process(flavours=("u", "c")), shower=WITH_PHOTONS),
    "beams": Card(Process(energy=240.0), shower=WITH_PHOTONS, beams=Beams(isr=True)),
    "own beams": Card(shower=MATCHED, beams=Beams(isr=True, spread=0.002, crossing_angle=0.03)),
}


@pytest.fixture(scope="module", params=list(CASES))
def matched(request, tmp_path_factory):
    """Return a file, its generator and its events."""
    variations = Variations(scale=(0.5, 2.0), alpha_s=(0.12,))
    card = replace(CASES[request.param], variations=variations)
    generator, path = Generator(card), tmp_path_factory.mktemp("matched") / "events.lhe"
    batch = generator.generate(0, EVENTS)
    info = RunInfo(card, generator.weight_names, generator.cross_sections, generator.unit, range(EVENTS))
    writer = make_writer("lhe", info)
    path.write_bytes(writer.header() + bytes(writer.events(batch)) + writer.footer())
    return path, generator, batch


def showered(path, shower, veto):
    """Yield Pythia after each event."""
    from nnlops_gen.hadrons.veto import ScaleVeto

    pythia, hook = new_pythia(), ScaleVeto()
    assert pythia.readFile(str(settings := CARDS / f"pythia_{shower}.cmnd"))
    if veto:
        pythia.addUserHooksPtr(hook)
    commented = re.findall(r"(?m)^! (\w+:\w+ (?:force)?= \w+)$", settings.read_text())
    initialise(pythia, [f"Beams:LHEF = {path}", *commented * ("spread = 0.002" in path.read_text())])
    while pythia.next():
        yield pythia
    assert pythia.infoPython().atEndOfFile()


def joined(a, b):
    return a.col() == b.acol() != 0 or a.acol() == b.col() != 0


def hardest_branching(event, splittings=True):
    """Return the largest p_T of the shower, knowing only that each branching adds three entries, and their colours."""
    entries = list(itertools.takewhile(lambda p: not p.isHadron(), event.particles()))
    new, hardest = [p for p in entries if 50 < p.statusAbs() < 60], 0.0
    assert len(new) % 3 == 0
    for triple in zip(new[::3], new[1::3], new[2::3], strict=True):
        if triple[1].id() == 22:  # test_leptons.py has the photons
            continue
        readings = [
            2.0 * (i.p() * j.p()) * (j.p() * k.p()) / (i.p() * j.p() + j.p() * k.p() + i.p() * k.p())
            for i, j, k in itertools.permutations(triple)
            if joined(j, k) and (joined(i, j) if j.isGluon() else i.id() == -j.id())
        ]
        if splittings or triple[1].isGluon():
            hardest = max(hardest, min(readings))
    return np.sqrt(hardest)


@pytest.mark.slow
@pytest.mark.parametrize(("shower", "veto"), [("vincia", False), ("vincia", True), ("simple", True)])
def test_every_event_arrives_and_is_continued_below_its_scale(matched, shower, veto):
    """Without the veto, Vincia's g -> q qbar can be above the scale."""
    path, generator, batch = matched
    weights, hardest = [], []
    for pythia in showered(path, shower, veto):
        info = pythia.infoPython()
        assert info.weightNameVector() == generator.weight_names
        sigma = 1e9 * info.sigmaGen()
        weights.append(list(info.weightValueVector()))
        hardest.append(hardest_branching(pythia.event, splittings=veto))
    assert len(weights) == EVENTS and batch.masses.any()
    assert sigma == pytest.approx(generator.cross_sections[0], rel=1e-9)
    assert np.array(weights) == pytest.approx(batch.weights, rel=1e-9)
    # About 25 events reach the last tenth below their scale. The very highest depends too much on the seed.
    assert np.max(hardest / batch.scales) <= 1.0 + 1e-6 and np.sum(hardest / batch.scales > 0.9) >= 8


@pytest.mark.slow
def test_the_simple_shower_needs_the_veto(matched):
    path, _, batch = matched
    hardest = [hardest_branching(pythia.event) for pythia in showered(path, "simple", veto=False)]
    assert np.mean(hardest > batch.scales) > 0.3
