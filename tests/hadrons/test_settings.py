"""Further Pythia settings in a card."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from nnlops_gen import CardError
from nnlops_gen.base.notices import say_once
from nnlops_gen.card.checks import build_card
from nnlops_gen.card.pythia_settings import KEY_OF_SETTING
from nnlops_gen.card.reading import apply_override
from nnlops_gen.card.schema import Hadrons
from nnlops_gen.card.text import from_toml, to_toml
from nnlops_gen.hadrons.settings import string_pythia

pytest.importorskip("pythia8mc")


def started(*settings, **keys):
    return string_pythia(build_card({"hadrons": {"pythia": list(settings), **keys}}).hadrons)


def test_keys_and_further_settings_reach_pythia():
    values = {key: 0.3 + 0.01 * i + key.endswith("pt_factor") for i, key in enumerate(KEY_OF_SETTING.values())}
    pythia = started("StringFlav:popcornRate=0.7", " 111:maydecay = off", "ParticleDecays:limitTau0 = on", **values)
    assert all(pythia.settings.parm(name) == values[key] for name, key in KEY_OF_SETTING.items())
    assert len(values) == len(fields(Hadrons)) - 4 and pythia.settings.flag("StringZ:useNonstandardB")
    assert pythia.settings.parm("StringFlav:popcornRate") == 0.7 and pythia.settings.flag("ParticleDecays:limitTau0")
    assert not pythia.particleData.mayDecay(111)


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
