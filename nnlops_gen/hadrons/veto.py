"""The veto that keeps Pythia's showers below the scale of our matched events."""

from typing import Any

from nnlops_gen.base.errors import RunError
from nnlops_gen.formulae.sectors import pt2
from nnlops_gen.hadrons.pythia import import_pythia

_BEAMS = 2  # the last entry of an event that is a beam
_UserHooks: Any = import_pythia().UserHooks
_VINCIA = 2  # PartonShowers:model
_kept: list[Any] = []  # Pythia goes on without a hook that Python has freed, and says nothing


def _is_in_a_hadron_decay(event: Any, index: int) -> bool:
    while index > _BEAMS:
        if event[index].isHadron():
            return True
        index = event[index].mother1()
    return False


def _are_neighbours(a: Any, b: Any) -> bool:
    return bool(a.col() == b.acol() != 0 or a.acol() == b.col() != 0)


def is_too_hard(event: Any, size_before: int, scale2: float) -> bool:
    """Say whether the branching that Pythia has just appended is one of QCD, and above a scale in our p_T^2."""
    radiator, emission, recoiler = (event[size_before + n] for n in range(3))  # as both showers append them
    if not (radiator.colType() and emission.colType()):
        return False
    # Our j is the recoiler's colour neighbour. In some of Vincia's g -> q qbar, that is the other quark.
    if emission.isQuark() and _are_neighbours(radiator, recoiler) and not _are_neighbours(emission, recoiler):
        radiator, emission = emission, radiator
    i, j, k = radiator.p(), emission.p(), recoiler.p()
    too_hard = pt2(2.0 * (i * j), 2.0 * (j * k), 2.0 * (i * k)) > scale2
    return too_hard and not _is_in_a_hadron_decay(event, size_before)


class VinciaGuard:
    """Vincia's photon shower can loop for ever if an event's energy exceeds the header's by more than its cutoff."""

    _cutoff: float | None = None

    def start(self, hook: Any) -> None:
        radiates = hook.mode("PartonShowers:model") == _VINCIA and hook.mode("Vincia:EWmode") > 0
        self._cutoff = hook.parm("Vincia:QminChgQ") if radiates else None

    def check(self, process: Any) -> None:
        if self._cutoff and (process[_BEAMS + 1].p() + process[_BEAMS + 2].p()).mCalc() > process[0].m() + self._cutoff:
            raise RunError(
                "this event has more energy than the beams of the file's header, and Vincia's photon shower may never "
                'end: set "Vincia:QminChgQ force= 1e5"'
            )


class ScaleVeto(_UserHooks):
    """Vetoes each QCD branching whose p_T^2 = s_ij s_jk / s_ijk is above the event's SCALUP^2.

    Give it to `Pythia.addUserHooksPtr` before `init`.
    """

    def __init__(self) -> None:
        super().__init__()
        self._scale2, self._guard = 0.0, VinciaGuard()
        _kept.append(self)

    def initAfterBeams(self) -> bool:
        self._guard.start(self)
        return True

    def canVetoProcessLevel(self) -> bool:
        return True

    def doVetoProcessLevel(self, process: Any) -> bool:
        self._guard.check(process)
        self._scale2 = process.scale() ** 2
        return False

    def canVetoFSREmission(self) -> bool:
        return True

    def doVetoFSREmission(self, size_before: int, event: Any, system: int, in_resonance: bool = False) -> bool:
        return is_too_hard(event, size_before, self._scale2)
