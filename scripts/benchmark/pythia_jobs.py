"""Pythia's own runs, against which ours are timed."""

from functools import cache
from typing import Any

from nnlops_gen import Card
from nnlops_gen.card.schema import Process, Shower
from nnlops_gen.hadrons.pythia import initialise, new_pythia
from scripts.benchmark.bench import Job

CUTOFF = Shower.cutoff
PYTHIA_COMMON = "Beams:idA=11 Beams:idB=-11 PDF:lepton=off PartonLevel:ISR=off"
PYTHIA_PROCESSES = {
    "ee_jj": "WeakSingleBoson:ffbar2gmZ=on 23:onMode=off 23:onIfAny=1,2,3,4,5",
    "h_bb": "HiggsSM:ffbar2H=on 25:m0=125 25:onMode=off 25:onIfAll=5",
    "h_gg": "HiggsSM:ffbar2H=on 25:m0=125 25:onMode=off 25:onIfAll=21",
}
PYTHIA_SHOWERS = {
    "simple": f"TimeShower:pTmin={CUTOFF} TimeShower:QEDshowerByQ=off TimeShower:QEDshowerByL=off",
    "vincia": f"PartonShowers:model=2 Vincia:cutoffScaleFF={CUTOFF} Vincia:nFlavZeroMass=5 Vincia:EWmode=0",
}
PYTHIA_PAIRS = {"ee_zh": "HiggsSM:ffbar2HZ = on", "ee_ww": "WeakDoubleBoson:ffbar2WW = on"}
PYTHIA_BATCH = 250


def start_pythia(process: str, shower: str, hadrons: bool) -> Any:
    pythia = new_pythia()
    settings = (
        f"{PYTHIA_COMMON} Beams:eCM={Process(process).energy} {PYTHIA_PROCESSES[process]} {PYTHIA_SHOWERS[shower]}"
    )
    settings += f" HadronLevel:all={'on' if hadrons else 'off'}"
    initialise(pythia, [setting.replace(",", " ") for setting in settings.split()])
    return pythia


@cache
def pythia_partons(process: str, shower: str) -> Job:
    pythia = start_pythia(process, shower, hadrons=False)
    return lambda: sum(pythia.next() for _ in range(PYTHIA_BATCH))


def pythia_hadrons() -> Job:
    pythia = start_pythia("ee_jj", "simple", hadrons=True)
    return lambda: sum(pythia.next() for _ in range(PYTHIA_BATCH))


def pythia_pair(card: Card) -> Job:
    """Pythia's own process, with all its defaults, at the card's energy and with the card's limit on decays."""
    pythia = new_pythia()
    beams = "Beams:idA = 11", "Beams:idB = -11", f"Beams:eCM = {card.process.energy}", "PDF:lepton = on"
    initialise(pythia, [*beams, PYTHIA_PAIRS[card.process.name], *card.hadrons.pythia])
    return lambda: sum(pythia.next() for _ in range(PYTHIA_BATCH))
