"""The exercises on the sliders of the maze and the car: each number in a solution is pslib's."""

import re

import numpy as np
import pytest
from chapter_cells import cell_with_text
from helpers import allow_caps

import pslib as ps
from pslib import explorers

pytestmark = allow_caps


def solution(chapter, exercise):
    """The numbers that stand in bold in the solution."""
    text = cell_with_text(chapter, f"**{exercise}.**").source
    return [int(number) for number in re.findall(r"\*\*(\d+)\*\*", text.split("<details>")[1])]


def summary(explorer, **settings):
    """The words under the figure. On the site, its sliders offer only some values."""
    offered = {control.name: control.values for control in explorer.scene.controls}
    assert all(value in offered[name] for name, value in settings.items())
    return explorer.frame(**settings)["summary"]


def last_trial(task, agents, **settings):
    return ps.simulate(ps.PS(**settings), task, agents, 100, max_steps=10_000).steps[:, -1]


def test_how_many_agents_take_a_shortest_path():
    for eta, count in zip([0.03, 0.12], solution("grid_world", 1), strict=True):
        assert (last_trial(ps.GridWorld(), 400, eta=eta) == 14).sum() == count
        assert f" {count} of 400 agents" in summary(explorers.route_explorer(), eta=eta)


def test_a_decisive_agent_with_a_short_glow():
    assert last_trial(ps.GridWorld(), 400, eta=0.3).min() > 14
    for alpha, median in zip([1, 5], solution("grid_world", 2), strict=True):
        assert np.median(last_trial(ps.GridWorld(), 400, eta=0.3, alpha=alpha)) == median
        assert f"median is {median}." in summary(explorers.route_explorer(), eta=0.3, alpha=alpha)


def assert_cars_mean(mean, **settings):
    assert last_trial(ps.MountainCar(), 128, **settings).mean() == pytest.approx(mean, abs=0.5)
    shown = re.search(r"([\d.]+) ±", summary(explorers.car_explorer(), **settings))[1]
    assert float(shown) == pytest.approx(mean, abs=0.5)


def test_a_short_glow_on_the_car():
    short, papers = solution("mountain_car", 1)
    assert_cars_mean(short, eta=0.1)
    assert_cars_mean(papers, eta=0.01)


def test_a_decisive_driver():
    papers, decisive, capped = solution("mountain_car", 2)
    assert_cars_mean(papers, eta=0.01)
    assert_cars_mean(decisive, eta=0.01, alpha=5)
    assert (last_trial(ps.MountainCar(), 128, eta=0.01, alpha=5) == 10_000).sum() == capped
    assert f" {capped} of 128 agents" in summary(explorers.car_explorer(), eta=0.01, alpha=5)
    assert decisive > last_trial(ps.MountainCar(), 128, eta=0.01, policy="basic").mean()
