"""Which of a file's weights is nominal, and which are variations: decided here for HepMC, LHE and YODA."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import CardError

NOMINAL = "Weight"

# Rivet's names; Pythia's own; and those of MadGraph with Pythia, one for each merging scale.
_NOMINAL = re.compile(r"|weight|default|nominal|central|baseline|weight_merging=[\d.]+|0", re.IGNORECASE)
_SCALE_FACTOR = re.compile(r"mu_?[rf]\W?(\d*\.?\d+)", re.IGNORECASE)
# The prefixes of arXiv:2203.08230; Sherpa 2's records of how an event was made; Whizard's squared matrix elements.
_BOOKKEEPING = re.compile(
    r"(extra|irreg|aux|reweight_(b|vi|kp|rs|mu[rf]2|dads|type|clusterstep|vi_wren|born|rda)(?![a-z])|sqme).*"
    r"|meweight|weightnormali[sz]ation|psweight|userhook|n?trials|mur2|muf\d?2|oqcd|oew|iscorrelatedevent",
    re.IGNORECASE,
)
_TRIALS = re.compile(r"(extra_+)?ntrials", re.IGNORECASE)
_SAME_WEIGHT = 1e-3  # files may keep five digits
_MOST_NAMED = 6


class WeightChoice(NamedTuple):
    """Positions in the file's list of weights."""

    used: list[int]  # the nominal weight, then the variations
    stated: int  # the weight to which the file's cross section belongs
    trials: int | None  # a count of attempts
    doubts: list[str]  # what was assumed, and how to choose otherwise
    left_out: list[str]


def is_variation(name: str) -> bool:
    return not _BOOKKEEPING.fullmatch(name.strip())


def listed(names: Sequence[str]) -> str:
    """Return some names for a message."""
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(repr(name[:60]) for name in names[:_MOST_NAMED]) + more


def _best_guess(names: Sequence[str]) -> int:
    """Return the first weight whose name has scale factors of 1, or else the first that may be an event weight."""
    possible = [i for i, name in enumerate(names) if is_variation(name)] or [0]
    return next((i for i in possible if set(map(float, _SCALE_FACTOR.findall(names[i]))) == {1.0}), possible[0])


def choose_weights(
    names: Sequence[str], notes: dict[str, str], sample: Array, nominal: str | None, variations: Sequence[str]
) -> WeightChoice:
    """Decide from the names, what the header notes of each, and the weights of the first events.

    The user may name the nominal weight, and give shell patterns for the variations.
    """
    known = [i for i, name in enumerate(names) if _NOMINAL.fullmatch(name.strip())]
    known.sort(key=lambda i: names[i] == "0")  # which may only be a position
    known += [i for i, name in enumerate(names) if notes.get(name) and _NOMINAL.fullmatch(notes[name])]
    doubts = []
    if nominal is not None and nominal not in names:
        raise CardError(f"--nominal {nominal}: the file's weights are {listed(names)}")
    chosen = names.index(nominal) if nominal is not None else known[0] if known else _best_guess(names)
    rivals = [names[i] for i in known if not np.allclose(sample[:, i], sample[:, chosen], rtol=_SAME_WEIGHT, atol=0.0)]
    if nominal is None and (rivals or (not known and len(names) > 1)):
        why = (
            f"{listed(rivals[:1])} is also marked as nominal, and differs" if rivals else "no name is known as nominal"
        )
        doubts.append(f"{why}: the weight {names[chosen]!r} was taken; choose with --nominal")
    others = [i for i in range(len(names)) if i != chosen]
    if variations:
        for pattern in filter(None, variations):
            if not any(pattern == name or fnmatchcase(name, pattern) for name in names):
                raise CardError(f"--variations {pattern}: the file's weights are {listed(names)}")
        varied = [i for i in others if any(p == names[i] or fnmatchcase(names[i], p) for p in variations if p)]
    else:
        varied = [i for i in others if is_variation(names[i]) and (nominal is None or i not in known[:1])]
        if unnamed := [names[i] for i in varied if names[i].isdigit() and names[i] not in notes]:
            doubts.append(
                f"the weights {listed(unnamed)} have no names, and were taken as variations; choose with --variations"
            )
    trials = next((i for i, name in enumerate(names) if _TRIALS.fullmatch(name)), None)
    left_out = [names[i] for i in sorted(set(others) - set(varied))]
    return WeightChoice([chosen, *varied], known[0] if known else chosen, trials, doubts, left_out)
