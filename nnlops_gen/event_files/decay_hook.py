"""Makes Pythia 8 continue each of our decays from its own scale, and leave all other showers alone."""

import math
from typing import Any

from nnlops_gen.base.particles import PHOTON
from nnlops_gen.formats.lhe.scales import scale_attribute
from nnlops_gen.hadrons.pythia import import_pythia
from nnlops_gen.hadrons.veto import is_too_hard

_SIMPLE_SHOWER = 1  # PartonShowers:model
_INCOMING = -21  # Pythia's status
_UserHooks: Any = import_pythia().UserHooks


class DecayHook(_UserHooks):
    """Installs itself in a Pythia that has read its settings. Keep a reference to it while Pythia runs.

    Vincia is ordered in our p_T, and is simply started at our scale. The simple shower is not: it is started at the
    kinematic limit, and the branchings that are too hard are vetoed.
    """

    def __init__(self, pythia: Any) -> None:
        super().__init__()
        self._pythia = pythia
        self._vetoes = pythia.settings.mode("PartonShowers:model") == _SIMPLE_SHOWER
        self._hard_process_limit = self._resonance_limit = math.inf
        self._scales: set[float] = (
            set()
        )  # by which the partons of our decays are known, once a shower has changed their tags
        pythia.readString("TimeShower:pTmaxMatch = 1")
        pythia.readString("TimeShower:interleaveResDec = off")  # so that one resonance showers at a time
        pythia.readString("Vincia:interleaveResDec = off")
        pythia.setUserHooksPtr(self)

    def canVetoProcessLevel(self) -> bool:
        return True

    def doVetoProcessLevel(self, process: Any) -> bool:
        """Note each decay's scale, on its partons or as the limit of the hard process."""
        self._hard_process_limit, info = math.inf, self._pythia.infoPython()
        self._scales.clear()
        particles = [process[i] for i in range(process.size())]
        for parton in particles:
            if not (parton.isFinal() and parton.col()):
                continue
            scale = info.getScalesAttribute(scale_attribute(parton.col()))
            if not scale > 0.0:  # nan for the partons of others
                continue
            self._scales.add(scale)
            siblings = [other for other in particles if other.mother1() == parton.mother1()]
            if process[parton.mother1()].status() == _INCOMING and self._vetoes:
                self._hard_process_limit, scale = scale, process[0].m()
                process.scale(scale)
            for sibling in siblings:
                sibling.scale(scale)
        return False

    def canSetResonanceScale(self) -> bool:
        return True

    def scaleResonance(self, index: int, event: Any) -> float:
        resonance, self._resonance_limit = event[index], math.inf
        usual_start = 0.5 * resonance.m()
        first = event[resonance.daughter1()]
        if first.scale() not in self._scales or not (first.colType() or first.id() == PHOTON):
            return usual_start
        self._resonance_limit = first.scale()
        if not self._vetoes:
            return min(self._resonance_limit, usual_start)
        for daughter in resonance.daughterList():
            event[daughter].scale(resonance.m())
        return usual_start

    def canVetoFSREmission(self) -> bool:
        return self._vetoes

    def doVetoFSREmission(self, size_before: int, event: Any, system: int, in_resonance: bool = False) -> bool:
        limit = self._resonance_limit if in_resonance else self._hard_process_limit
        return limit != math.inf and is_too_hard(event, size_before, limit**2)
