"""The range and the meaning of every key: the source of the checks, of `init`'s comments and of the manual."""

from typing import NamedTuple

from nnlops_gen.card.rules import Choice, Integer, ListOf, Number, Numbers, Rule, Switch, Text
from nnlops_gen.card.tune import SHIFTED

CARD_VERSION = 1
MOST_VARIATIONS = 16
PROCESSES = ("ee_jj", "ee_zh", "ee_ww", "ee_zz", "h_bb", "h_cc", "h_gg")
FLAVOURS = ("d", "u", "s", "c", "b")
Z_DECAYS = ("e", "mu", "tau", "nu", *FLAVOURS)
HIGGS_DECAYS = ("b", "c", "g", "s", "tau", "mu", "ww", "zz", "gamma", "zgamma")
LIGHTEST_SYSTEM = 20.0  # GeV: the least mass of a colour singlet whose radiation is held to be NNLO
SPREAD_CUT = 5.0  # standard deviations, at which each beam's Gaussian ends
# Each with its column of the tune's shifts, and their sign.
TUNE_VARIATIONS = {
    f"{name}_{way}": (column, sign) for column, name in enumerate(SHIFTED) for way, sign in (("up", 1), ("down", -1))
}


class Key(NamedTuple):
    rule: Rule
    help: str


_ALPHA_S = Number(1e-4, 0.3)
_SCALE_FACTOR = Number(0.25, 4)
_POLARISATION = Number(-1, 1)
_BRANCHING = Number(1e-9, 1)
_EXCITED_RATIO = Number(0, 12)
_BOSON_DECAYS = ListOf(Choice(*Z_DECAYS), 1, len(Z_DECAYS))
_CKM, _WIDTH_IN_MM = Number(0, 1), Number(0, 1000)
# These go into job scripts, so they may hold nothing that a shell or a batch system would interpret.
_BATCH_NAME = Text(r"(\w[\w.,@-]{0,99})?", "a name of letters, digits and _.,@-")
_PYTHIA_SETTING = Text(r" *\w+(:\w+){1,2} *= *[\w.+-][\w.+ -]{0,99}", 'a setting such as "111:mayDecay = off"')

KEYS: dict[str, dict[str, Key]] = {
    "process": {
        "name": Key(Choice(*PROCESSES), "e+e- -> jets, Z H, W W or Z Z, or a Higgs decay at rest"),
        "energy": Key(
            Number(LIGHTEST_SYSTEM, 10000),
            "sqrt(s), or the Higgs mass; if left out, m_Z for ee_jj, 240 for two bosons and 125 for a decay",
        ),
        "flavours": Key(ListOf(Choice(*FLAVOURS), 1, len(FLAVOURS)), "Born quark flavours of ee_jj"),
        "electron_polarisation": Key(_POLARISATION, "Longitudinal, +1 is right-handed"),
        "positron_polarisation": Key(_POLARISATION, "Longitudinal, +1 is right-handed"),
    },
    "beams": {
        "isr": Key(Switch(), "Whether the beams radiate photons"),
        "min_energy": Key(Number(LIGHTEST_SYSTEM, 10000), "The least sqrt(s') that radiation and beamstrahlung leave"),
        "spread": Key(Number(0, 0.02), "Relative Gaussian width of each beam's energy"),
        "crossing_angle": Key(Number(0, 0.2), "Full angle between the beams in radians, in the x-z plane"),
        "beamstrahlung": Key(
            Numbers(may_be_empty=True, a0=Number(0, 1), a2=Number(0, 1000), a3=Number(-0.99, 10)),
            "A beam keeps its energy with the probability a0, and else a share x of density x^a2 (1 - x)^a3",
        ),
        "lumi_file": Key(
            Text(r"[^\x00-\x1f]{0,1000}", "a path without control characters"),
            "GuineaPig's lumi.ee.out, in place of beamstrahlung",
        ),
        "lumi_sha256": Key(
            Text(r"([0-9a-f]{64})?", "64 hexadecimal digits in lower case"),
            "The checksum that lumi_file must have; if left out, the one that it has when the card is read",
        ),
        "vertex_spread": Key(
            Numbers(x=_WIDTH_IN_MM, y=_WIDTH_IN_MM, z=_WIDTH_IN_MM, ct=_WIDTH_IN_MM),
            "Gaussian widths of the collision point in mm, added to every vertex in HepMC",
        ),
    },
    "zh": {
        "higgs_mass": Key(Number(LIGHTEST_SYSTEM, 1000), "Mass of the H in ee_zh"),
        "z_decays": Key(_BOSON_DECAYS, "Decays of the Z; nu is all three neutrinos"),
        "higgs_decays": Key(ListOf(Choice(*HIGGS_DECAYS), 0, len(HIGGS_DECAYS)), "Decays of the H; [] for none"),
        "branching_b": Key(_BRANCHING, "Branching ratio of H -> b bbar; it does not follow higgs_mass"),
        "branching_c": Key(_BRANCHING, "The same for c cbar"),
        "branching_g": Key(_BRANCHING, "The same for g g"),
        "branching_s": Key(_BRANCHING, "The same for s sbar"),
        "branching_tau": Key(_BRANCHING, "The same for tau+ tau-"),
        "branching_mu": Key(_BRANCHING, "The same for mu+ mu-"),
        "branching_ww": Key(_BRANCHING, "The same for W W*, summed over their decays"),
        "branching_zz": Key(_BRANCHING, "The same for Z Z*"),
        "branching_gamma": Key(_BRANCHING, "The same for two photons"),
        "branching_zgamma": Key(_BRANCHING, "The same for a Z and a photon"),
        "fusion": Key(Switch(), 'Whether W W and Z Z fusion are added to the "nu" and "e" of z_decays'),
    },
    "pair": {
        "first_decays": Key(_BOSON_DECAYS, "Decays of one boson of ee_ww, ee_zz, H -> W W*, Z Z* or Z gamma"),
        "second_decays": Key(_BOSON_DECAYS, "Those of the other; a W's is named by its charged lepton, or both quarks"),
        "min_mass": Key(Number(12, 1000), "The least mass of each fermion pair of ee_ww and ee_zz"),
        "coulomb": Key(Switch(), "Whether ee_ww has the Coulomb attraction between its W bosons"),
        "photon_exchange": Key(Switch(), "Whether each Z of ee_zz may be a virtual photon"),
    },
    "electroweak": {
        "z_mass": Key(Number(10, 1000), "Mass of the Z"),
        "z_width": Key(Number(0.01, 100), "Width of the Z"),
        "sin2_theta_w": Key(Number(0.01, 0.99), "Squared sine of the effective mixing angle"),
        "inverse_alpha": Key(Number(100, 150), "1/alpha at z_mass with running_alpha, and else at every energy"),
        "fermi_constant": Key(
            Number(1e-6, 1e-4), "G_F in 1/GeV^2, which sets the Z couplings and the Higgs vacuum value"
        ),
        "rho": Key(Number(0.5, 2), "Effective rho parameter, a factor on the Z exchange amplitude of ee_jj"),
        "running_alpha": Key(Switch(), "Whether alpha runs; if left out, true unless the card sets inverse_alpha"),
        "bottom_vertex": Key(Switch(), "Whether the Z b bbar vertex of ee_jj has its top loop"),
        "w_mass": Key(Number(10, 1000), "Mass of the W, for a Breit-Wigner with a fixed width"),
        "w_width": Key(Number(0.01, 100), "Width of the W"),
        "ckm": Key(
            Numbers(ud=_CKM, us=_CKM, ub=_CKM, cd=_CKM, cs=_CKM, cb=_CKM),
            "Sizes of the CKM elements; each row is scaled so that its squares add up to 1",
        ),
    },
    "higgs": {
        "bottom_mass": Key(Number(2, 10), "MS-bar m_b(m_b), for the Yukawa coupling only"),
        "top_mass": Key(Number(100, 10000), "Top mass in the Wilson coefficient of h_gg, and in bottom_vertex"),
        "charm_mass": Key(Number(1, 2), "MS-bar m_c(m_c), for the Yukawa coupling only"),
    },
    "quarks": {
        "massive": Key(Switch(), "Whether c and b have their masses in every stage; as qcd.thresholds if left out"),
        "charm_mass": Key(Number(0.01, 3), "Pole mass; for massless quarks, it only sets the threshold of g -> c cbar"),
        "bottom_mass": Key(Number(0.01, 8), "The same for b"),
        "threshold_scale": Key(Number(0, 20), "Tuned power correction to g -> c cbar and b bbar; 0 for none"),
    },
    "qcd": {
        "alpha_s": Key(_ALPHA_S, "Five-flavour MS-bar coupling at alpha_s_scale"),
        "alpha_s_scale": Key(Number(1, 100000), "Scale at which alpha_s is given"),
        "thresholds": Key(Switch(), "If false, five flavours at every scale, in the coupling and in g -> q qbar"),
        "scale_factor": Key(_SCALE_FACTOR, "Factor on mu_R for the nominal weight"),
    },
    "matching": {
        "order": Key(Choice("lo", "nlo", "nnlo"), "Accuracy of the cross section and of the first branchings"),
    },
    "shower": {
        "cutoff": Key(Number(0.1, 5000), "Lowest p_T of a branching, below half the energy"),
        "infrared_scale": Key(Number(0, 5), "Keeps alpha_s finite: its square is added to each mu_R^2"),
        "stop": Key(Choice("matched", "partons", "hadrons"), "End at 2-4 partons, after the shower, or with hadrons"),
        "photons": Key(Switch(), "Whether quarks radiate photons"),
        "tuned_terms": Key(Switch(), "If false, central_scale and pair_term have no effect"),
        "central_scale": Key(Number(0.4, 1), "For old cards: at nnlo, a factor on p_T in the scale of alpha_s"),
        "pair_term": Key(Number(0, 40), "For old cards: at nnlo, g -> q qbar gains 1 + pair_term alpha_s / (2 pi)"),
        "lepton_photons": Key(Switch(), "Whether the charged leptons of bosons, and of fusion, radiate photons"),
    },
    "hadrons": {
        "a_lund": Key(Number(0, 2), "Pythia's StringZ:aLund"),
        "b_lund": Key(Number(0.2, 2), "Pythia's StringZ:bLund, in 1/GeV^2"),
        "sigma_pt": Key(Number(0, 1), "Pythia's StringPT:sigma"),
        "r_factor_b": Key(Number(0, 2), "Pythia's StringZ:rFactB"),
        "r_factor_c": Key(Number(0, 2), "Pythia's StringZ:rFactC"),
        "a_extra_strange": Key(Number(0, 2), "Pythia's StringZ:aExtraSQuark"),
        "a_extra_diquark": Key(Number(0, 2), "Pythia's StringZ:aExtraDiquark"),
        "strange_ratio": Key(Number(0, 1), "s over u quarks: Pythia's StringFlav:probStoUD"),
        "diquark_ratio": Key(Number(0, 1), "Diquarks over quarks: Pythia's StringFlav:probQQtoQ"),
        "strange_diquark_ratio": Key(
            Number(0, 1), "A further factor on strange diquarks: Pythia's StringFlav:probSQtoQQ"
        ),
        "vector_diquark_ratio": Key(Number(0, 1), "Diquarks of spin 1 over 0: Pythia's StringFlav:probQQ1toQQ0"),
        "light_vector_ratio": Key(Number(0, 3), "Vector over pseudoscalar mesons: Pythia's StringFlav:mesonUDvector"),
        "strange_vector_ratio": Key(Number(0, 3), "The same with s: Pythia's StringFlav:mesonSvector"),
        "charm_vector_ratio": Key(Number(0, 3), "The same with c: Pythia's StringFlav:mesonCvector"),
        "eta_factor": Key(Number(0, 1), "Pythia's StringFlav:etaSup"),
        "eta_prime_factor": Key(Number(0, 1), "Pythia's StringFlav:etaPrimeSup"),
        "a_lund_b": Key(Number(0, 2), "a_lund for b quarks: Pythia's StringZ:aNonstandardB"),
        "wide_pt_fraction": Key(Number(0, 1), "String breaks with twice sigma_pt: Pythia's StringPT:enhancedFraction"),
        "strange_pt_factor": Key(Number(1, 10), "On sigma_pt for s quarks: Pythia's StringPT:widthPreStrange"),
        "diquark_pt_factor": Key(Number(1, 10), "The same for diquarks: Pythia's StringPT:widthPreQQ0 and widthPreQQ1"),
        "pythia": Key(ListOf(_PYTHIA_SETTING, 0, 200), "Further settings of Pythia's strings and decays, in order"),
        "tau_decays": Key(Switch(), "Whether the taus of bosons decay, with their polarisation and lifetime"),
        "reconnection": Key(
            Choice("none", "sk1", "sk2"), "Colour reconnection in four-quark events of ee_ww and ee_zz"
        ),
        "reconnection_strength": Key(Number(0, 100), "The k_I of sk1: Pythia's ColourReconnection:kI"),
        "popcorn_rate": Key(Number(0, 2), "Mesons between a baryon and its partner: Pythia's StringFlav:popcornRate"),
        "decuplet_factor": Key(Number(0, 1), "On baryons of spin 3/2: Pythia's StringFlav:decupletSup"),
        "light_axial_ratio": Key(Number(0, 3), "f1 and a1 over pseudoscalars: Pythia's StringFlav:mesonUDL1S1J1"),
        "light_tensor_ratio": Key(Number(0, 5), "The same for f2 and a2: Pythia's StringFlav:mesonUDL1S1J2"),
        "strange_excited_ratio": Key(
            _EXCITED_RATIO, "Strange mesons with L = 1 over pseudoscalars; the four multiplets share it as 2 J + 1"
        ),
        "charm_excited_ratio": Key(_EXCITED_RATIO, "The same for D**"),
        "bottom_excited_ratio": Key(_EXCITED_RATIO, "The same for B**"),
        "stop_mass": Key(Number(0, 2), "Sets where a string's last break comes: Pythia's StringFragmentation:stopMass"),
        "tune_variation": Key(
            Choice("central", *TUNE_VARIATIONS), "Adds a set of shifts to the keys above, for the tune's uncertainty"
        ),
    },
    "variations": {
        "scale": Key(ListOf(_SCALE_FACTOR, 0, MOST_VARIATIONS), "Further factors on mu_R, each an extra weight"),
        "alpha_s": Key(ListOf(_ALPHA_S, 0, MOST_VARIATIONS), "Other values of qcd.alpha_s, each an extra weight"),
    },
    "run": {
        "events": Key(Integer(1, 10**15), "Number of events in the whole run, all shards together"),
        "seed": Key(Integer(0, 2**63 - 1), "Runs with different seeds are independent"),
        "workers": Key(Integer(0, 1024), "Cores to use; 0 for those that this job was given"),
    },
    "output": {
        "path": Key(
            Text(r"[^\x00-\x1f]{1,4000}", "a path without control characters"),
            'A file, a FIFO, or "-" for standard output; a final .gz or .zst compresses',
        ),
        "format": Key(Choice("", "hepmc3", "lhe", "hepmc2", "parquet"), "Needed only where the suffix does not say"),
    },
    "cluster": {
        "scheduler": Key(
            Text(r"([\w\[][\w.:/\[\]-]{0,299})?", "an address such as tcp://host:8786"),
            "A running Dask scheduler to send the work to",
        ),
        "system": Key(Choice("", "slurm", "htcondor"), "A batch system on which to start Dask workers"),
        "shards": Key(Integer(1, 100000), "Pieces into which the run is cut, at most; finished ones are kept"),
        "jobs": Key(Integer(1, 10000), "Batch jobs to submit, of one core each"),
        "memory": Key(Text(r"[1-9]\d{0,5} ?[MG]i?B", "a size such as 2GB or 1500MB"), "Memory of each job"),
        "walltime": Key(Text(r"\d{1,3}:[0-5]\d:[0-5]\d", "a time as HH:MM:SS"), "Time limit of each Slurm job"),
        "queue": Key(_BATCH_NAME, "Slurm partition"),
        "account": Key(_BATCH_NAME, "Slurm account, or HTCondor accounting group"),
    },
}
