"""The energies of beams with beamstrahlung, and the cross section that they have.

A collision starts from a line of the lumi file, or from the card's energy. Each beam then has its parametrised loss and
its spread, and then both radiate. The rate is folded with these, the last one first, on a lattice in ln sqrt(s).
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import CardError
from nnlops_gen.base.notices import say_once
from nnlops_gen.born.line_shape import LineShape
from nnlops_gen.born.losses import Lattice, Loss, beamstrahlung_loss, is_idle, quadrature, spread_loss
from nnlops_gen.card.keys import SPREAD_CUT
from nnlops_gen.card.lumi_file import lumi_file_of
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae.radiator import exponent, hard_factor, soft_factor

_FEWEST_STEPS, _MOST_STEPS = 2**14, 2**20
_STEPS_PER_WIDTH, _FEWEST_PER_WIDTH = 200, 32  # of the narrower of the W and the Z
_GAMMA_NODES = 0.5 + 0.5 * np.cos(np.pi * (np.arange(4) + 0.5) / 4)  # Chebyshev's, as shares of the lattice
_LEAST_SHARE = 1e-6  # of the collisions that must be above the cut
_LEAST_RATE = 1e-11  # of the line shape's largest: the Fourier transforms round to 1e-16 of that
_NOTABLE_ERROR, _FEW_LINES = 1e-3, 100


class Spectrum(NamedTuple):
    key: str  # the card's, for messages
    lattice: Lattice
    lines: Array  # (collisions, 2): the energies from which the beams start
    positions: Array  # of each line on the lattice
    beamstrahlung: Loss  # of each beam
    spread: Loss
    radiates: bool


def _lattice(card: Card, key: str, highest: float, cut: float) -> Lattice:
    if highest <= cut * (1.0 + 1e-9):
        raise CardError(f"{key} leaves no collision above {cut:g} GeV, which is beams.min_energy or the threshold")
    ew, span = card.electroweak, math.log(highest / cut)
    width, boson = min((ew.z_width / ew.z_mass, "z"), (ew.w_width / ew.w_mass, "w"))
    if span / width * _FEWEST_PER_WIDTH > _MOST_STEPS:
        raise CardError(f"electroweak.{boson}_width is too narrow for the range of {key}: raise beams.min_energy")
    steps = 2 ** math.ceil(math.log2(max(span / width * _STEPS_PER_WIDTH, _FEWEST_STEPS)))
    return Lattice(highest, cut, min(steps, _MOST_STEPS))


def spectrum_of(card: Card, threshold: float) -> Spectrum:
    beams = card.beams
    key = "beams.lumi_file" if beams.lumi_file else "beams.beamstrahlung"
    lines = lumi_file_of(card).energies if beams.lumi_file else np.full((1, 2), 0.5 * card.process.energy)
    masses = 2.0 * np.sqrt(lines.prod(axis=1))
    highest = float(masses.max()) * (1.0 + SPREAD_CUT * beams.spread)
    lattice = _lattice(card, key, highest, float(max(beams.min_energy, threshold)))
    positions = np.log(masses.max() / np.maximum(masses, 1e-100)) / lattice.step
    losses = beamstrahlung_loss(beams.beamstrahlung, lattice), spread_loss(beams.spread, lattice)
    spectrum = Spectrum(key, lattice, lines, positions, *losses, beams.isr)
    if _by_line(spectrum, _cut_off(np.ones(lattice.steps + 2))).mean() < _LEAST_SHARE:
        raise CardError(
            f"{key} leaves fewer than {_LEAST_SHARE:g} of the collisions above {lattice.cut:g} GeV, "
            "which is beams.min_energy or the threshold"
        )
    return spectrum


def _cut_off(values: Array) -> Array:
    """Return the values with the step at the cut as the trapezoidal rule has it."""
    return np.append(values[:-2], [0.5 * values[-2], 0.0])


def _folded(values: Array, probabilities: Array) -> Array:
    """Return, at each node, the mean of the values after a loss from there."""
    size = 9 * (len(values) - 2) // 4  # enough that nothing wraps around, and with small factors
    return np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(probabilities, size).conj(), size)[: len(values)]


def _by_line(spectrum: Spectrum, values: Array) -> Array:
    """Return the mean of a function of sqrt(s) over the beams' own losses, from each line."""
    for loss in (spectrum.spread, spectrum.beamstrahlung):
        if not is_idle(loss):
            values = _folded(_folded(values, loss.at_nodes), loss.at_nodes)
    return np.interp(spectrum.positions, np.arange(len(values)), values, right=0.0)


def _radiators(lattice: Lattice) -> list[tuple[Array, Array]]:
    """Return the radiator at a few gamma, each with its share at every node. They interpolate its change with s."""
    along, edges, radiators = np.arange(lattice.steps + 2) / lattice.steps, lattice.edges, []
    for node in _GAMMA_NODES:
        gamma = exponent((lattice.highest * (lattice.cut / lattice.highest) ** node) ** 2)
        v, weights = quadrature(edges, gamma)
        radiator = lattice.deposit(v, weights * soft_factor(gamma) * hard_factor(v, np.log(v), gamma))
        share = np.prod([(along - other) / (node - other) for other in _GAMMA_NODES if other != node], axis=0)
        radiators.append((radiator, share))
    return radiators


def spectrum_cross_sections(spectrum: Spectrum, line: LineShape) -> tuple[list[float], float]:
    """Return the cross section of each weight, and the relative error that the number of lines gives the first."""
    energies, radiators = spectrum.lattice.energies, _radiators(spectrum.lattice) if spectrum.radiates else []

    def by_line(total: Array) -> Array:
        rates = _cut_off(np.interp(energies, line.energies, total))
        if radiators:
            rates = np.sum([share * _folded(rates, radiator) for radiator, share in radiators], axis=0)
        return _by_line(spectrum, rates)

    nominal, *variations = line.rates.sum(axis=1).T
    rates = by_line(nominal)
    if not rates.mean() > _LEAST_RATE * nominal.max():
        raise CardError(f"{spectrum.key} leaves nearly every collision where the process has no rate")
    error = rates.std(ddof=1) / (rates.mean() * math.sqrt(len(rates))) if len(rates) > 1 else math.inf
    return [float(rates.mean()), *(float(by_line(total).mean()) for total in variations)], float(error)


def report_on_file(card: Card, lines: Array, error: float) -> None:
    """Give the statistical error of a lumi file, and warn of a spread that seems to count twice."""
    size = f"of {100.0 * error:.2g}%" if error < math.inf else "of unknown size"
    text = f"beams.lumi_file has {len(lines):,} collisions, which give the cross section a statistical error {size}"
    if error > _NOTABLE_ERROR or len(lines) < _FEW_LINES:
        say_once(logging.WARNING, f"nnlops-gen: warning: {text}; more events do not lessen it, but a longer file does")
    else:
        say_once(logging.INFO, text)
    # Beamstrahlung only lowers energies.
    if card.beams.spread and ((lines > 0.50005 * card.process.energy).mean(axis=0) > 0.01).all():
        say_once(
            logging.WARNING,
            "nnlops-gen: warning: beams.lumi_file has energies above half of process.energy, and so seems to hold "
            "a spread of its own, to which beams.spread is added: set that to 0 unless you want both",
        )
