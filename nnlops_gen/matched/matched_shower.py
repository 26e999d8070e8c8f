"""The matched shower as a stage of the generator: from systems to two, three or four partons.

This is its fast form. Read readable/matched.py first: it shows the algorithm that these stations carry out.
"""

from collections import Counter
from functools import cache

import numpy as np

from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.systems import ELECTRON, Decays, Systems
from nnlops_gen.compiled.records import new_records
from nnlops_gen.compiled.rng import first_stream
from nnlops_gen.compiled.stations import IN_FLIGHT, Circuit, Station
from nnlops_gen.evolution.couplings import THREE_TO_FOUR, TWO_TO_FOUR
from nnlops_gen.evolution.ordering import in_order, room_for
from nnlops_gen.evolution.probes import probe_rates
from nnlops_gen.evolution.settings import Settings
from nnlops_gen.formulae.masses import mass2
from nnlops_gen.formulae.states import FOUR_GLUONS, GGG, IDENTICAL_PAIRS, TWO_GLUONS, TWO_PAIRS
from nnlops_gen.matched import (
    finishing,
    first_branching,
    four_partons,
    orienting,
    searches,
    second_branching,
    state,
    variations,
)
from nnlops_gen.matched.bounds import azimuth_shares, first_bounds, second_terms
from nnlops_gen.matched.grid import LOG_T_MAX
from nnlops_gen.matched.model import FROZEN, VIOLATED, Inputs, MatchedContext, Model, Outputs
from nnlops_gen.matched.partons import MOST_PARTICLES
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.matrix_elements import EE_JJ
from nnlops_gen.processes.registry import PROCESSES

_COUNTED = {VIOLATED: VIOLATIONS, FROZEN: "trials past the edge of the NLO table"}
_KINDS = (TWO_GLUONS, TWO_PAIRS, IDENTICAL_PAIRS)


def _search_stations(name: str) -> dict[int, Station]:
    """Return the stations of the paper's steps 3 to 6 for a process."""
    process = PROCESSES[name]
    stations: dict[int, Station] = {
        state.BEGIN: searches.begin,
        state.FIRST: first_branching.draw_first,
        state.NEXT_WINDOW: second_branching.next_window,
        state.SECOND: second_branching.draw_second,
        state.PAUSE: searches.pause,
    }
    for three in process.states:
        stations[state.TRY_THREE + three] = first_branching.three_parton_station(process.code, three)
        stations[state.TRY_DIRECT + three] = first_branching.direct_station(process.code, three)
        stations[state.TRY_ORDERED + three] = second_branching.ordered_station(process.code, three)
    for kind in (*_KINDS, FOUR_GLUONS) if GGG in process.states else _KINDS:
        stations[state.MATRIX_ELEMENT + kind] = four_partons.matrix_element_station(process.code, kind)
    return stations


@cache
def circuit_of(name: str, to_electron: bool, varied: bool) -> Circuit:
    """Only the stations that a process, its alignment and the variations need are compiled."""
    stations = _search_stations(name)
    stations |= {
        state.LIGHT_PARTONS: finishing.LIGHT_PARTONS_STATION,
        state.HEAVY_PARTONS: finishing.HEAVY_PARTONS_STATION,
        state.COMPLETE: finishing.complete,
        state.PLACE: finishing.place,
    }
    if varied:
        stations |= {
            state.WEIGH_HISTORY: variations.weigh_history,
            state.WEIGH_PROBE: variations.weigh_one_probe,
            state.PROBES_OVER: variations.after_probes,
        }
    if to_electron:
        stations |= {state.ORIENT: orienting.ORIENT_STATION, state.TRY_ELECTRON: orienting.TRY_ELECTRON_STATION}
        stations |= {state.ORIENT_FOUR + kind: orienting.orient_four_station(kind) for kind in _KINDS}
    return Circuit(stations)


def build_model(name: str, settings: Settings) -> Model:
    process, tables = PROCESSES[name], load_tables(name)
    couplings = settings.couplings.of(GGG in process.states)
    return Model(
        scalar=process.code != EE_JJ,
        loops=settings.order != "lo",
        couplings=couplings,
        heavy=settings.heavy,
        photons=settings.photons,
        nlo=tables.nlo,
        first=first_bounds(process, couplings, settings.mass_range, settings.heavy.most_flavours),
        ordered=tables.ordered,
        ordered_mean=tables.ordered.mean(axis=-1),
        azimuth_shares=azimuth_shares(tables.ordered),
        over_eikonal=tables.over_eikonal,
        second_terms=second_terms(couplings),
        first_probes=probe_rates(couplings, TWO_TO_FOUR),
        second_probes=probe_rates(couplings, THREE_TO_FOUR),
    )


class MatchedShower:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._models: dict[str, Model] = {}

    def evolve(self, systems: Systems, attempt: int = 0, log_start: float = LOG_T_MAX) -> Decays:
        """Step 3 of the paper is the default start: the largest p_T^2 that a system's phase space has."""
        _, (_, given, out, counts) = self.run(systems, attempt, log_start)
        scales, first_scales = (given.masses * np.exp(0.5 * log_t) for log_t in (out.log_scales, out.first_log_scales))
        counters = Counter({name: int(counts[index]) for index, name in _COUNTED.items() if counts[index]})
        scales = np.maximum(scales, self._settings.cutoff)
        return Decays(in_order(out.particles), out.ratios, scales, first_scales, out.partons, counters)

    def run(
        self, systems: Systems, attempt: int = 0, log_start: float = LOG_T_MAX
    ) -> tuple[np.ndarray, MatchedContext]:
        """Return the records, each of which took one system after another and holds its last, and what they made."""
        settings, count = self._settings, len(systems.events)
        if systems.process not in self._models:
            self._models[systems.process] = build_model(systems.process, settings)
        out = Outputs(
            particles=room_for(count, MOST_PARTICLES * count),
            ratios=np.ones((count, settings.variations)),
            log_scales=np.empty(count),
            first_log_scales=np.empty(count),
            partons=np.empty(count, np.int32),
        )
        given, counts = self._inputs(systems, attempt, min(log_start, LOG_T_MAX)), np.zeros(FROZEN + 1, np.int64)
        context = MatchedContext(self._models[systems.process], given, out, counts)
        decays = new_records(state.DECAY, min(count, IN_FLIGHT))
        decays["station"] = state.BEGIN
        circuit_of(systems.process, systems.alignment == ELECTRON, settings.variations > 0).run(decays, context)
        return decays, context

    def _inputs(self, systems: Systems, attempt: int, log_start: float) -> Inputs:
        """Return the systems as the kernel takes them, after the checks that keep it inside its tables."""
        settings, masses = self._settings, np.ascontiguousarray(systems.masses, np.float64)
        lightest, heaviest = settings.mass_range
        if not np.all((lightest <= masses) & (masses <= heaviest)):
            raise ValueError(f"the mass of a system is not between {lightest:g} and {heaviest:g} GeV")
        heaviest_pair = 2.0 * np.sqrt(max(settings.heavy.charm2, settings.heavy.bottom2))
        light = masses <= heaviest_pair
        if np.any(np.sqrt(mass2(settings.heavy, systems.flavours[light])).sum(axis=1) >= masses[light]):
            raise ValueError("a system is lighter than its two quarks")
        return Inputs(
            settings.seed,
            first_stream(systems.slot, attempt),
            log_start,
            systems.alignment,
            np.ascontiguousarray(systems.events, np.int64),
            masses,
            np.ascontiguousarray(systems.flavours, np.int64),
            np.ascontiguousarray(systems.vector_share, np.float64),
            np.ascontiguousarray(systems.asymmetry, np.float64),
        )
