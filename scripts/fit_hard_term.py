"""Fix the hard term by published third-order coefficients of four-jet observables, and store it in the package.

An observable that needs four partons is sigma / sigma_0 = a^2 B (1 + r a + ...), with a = alpha_s(sqrt s) / (2 pi).
For ee_jj, the generator's r is a mean over tree-level four-parton states of

    k1 + (the first-order terms of the couplings) - (the Sudakov exponents) + (what the plain shower changes) / a.

Only the last needs events; it is extrapolated to a = 0. The hard term adds HARD_TERM times the mean of
x / (x + HARD_SCALE).

The coefficients only bound HARD_SCALE from above. They say nothing of softer partons than they probe, where NNLL needs
the term to fade. So it is set to the median x of the softest observable, and HARD_TERM alone is fitted.

\b
    python -m scripts.fit_hard_term          # run it again whenever the showers change at third order
    python -m scripts.fit_hard_term --count  # check the stored term in whole events, by plain counting
"""

import math
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy.interpolate import CubicSpline

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import Decays, Particles
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.evolution.couplings import (
    NOMINAL,
    THREE_TO_FOUR,
    TWO_TO_FOUR,
    TWO_TO_THREE,
    Couplings,
    Vertex,
    coupling,
)
from nnlops_gen.evolution.ingredients import Ingredients
from nnlops_gen.formulae import hard_term
from nnlops_gen.formulae.further_shapes import durham_resolutions
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, cross, dot, scalar_sum, unit, vector
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.rows import store
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.integrals import limit
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, points_per_replica, replica_sequence
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES, rate_above
from nnlops_gen.matched import densities
from nnlops_gen.matched.densities import Child, Parent, SecondTrial
from nnlops_gen.matched.grid import LOG_T_MAX, interpolate
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.matrix_elements import EE_JJ
from nnlops_gen.processes.registry import PROCESSES
from scripts.validation.common import finish, reference

PROCESS = PROCESSES["ee_jj"]
K1 = float(COLOUR_VALUES @ PROCESS.k1)
WITHOUT = Ingredients(hard_term=False)
SEED, REPLICAS = 0, 64

LOG_SOFTEST = math.log(1e-3)  # ln p_T of a second branching that is far too soft for any of the observables
LOG_CUTOFF = -12.0  # ln p_T at which the plain shower ends
TINY_COUPLING = 1e-6  # an alpha_s at which the couplings have only their first-order terms
SHOWER_COUPLINGS = (0.005, 0.02)
LOG_X = np.linspace(LOG_SOFTEST, 0.5 * LOG_T_MAX, 201)  # the edges of bins in ln p_T of the second branching
TRIAL_SCALES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)

# The check by plain counting costs far more for each digit, so it leaves out more of what is soft.
COUNTING_COUPLINGS = (0.02, 0.05)
COUNTING_SOFTEST, COUNTING_CUTOFF = math.log(0.004), -10.0
_BATCH = 2**17

# The observables: rates of exactly four Durham jets, and first moments of D and A over some ranges.
JET_CUTS = (0.002, 0.005, 0.01, 0.02)
RANGES = (("D", 0.04, 0.12), ("D", 0.12, 0.24), ("D", 0.24, 0.48), ("D", 0.48, 0.72), ("A", 0.04, 0.12))
NAMES = [f"4 jets, y = {y:g}" for y in JET_CUTS] + [f"{name}, {low:g} to {high:g}" for name, low, high in RANGES]
B_TOLERANCE = 0.01  # beside the statistical error: the published B have errors of up to this size
JET_ERROR = 0.02  # of the jet rates' C, which has none in print: that of one bin of D, from the same program

Y34, Y45, D_PARAMETER, ACOPLANARITY = range(4)
_SCALE4, _SCALE3, _XI3, _XI4, _PHI, _CHANNEL, _FLAVOUR, _VETO_SCALE, _VETO_XI, _VETO_PHI, DIMENSIONS = range(11)


class Published(NamedTuple):
    b: Array
    r: Array
    errors: Array  # of r


def published() -> Published:
    tables, rows = reference("four_jets"), []
    for y in JET_CUTS:
        b, c = (np.polynomial.polynomial.polyval(-math.log(y), tables["durham"][name]) for name in "BC")
        rows.append((b, c / b, JET_ERROR * c / b))
    for name, low, high in RANGES:
        width, bins = tables["shapes"]["width"], np.array(tables["shapes"][name])
        _, b, b_error, c, c_error = bins[(low < bins[:, 0] + 0.5 * width) & (bins[:, 0] + 0.5 * width < high)].T
        r = c.sum() / b.sum()
        rows.append((width * b.sum(), r, math.hypot(*c_error, *(r * b_error)) / b.sum()))
    return Published(*np.array(rows).T)


@jitable
def d_parameter(p: Array) -> float:
    xx = yy = zz = xy = xz = yz = 0.0
    for i in range(len(p)):
        q, u = vector(p, i), unit(vector(p, i))
        xx, yy, zz = xx + u.x * q.x, yy + u.y * q.y, zz + u.z * q.z
        xy, xz, yz = xy + u.x * q.y, xz + u.x * q.z, yz + u.y * q.z
    determinant = xx * yy * zz + 2.0 * xy * xz * yz - xx * yz * yz - yy * xz * xz - zz * xy * xy
    return 27.0 * determinant / (xx + yy + zz) ** 3


@jitable
def acoplanarity(p: Array) -> float:
    """The plane with the least momentum out of it holds two of the particles."""
    least = math.inf
    for i in range(len(p)):
        for j in range(i):
            normal, out = unit(cross(vector(p, i), vector(p, j))), 0.0
            for k in range(len(p)):
                out += abs(dot(vector(p, k), normal))
            least = min(least, out)
    return 4.0 * (least / scalar_sum(p)) ** 2


@kernel
def _fill_shapes(offsets: Integers, momenta: Array, work: Array, y: Array, shapes: Array) -> None:
    for event in range(len(shapes)):
        p = momenta[offsets[event] : offsets[event + 1]]
        durham_resolutions(p, work, y)
        shapes[event, Y34], shapes[event, Y45] = y[2], y[3]
        shapes[event, D_PARAMETER], shapes[event, ACOPLANARITY] = d_parameter(p), acoplanarity(p)


def observables(particles: Particles) -> Array:
    """Return what each event adds to each of NAMES."""
    sizes = np.diff(particles.offsets)
    shapes, work = np.empty((len(sizes), 4)), np.empty((sizes.max(initial=0), DURHAM_COLUMNS))
    _fill_shapes(particles.offsets, particles.momenta, work, np.empty(4), shapes)
    named = {"D": shapes[:, D_PARAMETER], "A": shapes[:, ACOPLANARITY]}
    jets = [(shapes[:, Y45] <= y) & (y < shapes[:, Y34]) for y in JET_CUTS]
    moments = [named[name] * ((low < named[name]) & (named[name] <= high)) for name, low, high in RANGES]
    return np.column_stack(jets + moments)


class TreeStates(NamedTuple):
    """Four partons at points of the unit cube, with their history."""

    weights: Array  # RR / B; 0 outside the sectors
    momenta: Array  # by state and parton, in colour order
    new_flavours: Codes  # of a second pair, or 0 for two gluons
    log_t3: Array
    log_t4: Array
    w: Array
    second_exponents: Array  # estimates of the Sudakov exponent of three partons from t3 to t4, over a

    def rows(self, chosen: Integers) -> "TreeStates":
        return TreeStates._make(field[chosen] for field in self)


@jitable
def _branch(parent: Parent, trial: SecondTrial) -> tuple[Child, float]:
    """Return four partons and their RR / R, times the number of flavours of a pair."""
    child = densities.make_child(parent, trial, densities.second_point(parent, trial))
    leading, subleading = densities.second_density(parent, child)
    return child, (leading + subleading) * (FLAVOURS if trial.channel.splitting else 1)


@jitable
def _trial(channel: int, log_t: float, xi: float, turns: float, flavour: int) -> SecondTrial:
    phi = 2.0 * math.pi * turns
    return SecondTrial(channel_of(QGQ, channel), log_t, xi, math.cos(phi), math.sin(phi), flavour == 1)


@jitable
def _second_exponent(parent: Parent, log_t3: float, log_t4: float, z: Array) -> float:
    log_t, rate = log_t4 + z[_VETO_SCALE] * (log_t3 - log_t4), 0.0
    for channel in range(channel_count(QGQ)):
        rate += _branch(parent, _trial(channel, log_t, z[_VETO_XI], z[_VETO_PHI], 1 + int(FLAVOURS * z[_FLAVOUR])))[1]
    return rate * (log_t3 - log_t4)


@kernel
def _fill_states(points: Array, ordered: bool, nlo: Array, out: TreeStates) -> None:
    for row in range(len(points)):
        z = points[row]
        log_t4, jacobian4 = LOG_T_MAX + 6.0 * math.log(z[_SCALE4]), 6.0 / z[_SCALE4]
        above = (log_t4 + z[_SCALE3] * (LOG_T_MAX - log_t4), LOG_T_MAX - log_t4)
        log_t3, jacobian3 = above if ordered else densities.unordered_scale(log_t4, z[_SCALE3])
        point = densities.first_point(QGQ, log_t3, z[_XI3])
        first = densities.first_density(EE_JJ, QGQ, point)
        if first == 0.0 or log_t4 < 2.0 * LOG_SOFTEST:
            continue
        parent, flavour = densities.make_parent(EE_JJ, QGQ, point.u, point.v), 1 + int(FLAVOURS * z[_FLAVOUR])
        trial = _trial(int(channel_count(QGQ) * z[_CHANNEL]), log_t4, z[_XI4], z[_PHI], flavour)
        child, second = _branch(parent, trial)
        out.weights[row] = jacobian3 * jacobian4 * channel_count(QGQ) * first * second
        out.log_t3[row], out.log_t4[row] = log_t3, log_t4
        out.new_flavours[row] = flavour if trial.channel.splitting else 0
        for parton in range(4):
            store(out.momenta[row], parton, child.p[parton])
        if ordered and second > 0.0:
            out.w[row] = colour_sum(interpolate(nlo, QGQ, point.u, point.v), FLAVOURS)
            out.second_exponents[row] = _second_exponent(parent, log_t3, log_t4, z)


def tree_states(points: Array, ordered: bool) -> TreeStates:
    """Return the states of 3 -> 4 or of 2 -> 4 branchings, with weights that add up to their cross section."""
    count = len(points)
    states = TreeStates(np.zeros(count), np.zeros((count, 4, 4)), np.zeros(count, np.int32), *np.zeros((4, count)))
    _fill_states(points, ordered, load_tables(PROCESS.name).nlo, states)
    return states._replace(weights=states.weights / count).rows(np.flatnonzero(states.weights > 0.0))


@kernel
def _fill_couplings(couplings: Couplings, states: TreeStates, ordered: bool, out: Array) -> None:
    for row in range(len(out)):
        log_t3, log_t4, pair = states.log_t3[row], states.log_t4[row], states.new_flavours[row] != 0
        out[row] = coupling(
            couplings, Vertex(THREE_TO_FOUR if ordered else TWO_TO_FOUR, log_t4, pair, 0.0, log_t3), NOMINAL
        )
        if ordered:
            out[row] *= coupling(couplings, Vertex(TWO_TO_THREE, log_t3, False, states.w[row], log_t3), NOMINAL)


@cache
def _first_exponent() -> CubicSpline:
    """Return the Sudakov exponent of the Born state over a, as a function of ln t."""
    log_t = LOG_T_MAX + (2.0 * LOG_SOFTEST - LOG_T_MAX) * np.linspace(1.0, 0.0, 40) ** 2
    return CubicSpline(log_t, [COLOUR_VALUES @ rate_above(PROCESS, math.exp(value)) for value in log_t])


def matched_term(states: TreeStates, ordered: bool, ingredients: Ingredients) -> Array:
    """Return the first-order correction to each state's rate, from the couplings that the matched shower uses."""
    a, product = TINY_COUPLING / (2.0 * math.pi), np.empty(len(states.weights))
    couplings = limit.stages(TINY_COUPLING, LOG_SOFTEST, 0, ingredients=ingredients).settings.couplings.of(False)
    _fill_couplings(couplings, states, ordered, product)
    exponents = _first_exponent()(np.maximum(states.log_t3, states.log_t4)) + states.second_exponents
    return K1 + (product / a**2 - 1.0) / a - exponents


def as_decays(momenta: Array, pdg: Codes, scales: Array) -> Decays:
    """Return states of four partons in colour order, as the matched shower hands them on."""
    count, position = len(scales), np.arange(4, dtype=np.int32)
    colours = np.dstack([(position + 1) * (pdg > 0), position * ((pdg < 0) | (pdg == GLUON))]).reshape(-1, 2)
    particles = Particles(4 * np.arange(count + 1), momenta.reshape(-1, 4), np.zeros(4 * count), pdg.ravel(), colours)
    return Decays(particles, np.ones((count, 0)), scales, scales, np.full(count, 4, np.int32), Counter())


def decays_of(states: TreeStates) -> Decays:
    new = states.new_flavours
    quark, inner = np.ones_like(new), np.where(new == 0, GLUON, [-new, new])
    return as_decays(states.momenta, np.column_stack([quark, *inner, -quark]), np.exp(0.5 * states.log_t4))


def showered(decays: Decays, alpha_s: float, seed: int, first: int, ingredients: Ingredients) -> Array:
    """Return the observables after the plain shower, for events that are numbered from `first`."""
    systems = limit.born_systems(PROCESS.name, first + np.arange(len(decays.scales)))
    plain = limit.stages(alpha_s, LOG_CUTOFF, seed, ingredients=ingredients).plain
    return observables(plain.evolve(systems, decays).particles)


def shower_term(
    states: TreeStates, values: Array, showers: int, seed: int, rng: np.random.Generator, ingredients: Ingredients
) -> Array:
    """Return what the plain shower adds to C, from the line through two couplings.

    States are drawn by their weight times t4, since soft ones seldom matter. The variance falls as the number of
    showers times their coupling, so the larger coupling has fewer.
    """
    importance, (low, high), changes = states.weights * np.exp(states.log_t4), SHOWER_COUPLINGS, []
    for alpha_s in SHOWER_COUPLINGS:
        expected = importance * (showers * low / alpha_s / importance.sum())
        chosen = np.repeat(np.arange(len(expected)), (expected + rng.random(len(expected))).astype(int))
        after = showered(decays_of(states.rows(chosen)), alpha_s, seed, int(rng.integers(2**40)), ingredients)
        changes.append((states.weights / expected)[chosen] @ (after - values[chosen]) * 2.0 * math.pi / alpha_s)
    return (high * changes[0] - low * changes[1]) / (high - low)


class Coefficients(NamedTuple):
    """By replica and observable."""

    b: Array
    c: Array
    spectrum: Array  # B in the bins of LOG_X, along a last axis

    @property
    def r(self) -> Array:
        return self.c.sum(axis=0) / self.b.sum(axis=0)

    @property
    def covariance(self) -> Array:
        """That of r."""
        return np.cov((self.c - self.r * self.b) / self.b.mean(axis=0), rowvar=False) / len(self.b)

    def hardness(self, scale: float) -> Array:
        """Return the mean of x / (x + scale), by observable."""
        x = np.exp(0.5 * (LOG_X[1:] + LOG_X[:-1]))
        return self.spectrum.sum(axis=0) @ (x / (x + scale)) / self.b.sum(axis=0)

    @property
    def softest_median(self) -> float:
        """The least of the observables' medians of x."""
        below = np.cumsum(self.spectrum.sum(axis=0), axis=-1)
        return math.exp(min(np.interp(0.5 * sums[-1], sums, LOG_X[1:]) for sums in below))


def _cubes(count: int, seed: int, replica: int) -> dict[bool, Array]:
    """Return the points of the ordered and of the direct branchings. The latter have 2% of B at most."""
    points = replica_sequence(DIMENSIONS, seed, replica).random(count) + HALF_SOBOL_SPACING
    return {True: points, False: points[: count // 8]}


def tree_level(points: int, seed: int) -> Array:
    """Return B by replica and observable."""
    b = np.zeros((REPLICAS, len(NAMES)))
    for replica in range(REPLICAS):
        for ordered, cube in _cubes(points_per_replica(points, REPLICAS), seed, replica).items():
            states = tree_states(cube, ordered)
            b[replica] += states.weights @ observables(decays_of(states).particles)
    return b


def expand(points: int, seed: int, ingredients: Ingredients) -> Coefficients:
    """Return the generator's B and C."""
    count, shape = points_per_replica(points, REPLICAS), (REPLICAS, len(NAMES))
    sums = Coefficients(np.zeros(shape), np.zeros(shape), np.zeros((*shape, len(LOG_X) - 1)))
    for replica in range(REPLICAS):
        rng = np.random.default_rng([seed, REPLICAS + replica])
        for ordered, cube in _cubes(count, seed, replica).items():
            states = tree_states(cube, ordered)
            values = observables(decays_of(states).particles)
            sums.b[replica] += states.weights @ values
            sums.c[replica] += (states.weights * matched_term(states, ordered, ingredients)) @ values
            sums.c[replica] += shower_term(states, values, len(cube), seed, rng, ingredients)
            sums.spectrum[replica] += [
                np.histogram(0.5 * states.log_t4, LOG_X, weights=states.weights * column)[0] for column in values.T
            ]
    return sums


def counted(alpha_s: float, events: int, seed: int, b: Array) -> tuple[Array, Array]:
    """Return ln(sigma / (sigma_0 a^2 B)) / a, which tends to r, and its covariance, from whole events with the term."""
    matched = limit.stages(alpha_s, COUNTING_SOFTEST, seed).matched
    plain = limit.stages(alpha_s, COUNTING_CUTOFF, seed).plain
    a, sums, products = alpha_s / (2.0 * math.pi), np.zeros(len(NAMES)), np.zeros((len(NAMES), len(NAMES)))
    for first in range(0, events, _BATCH):
        numbers = np.arange(first, min(first + _BATCH, events))
        made = matched.evolve(limit.born_systems(PROCESS.name, numbers))
        four = made.matched_partons == 4
        rows = made.particles.offsets[:-1][four, None] + np.arange(4)
        decays = as_decays(made.particles.momenta[rows], made.particles.pdg[rows], made.scales[four])
        values = observables(plain.evolve(limit.born_systems(PROCESS.name, numbers[four]), decays).particles)
        sums, products = sums + values.sum(axis=0), products + values.T @ values
    return K1 + np.log(sums / (events * a * a * b)) / a, (products / np.outer(sums, sums) - 1.0 / events) / a**2


def count_r(events: int, seed: int) -> tuple[Array, Array]:
    """Return r and its covariance from the line through two couplings. It shares only the tree level with `expand`."""
    (low, high), replicas = COUNTING_COUPLINGS, tree_level(events // 8, seed)
    b = replicas.mean(axis=0)
    at_low, at_high = counted(low, events, seed, b), counted(high, int(events * (low / high) ** 3), seed + 1, b)
    of_counts = (high**2 * at_low[1] + low**2 * at_high[1]) / (high - low) ** 2
    of_b = np.cov(replicas / b, rowvar=False) / REPLICAS * (2.0 * math.pi * (1.0 / low + 1.0 / high)) ** 2
    return (high * at_low[0] - low * at_high[0]) / (high - low), of_counts + of_b


class Fit(NamedTuple):
    term: float
    error: float
    chi2: float


def best_multiple(shape: Array, gap: Array, covariance: Array) -> Fit:
    inverse = np.linalg.inv(covariance)
    term = (shape @ inverse @ gap) / (shape @ inverse @ shape)
    return Fit(term, (shape @ inverse @ shape) ** -0.5, (gap - term * shape) @ inverse @ (gap - term * shape))


def fit_term(own: Coefficients, target: Published, scale: float) -> Fit:
    """Return what must be added to HARD_TERM, at this HARD_SCALE, for the published r."""
    return best_multiple(own.hardness(scale), target.r - own.r, own.covariance + np.diag(target.errors**2))


def has_published_b(own: Coefficients, target: Published) -> bool:
    """Say whether the tree levels agree, without which the observables or their normalisations differ."""
    ratios = own.b / target.b
    return bool(np.all(abs(ratios.mean(axis=0) - 1.0) < B_TOLERANCE + 3.0 * ratios.std(axis=0) / len(ratios) ** 0.5))


def print_table(columns: dict[str, tuple[Array, Array]]) -> None:
    click.echo(" " * 18 + "".join(f"{title:>18}" for title in columns))
    for row, name in enumerate(NAMES):
        cells = (f"{values[row]:.3f} +- {errors[row]:.3f}" for values, errors in columns.values())
        click.echo(f"{name:18}" + "".join(f"{cell:>18}" for cell in cells))


def refit(own: Coefficients, target: Published, path: Path) -> None:
    """Print the fit to coefficients without the term, and write its two constants."""
    if not has_published_b(own, target):
        raise click.ClickException(f"B over the published B is {own.b.mean(axis=0) / target.b}")
    for trial in TRIAL_SCALES:
        click.echo("scale {:<5g}: term {:.2f} +- {:.2f}, chi^2 {:.1f}".format(trial, *fit_term(own, target, trial)))
    scale, errors = round(own.softest_median, 3), np.sqrt(np.diag(own.covariance))
    fit, ratios = fit_term(own, target, scale), own.b / target.b
    print_table(
        {
            "B / published": (ratios.mean(axis=0), ratios.std(axis=0) / len(ratios) ** 0.5),
            "r, published": (target.r, target.errors),
            "without the term": (own.r, errors),
            "with it": (own.r + round(fit.term, 1) * own.hardness(scale), errors),
        }
    )
    click.echo(f"HARD_SCALE = {scale}, HARD_TERM = {fit.term:.2f} +- {fit.error:.2f}, chi^2 = {fit.chi2:.1f}")
    path.write_text(
        f'"""{hard_term.__doc__}"""\n\nHARD_TERM = {fit.term:.1f}\nHARD_SCALE = {scale}\n', encoding="utf-8"
    )


def check_by_counting(events: int, target: Published) -> bool:
    """Say whether whole events, with the stored term, have the published r."""
    r, covariance = count_r(events, SEED)
    print_table({"r, published": (target.r, target.errors), "counted": (r, np.sqrt(np.diag(covariance)))})
    gap = best_multiple(np.ones(len(r)), r - target.r, covariance + np.diag(target.errors**2))
    click.echo(f"counted less published: {gap.term:.2f} +- {gap.error:.2f}, with chi^2 = {gap.chi2:.1f} about that")
    return abs(gap.term) < 3.0 * gap.error


@click.command(help=__doc__)
@click.option("--points", default=2**23, type=click.IntRange(min=2**17), show_default=True, help="Tree-level points.")
@click.option("--count", is_flag=True, help="Check the stored term, and write nothing.")
@click.option("--events", default=10**8, type=click.IntRange(min=10**6), show_default=True, help="Events of --count.")
def main(points: int, count: bool, events: int) -> None:
    if count:
        finish(check_by_counting(events, published()))
    refit(expand(points, SEED, WITHOUT), published(), Path(hard_term.__file__))


if __name__ == "__main__":
    main()
