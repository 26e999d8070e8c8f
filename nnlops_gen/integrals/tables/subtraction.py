"""The ordered real correction to a three-parton state: W4 / W3 over its sectors, for t4 < t3."""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.counterterms import (
    gluon_remainder,
    integrated_eikonal,
    integrated_quark_dipole,
    integrated_remainder,
    quark_dipole_ratio,
    quark_remainder,
    splitting_kernel,
)
from nnlops_gen.formulae.histories import Channel, channel_count, channel_of, spectator
from nnlops_gen.formulae.maps import transverse
from nnlops_gen.formulae.qcd import ByColour
from nnlops_gen.formulae.states import GGG
from nnlops_gen.formulae.vectors import dot
from nnlops_gen.matched.densities import AntennaPoint, Parent, SecondTrial, make_child, second_by_colour, second_point

# The subtracted integrand falls as a power of t4. It is left out below this fraction of the largest t4.
SMALLEST_RATIO = 1e-9
# The two channels of an antenna of g g g are taken at the same point, against one counterterm.
_EACH_TAKER = 0.5


@jitable
def log_t_max(parent: Parent, channel: Channel, log_t3: float) -> float:
    return min(log_t3, parent.log_masses[spectator(channel)] - math.log(4.0))


@jitable
def _quark_dipole(parent: Parent, trial: SecondTrial, point: AntennaPoint) -> float:
    channel, p = trial.channel, parent.p
    s_IK, s_IS, s_KS = parent.masses[spectator(channel)], parent.masses[channel.partner], parent.masses[channel.parent]
    direction = transverse(p[channel.parent], p[channel.partner], trial.cos_phi, trial.sin_phi)
    cos_phi = -dot(direction, p[spectator(channel)]) * math.sqrt(s_IK / (s_IS * s_KS))
    return quark_dipole_ratio(math.sqrt(point.u * s_KS / (point.v * s_IS)), cos_phi)


@jitable
def counterterm(parent: Parent, trial: SecondTrial, point: AntennaPoint) -> ByColour:
    """Return the counterterm per d ln t  d xi."""
    if trial.channel.splitting:
        return ByColour(0.0, 0.0, 2.0 * trial.xi * splitting_kernel(point.v))
    u, v = point.u, point.v
    y = u * v
    width = point.jacobian / y
    # The rapidity covers z > y. The second term of each end supplies the rest.
    gluon_end = width * u * gluon_remainder(u) + y * gluon_remainder(trial.xi * y)
    if parent.state == GGG:
        other_end = width * v * gluon_remainder(v) + y * gluon_remainder(trial.xi * y)
        return ByColour(_EACH_TAKER * (width + gluon_end + other_end), 0.0, 0.0)
    quark_end = width * v * quark_remainder(v) + y * quark_remainder(trial.xi * y)
    return ByColour(width + gluon_end + quark_end, -width * _quark_dipole(parent, trial, point) - quark_end, 0.0)


@jitable
def _crowd(r: float, edge: float, end: float) -> tuple[float, float]:
    """Map r in (0, 1) to (0, end), crowding the points at an edge. Return the point and its weight."""
    split = 0.3
    share, length = (split, -edge) if r < split else (1.0 - split, end - edge)
    a = abs(r - split) / share
    return edge + length * a * a, 2.0 * a * abs(length) / share


@jitable
def _sample_xi(parent: Parent, channel: Channel, log_t: float, r: float) -> tuple[float, float]:
    """Return xi and its weight. Most of the variance is at z = 1/2, where a sector ends only near the counterterm's."""
    if channel.splitting:
        return _crowd(r, math.sqrt(0.5), 1.0)
    edge = math.log(0.5) / (log_t - parent.log_masses[spectator(channel)])
    if parent.state != GGG:
        return _crowd(r, edge, 1.0)
    xi, weight = _crowd(2.0 * min(r, 1.0 - r), edge, 0.5)
    return xi if r < 0.5 else 1.0 - xi, 2.0 * weight


@kernel
def subtracted_real(parent: Parent, log_t3: float, splitting: bool, points: Array, total: Array) -> None:
    """Add the splittings or the emissions, less their counterterms, at points of the unit cube to a total by colour."""
    # A quarter turn cancels the spin correlation of a collinear gluon. Between gluons of equal energy, a soft one has
    # two takers at one azimuth and none at the opposite one, so g g g needs the half turn too.
    turns = 4 if parent.state == GGG and not splitting else 2
    for row in range(len(points)):
        x, r, phi = points[row, 0], points[row, 1], 2.0 * math.pi * points[row, 2]
        if x**3 < SMALLEST_RATIO:
            continue
        log_ratio, azimuth = 3.0 * math.log(x), (math.cos(phi), math.sin(phi))
        for index in range(channel_count(parent.state)):
            channel = channel_of(parent.state, index)
            if channel.splitting != splitting:
                continue
            log_t = log_t_max(parent, channel, log_t3) + log_ratio
            xi, weight = _sample_xi(parent, channel, log_t, r)
            cos_phi, sin_phi = azimuth
            for _ in range(turns):
                trial = SecondTrial(channel, log_t, xi, cos_phi, sin_phi, True)
                cos_phi, sin_phi = -sin_phi, cos_phi
                point = second_point(parent, trial)
                real = second_by_colour(parent, channel, make_child(parent, trial, point))
                subtraction = counterterm(parent, trial, point)
                for colour in range(3):
                    total[colour] += 3.0 / (turns * x) * weight * (real[colour] - subtraction[colour])


def integrated_counterterms(parent: Parent, log_t3: float) -> Array:
    """Return the integral of all counterterms, laid out as a `loops.Laurent`."""
    total = np.zeros((3, 3))
    quark_antennae = []
    for index in range(channel_count(parent.state)):
        channel = channel_of(parent.state, index)
        log_s, log_t = parent.log_masses[spectator(channel)], log_t_max(parent, channel, log_t3)
        if channel.splitting:
            total += np.outer(integrated_remainder(splitting_kernel, log_t), ByColour(0.0, 0.0, 1.0))
            continue
        gluon_ends = 2 if parent.state == GGG else 1
        leading = integrated_eikonal(log_s, log_t) + gluon_ends * integrated_remainder(gluon_remainder, log_t)
        total += np.outer(leading, ByColour(_EACH_TAKER if parent.state == GGG else 1.0, 0.0, 0.0))
        if parent.state != GGG:
            total += np.outer(integrated_remainder(quark_remainder, log_t), ByColour(1.0, -1.0, 0.0))
            quark_antennae.append((log_s, log_t))
    if quark_antennae:
        log_masses, cuts = zip(*quark_antennae, strict=True)
        total += np.outer(integrated_quark_dipole(log_masses, parent.log_masses[1], cuts), ByColour(0.0, -1.0, 0.0))
    return total
