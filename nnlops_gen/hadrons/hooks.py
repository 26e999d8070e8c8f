"""Installing a hook beside the user's, so that it either acts or says why it cannot.

Pythia forgets a hook in silence: if `setUserHooksPtr` or a plug-in replaces it, if Python frees it, or if it comes
after `init`. Nothing tells a hook that it was replaced, so `Pythia.init` is wrapped, only to check on it afterwards.
"""

import logging
import weakref
from functools import cache, wraps
from typing import Any

from nnlops_gen.base.errors import RunError
from nnlops_gen.hadrons.pythia import import_pythia

_log = logging.getLogger(__name__)
_UserHooks: Any = import_pythia().UserHooks
_INITS = 1  # the counter of Pythia's `Info` that counts calls of `init`

# Each by its Pythia, and for no longer than that lives.
_newest: "weakref.WeakKeyDictionary[Any, weakref.ref[AddedHook]]" = weakref.WeakKeyDictionary()
_abandoned: "weakref.WeakKeyDictionary[Any, AddedHook]" = weakref.WeakKeyDictionary()


def _newest_hook(pythia: Any) -> "AddedHook | None":
    return _newest[pythia]() if pythia in _newest else None


@cache
def _watch_init(kind: Any) -> None:
    plain_init = kind.init

    @wraps(plain_init)
    def init(pythia: Any) -> bool:
        succeeded = bool(plain_init(pythia))
        if hook := _newest_hook(pythia):
            hook.check_init(succeeded)
        return succeeded

    kind.init = init


class AddedHook(_UserHooks):
    """A hook that sets resonance scales, and adds itself to a Pythia's others. Of several, the newest acts."""

    def __init__(self, pythia: Any) -> None:
        super().__init__()
        self._pythia, self._name = pythia, type(self).__name__
        self.acts = False
        self.others: list[Any] = []
        if pythia.infoPython().getCounter(_INITS):
            _log.warning(f"{self._name} was made after Pythia's init(), and does nothing until that is called again.")
        _newest[pythia] = weakref.ref(self)
        _watch_init(pythia.__class__)
        pythia.addUserHooksPtr(self)

    def __del__(self) -> None:
        """Live on for as long as Pythia does, if the user keeps no reference."""
        if _newest and _newest_hook(pythia := self._pythia) is self:
            _abandoned[pythia], self._pythia = self, weakref.proxy(pythia)

    def initAfterBeams(self) -> bool:
        self.acts = any(hook() is self for hook in _newest.values())
        self.others = [hook for hook in self._installed() if not isinstance(hook, AddedHook)]
        return True

    def canSetResonanceScale(self) -> bool:
        return self.acts

    def check_init(self, succeeded: bool) -> None:
        if succeeded and not any(hook is self for hook in self._installed()):
            raise RunError(
                f"{self._name} was replaced by a later setUserHooksPtr, or by a hook in Init:plugins. "
                "Use addUserHooksPtr, and end the plug-in's name with ::add"
            )
        if succeeded and not self.acts:
            raise RunError(f"{self._name}.initAfterBeams must call that of its base class")
        if not succeeded and self.acts and any(hook.canSetResonanceScale() for hook in self.others):
            raise RunError(
                f"Pythia lets only one hook set resonance scales, and {self._name} must. "
                "Derive yours from it, and return super().scaleResonance(index, event) for hadronic decays"
            )

    def _installed(self) -> list[Any]:
        """Return the hooks that the last `init` took: one, or those of a `UserHooksVector`."""
        installed = self._pythia.infoPython().userHooksPtr
        return list(installed.hooks) if isinstance(installed, import_pythia().UserHooksVector) else [installed]
