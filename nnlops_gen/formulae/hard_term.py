"""The estimate of the four-jet rate's next order: a factor 1 + HARD_TERM a x / (x + HARD_SCALE), x = p_T / sqrt(s).

scripts/fit_hard_term.py writes this file, from published coefficients.
"""

HARD_TERM = 5.7
HARD_SCALE = 0.046
