"""The files of tests/cases, through the commands, each with its right result."""

import shutil
from pathlib import Path

import numpy as np
import pyhepmc
import pylhe
import pytest
from files.made_up import write

from nnlops_gen.analysis.comparison import compare, read_sample
from nnlops_gen.analysis.histograms import SUM_W, SUM_W2
from nnlops_gen.analysis.result import read_result
from nnlops_gen.card import load_card

CASES = Path(__file__).parents[1] / "cases"
PLAIN = "(30000 pb)\n  mean 1 - T: 0.05556"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plot(command):
    pytest.importorskip("matplotlib")
    return lambda *arguments: command("plot", *arguments, "-o", "plot.svg")


def table(text):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()[2:]]


def test_an_object_that_is_not_drawn_never_stops_the_others():
    (comparison,) = compare([read_sample("beams_block.yoda")], None)
    assert comparison.match.path == "/DEMO/d01-x01-y01" and comparison.predictions[0].nominal.value.tolist() == [8, 2]


def test_integer_bins(command):
    command("analyse", "plain.hepmc", "-o", "plain.yoda")
    (comparison,) = compare([read_sample("plain.yoda")], read_sample("integer_bins.yoda"), ["multiplicity=d01-x01-y01"])
    assert ((comparison.data.low + comparison.data.high) / 2).tolist() == [2, 3]
    assert comparison.predictions[0].chi_squared == pytest.approx((0.0, 2))


@pytest.mark.slow
def test_an_empty_table_is_left_out_with_a_warning(plot):
    drawn = plot("empty_table.yoda")
    assert drawn.exit_code == 0 and "not drawn" in drawn.stderr and "/DEMO/d02-x01-y01" in drawn.stderr
    assert "d01-x01-y01" in Path("plot.svg").read_text()


@pytest.mark.slow
def test_tables_of_equal_name(plot):
    files = "two_analyses.yoda", "-r", "two_analyses_data.yoda"
    both = [["/FIRST/d01-x01-y01", "2", "100.00"], ["/SECOND/d01-x01-y01", "2", "0.00"], ["all", "4", "50.00"]]
    assert table(plot(*files).stdout) == table(plot(*files, "--show", "d01-x01-y01").stdout) == both
    assert table(plot(*files, "--show", "/FIRST/d01-x01-y01").stdout)[-1] == ["all", "2", "100.00"]


@pytest.mark.parametrize(
    "name",
    [
        "plain.hepmc",
        "trials.lhe",
        "nominal_second.hepmc",
        "merging_weight.hepmc",
        "bookkeeping_weights.hepmc",
        "zero_weight_event.lhe",
        "name_on_two_lines.hepmc",
        "nan_uncertainty.hepmc",
        "two_listings.hepmc",
    ],
)
def test_these_are_the_plain_events(command, name):
    analysed, checked = command("analyse", name), command("check", name)
    assert PLAIN in analysed.stderr and "warning" not in analysed.stderr
    assert checked.exit_code == 0 and "30000 pb" in checked.stdout


def test_unit_weights_are_no_cross_section(command):
    assert "(no cross section given)" in command("analyse", "no_cross_section.lhe").stderr
    assert "(2.5 pb)" in command("analyse", "no_cross_section.lhe", "--cross-section", "2.5").stderr


def test_bookkeeping_weights_make_no_band(command):
    assert "'NTrials'" in command("analyse", "bookkeeping_weights.hepmc", "-o", "b.yoda").stderr
    (prediction,) = compare([read_sample("b.yoda")], None, ["thrust"])[0].predictions
    assert np.array_equal(*prediction.band)


def test_an_event_and_its_counter_event_are_one_entry(command):
    assert "(0.24 pb)" in command("analyse", "event_group.lhe").stderr
    sums = read_result("analysis.yoda").histograms.sums("thrust")[:, 0] / [0.24, 0.24**2, 1, 1, 1]
    assert (sums[:, SUM_W].max(), sums[:, SUM_W2].sum()) == pytest.approx((1.0, 1.0))


@pytest.mark.parametrize("arguments", [("check",), ("analyse",), ("decay", "h.toml", "-o", "out.lhe")])
def test_tar_is_refused_by_name(command, arguments):
    Path("h.toml").write_text('[process]\nname = "h_bb"\n')
    refused = command(*arguments, "zh.tar.gz")
    assert refused.exit_code == 1 and "tar archive" in refused.stderr and not Path("out.lhe").exists()


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("beams_and_photons.lhe", "whole and sane"),
        ("trials.lhe", "not checked: colour"),
        ("name_on_two_lines.hepmc", "(2 events, hepmc2, another generator, 30000 pb, 2 weights"),
        ("d_exponents.lhe", "(2 events, lhe, another generator, 0.24 pb"),
        ("zh.lhe.xz", "(2 events, lhe, another generator, 0.24 pb"),
    ],
)
def test_ordinary_files_are_sound(command, name, verdict):
    assert verdict in command("check", name).stdout and command("analyse", name).exit_code == 0


@pytest.mark.parametrize("name", ["d_exponents.lhe", "zh.lhe.xz"])
def test_decay_reads_them_and_writes_what_pylhe_reads(command, name):
    Path("h.toml").write_text('[process]\nname = "h_bb"\n')
    assert command("decay", "h.toml", name, "-o", "out.lhe").exit_code == 0
    decayed = pylhe.LHEFile.fromfile("out.lhe")
    assert (
        decayed.init.procInfo[0].xSection == 0.24 and [event.eventinfo.weight for event in decayed.events] == [0.24] * 2
    )
    assert "whole and sane" in command("check", "out.lhe").stdout


def test_a_comment_in_a_windows_code_page_changes_nothing():
    Path("empty.toml").touch()
    assert load_card("windows_comment.toml") == load_card("empty.toml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "curly_quotes.toml"), "curly quotes"),
        (("run", "trailing_point.toml"), "write 240.0"),
        (("run", "windows_comment.toml", "-n", "1,000"), "nnlops-gen: -n / --events: run.events must"),
        (("run", "windows_comment.toml", "-n", "1,000"), "write 1000"),
        (("run", "windows_comment.toml", "--set", "qcd.alphas=0.1"), "nnlops-gen: --set qcd.alphas=0.1: unknown key"),
        (("analyze", "plain.hepmc"), "did you mean analyse?"),
    ],
)
def test_an_error_names_the_cause_and_the_remedy(command, arguments, message):
    refused = command(*arguments)
    assert refused.exit_code == 2 and message in refused.stderr and refused.stderr.count("\n") == 1


def test_merge_names_a_missing_shard(command):
    for name, events in {"a": range(10), "c": range(20, 10000)}.items():
        write(Path(f"{name}.lhe"), "lhe", events[:10])
        command("analyse", f"{name}.lhe", "-o", f"{name}.yoda")
    for suffix in ("lhe", "yoda"):
        merged = command("merge", f"a.{suffix}", f"c.{suffix}", "-o", f"all.{suffix}")
        assert merged.exit_code == 0 and "events 10 to 19 of seed 1, 30 to 9999 of seed 1" in merged.stderr


def test_running_out_of_memory_is_one_line(command, monkeypatch):
    monkeypatch.setattr("nnlops_gen.event_files.check.check_file", lambda *arguments: np.empty(2**57))
    failed = command("check", "plain.hepmc")
    assert (
        failed.exit_code == 1
        and failed.stderr.startswith("nnlops-gen: out of memory")
        and failed.stderr.count("\n") == 1
    )


def test_a_scalar_is_not_taken_for_a_z(command):
    left = command("decay", "h_bb.toml", "scalar_95.lhe", "-o", "out.lhe", "--pairs", "--k-factor")
    assert left.exit_code == 1 and "; 2 decays to partons left" in left.stderr and not Path("out.lhe").exists()


def test_a_fixed_init_is_no_cross_section(command):
    assert "no cross section given" in command("check", "fixed_init.lhe").stdout
    assert "(no cross section given)" in command("analyse", "fixed_init.lhe").stderr
    assert "(no cross section given)" in command("merge", "analysis.yoda", "-o", "all.yoda").stderr
    assert "_XSEC" not in Path("all.yoda").read_text()


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("0.100000D+00 0.100000D-05 1.0 9999", "no cross section given"),
        ('0.1 1e-6 1.0 9999\n<xsecinfo neve="2" totxsec="0.1"/>', "no cross section given"),
        ("0.10508723460E+01 0.96530000000E-02 0.26731120000E-03 0", "no cross section given"),
        ("0.43538820803E-02 0.72559367904E-05 0.87076000000E-07 100", "no cross section given"),
        ('0.1 1e-6 1.0 9999\n<xsecinfo neve="2" totxsec="1480"/>', " 1480 pb"),
        ("0.1 1e-6 1.0 1", " 0.1 pb"),
        ("0.1 2e-4 1.0 9999", " 0.1 pb"),
        ("0.1002 1e-6 1.0 9999", " 0.1002 pb"),
    ],
)
def test_only_a_whole_fixed_line_is_a_placeholder(command, line, verdict):
    Path("in.lhe").write_text(Path("fixed_init.lhe").read_text().replace("0.1 1.0e-06 1.0 9999", line))
    assert verdict in command("check", "in.lhe").stdout


def test_a_placeholder_is_known_after_conversion_to_hepmc(command):
    with pyhepmc.open("fixed_init.lhe") as events, pyhepmc.open("in.hepmc", "w") as out:
        for event in events:
            event.cross_section = pyhepmc.GenCrossSection()
            event.cross_section.set_cross_section(0.1, 1e-6)
            out.write(event)
    assert "no cross section given" in command("check", "in.hepmc").stdout


def test_a_file_in_utf_16_is_decayed_into_one_that_others_read(command):
    assert command("decay", "h_bb.toml", "utf16_declared.lhe", "-o", "out.lhe").exit_code == 0
    with pyhepmc.open("out.lhe") as events:
        assert len(list(events)) == len(list(pylhe.LHEFile.fromfile("out.lhe").events)) > 0


def test_small_files_that_took_long(command):
    assert "whole and sane" in command("check", "open_comments.lhe.xz").stdout
    left = command("decay", "h_bb.toml", "many_partons.lhe.xz", "-o", "out.lhe", "--pairs")
    assert "; 4000 pairs left, with a mass below" in left.stderr
    assert "8,000 final particles, and the limit" in command("analyse", "many_partons.lhe.xz").stderr
