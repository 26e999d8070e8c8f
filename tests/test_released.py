"""The cards and files of earlier releases still work. Their unfinished runs are recognised, and left as they are."""

import json
import shutil
from pathlib import Path

import pyhepmc
import pytest
from files.made_up import write

import nnlops_gen
from nnlops_gen.analysis.histograms import SUM_W
from nnlops_gen.analysis.result import read_result
from nnlops_gen.formats.event_text import open_text

RELEASED = Path(__file__).parent / "released"
FOLDERS = {"0.1.0": "v1", "0.3.0": "v0.3.0"}


@pytest.fixture(params=FOLDERS)
def release(request):
    return request.param


def written_by(version):
    return pytest.mark.parametrize("release", [version])


@pytest.fixture(autouse=True)
def in_a_copy(release, tmp_path, monkeypatch):
    shutil.copytree(RELEASED / FOLDERS[release], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def events_of(path):
    with open_text(path) as text:
        return [event.strip() for block in text.blocks() for event in block.events]


def test_the_card_runs(command):
    assert command("run", "card.toml", "-n", 5, "-o", "new.hepmc.zst").exit_code == 0
    assert "whole and sane (5 events" in command("check", "new.hepmc.zst").stdout


@pytest.mark.slow
@written_by("0.3.0")
@pytest.mark.parametrize("card", ["card.toml", "lep.toml", "fccee-z.toml", "fccee-zh.toml", "ilc-250.toml"])
def test_each_card_runs_and_keeps_its_cross_section(command, card):
    if nnlops_gen.load_card(card).shower.stop == "hadrons":
        pytest.importorskip("pythia8mc")
    assert command("run", card, "-n", 2, "-o", "new.hepmc").exit_code == 0
    with pyhepmc.open("new.hepmc") as file:
        found = [event.cross_section.xsec() for event in file]
    assert found == pytest.approx([json.loads(Path("cross_sections.json").read_text())[card]] * 2, rel=1e-8)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        *((release, f"shard1.{suffix}") for release in FOLDERS for suffix in ("hepmc", "hepmc2", "lhe")),
        *((release, "hadrons.hepmc.gz") for release in FOLDERS),
        ("0.1.0", "h_gg.lhe.gz"),
    ],
)
def test_files_check_and_analyse(command, release, name):
    assert f"nnlops-gen {release}" in command("check", name).stdout and command("analyse", name).exit_code == 0
    assert read_result("analysis.yoda").histograms.events == len(events_of(name))


@written_by("0.3.0")
@pytest.mark.parametrize(
    "name", ["isr.lhe", "isr.hepmc.zst", "isr.hepmc2.gz", "zh.lhe", "hadrons.hepmc.gz", "decayed.lhe"]
)
def test_files_give_the_histograms_that_their_release_gave(command, name):
    """Those leave out the photons of the beams, and keep those of the quarks."""
    assert "whole and sane" in command("check", name).stdout and command("analyse", name).exit_code == 0
    then, now = read_result(name.split(".")[0] + ".yoda.gz"), read_result("analysis.yoda")
    assert now.weight_names == then.weight_names and now.cross_sections == pytest.approx(then.cross_sections)
    for observable in then.histograms.bookings:
        assert now.histograms.sums(observable) == pytest.approx(then.histograms.sums(observable)), observable


@written_by("0.3.0")
def test_parquet_holds_the_events_of_the_shards_and_todays_has_its_columns(command):
    awkward, parquet = pytest.importorskip("awkward"), pytest.importorskip("pyarrow.parquet")
    events = awkward.from_parquet("events.parquet")
    energies = []
    for shard in ("shard0.hepmc", "shard1.hepmc"):
        with pyhepmc.open(shard) as file:
            energies += [sorted(p.momentum.e for p in event.particles if p.status == 1) for event in file]
    assert len(events) == len(energies) == 6
    for found, expected in zip(events.particles.E.to_list(), energies, strict=True):
        assert sorted(found) == pytest.approx(expected, rel=1e-12)

    assert command("run", "card.toml", "-n", 2, "-o", "new.parquet").exit_code == 0
    then, now = map(parquet.read_schema, ("events.parquet", "new.parquet"))
    assert set(then) <= set(now) and set(then.metadata) <= set(now.metadata)


@pytest.mark.slow
@written_by("0.3.0")
@pytest.mark.parametrize("shower", ["simple", "vincia"])
@pytest.mark.parametrize("name", ["shard0.lhe", "decayed.lhe"])
def test_pythia_showers_the_files_with_the_cards_of_their_release(shower, name):
    pythia = pytest.importorskip("pythia8mc").Pythia("", False)
    assert pythia.readFile(f"pythia-{shower}.cmnd")
    for setting in (f"Beams:LHEF = {name}", "Print:quiet = on", "HadronLevel:all = off"):
        assert pythia.readString(setting)
    if name == "decayed.lhe":
        hook = nnlops_gen.DecayHook(pythia)
    elif shower == "simple":
        pythia.setUserHooksPtr(hook := nnlops_gen.ScaleVeto())  # noqa: F841, as Pythia does not keep it alive
    assert pythia.init() and all(pythia.next() for _ in events_of(name))


@pytest.mark.parametrize("suffix", ["hepmc", "hepmc2", "lhe"])
def test_shards_merge_and_keep_their_own_card(command, release, suffix):
    shards, merged = [f"shard{i}.{suffix}" for i in (0, 1)], f"all.{suffix}"
    done = command("merge", *shards, "-o", merged)
    assert done.exit_code == 0 and "warning" not in done.stderr and "(6 events" in command("check", merged).stdout
    assert events_of(merged) == events_of(shards[0]) + events_of(shards[1])
    # The events of 0.1.0 did not have the defaults of this later table.
    assert ("[quarks]" in Path(merged).read_text()) == (release != "0.1.0")


def test_histograms_merge_into_those_of_the_events(command, release):
    assert command("merge", "shard0.yoda.gz", "shard1.yoda.gz", "-o", "all.yoda").exit_code == 0
    assert command("analyse", "shard0.lhe", "shard1.lhe").exit_code == 0
    merged, again = read_result("all.yoda").histograms, read_result("analysis.yoda").histograms
    for name in merged.bookings:
        assert merged.sums(name)[:, 0, SUM_W] == pytest.approx(again.sums(name)[:, 0, SUM_W])
    assert merged.events == 6 and ("[quarks]" in Path("all.yoda").read_text()) == (release != "0.1.0")


@written_by("0.1.0")
def test_files_of_different_releases_do_not_merge(command):
    write(Path("new.lhe"), "lhe", range(3), seed=2)
    command("analyse", "new.lhe", "-o", "new.yoda")
    for files in (("shard0.lhe", "new.lhe", "-o", "all.lhe"), ("shard0.yoda.gz", "new.yoda", "-o", "all.yoda")):
        refused = command("merge", *files)
        assert refused.exit_code == 1 and "0.1.0 in shard0" in refused.stderr and not Path(files[-1]).exists()


@pytest.mark.parametrize(
    "options",
    [("-o", "stopped.hepmc", "--resume"), ("-o", "cluster.hepmc", "--scheduler", "tcp://127.0.0.1:1")],
)
def test_an_unfinished_run_is_said_to_be_of_another_release(command, monkeypatch, release, options):
    monkeypatch.setattr("nnlops_gen.run.shard_files.require_available", lambda settings: None)
    monkeypatch.setattr("nnlops_gen.run.shards.map_on_cluster", None)  # the refusal comes before any connection
    before = contents()
    refused = command("run", "card.toml", "-n", 6, *options)
    assert refused.exit_code == 2 and f"is from another release of nnlops-gen ({release}" in refused.stderr
    assert contents() == before


def test_the_events_of_a_stopped_run_can_be_analysed(command):
    assert "histograms of 3 events" in command("analyse", "stopped.hepmc.partial").stderr


@pytest.mark.slow
@written_by("0.3.0")
def test_a_card_may_still_pass_to_pythia_what_has_since_gained_a_key(command):
    pytest.importorskip("pythia8mc")
    settings = "hadrons.pythia=StringFlav:popcornRate = 0.1, StringFlav:mesonUDL1S1J2 = 0, StringFlav:mesonBL1S1J2 = 0"
    assert command("run", "lep.toml", "-n", 200, "--set", settings, "-o", "new.hepmc").exit_code == 0
    assert "whole and sane" in command("check", "new.hepmc").stdout
    with pyhepmc.open("new.hepmc") as file:
        from_strings = {abs(p.pid) for event in file for p in event.particles if p.parents and p.parents[0].status > 4}
    assert 20213 in from_strings and not from_strings & {215, 515, 525}
