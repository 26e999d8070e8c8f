"""The plain shower counts what it caps or cannot solve, and a run reports it."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from shower.shower_inputs import Plain, born_events, make_card, massive_born

from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.records import new_records
from nnlops_gen.compiled.rng import new_state, start
from nnlops_gen.formulae.global_recoil import NEWTON_ITERATIONS
from nnlops_gen.formulae.massive_maps import Antenna, lightlike
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower import branching, state
from nnlops_gen.shower.colour import abelian_ratio, colour_veto
from nnlops_gen.shower.partons import load, new_partons
from nnlops_gen.shower.sector_shower import CAPPED_COLOURS, CAPPED_JACOBIANS


def test_the_summary_has_the_caps(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("init")
    said = command("run", "card.toml", "-n", 2000, "-j", 1).stderr
    assert all(re.search(rf"{name} +[1-9]", said) for name in (CAPPED_JACOBIANS, CAPPED_COLOURS))


def test_soft_branchings_off_one_dipole_have_no_cap():
    """Their Jacobian tends to 1, and their colour ratio is 1."""
    events = born_events(20000, 1, 1e4)
    events.scales[:] = 0.8
    soft, hard = Plain(make_card(1e4)).evolve(events), Plain(make_card()).evolve(born_events(20000, 1))
    assert len(soft.pdg) > 45000 and soft.counters[CAPPED_JACOBIANS] < 0.01 * hard.counters[CAPPED_JACOBIANS]


def test_a_colour_ratio_above_its_cap_is_told():
    """Two gluons spread over the quarks' far side, so the dipoles add up coherently in the direction of j."""
    angles, partons, rng = np.radians([40, 130, 230, 320]), new_partons(5), new_state()
    momenta = np.column_stack([np.sin(angles), 0 * angles, np.cos(angles), 1 + 0 * angles])
    colours = np.array([[1, 0], [2, 1], [3, 2], [0, 3]])
    assert load(partons, Particles(np.array([0, 4]), momenta, np.zeros(4), np.array([1, 21, 21, -1]), colours), 0)
    start(rng, 1, 0, 0)
    for p_j, above in ((Momentum(0.0, 0.0, 1.0, 1.0), True), (Momentum(0.0, 0.0, -1.0, 1.0), False)):
        ratio = abelian_ratio(partons, 4, p_j)
        vetoed, capped = np.mean([colour_veto(partons, 4, p_j, 1.0, rng) for _ in range(2000)], axis=0)
        assert (ratio > 2) == above and capped == above * vetoed
        assert vetoed == pytest.approx(min(ratio, 2) / 9, abs=0.03)


@pytest.mark.parametrize(("iterations", "unsolved"), [(1, 1), (NEWTON_ITERATIONS, 0)])
def test_a_recoil_that_newtons_method_does_not_find_is_counted(iterations, unsolved):
    p_I, p_K = (Momentum(*p) for p in massive_born(1, 5, 4.78, 91.2).momenta)
    antenna, total = Antenna(p_I, p_K, 4.78**2, 4.78**2), Momentum(0.0, 0.0, 0.0, 91.2)
    trial = branching._Unmapped(antenna, lightlike(antenna)[2], total, GLUON, 0.1, 0.2, 0.1, 0.0, 1.0, None, False)
    results = SimpleNamespace(tally=np.zeros(state.BAD_COLOUR, int))
    context = SimpleNamespace(setup=None, results=results, partons=new_partons(1, 1))
    mapped = branching._recoil_massive(trial, context, iterations)
    station = branching._commit(new_records(state.EVENT, 1)[0], mapped, context)
    assert (context.results.tally[state.UNSOLVED], station) == (unsolved, state.DRAW if unsolved else state.VETO)
