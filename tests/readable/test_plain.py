"""The fast plain shower against the readable one."""

from functools import partial

import numba
import numpy as np
import pytest
import readable.compiling  # noqa: F401
from shower.shower_inputs import (
    Plain,
    born_events,
    identical_quarks,
    largest_pull,
    make_card,
    massive_born,
    observables,
    of_batch,
    soft_gluon,
)

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.rng import new_state, start
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.readable.plain import Decaying, plain_shower
from nnlops_gen.readable.sectors import Particle

pytestmark = pytest.mark.slow


@numba.njit(error_model="numpy")
def fill(system, particles, scale2, rng, offsets, rows):
    for event in range(len(offsets) - 1):
        row = offsets[event]
        for particle in plain_shower(system, list(particles), scale2, rng):
            rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = particle.p
            rows[row, 4], row = particle.pdg, row + 1
        offsets[event + 1] = row


def showered(card, one, events, fill=fill):
    """Return the offsets, momenta and PDG codes of so many showers of one event."""
    settings, rng = settings_of(card), new_state()
    start(rng, 1, 0, 0)
    born_pdg = int(one.born_pdg[0])
    system = Decaying(card.process.energy, born_pdg, settings.couplings.of(born_pdg == GLUON), settings.heavy)
    columns = (column.tolist() for column in (one.momenta, one.masses, one.pdg, one.colours))
    particles = [
        Particle(Momentum(*p), mass**2, pdg, tuple(tags), line)
        for line, (p, mass, pdg, tags) in enumerate(zip(*columns, strict=True))
    ]
    offsets, rows = np.zeros(events + 1, int), np.empty((100 * events, 5))
    fill(system, numba.typed.List(particles), one.scales[0] ** 2, rng, offsets, rows)
    return offsets, rows[: offsets[-1], :4], rows[: offsets[-1], 4].astype(int)


@pytest.mark.parametrize(
    ("start", "options", "events"),
    [
        (partial(born_events, born_pdg=1), {}, 12000),
        (partial(born_events, born_pdg=GLUON), {}, 5000),
        (partial(born_events, born_pdg=GLUON), {"thresholds": False}, 5000),
        (identical_quarks, {"thresholds": False}, 8000),
        (partial(soft_gluon, born_pdg=GLUON), {"thresholds": False}, 8000),
        (partial(massive_born, pdg=5, mass=4.78, energy=91.2), {"massive": True}, 12000),
        (partial(born_events, born_pdg=GLUON), {"massive": True}, 5000),
    ],
    ids=["quarks", "gluons", "gluons without thresholds", "identical quarks", "unordered start", "b", "heavy pairs"],
)
def test_the_fast_shower_agrees_with_it(start, options, events):
    card = make_card(**options)
    readable = observables(*showered(card, start(1), events))
    assert largest_pull(of_batch(Plain(card).evolve(start(50000))), readable, alike=True) < 3.7


def test_it_is_plain_python():
    card, one = make_card(massive=True), born_events(1, GLUON)
    for compiled, python in zip(showered(card, one, 3), showered(card, one, 3, fill.py_func), strict=True):
        assert python == pytest.approx(compiled, abs=1e-7)
