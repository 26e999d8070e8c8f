"""Parquet output, as awkward reads it."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from files.made_up import partons, run_info

from nnlops_gen import generate, load_card
from nnlops_gen.formats.headers import from_pieces

ROOT = Path(__file__).parents[2]
ak, pq = pytest.importorskip("awkward"), pytest.importorskip("pyarrow.parquet")


@pytest.fixture(autouse=True)
def with_a_card(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "card.toml").write_text("[run]\nevents = 5200\n[process]\nenergy = 200\n")  # three batches


def assert_holds(events, batches):
    def joined(name):
        return np.concatenate([getattr(batch, name) for batch in batches])

    flat = ak.flatten(events.particles)
    assert np.array_equal(np.column_stack([flat[name] for name in ("px", "py", "pz", "E")]), joined("momenta"))
    assert np.array_equal(np.column_stack([flat.colour, flat.anticolour]), joined("colours"))
    assert np.array_equal(flat.mass, joined("masses"))
    assert np.array_equal(flat.pdg, joined("pdg")) and np.array_equal(events.scale, joined("scales"))
    assert np.array_equal(ak.to_numpy(events.weights), joined("weights"))
    assert np.array_equal(events.weight, joined("weights")[:, 0])
    assert ak.num(events.particles).tolist() == [size for batch in batches for size in np.diff(batch.offsets)]


def test_row_groups_hold_the_batches_and_the_header(tmp_path, monkeypatch):
    from nnlops_gen.formats import parquet

    monkeypatch.setattr(parquet, "_GROUP_BYTES", 3000)
    batches, run = [partons(range(first, first + 7)) for first in range(5, 40, 7)], run_info(range(5, 40)).metadata
    (tmp_path / "z.parquet").write_bytes(b"".join(parquet.file_pieces(run, map(parquet.to_table, batches))))
    events, metadata = ak.from_parquet("z.parquet"), pq.read_metadata("z.parquet")
    assert_holds(events, batches)
    assert events.event.tolist() == list(range(5, 40)) and "?" not in str(events.type) and metadata.num_row_groups == 3
    assert from_pieces({key.decode(): text.decode() for key, text in metadata.metadata.items()}, "z") == run


def test_a_run_gives_the_same_bytes_on_any_workers_and_shards_are_read_together(command, tmp_path):
    for workers in (1, 2):
        assert command("run", "card.toml", "-j", workers, "-o", f"{workers}.parquet").exit_code == 0
        shard = command("run", "card.toml", "--shard", f"{workers - 1}/2", "-o", f"part{workers}.parquet")
        assert "Wrote 2,600 events" in shard.stderr
    assert (tmp_path / "1.parquet").read_bytes() == (tmp_path / "2.parquet").read_bytes()
    assert_holds(ak.from_parquet("part*.parquet"), list(generate(load_card("card.toml"))))
    assert "is a Parquet file" in command("check", "1.parquet").stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-o", "-", "--format", "parquet"), "needs a file"),
        (("-o", "z.parquet.gz"), "compressed within"),
        (("-o", "z.parquet", "--resume"), "--shard"),
        (("-o", "z.parquet", "--set", "cluster.system=slurm"), "--shard"),
        (("-o", "z.parquet"), "pip install pyarrow"),
    ],
)
def test_what_cannot_work_is_refused(command, tmp_path, monkeypatch, options, cause):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    refused = command("run", "card.toml", *options)
    assert refused.exit_code and cause in refused.stderr and [path.name for path in tmp_path.iterdir()] == ["card.toml"]


def test_the_manual_gives_four_vectors(command):
    pytest.importorskip("vector")
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/files.md").read_text(encoding="utf-8"), re.DOTALL)
    assert command("run", ROOT / "tests/cases/radiating_beams.toml", "-o", "z.parquet").exit_code == 0
    exec(code, names := {})
    assert names["masses"].tolist() == pytest.approx([240.0] * 100)
    (line,) = (line for line in code.splitlines() if "vector.Array" in line)
    assert line in (ROOT / "examples/05_parquet_four_vectors.py").read_text(encoding="utf-8")
