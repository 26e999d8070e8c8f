"""Born-level events for tests, with no shower to compile, and kinematics worked out apart from the generator."""

import numpy as np

from nnlops_gen.card.checks import build_card


def card(**sections):
    return build_card(sections)


def mass(p):
    return np.sqrt(p[..., 3] ** 2 - (p[..., :3] ** 2).sum(-1))


def unit(p):
    return p[..., :3] / np.linalg.norm(p[..., :3], axis=-1, keepdims=True)


def seen_from(frame, p):
    """Momenta in the rest frames of others."""
    beta, gamma = frame[..., :3] / frame[..., 3:], frame[..., 3:] / mass(frame)[..., None]
    along = (beta * p[..., :3]).sum(-1, keepdims=True)
    spatial = p[..., :3] + gamma * beta * (gamma / (1 + gamma) * along - p[..., 3:])
    return np.concatenate([spatial, gamma * (p[..., 3:] - along)], axis=-1)


def owners(offsets):
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def sums(offsets, momenta):
    return np.column_stack([np.bincount(owners(offsets), column, len(offsets) - 1) for column in momenta.T])


def pull(values, expected):
    """The distance of a mean from its expected value, in standard errors."""
    return abs(values.mean() - expected) / (values.std() / np.sqrt(len(values)))
