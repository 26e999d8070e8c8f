"""The massless final-final sector antennae of arXiv:2003.00702, summed over helicities.

For I K -> i j k, with u = s_ij / s_IK and v = s_jk / s_IK, dP = alpha_s / (4 pi) C a(u, v) du dv dphi / (2 pi)
inside the branching's sector. One sector holds the whole g -> g g kernel, so a gluon parent adds the pole at which
it turns soft itself.
"""

from nnlops_gen.compiled.jit import jitable


@jitable
def _quark_gluon_term(x: float, y: float) -> float:
    t, x_bar, y_bar = max(0.0, 1.0 - x - y), 1.0 - x, 1.0 - y
    return 0.5 * (1.0 + y_bar * y_bar + x_bar * (t * t + x_bar * x_bar))


@jitable
def _gluon_gluon_term(x: float, y: float) -> float:
    t, x_bar, y_bar = max(0.0, 1.0 - x - y), 1.0 - x, 1.0 - y
    return 0.5 * (1.0 + t * t * t + x_bar * x_bar * x_bar + y_bar * y_bar * y_bar)


@jitable
def emission_weight(u: float, v: float, gluon_I: bool, gluon_K: bool) -> float:
    """Return u v a for the emission of a gluon j from any two parents. Each of its terms is a polynomial over x y."""
    over_both = 1.0 / ((1.0 - u) * (1.0 - v))
    soft_K, soft_I = u * (1.0 - v) * over_both, v * (1.0 - u) * over_both  # u / (1 - u) and v / (1 - v)
    if gluon_I and gluon_K:
        return _gluon_gluon_term(u, v) + soft_K * _gluon_gluon_term(1.0 - u, v) + soft_I * _gluon_gluon_term(u, 1.0 - v)
    if gluon_I or gluon_K:
        x, y, soft_gluon = (v, u, soft_I) if gluon_I else (u, v, soft_K)  # x is the invariant with the quark
        return _quark_gluon_term(x, y) + soft_gluon * _quark_gluon_term(1.0 - x, y)
    return 2.0 * (1.0 - u - v) + u * u + v * v + u * v  # a is the matrix element of a vector decay, plus 1


@jitable
def eikonal(s_ab: float, s_aj: float, s_bj: float, m2_a: float, m2_b: float) -> float:
    """Return the eikonal factor of a soft gluon j from the dipole a b."""
    over_a, over_b = 1.0 / s_aj, 1.0 / s_bj
    return s_ab * over_a * over_b - m2_a * over_a * over_a - m2_b * over_b * over_b


@jitable
def splitting_weight(u: float, v: float) -> float:
    """Return u C a for g K -> q qbar k, for one flavour and one of the gluon's two antennae. C = 2 T_R = 1."""
    w = 1.0 - u - v
    return v * v + w * w
