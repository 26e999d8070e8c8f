"""Four-vectors from a Parquet file, with awkward and vector: the mass that is left when the beams have radiated.

Usage: python examples/05_parquet_four_vectors.py [EVENTS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import awkward as ak
import vector

count = sys.argv[1] if sys.argv[1:] else "10000"
with tempfile.TemporaryDirectory() as folder:
    card, path = Path(folder) / "card.toml", Path(folder) / "zh.parquet"
    card.write_text('[process]\nname = "ee_zh"\n[beams]\nisr = true\n[shower]\nstop = "matched"\n')
    subprocess.run([sys.executable, "-m", "nnlops_gen", "run", card, "-n", count, "-o", path, "-q"], check=True)
    events = ak.from_parquet(path)

# vector refuses particles that have both an energy and a mass, so choose four fields.
momenta = vector.Array(events.particles[["px", "py", "pz", "E"]])

print(f"mean mass of all particles: {ak.mean(ak.sum(momenta, axis=1).mass):.2f} GeV")
print(f"without the photons: {ak.mean(ak.sum(momenta[events.particles.pdg != 22], axis=1).mass):.2f} GeV")
