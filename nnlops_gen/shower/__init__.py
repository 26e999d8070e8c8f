"""The plain sector shower: step 7 of arXiv:2108.07133, from the matched partons down to the cutoff."""

from nnlops_gen.shower.sector_shower import SectorShower

__all__ = ["SectorShower"]
