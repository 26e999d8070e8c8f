"""The defaults that come from the fit to LEP data, as printed by scripts/tune.py. See docs/tune.md."""

TUNE = {
    "shower.cutoff": 0.733,
    "shower.infrared_scale": 1.57,
    "hadrons.a_lund": 0.715,
    "hadrons.b_lund": 0.915,
    "hadrons.sigma_pt": 0.251,
    "hadrons.wide_pt_fraction": 0.179,
    "hadrons.r_factor_b": 0.683,
    "hadrons.a_lund_b": 1.22,
    "hadrons.r_factor_c": 1.33,
    "hadrons.a_extra_strange": 0.0349,
    "hadrons.a_extra_diquark": 2.0,  # at the end of its range
    "hadrons.strange_ratio": 0.208,
    "hadrons.diquark_ratio": 0.0859,
    "hadrons.strange_diquark_ratio": 1.0,  # at the end of its range
    "hadrons.vector_diquark_ratio": 0.0286,
    "hadrons.light_vector_ratio": 0.603,
    "hadrons.strange_vector_ratio": 0.637,
    "hadrons.charm_vector_ratio": 0.953,
    "hadrons.eta_factor": 0.665,
    "hadrons.eta_prime_factor": 0.137,
    "hadrons.strange_pt_factor": 1.39,
    "hadrons.diquark_pt_factor": 1.49,
}
