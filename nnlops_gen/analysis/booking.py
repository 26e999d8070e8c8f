"""The histograms that are filled. Their bins are fine enough to be joined into those of the LEP experiments."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.analysis.species import EXCITED_MESONS, SPECIES, SPECTRA
from nnlops_gen.base.arrays import Array

ANALYSIS = "/NNLOPS_GEN"


class Booking(NamedTuple):
    symbol: str  # in TeX
    edges: Array
    ordinate: str = ""  # in TeX, unless it is (1 / sigma) d sigma / dx
    joined: int = 4  # bins drawn as one, where no reference gives the binning

    @property
    def bins(self) -> int:
        return len(self.edges) - 1


def _even(bins: int, low: float, high: float) -> Array:
    return np.linspace(low, high, bins + 1).round(10)


def _spectrum(symbol: str, edges: Array, of: str = r"\mathrm{ch}") -> Booking:
    return Booking(symbol, edges, rf"\mathrm{{d}}n_{{{of}}}/\mathrm{{d}}{symbol}")


def _mean(ordinate: str) -> Booking:
    """A mean number of particles in an event is one bin of unit width."""
    return Booking(r"\ ", _even(1, 0.0, 1.0), rf"\langle {ordinate}\rangle", joined=1)


BOOKINGS = {
    "thrust": Booking("T", _even(200, 0.5, 1.0)),
    "heavy_jet_mass": Booking(r"\rho", _even(200, 0.0, 0.5)),
    "total_broadening": Booking("B_T", _even(200, 0.0, 0.5)),
    "wide_broadening": Booking("B_W", _even(160, 0.0, 0.4)),
    "c_parameter": Booking("C", _even(200, 0.0, 1.0)),
    "ln_y23": Booking(r"-\ln y_{23}", _even(320, 0.0, 16.0)),
    "ln_y34": Booking(r"-\ln y_{34}", _even(320, 0.0, 16.0)),
    "thrust_axis": Booking(r"|\cos\theta_T|", _even(100, 0.0, 1.0)),
    "multiplicity": Booking("N", _even(300, -0.5, 299.5), joined=2),  # charged particles come in pairs
    "charged_multiplicity": Booking(r"N_\mathrm{ch}", _even(200, -0.5, 199.5), joined=2),
    "eec": Booking(r"\chi\,[^\circ]", _even(100, 0.0, 180.0), r"(1/\sigma)\,\mathrm{d}\Sigma/\mathrm{d}\chi"),
}

_FURTHER_SHAPES = {
    "thrust_major": Booking(r"T_\mathrm{major}", _even(160, 0.0, 0.8)),
    "thrust_minor": Booking(r"T_\mathrm{minor}", _even(120, 0.0, 0.6)),
    "ln_thrust_minor": Booking(r"\ln T_\mathrm{minor}", _even(120, -6.0, 0.0)),
    "oblateness": Booking("O", _even(128, 0.0, 0.64)),
    "jet_mass_difference": Booking(r"\rho_D", _even(100, 0.0, 0.5)),
    "sphericity": Booking("S", _even(200, 0.0, 1.0)),
    "aplanarity": Booking("A", np.append(_even(40, 0.0, 0.02), _even(96, 0.02, 0.5)[1:])),
    **{f"ln_y{n}{n + 1}": Booking(rf"-\ln y_{{{n}{n + 1}}}", _even(160, 0.0, 16.0)) for n in (1, 4, 5)},
}
CHARGED_SHAPES = (
    *("thrust", "thrust_minor", "oblateness", "heavy_jet_mass", "c_parameter"),
    *("sphericity", "aplanarity", "ln_y23"),
)
MOST_JETS = 6
JET_RATE_EDGES = _even(60, -12.0, 0.0)  # of ln y_cut; a rate is that at its bin's centre
RAPIDITY_WINDOWS = {"05": 0.5, "10": 1.0, "15": 1.5, "20": 2.0}

_FRACTION = np.concatenate([_even(40, 0.0, 0.02), _even(30, 0.02, 0.05)[1:], _even(190, 0.05, 1.0)[1:]])
_XI = _even(80, 0.0, 8.0)
_SPECTRUM_AXES = {"xp": ("x_p", _FRACTION), "xe": ("x_E", _even(200, 0.0, 1.0)), "xi": (r"\xi", _XI)}

LEP_BOOKINGS = {
    **_FURTHER_SHAPES,
    **{
        f"charged_{name}": booking._replace(symbol=rf"{booking.symbol}\ \mathrm{{(charged)}}")
        for name, booking in (BOOKINGS | _FURTHER_SHAPES).items()
        if name in CHARGED_SHAPES
    },
    **{
        f"jet_rate_{n}": Booking(r"\ln y_\mathrm{cut}", JET_RATE_EDGES, f"R_{n}", joined=1)
        for n in range(1, MOST_JETS + 1)
    },
    "charged_xp": _spectrum("x_p", _FRACTION),
    "charged_xi": _spectrum(r"\xi", _XI),
    "charged_rapidity": _spectrum("|y_T|", _even(64, 0.0, 8.0)),
    "charged_pt_in": _spectrum(r"p_T^\mathrm{in}", _even(160, 0.0, 16.0)),
    "charged_pt_out": _spectrum(r"p_T^\mathrm{out}", _even(160, 0.0, 8.0)),
    "n_charged": _mean(r"n_\mathrm{ch}"),
    **{f"n_charged_y{name}": _mean(rf"n_\mathrm{{ch}}(|y_T| < {y:g})") for name, y in RAPIDITY_WINDOWS.items()},
    "xb_weak": _spectrum("x_B", _even(200, 0.0, 1.0), r"\mathrm{weak}"),
    "xb_primary": _spectrum("x_B", _even(200, 0.0, 1.0), r"\mathrm{primary}"),
    **{f"{name}_{x}": _spectrum(*_SPECTRUM_AXES[x], SPECIES[name].symbol) for name, x in SPECTRA.items()},
    **{f"n_{name}": _mean(rf"n_{{{species.symbol}}}") for name, species in SPECIES.items()},
}
ALL_BOOKINGS = BOOKINGS | LEP_BOOKINGS
LATER_BOOKINGS = [f"n_{name}" for name in EXCITED_MESONS]  # which the files of release 0.3 lack
