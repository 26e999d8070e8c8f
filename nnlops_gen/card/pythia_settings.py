"""What [hadrons] says to Pythia: its name for each key, and which further settings a card may pass."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from nnlops_gen.base.errors import CardError
from nnlops_gen.card.keys import KEYS, TUNE_VARIATIONS
from nnlops_gen.card.rules import Refused, shown
from nnlops_gen.card.schema import Hadrons, changed_keys
from nnlops_gen.card.tune import SHIFTS

# A card can set these by their keys alone.
_ONLY_BY_KEY = {
    "StringZ:aLund": "a_lund",
    "StringZ:bLund": "b_lund",
    "StringPT:sigma": "sigma_pt",
    "StringZ:rFactB": "r_factor_b",
    "StringZ:rFactC": "r_factor_c",
    "StringZ:aExtraSQuark": "a_extra_strange",
    "StringZ:aExtraDiquark": "a_extra_diquark",
    "StringFlav:probStoUD": "strange_ratio",
    "StringFlav:probQQtoQ": "diquark_ratio",
    "StringFlav:probSQtoQQ": "strange_diquark_ratio",
    "StringFlav:probQQ1toQQ0": "vector_diquark_ratio",
    "StringFlav:mesonUDvector": "light_vector_ratio",
    "StringFlav:mesonSvector": "strange_vector_ratio",
    "StringFlav:mesonCvector": "charm_vector_ratio",
    "StringFlav:etaSup": "eta_factor",
    "StringFlav:etaPrimeSup": "eta_prime_factor",
    "StringZ:aNonstandardB": "a_lund_b",
    "StringZ:bNonstandardB": "b_lund",
    "StringPT:enhancedFraction": "wide_pt_fraction",
    "StringPT:widthPreStrange": "strange_pt_factor",
    "StringPT:widthPreQQ0": "diquark_pt_factor",
    "StringPT:widthPreQQ1": "diquark_pt_factor",
}
# Released cards may have these in hadrons.pythia, as they had no keys then.
_BY_KEY_OR_SETTING = {
    "StringFlav:popcornRate": "popcorn_rate",
    "StringFlav:decupletSup": "decuplet_factor",
    "StringFlav:mesonUDL1S1J1": "light_axial_ratio",
    "StringFlav:mesonUDL1S1J2": "light_tensor_ratio",
    "StringFragmentation:stopMass": "stop_mass",
}
KEY_OF_SETTING = _ONLY_BY_KEY | _BY_KEY_OR_SETTING
_EXCITED_KEYS = {"S": "strange_excited_ratio", "C": "charm_excited_ratio", "B": "bottom_excited_ratio"}
_SPIN_STATES = {"L1S0J1": 3, "L1S1J0": 1, "L1S1J1": 3, "L1S1J2": 5}
# Pythia's default tune keeps an error that 8.315 corrected: it swaps the old and the new flavour in (1 - z)^a.
_SWITCHES = {"StringZ:useNonstandardB": "on", "StringZ:useOldAExtra": "off"}

# All else stays shut: it would do nothing, print among the events, take over the random numbers, or give a history
# that is not one vertex of primary hadrons and their decays.
_GROUPS = ("StringZ", "StringPT", "StringFlav", "StringFragmentation", "ParticleDecays")
_OPEN = re.compile(rf"(?!.*:TraceColours)({'|'.join(_GROUPS)}):\w+|HadronLevel:Decay|\d+:.*", re.IGNORECASE)

_CHANNELS = re.compile(r"(\d{1,9}):(\d+:)?(onMode|(on|off)If\w+|bRatio)", re.IGNORECASE)


def name_and_value(setting: str) -> tuple[str, str]:
    name, _, value = setting.partition("=")
    return name.strip(), value.strip()


def forced_particles(settings: tuple[str, ...]) -> list[int]:
    """Return the codes of the particles whose decay channels these settings choose or reweight."""
    matches = (_CHANNELS.fullmatch(name_and_value(setting)[0]) for setting in settings)
    return sorted({int(match[1]) for match in matches if match})


def refusal(setting: str, reason: str) -> CardError:
    return CardError(f"hadrons.pythia has {shown(setting)}, {reason}")


def check_further_settings(settings: tuple[str, ...]) -> None:
    """Refuse what can be refused without Pythia. Names and values are checked when it starts."""
    keys = {name.lower(): key for name, key in _ONLY_BY_KEY.items()}
    for setting in settings:
        name, _ = name_and_value(setting)
        if name.lower() in keys:
            raise refusal(setting, f"which has a key of its own: set hadrons.{keys[name.lower()]}")
        if not _OPEN.fullmatch(name):
            raise refusal(
                setting, f"but a card may only set {', '.join(_GROUPS)}, HadronLevel:Decay and particles' decays"
            )


def with_further_settings_in_keys(hadrons: Hadrons) -> Hadrons:
    """Give a key the value that hadrons.pythia has for it, so that no header holds two values of one parameter."""
    further = {name_and_value(setting)[0].lower(): setting for setting in hadrons.pythia}  # the last one counts
    values = {}
    for name, key in _BY_KEY_OR_SETTING.items():
        if setting := further.get(name.lower()):
            with suppress(ValueError):  # a bad value is refused when Pythia starts
                values[key] = KEYS["hadrons"][key].rule.read(float(name_and_value(setting)[1]))
            if key in values and key in changed_keys(hadrons) and values[key] != getattr(hadrons, key):
                raise refusal(setting, f"but hadrons.{key} = {getattr(hadrons, key):g} sets the same: give only one")
    return replace(hadrons, **values)


def with_tune_variation(hadrons: Hadrons) -> Hadrons:
    """Return the keys as the strings get them: the card's own, plus the shifts of its set."""
    if hadrons.tune_variation == "central":
        return hadrons
    column, sign = TUNE_VARIATIONS[hadrons.tune_variation]
    values: dict[str, Any] = {"tune_variation": "central"}
    for key, shifts in SHIFTS.items():
        shift = sign * shifts[column]
        try:
            values[key] = KEYS["hadrons"][key].rule.read(round(getattr(hadrons, key) + shift, 12))
        except Refused as reason:
            raise CardError(
                f'hadrons.tune_variation = "{hadrons.tune_variation}" adds {shift:g} to hadrons.{key}, '
                f"which then {reason}"
            ) from None
    return replace(hadrons, **values)


def settings_of_keys(hadrons: Hadrons) -> list[str]:
    """Return what the keys say to Pythia. The further settings come after these, and so have the last word."""
    hadrons = with_tune_variation(hadrons)
    values = _SWITCHES | {name: getattr(hadrons, key) for name, key in KEY_OF_SETTING.items()}
    for flavour, key in _EXCITED_KEYS.items():
        per_state = getattr(hadrons, key) / sum(_SPIN_STATES.values())
        values |= {f"StringFlav:meson{flavour}{name}": states * per_state for name, states in _SPIN_STATES.items()}
    return [f"{name} = {value}" for name, value in values.items()]
