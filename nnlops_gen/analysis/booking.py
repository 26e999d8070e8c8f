"""The histograms that are filled. Their bins are fine enough to be joined into those of the LEP experiments."""

from typing import NamedTuple

ANALYSIS = "/NNLOPS_GEN"


class Booking(NamedTuple):
    symbol: str  # in TeX
    bins: int
    low: float
    high: float


BOOKINGS = {
    "thrust": Booking("T", 200, 0.5, 1.0),
    "heavy_jet_mass": Booking(r"\rho", 200, 0.0, 0.5),
    "total_broadening": Booking("B_T", 200, 0.0, 0.5),
    "wide_broadening": Booking("B_W", 160, 0.0, 0.4),
    "c_parameter": Booking("C", 200, 0.0, 1.0),
    "ln_y23": Booking(r"-\ln y_{23}", 320, 0.0, 16.0),
    "ln_y34": Booking(r"-\ln y_{34}", 320, 0.0, 16.0),
    "thrust_axis": Booking(r"|\cos\theta_T|", 100, 0.0, 1.0),
    "multiplicity": Booking("N", 300, -0.5, 299.5),
    "charged_multiplicity": Booking(r"N_\mathrm{ch}", 200, -0.5, 199.5),
    "eec": Booking(r"\chi\,[^\circ]", 100, 0.0, 180.0),
}
