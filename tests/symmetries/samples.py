"""Events of `generate` and of `decay`, in the frames where their symmetries are plain."""

import math
import re

import numpy as np
import pytest
from born_events import owners, seen_from, unit
from files.higgs_files import higgs_file
from files.pair_files import pair_file
from symmetries.moments import NO_PARENT, Sample

import nnlops_gen
from nnlops_gen.card.checks import build_card
from nnlops_gen.event_files.decay import decay_file

W, Z, H = 24, 23, 25


def card_of(settings):
    tables = {"run": {"workers": 1}}
    for name, value in settings.items():
        section, key = name.split(".")
        tables.setdefault(section, {})[key] = value
    return build_card(tables)


def _joined(samples):
    return Sample(*map(np.concatenate, zip(*samples, strict=True)))


def _rows_of(batch):
    """Yield the particles, and then each boson that decayed."""
    event, bosons = owners(batch.offsets), batch.bosons
    place = np.arange(len(event)) - batch.offsets[event]
    parent = np.append(bosons.pdg, NO_PARENT)[(place[:, None] >= bosons.sizes.cumsum(axis=1)[event]).sum(axis=1)]
    if batch.record is not None:  # hadrons are not told apart by their boson
        parent[:] = bosons.pdg[0]
    if batch.radiative is not None:
        parent[batch.radiative] = NO_PARENT
    yield Sample(batch.first_event + event, parent, batch.pdg, batch.momenta, batch.colours)
    events, zeros = batch.first_event + np.arange(len(batch)), np.zeros((len(batch), 2), int)
    for slot, code in enumerate(bosons.pdg):
        yield Sample(events, zeros[:, 0] + NO_PARENT, zeros[:, 0] + code, bosons.momenta[:, slot], zeros)


def generated(settings):
    """Return the events of a card. A crossing angle is undone, by a boost along x that commutes with y -> -y."""
    card = card_of(settings)
    if card.shower.stop == "hadrons":
        pytest.importorskip("pythia8mc")
    sample = _joined(rows for batch in nnlops_gen.generate(card) for rows in _rows_of(batch))
    frame = np.array([math.sin(card.beams.crossing_angle / 2), 0, 0, 1])
    return sample._replace(momenta=seen_from(frame, sample.momenta))


def at_rest(sample, boson, quarks=None):
    """Take a boson's products to its rest frame, with z along the given quark of each event, or else its flight."""
    rows = np.flatnonzero(sample.parent == boson)
    events, momenta = sample.event[rows], sample.momenta.copy()
    frames = np.column_stack([np.bincount(events, column) for column in momenta[rows].T])
    z = unit(frames if quarks is None else seen_from(frames, quarks))
    y = unit(np.cross(z, [0.0, 0.0, 1.0]))
    momenta[rows] = seen_from(frames[events], momenta[rows])
    momenta[rows, :3] = np.einsum("nij,nj->ni", np.stack([np.cross(y, z), y, z], axis=1)[events], momenta[rows, :3])
    return sample._replace(momenta=momenta)


def _read(path):
    """Return the final particles of an LHE file."""
    rows = []
    for event, text in enumerate(re.findall(r"<event\b.*\n([^<#]*)", path.read_text(encoding="latin-1"))):
        lines = [list(map(float, line.split())) for line in text.splitlines()[1:]]
        rows += [[event, lines[int(p[2]) - 1][0], p[0], *p[4:10]] for p in lines if p[1] == 1]
    table = np.array(rows)
    return Sample(*table[:, :3].T.astype(int), table[:, 5:], table[:, 3:5].astype(int))


def _decayed(source, settings, quarks):
    """Return the products of each boson at rest. `quarks` has the code of each one's quark, or None for a scalar."""
    output = source.with_name("out.lhe")
    decay_file(card_of({"shower.photons": True, **settings}), str(source), str(output), keep_higgs=True)
    before, after = _read(source), _read(output)
    sample = Sample(*(column[np.isin(after.parent, list(quarks))] for column in after))
    for boson, quark in quarks.items():
        sample = at_rest(sample, boson, quark and before.momenta[before.pdg == quark])
    return sample


def _both_w_to_charm(rows):
    """Make the W+ the conjugate of the W-, and list each pair in either order."""
    rows = [({2: 4, -1: -3}.get(row[0], row[0]), *row[1:]) for row in rows]
    for i, j in np.reshape([i for i, row in enumerate(rows) if row[1] == 1], (2, 2)):
        if rows[i][6][0] > 0:
            rows[i], rows[j] = rows[j], rows[i]
    return rows


def decayed_pairs(folder, kind, lines, settings, events):
    quarks = {"WW": {W: 4, -W: 3}, "ZH": {Z: 1, H: None}, "Zgg": {H: None}}[kind]
    change = _both_w_to_charm if kind == "WW" else list
    return _decayed(pair_file(folder / "in.lhe", kind, (Z, W, H) * lines, events, change), settings, quarks)


def decayed_higgs(folder, settings, events):
    return _decayed(higgs_file(folder / "in.lhe", events=events), settings, {H: None})
