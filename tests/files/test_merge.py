"""`merge` on event files."""

import gzip
import os
import signal

import numpy as np
import pyhepmc
import pytest
from files.made_up import FORMATS, SIGMAS, file_bytes, partons, write

from nnlops_gen.analysis.result import read_result
from nnlops_gen.base.errors import CardError, Interrupted, RunError
from nnlops_gen.event_files.check import check_file
from nnlops_gen.event_files.merge import Merger


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_shards_in_any_order_give_the_unbroken_run(tmp_path, format):
    for name, events in {"a": range(9, 30), "b": range(2), "c": range(2, 9)}.items():
        write(tmp_path / name, format, events)
    Merger(["a", "b", "c"]).write("all.gz")
    assert gzip.decompress((tmp_path / "all.gz").read_bytes()) == file_bytes(format, range(30))


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2"])
def test_merged_seeds_can_be_merged_again_but_not_repeated(tmp_path, format):
    for seed, count in [(1, 3), (2, 11), (3, 5)]:
        write(tmp_path / f"{seed}", format, range(count), seed=seed)
    Merger(["1", "3"]).write("13")
    Merger(["2", "13"]).write("all.hepmc")
    with pyhepmc.open("all.hepmc") as file:
        events = list(file)
    assert [event.event_number for event in events] == list(range(19))
    expected = [partons(range(count), seed).weights for seed, count in [(1, 3), (3, 5), (2, 11)]]
    assert [event.weights for event in events] == np.concatenate(expected).tolist()
    assert events[-1].cross_section.xsec(0) == SIGMAS[0] and "19 events" in check_file("all.hepmc")
    write(tmp_path / "again", format, range(4, 8), seed=3)
    with pytest.raises(RunError, match="again: .*events 4 to 4 of seed 3 are also in all.hepmc"):
        Merger(["all.hepmc", "again"])


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (lambda: file_bytes("lhe", range(5)), "repeated seed or shard"),
        (lambda: file_bytes("lhe", range(5), seed=2)[:-300], "truncated"),
        (lambda: file_bytes("lhe", range(5, 9), partons(range(5, 7))), "holds 2 events"),
        (lambda: file_bytes("lhe", range(5), seed=2, energy=240.0), "process.energy is 240.0, but 91.1876 in a"),
        (lambda: file_bytes("lhe", range(5), seed=2, weights=1), "variations.scale"),
        (lambda: file_bytes("hepmc3", range(5), seed=2), "format is hepmc3"),
        (lambda: file_bytes("lhe", range(5), seed=2).replace(b"[41481.2", b"[41482.2"), "cross sections"),
        (lambda: file_bytes("lhe", range(5), seed=2).replace(b'"version": "', b'"version": "9'), "the version is 9"),
        (lambda: file_bytes("lhe", range(5), seed=2).replace(b"nnlops_gen_", b"other_"), "not from `nnlops-gen run`"),
    ],
)
def test_a_refusal_names_the_file_and_keeps_the_old_output(tmp_path, second, cause):
    write(tmp_path / "a", "lhe", range(5))
    (tmp_path / "b").write_bytes(second())
    (tmp_path / "all.lhe").write_text("old")
    with pytest.raises(RunError, match=f"^b[:,] .*{cause}"):
        Merger(["a", "b"]).write("all.lhe")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "all.lhe", "b"]
    assert (tmp_path / "all.lhe").read_text() == "old"


def test_bad_outputs_and_inputs(tmp_path):
    write(tmp_path / "a", "lhe", range(5))
    with pytest.raises(CardError, match="does not suit"):
        Merger(["a"]).write("all.hepmc")
    with pytest.raises(CardError, match="not a regular file"):
        Merger(["a", "-"])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk(tmp_path):
    write(tmp_path / "a", "lhe", range(5))
    with pytest.raises(RunError, match="No space left"):
        Merger(["a"]).write("/dev/full")


def test_a_signal_leaves_nothing_behind(tmp_path):
    write(tmp_path / "a", "lhe", range(5))
    with pytest.raises(Interrupted, match="SIGTERM; all.lhe was not finished"):
        Merger(["a"]).write("all.lhe", lambda events: signal.raise_signal(signal.SIGTERM))
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


@pytest.mark.slow
def test_histograms_go_to_their_own_merger(tmp_path, cli):
    for name, events in {"a": range(5), "b": range(5, 7)}.items():
        assert cli("analyse", write(tmp_path / f"{name}.lhe", "lhe", events), "-o", f"{name}.yoda").returncode == 0
    assert cli("merge", "a.yoda", "b.yoda", "-o", "all.yoda").returncode == 0
    assert read_result("all.yoda").run.ranges == ((1, 0, 7),)


@pytest.mark.slow
def test_the_command(tmp_path, cli):
    write(tmp_path / "a.lhe", "lhe", range(5))
    write(tmp_path / "b.lhe", "lhe", range(5, 7))
    done = cli("merge", "a.lhe", "b.lhe", "-o", "-", text=False)
    assert (done.returncode, done.stdout) == (0, file_bytes("lhe", range(7)))
    refused = cli("merge", "a.lhe", "a.lhe", "-o", "all.lhe")
    assert refused.returncode == 1 and refused.stderr.count("\n") == 1 and "a.lhe: a repeated" in refused.stderr
