"""The examples on the API page."""

import doctest

import pytest

import pslib as ps


@pytest.mark.parametrize("name", ["simulate", "sweep", "FiniteTask", "GridWorld", "MountainCar"])
def test_the_example_runs_as_written(name):
    example = doctest.DocTestParser().get_doctest(getattr(ps, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
