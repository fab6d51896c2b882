"""Ways to pick one of `count` actions with a single random number u in [0, 1)."""

import math

from pslib.model.rules import Floats
from pslib.running.kernels.compiler import inline


@inline
def by_weight(weights: Floats, count: int, u: float) -> int:
    total = 0.0
    for action in range(count):
        total += weights[action]
    summed, choice = 0.0, 0
    for action in range(count - 1):
        summed += weights[action]
        choice += summed <= u * total
    return choice


@inline
def by_softmax(values: Floats, count: int, sharpness: float, u: float) -> int:
    """Overwrites `values` with their weights."""
    top = largest(values, count)
    for action in range(count):
        values[action] = math.exp(sharpness * (values[action] - top))
    return by_weight(values, count, u)


@inline
def epsilon_greedy(values: Floats, count: int, epsilon: float, u: float) -> int:
    """Any action with probability ε, otherwise one of the best, each equally likely."""
    if u < epsilon:
        return min(int(u / epsilon * count), count - 1)
    top, ties = largest(values, count), 0
    for action in range(count):
        ties += values[action] == top
    skip = min(int((u - epsilon) / (1 - epsilon) * ties), ties - 1)
    for action in range(count):
        if values[action] == top:
            if skip == 0:
                return action
            skip -= 1
    return min(int(u * count), count - 1)  # the values have diverged to NaN


@inline
def largest(values: Floats, count: int) -> float:
    top = values[0]
    for action in range(1, count):
        top = max(top, values[action])
    return top
