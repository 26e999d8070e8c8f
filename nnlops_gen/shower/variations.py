"""The variations' factors in the plain shower, by the probes of evolution/probes.py.

The probes are a second sequence of trials on the same partons, with dice of their own. Whichever sequence has the
harder trial goes next, through the same vetoes. A probe that passes them gives its factor, and changes no parton.
"""

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import Record
from nnlops_gen.compiled.rng import exponential
from nnlops_gen.evolution.couplings import PLAIN, Vertex
from nnlops_gen.evolution.probes import weigh_branching, weigh_probe
from nnlops_gen.formulae.tables import read
from nnlops_gen.shower.state import VIOLATED, Event, PlainContext


@jitable
def next_time(dice: Record) -> float:
    return dice.time - dice.mean_wait * dice.wait


@jitable
def start_probes(event: Event, rate: float) -> None:
    """Start the probes of a new search, at this share of its rate of trials."""
    probes = event.probe_dice
    probes.time, probes.mean_wait, probes.wait = (
        event.dice.time,
        event.dice.mean_wait / rate,
        exponential(probes.random),
    )


@jitable
def probe_is_next(event: Event) -> bool:
    return next_time(event.probe_dice) > max(next_time(event.dice), event.search.end)


@jitable
def dice_in_use(event: Event) -> Record:
    return event.probe_dice if event.probing else event.dice


@jitable
def weigh(event: Event, context: PlainContext) -> None:
    """Multiply the system's ratios by the factors of a branching or a probe that has passed all vetoes."""
    search, setup, results = event.search, context.setup, context.results
    vertex = Vertex(PLAIN, read(setup.clock.log_pt2, search.time), search.flavour != GLUON, 0.0, 0.0)
    if event.probing:
        results.tally[VIOLATED] += weigh_probe(setup.couplings, vertex, setup.probe_rate, results.ratios[event.system])
    else:
        weigh_branching(setup.couplings, vertex, results.ratios[event.system])
