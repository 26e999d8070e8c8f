"""How an LHE event tells the photons of the beams from those of the quarks: by a comment with their positions.

Their mothers cannot tell: HepMC3 makes a vertex of each pair of mothers, and only 1 2 conserves energy there.
"""

BEAM_PHOTONS = "#beam_photons"  # with no blank, since Pythia takes what follows a lone # for scales
