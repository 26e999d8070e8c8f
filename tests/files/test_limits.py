"""Small inputs get an answer, or a refusal that names a limit. In quadratic time, these would take hours."""

from pathlib import Path

import numpy as np
import pytest
from files.by_others import THREE, TWO, hepmc3, lhe, lhe_lines
from files.higgs_files import decay_card
from files.made_up import file_bytes

from nnlops_gen.analysis.comparison import compare, read_sample
from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.base.errors import RunError
from nnlops_gen.event_files.check import check_file
from nnlops_gen.event_files.decay import DECAYS, PAIRS, decay_file
from nnlops_gen.formats import limits
from nnlops_gen.formats.reading import Choices
from nnlops_gen.formats.yoda import format_block

MANY = 300_000
HIGGS = "11 -1 0 0 0 0 0 0 45 45 0 0 9\n-11 -1 0 0 0 0 0 0 -45 45 0 0 9\n25 1 1 2 0 0 0 0 0 90 90 0 9\n"
UNCLOSED = [
    *("<!-- a", "<![CDATA[", "<init ", "<init>", "<nnlops_gen_a>", "<xsecinfo ", "<header ", "<initrwgt ", "\n"),
    *("<weight ", "<weightinfo ", "<wgt ", "<wgt id=a ", '<wgt id="', "<weights ", "<rwgt ", "<scales ", '<scales a="'),
]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="in"):
    Path(name).write_text(text)
    return name


def decay(text, **options):
    return decay_file(decay_card(extra="[variations]\nscale = [2]"), saved(text), "out.lhe", **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "junk",
    [text * MANY for text in UNCLOSED]
    + [f"<{tag} " + text * MANY for tag in ("wgt", "weight", "rwgt", "header", "scales") for text in (" ", "id=a ")],
    ids=lambda junk: repr(junk[:14]),
)
def test_markup_that_is_never_closed(junk):
    # An event's first tag ends its numbers.
    text = lhe([(1, "<a/>" + junk.replace("<init>", ""), HIGGS)], strategy=-4, process="0 0", header=junk)
    assert "whole and sane (1 events" in check_file(saved(text)) and decay(text)[DECAYS] == 1


def test_an_event_that_is_never_closed():
    with pytest.raises(RunError, match="it has no </event>"):
        decay(lhe([(1, " " * MANY, HIGGS)]).replace("<event>", "<event>" + " " * MANY).replace("</event>", ""))


def test_blanks_among_the_names_of_weights():
    assert "2 weights" in check_file(saved(hepmc3([(1, [1, 1], TWO)], ["Default" + " " * MANY + "other"])))


def test_a_header_of_ours_that_is_nested_too_deeply():
    with pytest.raises(RunError, match="cannot be read"):
        check_file(saved(file_bytes("lhe", range(1)).decode().replace('{"format"', "[" * MANY)))


def bosons(count):
    """Z bosons with their lines and without, in turn: five particles for each two."""
    lines = []
    for tag in range(501, 501 + count):
        mothers = "1 2" if tag % 2 else f"{len(lines) + 3} {len(lines) + 3}"
        lines += ["23 2 1 2 0 0 0 0 0 90 90 0 9\n"] * (tag % 2 == 0)
        lines += [f"1 1 {mothers} {tag} 0 0 0 45 45 0 0 9\n", f"-1 1 {mothers} 0 {tag} 0 0 -45 45 0 0 9\n"]
    return lhe([(1, "", HIGGS[: HIGGS.index("25 1")] + "".join(lines))])


def test_decay_takes_many_bosons_up_to_its_limit():
    count = 2 * (limits.MOST_DECAY_PARTICLES - 2) // 5
    assert decay(bosons(count), pairs=True)[PAIRS] == count
    with pytest.raises(RunError, match="event 1 of the file: it has 10,002 particles, and the limit .* 10,000"):
        decay(bosons(count + 1), pairs=True)


def photons(count):
    return lhe([(1, "", TWO), (1, "", lhe_lines([(22, i * 1e-5, 0, (-1) ** i, 1) for i in range(count)]))])


@pytest.mark.slow
def test_analyse_takes_particles_up_to_its_limit():
    most = limits.MOST_ANALYSED_PARTICLES
    assert analyse_file(saved(photons(most))).histograms.mean("multiplicity") == (2 + most) / 2
    for lep in (False, True):
        with pytest.raises(RunError, match=f"event 2 of the file: it has {most + 1:,} final .* limit .* {most:,}"):
            analyse_file(saved(photons(most + 1)), lep=lep)


def weighted(format, count):
    if format == "hepmc3":
        return hepmc3([(1, [1] * count, THREE)], ["Default", *(f"w{i}" for i in range(1, count))])
    return lhe([(1, "".join(f"<wgt id='w{i}'>1</wgt>" for i in range(1, count)), THREE)])


@pytest.mark.parametrize("format", ["hepmc3", "lhe"])
def test_weights_have_limits(format):
    assert "10000 weights" in check_file(saved(weighted(format, limits.MOST_WEIGHTS)))
    with pytest.raises(RunError, match="limit of `analyse` is 2,000; choose some with --variations"):
        analyse_file("in")
    assert analyse_file("in", choices=Choices(variations=["w7"])).weight_names == ("Weight", "w7")
    with pytest.raises(RunError, match="10,001 weights, and the limit is 10,000"):
        check_file(saved(weighted(format, limits.MOST_WEIGHTS + 1)))


def test_failed_attempts_do_not_multiply_the_weights():
    failed = "<event>\n0 1 0 1 1 1\n</event>\n" * 5000
    with pytest.raises(RunError, match="limit of 10,000,000"):
        check_file(saved(weighted("lhe", 5000).replace("</LesHouchesEvents>", failed + "</LesHouchesEvents>")))


def scatter(path, bins, shift=0.0):
    return format_block("Scatter2D", path, {}, [[x + shift, 0.5, 0.5, 1, 1, 1] for x in range(bins)])


def test_plot_limits_the_bins_that_it_shares_out():
    fine, other = (read_sample(saved(scatter("/A/h", 4000, shift))) for shift in (0.0, 0.25))
    assert compare([fine], fine)[0].predictions[0].chi_squared == (0.0, 4000)
    with pytest.raises(RunError, match="limit of their product is 10,000,000"):
        compare([fine], other)


def test_long_labels_and_paths_in_yoda():
    edges = {"Edges(A1)": f'["{"1" * MANY}x"]'}
    labelled = format_block("BinnedEstimate<s>", "/A/" + ":" * MANY, edges, [[0, 0, 0], [2, -1, 1]])
    sample = read_sample(saved(labelled))
    assert np.array_equal(compare([sample], sample)[0].data.value, [2.0])
