"""The logic of scripts/validation/nnll, on cases with a known answer."""

from tests.reference import nnll_reference


def test_the_reference_passes_its_cross_checks():
    assert nnll_reference.check()
