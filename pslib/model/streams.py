"""Random numbers: each agent has a stream of its own, fixed by the seed and its index.

The generator is SplitMix64. Its state is one counter, so the kernel can advance sixteen
streams in a few vector instructions, and it gives the same numbers on every machine.
"""

from functools import lru_cache
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from pslib import checks

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # A stream's counter grows by this for each number.

Bits = TypeVar("Bits", np.uint64, NDArray[np.uint64])


class RandomSource(Protocol):
    """A `Stream`, or a generator of NumPy's or Python's."""

    def random(self) -> float:
        """The next number in [0, 1)."""


def scramble(z: Bits) -> Bits:
    """Turn a 64-bit counter into 64 random-looking bits."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def uniform(counter: Any) -> Any:
    """The number in [0, 1) that belongs to a counter, or an array of them for an array."""
    return np.int64(scramble(counter) >> np.uint64(11)) * 2.0**-53


@lru_cache(maxsize=8)  # Every agent of a run asks for the same one.
def seed_key(seed: int) -> np.uint64:
    """64 bits from a seed of any size, unrelated for neighbouring seeds."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]


def first_counter(key: np.uint64, agent: int) -> np.uint64:
    """Where this agent's stream begins, in a run whose seed has this `seed_key`."""
    return scramble(key + np.uint64(agent) * STRIDE)


class Stream:
    """The numbers that agent number `agent` draws in a run with this seed."""

    def __init__(self, seed: int, agent: int = 0) -> None:
        with np.errstate(over="ignore"):
            self._counter = first_counter(seed_key(seed), agent) + STRIDE
            self._ready = [float(uniform(self._counter))]  # A compiled rule needs only this one.

    def random(self) -> float:
        """The next number in [0, 1). They are worked out 256 at a time."""
        if not self._ready:
            counters = self._counter + STRIDE * np.arange(1, 257, dtype=np.uint64)
            self._counter = counters[-1]
            self._ready = uniform(counters)[::-1].tolist()
        return self._ready.pop()


def random_source(seed: int | RandomSource | None) -> RandomSource:
    """A stream for a seed, fresh entropy for None, or the generator that was passed."""
    if seed is None:
        return np.random.default_rng()
    if hasattr(seed, "random"):
        return seed
    return Stream(checks.whole("seed", seed, low=0))
