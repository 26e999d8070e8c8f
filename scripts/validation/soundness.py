"""Check showered events one by one: momentum, masses, flavour, colour, weights and overestimates.

    python -m scripts.validation.soundness [PROCESS ...] [--events 1e6] [-j 2] [--energy GEV]...
        [--massless] [--matched]

Each process runs at 20 GeV, at its usual energy and at 3 TeV, with massive quarks and with photons.
"""

from collections import Counter

import click
import numpy as np

import nnlops_gen
from nnlops_gen.base.events import VIOLATIONS, Batch, event_of_each
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, GLUON, PHOTON
from nnlops_gen.card.text import from_toml, toml_value
from nnlops_gen.formulae.masses import BOTTOM, CHARM
from scripts.validation.common import events_option, finish, processes_argument, workers_option

EVENTS = 1e6
PROCESSES = ("ee_jj", "h_bb", "h_cc", "h_gg")
ENERGIES = (20.0, None, 3000.0)  # None for the usual one
PRECISION = 1e-12  # of sqrt(s) for momenta, and of s for squared masses


def colour_is_valid(batch: Batch) -> bool:
    """Each particle has the tags of its kind, and each tag joins two partons of its event, once."""
    tags, event = batch.colours.astype(np.int64), event_of_each(batch.offsets)
    quark, gluon = np.abs(batch.pdg) <= BOTTOM, batch.pdg == GLUON
    kinds = np.column_stack([quark & (batch.pdg > 0) | gluon, quark & (batch.pdg < 0) | gluon])
    starts, ends = (np.sort((event << 32 | tags[:, side])[tags[:, side] > 0]) for side in (COLOUR, ANTICOLOUR))
    paired = np.array_equal(starts, ends) and (np.diff(starts) > 0).all()
    return bool(paired and ((tags > 0) == kinds).all() and (tags[gluon, COLOUR] != tags[gluon, ANTICOLOUR]).all())


def flavour_is_conserved(batch: Batch) -> bool:
    quark = ~np.isin(batch.pdg, (GLUON, PHOTON))
    event, pdg = event_of_each(batch.offsets)[quark], batch.pdg[quark]
    return bool((np.abs(pdg) <= BOTTOM).all() and not np.bincount(event * (BOTTOM + 1) + abs(pdg), np.sign(pdg)).any())


def masses_are_the_cards(batch: Batch, card: nnlops_gen.Card) -> bool:
    kind, quarks = np.abs(batch.pdg), card.quarks
    poles = np.select([kind == CHARM, kind == BOTTOM], [quarks.charm_mass, quarks.bottom_mass])
    return np.allclose(batch.masses, poles * quarks.massive, rtol=PRECISION, atol=0)


def imprecision(batch: Batch, energy: float) -> tuple[float, float]:
    """Return the largest imbalance of momentum and the largest distance from the mass shell, at sqrt(s) = 1."""
    p = batch.momenta / energy
    imbalance = np.add.reduceat(p, batch.offsets[:-1]) - [0, 0, 0, 1]
    off_shell = p[:, ENERGY] ** 2 - (p[:, :ENERGY] ** 2).sum(axis=1) - (batch.masses / energy) ** 2
    return np.abs(imbalance).max(), np.abs(off_shell).max()


def faults(batch: Batch, card: nnlops_gen.Card, weight: float) -> list[str]:
    """Return the names of the checks that a batch fails. NaN fails them."""
    imbalance, off_shell = imprecision(batch, card.process.energy)
    holds = {
        "momentum": imbalance < PRECISION and (batch.momenta[:, ENERGY] > 0).all(),
        "mass shell": off_shell < PRECISION,
        "masses": masses_are_the_cards(batch, card),
        "flavour": flavour_is_conserved(batch),
        "colour": colour_is_valid(batch),
        "weights": weight > 0 and (batch.weights[:, 0] == weight).all(),
        "overestimates": batch.counters[VIOLATIONS] == 0,
    }
    return [name for name, good in holds.items() if not good]


def check(card: nnlops_gen.Card) -> bool:
    weight, worst, photons = None, np.zeros(2), 0
    failed: Counter[str] = Counter()
    counters: Counter[str] = Counter()
    for batch in nnlops_gen.generate(card):
        weight = batch.weights[0, 0] if weight is None else weight
        worst = np.maximum(worst, imprecision(batch, card.process.energy))
        photons += np.count_nonzero(batch.pdg == PHOTON)
        failed.update(faults(batch, card, weight))
        counters += batch.counters
    click.echo(
        f"{card.process.name} at {card.process.energy:g} GeV: weight {weight:.6g}; momentum {worst[0]:.1e}, "
        f"squared mass {worst[1]:.1e}; {photons} photons; {counters.pop(VIOLATIONS, 0)} violations"
    )
    for name, count in counters.items():
        click.echo(f"  counted: {count} {name}")
    for name, count in failed.items():
        click.echo(f"  FAULT: {name}, in {count} batches")
    return not failed


@click.command(help=__doc__)
@processes_argument(PROCESSES)
@events_option(EVENTS, "Events of each process at each energy.")
@workers_option
@click.option("--energy", "energies", multiple=True, type=click.FloatRange(20, 10000), help="In place of the three.")
@click.option("--massless", is_flag=True, help="Massless quarks and no photons.")
@click.option("--matched", is_flag=True, help="Stop after the matched shower, whose overestimates come from searches.")
def main(
    processes: list[str], events: int, workers: int, energies: tuple[float, ...], massless: bool, matched: bool
) -> None:
    switch = toml_value(not massless)
    settings = f"quarks.massive = {switch}\nshower.photons = {switch}\nrun = {{events = {events}, workers = {workers}}}"
    settings += "\nshower.stop = 'matched'" * matched
    cards = [
        from_toml(f"{settings}\nprocess.name = '{name}'\n" + (f"process.energy = {energy}" if energy else ""))
        for name in processes
        for energy in energies or ENERGIES
    ]
    finish(all([check(card) for card in cards]))


if __name__ == "__main__":
    main()
