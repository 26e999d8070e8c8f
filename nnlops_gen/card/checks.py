"""From TOML tables to a card that can be run: each key alone, then the keys together."""

import math
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from nnlops_gen.base.errors import CardError
from nnlops_gen.card.beam_checks import check_beams
from nnlops_gen.card.keys import (
    CARD_VERSION,
    FLAVOURS,
    HIGGS_DECAYS,
    KEYS,
    MOST_VARIATIONS,
    Z_DECAYS,
)
from nnlops_gen.card.process_checks import check_process
from nnlops_gen.card.pythia_settings import check_further_settings, with_further_settings_in_keys, with_tune_variation
from nnlops_gen.card.reading import Tables
from nnlops_gen.card.rules import Integer, Refused, Rule, did_you_mean, shown
from nnlops_gen.card.schema import Card, Shower

LARGEST_ALPHA_S = 2.0
_NAMES = [f"{section}.{key}" for section, keys in KEYS.items() for key in keys]
# Lists that are sets: the order in which they are typed must not change the events.
_RELEASED_CUTOFF = 0.741  # an earlier default: cards that leave the key out may have a Landau pole up to here
_SETS = {"flavours": FLAVOURS, "higgs_decays": HIGGS_DECAYS}
_SETS |= dict.fromkeys(("z_decays", "first_decays", "second_decays"), Z_DECAYS)
_SECTIONS: dict[str, Any] = {section.name: section.type for section in fields(Card)}


def build_card(tables: Tables) -> Card:
    """Return the card of these tables, or raise a `CardError` that names the key at fault."""
    tables = dict(tables)
    version = _read("version", Integer(1, 10**6), tables.pop("version", CARD_VERSION))
    if version > CARD_VERSION:
        raise CardError(f"version = {version} needs a newer nnlops-gen: this one reads cards up to {CARD_VERSION}")
    card = Card(**{name: _build_section(name, table) for name, table in tables.items()})
    check_beams(card)
    check_process(card)
    _check_combinations(card)
    _check_couplings(card)
    check_further_settings(card.hadrons.pythia)
    card = replace(card, hadrons=with_further_settings_in_keys(card.hadrons))
    with_tune_variation(card.hadrons)  # which refuses a key that it would shift out of its range
    return card


def checked(card: Card) -> Card:
    """Return a card that was built or changed in Python, after the checks that a card from a file gets."""
    return ready_to_run(build_card(asdict(card)))


def ready_to_run(card: Card, folder: Path = Path()) -> Card:
    """Return the card with the contents of the file that it names, if any. A relative path starts from the folder."""
    if not card.beams.lumi_file:
        return card
    from nnlops_gen.card.lumi_file import with_lumi_file  # which waits for numpy

    return with_lumi_file(card, folder)


def _read(name: str, rule: Rule, value: Any) -> Any:
    try:
        return rule.read(value)
    except Refused as reason:
        raise CardError(f"{name} {reason}") from None


def _unknown_key(section: str, key: str) -> CardError:
    name = f"{section}.{key}" if section else key
    elsewhere = [known for known in _NAMES if known.endswith(f".{key.lower()}")]
    if elsewhere:
        hint = f"; did you mean {' or '.join(elsewhere)}?"
    elif section:
        hint = did_you_mean(key, KEYS[section]) or f"; [{section}] has {', '.join(KEYS[section])}"
    else:
        hint = did_you_mean(key, ["version", *_NAMES])
    return CardError(f"unknown key {shown(name)}{hint}")


def _build_section(section: str, table: Any) -> Any:
    if section not in KEYS:
        if not isinstance(table, dict):
            raise _unknown_key("", section)
        hint = did_you_mean(section, KEYS) or f"; there are {', '.join(KEYS)}"
        raise CardError(f"unknown section {shown(section)}{hint}")
    if not isinstance(table, dict):
        raise CardError(f"{section} must be a table, headed [{section}], not {shown(table)}")
    values = {}
    for key, value in table.items():
        if key not in KEYS[section]:
            raise _unknown_key(section, key)
        values[key] = _read(f"{section}.{key}", KEYS[section][key].rule, value)
        if key in _SETS:
            values[key] = tuple(sorted(values[key], key=_SETS[key].index))
    return _SECTIONS[section](**values)


def _check_combinations(card: Card) -> None:
    half_energy = card.process.energy / 2.0
    if card.shower.cutoff >= half_energy:
        raise CardError(f"shower.cutoff must be below half the energy, {half_energy:g}, not {card.shower.cutoff:g}")
    variations = len(card.variations.scale) + len(card.variations.alpha_s)
    if variations > MOST_VARIATIONS:
        raise CardError(
            f"variations.scale and variations.alpha_s may have {MOST_VARIATIONS} entries together, not {variations}"
        )
    if card.cluster.scheduler and card.cluster.system:
        raise CardError("cluster.scheduler uses a running cluster and cluster.system starts one: give only one")
    if card.cluster.system == "htcondor" and card.cluster.queue:
        raise CardError("cluster.queue is for Slurm only")


def _check_couplings(card: Card) -> None:
    """Refuse a coupling that is not defined, or not small enough to mean anything, down to the cutoff."""
    import numpy as np

    from nnlops_gen.card.scales import scale_choices

    cutoff, choices = card.shower.cutoff, scale_choices(card)
    nominal = f"qcd.alpha_s = {card.qcd.alpha_s:g} at {card.qcd.alpha_s_scale:g} GeV"
    highest_pole = max(cutoff, _RELEASED_CUTOFF) if cutoff == Shower.cutoff else cutoff
    if (pole := choices[0].running.landau_pole) >= highest_pole:
        raise CardError(
            f"{nominal} has its Landau pole at {pole:.3g} GeV, not below shower.cutoff = {cutoff:g}: "
            f"raise shower.cutoff to {_least_cutoff(card)}"
        )
    culprits = [
        f"{nominal} with qcd.scale_factor = {card.qcd.scale_factor:g}",
        *(f"variations.scale = {factor:g}" for factor in card.variations.scale),
        *(f"variations.alpha_s = {alpha_s:g}" for alpha_s in card.variations.alpha_s),
    ]
    cutoff2 = np.array(cutoff**2)
    for culprit, choice in zip(culprits, choices, strict=True):
        mu, pole = math.sqrt(choice.mu2(cutoff2)), choice.running.landau_pole
        if mu <= pole * (1.0 + 1e-9):
            fault = f"puts mu = {mu:.3g} GeV at or below the Landau pole, {pole:.3g} GeV,"
        elif (alpha_s := 2.0 * math.pi * float(choice.msbar(cutoff2))) > LARGEST_ALPHA_S:
            fault = f"gives alpha_s = {alpha_s:.3g}, above {LARGEST_ALPHA_S:g},"
        else:
            continue
        raise CardError(
            f"{culprit} {fault} at the cutoff: raise shower.infrared_scale, or shower.cutoff to {_least_cutoff(card)}"
        )


def _least_cutoff(card: Card) -> str:
    """Return a cutoff, in two digits, that is a tenth above the least that all the card's couplings allow."""
    import numpy as np

    from nnlops_gen.card.scales import scale_choices

    def allowed(cutoff: float) -> bool:
        cutoff2, choices = np.array(cutoff**2), scale_choices(replace(card, shower=replace(card.shower, cutoff=cutoff)))
        defined = all(choice.mu2(cutoff2) > (1.001 * choice.running.landau_pole) ** 2 for choice in choices)
        return defined and all(2.0 * math.pi * choice.msbar(cutoff2) <= LARGEST_ALPHA_S for choice in choices)

    cutoff = max(scale_choices(card)[0].running.landau_pole, card.shower.cutoff)
    while not allowed(cutoff):
        cutoff *= 1.05
    return f"{float(f'{1.1 * cutoff:.2g}'):g} or more"
