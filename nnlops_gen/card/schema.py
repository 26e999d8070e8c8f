"""The keys of a run card, with their defaults. Energies are in GeV; `keys.py` has the ranges and meanings."""

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

from nnlops_gen.card.tune import TUNE

Z_MASS = 91.1876
HIGGS_MASS = 125.0
INVERSE_ALPHA = 128.95
_USUAL_ENERGIES = {"ee_jj": Z_MASS, "ee_zh": 240.0, "ee_ww": 240.0, "ee_zz": 240.0}
_FERMIONS = ("e", "mu", "tau", "nu", "d", "u", "s", "c", "b")


def changed_keys(section: Any) -> list[str]:
    """Return the keys of a section that are not at their defaults."""
    return [key.name for key in fields(section) if getattr(section, key.name) != key.default]


@dataclass(frozen=True)
class Process:
    name: str = "ee_jj"
    energy: float = math.nan  # left out: the mass of the process's boson, or a Higgs factory's energy
    flavours: tuple[str, ...] = ("d", "u", "s", "c", "b")
    electron_polarisation: float = 0.0
    positron_polarisation: float = 0.0

    def __post_init__(self) -> None:
        if self.energy is math.nan:
            object.__setattr__(self, "energy", _USUAL_ENERGIES.get(self.name, HIGGS_MASS))

    @property
    def has_beams(self) -> bool:
        """Whether it is a collision, and not a decay at rest."""
        return self.name.startswith("ee_")


@dataclass(frozen=True)
class Beams:
    isr: bool = False
    min_energy: float = 20.0
    spread: float = 0.0
    crossing_angle: float = 0.0
    beamstrahlung: tuple[float, ...] = ()
    lumi_file: str = ""
    lumi_sha256: str = ""
    vertex_spread: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Electroweak:
    z_mass: float = Z_MASS
    z_width: float = 2.4952
    sin2_theta_w: float = 0.23153
    inverse_alpha: float = math.nan  # left out: its value at the Z mass
    fermi_constant: float = 1.1663788e-5
    rho: float = 1.005
    running_alpha: bool | None = None  # left out: true, unless inverse_alpha is given
    bottom_vertex: bool = True
    w_mass: float = 80.369
    w_width: float = 2.085
    ckm: tuple[float, ...] = (0.97435, 0.22501, 0.00373, 0.22487, 0.97349, 0.04183)

    def __post_init__(self) -> None:
        if self.running_alpha is None:
            object.__setattr__(self, "running_alpha", self.inverse_alpha is math.nan)
        if self.inverse_alpha is math.nan:
            object.__setattr__(self, "inverse_alpha", INVERSE_ALPHA)


@dataclass(frozen=True)
class Higgs:
    bottom_mass: float = 4.18
    top_mass: float = 172.5
    charm_mass: float = 1.27


@dataclass(frozen=True)
class Zh:
    higgs_mass: float = HIGGS_MASS
    z_decays: tuple[str, ...] = _FERMIONS
    higgs_decays: tuple[str, ...] = ("b", "c", "g")
    # The Standard Model's at 125 GeV (arXiv:1610.07922).
    branching_b: float = 0.582
    branching_c: float = 0.0289
    branching_g: float = 0.0819
    branching_s: float = 0.00024
    branching_tau: float = 0.06272
    branching_mu: float = 0.000218
    branching_ww: float = 0.2137
    branching_zz: float = 0.02619
    branching_gamma: float = 0.00227
    branching_zgamma: float = 0.001533
    fusion: bool = False


@dataclass(frozen=True)
class Pair:
    first_decays: tuple[str, ...] = _FERMIONS
    second_decays: tuple[str, ...] = _FERMIONS
    min_mass: float = 12.0
    coulomb: bool = True
    photon_exchange: bool = True


@dataclass(frozen=True)
class Quarks:
    massive: bool | None = None  # left out: as qcd.thresholds
    charm_mass: float = 1.67
    bottom_mass: float = 4.78
    threshold_scale: float = 10.7  # from scripts/tune_thresholds.py


@dataclass(frozen=True)
class Qcd:
    alpha_s: float = 0.118
    alpha_s_scale: float = Z_MASS
    thresholds: bool = True
    scale_factor: float = 1.0


@dataclass(frozen=True)
class Matching:
    order: str = "nnlo"


@dataclass(frozen=True)
class Shower:
    cutoff: float = TUNE["shower.cutoff"]
    infrared_scale: float = TUNE["shower.infrared_scale"]
    stop: str = "partons"
    photons: bool = False
    tuned_terms: bool = True
    central_scale: float = 1.0
    pair_term: float = 0.0
    lepton_photons: bool = False


@dataclass(frozen=True)
class Hadrons:
    a_lund: float = TUNE["hadrons.a_lund"]
    b_lund: float = TUNE["hadrons.b_lund"]
    sigma_pt: float = TUNE["hadrons.sigma_pt"]
    r_factor_b: float = TUNE["hadrons.r_factor_b"]
    r_factor_c: float = TUNE["hadrons.r_factor_c"]
    a_extra_strange: float = TUNE["hadrons.a_extra_strange"]
    a_extra_diquark: float = TUNE["hadrons.a_extra_diquark"]
    strange_ratio: float = TUNE["hadrons.strange_ratio"]
    diquark_ratio: float = TUNE["hadrons.diquark_ratio"]
    strange_diquark_ratio: float = TUNE["hadrons.strange_diquark_ratio"]
    vector_diquark_ratio: float = TUNE["hadrons.vector_diquark_ratio"]
    light_vector_ratio: float = TUNE["hadrons.light_vector_ratio"]
    strange_vector_ratio: float = TUNE["hadrons.strange_vector_ratio"]
    charm_vector_ratio: float = TUNE["hadrons.charm_vector_ratio"]
    eta_factor: float = TUNE["hadrons.eta_factor"]
    eta_prime_factor: float = TUNE["hadrons.eta_prime_factor"]
    a_lund_b: float = TUNE["hadrons.a_lund_b"]
    wide_pt_fraction: float = TUNE["hadrons.wide_pt_fraction"]
    strange_pt_factor: float = TUNE["hadrons.strange_pt_factor"]
    diquark_pt_factor: float = TUNE["hadrons.diquark_pt_factor"]
    pythia: tuple[str, ...] = ()
    tau_decays: bool = False
    reconnection: str = "none"
    reconnection_strength: float = 0.6
    popcorn_rate: float = TUNE["hadrons.popcorn_rate"]
    decuplet_factor: float = TUNE["hadrons.decuplet_factor"]
    light_axial_ratio: float = TUNE["hadrons.light_axial_ratio"]
    light_tensor_ratio: float = TUNE["hadrons.light_tensor_ratio"]
    strange_excited_ratio: float = TUNE["hadrons.strange_excited_ratio"]
    charm_excited_ratio: float = TUNE["hadrons.charm_excited_ratio"]
    bottom_excited_ratio: float = TUNE["hadrons.bottom_excited_ratio"]
    stop_mass: float = TUNE["hadrons.stop_mass"]
    tune_variation: str = "central"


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
class Cluster:
    scheduler: str = ""
    system: str = ""
    shards: int = 100
    jobs: int = 10
    memory: str = "2GB"
    walltime: str = "01:00:00"
    queue: str = ""
    account: str = ""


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
    cluster: Cluster = field(default_factory=Cluster)
    quarks: Quarks = field(default_factory=Quarks)
    beams: Beams = field(default_factory=Beams)
    zh: Zh = field(default_factory=Zh)
    pair: Pair = field(default_factory=Pair)

    def __post_init__(self) -> None:
        if self.quarks.massive is None:
            object.__setattr__(self, "quarks", replace(self.quarks, massive=self.qcd.thresholds))
