"""The fast matched shower against the readable one, with masses and photons, in the means of many observables.

The coupling is large and the cutoff high, so that direct 2 -> 4 branchings are common and trials are few.
"""

from copy import deepcopy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import readable.compiling  # noqa: F401
from matched_events import histories_with

from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import new_state, start
from nnlops_gen.evolution.couplings import PAIRS, THREE_TO_FOUR, TWO_TO_FOUR, TWO_TO_THREE
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.states import GQQ, IDENTICAL_PAIRS
from nnlops_gen.matched import matched_shower as fast
from nnlops_gen.matched.history import through_three_partons
from nnlops_gen.matched.state import history_of
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.readable.matched import matched_shower
from nnlops_gen.readable.setup import born_of

pytestmark = pytest.mark.slow

MASS, LARGEST_PULL = 60.0, 4.0
BORN_STATES = {"ee_jj": 4, "h_bb": 5, "h_gg": 21}
EVENTS = {"ee_jj": 600000, "h_bb": 600000, "h_gg": 600000}
_SHOWER = "shower = {cutoff = 4.0, infrared_scale = 0, central_scale = 0.7, pair_term = 20.0, photons = true}"
SETTINGS = {
    name: settings_of(from_toml(f"qcd.alpha_s = {alpha_s}\n{_SHOWER}"))
    for name, alpha_s in {"ee_jj": 0.19, "h_bb": 0.19, "h_gg": 0.15}.items()
}
# Each way to branch, from either state of a gluon Born, is counted, and summed with each quantity.
THREE, DIRECT_GLUON, DIRECT_PAIR, ORDERED_GLUON, ORDERED_PAIR, PHOTON = range(6)
SHAPE = 2, PHOTON + 1, 8


@jitable
def add(sums, quantities):
    for n in range(len(quantities)):
        sums[n, 0] += quantities[n]
        sums[n, 1] += quantities[n] ** 2


@jitable
def tally(history, sums):
    first, last, photon = history.first, history.last, history.photon
    sums = sums[int(history.partons > 2 and first.state == GQQ)]
    log_u, log_v, heavy = np.log(first.u), np.log(first.v), first.massive.masses2[0]
    if through_three_partons(history):
        hard = 1.0 * (first.vertex.log_t > -3.5)
        add(sums[THREE], (1.0, first.vertex.log_t, hard, log_u - log_v, first.u, first.v, heavy, first.massive.s.s01))
    if history.partons == 4:
        way = (ORDERED_GLUON if through_three_partons(history) else DIRECT_GLUON) + last.channel.splitting
        flavour = last.channel.splitting * (1.0 * (last.flavour > 3) - (last.kind == IDENTICAL_PAIRS))
        point, side = last.point, last.channel.parent - last.channel.partner + 0.5 * last.channel.recoil
        angles = point.cos_phi, point.cos_phi**2 - 0.5
        add(sums[way], (1.0, log_u + log_v - last.log_t, last.log_t + 4.0, point.u - point.v, *angles, flavour, side))
    if photon.log_t > -np.inf:
        add(sums[PHOTON], (1.0, photon.log_t, photon.point.u, history.partons - 2.0))


@kernel
def tally_readable(born, events, rng, sums):
    for _ in range(events):
        tally(matched_shower(born, rng), sums)


@kernel
def tally_fast(records, sums):
    for record in records:
        tally(history_of(record), sums)


def born_and_rng(name):
    pdg, rng = BORN_STATES[name], new_state()
    start(rng, 2, 0, 0)
    return born_of(name, SETTINGS[name], MASS, (pdg, pdg if pdg == 21 else -pdg)), rng


@cache
def of_readable(name):
    (born, rng), sums = born_and_rng(name), np.zeros((*SHAPE, 2))
    tally_readable(born, EVENTS[name], rng, sums)
    return sums / EVENTS[name]


def pulls(name, settings):
    sums, events = np.zeros((*SHAPE, 2)), EVENTS[name]
    for records in histories_with(settings, name, MASS, BORN_STATES[name], events):
        tally_fast(records, sums)
    (fast, fast2), (readable, readable2) = np.moveaxis([sums / events, of_readable(name)], -1, 1)
    return (fast - readable) / np.sqrt((fast2 - fast**2 + readable2 - readable**2) / events + 1e-30)


@pytest.mark.parametrize("name", BORN_STATES)
def test_the_fast_shower_agrees_with_it(name):
    assert np.abs(pulls(name, SETTINGS[name])).max() < LARGEST_PULL


@pytest.mark.parametrize("name", BORN_STATES)
@pytest.mark.parametrize(
    ("column", "ways"),
    [
        (TWO_TO_THREE, [THREE]),
        (TWO_TO_FOUR, [DIRECT_GLUON, DIRECT_PAIR]),
        (THREE_TO_FOUR, [ORDERED_GLUON, ORDERED_PAIR]),
        (PAIRS, [DIRECT_PAIR, ORDERED_PAIR]),
    ],
    ids=["2 to 3", "2 to 4", "3 to 4", "quark pairs"],
)
def test_a_tenth_less_of_any_density_would_be_seen(name, column, ways):
    settings = SETTINGS[name]
    couplings = deepcopy(settings.couplings)
    couplings.of(name == "h_gg").values[..., column] *= 0.9
    found = pulls(name, replace(settings, couplings=couplings))
    assert np.abs(found[:, ways]).max() > LARGEST_PULL


@pytest.mark.parametrize("name", BORN_STATES)
def test_a_tenth_less_of_the_nlo_correction_would_be_seen(name, monkeypatch):
    of_readable(name)
    monkeypatch.setattr(fast, "load_tables", lambda name: load_tables(name)._replace(nlo=0.9 * load_tables(name).nlo))
    assert np.abs(pulls(name, SETTINGS[name])).max() > LARGEST_PULL


@pytest.mark.parametrize("name", BORN_STATES)
def test_it_is_plain_python(name):
    sums = np.zeros((2, *SHAPE, 2))
    with np.errstate(divide="ignore"):
        for tally_events, own in zip((tally_readable, tally_readable.py_func), sums, strict=True):
            born, rng = born_and_rng(name)
            tally_events(born, 20, rng, own)
    assert sums[0].any() and sums[1] == pytest.approx(sums[0])
