"""The evolution and resolution variables of a clustering i j k -> I K. Of all the clusterings of a state, the one
with the least resolution is its history: eqs. (29) and (30) of arXiv:2108.07133."""

import math

from nnlops_gen.compiled.jit import jitable


@jitable
def pt2(s_ij: float, s_jk: float, s_ik: float) -> float:
    """Return the evolution variable of any branching, which is also the resolution of a gluon j."""
    return s_ij * s_jk / (s_ij + s_jk + s_ik)


@jitable
def matched_pair_resolution(s_ij: float, s_jk: float, s_ik: float) -> float:
    """Return the paper's resolution of a quark pair i j whose recoiler k is the colour neighbour of j."""
    return s_ij * math.sqrt(s_jk / (s_ij + s_jk + s_ik))


@jitable
def plain_pair_resolution(pair_mass2: float, s_jk: float, s_ik: float) -> float:
    """Return that of the plain shower, which tends to p_T^2 for a collinear pair.

    With the paper's, a gluon far away would veto pairs just below its own scale, which changes the logarithms.
    """
    return pair_mass2 * (pair_mass2 + s_jk) / (pair_mass2 + s_jk + s_ik)
