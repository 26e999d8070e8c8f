"""Events as arrays, into a histogram with a scale band: the energy fraction of the hardest parton.

Usage: python examples/01_histogram.py [EVENTS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import nnlops_gen

events = sys.argv[1] if sys.argv[1:] else 100_000
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "card.toml"
    path.write_text('[process]\nname = "ee_jj"\nenergy = 91.1876\n')  # all other keys keep their defaults
    card = nnlops_gen.load_card(path, [f"run.events={events}", "variations.scale=0.5,2"])
edges = np.linspace(0.0, 1.0, 11)
sums, totals = np.zeros((3, len(edges) - 1)), np.zeros(3)

for batch in nnlops_gen.generate(card):
    hardest = np.maximum.reduceat(batch.momenta[:, 3], batch.offsets[:-1])
    x = np.minimum(2.0 * hardest / card.process.energy, 1.0)  # rounding may put it just above 1
    sums += [np.histogram(x, edges, weights=weights)[0] for weights in batch.weights.T]
    totals += batch.weights.sum(axis=0)

print(f"cross section: {totals[0] / card.run.events:.1f} pb")
print("x            (1/sigma) dsigma/dx, and its range for mu_R x 0.5 and x 2")
for low, high, values in zip(edges, edges[1:], (sums / totals[:, None] / np.diff(edges)).T, strict=False):
    print(f"{low:.1f} to {high:.1f}   {values[0]:.3f}   {values.min():.3f} to {values.max():.3f}")
