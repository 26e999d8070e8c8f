"""The scale of the coupling behind each event weight: the nominal one, then the variations."""

from dataclasses import dataclass, replace

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.coupling import RunningCoupling, beta0, beta1


@dataclass(frozen=True)
class ScaleChoice:
    """A coupling and a factor on mu_R. The methods take a branching's p_T^2 in GeV^2."""

    name: str
    running: RunningCoupling
    factor: float
    infrared_scale: float
    # Two terms that a card may tune. Each changes a branching by a relative O(alpha_s).
    central: float = 1.0  # the central scale over p_T
    pair_term: float = 0.0
    lowest_central: float = 0.0  # in GeV: it keeps a coupling that is defined at the cutoff from meeting its pole

    def mu2(self, pt2: Array) -> Array:
        """Return the squared renormalisation scale."""
        return self.factor**2 * np.maximum(self.central**2 * pt2, self.lowest_central**2) + self.infrared_scale**2

    def msbar(self, pt2: Array) -> Array:
        """Return alpha_s / (2 pi) at two loops."""
        return self.running(self.mu2(pt2))

    def flavours(self, pt2: Array) -> Array:
        """Return the number of active flavours. It does not move with mu_R."""
        return self.running.flavours(pt2 + self.infrared_scale**2).astype(float)

    def compensation(self, pt2: Array) -> Array:
        """Return the c for which a (1 + c a) is the coupling at the scale p_T, through second order."""
        return self.running.integral(beta0, pt2 + self.infrared_scale**2, self.mu2(pt2))

    def from_central(self, pt2: Array) -> tuple[Array, Array]:
        """Return the c and d for which a (1 + c a + d a^2) is a at the central scale, through third order."""
        central2, mu2 = replace(self, factor=1.0).mu2(pt2), self.mu2(pt2)
        c = self.running.integral(beta0, central2, mu2)
        return c, c * c + self.running.integral(beta1, central2, mu2)
