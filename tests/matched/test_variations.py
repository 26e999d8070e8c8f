import numpy as np
import pytest
from matched_events import generator, thrust_and_axis

from nnlops_gen.base.events import VIOLATIONS

pytestmark = pytest.mark.slow

VARIATIONS = {"scale": [0.5, 2.0], "alpha_s": [0.11]}


def rates(batch, weight):
    """Rates and errors in bins of thrust and of the last scale."""
    w = batch.weights[:, weight] / len(batch)
    columns = [(1 - thrust_and_axis(batch)[0], [0, 0.01, 0.04, 0.1, 0.25, 0.5]), (batch.scales, [0, 1.5, 3, 6, 12, 99])]
    sums, squares = (np.concatenate([np.histogram(x, edges, weights=v)[0] for x, edges in columns]) for v in (w, w * w))
    return sums, np.sqrt(squares)


def test_variations_leave_the_events_unchanged():
    plain, varied = generator().generate(0, 5000), generator(variations=VARIATIONS).generate(0, 5000)
    assert (plain.momenta == varied.momenta).all()
    assert (plain.weights[:, 0] == varied.weights[:, 0]).all()


@pytest.mark.parametrize(("name", "order"), [("ee_jj", "nnlo"), ("ee_jj", "nlo"), ("h_gg", "nnlo")])
def test_weights_agree_with_direct_runs(name, order):
    common = {"process": {"name": name}, "matching": {"order": order}}
    nominal = generator(**common, variations=VARIATIONS).generate(0, 150000)
    assert nominal.weights.min() > 0
    assert nominal.counters[VIOLATIONS] == 0
    for weight, qcd in enumerate([{"scale_factor": 0.5}, {"scale_factor": 2.0}, {"alpha_s": 0.11}], 1):
        direct, direct_error = rates(generator(**common, qcd=qcd, run={"seed": 2}).generate(0, 100000), 0)
        reweighted, error = rates(nominal, weight)
        assert np.abs((reweighted - direct) / np.hypot(error, direct_error)).max() < 4
        assert np.abs((rates(nominal, 0)[0] - direct) / np.hypot(error, direct_error)).max() > 6


def test_bands_narrow_from_nlo_to_nnlo():
    bands = {}
    for order in ("nlo", "nnlo"):
        made = generator(matching={"order": order}, variations={"scale": [0.5, 2.0]})
        batch = made.generate(0, 200000)
        thrust = [rates(batch, weight)[0][3] for weight in range(3)]
        bands[order] = np.array([np.ptp(made.cross_sections), np.ptp(thrust) / thrust[0]])
    assert (bands["nnlo"] < 0.7 * bands["nlo"]).all()
