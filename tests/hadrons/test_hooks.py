"""Our hooks beside the user's: both act, or the user is told."""

import gc
import re
import weakref
from pathlib import Path

import pytest

from nnlops_gen import RunError, load_card
from nnlops_gen.event_files.decay import decay_file
from nnlops_gen.hadrons.pythia import initialise, new_pythia

pythia8 = pytest.importorskip("pythia8mc")
from nnlops_gen import DecayHook, ScaleVeto  # noqa: E402

CASES, CARDS = Path(__file__).parents[1] / "cases" / "pythia", Path(__file__).parents[2] / "cards"
START = "TimeShower:pTmaxMatch"


def hardest_initial(event, start=0):
    return max((event[i].pT() for i in range(start, event.size()) if event[i].statusAbs() == 43), default=0.0)


def hardest_in_decay(event):
    """The largest p_T of a branching after the H has decayed, in the simple shower."""
    entries, hardest = [event[i] for i in range(event.size())], 0.0
    entries = entries[next(p for p in reversed(entries) if p.id() == 25).daughter1() :]
    for a, b, c in zip(entries, entries[1:], entries[2:], strict=False):
        if (a.statusAbs(), b.statusAbs(), c.statusAbs()) == (51, 51, 52) and a.colType() and b.colType():
            ij, jk, ik = (2 * (p.p() * q.p()) for p, q in ((a, b), (b, c), (a, c)))
            hardest = max(hardest, (ij * jk / (ij + jk + ik)) ** 0.5)
    return hardest


class PowhegVeto(pythia8.UserHooks):
    """Vetoes the production's emissions above SCALUP."""

    def __init__(self, pythia):
        super().__init__()
        self.process, self.final_state_calls = pythia.process, 0

    def canVetoISREmission(self):
        return True

    def doVetoISREmission(self, size_before, event, system):
        return hardest_initial(event, size_before) > self.process.scale()

    def canVetoFSREmission(self):
        return True

    def doVetoFSREmission(self, size_before, event, system, in_resonance=False):
        self.final_state_calls += 1
        return not in_resonance and event[size_before].scale() > self.process.scale()


class Filter(pythia8.UserHooks):
    """Keeps every second event."""

    calls = 0

    def canVetoProcessLevel(self):
        return True

    def doVetoProcessLevel(self, process):
        self.calls += 1
        return self.calls % 2 == 0


class OwnScales(pythia8.UserHooks):
    def canSetResonanceScale(self):
        return True


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    path = tmp_path_factory.mktemp("hooks") / "events.lhe"
    decay_file(load_card(CASES / "h_bb.toml"), str(CASES / "higgs_jet.lhe"), str(path))
    return path


@pytest.fixture
def pythia(events):
    pythia = new_pythia()
    for setting in ("Beams:frameType = 4", f"Beams:LHEF = {events}", "SpaceShower:pTmaxMatch = 2"):
        pythia.readString(setting)
    pythia.readString("PartonLevel:MPI = off")
    pythia.readString("HadronLevel:all = off")
    return pythia


def above_their_scales(pythia, step=1):
    """The numbers of events whose production, and whose decay, has an emission that is too hard."""
    scales = re.findall(r'_pt="(.*?)"', Path(pythia.word("Beams:LHEF")).read_text())
    assert len(scales) == 10 and pythia.init()
    production = decay = 0
    for scale in scales[::step]:
        assert pythia.next()
        production += hardest_initial(pythia.event) > pythia.process.scale()
        decay += hardest_in_decay(pythia.event) > float(scale) * (1 + 1e-9)
    return production, decay


def test_without_hooks_both_showers_are_too_hard(pythia):
    assert min(above_their_scales(pythia)) > 0


def test_a_hook_that_was_set_before_ours_acts_too(pythia, caplog):
    pythia.setUserHooksPtr(_veto := PowhegVeto(pythia))
    _hook = DecayHook(pythia)
    assert above_their_scales(pythia) == (0, 0) and not caplog.text


def test_several_hooks_act_before_and_after_ours(pythia):
    pythia.addUserHooksPtr(half := Filter())
    _hook = DecayHook(pythia)
    pythia.addUserHooksPtr(_veto := PowhegVeto(pythia))
    assert above_their_scales(pythia, step=2) == (0, 0) and half.calls == 9


def test_one_of_pythias_compiled_hooks_stays_installed(pythia):
    pythia.setUserHooksPtr(_damping := pythia8.SuppressSmallPT())
    _hook = DecayHook(pythia)
    assert pythia.init()
    installed = pythia.infoPython().userHooksPtr
    assert installed.canModifySigma() and installed.canSetResonanceScale()


@pytest.mark.parametrize("card", [False, True])
def test_the_users_start_at_the_kinematic_limit_is_kept(pythia, events, card, caplog):
    if card:
        pythia.readFile(str(CARDS / "pythia_simple.cmnd"))
    pythia.readString(f"Beams:LHEF = {events}")
    pythia.readString(f"{START} = 2")
    pythia.setUserHooksPtr(veto := PowhegVeto(pythia))
    _hook = DecayHook(pythia)
    assert above_their_scales(pythia) == (0, 0) and veto.final_state_calls > 0
    assert pythia.mode(START) == 2 and not caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("card", "setting", "other", "start", "warning"),
    [
        ("simple", "", None, 1, ""),
        ("vincia", "", None, 1, ""),
        ("simple", "", Filter, 1, "set it again after the card"),
        ("simple", "", ScaleVeto, 1, "Install only one"),
        ("simple", f"{START} = 2", None, 2, "radiates above its SCALUP"),
        ("simple", "TimeShower:interleaveResDec = on", None, 1, "turns TimeShower:interleaveResDec off"),
        ("vincia", "Vincia:interleaveResDec = on", None, 1, "turns Vincia:interleaveResDec off"),
    ],
)
def test_only_our_own_card_is_overruled_without_a_word(pythia, events, caplog, card, setting, other, start, warning):
    _hook = DecayHook(pythia)  # the settings may come later
    pythia.readFile(str(CARDS / f"pythia_{card}.cmnd"))
    pythia.readString(f"Beams:LHEF = {events}")
    pythia.readString(setting)
    if other:
        pythia.addUserHooksPtr(_other := other())
    assert pythia.init() and pythia.mode(START) == start
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("card", "overruled", "wanted"),
    [
        ("simple", "TimeShower:interleaveResDec = on", f"{START} = 1"),
        ("vincia", "Vincia:interleaveResDec = on", "Vincia:interleaveResDec = off"),
    ],
)
def test_what_is_changed_during_init_reaches_the_shower(events, card, overruled, wanted):
    def energies(setting):
        pythia = new_pythia()
        pythia.readFile(str(CARDS / f"pythia_{card}.cmnd"))
        _hook = DecayHook(pythia)
        initialise(pythia, [f"Beams:LHEF = {events}", "PartonLevel:MPI = off", "HadronLevel:all = off", setting])
        return [[p.e() for p in pythia.event.particles()] for _ in range(10) if pythia.next()]

    assert len(expected := energies(wanted)) == 10 and energies(overruled) == expected


def test_a_hook_that_replaces_ours_is_an_error(pythia):
    _hook = DecayHook(pythia)
    pythia.setUserHooksPtr(_veto := PowhegVeto(pythia))
    with pytest.raises(RunError, match="DecayHook was replaced.*addUserHooksPtr"):
        pythia.init()


def test_a_second_hook_for_resonance_scales_is_an_error(pythia):
    pythia.setUserHooksPtr(_own := OwnScales())
    _hook = DecayHook(pythia)
    with pytest.raises(RunError, match="only one hook set resonance scales"):
        pythia.init()


def test_a_derived_hook_may_set_the_scales_of_other_resonances(pythia):
    class Derived(DecayHook):
        def scaleResonance(self, index, event):
            return super().scaleResonance(index, event) if event[index].id() == 25 else 1.0

    _hook = Derived(pythia)
    assert above_their_scales(pythia)[1] == 0


def test_of_two_the_newer_acts(pythia):
    older, newer = DecayHook(pythia), DecayHook(pythia)
    assert above_their_scales(pythia)[1] == 0 and (older.acts, newer.acts) == (False, True)


def test_after_init_it_warns_and_waits_for_the_next(pythia, caplog):
    assert pythia.init()
    _hook = DecayHook(pythia)
    assert "does nothing until" in caplog.text and above_their_scales(pythia)[1] == 0


def test_hooks_act_if_no_reference_is_kept(pythia):
    DecayHook(pythia)
    gc.collect()
    assert above_their_scales(pythia)[1] == 0
    veto = weakref.ref(ScaleVeto())
    assert veto() is not None


def test_a_hook_does_not_keep_its_pythia_for_ever():
    DecayHook(pythia := new_pythia())
    gone = weakref.ref(pythia)
    del pythia
    assert gone() is None
