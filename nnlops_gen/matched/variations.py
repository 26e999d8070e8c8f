"""The variations' factors for a matched history, by the probes of evolution/probes.py.

The probes write over the history. So they come after its particles, and those of the second branching come first.
"""

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import Stream
from nnlops_gen.evolution.couplings import POINTS_PER_UNIT, THREE_TO_FOUR, Vertex
from nnlops_gen.evolution.probes import weigh_branching, weigh_probe
from nnlops_gen.matched.history import final_scale, through_three_partons
from nnlops_gen.matched.model import VIOLATED, MatchedContext
from nnlops_gen.matched.second_branching import start_second
from nnlops_gen.matched.state import BEGIN, FIRST, SECOND, Decay, couplings_of, history_of, vertex_of


@jitable
def _probe_between(decay: Decay, context: MatchedContext, start: float, end: float, rates: Array) -> None:
    search = decay.search
    search.vertex.log_t, search.end = start, end
    search.rate = rates[int((end - couplings_of(decay, context).log_cutoff) * POINTS_PER_UNIT)]


@jitable
def _probe_first(decay: Decay, context: MatchedContext) -> int:
    _probe_between(decay, context, context.given.log_start, decay.first_end, context.model.first_probes)
    decay.search.station = FIRST
    return FIRST


@jitable
def weigh_history(decay: Decay, context: MatchedContext) -> int:
    """Multiply the ratios by the factors of the branchings that happened, and start the probes."""
    history, couplings, given = history_of(decay), couplings_of(decay, context), context.given
    ratios = context.out.ratios[decay.system]
    log_t3, end = history.first.vertex.log_t, final_scale(history, couplings.log_cutoff)
    stream = given.first_stream + Stream.MATCHED_VARIATIONS.value
    rng.start(decay.search.random, given.seed, given.events[decay.system], stream)
    decay.search.probing, decay.first_end = True, max(log_t3, end)
    if history.partons > 2:
        weigh_branching(couplings, history.first.vertex, ratios)
    if not through_three_partons(history):
        return _probe_first(decay, context)
    if history.partons == 4:
        last = history.last
        weigh_branching(couplings, Vertex(THREE_TO_FOUR, last.log_t, last.channel.splitting, 0.0, log_t3), ratios)
    _probe_between(decay, context, log_t3, end, context.model.second_probes)
    return start_second(decay)


@jitable
def weigh_one_probe(decay: Decay, context: MatchedContext) -> int:
    """Multiply the ratios by the factors of a probe that passed all vetoes, and search on."""
    search, ratios = decay.search, context.out.ratios[decay.system]
    context.counts[VIOLATED] += weigh_probe(couplings_of(decay, context), vertex_of(search.vertex), search.rate, ratios)
    return search.station


@jitable
def after_probes(decay: Decay, context: MatchedContext) -> int:
    """A search for probes has reached its end."""
    return _probe_first(decay, context) if decay.search.station == SECOND else BEGIN
