"""The direction of a scalar's decay."""

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, draw_direction, draw_phase
from nnlops_gen.formulae.rotations import Rotation
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.processes.boson_pairs.decays import PairPlacement


@jitable
def draw_placement(higgs: Momentum, mass: float, rng: State) -> PairPlacement:
    """Return a uniform rotation, and the boost to the laboratory."""
    polar, azimuth = draw_direction(rng)
    no_tilt = Rotation(complex(1.0), complex(1.0), complex(1.0))
    return PairPlacement(no_tilt, Rotation(azimuth, polar, draw_phase(rng)), higgs, mass)
