"""The examples on the API page."""

import doctest
from operator import attrgetter

import pytest

import pslib as ps

FUNCTIONS_AND_CLASSES = "simulate", "sweep", "FiniteTask", "GridWorld", "MountainCar"


@pytest.mark.parametrize(
    "name", [*FUNCTIONS_AND_CLASSES, "Run.score", "Run.plot", "Sweep.to_frame"]
)
def test_the_example_runs_as_written(name):
    example = doctest.DocTestParser().get_doctest(attrgetter(name)(ps).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
