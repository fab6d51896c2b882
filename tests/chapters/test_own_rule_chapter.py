"""The rules of "A rule of your own", held to other programs and to exact values."""

from dataclasses import dataclass

import numpy as np
import pytest
from chapter_cells import run_cells
from helpers import allow_caps, assert_mean

import pslib as ps
from pslib.model.trials import play_trial

pytestmark = [allow_caps, pytest.mark.slow, pytest.mark.xdist_group("own_rule")]
MAZE = ps.GridWorld()


@pytest.fixture(scope="module")
def book():
    markers = "class Agent", "class Compiled", "class Accumulating", "class Reflecting"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PSLIB_AGENTS", "1")
        patch.setattr(ps.Sweep, "plot", lambda *args, **kwargs: None)
        further = "class Invasion", "class Generalising", "class Adapting"
        return run_cells("own_rule", "import pslib", *markers, *further)


@pytest.mark.parametrize(("rule", "method"), [("Accumulating", "sum"), ("MyFastRule", "init")])
def test_both_kinds_of_glow_take_the_steps_of_the_groups_library(book, rule, method):
    peer = pytest.importorskip("projective_simulation.ECMs.core", reason="`make test` installs it")
    for seed in range(3):
        theirs = peer.Two_Layer(4, 0.12, 0.0, "softmax", 1.0, glow_method=method)
        theirs.act, theirs.end_trial = theirs.sample, lambda: None
        np.random.seed(seed)
        ours = getattr(book, rule)().agent(4, seed, MAZE.n_percepts)
        for _ in range(10):
            assert play_trial(ours, MAZE, None, 1000) == play_trial(theirs, MAZE, None, 1000)
        assert ours.h.max() == pytest.approx(theirs.hmatrix.max()) != 1


def test_accumulating_glow_traps_as_many_agents_as_in_a_second_simulator(book):
    run = ps.simulate(book.Accumulating(), MAZE, 200, trials=10, max_steps=10_000)
    assert_mean(run.truncated[:, -1], 0.346, error=0.013)


@pytest.mark.parametrize(("eta", "favours_the_bump"), [(0.45, True), (0.5, False)])
def test_accumulating_glow_favours_a_bump_only_below_an_eta_of_one_half(
    book, eta, favours_the_bump
):
    """The agent bumps 30 times in one cell, takes another action there, and is rewarded."""
    agent = book.AccumulatingAgent.__base__(1, 2, 0, eta, 1.0)
    for action in [0] * 30 + [1]:
        agent.probabilities = lambda percept, action=action: np.eye(2)[action]
        assert agent.act(0) == action
    agent.learn(1.0)
    assert agent.h[0] - 1 == pytest.approx([(1 - eta) / eta, 1], abs=1e-6)
    assert (agent.h[0, 0] > agent.h[0, 1]) == favours_the_bump


@pytest.mark.parametrize(
    ("draws", "early", "late"),
    [
        (0, (0.641, 0.004), (0.828, 0.003)),
        (1, (0.767, 0.003), (0.975, 0.001)),
        (3, (0.822, 0.001), (0.9995, 0.0001)),
    ],
)
def test_reflection_earns_the_rewards_of_the_groups_code(book, draws, early, late):
    """The means and errors were recorded from qic-ibk/projectivesimulation, with 2,000 agents."""
    run = ps.simulate(book.Reflection(draws, gamma=0.1), book.Invasion, 500, trials=100)
    assert_mean(run.returns[:, :10].mean(axis=1), *early)
    assert_mean(run.returns[:, 90:].mean(axis=1), *late)


def test_solution_a_lying_attacker(book):
    class Lying(book.Invasion):
        def step(self, action):
            right = self.sign ^ (self.np_random.random() < 0.1)
            return self.sign, float(action == right), True, False, {}

    sweep = ps.sweep(book.Reflection(), Lying, {"R": [0, 3]}, 100, trials=200)
    plain, reflecting = (run.returns[:, -10:].mean(axis=1) for run in sweep.runs)
    assert_mean(reflecting - plain, 0)


@pytest.mark.parametrize(("arrows", "limit"), [(2, 5 / 8), (3, 7 / 15), (5, 11 / 35)])
def test_wildcards_reach_the_exact_limit(book, arrows, limit):
    run = ps.simulate(book.Wildcards(), lambda: book.Arrows(arrows), 16, 600)
    assert_mean((run.returns[:, 300:] > 0).mean(axis=1), limit)


def test_solution_without_the_most_general_clip(book, monkeypatch):
    every = book.wildcards
    monkeypatch.setattr(book, "wildcards", lambda clip: every(clip)[:-1])
    run = ps.simulate(book.Wildcards(), lambda: book.Arrows(2), 20, 600)
    assert_mean((run.returns[:, 100:] > 0).mean(axis=1), 2 / 3)


def test_the_recipe_records_what_the_agents_of_simulate_do(book):
    """In a maze the agent's own generator is all the chance there is, so the two must agree."""

    @dataclass(frozen=True)
    class LikeRowThree:
        def agent(self, n_actions, seed, n_percepts):
            return book.Adapting(n_percepts, n_actions, 3, eta=0.12, alpha=1)

    run = ps.simulate(LikeRowThree(), MAZE, agents=1, trials=book.recorded.shape[1])
    assert book.recorded[3] == pytest.approx(1 / run.steps[0])
