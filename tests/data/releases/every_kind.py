"""Each learner on each kind of task, with a fixed seed.

With release 1.5.0 on the path, `python every_kind.py` wrote the file `RECORDED`.
"""

import json
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import gymnasium
import numpy as np
from seeded_runs import MAZE, Coin, Wandering, lake

import pslib as ps

RECORDED = Path(__file__).with_name("1.5.0-results.json")


@dataclass(frozen=True)
class Borrowing:
    def agent(self, n_actions, seed, n_percepts):
        return ps.PSAgent(ps.PS(0.3), n_actions, seed + n_percepts)


class Slippery(ps.GridWorld):
    def step(self, state, action):
        return super().step(state, action if np.random.random() < 0.8 else 0)


def ladder(rung, action):
    if action < 3:
        return [(0.9, max(0, rung - action % 2), 0.1, False), (0.1, "fallen", 0, True)]
    return [(0.7, rung + 1, rung, rung == 2), (0.3, 0, 0, False)]


def some_maze():
    return ps.GridWorld([["S.", ".G"], ["S..", "#.G"]][np.random.randint(2)])


LEARNERS = {
    "PS": ps.PS(),
    "damped PS": ps.PS(gamma=0.01),
    "AveragingPS": ps.AveragingPS(),
    "Sarsa": ps.Sarsa(epsilon=0.1),
    "QLearning": ps.QLearning(),
    "PolicyIteration": ps.PolicyIteration(),
    "plain rule": Borrowing(),
    "compiled rule": Wandering(compiled=True),
}
# Each task comes with one of its states, and with any further arguments.
TASKS = {
    "maze": (MAZE, (0, 1), {}),
    "car": (ps.MountainCar("random"), (0.4, 0.05), {}),
    "subclass": (Slippery(MAZE.rows), (0, 1), {}),
    "function for mazes": (some_maze, (0, 1), {}),
    "FiniteTask": (ps.FiniteTask(ladder, starts={0: 0.5, 1: 0.5}, n_actions=4), 1, {}),
    "table": (gymnasium.make("FrozenLake-v1", desc=["SF", "FG"]), 0, {}),
    "function for tables": (lake, 0, {}),
    "wrapped table": (gymnasium.Wrapper(gymnasium.make("CliffWalking-v1")), 36, {}),
    "id with bins": ("CartPole-v1", np.zeros(4), {"bins": 3, "bounds": (-1, 1)}),
    "own environment": (Coin, 0, {}),
}
# The compiled rule chooses among four actions.
WITH_FEWER_ACTIONS = "car", "id with bins", "own environment"
PAIRS = [
    f"{learner} on {task}"
    for learner, task in product(LEARNERS, TASKS)
    if not (learner == "compiled rule" and task in WITH_FEWER_ACTIONS)
]


def results(pair):
    """The steps, the returns, and the policies of the first and the last agent in one state."""
    learner, task = pair.split(" on ")
    task, state, options = TASKS[task]
    with warnings.catch_warnings(action="ignore", category=ps.SimulationWarning):
        run = ps.simulate(LEARNERS[learner], task, 3, 6, 7, 60, **options)
    agents = () if learner == "compiled rule" else (0, 2)  # It tells no probabilities.
    policies = [run.policy(agent).probabilities(state).tolist() for agent in agents]
    return [run.steps.ravel().tolist(), run.returns.ravel().round(9).tolist(), *policies]


if __name__ == "__main__":
    lines = ",\n".join(f"{json.dumps(pair)}: {json.dumps(results(pair))}" for pair in PAIRS)
    RECORDED.write_text(f"{{\n{lines}\n}}\n")
