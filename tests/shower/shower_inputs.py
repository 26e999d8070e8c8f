"""Cards and starting events for the shower's tests."""

import numpy as np

from nnlops_gen.card.schema import Card, Process, Qcd, Run, Shower, Variations
from nnlops_gen.events import GLUON, Batch


def make_card(energy=91.2, cutoff=0.75, infrared_scale=0.75, variations=None, seed=1, **qcd):
    return Card(
        process=Process(energy=energy),
        qcd=Qcd(**qcd),
        shower=Shower(cutoff=cutoff, infrared_scale=infrared_scale),
        variations=variations or Variations(),
        run=Run(seed=seed),
    )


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
