"""Distributions that test the tune and are never fitted: DELPHI's of charged particles, and L3's thrust of b events.

They are from Z. Phys. C73 (1996) 11 and Phys. Rept. 399 (2004) 71. The JSON file has, under "data", the "edges",
"values" and "errors" of each observable that `observables` names.
"""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from nnlops_gen.analysis.curves import Curve
from nnlops_gen.analysis.identified import momentum_sizes
from nnlops_gen.analysis.measure import is_charged, thrust_shapes
from nnlops_gen.analysis.measure_lep import all_shapes
from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.events import Record, event_of_each
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.formulae.masses import BOTTOM
from nnlops_gen.hadrons.record import final_state
from scripts.lep_samples import Z_ENERGY, Sample

FILE_NAME = "DELPHI_L3.json"
OF_L3 = "thrust_b"


def _selected(offsets: Integers, momenta: Array, rows: Mask) -> tuple[Integers, Array]:
    """Return the events that keep a particle."""
    counts = np.bincount(event_of_each(offsets)[rows])
    return np.append(0, np.cumsum(counts[counts > 0])), np.ascontiguousarray(momenta[rows])


def across_thrust(offsets: Integers, momenta: Array, thrust_axes: Array) -> tuple[Array, Array]:
    """Return each |p| along the major and the minor axis. The first is the thrust axis of the transverse momenta."""
    events, p = event_of_each(offsets), momenta[:, :ENERGY]
    axes = thrust_axes[events]
    transverse = p - np.sum(p * axes, axis=1, keepdims=True) * axes
    major = thrust_shapes(offsets, np.column_stack([transverse, momentum_sizes(transverse)]))[1][events]
    return np.abs(np.sum(p * major, axis=1)), np.abs(np.sum(p * np.cross(axes, major), axis=1))


def observables(record: Record, born: Codes) -> dict[str, Array]:
    """Events with fewer than three charged particles have no major axis, and are left out of DELPHI's."""
    offsets, momenta, pdg = final_state(record)
    events, charged = event_of_each(offsets), is_charged(pdg)
    of_b = thrust_shapes(*_selected(offsets, momenta, np.abs(born)[events] == BOTTOM))[0]["thrust"]
    offsets, momenta = _selected(offsets, momenta, charged & (np.bincount(events, charged) >= 3)[events])
    shapes, axes, _ = all_shapes(offsets, momenta)
    pt_in, pt_out = across_thrust(offsets, momenta, axes)
    return {
        "1-thrust": 1.0 - shapes["thrust"],
        **{name: shapes[f"thrust_{name}"] for name in ("major", "minor")},
        **{name: shapes[name] for name in ("sphericity", "aplanarity")},
        **{name: np.exp(-shapes[f"ln_{name}"]) for name in ("y23", "y34", "y45")},
        **{"pt_in": pt_in, "pt_out": pt_out, "x_p": 2.0 * momentum_sizes(momenta) / Z_ENERGY},
        OF_L3: of_b,
    }


class DelphiL3:
    label = {"analysis": FILE_NAME}

    def __init__(self, path: Path) -> None:
        tables = json.loads(path.read_text())["data"]
        self._edges = {name: np.array(table["edges"]) for name, table in tables.items()}
        columns = [(t["edges"][:-1], t["edges"][1:], t["values"], t["errors"], t["errors"]) for t in tables.values()]
        self.bins = Curve(*np.hstack(columns))
        self.observables = np.repeat(list(tables), [len(table["values"]) for table in tables.values()])

    def sample(self, events: Iterable[tuple[Record, Codes]]) -> Sample:
        counts, totals = np.zeros(len(self.observables)), np.zeros(len(self.observables))
        for record, born in events:
            x = observables(record, born)
            counts += np.hstack([np.histogram(x[name], edges)[0] for name, edges in self._edges.items()])
            totals += np.where(self.observables == OF_L3, len(x[OF_L3]), len(x["1-thrust"]))
        return Sample(*np.array([counts, np.sqrt(counts)]) / (totals * self.bins.width))
