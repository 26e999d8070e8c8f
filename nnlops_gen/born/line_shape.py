"""Steps 1 and 2 of the paper: B k by flavour, over the energies that the beams can leave, and the draw of a flavour."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes
from nnlops_gen.born.tabulation import locate, tabulate
from nnlops_gen.card.keys import LIGHTEST_SYSTEM
from nnlops_gen.card.schema import Card
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.compiled.rng import State, Stream, new_state, start, uniform
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.processes.registry import CHANNELS

_NOMINAL = 0


class LineShape(NamedTuple):
    """A table in sqrt(s'). If the beams neither radiate nor spread, it has one node, and is exact."""

    energies: Array
    pdg: Codes  # by channel
    rates: Array  # (energies, channels, weights)
    cumulative: Array  # (energies, channels): the nominal rate up to and with each channel
    asymmetry: Array  # (energies, channels)
    vector_share: Array


class Flavours(NamedTuple):
    """The channel of each event."""

    pdg: Codes
    asymmetry: Array
    vector_share: Array
    ratios: Array  # (events, weights): each weight's B k over the nominal one


def _nodes(card: Card, choice: ScaleChoice, low: float, high: float) -> Array:
    if low == high:
        return np.array([low])
    peaks = [card.electroweak.z_mass]
    if card.process.name == "ee_zh":
        low = max(low, card.zh.higgs_mass + LIGHTEST_SYSTEM)
        peaks.append(card.electroweak.z_mass + card.zh.higgs_mass)

    def positive_columns(energy: Array) -> Array:
        channels = CHANNELS[card.process.name](card, choice, energy)
        columns = [column for c in channels for column in (c.rate, 2.0 + c.asymmetry, 2.0 + c.vector_share)]
        return np.column_stack(np.broadcast_arrays(*columns))

    return tabulate(positive_columns, low, high, peaks)[0]


def line_shape(card: Card, choices: list[ScaleChoice], low: float, high: float) -> LineShape:
    """Return the table between two energies; it starts higher if the process has a threshold."""
    energies = _nodes(card, choices[_NOMINAL], low, high)
    by_weight = [CHANNELS[card.process.name](card, choice, energies) for choice in choices]
    rates = np.array([[channel.rate for channel in channels] for channels in by_weight]).T.copy()
    nominal, ones = by_weight[_NOMINAL], np.ones_like(energies)
    return LineShape(
        energies=energies,
        pdg=np.array([channel.pdg for channel in nominal], np.int32),
        rates=rates,
        cumulative=rates[:, :, _NOMINAL].cumsum(axis=1),
        asymmetry=np.column_stack([ones * channel.asymmetry for channel in nominal]),
        vector_share=np.column_stack([ones * channel.vector_share for channel in nominal]),
    )


@kernel
def _fill(line: LineShape, key: tuple[int, int], energies: Array, out: Flavours, rng: State) -> None:
    seed, first_event = key
    last = len(line.pdg) - 1
    for event in range(len(energies)):
        start(rng, seed, first_event + event, Stream.BORN.value)
        i, j, upper = locate(line.energies, energies[event])
        lower = 1.0 - upper
        chosen = uniform(rng) * (lower * line.cumulative[i, last] + upper * line.cumulative[j, last])
        c = 0
        for channel in range(last):
            c += chosen > lower * line.cumulative[i, channel] + upper * line.cumulative[j, channel]
        out.pdg[event] = line.pdg[c]
        out.asymmetry[event] = lower * line.asymmetry[i, c] + upper * line.asymmetry[j, c]
        out.vector_share[event] = lower * line.vector_share[i, c] + upper * line.vector_share[j, c]
        nominal = lower * line.rates[i, c, _NOMINAL] + upper * line.rates[j, c, _NOMINAL]
        for weight in range(out.ratios.shape[1]):
            out.ratios[event, weight] = (lower * line.rates[i, c, weight] + upper * line.rates[j, c, weight]) / nominal


def draw_flavours(line: LineShape, seed: int, first_event: int, energies: Array) -> Flavours:
    count = len(energies)
    out = Flavours(np.empty(count, np.int32), np.empty(count), np.empty(count), np.empty((count, line.rates.shape[2])))
    _fill(line, (seed, first_event), energies, out, new_state())
    return out
