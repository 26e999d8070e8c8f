"""Which of our observables each table of four LEP papers holds, under the paths that Rivet gives them."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from nnlops_gen.analysis.booking import MOST_JETS, RAPIDITY_WINDOWS

FILE_NAMES = {
    "ALEPH 1996": ("ALEPH_1996_S3486095", "ALEPH_1996_I428072"),  # Phys. Rept. 294 (1998) 1
    "ALEPH 2001": ("ALEPH_2001_S4656318", "ALEPH_2001_I558327"),  # Phys. Lett. B512 (2001) 30
    "ALEPH 2004": ("ALEPH_2004_S5765862", "ALEPH_2004_I636645"),  # Eur. Phys. J. C35 (2004) 457
    "PDG": ("PDG_HADRON_MULTIPLICITIES",),  # Phys. Lett. B667 (2008) 1
}
ENERGIES = (91.2, 133.0, 161.0, 172.0, 183.0, 189.0, 200.0, 206.0)
_ENERGY_TOLERANCE = 0.5  # GeV


class Convention(Enum):
    """How a table differs from our histogram."""

    SAME = auto()
    MIRRORED = auto()  # it has 1 - x
    UNIT_AREA = auto()
    MEAN = auto()  # one number, set against the energy
    EVEN_NUMBERS = auto()  # the probability of each, in bins of width 2


class Table(NamedTuple):
    observable: str
    paper: str
    number: int
    column: int = 1
    convention: Convention = Convention.SAME

    @property
    def path(self) -> str:
        return f"d{self.number:02d}-x01-y{self.column:02d}"


# The table at 91.2 GeV. Those at the other energies follow it.
_SHAPES_2004 = {
    "thrust": 54,
    "heavy_jet_mass": 62,
    "total_broadening": 70,
    "wide_broadening": 78,
    "c_parameter": 86,
    "thrust_major": 94,
    "thrust_minor": 102,
    "jet_mass_difference": 110,
    "aplanarity": 118,
    "oblateness": 133,
    "sphericity": 141,
    "ln_y12": 149,
    "ln_y23": 157,
}
_NOT_AT_200_GEV = {"ln_y34": (165, 172), "ln_y45": (173, 179), "ln_y56": (180, 186)}  # at 91.2 and at 206 GeV
_DISTRIBUTIONS_1996 = {
    "charged_sphericity": 1,
    "charged_aplanarity": 2,
    "charged_thrust_minor": 4,
    "charged_ln_y23": 5,
    "charged_heavy_jet_mass": 6,
    "charged_c_parameter": 7,
    "charged_oblateness": 8,
    "charged_xp": 9,
    "charged_rapidity": 10,
    "charged_pt_in": 11,
    "charged_pt_out": 12,
    "charged_xi": 17,
    "pi+_xp": 25,
    "K+_xp": 26,
    "proton_xp": 27,
    "photon_xi": 28,
    "pi0_xp": 29,
    "fast_eta_xe": 30,
    "fast_eta_prime_xe": 31,
    "K0_xp": 32,
    "Lambda_xp": 33,
    "Xi-_xe": 34,
    "Sigma1385_charged_xe": 35,
    "Xi1530_0_xe": 36,
    "rho0_xp": 37,
    "omega_xp": 38,
    "Kstar0_xp": 39,
    "phi_xp": 40,
    "Kstar+_xe": 43,
}
_RATES_1996 = (
    *("pi0", "fast_eta", "fast_eta_prime", "K0", "rho0", "omega", "phi", "Kstar+", "Kstar0"),
    *("Lambda", "Sigma0", "Xi-", "Sigma1385_charged", "Xi1530_0", "Omega-"),
)
# The table, and its column at the Z. Lambda(1520) and chi_c1 are left out.
_RATES_PDG = {
    **{"pi+": (1, 3), "pi0": (2, 3), "K+": (3, 3), "K0": (4, 3), "eta": (5, 3), "eta_prime": (6, 3)},
    **{"D+": (7, 3), "D0": (8, 3), "Ds": (9, 3), "B": (10, 1), "B+": (11, 1), "Bs": (12, 1)},
    **{"rho0": (15, 3), "rho+": (16, 1), "omega": (17, 2), "Kstar+": (18, 3), "Kstar0": (19, 3), "phi": (20, 3)},
    **{"Dstar+": (21, 3), "Ds_star": (23, 2), "Bstar": (24, 1)},
    **{"J_psi": (25, 2), "psi_2S": (26, 1), "Upsilon": (27, 1)},
    **{"proton": (38, 3), "Lambda": (39, 3), "Sigma0": (40, 2), "Sigma-": (41, 1), "Sigma+": (42, 1)},
    **{"Sigma_charged": (43, 1), "Xi-": (44, 3), "Delta++": (45, 2)},
    **{"Sigma1385-": (46, 3), "Sigma1385+": (47, 3), "Sigma1385_charged": (48, 3)},
    **{"Xi1530_0": (49, 2), "Omega-": (50, 3), "Lambda_c": (51, 3), "Lambda_b": (52, 1)},
    **{"f0_980": (13, 3), "a0_980+": (14, 1), "f1_1285": (28, 1), "f1_1420": (29, 1), "f2_1270": (31, 3)},
    **{"f2_1525": (32, 1), "K2star0": (34, 2), "B_excited": (35, 1), "Ds1": (36, 1), "Ds2": (37, 1)},
}


def _aleph_2004(period: int) -> Iterator[Table]:
    for observable, first in _SHAPES_2004.items():
        table = Table(observable, "ALEPH 2004", first + period)
        if observable == "thrust" and period:
            table = table._replace(convention=Convention.MIRRORED)
        yield table._replace(observable="ln_thrust_minor") if observable == "thrust_minor" and not period else table
    if ENERGIES[period] != 200.0:
        for observable, (first, last) in _NOT_AT_200_GEV.items():
            yield Table(observable, "ALEPH 2004", last if ENERGIES[period] == 206.0 else first + period)


def _only_at_the_z() -> Iterator[Table]:
    for n in range(1, MOST_JETS + 1):
        yield Table(f"jet_rate_{n}", "ALEPH 2004", 179 + 8 * n)
    yield Table("charged_thrust", "ALEPH 1996", 3, 1, Convention.MIRRORED)
    for observable, number in _DISTRIBUTIONS_1996.items():
        yield Table(observable, "ALEPH 1996", number)
    yield Table("charged_multiplicity", "ALEPH 1996", 18, 1, Convention.EVEN_NUMBERS)
    for number, window in enumerate(["", *(f"_y{name}" for name in RAPIDITY_WINDOWS)], 19):
        yield Table(f"n_charged{window}", "ALEPH 1996", number, 1, Convention.MEAN)
    for column, species in enumerate(_RATES_1996, 2):
        yield Table(f"n_{species}", "ALEPH 1996", 44, column, Convention.MEAN)
    for column, observable in enumerate(("xb_weak", "xb_primary"), 1):
        yield Table(observable, "ALEPH 2001", 1, column, Convention.UNIT_AREA)
    for species, (number, column) in _RATES_PDG.items():
        yield Table(f"n_{species}", "PDG", number, column, Convention.MEAN)


def tables_at(energy: float) -> Iterator[Table]:
    for period, measured in enumerate(ENERGIES):
        if abs(measured - energy) < _ENERGY_TOLERANCE:
            yield from _aleph_2004(period)
            if not period:
                yield from _only_at_the_z()
