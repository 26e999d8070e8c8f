"""Four-vectors as tuples, which compiled code keeps in registers."""

from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable


class Momentum(NamedTuple):
    px: float
    py: float
    pz: float
    e: float


@jitable
def combine(a: float, p: Momentum, b: float, q: Momentum) -> Momentum:
    """Return a p + b q."""
    return Momentum(a * p.px + b * q.px, a * p.py + b * q.py, a * p.pz + b * q.pz, a * p.e + b * q.e)


@jitable
def dot(p: Momentum, q: Momentum) -> float:
    """Return the Minkowski product."""
    return p.e * q.e - p.px * q.px - p.py * q.py - p.pz * q.pz


@jitable
def invariant(p: Momentum, q: Momentum) -> float:
    """Return 2 p.q of massless momenta. It is precise at small angles, and near the z axis at any angle."""
    along, energies = p.px * q.px + p.py * q.py + p.pz * q.pz, p.e * q.e
    x, y, z = p.py * q.pz - p.pz * q.py, p.pz * q.px - p.px * q.pz, p.px * q.py - p.py * q.px
    small_angle = (x * x + y * y + z * z) / (energies + abs(along))
    return 2.0 * (small_angle if along > 0.0 else energies - along)


@jitable
def massive_invariant(p: Momentum, q: Momentum, masses2: float) -> float:
    """Return 2 p.q, given the sum of the two squared masses. A mass keeps it large enough to hold its digits."""
    return invariant(p, q) if masses2 == 0.0 else 2.0 * dot(p, q)


@jitable
def quick_invariant(p: Momentum, q: Momentum, masses2: float) -> float:
    """Return `massive_invariant` to twelve digits. The slower form is needed only within a hundredth of a radian."""
    product = dot(p, q)
    return 2.0 * product if product > 1e-4 * p.e * q.e else massive_invariant(p, q, masses2)


@jitable
def boost(p: Momentum, frame: Momentum, mass: float) -> Momentum:
    """Return p, given in the rest frame of a particle of this mass, where that particle has the momentum `frame`."""
    energy = (p.e * frame.e + p.px * frame.px + p.py * frame.py + p.pz * frame.pz) / mass
    along = (p.e + energy) / (frame.e + mass)
    return Momentum(p.px + along * frame.px, p.py + along * frame.py, p.pz + along * frame.pz, energy)
