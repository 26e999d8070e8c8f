"""Keyed random numbers: each (seed, event, stream) has its own sequence, whatever ran before it.

The key is scrambled into the 256-bit state of xoshiro256++ (Blackman and Vigna, arXiv:1805.01407) by a
bijection, so no two keys share a state.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.compiled.elementary import on_circle
from nnlops_gen.compiled.jit import jitable, kernel, stand_in
from nnlops_gen.compiled.records import as_index

State = NDArray[np.uint64]
Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
_LAYERS, _TAIL = 256, 7.69711747013105  # with the tail from here on, the last layer of `_ziggurat` ends at x = 0


class Stream(IntEnum):
    """The independent sequences of one event. Variations have their own, so they leave the event unchanged."""

    MATCHED = 0
    MATCHED_VARIATIONS = 1
    SHOWER = 2
    SHOWER_VARIATIONS = 3
    HADRONS = 4
    BORN = 5
    BEAMS = 6
    BOSONS = 7
    HIGGS_DECAY = 8
    LEPTON_PHOTONS = 9
    ORIGIN = 10
    TAUS = 11


def first_stream(slot: int, attempt: int) -> int:
    """Return what is added to each `Stream` for one system of an event, and for one attempt at its partons."""
    return (attempt << 32) + (slot << 4)


def new_state() -> State:
    """Return room for a generator's state, for `start` to fill."""
    return np.zeros(4, np.uint64)


@jitable
def _rotate(x: np.uint64, bits: int) -> np.uint64:
    return (x << np.uint64(bits)) | (x >> np.uint64(64 - bits))


@jitable
def _mix(x: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014)."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def start(state: State, seed: int, event: int, stream: int) -> None:
    """Put the state at the start of the sequence of this key."""
    _compiled_start(state, seed, event, stream)


def uniform(state: State) -> float:
    """Return the next number, strictly between 0 and 1."""
    return _compiled_uniform(state)


@stand_in(start)
def _start(state: State, seed: int, event: int, stream: int) -> None:
    a, b, c, d = np.uint64(seed), np.uint64(event), np.uint64(stream), np.uint64(0x9E3779B97F4A7C15)
    for _ in range(2):
        a += _mix(d)
        b += _mix(a)
        c += _mix(b)
        d += _mix(c)
    state[0], state[1], state[2], state[3] = a, b, c, d


@jitable
def words_of(state: State) -> Words:
    return state[0], state[1], state[2], state[3]


@jitable
def restore(state: State, words: Words) -> None:
    state[0], state[1], state[2], state[3] = words


@jitable
def advance(words: Words) -> tuple[Words, float]:
    """Return the next state and the number that goes with it: `uniform` for a formula, which has no arrays."""
    a, b, c, d = words
    bits = _rotate(a + d, 23) + a
    c ^= a
    d ^= b
    return (a ^ d, b ^ c, c ^ (b << np.uint64(17)), _rotate(d, 45)), (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@jitable
def advance_twice(words: Words) -> tuple[Words, tuple[float, float]]:
    words, first = advance(words)
    words, second = advance(words)
    return words, (first, second)


@stand_in(uniform)
def _uniform(state: State) -> float:
    words, number = advance(words_of(state))
    restore(state, words)
    return number


# Python calls them compiled too, since numpy warns of integers that wrap around.
_compiled_start, _compiled_uniform = kernel(_start), kernel(_uniform)


def _ziggurat() -> NDArray[np.float64]:
    """Return the widths of layers of equal area that cover exp(-x). The lowest holds the tail too."""
    area, widths = (_TAIL + 1.0) * math.exp(-_TAIL), [_TAIL + 1.0, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()
_HEIGHTS = np.exp(-_WIDTHS)


@jitable
def exponential(state: State) -> float:
    """Return an exponentially distributed number of mean 1 (Marsaglia and Tsang, J. Stat. Softw. 5 (2000) 8)."""
    passed = 0.0
    while True:
        position = _LAYERS * uniform(state)
        layer = as_index(position)
        x = (position - layer) * _WIDTHS[layer]
        if x < _WIDTHS[layer + 1]:
            return passed + x
        if layer == 0:
            passed += _TAIL
        elif _HEIGHTS[layer] + uniform(state) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) < math.exp(-x):
            return passed + x


@jitable
def azimuth(state: State) -> tuple[float, float]:
    """Return the cosine and sine of a uniform angle."""
    return on_circle(uniform(state) - 0.5)


@jitable
def draw_phase(state: State) -> complex:
    """Return exp(i phi) of a uniform angle."""
    cos, sin = azimuth(state)
    return complex(cos, sin)


@jitable
def draw_direction(state: State) -> tuple[complex, complex]:
    """Return the polar angle and the azimuth of an isotropic direction, each as exp(i angle)."""
    cos = 2.0 * uniform(state) - 1.0
    return complex(cos, math.sqrt(1.0 - cos * cos)), draw_phase(state)
