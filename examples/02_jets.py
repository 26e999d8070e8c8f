"""Durham jet rates with FastJet, from a Parquet file. It needs: pip install pyarrow awkward fastjet

Usage: python examples/02_jets.py [EVENTS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import awkward as ak
import fastjet
import numpy as np

events = sys.argv[1] if sys.argv[1:] else "20000"
with tempfile.TemporaryDirectory() as folder:
    card = Path(folder) / "card.toml"
    card.write_text('[process]\nname = "ee_jj"\nenergy = 91.1876\n')  # all other keys keep their defaults
    subprocess.run([sys.executable, "-m", "nnlops_gen", "run", card, "-n", events, "-o", "z.parquet"], check=True)

table = ak.from_parquet("z.parquet")
durham = fastjet.JetDefinition0Param(fastjet.ee_kt_algorithm)
clustering = fastjet.ClusterSequence(table.particles[["px", "py", "pz", "E"]], durham)

print("y_cut   2 jets  3 jets  more")
for y_cut in (0.1, 0.01, 0.001):
    jets = ak.to_numpy(ak.num(clustering.exclusive_jets_ycut(y_cut)))
    rates = [np.average(chosen, weights=table.weight) for chosen in (jets <= 2, jets == 3, jets > 3)]
    print(f"{y_cut:<7} " + "   ".join(f"{rate:.3f}" for rate in rates))
