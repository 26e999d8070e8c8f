"""From event files to YODA, and the merging of YODA files."""

import gzip
import re

import numpy as np
import pyhepmc
import pytest
from files.made_up import NAMES, SIGMAS, partons, write

from nnlops_gen.analysis.booking import BOOKINGS
from nnlops_gen.analysis.combine import merge_yoda
from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.analysis.histograms import ENTRIES, SUM_W, SUM_W2
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.result import read_result, write_result
from nnlops_gen.base.errors import RunError
from nnlops_gen.formulae import observables


def event_file(path, events, announced=None, **settings):
    format = "lhe" if path.suffix == ".lhe" else "hepmc3"
    return write(path, format, announced or events, partons(events, **settings), **settings)


def yoda_file(path, events, **settings):
    write_result(analyse_file(event_file(path.with_suffix(".hepmc"), events, **settings)), path)
    return path


def foreign_file(path, batch, weight, sigma, status=1):
    """Write events with pyhepmc alone."""
    with pyhepmc.open(path, "w") as file:
        for rows in map(slice, batch.offsets[:-1], batch.offsets[1:]):
            event, vertex = pyhepmc.GenEvent(), pyhepmc.GenVertex()
            vertex.add_particle_in(pyhepmc.GenParticle((0, 0, 0, 91.1876), 23, 4))
            for momentum, pdg in zip(batch.momenta[rows].tolist(), batch.pdg[rows].tolist(), strict=True):
                vertex.add_particle_out(pyhepmc.GenParticle(momentum, pdg, status))
            event.add_vertex(vertex)
            event.weights = [weight]
            event.cross_section = pyhepmc.GenCrossSection()
            event.cross_section.set_cross_section(sigma, 0.0)
            file.write(event)
    return path


def assert_same_histograms(first, second):
    assert first.histograms.totals == pytest.approx(second.histograms.totals, rel=1e-12)
    for name in BOOKINGS:
        np.testing.assert_allclose(first.histograms.sums(name), second.histograms.sums(name), rtol=1e-9)


@pytest.mark.parametrize("name", ["events.hepmc", "events.lhe"])
def test_yoda_holds_the_normalised_distribution_of_every_weight(tmp_path, name):
    write_result(analyse_file(event_file(tmp_path / name, range(100))), tmp_path / "out.yoda")
    text, batch = (tmp_path / "out.yoda").read_text(), partons(range(100))
    thrust = [observables.thrust(p)[0] for p in np.split(batch.momenta, batch.offsets[1:-1])]
    for weights, suffix, sigma in zip(batch.weights.T, ["", *(f"[{n}]" for n in NAMES[1:])], SIGMAS, strict=True):
        block = text.split(f"BEGIN YODA_HISTO1D_V2 /NNLOPS_GEN/thrust{suffix}\n")[1].split("END")[0]
        low, high, sum_w, sum_w2, sum_wx, _, entries = np.loadtxt(block.split("# xlow")[1].splitlines()[1:]).T
        edges, share = [*low, high[-1]], weights / weights.sum()
        assert sum_w == pytest.approx(np.histogram(thrust, edges, weights=share)[0])
        assert sum_w2 == pytest.approx(np.histogram(thrust, edges, weights=share**2)[0])
        assert (sum_wx.sum(), entries.sum()) == pytest.approx((share @ thrust, 100))
        assert f"\n{sigma}\t" in text.split(f"/_XSEC{suffix}\n")[2]


def test_the_correlator_sums_to_one_with_an_error_per_event(tmp_path):
    histograms = analyse_file(event_file(tmp_path / "one.lhe", range(1))).histograms
    sums = histograms.sums("eec")[:, 0]
    assert sums[:, SUM_W].sum() == pytest.approx(SIGMAS[0])
    assert sums[:, SUM_W2] == pytest.approx(sums[:, SUM_W] ** 2) and sums[:, ENTRIES].max() == 1


def test_two_partons_are_in_the_edge_bins_and_have_no_jet_resolution():
    batch = partons(range(50), count=2)
    values, _ = measure(batch.offsets, batch.momenta, batch.pdg)
    assert ((values["thrust"] > 0.9975) & (values["thrust"] < 1.0)).all() and values["c_parameter"].min() >= 0.0
    assert np.isinf(values["ln_y23"]).all()
    assert values["thrust_axis"] == pytest.approx(np.abs(batch.momenta[::2, 2]) / batch.momenta[::2, 3])


def test_charged_particles_are_known_by_their_codes():
    pdg = np.array([211, -321, 2212, -11, 13, 22, 130, 2112, -12], np.int32)
    batch = partons(range(1), count=len(pdg))
    values, _ = measure(batch.offsets, batch.momenta, pdg)
    assert (values["charged_multiplicity"], values["multiplicity"]) == (5, 9)


def test_shards_of_unequal_sizes_merge_into_the_whole(tmp_path):
    parts = [yoda_file(tmp_path / f"{i}.yoda", events) for i, events in enumerate([range(10, 70), range(10)])]
    merge_yoda(parts, tmp_path / "merged.yoda.gz")
    merged, whole = read_result(tmp_path / "merged.yoda.gz"), read_result(yoda_file(tmp_path / "all.yoda", range(70)))
    assert_same_histograms(merged, whole)
    assert merged.run == whole.run and merged.cross_sections == tuple(SIGMAS)


def test_an_interrupted_run_merges_with_its_remainder(tmp_path):
    write_result(analyse_file(event_file(tmp_path / "cut.lhe", range(5), announced=range(9))), tmp_path / "a.yoda")
    merge_yoda([tmp_path / "a.yoda", yoda_file(tmp_path / "b.yoda", range(5, 9))], tmp_path / "merged.yoda")
    assert read_result(tmp_path / "merged.yoda").run.ranges == ((1, 0, 9),)


@pytest.mark.parametrize(
    ("settings", "spoil", "message"),
    [
        ({}, str, "repeated seed or shard: events 4 to 4 of seed 1"),
        ({"seed": 2, "energy": 100.0}, str, "process.energy is 100.0, but 91.1876"),
        ({"seed": 2}, lambda text: text[:-3000], r"line \d+: truncated"),
        ({"seed": 2}, lambda text: text[: text.rindex("BEGIN")], r"truncated: /NNLOPS_GEN/eec\[MUR=2"),
        ({"seed": 2}, lambda text: text + text, "there twice"),
        ({"seed": 2}, lambda text: re.sub(r"\n0.5\t.*", "", text), "bins are missing"),
        ({"seed": 2}, lambda text: text.replace("\t0.0\t", "\tnan\t", 1), "not finite"),
        ({"seed": 2}, lambda text: text.replace(r"format\": 1", r"format\": 2", 1), "format 2 is too new"),
        ({"seed": 2}, lambda text: text.replace("nnlops_gen_", "other_"), "not written by nnlops-gen"),
        ({"seed": 2}, lambda text: "<html>", "line 1: not YODA"),
    ],
)
def test_merge_refuses_and_names_the_file(tmp_path, settings, spoil, message):
    good, bad = yoda_file(tmp_path / "good.yoda", range(5)), yoda_file(tmp_path / "bad.yoda", range(4, 8), **settings)
    bad.write_text(spoil(bad.read_text()))
    with pytest.raises(RunError, match=rf"bad\.yoda.*{message}"):
        merge_yoda([good, bad], tmp_path / "merged.yoda")
    assert not (tmp_path / "merged.yoda").exists()


def test_foreign_files_count_by_their_events_whatever_their_weights(tmp_path):
    paths = [tmp_path / "a.yoda", tmp_path / "b.yoda"]
    write_result(analyse_file(foreign_file(tmp_path / "a.hepmc", partons(range(10)), 1.0, 104.0)), paths[0])
    write_result(analyse_file(foreign_file(tmp_path / "b.hepmc", partons(range(10, 40)), 1e-5, 100.0)), paths[1])
    merge_yoda(paths, tmp_path / "merged.yoda")
    merged, sizes = read_result(tmp_path / "merged.yoda"), np.diff(partons(range(40)).offsets)
    assert merged.cross_sections == pytest.approx([101.0])
    assert merged.histograms.mean("multiplicity") == pytest.approx(np.average(sizes, weights=[104] * 10 + [100] * 30))
    with pytest.raises(RunError, match="a.yoda: a repeated seed"):
        merge_yoda([tmp_path / "merged.yoda", paths[0]], tmp_path / "again.yoda")


def test_an_event_with_no_final_particles_is_refused(tmp_path):
    with pytest.raises(RunError, match="event 1 of the file: no final particle"):
        analyse_file(foreign_file(tmp_path / "a.hepmc", partons(range(2)), 1.0, 1.0, status=2))


@pytest.mark.slow
def test_the_command_reads_a_pipe_and_keeps_its_output_when_that_is_cut(cli, tmp_path):
    events = event_file(tmp_path / "events.hepmc", range(40))
    assert cli("analyse", "-", input=gzip.compress(events.read_bytes()), text=False).returncode == 0
    cut = cli("analyse", "-", input=events.read_text()[:-2000])
    assert cut.returncode == 1 and re.fullmatch(r"nnlops-gen: standard input.*line \d+.*\n", cut.stderr)
    assert_same_histograms(read_result(tmp_path / "analysis.yoda"), analyse_file(events))


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [("-n", 5), ("-o", "events.hepmc"), ("card.toml",)])
def test_the_command_refuses_wrong_usage(cli, arguments):
    refused = cli("analyse", "events.hepmc", *arguments)
    assert refused.returncode == 2 and refused.stderr.count("\n") == 1
