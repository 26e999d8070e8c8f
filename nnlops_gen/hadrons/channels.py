"""Finds the particles that a card's settings leave unable to decay, which Pythia would write as final ones.

Each is simply decayed at rest, since branching ratios, masses, `ParticleDecays:mSafety` and the particle's sign all
decide whether a channel is open.
"""

import logging
from collections.abc import Iterator
from typing import Any

from nnlops_gen.base.errors import CardError
from nnlops_gen.base.notices import say_once
from nnlops_gen.formulae.masses import CHARM

_DECAYS = 200
_SAFETY = "ParticleDecays:mSafety"


def _is_meant_to_decay(pythia: Any, code: int) -> bool:
    table = pythia.particleData
    if table.isBaryon(code) and code // 100 % 10 >= CHARM:
        return False  # no string makes a baryon with two heavy quarks, and Pythia never ends its decay
    too_slow = pythia.flag("ParticleDecays:limitTau0") and table.tau0(code) > pythia.parm("ParticleDecays:tau0Max")
    return pythia.flag("HadronLevel:Decay") and table.canDecay(code) and table.mayDecay(code) and not too_slow


def _fails_to_decay(pythia: Any, code: int) -> bool:
    event, mass = pythia.event, pythia.particleData.mSel(code)
    event.reset()
    event.append(code, 1, 0, 0, 0.0, 0.0, 0.0, mass, mass)
    pythia.moreDecays()
    return bool(event[1].isFinal())


def _near_thresholds(pythia: Any) -> Iterator[int]:
    """Yield the hadrons with a channel that a raised `mSafety` may close."""
    table, safety, code = pythia.particleData, pythia.parm(_SAFETY), 1
    while safety > pythia.settings.parmDefault(_SAFETY) and (code := table.nextId(code)):
        entry = table.particleDataEntryPtr(code)
        channels = map(entry.channel, range(entry.sizeChannels() if table.isHadron(code) else 0))
        thresholds = (sum(table.m0(channel.product(i)) for i in range(channel.multiplicity())) for channel in channels)
        if any(0.0 < entry.m0() - threshold < safety for threshold in thresholds):
            yield code


def check_channels(pythia: Any, changed: set[int]) -> None:
    """Refuse an initialised Pythia in which one of these particles, or its antiparticle, never decays."""
    table = pythia.particleData
    for code in sorted(changed.union(_near_thresholds(pythia))):
        if not _is_meant_to_decay(pythia, code):
            continue
        for signed in (code, -code) if table.hasAnti(code) else (code,):
            name = f"{table.name(signed)} ({signed})"
            failures = sum(_fails_to_decay(pythia, signed) for _ in range(_DECAYS))
            if failures == _DECAYS:
                raise CardError(
                    f"hadrons.pythia leaves {name} with no open decay channel: open one that Pythia lists and that "
                    f'its mass allows, or keep it stable with "{code}:mayDecay = off"'
                )
            if failures:
                say_once(
                    logging.WARNING,
                    f"With hadrons.pythia, {name} found no open decay channel in {failures} of {_DECAYS} trial decays. "
                    "Those that find none are written as final particles.",
                )
