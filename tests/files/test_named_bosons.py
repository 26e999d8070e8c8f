"""`decay` takes a pair for a Z, a W or an H only if the file names no other parent."""

import pytest
from files.higgs_files import decay_card
from files.pair_files import pair_file
from files.test_decay import read
from files.test_decay_pairs import decayed, radiated

from nnlops_gen.base.errors import RunError
from nnlops_gen.event_files.decay import PAIRS
from nnlops_gen.event_files.singlets import NOT_A_PAIR, OTHER_PARENT

CODE, STATUS, MOTHER1, MOTHER2 = range(4)
# In these kinds, a Z and its two products come first.
BOSON, FIRST, SECOND = 6, 7, 8
ONE_Z = 0.25 * 1.040


def changed(*changes):
    """Each change is a position, a column and its new value."""

    def change(rows):
        rows = list(map(list, rows))
        for position, column, value in changes:
            rows[position - 1][column] = value
        return rows

    return change


def with_mothers(first, last):
    return [(position, *pair) for position in (FIRST, SECOND) for pair in ((MOTHER1, first), (MOTHER2, last))]


def assert_only_the_z_radiates(tmp_path, change, cause=OTHER_PARENT):
    source = pair_file(tmp_path / "in.lhe", "ZH", events=2, change=change)
    after, counters = decayed(source, k_factor=True)
    assert (counters[PAIRS], counters[cause]) == (2, 2)
    for old, new in zip(read(source).events, after.events, strict=True):
        assert [code for code, _, _ in radiated(new)] == [23]
        assert new.particles[BOSON - 1 : len(old.particles)] == old.particles[BOSON - 1 :]
        assert new.weights["DECAY_K"] == pytest.approx(ONE_Z, rel=0.001)


@pytest.mark.parametrize("code", [35, 36, 45, 54, 32, 33, 39, 5000039, 9000006, 553, -25, -23, 0])
@pytest.mark.parametrize("partons", [[], [(FIRST, CODE, 1), (SECOND, CODE, -1)]])
def test_a_neutral_pair_of_another_boson_is_left(tmp_path, code, partons):
    assert_only_the_z_radiates(tmp_path, changed((BOSON, CODE, code), *partons))


@pytest.mark.parametrize("code", [34, 37, 9900024, 23, 25])
def test_a_charged_pair_of_anything_but_a_w_is_left(tmp_path, code):
    assert_only_the_z_radiates(tmp_path, changed((BOSON, CODE, code), (FIRST, CODE, 4), (SECOND, CODE, -3)))


@pytest.mark.parametrize("code", [35, 36, 39, 23, 24])
def test_gluons_of_anything_but_a_higgs_boson_are_left(tmp_path, code):
    gluons = (FIRST, CODE, 21), (FIRST, 5, 503), (SECOND, CODE, 21), (SECOND, 4, 503)
    assert_only_the_z_radiates(tmp_path, changed((BOSON, CODE, code), *gluons))


@pytest.mark.parametrize(("code", "status"), [(35, 3), (35, -2), (25, -2), (23, -2), (24, 2)])
def test_a_parent_of_any_status_is_heeded(tmp_path, code, status):
    assert_only_the_z_radiates(tmp_path, changed((BOSON, CODE, code), (BOSON, STATUS, status)))


@pytest.mark.parametrize("mothers", [(BOSON, 0), (0, BOSON), (1, BOSON), (1, 2), (0, 0), (99, 99)])
def test_a_scalar_is_heeded_however_the_mothers_are_written(tmp_path, mothers):
    assert_only_the_z_radiates(tmp_path, changed((BOSON, CODE, 35), *with_mothers(*mothers)))


@pytest.mark.parametrize(("code", "cause"), [(35, OTHER_PARENT), (1000023, OTHER_PARENT), (25, NOT_A_PAIR)])
def test_two_of_three_children_are_left(tmp_path, code, cause):
    def with_a_photon(rows):
        *others, (*integers, p, mass) = changed((BOSON, CODE, code))(rows)
        return [*others, (*integers, p / 2, mass), (22, 1, BOSON, BOSON, 0, 0, p / 2, 0)]

    assert_only_the_z_radiates(tmp_path, with_a_photon, cause)


def test_a_higgs_boson_of_status_3_decays_as_one(tmp_path):
    source = pair_file(tmp_path / "in.lhe", "ZH", events=1, change=changed((BOSON, STATUS, 3)))
    (event,) = decayed(source, decay_card(), pairs=True, k_factor=True)[0].events
    assert [p.id for p in event.particles if p.status > 1] == [23, 25] and len(event.scales) == 2
    assert event.weights["DECAY_K"] == pytest.approx(ONE_Z, rel=0.001)


@pytest.mark.parametrize(
    "changes",
    [
        [(6, CODE, -2)],  # t -> c X, and X -> u ubar
        [(3, CODE, 1000006)],
        [(3, CODE, 8)],
        [(3, STATUS, -2)],
    ],
)
def test_a_pair_below_a_coloured_line_can_only_be_the_w_of_a_top(tmp_path, changes):
    with pytest.raises(RunError, match=f"2 {OTHER_PARENT}"):
        decayed(pair_file(tmp_path / "in.lhe", "tt", lines=(6,), events=2, change=changed(*changes)))
