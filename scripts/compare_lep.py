"""Print chi^2 per bin against ALEPH's event shapes at 91.2 GeV, for our nnlo and nlo, Pythia and Vincia.

    python scripts/compare_lep.py ALEPH_2004_S5765862.yoda FOLDER [--events N]

Each sample is left in FOLDER as a YODA file, and is not made again if it is there.
"""

from pathlib import Path

import click
import numpy as np

from nnlops_gen.analysis.comparison import chi_squared_table, compare, read_sample
from nnlops_gen.analysis.from_card import analyse_card
from nnlops_gen.analysis.histograms import Histograms
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.result import Result, read_result, write_result
from nnlops_gen.card.schema import Z_MASS, Card, Matching, Run, Shower, Variations
from nnlops_gen.hadrons.pythia import initialise, new_pythia
from nnlops_gen.hadrons.record import RecordCollector, final_state

SEED = 2004  # not the tune's
Z_TO_QUARKS = [
    "Beams:idA = 11",
    "Beams:idB = -11",
    f"Beams:eCM = {Z_MASS}",
    "PDF:lepton = off",
    "WeakSingleBoson:ffbar2gmZ = on",
    "23:onMode = off",
    "23:onIfAny = 1 2 3 4 5",
    "Random:setSeed = on",
    f"Random:seed = {SEED}",
]
SHOWER_MODELS = {"pythia": 1, "vincia": 2}


def pythia_sample(model: int, events: int) -> Result:
    """Return the histograms of one of Pythia's showers, with its own default tune."""
    pythia, records, histograms = new_pythia(), RecordCollector(), Histograms(1)
    initialise(pythia, [*Z_TO_QUARKS, f"PartonShowers:model = {model}"])
    failures = 0
    while count := min(1000, events - histograms.events):
        for _ in range(count):
            while not pythia.next():
                failures += 1
            records.add(pythia.event)
        histograms.fill(*measure(*final_state(records.take())), np.ones((count, 1)))
    click.echo(f"Pythia's shower model {model} failed {failures} events", err=True)
    return Result(histograms, ("Weight",), (1e9 * pythia.infoPython().sigmaGen(),), Z_MASS)


def our_sample(order: str, events: int, workers: int) -> Result:
    run, variations = Run(events, SEED, workers), Variations(scale=(0.5, 2.0))  # for the bands of plots
    card = Card(matching=Matching(order), shower=Shower(stop="hadrons"), variations=variations, run=run)
    result, tally = analyse_card(card, range(events))
    click.echo(f"Our {order} counted: {dict(+tally.counters) or 'nothing'}", err=True)
    return result


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, dir_okay=False))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--events", default=400_000, show_default=True)
@click.option("-j", "--workers", default=0, help="Cores for our own samples; 0 for all.")
def main(data: str, folder: Path, events: int, workers: int) -> None:
    reference = read_sample(data)
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.yoda" for name in ("nnlo", "nlo", *SHOWER_MODELS)}
    for name, path in paths.items():
        if not path.exists():
            ours = name not in SHOWER_MODELS
            write_result(
                our_sample(name, events, workers) if ours else pythia_sample(SHOWER_MODELS[name], events), path
            )
        histograms = read_result(path).histograms
        click.echo(
            f"{name}: {histograms.events:,} events, {histograms.mean('charged_multiplicity'):.2f} charged particles"
        )
    click.echo(chi_squared_table(compare([read_sample(path) for path in paths.values()], reference)))


if __name__ == "__main__":
    main()
