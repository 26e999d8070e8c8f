"""The estimate of the four-jet rate's next order: a factor 1 + HARD_TERM a x / (x + HARD_SCALE), x = p_T / sqrt(s)."""

HARD_TERM = 10.0
HARD_SCALE = 0.05
