"""Runs whose results a seed has fixed since release 1.2.0.

As a program, this writes them as checkpoints into a folder, and prints their results:

    python -m seeded_runs FOLDER    # with this folder on PYTHONPATH
"""

import json
import random
import sys
import warnings
from dataclasses import dataclass

import gymnasium
import numpy as np
from numba.experimental import jitclass

import pslib as ps

MAZE = ps.GridWorld(["S..", ".#G"])


class Coin(gymnasium.Env):
    observation_space = action_space = gymnasium.spaces.Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return int(self.observation_space.sample()), {}

    def step(self, action):
        pay = np.random.randint(9) + 10 * random.randrange(9) + 100 * self.np_random.integers(9)
        return 0, float(pay * action), True, False, {}


class Wanderer:
    def __init__(self, seed):
        np.random.seed(seed)

    def act(self, percept):
        return int(np.random.random() * 2) * 2 + 1

    def learn(self, reward):
        pass

    def end_trial(self):
        pass


CompiledWanderer = jitclass(Wanderer)


@dataclass(frozen=True)
class Wandering:
    compiled: bool

    def agent(self, n_actions, seed):
        kind = CompiledWanderer if self.compiled else Wanderer
        return kind(seed // 2 + np.random.randint(99) + random.randrange(99))


def lake():
    return gymnasium.make("FrozenLake-v1", desc=[["SF", "FG"], ["SG", "FH"]][np.random.randint(2)])


ON_IDS = {
    "averaging in a maze": (ps.AveragingPS(), MAZE, {"eta": [0.5]}),
    "averaging on the lake": (ps.AveragingPS(), "FrozenLake-v1", {"eta": [0.5]}),
    "SARSA at cards": (ps.Sarsa(epsilon=0.1), "Blackjack-v1", {"lam": [0.5]}),
}
WITH_OWN_CODE = {
    "global generators": (ps.PS(alpha=0.001), Coin, {"eta": [1]}),
    "an instance": (ps.QLearning(epsilon=0.5), Coin(), {"alpha": [0.5]}),
    "a factory of tables": (ps.PS(), lake, {"eta": [0.5]}),
    "rules in a maze": (Wandering(False), MAZE, {"compiled": [False, True]}),
    "rules on the lake": (Wandering(False), "FrozenLake-v1", {"compiled": [False, True]}),
}


def results(name, folder=None):
    with warnings.catch_warnings(action="ignore", category=ps.SimulationWarning):
        sweep = ps.sweep(*(ON_IDS | WITH_OWN_CODE)[name], 3, 4, 7, 50, checkpoint=folder)
    return str([sweep.steps.ravel().tolist(), sweep.returns.ravel().tolist()])


if __name__ == "__main__":
    every = {name: results(name, f"{sys.argv[1]}/{name}") for name in ON_IDS | WITH_OWN_CODE}
    print(json.dumps(every, indent=1))
