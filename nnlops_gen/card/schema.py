"""The keys of a run card, with their defaults. Energies are in GeV."""

from dataclasses import dataclass, field

from nnlops_gen.card import tune


@dataclass(frozen=True)
class Process:
    name: str = "ee_jj"
    energy: float = 91.1876
    flavours: tuple[str, ...] = ("d", "u", "s", "c", "b")
    electron_polarisation: float = 0.0
    positron_polarisation: float = 0.0


@dataclass(frozen=True)
class Electroweak:
    z_mass: float = 91.1876
    z_width: float = 2.4952
    sin2_theta_w: float = 0.23153
    inverse_alpha: float = 128.95
    fermi_constant: float = 1.1663788e-5


@dataclass(frozen=True)
class Higgs:
    bottom_mass: float = 4.18
    top_mass: float = 172.5


@dataclass(frozen=True)
class Qcd:
    alpha_s: float = 0.118
    alpha_s_scale: float = 91.1876
    thresholds: bool = True
    scale_factor: float = 1.0


@dataclass(frozen=True)
class Matching:
    order: str = "nnlo"


@dataclass(frozen=True)
class Shower:
    cutoff: float = tune.CUTOFF
    infrared_scale: float = tune.INFRARED_SCALE
    stop: str = "partons"


@dataclass(frozen=True)
class Hadrons:
    a_lund: float = tune.A_LUND
    b_lund: float = tune.B_LUND
    sigma_pt: float = tune.SIGMA_PT
    r_factor_b: float = tune.R_FACTOR_B


@dataclass(frozen=True)
class Variations:
    scale: tuple[float, ...] = ()
    alpha_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class Run:
    events: int = 10000
    seed: int = 1
    workers: int = 0


@dataclass(frozen=True)
class Output:
    path: str = "events.hepmc"
    format: str = ""


@dataclass(frozen=True)
class Card:
    process: Process = field(default_factory=Process)
    electroweak: Electroweak = field(default_factory=Electroweak)
    higgs: Higgs = field(default_factory=Higgs)
    qcd: Qcd = field(default_factory=Qcd)
    matching: Matching = field(default_factory=Matching)
    shower: Shower = field(default_factory=Shower)
    hadrons: Hadrons = field(default_factory=Hadrons)
    variations: Variations = field(default_factory=Variations)
    run: Run = field(default_factory=Run)
    output: Output = field(default_factory=Output)
