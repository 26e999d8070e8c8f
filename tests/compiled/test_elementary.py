"""The kernels' own logarithm, exponential and circle, against the maths library."""

import math

import numpy as np
import pytest

from nnlops_gen.compiled.elementary import exp, log, log1p, on_circle
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.compiled.scanning import BLOCK, clear_block, count_in_block
from nnlops_gen.formats.raw_bytes import leading_zeros, trailing_zeros

LOG, EXP, LOG1P, COS, SIN = range(5)
FLAT = np.random.default_rng(1).uniform(-1, 1, 100000)
SIZES = np.geomspace(1e-20, 1, len(FLAT))


@kernel
def evaluate(x, out):
    for n in range(len(x)):
        out[LOG, n], out[EXP, n], out[LOG1P, n] = log(x[n]), exp(x[n]), log1p(x[n])
        out[COS, n], out[SIN, n] = on_circle(x[n])


def compiled(function, x):
    out = np.empty((5, len(x)))
    evaluate(np.array(x, float), out)
    return out[function]


@pytest.mark.parametrize(
    ("function", "exact", "x"),
    [
        (LOG, np.log, 10 ** (307 * FLAT)),
        (LOG, np.log, 1 + FLAT * SIZES),
        (EXP, np.exp, 708 * FLAT),
        (EXP, np.exp, FLAT * SIZES),
        (LOG1P, np.log1p, FLAT * SIZES),
    ],
)
def test_functions_are_good_to_two_units_of_the_last_place(function, exact, x):
    assert (np.abs(compiled(function, x) - exact(x)) <= 2 * np.spacing(np.abs(exact(x)))).all()


def test_the_circle():
    assert compiled(COS, FLAT / 2) + 1j * compiled(SIN, FLAT / 2) == pytest.approx(np.exp(1j * np.pi * FLAT), abs=2e-15)


def test_arguments_out_of_range_give_no_plausible_number():
    np.testing.assert_equal(compiled(LOG, [0, math.inf, -1, math.nan]), [-math.inf, math.inf, math.nan, math.nan])
    np.testing.assert_equal(compiled(EXP, [-math.inf, -800, 800, math.nan]), [0, 0, math.inf, math.nan])


@kernel
def count_after_clearing(table, cleared, first, value):
    clear_block(table, cleared)
    return count_in_block(table, first, value)


@pytest.mark.parametrize(
    ("cleared", "first", "value", "count"), [(30, 0, 3.0, 4), (30, 5, 99.0, BLOCK), (9, 2, 99.0, 7)]
)
def test_a_block_counts_its_entries_up_to_a_value(cleared, first, value, count):
    for function in (count_after_clearing, count_after_clearing.py_func):
        table = np.arange(50.0)
        assert function(table, cleared, first, value) == count
        assert np.flatnonzero(np.isinf(table)).tolist() == list(range(cleared, cleared + BLOCK))


@kernel
def zeros(word):
    return leading_zeros(word), trailing_zeros(word)


@pytest.mark.parametrize("word", [0, 1, 2**63, 2**64 - 1, 0x0000_0F30_0000_0000, 0x8000_0000])
def test_the_zero_bits_at_both_ends_of_a_word(word):
    bits = f"{word:064b}"
    expected = 64 - len(bits.lstrip("0")), 64 - len(bits.rstrip("0"))
    assert zeros(np.uint64(word)) == zeros.py_func(np.uint64(word)) == expected
