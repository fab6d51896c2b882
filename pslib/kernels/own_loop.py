"""The compiled loop for one agent of a user's jitclass. It takes the steps of the plain one.

The agent keeps its own memory, so there is no use for lanes: the world moves it in lane 0 alone.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from pslib.kernels.compiler import read_shared
from pslib.kernels.lanes import LaneRecord, draw
from pslib.kernels.loop import Job, count_actions, move, place, record_trial
from pslib.kernels.worlds import World
from pslib.model.streams import STRIDE, first_counter


class BadAction(Exception):
    """The agent chose something that is no action of the task. That value is the one argument."""


def is_float(action: object) -> bool:
    """Whether the action is a float, which a plain agent may not return either."""
    return isinstance(action, float)


@overload(is_float)
def _is_float_by_type(action):  # type: ignore[no-untyped-def]  # Numba compares the signatures.
    """Numba knows the answer when it compiles. `action` is a type, and may be an optional one."""
    answer = isinstance(getattr(action, "type", action), numba.types.Float)
    return lambda action: answer


@numba.njit(nogil=True)
def run_agent(
    agent: Any,
    world: World,
    job: Job,
    record: LaneRecord,
    row: int,
    checksums: NDArray[np.uint32],
    done: NDArray[np.int64],
) -> None:
    """Run all trials of one agent, or fewer if the job is stopped, and fill its row of results.

    `checksums` gets one of each trial's actions and rewards. done[0] counts finished trials.
    """
    lanes = record[0]
    lanes.agent[0], lanes.trial[0] = row, 0
    lanes.counter[0] = first_counter(job.key, job.first_agent + row)
    draw(lanes, 0)  # The stream's first number has already become the agent's seed.
    for trial in range(job.steps.shape[1]):
        place(world, lanes, 0)
        lanes.total[0], lanes.terminated[0] = 0.0, False
        steps, checksum = 0, np.uint64(0)
        while not lanes.terminated[0] and steps < job.max_steps:
            if read_shared(job.stop):  # type: ignore[call-arg]
                return
            action = agent.act(np.int64(lanes.percept[0]))
            if action is None or is_float(action) or not 0 <= action < count_actions(world):
                raise BadAction(action)
            lanes.action[0] = action
            move(world, lanes, 1)
            agent.learn(lanes.reward[0])
            steps += 1
            reward_bits = lanes.reward.view(np.uint64)[0]
            checksum = ((checksum + lanes.action[0]) * STRIDE) ^ reward_bits
        agent.end_trial()
        record_trial(job, lanes, 0, steps)
        checksums[row, trial] = checksum ^ (checksum >> np.uint64(32))
        done[0] += 1


# Python steps a jitclass through these. Numba has such wrappers too, but one that the user has
# called by hand keeps its old code. Ours are first compiled once the class is prepared.
CALLS: dict[str, Any] = {
    "act": numba.njit(lambda agent, percept: agent.act(percept)),
    "learn": numba.njit(lambda agent, reward: agent.learn(reward)),
    "end_trial": numba.njit(lambda agent: agent.end_trial()),
    "probabilities": numba.njit(lambda agent, percept: agent.probabilities(percept)),
}
