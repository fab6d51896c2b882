"""The manual's recipe for an environment in which some actions are forbidden."""

import gymnasium
import pytest
from chapter_cells import run_cells
from helpers import TAXI, allow_no_reward

import pslib as ps


@allow_no_reward
def test_the_recipe_for_action_masks_lets_no_forbidden_action_through():
    class Strict(gymnasium.Wrapper):
        def step(self, action):
            assert self.unwrapped.action_mask(self.unwrapped.s)[action], "forbidden"
            return self.env.step(action)

    masked = run_cells("own_problem", "import gymnasium", "class Masked").Masked
    ps.simulate(ps.AveragingPS(), masked(Strict(gymnasium.make(TAXI))), 2, 5)
    with pytest.raises(AssertionError, match="forbidden"):
        ps.simulate(ps.AveragingPS(), Strict(gymnasium.make(TAXI)), 2, 5)
