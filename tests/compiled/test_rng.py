import numpy as np
from scipy import stats

from nnlops_gen.compiled import rng
from nnlops_gen.compiled.jit import kernel


def draws(seed, event, stream, count):
    state = rng.new_state()
    rng.start(state, seed, event, stream)
    return [rng.uniform(state) for _ in range(count)]


def test_first_numbers_of_neighbouring_keys_are_uniform_and_unrelated():
    first = np.array([[[draws(s, e, k, 1)[0] for k in range(2)] for e in range(100)] for s in range(100)])
    assert len(np.unique(first)) == first.size
    assert stats.kstest(first.ravel(), "uniform").pvalue > 0.001
    for axis in range(3):
        a, b = np.delete(first, 0, axis).ravel(), np.delete(first, -1, axis).ravel()
        assert abs(np.corrcoef(a, b)[0, 1]) < 4 / np.sqrt(len(a))


def test_one_sequence_is_uniform_and_so_are_its_azimuths():
    assert stats.kstest(draws(1, 0, 0, 20000), "uniform").pvalue > 0.001
    state = rng.new_state()
    rng.start(state, 1, 0, 0)
    cos, sin = np.array([rng.azimuth(state) for _ in range(20000)]).T
    assert stats.kstest(np.arctan2(sin, cos) / (2 * np.pi) + 0.5, "uniform").pvalue > 0.001


@kernel
def exponentials(state, out):
    for n in range(len(out)):
        out[n] = rng.exponential(state)


def test_exponentials_are_exponential_from_the_top_layer_to_the_tail():
    state, x = rng.new_state(), np.empty(4000000)
    rng.start(state, 1, 0, 0)
    exponentials(state, x)
    assert stats.kstest(x, "expon").pvalue > 0.001
    edges = np.array([0, 0.003, 0.01, 0.03, 0.1, *np.arange(0.25, 9, 0.25), 10, 12, np.inf])
    assert stats.chisquare(np.histogram(x, edges)[0], -len(x) * np.diff(np.exp(-edges))).pvalue > 0.001
