"""What tune.py and compare_lep.py share: LEP's data, and samples of ours and of Pythia's in the bins of those data."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import click
import numpy as np

from nnlops_gen.analysis.curves import Curve, normalised, read_curve, rebinned
from nnlops_gen.analysis.from_card import record_chains
from nnlops_gen.analysis.histograms import Histograms, Measurement
from nnlops_gen.analysis.identified import Chains, valence_quarks
from nnlops_gen.analysis.measure_lep import measure_lep
from nnlops_gen.analysis.references import Match, lep_matches
from nnlops_gen.base.arrays import Array, Codes
from nnlops_gen.base.events import Record
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.card.checks import build_card
from nnlops_gen.formats.yoda import read_blocks
from nnlops_gen.hadrons.pythia import initialise, new_pythia
from nnlops_gen.hadrons.record import RecordCollector, final_state
from nnlops_gen.run.parallel import generate

Z_ENERGY = 91.2
GROUPS = SHAPES, JET_RATES, SPECTRA, B_FRAGMENTATION, IDENTIFIED = (
    *("Shapes", "Jet rates", "Spectra", "b fragmentation", "Identified hadrons"),
)
_CHARM, _BOTTOM = 4, 5
_Y_CUT = 0.02  # of R3

# Single numbers, each with its measured value and error: the weighted mean of those above it, taken as independent.
NUMBERS = {
    # OPAL 2.79(30), Phys. Lett. B352 (1995) 176; SLD 2.93(33), hep-ex/9608008
    "n_ch(b) - n_ch(uds)": (2.85, 0.22),
    # ALEPH 3.26(48), Phys. Lett. B561 (2003) 213; L3 2.45(60), hep-ex/9911016;
    # OPAL 3.20(43), Eur. Phys. J. C13 (2000) 1
    "g -> c cbar, % of events": (3.05, 0.28),
    # ALEPH 0.277(71), CERN-EP/98-103; OPAL 0.307(111), Eur. Phys. J. C18 (2001) 447; SLD 0.244(68), SLAC-PUB-8737
    "g -> b bbar, % of events": (0.268, 0.045),
    "R3(b) / R3(uds), y = 0.02": (np.nan, np.nan),
    # ALEPH, Phys. Lett. B512 (2001) 30
    "mean x_B, weakly decaying": (0.716, 0.0085),
    # ALEPH 0.4878(76), Eur. Phys. J. C16 (2000) 597; OPAL 0.515(12), Z. Phys. C67 (1995) 27
    "mean x_E of D*+ in c events": (0.496, 0.0064),
}
# The quantity that each set of hadrons.tune_variation moves.
VARIED = {
    "multiplicity": "n_charged",
    "kaons": "n_K+",
    "baryons": "n_proton",
    "charm": "mean x_E of D*+ in c events",
    "bottom": "mean x_B, weakly decaying",
}


class Sample(NamedTuple):
    """The bins of the data, and in the fitted ones then NUMBERS, with their statistical errors."""

    values: Array
    errors: Array

    def curve(self, bins: Curve) -> Curve:
        values, errors = (column[: len(bins.value)] for column in self)
        return Curve(bins.low, bins.high, values, errors, errors)


class Analysis(Protocol):
    bins: Curve
    label: dict[str, str]  # tells its stored samples from those of another

    def sample(self, events: Iterable[tuple[Record, Codes]]) -> Sample: ...


class Distribution(NamedTuple):
    match: Match
    data: Curve

    @property
    def group(self) -> str:
        name = self.match.observable
        if name.startswith("xb_"):
            return B_FRAGMENTATION
        if "ln_y" in name or name.startswith("jet_rate"):
            return JET_RATES
        if name.startswith(("n_charged", *(f"charged_{x}" for x in ("x", "pt_", "rapidity", "multiplicity")))):
            return SPECTRA
        return IDENTIFIED if name.startswith("n_") or name.endswith(("_xp", "_xe", "_xi")) else SHAPES


class Data:
    """All the bins that were measured at one energy, in a row."""

    def __init__(self, folder: Path, energy: float = Z_ENERGY) -> None:
        self.energy = energy
        self.label: dict[str, str] = {}
        blocks = {path: block for file in sorted(folder.glob("*.yoda*")) for path, block in read_blocks(file).items()}
        self.distributions = []
        for match in lep_matches(blocks, energy):
            curve = read_curve(blocks[match.reference])
            self.distributions.append(Distribution(match, curve.select(np.flatnonzero(curve.error_up > 0.0))))
        if energy == Z_ENERGY and {each.group for each in self.distributions} != set(GROUPS):
            raise click.UsageError(f"{folder} must hold the four YODA files that docs/tune.md names")
        self.bins = Curve(*np.hstack([each.data for each in self.distributions]))
        sizes = [len(each.data.value) for each in self.distributions]
        self.groups = np.repeat([each.group for each in self.distributions], sizes)
        self.observables = np.repeat([each.match.observable for each in self.distributions], sizes)
        self.names = np.append(self.observables, list(NUMBERS))  # of each row of a sample

    @property
    def measured(self) -> Sample:
        return Sample(*np.hstack([[self.bins.value, self.bins.error_up], np.transpose(list(NUMBERS.values()))]))

    def sample(self, events: Iterable[tuple[Record, Codes]]) -> Sample:
        return analysed(events, self, self.energy)

    def row_of(self, name: str) -> int:
        """Return where a sample has a number that was measured once."""
        (row,) = np.flatnonzero(self.names == name)
        return int(row)

    @property
    def four_jet_bins(self) -> Any:
        """The four-jet rate from y = 0.005 to 0.03, to two digits."""
        y = np.exp(0.5 * (self.bins.low + self.bins.high))
        return (self.observables == "jet_rate_4") & (y > 0.00495) & (y < 0.0305)


def _flavour_sums(chains: Chains, measured: Measurement, born: Codes, energy: float) -> dict[str, Array]:
    """Return the count, the sum and the sum of squares behind each mean that NUMBERS needs."""
    n_ch, primary = measured.contents["n_charged"][:, 0], chains.parents < 0
    y23, y34 = (np.exp(-measured.entries[name].x) for name in ("ln_y23", "ln_y34"))
    three_jets = 1.0 * ((y23 > _Y_CUT) & (y34 <= _Y_CUT))
    terms = {"x_B": measured.entries["xb_weak"].x}
    for name, events in (("b", born == _BOTTOM), ("uds", born < _CHARM)):
        terms |= {f"n_ch {name}": n_ch[events], f"R3 {name}": three_jets[events]}
    for name, flavour in (("c", _CHARM), ("b", _BOTTOM)):
        quarks = np.bincount(chains.events[primary], valence_quarks(chains.pdg[primary], flavour), len(born))
        terms[f"pairs {name}"] = 100.0 * (quarks / 2.0 - (born == flavour))
    # The experiments subtract the D* of gluon splitting.
    only_born_charm = (born == _CHARM) & (terms["pairs c"] == 0.0) & (terms["pairs b"] == 0.0)
    d_star = (np.abs(chains.pdg) == 413) & only_born_charm[chains.events]
    terms["x_D"] = 2.0 * chains.momenta[d_star, ENERGY] / energy
    return {name: np.array([len(x), x.sum(), x @ x]) for name, x in terms.items()}


def _numbers(sums: dict[str, Array]) -> list[tuple[float, float]]:
    means = {name: (x / n, np.sqrt((x2 / n - (x / n) ** 2) / n)) for name, (n, x, x2) in sums.items()}
    (b, b_error), (light, light_error) = means["n_ch b"], means["n_ch uds"]
    excess = b - light, np.hypot(b_error, light_error)
    (b, b_error), (light, light_error) = means["R3 b"], means["R3 uds"]
    ratio = b / light, b / light * np.hypot(b_error / b, light_error / light)
    return [excess, means["pairs c"], means["pairs b"], ratio, means["x_B"], means["x_D"]]


def analysed(events: Iterable[tuple[Record, Codes]], data: Data, energy: float) -> Sample:
    """Analyse records of equal weight, each with the flavours of its Born quarks."""
    histograms, sums = Histograms(1, lep=True), {}
    for record, born in events:
        chains = record_chains(record)
        measured = measure_lep(*final_state(record), chains, eec=False)
        histograms.add(measured, np.ones((len(born), 1)))
        for name, more in _flavour_sums(chains, measured, np.abs(born), energy).items():
            sums[name] = sums.get(name, 0.0) + more
    curves = [
        rebinned(match.as_measured(normalised(histograms, match.observable)), curve)
        for match, curve in data.distributions
    ]
    bins = Curve(*np.hstack(curves))
    return Sample(*np.hstack([[bins.value, bins.error_up], np.transpose(_numbers(sums))]))


def our_events(settings: dict[str, Any], counters: Counter[str]) -> Iterator[tuple[Record, Codes]]:
    """Yield hadronised events with photons from quarks, of a card given by "section.key"."""
    tables: dict[str, dict[str, Any]] = {}
    for name, value in {"shower.stop": "hadrons", "shower.photons": True, **settings}.items():
        section, key = name.split(".")
        tables.setdefault(section, {})[key] = value
    for batch in generate(build_card(tables)):
        assert batch.record is not None
        counters.update(batch.counters)
        yield batch.record, batch.born_pdg


def pythia_events(energy: float, events: int, seed: int, counters: Counter[str]) -> Iterator[tuple[Record, Codes]]:
    """Yield events of Pythia's default shower and tune, with no radiation from the beams."""
    pythia, records = new_pythia(), RecordCollector()
    beams = ["Beams:idA = 11", "Beams:idB = -11", f"Beams:eCM = {energy}", "PDF:lepton = off"]
    process = ["WeakSingleBoson:ffbar2gmZ = on", "23:onMode = off", "23:onIfAny = 1 2 3 4 5"]
    initialise(pythia, [*beams, *process, "Random:setSeed = on", f"Random:seed = {seed}"])
    for first in range(0, events, 500):
        born = np.empty(min(500, events - first), np.int32)
        for i in range(len(born)):
            while not pythia.next():
                counters["events that Pythia failed"] += 1
            born[i] = pythia.process.back().id()
            records.add(pythia.event)
        yield records.take(), born


def stored(folder: Path, description: dict[str, Any], make: Callable[[Counter[str]], Sample]) -> Sample:
    """Return the sample of this description, which is made only if the folder does not hold it."""
    text = json.dumps(description, sort_keys=True)
    path = folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.npz"
    if not path.exists():
        counters: Counter[str] = Counter()
        sample = make(counters)
        folder.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".partial").open("wb") as file:
            np.savez(file, description=text, counters=json.dumps(+counters), **sample._asdict())
        path.with_suffix(".partial").rename(path)
    with np.load(path) as file:
        for name, count in json.loads(str(file["counters"])).items():
            click.echo(f"  {name}: {count:,} in the sample of seed {description['run.seed']}", err=True)
        return Sample(file["values"], file["errors"])


def our_sample(folder: Path, analysis: Analysis, settings: dict[str, Any], workers: int) -> Sample:
    run = {**settings, "run.workers": workers}
    return stored(folder, settings | analysis.label, lambda counters: analysis.sample(our_events(run, counters)))


def pythia_sample(folder: Path, analysis: Analysis, energy: float, events: int, seed: int) -> Sample:
    run = {"generator": "Pythia", "process.energy": energy, "run.events": events, "run.seed": seed}
    return stored(
        folder, run | analysis.label, lambda counters: analysis.sample(pythia_events(energy, events, seed, counters))
    )
