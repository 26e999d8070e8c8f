"""Decays of the taus of bosons by Pythia, with their spins and lifetimes.

Pythia takes a helicity to hold in the frame in which it is given the tau, and ours hold in the boson's. So the taus of
each boson decay in that frame, apart from the strings, and their products are boosted before they decay in turn.
"""

import logging
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.errors import RunError
from nnlops_gen.base.events import Batch, Record, Resonances
from nnlops_gen.base.notices import say_once
from nnlops_gen.base.particles import HIGGS, TAU
from nnlops_gen.card.pythia_settings import forced_particles
from nnlops_gen.card.schema import Hadrons
from nnlops_gen.compiled.rng import Stream, first_stream
from nnlops_gen.formulae.vectors import Momentum, boost
from nnlops_gen.hadrons.pythia import import_pythia
from nnlops_gen.hadrons.record import RecordCollector, with_decays
from nnlops_gen.hadrons.seeded import ATTEMPTS, OUTGOING, RESONANCE, Arguments, SeededPythia

REDONE = "decays of a boson's taus that were retried"

_REVERSED = np.array([-1.0, -1.0, -1.0, 1.0])


class _Tau(NamedTuple):
    pdg: int
    helicity: float
    mass: float
    momentum: list[float]  # in its boson's frame
    drift: list[float]  # its four-velocity in the laboratory, less that in its boson's frame


class _Boson(NamedTuple):
    """One that decayed to one tau or two."""

    event: int  # in the whole run
    slot: int
    pdg: int
    mass: float
    momentum: list[float]
    taus: list[_Tau]


class _Places(NamedTuple):
    """Where the taus of a batch are, in the order of its rows."""

    events: Integers
    slots: Integers
    sides: Integers  # 0 for the fermion of the slot's pair, and 1 for the antifermion
    rows: Integers  # within the event

    @classmethod
    def of(cls, tree: Resonances) -> "_Places":
        events, slots, sides = np.nonzero(abs(tree.daughters) == TAU)
        first_rows = tree.sizes.cumsum(axis=1) - tree.sizes
        return cls(events, slots, sides, first_rows[events, slots] + sides)


def _in_rest_frames(momenta: Array, frames: Array, masses: Array) -> Array:
    return np.column_stack(boost(Momentum(*momenta.T), Momentum(*(frames * _REVERSED).T), masses))  # type: ignore[arg-type]


def _bosons(batch: Batch, tree: Resonances, places: _Places) -> Iterator[_Boson]:
    at, rows = (places.events, places.slots), batch.offsets[places.events] + places.rows
    momenta, masses = batch.momenta[rows], batch.masses[rows]
    at_rest = _in_rest_frames(momenta, tree.momenta[at], tree.masses[at])
    helicities = tree.helicities[at] * (1.0 - 2.0 * places.sides)  # an antifermion has the opposite one
    columns = batch.pdg[rows], helicities, masses, at_rest, (momenta - at_rest) / masses[:, None]
    families: dict[tuple[int, int], list[_Tau]] = {}
    for event, slot, *tau in zip(*(column.tolist() for column in (*at, *columns)), strict=True):
        families.setdefault((event, slot), []).append(_Tau(*tau))
    for (event, slot), taus in families.items():
        boson = (column[event, slot].tolist() for column in (tree.pdg, tree.masses, tree.momenta))
        yield _Boson(batch.first_event + event, slot, *boson, taus)  # type: ignore[call-arg]


def _entries(boson: _Boson) -> list[Arguments]:
    """Pythia correlates the taus of an H. Under any other parent it would ignore their helicities, so they get none."""
    if boson.pdg == HIGGS:
        parent = (HIGGS, RESONANCE, 0, 0, 2, 3, 0, 0, 0.0, 0.0, 0.0, boson.mass, boson.mass)
        return [parent, *((tau.pdg, OUTGOING, 1, 0, 0, 0, 0, 0, *tau.momentum, tau.mass) for tau in boson.taus)]
    return [(tau.pdg, OUTGOING, 0, 0, 0, 0, 0, 0, *tau.momentum, tau.mass, 0.0, tau.helicity) for tau in boson.taus]


class TauDecays:
    def __init__(self, seeded: SeededPythia, records: RecordCollector, hadrons: Hadrons) -> None:
        self._seeded, self._records, self._vector = seeded, records, import_pythia().Vec4
        self._mean_life = seeded.pythia.particleData.tau0(TAU)
        self._are_on = seeded.pythia.flag("HadronLevel:Decay")  # which `moreDecays` does not ask
        if TAU in forced_particles(hadrons.pythia):
            say_once(
                logging.WARNING,
                "hadrons.pythia forces the decays of taus, which changes neither the weights nor the cross section: "
                "multiply by the branching ratio of each tau yourself.",
            )

    def decay(self, batch: Batch, record: Record, counters: Counter[str]) -> Record:
        """Return the record, which starts each event with the batch's particles, with the decays of their taus."""
        if not (self._are_on and (tree := batch.resonances) and len((places := _Places.of(tree)).rows)):
            return record
        try:
            for boson in _bosons(batch, tree, places):
                self._seeded.start(boson.event, Stream.TAUS + first_stream(boson.slot, 0))
                if not self._attempt(boson):
                    counters[REDONE] += 1
                    if not any(self._attempt(boson) for _ in range(ATTEMPTS)):
                        raise RunError(f"Pythia cannot decay the taus of event {boson.event}")
                self._records.add(self._seeded.event)
        finally:
            decays = self._records.take()
        return with_decays(record, places.events, places.rows, decays)

    def _attempt(self, boson: _Boson) -> bool:
        pythia, event = self._seeded.pythia, self._seeded.event
        self._seeded.fill(entries := _entries(boson))
        indices = range(1 + len(entries) - len(boson.taus), 1 + len(entries))
        for index, tau in zip(indices, boson.taus, strict=True):
            life = self._mean_life * pythia.rndm.exp()  # Pythia draws none for a particle that it is handed
            event[index].tau(life)
            # From this start it ends where it does in the laboratory, which is what limits on decays must see.
            event[index].vProd(*(life * component for component in tau.drift))
        if not all(pythia.moreDecays(index) for index in indices):
            return False
        event.bst(self._vector(*boson.momentum))
        for index in indices:
            event[index].vProd(0.0, 0.0, 0.0, 0.0)
            end = event[index].vDec()
            for product in event[index].daughterList():
                event[product].vProd(end)
        return bool(pythia.next())
