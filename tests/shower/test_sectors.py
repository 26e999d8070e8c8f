"""The sector veto is local: only clusterings that share a parton with a branching can veto it."""

import numpy as np
import pytest
from shower.shower_inputs import Plain, copies, make_card

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.records import new_records
from nnlops_gen.formulae.maps import SHARED, Branching, branch
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.readable.sectors import Particle, clusterings, is_in_sector
from nnlops_gen.shower.partons import load, new_partons
from nnlops_gen.shower.sector_veto import in_sector
from nnlops_gen.shower.state import EVENT

ENERGY, EVENTS = 1000.0, 60000


def forward_branchings(backward, pdg, tags):
    """Return the mean number of new forward partons between 2 and 1 GeV, and its error.

    The quark goes forward. Its partner is a hard gluon that goes backward, and so does the next one in colour.
    """
    quark, antiquark = (Momentum(0.0, 0.0, sign * ENERGY / 2, ENERGY / 2) for sign in (1, -1))
    quark, first, antiquark = branch(quark, antiquark, Branching(0.3, 0.01, 1.0, 0.0, SHARED))
    first, second, antiquark = branch(first, antiquark, Branching(0.3, 0.3, 0.0, 1.0, SHARED))
    p = [quark, first, *backward(second, antiquark)]
    card = make_card(ENERGY, 1.0, alpha_s=0.08, thresholds=False)
    batch = Plain(card).evolve(copies(EVENTS, p, pdg, tags, 2.0, 1))
    forward = np.add.reduceat(1 * (batch.momenta[:, 2] > 0.5 * batch.momenta[:, 3]), batch.offsets[:-1]) - 1
    return forward.mean(), forward.std() / np.sqrt(EVENTS)


def test_a_distant_gluon_far_below_the_scale_changes_no_sudakov_factor():
    point, tags = Branching(0.2, 1e-6, 1.0, 0.0, SHARED), [[1, 0], [2, 1], [3, 2], [4, 3], [0, 4]]
    alone, error = forward_branchings(lambda *two: two, [1, GLUON, GLUON, -1], [*tags[:3], [0, 3]])
    found, _ = forward_branchings(lambda *two: branch(*two, point), [1, GLUON, GLUON, GLUON, -1], tags)
    assert alone > 50 * error and found == pytest.approx(alone, abs=3.5 * np.sqrt(2) * error)


def test_the_veto_is_that_of_a_search_through_all_clusterings():
    """Random partons in two chains, with identical quarks; each in turn is taken for the newest one."""
    rng, verdicts = np.random.default_rng(1), []
    pdg = np.array([1, GLUON, GLUON, -2, 2, GLUON, GLUON, -2, 2, GLUON, -1])
    tags = np.column_stack([np.arange(1, 12) * (pdg > 0), np.arange(11) * ((pdg < 0) | (pdg == GLUON))])
    for _ in range(150):
        p = rng.normal(size=(11, 3)) * np.exp(2 * rng.normal(size=(11, 1)))
        p = np.column_stack([p, np.linalg.norm(p, axis=1)])
        state = [Particle(Momentum(*p[n]), 0.0, pdg[n], tuple(tags[n]), n) for n in range(11)]
        for i, j, k in clusterings(state, 1):
            order, partons, event = [*range(j), *range(j + 1, 11), j], new_partons(11), new_records(EVENT, 1)[0]
            assert load(partons, Particles(np.array([0, 11]), p[order], np.zeros(11), pdg[order], tags[order]), 0)
            event.count, event.quarks, event.search.emitter = 10, 3 - (pdg[j] != GLUON), order.index(i)
            event.search.side, event.search.flavour = COLOUR if k > j else ANTICOLOUR, abs(pdg[j])
            verdicts.append((in_sector(partons, event, 1), is_in_sector(state, (i, j, k), 1)))
    fast, readable = np.transpose(verdicts)
    assert np.array_equal(fast, readable) and fast.sum() > 200  # only one in each state has the least resolution
