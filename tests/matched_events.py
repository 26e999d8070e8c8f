"""Matched events for tests, and quantities of them that are worked out apart from the generator."""

import numpy as np

from nnlops_gen.base.systems import AS_MADE, Systems
from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.stations import IN_FLIGHT
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.generator import Generator
from nnlops_gen.matched.matched_shower import MatchedShower
from nnlops_gen.matched.model import VIOLATED


def generator(**sections):
    """A generator of matched events, with card sections given as dictionaries. Quarks are massless unless they say."""
    sections["quarks"] = {"massive": False, **sections.get("quarks", {})}
    sections["shower"] = {"stop": "matched", **sections.get("shower", {})}
    lines = [f"{name}.{key} = {value!r}" for name, keys in sections.items() for key, value in keys.items()]
    return Generator(from_toml("\n".join(lines).replace("False", "false").replace("True", "true")))


def weak_coupling(alpha_s, order="nnlo", energy=1000.0, cutoff=0.2, seed=1, tuned_terms=True, **process):
    return generator(
        process={"energy": energy, **process},
        qcd={"alpha_s": alpha_s, "alpha_s_scale": energy, "thresholds": False},
        matching={"order": order},
        shower={"cutoff": cutoff, "tuned_terms": tuned_terms},
        run={"seed": seed},
    )


def with_partons(batch, count):
    """The rows of the events with this many partons, of shape (events, count)."""
    return batch.offsets[:-1][np.diff(batch.offsets) == count, None] + np.arange(count)


def s_of(p, q):
    return 2 * (p[..., 3] * q[..., 3] - (p[..., :3] * q[..., :3]).sum(-1))


def cluster(i, j, k, splitting, first=False):
    """Kosower's inverse map (hep-ph/0212097): p_I, p_K and the p_T^2 of the branching.

    The first emission shares its recoil, and in the second I takes it.
    """
    s = s_of(i, j) + s_of(j, k) + s_of(i, k)
    u, v, w = s_of(i, j) / s, s_of(j, k) / s, s_of(i, k) / s
    r = np.where(splitting, 1.0, v / (u + v) if first else 1 - u)
    rho = np.sqrt(1 + 4 * r * (1 - r) * u * v / w)
    x, y = (1 + rho - 2 * r * v) / (2 * (1 - v)), (1 - rho - 2 * r * u) / (2 * (1 - u))
    p_I = x[:, None] * i + r[:, None] * j + y[:, None] * k
    return p_I, i + j + k - p_I, u * v * s


def last_clustering(p, pair):
    """Undo the last branching of q g g qbar, or of q Qbar Q qbar where `pair`. Return q g qbar and its p_T^2."""

    def fraction(near, j, far):
        return s_of(near, j) / (s_of(near, j) + s_of(j, far) + s_of(near, far))

    mirrored = fraction(p[:, 0], p[:, 1], p[:, 2]) > fraction(p[:, 3], p[:, 2], p[:, 1])
    end, j, inner, other = np.where(mirrored[:, None, None], p[:, ::-1], p).transpose(1, 0, 2)
    pair = pair[:, None]
    p_I, p_K, t4 = cluster(np.where(pair, inner, end), j, np.where(pair, end, inner), pair[:, 0])
    three = np.stack([np.where(pair, p_K, p_I), np.where(pair, p_I, p_K), other], axis=1)
    return np.where(mirrored[:, None, None], three[:, ::-1], three), t4


def three_parton_parents(batch):
    """The q g qbar that each four-parton event of a quark Born came from, and the scale of that branching."""
    rows = with_partons(batch, 4)
    return last_clustering(batch.momenta[rows], batch.pdg[rows[:, 1]] != 21)


def born_quarks(batch):
    """The Born quark that each event clusters back to, grouped by multiplicity."""
    three = np.concatenate([batch.momenta[with_partons(batch, 3)], three_parton_parents(batch)[0]])
    clustered = cluster(three[:, 0], three[:, 1], three[:, 2], False, first=True)[0]
    return np.concatenate([batch.momenta[with_partons(batch, 2)[:, 0]], clustered])


def thrust_and_axis(batch):
    """Thrust and its axis for up to four partons: the longest parton, or sum of the first and another."""
    count = np.diff(batch.offsets)[:, None]
    rows = batch.offsets[:-1, None] + np.minimum(np.arange(4), count - 1)
    p = batch.momenta[rows] * (np.arange(4) < count)[..., None]
    sums = np.concatenate([p[..., :3], p[:, :1, :3] + p[:, 1:, :3]], axis=1)
    lengths = np.sqrt(np.einsum("eik,eik->ei", sums, sums))
    events, best = np.arange(len(p)), lengths.argmax(axis=1)
    return 2 * lengths[events, best] / p[..., 3].sum(axis=1), sums[events, best] / lengths[events, best, None]


def histories(card, *arguments):
    return histories_with(settings_of(card), *arguments)


def histories_with(settings, name, mass, pdg, count, alignment=AS_MADE, asymmetry=0.0):
    """Yield the matched shower's records of so many systems. In a batch that is all in flight, each has its own."""
    shower = MatchedShower(settings)
    for first in range(0, count, IN_FLIGHT):
        events = np.arange(first, min(first + IN_FLIGHT, count))
        ones, flavours = np.ones(len(events)), np.tile([pdg, pdg if pdg == 21 else -pdg], (len(events), 1))
        records, context = shower.run(
            Systems(name, alignment, 0, events, mass * ones, flavours, asymmetry * ones, ones)
        )
        assert not context.counts[VIOLATED]
        yield records
