"""Analysing a card gives the same histograms however the work is divided."""

import numpy as np
import pytest

from nnlops_gen import load_card
from nnlops_gen.analysis.booking import BOOKINGS
from nnlops_gen.analysis.combine import merge_yoda
from nnlops_gen.analysis.from_card import analyse_card, write_from_cluster
from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.analysis.result import read_result, write_result, yoda_destination
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.generator import Generator


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card.toml").write_text("[variations]\nscale = [2]\n[run]\nevents = 2100\nworkers = 1\n")
    return tmp_path / "card.toml"


@pytest.mark.slow
def test_shards_of_a_card_merge_into_the_analysis_of_its_hadron_file(cli, card, tmp_path):
    pytest.importorskip("pythia8mc")
    hadrons = ("--set", "shower.stop=hadrons")
    assert cli("run", card, *hadrons, "-j", 2, "-o", "events.hepmc").returncode == 0
    for shard in ("0/2", "1/2"):
        assert cli("analyse", card, *hadrons, "--shard", shard).returncode == 0
    merge_yoda([tmp_path / "analysis.0of2.yoda", tmp_path / "analysis.1of2.yoda"], tmp_path / "merged.yoda")
    merged, direct = read_result(tmp_path / "merged.yoda"), analyse_file(tmp_path / "events.hepmc")
    assert merged.run == direct.run and 19.5 < merged.histograms.mean("charged_multiplicity") < 22.0
    for name in BOOKINGS:
        np.testing.assert_allclose(merged.histograms.sums(name), direct.histograms.sums(name), rtol=1e-7)


@pytest.mark.slow
def test_a_cluster_writes_the_same_bytes_as_one_machine(card, tmp_path):
    distributed = pytest.importorskip("distributed")
    events, shards = range(42000), "cluster.shards=2"
    write_result(analyse_card(load_card(card, [shards, "run.workers=2"]), events).result, tmp_path / "local.yoda")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster:
        remote = load_card(card, [shards, f"cluster.scheduler={cluster.scheduler_address}"])
        write_from_cluster(remote, events, yoda_destination(tmp_path / "cluster.yoda"), lambda events: None)
    assert (tmp_path / "cluster.yoda").read_bytes() == (tmp_path / "local.yoda").read_bytes()
    assert not (tmp_path / "cluster.yoda.shards").exists()


@pytest.mark.parametrize("format", ["hepmc3", "hepmc2", "lhe"])
def test_the_beams_photons_are_left_out_from_cards_and_files_alike(card, tmp_path, format):
    radiating = load_card(card, ["process.energy=240", "beams.isr=true", "shower.photons=true"])
    generator, events = Generator(radiating), range(200)
    batch = generator.generate(0, len(events))
    writer = make_writer(format, RunInfo(radiating, generator.weight_names, generator.cross_sections, "pb", events))
    (tmp_path / format).write_bytes(writer.header() + writer.events(batch) + writer.footer())
    assert batch.radiative.any() and (batch.pdg[~batch.radiative] == 22).any()
    for result in (analyse_card(radiating, events).result, analyse_file(tmp_path / format)):
        assert result.histograms.mean("multiplicity") == pytest.approx((~batch.radiative).sum() / len(events))
