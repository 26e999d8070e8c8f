"""The coupling behind each event weight: the nominal one, then the variations."""

from dataclasses import dataclass

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.coupling import RunningCoupling, beta0, cusp
from nnlops_gen.formulae.series import positive_factor


@dataclass(frozen=True)
class ScaleChoice:
    """A coupling and a factor on mu_R. The methods take a branching's p_T^2 in GeV^2."""

    name: str
    running: RunningCoupling
    factor: float
    infrared_scale: float
    # The two tuned terms. Each changes a branching by a relative O(alpha_s).
    central: float = 1.0  # the central scale over p_T
    pair_term: float = 0.0
    lowest_central: float = 0.0  # in GeV: it keeps a coupling that is defined at the cutoff from meeting its pole

    def mu2(self, pt2: Array) -> Array:
        """Return the squared renormalisation scale."""
        return self.factor**2 * np.maximum(self.central**2 * pt2, self.lowest_central**2) + self.infrared_scale**2

    def msbar(self, pt2: Array) -> Array:
        """Return alpha_s / (2 pi)."""
        return self.running(self.mu2(pt2))

    def cmw(self, pt2: Array) -> Array:
        """Return alpha_s / (2 pi) in the soft-gluon scheme."""
        a = self.msbar(pt2)
        return a * (1.0 + a * cusp(self.running.flavours(self.mu2(pt2))))

    def compensation(self, pt2: Array) -> Array:
        """Return the c for which a (1 + c a) is the coupling at the scale p_T, through second order."""
        at_pt2 = pt2 + self.infrared_scale**2
        return beta0(self.running.flavours(at_pt2)) * np.log(self.mu2(pt2) / at_pt2)

    def compensated_cmw(self, pt2: Array) -> Array:
        """Return the coupling of the plain shower."""
        return self.cmw(pt2) * positive_factor(self.msbar(pt2) * self.compensation(pt2))

    def pair_enhancement(self, pt2: Array) -> Array:
        """Return the factor on g -> q qbar beyond the first branching."""
        return 1.0 + self.pair_term * self.msbar(pt2)
