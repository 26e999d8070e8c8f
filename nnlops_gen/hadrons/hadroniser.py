"""String fragmentation and hadron decays of our partons, by Pythia 8."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes
from nnlops_gen.base.errors import RunError
from nnlops_gen.base.events import Batch
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae.masses import BOTTOM, CHARM
from nnlops_gen.hadrons.access import new_seeder
from nnlops_gen.hadrons.record import FINAL, RecordCollector, final_state, in_record, put_particles
from nnlops_gen.hadrons.rescue import with_events, with_masses
from nnlops_gen.hadrons.settings import string_pythia

RETRIED = "events whose hadronisation was retried"
GIVEN_MASSES = "events whose massless c and b needed masses to hadronise"
SHOWERED_AGAIN = "events showered again, as they could not hadronise"

# Given the first event, a count and the number of the attempt, it showers those events' Born points anew.
Partons = Callable[[int, int, int], Batch]
Arguments = tuple[float, ...]

_ATTEMPTS = 10  # Pythia itself tries ten times within each
_SHOWERS = 100
_OUTGOING = 23  # Pythia's status


class Strings(NamedTuple):
    """The coloured particles of a batch. Event i owns rows offsets[i]:offsets[i + 1]."""

    offsets: list[int]
    pdg: Codes
    colours: Codes
    momenta: Array
    masses: Array

    @classmethod
    def of(cls, batch: Batch) -> "Strings":
        rows = np.flatnonzero(batch.colours[:, COLOUR] | batch.colours[:, ANTICOLOUR])
        offsets = np.searchsorted(rows, batch.offsets).tolist()
        return cls(offsets, batch.pdg[rows], batch.colours[rows], batch.momenta[rows], batch.masses[rows])

    def event(self, index: int) -> "Strings":
        rows = slice(*self.offsets[index : index + 2])
        offsets = [0, rows.stop - rows.start]
        return Strings(offsets, self.pdg[rows], self.colours[rows], self.momenta[rows], self.masses[rows])

    def arguments(self) -> list[Arguments]:
        """Return those of `Event.append` for each, in the form that Pythia's bindings resolve fastest."""
        no_relatives = [repeat(0)] * 4
        numbers = *self.colours.T.tolist(), *self.momenta.T.tolist(), self.masses.tolist()
        return list(zip(self.pdg.tolist(), repeat(_OUTGOING), *no_relatives, *numbers))


class Hadroniser:
    """Turns showered events into hadrons. No event is dropped, so the cross section is that of the partons."""

    def __init__(self, card: Card, partons: Partons | None = None) -> None:
        self._seed, self._partons = card.run.seed, partons
        self._heavy_masses = {CHARM: card.quarks.charm_mass, BOTTOM: card.quarks.bottom_mass}
        self._pythia = string_pythia(card.hadrons)
        self._event = self._pythia.event
        self._seeder = new_seeder(self._pythia)
        self._records = RecordCollector()

    def hadronise(self, batch: Batch) -> Batch:
        """Return the batch with hadrons for its partons, and with their history in `record`."""
        counters, others = Counter(batch.counters), {}
        strings = Strings.of(batch)
        partons = strings.arguments()
        try:
            for i, (first, stop) in enumerate(pairwise(strings.offsets)):
                self._seeder.start(self._seed, batch.first_event + i)
                if not self._attempt(partons[first:stop]):
                    counters[RETRIED] += 1
                    if not self._retry(strings.event(i), counters):
                        others[i] = self._shower_again(batch.first_event + i, counters)
                self._records.add(self._event)
        finally:
            hadrons = self._records.take()
        batch = with_events(batch, others)
        record = put_particles(batch, hadrons)
        offsets, momenta, pdg = final_state(record)
        return replace(
            batch,
            offsets=offsets,
            momenta=momenta,
            masses=record.masses[record.status == FINAL],
            pdg=pdg,
            colours=np.zeros((len(pdg), 2), np.int32),
            counters=counters,
            record=record,
            radiative=None
            if batch.radiative is None
            else in_record(batch, record, batch.radiative)[record.status == FINAL],
        )

    def _attempt(self, partons: list[Arguments]) -> bool:
        self._event.reset()
        append = self._event.append
        for parton in partons:
            append(*parton)
        return not partons or bool(self._pythia.next())

    def _attempts(self, event: Strings) -> bool:
        partons = event.arguments()
        return any(self._attempt(partons) for _ in range(_ATTEMPTS))

    def _retry(self, event: Strings, counters: Counter[str]) -> bool:
        if self._attempts(event):
            return True
        # A colour singlet with massless c or b can be far too light for its hadrons.
        masses = np.where(event.masses, event.masses, [self._heavy_masses.get(abs(code), 0.0) for code in event.pdg])
        if np.array_equal(masses, event.masses):
            return False
        momenta = with_masses(event.momenta, masses)
        if momenta is None:
            return False
        rescued = self._attempts(event._replace(momenta=momenta, masses=masses))
        counters[GIVEN_MASSES] += rescued
        return rescued

    def _shower_again(self, event: int, counters: Counter[str]) -> Batch:
        """Return another shower of the event, which Pythia has then hadronised."""
        if self._partons:
            counters[SHOWERED_AGAIN] += 1
            for attempt in range(1, _SHOWERS + 1):
                other = self._partons(event, 1, attempt)
                counters.update(other.counters)
                if self._retry(Strings.of(other), counters):
                    return other
        raise RunError(f"Pythia cannot hadronise event {event} of seed {self._seed}")
