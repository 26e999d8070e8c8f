"""Everything that needs Pythia 8: hadronising our partons, and handing matched events to its showers."""

from nnlops_gen.hadrons.hadroniser import Hadroniser

__all__ = ["Hadroniser"]
