"""The matched shower: steps 3 to 6 of arXiv:2108.07133."""
