"""The variations' factors for a finished search of the plain shower, by the probes of evolution/probes.py."""

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.evolution.couplings import PLAIN, Vertex
from nnlops_gen.evolution.probes import weigh_branching, weigh_probe
from nnlops_gen.formulae.tables import read
from nnlops_gen.particles import GLUON
from nnlops_gen.shower.state import BRANCH, DRAW, PAUSE, Event, Shower


@jitable
def _vertex(event: Event, shower: Shower) -> Vertex:
    return Vertex(PLAIN, read(shower.setup.clock.log_pt2, event.search.time), event.search.flavour != GLUON, 0.0)


@jitable
def probe(event: Event, shower: Shower) -> int:
    """Set a finished search aside, search its range again for probes and weigh each, and then take it up."""
    search, setup, ratios = event.search, shower.setup, shower.results.ratios[event.system]
    if not event.probing:
        event.probing, event.set_aside = True, search
        search.time, search.end = event.start, max(search.time, search.end)
        search.mean_wait /= setup.probe_rate
        search.dice = event.probe_dice
        return DRAW
    if search.time > search.end:
        event.violations += weigh_probe(setup.couplings, _vertex(event, shower), setup.probe_rate, ratios)
        return DRAW
    event.probe_dice = search.dice
    event.probing, event.search = False, event.set_aside
    if search.time <= search.end:
        return PAUSE
    weigh_branching(setup.couplings, _vertex(event, shower), ratios)
    return BRANCH
