"""Section II of the paper, one function to an equation."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def basic_probabilities(h: Floats) -> Floats:
    """Eq. (1): each edge's share of the summed h-values."""
    return h / h.sum()


def softmax_probabilities(h: Floats, alpha: float) -> Floats:
    """Eq. (2). Subtracting the largest h only prevents overflow."""
    weights = np.exp(alpha * (h - h.max()))
    return weights / weights.sum()


def update_h(h: Floats, glow: Floats, reward: float, gamma: float) -> Floats:
    """Eq. (4): damp h towards 1, and reward it by its glow."""
    return h - gamma * (h - 1) + glow * reward


def decay_glow(glow: Floats, eta: float) -> Floats:
    """Eq. (5): every edge loses the fraction η of its glow."""
    return glow * (1 - eta)


def choose(probabilities: Floats, u: float) -> int:
    """Lay the probabilities end to end on [0, 1) and return the one that u falls in."""
    return int((probabilities.cumsum()[:-1] <= u).sum())
