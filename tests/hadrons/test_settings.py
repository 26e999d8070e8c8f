"""Further Pythia settings in a card."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from nnlops_gen import CardError
from nnlops_gen.base.notices import say_once
from nnlops_gen.card.checks import build_card
from nnlops_gen.card.keys import TUNE_VARIATIONS
from nnlops_gen.card.pythia_settings import KEY_OF_SETTING, with_tune_variation
from nnlops_gen.card.reading import apply_override
from nnlops_gen.card.schema import Hadrons
from nnlops_gen.card.text import from_toml, to_toml
from nnlops_gen.card.tune import SHIFTS
from nnlops_gen.hadrons.settings import string_pythia

pytest.importorskip("pythia8mc")


def started(*settings, **keys):
    return string_pythia(build_card({"hadrons": {"pythia": list(settings), **keys}}).hadrons)


def test_keys_and_further_settings_reach_pythia():
    values = {key: 0.3 + 0.01 * i + key.endswith("pt_factor") for i, key in enumerate(KEY_OF_SETTING.values())}
    pythia = started("StringFlav:popcornSpair=0.7", " 111:maydecay = off", "ParticleDecays:limitTau0 = on", **values)
    assert all(pythia.settings.parm(name) == values[key] for name, key in KEY_OF_SETTING.items())
    assert len(values) == len(fields(Hadrons)) - 8 and pythia.settings.flag("StringZ:useNonstandardB")
    assert pythia.settings.parm("StringFlav:popcornSpair") == 0.7 and pythia.settings.flag("ParticleDecays:limitTau0")
    assert not pythia.particleData.mayDecay(111)


def test_excited_multiplets_share_their_key_by_spin_counting_unless_one_is_set():
    keys = {"strange_excited_ratio": 0.12, "charm_excited_ratio": 1.2, "bottom_excited_ratio": 12}
    settings = started("StringFlav:mesonCL1S1J0 = 0.7", **keys).settings
    found = [settings.parm(f"StringFlav:meson{q}L1{name}") for q in "SCB" for name in ("S0J1", "S1J0", "S1J1", "S1J2")]
    assert found == pytest.approx([0.03, 0.01, 0.03, 0.05, 0.3, 0.7, 0.3, 0.5, 3, 1, 3, 5])


def test_the_corrected_fragmentation_function_is_used_unless_a_card_asks_for_the_old():
    assert not started().settings.flag("StringZ:useOldAExtra")
    assert started("StringZ:useOldAExtra = on").settings.flag("StringZ:useOldAExtra")


def test_a_setting_that_had_no_key_in_a_release_still_wins():
    card = build_card({"hadrons": {"pythia": ["StringFlav:popcornRate = 0.1", "stringflav:popcornrate=.25"]}})
    assert card.hadrons.popcorn_rate == 0.25 and from_toml(to_toml(card)) == card
    varied = started(*card.hadrons.pythia, tune_variation="baryons_up")
    assert varied.settings.parm("StringFlav:popcornRate") == 0.25
    with pytest.raises(CardError, match="hadrons.popcorn_rate = 1.9 sets the same"):
        started("StringFlav:popcornRate = 0.25", popcorn_rate=1.9)


@pytest.mark.parametrize(("way", "sign"), [("up", 1), ("down", -1)])
def test_a_tune_variation_shifts_the_cards_own_keys_once(way, sign):
    card = build_card({"hadrons": {"tune_variation": f"multiplicity_{way}", "a_lund": 0.4}})
    assert card.hadrons.a_lund == 0.4 and from_toml(to_toml(card)) == card
    settings = string_pythia(card.hadrons).settings
    for name, key in KEY_OF_SETTING.items():
        assert settings.parm(name) == pytest.approx(getattr(card.hadrons, key) + sign * SHIFTS[key][0])


def test_every_tune_variation_stays_in_range_unless_a_key_is_moved_to_its_end():
    assert len({with_tune_variation(Hadrons(tune_variation=name)) for name in TUNE_VARIATIONS}) == 10
    with pytest.raises(CardError, match='"baryons_down" adds -.* to hadrons.diquark_ratio, which then must be'):
        build_card({"hadrons": {"tune_variation": "baryons_down", "diquark_ratio": 0}})


def test_settings_survive_the_command_line_and_a_header():
    tables = {}
    apply_override(tables, "hadrons.pythia=511:onMode=off, 511:onIfAny = 11 -13")
    card = from_toml(to_toml(build_card(tables)))
    assert card.hadrons.pythia == ("511:onMode=off", "511:onIfAny = 11 -13")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("111:mayDecay = off\nRandom:seed = 1", "must be a setting such as"),
        ("StringZ:rFactH = </header>", "must be a setting such as"),
        ("stringz:alund = 0.5", "set hadrons.a_lund"),
        ("Random:seed = 5", "may only set StringZ"),
        ("HadronLevel:Rescatter = on", "may only set StringZ"),
        ("StringFragmentation:TraceColours = on", "may only set StringZ"),
        ("StringZ:aLnud = 0.5", "no switch or number of that name"),
        ("StringFlav:popcornRate = 7", "from 0 to 2"),
        ("StringFlav:popcornRate = 0.5 GeV", "must be a number"),
        ("ParticleDecays:limitTau0 = onn", "must be on or off"),
        ("25:mayDecay = on", "25 is not the code of"),
        ("111:m0 = 1", "may only set mayDecay"),
        ("111:99:bRatio = 1", "decay channels"),
        ("531:offIfAny = 13 99999", "no particle of code 99999"),
        ("531:onPosIfAny = 13", "may only set mayDecay"),
        ("531:oneChannel = 1 1 0 23 23", "may only set mayDecay"),
    ],
)
def test_a_bad_setting_is_a_card_error_and_pythia_stays_silent(setting, message, capfd):
    with pytest.raises(CardError, match=re.escape(message)):
        started(setting)
    assert capfd.readouterr().out == ""


def test_a_forced_decay_that_pythia_lacks_ends_the_run_with_status_2(command, tmp_path):
    card = Path(__file__).parents[1] / "cases" / "pythia" / "bs_to_muons.toml"
    done = command("run", card, "-o", tmp_path / "b.hepmc")
    assert done.exit_code == 2 and "B_s0 (531) with no open decay channel" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("settings", "particle"),
    [
        (["15:offIfAny = 16"], "tau- (15)"),
        (["421:onMode = off", "421:onIfAll = 13 2212"], "D0 (421)"),
        (["511:onMode = 2"], "Bbar0 (-511)"),
        (["521:onMode = 3"], "B+ (521)"),
        (["111:onMode = 3"], "pi0 (111)"),
        (["3122:onMode = off", "3122:0:onMode = on", "3122:0:bRatio = 0"], "Lambda0 (3122)"),
        (["9000111:offIfAny = 221"], "a_0(980)0 (9000111)"),  # too light for the two kaons that are left
        (["413:offIfAny = 22", "ParticleDecays:mSafety = 0.01"], "D*+ (413)"),
    ],
)
def test_a_particle_with_no_open_channel_is_named(settings, particle, capfd):
    with pytest.raises(CardError, match=re.escape(f"leaves {particle} with no open")):
        started(*settings)
    assert capfd.readouterr().out == ""


def test_a_particle_that_only_sometimes_finds_a_channel_gets_a_warning(caplog):
    say_once.cache_clear()
    started("ParticleDecays:mSafety = 0.01")
    assert "D*+ (413) found no open decay channel in" in caplog.text


@pytest.mark.parametrize(
    "settings",
    [
        ["531:onMode = off", "531:mayDecay = off", "511:onMode = off", "511:onIfAny = 13", "4412:tau0 = 1"],
        ["310:onMode = off", "ParticleDecays:limitTau0 = on", "15:onMode = off", "15:onIfMatch = 16 211"],
        ["531:onMode = off", "HadronLevel:Decay = off"],
    ],
)
def test_stable_particles_and_possible_decays_are_allowed(settings, caplog):
    say_once.cache_clear()
    assert started(*settings) and not caplog.text
