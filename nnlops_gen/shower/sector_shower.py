"""The plain shower as a stage of the generator.

This is its fast form. Read readable/plain.py first: it shows the algorithm that these stations carry out.
"""

import math
from collections import Counter
from functools import cache, partial

import numpy as np

from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import Decays, Systems
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.records import aligned, new_records
from nnlops_gen.compiled.scanning import BLOCK
from nnlops_gen.compiled.stations import IN_FLIGHT, Circuit
from nnlops_gen.evolution.couplings import NOMINAL, PAIRS, PLAIN
from nnlops_gen.evolution.ordering import in_order, room_for
from nnlops_gen.evolution.probes import probe_rates
from nnlops_gen.evolution.settings import Settings
from nnlops_gen.shower import bookkeeping, branching, correlations, overestimates, state, trials
from nnlops_gen.shower.clock import make_clock
from nnlops_gen.shower.partons import new_partons
from nnlops_gen.shower.spin_tree import new_nodes
from nnlops_gen.shower.state import PlainContext, Results, Setup, Starts

_SLOTS = IN_FLIGHT // 2  # a system takes more of the processor's cache than in the matched shower
CAPPED_JACOBIANS = "trials with a capped Jacobian"
CAPPED_COLOURS = "trials found with a capped colour ratio"
_COUNTED = {
    state.VIOLATED: VIOLATIONS,
    state.CAPPED_JACOBIAN: CAPPED_JACOBIANS,
    state.CAPPED_COLOUR: CAPPED_COLOURS,
    state.UNSOLVED: "trials with no Newton solution for the recoil",
}

PLAIN_SHOWER = Circuit(
    {
        state.BEGIN: bookkeeping.begin,
        state.REFRESH: overestimates.REFRESH_ONE,
        state.SUM_RATES: bookkeeping.sum_rates,
        state.DRAW: trials.DRAW_TRIAL,
        state.RECOIL: branching.RECOIL_MASSLESS,
        state.MASSIVE_RECOIL: branching.RECOIL_MASSIVE,
        state.SLOW_RECOIL: branching.recoil_slowly,
        state.CORRELATE: correlations.CORRELATE_TRIAL,
        state.VETO: branching.veto,
        state.BRANCHED: bookkeeping.after_branching,
        state.PAUSE: bookkeeping.pause,
        state.END: bookkeeping.end,
    }
)


def _setup(settings: Settings, gluon_born: bool) -> Setup:
    couplings, ingredients = settings.couplings.of(gluon_born), settings.ingredients
    return Setup(
        make_clock(couplings),
        couplings,
        settings.cutoff**2,
        settings.heavy,
        largest_pairs=float(couplings.values[:, NOMINAL, PAIRS].max()),
        photons=settings.photons,
        ingredients=ingredients._replace(double_soft=ingredients.double_soft and couplings.nnlo),
        probe_rate=float(probe_rates(couplings, PLAIN)[0]),
    )


class SectorShower:
    """Showers systems from their own starting scales down to the cutoff."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._setup_of = settings, cache(partial(_setup, settings))
        # First guesses: both grow as the systems need.
        self._rows_per_system, self._partons = 16.0, new_partons(0, 31)
        self._nodes = new_nodes(*self._partons.shape)

    def evolve(self, systems: Systems, matched: Decays, attempt: int = 0) -> Decays:
        """Return the showered systems. The given arrays are left as they are."""
        gluons = systems.flavours == GLUON
        if gluons.any() and not gluons.all():
            raise ValueError("the systems of one batch are all of quarks or all of gluons")
        setup, count = self._setup_of(bool(gluons.any())), len(systems.events)
        starts = self._starts(setup, systems, matched, attempt)
        while True:
            results = self._try(setup, starts, matched)
            if broken := results.tally[state.BAD_COLOUR]:
                raise ValueError(f"event {systems.events[broken - 1]} has no valid colour flow")
            if results.tally[state.OUT_OF_PARTONS]:
                self._partons = new_partons(0, 2 * self._partons.shape[1] + 1)  # odd, to spread over the cache
            elif results.tally[state.OUT_OF_ROWS]:
                self._rows_per_system *= 2.0
            else:
                break
        return matched._replace(
            particles=in_order(results.particles),
            ratios=results.ratios,
            scales=np.full(count, self._settings.cutoff),
            counters=matched.counters + Counter({name: int(results.tally[n]) for n, name in _COUNTED.items()}),
        )

    def _try(self, setup: Setup, starts: Starts, matched: Decays) -> Results:
        """Shower the systems in the present room. A few slots each take one system after another."""
        count = len(starts.scales)
        events = new_records(state.EVENT, min(count, _SLOTS))
        events["station"], events["slot"] = state.BEGIN, np.arange(len(events))
        particles = room_for(count, math.ceil(count * self._rows_per_system))
        results = Results(particles, matched.ratios.copy(), np.zeros(state.BAD_COLOUR + 1, np.int64))
        if len(self._partons) < len(events):
            self._partons = new_partons(len(events), self._partons.shape[1])
            self._nodes = new_nodes(*self._partons.shape)
        blocks = math.ceil(self._partons.shape[1] / BLOCK)
        rates = aligned(
            np.dtype(float), (len(events), BLOCK * blocks + BLOCK // 2)
        )  # the half spreads them over the cache
        copies, photon_trials = new_partons(2, state.MOST_STALE), np.empty_like(rates)
        context = PlainContext(setup, starts, results, copies, self._partons, self._nodes, photon_trials, rates)
        PLAIN_SHOWER.run(events, context)
        return results

    def _starts(self, setup: Setup, systems: Systems, matched: Decays, attempt: int) -> Starts:
        """Return the systems as the kernel takes them, after the checks that keep it inside its tables."""
        settings, (quark, antiquark) = self._settings, systems.flavours.T
        if matched.ratios.shape != (len(systems.events), settings.variations):
            raise ValueError("each system needs one ratio for each variation")
        if not np.all(matched.scales**2 < setup.clock.pt2[-1]):
            raise ValueError(f"a starting scale is not a number up to {settings.mass_range[1]:g} GeV")
        if np.diff(matched.particles.offsets).max(initial=0) > state.MOST_STALE:
            raise ValueError(f"a system starts with more than {state.MOST_STALE} particles")
        if not np.isfinite(matched.particles.momenta).all():
            raise ValueError("a momentum is not finite")
        return Starts(
            settings.seed,
            rng.first_stream(systems.slot, attempt),
            np.ascontiguousarray(systems.events, np.int64),
            np.ascontiguousarray(systems.masses, np.float64),
            np.where((quark == -antiquark) | (quark == GLUON), quark, 0).astype(np.int64),
            matched.particles,
            matched.scales,
        )
