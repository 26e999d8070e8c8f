"""What the weights, the cross section and the event numbers of other programs' files are taken to mean."""

import math
from pathlib import Path

import numpy as np
import pytest
from files.by_others import THREE, TWO, hepmc3, lhe
from files.made_up import partons

from nnlops_gen.analysis.booking import BOOKINGS
from nnlops_gen.analysis.from_file import analyse_file
from nnlops_gen.analysis.histograms import SUM_W, SUM_W2, Histograms
from nnlops_gen.analysis.measure import measure
from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.event_files.check import check_file
from nnlops_gen.formats import event_text
from nnlops_gen.formats.reading import Choices

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def analyse(tmp_path):
    def run(text, **choices):
        (tmp_path / "events").write_text(text)
        return analyse_file(tmp_path / "events", choices=Choices(**choices))

    return run


def share_of_three(result):
    return result.histograms.mean("multiplicity") - 2.0


@pytest.mark.parametrize(
    ("weights", "settings", "sigma", "warned"),
    [
        ((2, 4), {"strategy": -4, "process": "-1 -1"}, 3.0, False),  # POWHEG
        ((2, 4), {"strategy": 4, "process": "1 0"}, 3.0, False),
        ((2, 4), {"strategy": 1, "process": "0 0"}, 3.0, False),
        ((2, 4), {"strategy": 3, "process": "0 0"}, None, True),
        ((2, 4), {"strategy": 2, "process": "1 1"}, None, True),
        ((1, 1), {"strategy": -4, "process": "-1 -1"}, None, True),
        ((7, 7), {"strategy": 3}, 5.0, False),
        ((1, 1), {"strategy": -4}, 5.0, False),
        ((2.5, 2.5), {"strategy": -4}, 5.0, False),  # they add up to it
        ((1e-3, 1e-3), {"strategy": -4, "header": " sum = event_norm ! average or sum"}, 5.0, False),
        ((4.5, 5.9), {"strategy": -4}, 5.0, False),
        ((7, 7), {"strategy": -4}, 7.0, True),
        ((1, 1), {"strategy": 3, "process": "1.0 0.01"}, 1.0, False),
        ((1, 1), {"strategy": 3, "process": "0 0", "init": '<xsecinfo neve="2" totxsec="6.5D0"/>'}, 6.5, False),
    ],
)
def test_the_cross_section_of_lhe(analyse, caplog, weights, settings, sigma, warned):
    found = analyse(lhe([(weights[0], "", TWO), (weights[1], "", THREE)], **settings)).cross_sections[0]
    assert math.isnan(found) if sigma is None else found == pytest.approx(sigma)
    assert ("--cross-section" in caplog.text) == warned


def test_the_user_may_choose_the_cross_section(analyse, caplog):
    text = lhe([(7, "", TWO), (7, "", THREE)], strategy=-4)
    assert [analyse(text, cross_section=how).cross_sections[0] for how in ("stated", "weights", 2.0)] == [5, 7, 2]
    assert not caplog.text


def test_trials_are_counted_in_any_format(analyse):
    events = [(6, "", TWO, ' ntries="1"'), (6, "", THREE, " trials='3' muf2='1'")]
    assert analyse(lhe(events, strategy=1, process="1 1")).cross_sections == (3.0,)
    events = [(1, [6, 1], TWO), (2, [6, 3], THREE)]
    assert analyse(hepmc3(events, ["Weight", "EXTRA__NTrials"], sigma="")).cross_sections == (3.0,)
    assert analyse(hepmc3(events, ["Weight", "EXTRA__NTrials"], sigma="3.1 1 2 4")).cross_sections == (3.1,)


@pytest.mark.parametrize(
    ("names", "warning"),
    [
        (["MUR=2 MUF=1", "nominal"], ""),
        (["0", "Weight"], "also marked as nominal"),
        (["MUR2_MUF1", "MUR1_MUF1"], "the weight 'MUR1_MUF1' was taken"),
        (["MEWeight", "mine"], "the weight 'mine' was taken"),
    ],
)
def test_the_second_weight_is_nominal(analyse, caplog, names, warning):
    result = analyse(hepmc3([(1, [1, 1], TWO), (2, [1, 3], THREE)], names, "10 1 -1 -1 20 1"))
    assert (share_of_three(result), result.cross_sections[0]) == pytest.approx((0.75, 20.0))
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


def test_the_user_may_choose_the_weights(analyse, caplog):
    text = hepmc3([(1, [1, 1, 1], TWO), (2, [1, 3, 2], THREE)], ["0", "1", "2"])
    assert analyse(text).weight_names == ("Weight", "1", "2") and "have no names" in caplog.text
    caplog.clear()
    assert analyse(text, variations=[""]).weight_names == ("Weight",)
    chosen = analyse(text, nominal="1", variations=["2*"])
    assert chosen.weight_names == ("Weight", "2") and chosen.cross_sections == pytest.approx((60000, 45000))
    assert share_of_three(chosen) == pytest.approx(0.75) and not caplog.text
    for choice in ({"nominal": "3"}, {"variations": ["MUR*"]}):
        with pytest.raises(CardError, match="the file's weights are '0', '1', '2'"):
            analyse(text, **choice)


def test_squared_matrix_elements_are_no_variations(analyse):
    events = [(1, "<weights>1e-5 1.1</weights>", TWO), (1, "<weights>4e-3 0.9</weights>", THREE)]
    described = '<weightinfo name="sqme_prc"/>\n<weightinfo name="muR=2" />\n'
    assert analyse(lhe(events, init=described)).weight_names == ("Weight", "muR=2")


def test_a_declared_default_that_is_not_xwgtup_is_told(analyse, caplog):
    header = "<initrwgt><weight id='a' >default</weight><weight id=b>renscfact=2d0</weight></initrwgt>"
    events = [(2, "#rwgt 1 2\n<weights>\n2\n1\n</weights>", TWO), (2, "<weights>\n.6D1\n1\n</weights>", THREE)]
    text = lhe(events, strategy=-4, process="-1 -1", header=header)
    assert share_of_three(analyse(text)) == 0.5 and "'a' is also marked as nominal" in caplog.text
    chosen = analyse(text, nominal="a")
    assert (share_of_three(chosen), *chosen.cross_sections) == pytest.approx((0.75, 4.0, 1.0))


@pytest.mark.parametrize("format", ["hepmc3", "lhe"])
def test_sub_events_are_summed_before_they_are_squared(analyse, monkeypatch, format):
    """Against a fill of each group on its own. Blocks are short, so that groups lie across them."""
    batch, rng = partons(range(24), count=4), np.random.default_rng(1)
    groups, weights = np.repeat(np.arange(8), [1, 3, 2, 5, 1, 1, 7, 4]), rng.normal(1.0, 2.0, 24)
    momenta = batch.momenta.reshape(24, 4, 4)[rng.integers(0, 3, 24)]
    finals = [[(22, *p) for p in event.tolist()] for event in momenta]
    if format == "lhe":
        own = [[(weights[i], "", finals[i]) for i in np.flatnonzero(groups == group)] for group in range(8)]
        text = lhe(
            [part for events in own for part in (["<eventgroup>", *events, "</eventgroup>"] if events[1:] else events)]
        )
    else:
        text = hepmc3([(groups[i], [weights[i]], finals[i]) for i in range(24)])
    monkeypatch.setattr(event_text.EventText._read_more, "__defaults__", (1000,))
    monkeypatch.setattr(event_text, "_FIRST_LOOK", 100)
    monkeypatch.setattr("nnlops_gen.formats.files._PIECE", 500)
    found = analyse(text).histograms
    scale = found.totals[0, SUM_W] / weights.sum()
    for name in BOOKINGS:
        squares = 0.0
        for group in range(8):
            alone, p = Histograms(1), momenta[groups == group].reshape(-1, 4)
            offsets = np.arange(0, len(p) + 1, 4)
            alone.fill(*measure(offsets, p, np.full(len(p), 22, np.int32)), scale * weights[groups == group, None])
            squares += alone.sums(name)[..., SUM_W] ** 2
        assert found.sums(name)[..., SUM_W2] == pytest.approx(squares)
    assert found.events == 8 and analyse(text, sub_events=False).histograms.events == 24


def test_events_that_all_have_one_number_are_independent(analyse, caplog):
    text = hepmc3([(0, [1], TWO), (0, [1], THREE), (0, [1], TWO)])
    assert analyse(text).histograms.events == 3 and "--sub-events" in caplog.text
    assert analyse(text, sub_events=True).histograms.events == 1


def test_empty_events_count_in_the_normalisation_alone(analyse, caplog):
    tagged = '<rwgt><wgt id="up">4</wgt></rwgt>'
    result = analyse(lhe([(0, "", []), (3, tagged, TWO), (3, tagged, THREE)], strategy=-4, process="0 0"))
    assert result.cross_sections == pytest.approx((2.0, 8 / 3)) and not caplog.text
    histograms = analyse(hepmc3([(1, [1], TWO), (2, [0], []), (3, [1], [])])).histograms
    assert histograms.sums("thrust")[:, 0, SUM_W].sum() / histograms.totals[0, SUM_W] == pytest.approx(0.5)
    assert "1 events have a weight but no final particle" in caplog.text


def test_joined_listings(analyse, caplog):
    first, second = hepmc3([(0, [1], TWO), (1, [1], THREE)]), [(0, [1], THREE)]
    joined = analyse(first + hepmc3(second, sigma="33000 1 -1 -1"))
    assert (joined.histograms.events, *joined.cross_sections) == pytest.approx((3, 31000)) and not caplog.text
    assert math.isnan(analyse(first + hepmc3(second, sigma="5 1 -1 -1")).cross_sections[0])
    assert "from 5 to 30000 pb" in caplog.text
    for text, cause in [
        (first + first, "a repeated seed"),
        (first + hepmc3(second, ["Other"]), "other weights than the first"),
        (first + hepmc3(second)[:-50], "truncated"),
        (2 * lhe([(1, "", TWO)]), "name them one by one"),
    ]:
        with pytest.raises(RunError, match=cause):
            analyse(text)


def test_beam_lines_with_and_without_what_they_radiated(tmp_path):
    text, path = (CASES / "beams_and_photons.lhe").read_text(), tmp_path / "events"
    lines = [line for line in text.replace(" 8 1 1.0", " 6 1 1.0").splitlines() if not line.startswith("  22")]
    path.write_text("\n".join(lines))
    assert "whole and sane" in check_file(path)
    path.write_text(text.replace("4.8000000000E+00", "2.8000000000E+00"))
    with pytest.raises(RunError, match="event 1 of the file: momentum is not conserved"):
        check_file(path)


def test_a_nan_that_nothing_uses_does_no_harm(analyse):
    old = (CASES / "bookkeeping_weights.hepmc").read_text().replace("0.118", "-nan").replace(".0 1 3", ".0 inf 3")
    assert share_of_three(analyse(old)) == 0.5
    text = lhe([(1, "", TWO), (1, "", THREE)], process="5.0 NaN").replace(" 0 9\n", " Infinity 9 # a comment\n")
    assert analyse(text).cross_sections == (5.0,)
    with pytest.raises(RunError, match="event 2 of the file: a number is not finite"):
        analyse(text.replace("5 1 1 90", "5 1 1e200 90"))
