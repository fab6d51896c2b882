"""Settings for all tests: figures open no window, and property tests repeat exactly."""

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from workers import pytest_configure  # noqa: F401

matplotlib.use("agg")
settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,  # the first example may have to compile
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
