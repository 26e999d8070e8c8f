"""Our matched events, continued by Pythia's Vincia shower and hadronised. It needs the extra [pythia].

Usage: python examples/03_pythia_hand_over.py [EVENTS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pythia8mc as pythia8  # or, for a build of your own: import pythia8

import nnlops_gen

events = sys.argv[1] if sys.argv[1:] else "1000"
command = [sys.executable, "-m", "nnlops_gen"]
pythia, veto = pythia8.Pythia("", False), nnlops_gen.ScaleVeto()
with tempfile.TemporaryDirectory() as folder:
    card, settings = Path(folder) / "card.toml", Path(folder) / "vincia.cmnd"
    card.write_text('[process]\nname = "ee_jj"\nenergy = 91.1876\n[shower]\nstop = "matched"\n')
    subprocess.run([*command, "run", card, "-n", events, "-o", "events.lhe"], check=True)
    subprocess.run([*command, "init", settings, "--preset", "pythia-vincia"], check=True, capture_output=True)
    pythia.readFile(str(settings))  # which reads events.lhe
pythia.readString("Print:quiet = on")
pythia.readString("Print:verbosity = 0")
pythia.addUserHooksPtr(veto)  # no branching above the scale at which ours stopped
pythia.init()

charged = []
while pythia.next():
    charged.append(pythia.event.nFinal(True))
if not pythia.infoPython().atEndOfFile():
    sys.exit(f"Pythia stopped at event {len(charged) + 1}")

print(f"{len(charged)} events, {1e9 * pythia.infoPython().sigmaGen():.1f} pb")
print(f"mean charged multiplicity: {sum(charged) / len(charged):.2f}")
