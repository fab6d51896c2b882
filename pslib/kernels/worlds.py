"""The tasks as the kernel sees them. Idle lanes move too, so every state has successors.

Each is a NamedTuple with the methods `count_actions`, `place` and `move`, which `loop` describes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.lanes import Lanes, draw
from pslib.model import mountaincar
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import X_GOAL, MountainCar, drive, percept_of, random_state

for function in mountaincar.slope, mountaincar.bin_of, drive, percept_of, random_state:
    inline(function)


class Maze(NamedTuple):
    """A `GridWorld`, whose states are its percepts."""

    n_percepts: int  # the last one is the goal
    start: int
    successors: NDArray[np.uint32]  # at 4 · percept + action

    def count_actions(self) -> int:
        return 4

    def place(self, lanes: Lanes, lane: int) -> None:
        lanes.percept[lane] = self.start

    def move(self, lanes: Lanes, count: int) -> None:
        for lane in range(count):
            lanes.percept[lane] = self.successors[4 * lanes.percept[lane] + lanes.action[lane]]
        reward_arrivals(lanes, self.n_percepts - 1, count)


@inline
def reward_arrivals(lanes: Lanes, goal: int, count: int) -> None:
    """End the trial, with a reward of 1, in each lane that is at the goal."""
    for lane in range(count):
        arrived = lanes.percept[lane] == goal
        lanes.terminated[lane], lanes.reward[lane] = arrived, arrived


class Car(NamedTuple):
    """A `MountainCar`. `x` and `v` are its start, unless that is random."""

    n_percepts: int
    x_bins: int
    v_bins: int
    textbook: bool
    random_start: bool
    x: float
    v: float

    def count_actions(self) -> int:
        return 3

    def place(self, lanes: Lanes, lane: int) -> None:
        x, v = self.x, self.v
        if self.random_start:
            x, v = random_state(draw(lanes, lane), draw(lanes, lane))
        lanes.x[lane], lanes.v[lane] = x, v
        lanes.percept[lane] = percept_of(x, v, self.x_bins, self.v_bins)

    def move(self, lanes: Lanes, count: int) -> None:
        for lane in range(count):
            x, v = drive(lanes.x[lane], lanes.v[lane], lanes.action[lane] - 1.0, self.textbook)
            lanes.x[lane], lanes.v[lane] = x, v
            lanes.percept[lane] = percept_of(x, v, self.x_bins, self.v_bins)
            lanes.terminated[lane], lanes.reward[lane] = x >= X_GOAL, x >= X_GOAL


class Table(NamedTuple):
    """Any finite task. From `cumulative` on, four arrays list one step's outcomes after another."""

    n_percepts: int
    start_cumulative: NDArray[np.float64]  # summed probabilities of starting in each state
    first: NDArray[np.uint64]  # the first outcome of each step, at [state, action]
    cumulative: NDArray[np.float64]  # summed probabilities of a step's outcomes; both end in 1
    successors: NDArray[np.uint32]
    rewards: NDArray[np.float64]
    terminal: NDArray[np.bool_]
    percepts: NDArray[np.uint32]  # that of each state

    def count_actions(self) -> int:
        return self.first.shape[1]

    def place(self, lanes: Lanes, lane: int) -> None:
        u = draw(lanes, lane)
        lanes.state[lane] = np.searchsorted(self.start_cumulative, u, side="right")
        lanes.percept[lane] = self.percepts[lanes.state[lane]]

    def move(self, lanes: Lanes, count: int) -> None:
        for lane in range(count):
            u, outcome = draw(lanes, lane), self.first[lanes.state[lane], lanes.action[lane]]
            while self.cumulative[outcome] <= u:
                outcome += np.uint64(1)
            lanes.state[lane] = state = self.successors[outcome]
            lanes.percept[lane] = self.percepts[state]
            lanes.terminated[lane] = self.terminal[outcome]
            lanes.reward[lane] = self.rewards[outcome]
            lanes.total[lane] += lanes.reward[lane]


World = Maze | Car | Table


def world_of(task: GridWorld | MountainCar) -> World:
    """A maze or the car in the form that the kernel runs."""
    if isinstance(task, GridWorld):
        return Maze(task.n_percepts + 1, task.percept(task.start), task._successors.ravel())
    x, v = (0.0, 0.0) if isinstance(task.start, str) else task.start
    textbook = task.dynamics == "textbook"
    return Car(task.n_percepts, *task.shape, textbook, task.start == "random", x, v)
