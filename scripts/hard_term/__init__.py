"""The parts of scripts/fit_hard_term.py."""
