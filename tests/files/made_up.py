"""Batches and files made without the generator."""

import numpy as np

from nnlops_gen.base.events import Batch, Record
from nnlops_gen.card.schema import Card, Process, Run, Variations
from nnlops_gen.formats.writing import RunInfo, make_writer

FORMATS = ["hepmc3", "lhe", "hepmc2"]
NAMES = ["Weight", "MUR=0.5__MUF=1", "MUR=2__MUF=1"]
SIGMAS = [41481.23456789012, 41602.5, 41377.25]
ENERGY = 91.1876


def run_info(events, seed=1, energy=ENERGY, weights=3):
    variations = Variations(scale=(0.5, 2.0)[: weights - 1])
    card = Card(process=Process(energy=energy), variations=variations, run=Run(seed=seed))
    return RunInfo(card, NAMES[:weights], SIGMAS[:weights], "pb", events)


def flat_momenta(rng, count, energy):
    """Massless momenta with the sum (0, 0, 0, energy): RAMBO."""
    q = rng.normal(size=(count, 3))
    e = np.linalg.norm(q, axis=1)
    total = q.sum(axis=0)
    mass = np.sqrt(e.sum() ** 2 - total @ total)
    b, gamma = -total / mass, e.sum() / mass
    p = (q + np.outer(e + q @ b / (1 + gamma), b)) * energy / mass
    return np.column_stack([p, np.linalg.norm(p, axis=1)])


def partons(events, seed=1, energy=ENERGY, weights=3, count=None):
    """Chains q g ... g qbar, each of which depends on the seed and its index alone."""
    momenta, pdg, colours, varied, scales = [], [], [], [], []
    for index in events:
        rng = np.random.default_rng([seed, index])
        n, quark = count or rng.integers(3, 9), rng.integers(1, 6)
        momenta.append(flat_momenta(rng, n, energy))
        pdg += [quark, *[21] * (n - 2), -quark]
        colours += [((i + 1) % n, i) for i in range(n)]
        varied.append(np.array(SIGMAS) * [1.0, *rng.uniform(0.5, 1.5, 2)])
        scales.append(rng.uniform(1.0, 9.0))
    offsets = np.cumsum([0, *map(len, momenta)])
    columns = np.concatenate(momenta), np.array(pdg, np.int32), np.array(colours, np.int32)
    born = np.ones(len(events), np.int32)
    return Batch(
        events.start, offsets, *columns, np.array(varied)[:, :weights].copy(), np.array(scales), born, born + 1
    )


def hadrons(events):
    """q qbar -> K0S pi0, and K0S -> pi+ pi- away from the origin."""
    batch = partons(events)
    half = ENERGY / 2
    momenta = np.array([[0, 0, half, half], [0, 0, -half, half], [0, 40, 0, half], [0, -40, 0, half]])
    momenta = np.vstack([momenta, 0.25 * momenta[2], 0.75 * momenta[2]])
    masses = np.sqrt(momenta[:, 3] ** 2 - (momenta[:, :3] ** 2).sum(axis=1))
    pdg, status = np.int32([1, -1, 310, 111, 211, -211]), np.int32([71, 71, 2, 1, 1, 1])
    parents = np.int32([[-1, -1]] * 2 + [[0, 1]] * 2 + [[2, 2]] * 2)
    positions = np.array([[0.0] * 4] * 4 + [[0.0, 12.5, 0.0, 14.25]] * 2)
    colours = np.int32([[1, 0], [0, 1]] + [[0, 0]] * 4)
    columns = (np.concatenate([c] * len(events)) for c in (momenta, masses, pdg, status, parents, positions, colours))
    record = batch.record = Record(6 * np.arange(len(events) + 1), *columns)
    final = record.status == 1
    batch.offsets = 3 * np.arange(len(events) + 1)
    batch.momenta, batch.pdg, batch.colours = record.momenta[final], record.pdg[final], record.colours[final]
    batch.masses = record.masses[final]
    return batch


def file_bytes(format, events, batch=None, **settings):
    writer = make_writer(format, run_info(events, **settings))
    return writer.header() + writer.events(batch or partons(events, **settings)) + writer.footer()


def write(path, format, events, batch=None, **settings):
    path.write_bytes(file_bytes(format, events, batch, **settings))
    return path
