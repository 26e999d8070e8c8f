"""Cards and starting events for the shower's tests."""

from collections import Counter
from dataclasses import replace

import numpy as np

from nnlops_gen.base.events import Batch
from nnlops_gen.base.particles import ENERGY, GLUON
from nnlops_gen.base.systems import AS_MADE, Decays, Particles, Systems
from nnlops_gen.card.schema import Card, Process, Qcd, Quarks, Run, Shower, Variations
from nnlops_gen.evolution.couplings import NOMINAL, rows_at
from nnlops_gen.evolution.ingredients import EVERYTHING
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching, branch
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.sector_shower import SectorShower


def make_card(
    energy=91.2,
    cutoff=0.75,
    infrared_scale=0.75,
    variations=None,
    seed=1,
    massive=False,
    photons=False,
    tuned=True,
    **qcd,
):
    return Card(
        process=Process(energy=energy),
        qcd=Qcd(**qcd),
        quarks=Quarks(massive=massive),
        shower=Shower(
            cutoff=cutoff,
            infrared_scale=infrared_scale,
            photons=photons,
            tuned_terms=tuned,
            central_scale=0.5,
            pair_term=12.0,
        ),
        variations=variations or Variations(),
        run=Run(seed=seed),
    )


def plain_row(card, pt2, gluon_born=False):
    return rows_at(settings_of(card).couplings.of(gluon_born), np.log(pt2), NOMINAL)


class Plain:
    """The plain shower, from a batch of systems at rest to a batch."""

    def __init__(self, card, ingredients=EVERYTHING):
        self.card, self.shower = card, SectorShower(settings_of(card, ingredients))

    def evolve(self, batch):
        born, ones = batch.born_pdg, np.ones(len(batch))
        flavours = np.column_stack([born, np.where(born == GLUON, born, -born)])
        events = batch.first_event + np.arange(len(batch))
        systems = Systems("", AS_MADE, 0, events, self.card.process.energy * ones, flavours, ones, ones)
        particles = Particles(batch.offsets, batch.momenta, batch.masses, batch.pdg, batch.colours)
        start = Decays(
            particles, np.ones_like(batch.weights[:, 1:]), batch.scales, ones, batch.matched_partons, Counter()
        )
        end = self.shower.evolve(systems, start)
        weights = batch.weights * np.column_stack([ones, end.ratios])
        return replace(batch, **end.particles._asdict(), weights=weights, scales=end.scales, counters=end.counters)


def copies(count, momenta, pdg, colours, scale, born_pdg, weights=1, first_event=0):
    """A batch of identical events."""
    return Batch(
        first_event=first_event,
        offsets=len(pdg) * np.arange(count + 1),
        momenta=np.tile(np.array(momenta, float), (count, 1)),
        pdg=np.tile(np.array(pdg, np.int32), count),
        colours=np.tile(np.array(colours, np.int32), (count, 1)),
        weights=np.ones((count, weights)),
        scales=np.full(count, float(scale)),
        born_pdg=np.full(count, born_pdg, np.int32),
        matched_partons=np.full(count, len(pdg), np.int32),
    )


def born_events(count, born_pdg, energy=91.2, **options):
    momenta = 0.5 * energy * np.array([[0.48, 0.6, 0.64, 1], [-0.48, -0.6, -0.64, 1]])
    if born_pdg == GLUON:
        return copies(count, momenta, [GLUON, GLUON], [[1, 2], [2, 1]], energy / 2, GLUON, **options)
    return copies(count, momenta, [born_pdg, -born_pdg], [[1, 0], [0, 1]], energy / 2, born_pdg, **options)


def massive_born(count, pdg, mass, energy):
    batch = born_events(count, pdg, energy)
    batch.momenta[:, :3] *= np.sqrt(1 - (2 * mass / energy) ** 2)
    batch.masses[:] = mass
    return batch


def _momenta(first_branching, second_branching=None, energy=91.2):
    """Partons 0, 1, 2 from an emission off a Born pair; then parton 1 splits against parton 2."""
    p_I, p_K = (Momentum(*p) for p in born_events(1, 1, energy).momenta)
    p = branch(p_I, p_K, Branching(*first_branching, 0.6, 0.8, SHARED))
    return (
        p
        if second_branching is None
        else (p[0], *branch(p[1], p[2], Branching(*second_branching, 0.0, 1.0, SPLITTING)))
    )


def identical_quarks(count):
    """Two u ubar dipoles: either pair may cluster."""
    colours = [[1, 0], [0, 1], [2, 0], [0, 2]]
    return copies(count, _momenta((0.3, 0.3), (0.1, 0.4)), [2, -2, 2, -2], colours, 12.0, 2)


def soft_gluon(count, born_pdg):
    """d g dbar, started far above the gluon's own scale of 3 GeV."""
    return copies(count, _momenta((0.02, 0.05)), [1, GLUON, -1], [[7, 0], [3, 7], [0, 3]], 20.0, born_pdg)


def observables(offsets, momenta, pdg):
    """Return (events, observables): counts and moments of energies by species, and moments of the angles."""

    def summed(values):
        return np.add.reduceat(values.astype(float), offsets[:-1])

    x, gluon, count = momenta[:, ENERGY] / 45.6, pdg == GLUON, np.diff(offsets)
    by_species = [species * weight for species in (gluon, pdg < 0) for weight in (x, x**3, np.log(x))]
    # Many small boosts and a single one differ by a rotation, so the angles are those within the event.
    tensor = summed(momenta[:, :3, None] * momenta[:, None, :3] / momenta[:, ENERGY, None, None]) / 91.2
    c_parameter = 1.5 * (1 - (tensor**2).sum(axis=(1, 2)))
    angles = [c_parameter, np.log(c_parameter + 1e-3), np.linalg.det(tensor), np.log(np.linalg.det(tensor) + 1e-5)]
    sums = map(summed, [pdg < 0, pdg == 2, pdg == 4, pdg == 5, *by_species])
    return np.column_stack([count, count**2, count <= np.int64(5), *sums, *angles])


def of_batch(batch):
    return observables(batch.offsets, batch.momenta, batch.pdg)


def largest_pull(first, second, alike=False):
    """Samples that should be alike take the variance from the first: a small one may have no entry in a rare bin."""
    variance = first.var(axis=0) / len(first) + (first if alike else second).var(axis=0) / len(second)
    return np.max(np.abs(first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(variance + 1e-20))
