"""The coefficients of the Born-local weight, to test events against. scripts/make_kfactor.py computes them."""

import json
from pathlib import Path

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.integrals.kfactor.coefficients import COLOUR_FACTORS, TOTAL, Coefficients

PATH = Path(__file__).with_name("coefficients.json")


def stored_coefficients() -> Coefficients:
    data = json.loads(PATH.read_text(encoding="utf-8"))
    return Coefficients(np.array(data["replicas"]), data["points"], data["dropped"])


def spin_fractions_series() -> Array:
    """Return the terms in a and a^2 (rows) of spin +1, 0 and -1 (columns), at mu^2 = s for N = 3 and five flavours.

    B k is the Born rate times [(1, 0, 0) + a row 0 + a^2 row 1] . `currents.polar_shapes`, with a = alpha_s / (2 pi).
    """
    return COLOUR_FACTORS @ stored_coefficients().replicas.mean(axis=0)[:, :TOTAL]
