"""The agents' random numbers."""

import numpy as np

from pslib.model import streams


def test_the_generator_is_splitmix64():
    counters = np.uint64(1234567) + streams.STRIDE * np.arange(1, 3, dtype=np.uint64)
    assert streams.scramble(counters).tolist() == [6457827717110365317, 3203168211198807973]
