"""The digest by which a checkpoint knows its experiment."""

import enum

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pslib.reachable import digest

Glow = enum.Enum("Glow", ["LONG", "MEDIUM", "SHORT"])


@given(*[st.lists(st.integers(0, 2), min_size=4, max_size=4)] * 2)
def test_a_digest_tells_which_of_several_objects_stands_where(a, b):
    for things in list(Glow), [[0], [1], [2]], [np.zeros(1), np.ones(1), np.zeros(2)]:
        first, second = ([things[i] for i in picks] for picks in (a, b))
        assert (digest(first) == digest(second)) == (a == b)
