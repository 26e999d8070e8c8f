"""The variations' factors for a finished search of the plain shower, by the probes of evolution/probes.py."""

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import exponential
from nnlops_gen.evolution.couplings import PLAIN, Vertex
from nnlops_gen.evolution.probes import weigh_branching, weigh_probe
from nnlops_gen.formulae.tables import read
from nnlops_gen.shower.partons import apply
from nnlops_gen.shower.state import BRANCHED, DRAW, PAUSE, Event, Shower


@jitable
def _vertex(event: Event, shower: Shower) -> Vertex:
    return Vertex(PLAIN, read(shower.setup.clock.log_pt2, event.search.time), event.search.flavour != GLUON, 0.0)


@jitable
def _start_probes(event: Event, shower: Shower) -> bool:
    """Set a finished search aside and start one for probes over its range, unless the first would fall past it."""
    search, dice = event.search, event.probe_dice
    end, mean_wait = max(search.time, search.end), search.mean_wait / shower.setup.probe_rate
    if event.start - mean_wait * dice.wait <= end:
        dice.wait = exponential(dice.random)
        return False
    event.probing, event.set_aside = True, search
    search.time, search.end, search.mean_wait, search.dice = event.start, end, mean_wait, dice
    return True


@jitable
def probe(event: Event, shower: Shower) -> int:
    """An event comes here with its finished search, with each probe, and at the end of the search for them."""
    search, setup, ratios = event.search, shower.setup, shower.results.ratios[event.system]
    if not event.probing:
        if _start_probes(event, shower):
            return DRAW
    elif search.time > search.end:
        event.violations += weigh_probe(setup.couplings, _vertex(event, shower), setup.probe_rate, ratios)
        return DRAW
    else:
        event.probe_dice = search.dice
        event.probing, event.search = False, event.set_aside
    if search.time <= search.end:
        return PAUSE
    weigh_branching(setup.couplings, _vertex(event, shower), ratios)
    apply(shower.partons[event.slot], event.count, search)
    return BRANCHED
