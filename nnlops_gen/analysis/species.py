"""The identified particles that are counted, each with its antiparticle."""

from typing import NamedTuple


class Species(NamedTuple):
    symbol: str  # in TeX
    codes: tuple[int, ...]
    least_xp: float = 0.0


_EXCITED_B = tuple(multiplet + quarks for multiplet in (10001, 10003, 20003, 5) for quarks in (510, 520, 530))
# Mesons with orbital angular momentum.
EXCITED_MESONS = {
    "f0_980": Species("f_0(980)", (9010221,)),
    "a0_980+": Species(r"a_0(980)^\pm", (9000211,)),
    "f1_1285": Species("f_1(1285)", (20223,)),
    "f1_1420": Species("f_1(1420)", (20333,)),
    "f2_1270": Species("f_2(1270)", (225,)),
    "f2_1525": Species("f_2'(1525)", (335,)),
    "K2star0": Species("K_2^*(1430)^0", (315,)),
    "Ds1": Species("D_{s1}(2536)", (10433,)),
    "Ds2": Species("D_{s2}^*(2573)", (435,)),
    "B_excited": Species("B^{**}", _EXCITED_B),
}
SPECIES = {
    "photon": Species(r"\gamma", (22,)),
    "pi+": Species(r"\pi^\pm", (211,)),
    "pi0": Species(r"\pi^0", (111,)),
    "K+": Species(r"K^\pm", (321,)),
    "K0": Species("K^0", (130, 310)),
    "eta": Species(r"\eta", (221,)),
    "eta_prime": Species(r"\eta'", (331,)),
    "fast_eta": Species(r"\eta,\,x_p > 0.1", (221,), 0.1),
    "fast_eta_prime": Species(r"\eta',\,x_p > 0.1", (331,), 0.1),
    "rho0": Species(r"\rho^0", (113,)),
    "rho+": Species(r"\rho^\pm", (213,)),
    "omega": Species(r"\omega", (223,)),
    "Kstar+": Species(r"K^{*\pm}", (323,)),
    "Kstar0": Species("K^{*0}", (313,)),
    "phi": Species(r"\phi", (333,)),
    "D+": Species(r"D^\pm", (411,)),
    "D0": Species("D^0", (421,)),
    "Ds": Species("D_s", (431,)),
    "Dstar+": Species(r"D^{*\pm}", (413,)),
    "Ds_star": Species("D_s^*", (433,)),
    "B": Species(r"B^\pm,\,B^0", (511, 521)),
    "B+": Species(r"B^\pm", (521,)),
    "Bs": Species("B_s", (531,)),
    "Bstar": Species("B^*", (513, 523, 533)),
    "J_psi": Species(r"J/\psi", (443,)),
    "psi_2S": Species(r"\psi(2S)", (100443,)),
    "Upsilon": Species(r"\Upsilon", (553,)),
    "proton": Species("p", (2212,)),
    "Delta++": Species(r"\Delta^{++}", (2224,)),
    "Lambda": Species(r"\Lambda", (3122,)),
    "Sigma0": Species(r"\Sigma^0", (3212,)),
    "Sigma-": Species(r"\Sigma^-", (3112,)),
    "Sigma+": Species(r"\Sigma^+", (3222,)),
    "Sigma_charged": Species(r"\Sigma^\pm", (3112, 3222)),
    "Xi-": Species(r"\Xi^-", (3312,)),
    "Sigma1385-": Species(r"\Sigma(1385)^-", (3114,)),
    "Sigma1385+": Species(r"\Sigma(1385)^+", (3224,)),
    "Sigma1385_charged": Species(r"\Sigma(1385)^\pm", (3114, 3224)),
    "Xi1530_0": Species(r"\Xi(1530)^0", (3324,)),
    "Omega-": Species(r"\Omega^-", (3334,)),
    "Lambda_c": Species(r"\Lambda_c", (4122,)),
    "Lambda_b": Species(r"\Lambda_b", (5122,)),
    **EXCITED_MESONS,
}

# The variable of each spectrum is that in which ALEPH measured it.
SPECTRA = {
    "photon": "xi",
    **dict.fromkeys(("pi+", "K+", "proton", "pi0", "K0", "Lambda", "rho0", "omega", "Kstar0", "phi"), "xp"),
    **dict.fromkeys(("fast_eta", "fast_eta_prime", "Xi-", "Sigma1385_charged", "Xi1530_0", "Kstar+"), "xe"),
}
