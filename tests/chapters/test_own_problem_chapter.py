"""The yardsticks and the advice of "Use PS on your own problem"."""

import numpy as np
import pytest
from chapter_cells import cell_with_text, run_cells
from helpers import allow_caps, allow_no_reward, assert_mean

import pslib as ps


@pytest.fixture(scope="module")
def book():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pslib.explorers.learning_explorer", lambda *args, **kwargs: None)
        return run_cells("own_problem", "def outcomes")


def test_value_iteration_gives_the_best_mean_and_that_of_random_moves(book):
    """The key is 4 moves away and the door 8 more, and a move takes 1 / 0.8 steps."""
    book.run = ps.simulate(ps.PS(), book.room, agents=2000, trials=1)
    exec(cell_with_text("own_problem", "def mean_steps").source, vars(book))
    assert book.best == pytest.approx(12 / 0.8)
    assert_mean(book.run.steps[:, 0], book.at_random)


@allow_caps
@allow_no_reward
def test_q_learning_needs_a_discount_and_no_more_hope_than_the_best_return(book):
    def outcomes(state, action):  # the chapter's room, with 9 × 9 cells
        cell = tuple(np.clip(np.add(state[:2], book.MOVES[action]), 0, 8).tolist())
        has_key = state[2] or cell == (8, 0)
        leaves = has_key and cell == (0, 8)
        return [(0.8, (*cell, has_key), int(leaves), leaves), (0.2, state, 0, False)]

    room = ps.FiniteTask(outcomes, start=(0, 0, False), n_actions=4)
    over = {"gamma": [0.99, 1], "initial": [0, 1, 2]}
    sweep = ps.sweep(ps.QLearning(), room, over, agents=32, trials=300, max_steps=200)
    advised = sweep.at(gamma=0.99, initial=1)
    for run in sweep.runs:
        mean, _ = run.score(what="returns", last=10)
        assert mean > 0.95 if run is advised else mean < 0.5
