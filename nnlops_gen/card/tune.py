"""The default values of the non-perturbative parameters."""

CUTOFF = 0.75
INFRARED_SCALE = 0.75
A_LUND = 0.68
B_LUND = 0.98
SIGMA_PT = 0.335
R_FACTOR_B = 0.855
