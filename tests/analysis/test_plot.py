"""Matching to a reference, rebinning, chi^2, and the figure."""

import sys

import numpy as np
import pytest
from files.made_up import partons

from nnlops_gen.analysis.comparison import compare, read_sample
from nnlops_gen.analysis.drawing import draw
from nnlops_gen.analysis.histograms import Histograms
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.result import Result, write_result
from nnlops_gen.base.errors import CardError, RunError

pytestmark = pytest.mark.slow

BATCH = partons(range(300))
VALUES, EEC = measure(BATCH.offsets, BATCH.momenta, BATCH.pdg)
EDGES = np.array([0.6, 0.7, 0.75, 0.78, 0.9])
ALEPH_THRUST = "/REF/ALEPH_2004_I636645/d54-x01-y01"


def density(x, edges, weight=0):
    return np.histogram(x, edges, weights=BATCH.weights[:, weight])[0] / BATCH.weights[:, weight].sum() / np.diff(edges)


def scatter(path, edges, values, down=0.1, up=0.2):
    bins = zip(edges[:-1], edges[1:], values, strict=True)
    rows = "".join(f"{(a + b) / 2:e} {(b - a) / 2:e} {(b - a) / 2:e} {y} {down} {up}\n" for a, b, y in bins)
    return f"BEGIN YODA_SCATTER2D_V2 {path}\nPath: {path}\nTitle: 'two\n  lines'\n---\n{rows}END YODA_SCATTER2D_V2\n"


def estimate(path, edges, values):
    rows = "".join(f"{y}\t-0.06\t0.12\t0.16\t-0.08\t---\t---\n" for y in values)
    flow = "nan" + "\t---" * 6 + "\n"
    head = f'Path: {path}\n---\nEdges(A1): {edges.tolist()}\nErrorLabels: ["stat", "sys", "none"]\n'
    return f"BEGIN YODA_ESTIMATE1D_V3 {path}\n{head}{flow}{rows}{flow}END YODA_ESTIMATE1D_V3\n"


@pytest.fixture
def ours(tmp_path):
    def make(energy=91.1876, names=("Weight", "MUR=0.5__MUF=1", "MUR=2__MUF=1")):
        histograms = Histograms(3)
        histograms.fill(VALUES, EEC, BATCH.weights)
        write_result(Result(histograms, names, (1.0, 1.0, 1.0), energy), tmp_path / "ours.yoda")
        return read_sample(tmp_path / "ours.yoda")

    return make


@pytest.fixture
def other(tmp_path):
    def make(text, name="data.yoda"):
        (tmp_path / name).write_text(text)
        return read_sample(tmp_path / name)

    return make


@pytest.mark.parametrize("layout", [scatter, estimate])
def test_chi_squared_and_band_in_the_bins_of_the_reference(ours, other, layout, caplog):
    expected, shifts = density(VALUES["thrust"], EDGES), np.array([0.5, -0.5, 0.0, 0.3])
    (comparison,) = compare([ours()], other(layout(ALEPH_THRUST, EDGES, expected + shifts)))
    (prediction,) = comparison.predictions
    variance = expected / np.diff(EDGES) / len(BATCH) + np.where(shifts > 0, 0.1, 0.2) ** 2
    varied = [density(VALUES["thrust"], EDGES, weight) for weight in range(3)]
    assert prediction.nominal.value == pytest.approx(expected)
    assert prediction.chi_squared == pytest.approx(((shifts**2 / variance).sum(), 4))
    assert np.array(prediction.band) == pytest.approx(np.array([np.min(varied, axis=0), np.max(varied, axis=0)]))
    assert not caplog.text


def test_above_the_z_aleph_has_one_minus_thrust(ours, other):
    edges = 1.0 - EDGES[::-1]
    tables = scatter(ALEPH_THRUST, EDGES, [1] * 4) + scatter(ALEPH_THRUST.replace("54", "59"), edges, [1] * 4)
    (comparison,) = compare([ours(189.0)], other(tables))
    assert comparison.predictions[0].nominal.value == pytest.approx(density(1.0 - VALUES["thrust"], edges))
    with pytest.raises(RunError, match="nothing in .* at 125 GeV"):
        compare([ours(125.0)], other(tables))


def test_another_reference_is_matched_by_hand_and_split_bins_are_told(ours, other, caplog):
    data = other(scatter("/REF/OTHER/d03-x01-y01", np.array([0.0, 0.6512, 1.0]), [1, 1]))
    (comparison,) = compare([ours()], data, ["c_parameter=d03-x01-y01"])
    nominal = comparison.predictions[0].nominal
    assert nominal.value @ nominal.width == pytest.approx(1.0) and "split" in caplog.text
    for text, message in [
        ("trust=d03-x01-y01", "did you mean thrust"),
        ("thrust=d04", "0 paths"),
        ("eec", "say which"),
    ]:
        with pytest.raises(CardError, match=message):
            compare([ours()], data, [text])


def test_rivets_output_is_drawn_beside_ours(ours, other):
    path, rows = ALEPH_THRUST.removeprefix("/REF"), "".join(f"{n} {n} 0 0 {n}\n" for n in [9, 1, 2, 3, 4, 9])
    text = "".join(
        f"BEGIN YODA_HISTO1D_V3 {name}\n---\nEdges(A1): {EDGES.tolist()}\n{body}END YODA_HISTO1D_V3\n"
        for name, body in [(path, rows), (f"{path}[EXTRA_NTRIALS]", rows.replace("1", "7"))]
    )
    rivet, data = other(text, "rivet.yoda"), other(scatter(ALEPH_THRUST, EDGES, [1] * 4))
    for samples in ([rivet], [ours(), rivet]):
        prediction = compare(samples, data)[0].predictions[-1]
        assert prediction.nominal.value == pytest.approx([1, 2, 3, 4] / np.diff(EDGES))
        assert prediction.band[1] == pytest.approx(prediction.nominal.value)


def test_what_rivet_left_unfilled_is_not_compared(other):
    empty = scatter("/REF/A/d02", EDGES[:1], [])
    rivet = other(scatter("/A/d01", EDGES[:2], [1]) + scatter("/A/d02", EDGES, [1] * 4), "rivet.yoda")
    (comparison,) = compare([rivet], other(scatter("/REF/A/d01", EDGES, [1] * 4) + empty))
    assert comparison.predictions[0].chi_squared == (0.0, 1)


def test_a_sample_as_its_own_reference_has_no_chi_squared(ours):
    comparisons = compare([ours(names=("", "a b]", "a b["))], ours())
    assert len(comparisons) == 11 and all(c.predictions[0].chi_squared.total == 0.0 for c in comparisons)


def test_the_command_draws_and_prints_the_table(cli, ours, other, tmp_path):
    pytest.importorskip("matplotlib")
    ours(), other(scatter(ALEPH_THRUST, EDGES, density(VALUES["thrust"], EDGES)))
    drawn = cli("plot", "ours.yoda", "-r", "data.yoda", "-o", "plot.svg", "--label", r"_$\broken$")
    assert drawn.returncode == 0 and drawn.stdout.split()[-6:-1:2] == ["all", "4", "0.00"]
    assert "broken" in (tmp_path / "plot.svg").read_text()
    (tmp_path / "data.yoda").write_text((tmp_path / "data.yoda").read_text()[:-40])
    cut = cli("plot", "ours.yoda", "-r", "data.yoda")
    assert cut.returncode == 1 and "data.yoda, line 9: truncated" in cut.stderr and not (tmp_path / "plot.png").exists()


def test_without_the_extra_one_line_says_how_to_get_it(ours, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(RunError, match="pip install matplotlib"):
        draw(compare([ours()], None), "")


def binned(kind, path, edges, rows, more=""):
    return f"BEGIN YODA_{kind}_V3 {path}\nPath: {path}\n---\nEdges(A1): {edges}\n{more}{rows}END YODA_{kind}_V3\n"


@pytest.mark.parametrize(
    ("edges", "low", "high"),
    [
        ('["91.2", "133.0"]', [91.2, 133.0], [91.2, 133.0]),
        ('["0.1 - 0.2", "0.2 - 0.5"]', [0.1, 0.2], [0.2, 0.5]),
        ('["$\\\\pi^+, \\\\pi^-$", "K"]', [0.5, 1.5], [1.5, 2.5]),
    ],
)
def test_axes_of_labels(other, edges, low, high):
    rivet = binned("BINNEDHISTO<S>", "/A:MODE=X/d01", edges, "0 0 0 0 0\n3 0 0 0 1\n5 0 0 0 1\n")
    data = binned("BINNEDESTIMATE<S>", "/REF/A/d01", edges, "nan --- ---\n4 -1 1\n3 -1 1\n")
    (comparison,) = compare([other(rivet, "rivet.yoda")], other(data))
    assert (comparison.data.low.tolist(), comparison.data.high.tolist()) == (low, high)
    assert comparison.predictions[0].chi_squared == (5.0, 2)


def test_other_labels_are_not_compared_by_position(other):
    rows = "nan\n4\n3\n"
    rivet = other(binned("BINNEDESTIMATE<S>", "/A/d01", '["pi", "K"]', rows), "rivet.yoda")
    with pytest.raises(RunError, match="labels of its bins"):
        compare([rivet], other(binned("BINNEDESTIMATE<S>", "/REF/A/d01", '["K", "pi"]', rows)))


def test_masked_bins_total_errors_and_objects_that_are_not_drawn(other):
    rows = "nan --- --- --- ---\n1 -.3 .3 -.5 .5\n0 --- --- --- ---\n2 -.3 .3 --- ---\nnan --- --- --- ---\n"
    more = 'MaskedBins: [2]\nErrorLabels: ["stat", ""]\n'
    text = binned("ESTIMATE1D", "/A/d01", "[0.0e+00, 1, 2, 3]", rows, more)
    text += binned("ESTIMATE1D", "/A/d01[MUR=2 MUF=1]", "[0, 1, 2, 3]", rows.replace("\n1 ", "\n7 "), more)
    text += binned("ESTIMATE1D", "/A/d01[NTrials]", "[0, 1, 2, 3]", rows.replace("\n1 ", "\n9 "), more)
    text += binned("BINNEDPROFILE<D,S>", "/A/d02", "[0, 1]", "anything\n")
    (comparison,) = compare([other(text)], None)
    (prediction,) = comparison.predictions
    assert (prediction.nominal.low.tolist(), prediction.nominal.error_up.tolist()) == ([0, 2], [0.5, 0.3])
    assert prediction.band[1].tolist() == [7, 2]


def test_integer_points_with_no_width(ours, other):
    text = "BEGIN YODA_SCATTER2D /REF/A/d01\n3 0 0 0.2 0.1 0.1\n5 0 0 0.2 0.1 0.1\nEND YODA_SCATTER2D\n"
    (comparison,) = compare([ours()], other(text), ["multiplicity=d01"])
    assert comparison.predictions[0].nominal.value == pytest.approx(
        [np.mean(VALUES["multiplicity"] == n) for n in (3, 5)]
    )
