"""A Pythia that only fragments strings and decays hadrons, set up as a card's [hadrons] says.

Values are checked before Pythia sees them: it reads an unknown word as "off", and complains on standard output.
"""

import math
import re
from typing import Any

from nnlops_gen.card.pythia_settings import name_and_value, refusal, settings_of_keys
from nnlops_gen.card.schema import Hadrons
from nnlops_gen.hadrons.channels import check_channels
from nnlops_gen.hadrons.pythia import initialise, new_pythia, read_settings

_SWITCH = (r"on|off|true|false|yes|no|1|0", "on or off")
_UNSIGNED = r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?"
_POSITIVE = (_UNSIGNED, "a number that is not negative")
_CHANNEL_MODE = (r"on|off|[0-3]", "on, off, or 0 to 3")
_CODES = (r"-?\d{1,9}( +-?\d{1,9})*", "PDG codes with spaces between them")
_PARTICLE_PROPERTIES = {
    "mayDecay": _SWITCH,
    "tau0": _POSITIVE,
    "onMode": _CHANNEL_MODE,
    **{f"{switch}If{which}": _CODES for switch in ("on", "off") for which in ("Any", "All", "Match")},
}
_CHANNEL_PROPERTIES = {"onMode": _CHANNEL_MODE, "bRatio": _POSITIVE}
_UNSTABLE_LEPTONS = (13, 15)
# Without the second, Pythia rebuilds each event for showers in its decays, which then find no room to radiate.
_ONLY_HADRONS = "ProcessLevel:all = off", "PartonLevel:FSRinResonances = off"


def string_pythia(hadrons: Hadrons, *our_settings: str) -> Any:
    """Return an initialised Pythia, or raise a `CardError` that names the setting at fault."""
    pythia = new_pythia()
    read_settings(pythia, settings_of_keys(hadrons))
    changed = set()
    for setting in hadrons.pythia:
        if setting.strip()[0].isdigit():
            changed.add(_set_particle(pythia, setting))
        else:
            _set_parameter(pythia, setting)
    initialise(pythia, [*_ONLY_HADRONS, *our_settings])
    check_channels(pythia, changed)
    return pythia


def _apply(pythia: Any, setting: str, pattern: str, meaning: str) -> None:
    name, value = name_and_value(setting)
    if not re.fullmatch(pattern, value, re.IGNORECASE):
        raise refusal(setting, f"whose value must be {meaning}")
    if not pythia.readString(f"{name} = {value}", False):
        raise refusal(setting, "which Pythia refuses")


def _set_parameter(pythia: Any, setting: str) -> None:
    name, value = name_and_value(setting)
    known = pythia.settings
    if known.isFlag(name):
        _apply(pythia, setting, *_SWITCH)
        return
    if known.isMode(name):
        limits, rule = known.getModeMap(name)[name.lower()], (r"[+-]?\d{1,9}", "a whole number")
    elif known.isParm(name):
        limits, rule = known.getParmMap(name)[name.lower()], (f"[+-]?{_UNSIGNED}", "a number")
    else:
        raise refusal(setting, "but Pythia has no switch or number of that name")
    low, high = limits.valMin if limits.hasMin else -math.inf, limits.valMax if limits.hasMax else math.inf
    if re.fullmatch(rule[0], value, re.IGNORECASE) and not low <= float(value) <= high:
        raise refusal(setting, f"outside Pythia's range, from {low:g} to {high:g}")
    _apply(pythia, setting, *rule)


def _check_products(table: Any, setting: str) -> None:
    for product in name_and_value(setting)[1].split():
        if not table.isParticle(abs(int(product))):
            raise refusal(setting, f"but Pythia knows no particle of code {product}")


def _set_particle(pythia: Any, setting: str) -> int:
    """Return the code of the particle."""
    code, *channel, name = name_and_value(setting)[0].split(":")
    table = pythia.particleData
    if not (re.fullmatch(r"\d{1,9}", code) and (table.isHadron(int(code)) or int(code) in _UNSTABLE_LEPTONS)):
        raise refusal(setting, f"but {code[:20]} is not the code of a muon, a tau, or a hadron that Pythia knows")
    channels = table.particleDataEntryPtr(int(code)).sizeChannels()
    if channel and channel[0] not in map(str, range(channels)):
        raise refusal(setting, f"but that particle has {channels} decay channels, counted from 0")
    properties = _CHANNEL_PROPERTIES if channel else _PARTICLE_PROPERTIES
    for known, rule in properties.items():
        if known.lower() == name.lower():
            _apply(pythia, setting, *rule)
            if rule is _CODES:
                _check_products(table, setting)
            return int(code)
    raise refusal(setting, f"but a card may only set {', '.join(properties)} there")
