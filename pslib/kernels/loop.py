"""The one compiled loop, which runs any learner in any world.

A world and a learner's memory are NamedTuples of arrays, whose methods are named here.
Sixteen agents advance together: their physics becomes vector instructions, and the processor
overlaps their table look-ups. No lane reads another, so results do not depend on the grouping.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.compiler import method, read_shared, take_ticket
from pslib.kernels.lanes import IDLE, LANES, LaneRecord, Lanes, Memory, draw
from pslib.kernels.worlds import World
from pslib.model import streams


@method
def count_actions(world: World) -> Any:
    """The number of actions. Where it is a constant, loops over the actions unroll."""


@method
def place(world: World, lanes: Lanes, lane: int) -> None:
    """Put one lane at the start of a trial."""


@method
def move(world: World, lanes: Lanes, count: int) -> None:
    """Carry out the action of the first lanes: set their percept, reward and terminated."""


begin_agent = method(Memory.begin_agent)
act = method(Memory.act)
end_trial = method(Memory.end_trial)


class Job(NamedTuple):
    """What the threads of one run share. Row i of the results is agent `first_agent + i`."""

    key: np.uint64
    first_agent: int
    max_steps: int
    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: NDArray[np.float64]  # empty where the only reward is 1 at the goal
    rewarded: NDArray[np.int64]  # one cell: set once a trial on a table has paid more than 0
    next_row: NDArray[np.int64]  # one cell: the first agent that no thread has taken
    stop: NDArray[np.int64]  # one cell: set to make all threads return


def run_agents(
    memory: Memory, world: World, job: Job, record: LaneRecord, width: int, done: NDArray[np.int64]
) -> None:
    """Run agents in `width` lanes until the job has none left. done[0] counts finished trials."""
    lanes, n_actions = record[0], count_actions(world)
    now = busy = 0
    lanes.agent[:] = IDLE
    for lane in range(width):
        busy += start_trial(memory, world, job, lanes, lane, now)

    while busy and not read_shared(job.stop):  # type: ignore[call-arg]
        draw_all(lanes, LANES)
        act(memory, lanes, width, now, n_actions)
        move(world, lanes, LANES)
        now += 1
        ended = ended_lanes(lanes, now - job.max_steps, LANES)
        while ended:
            lane = trailing_zeros(ended)
            ended &= ended - 1
            end_trial(memory, lanes, lane, now - 1, n_actions)
            record_trial(job, lanes, lane, now)
            done[0] += 1
            busy -= not start_trial(memory, world, job, lanes, lane, now)


@inline
def draw_all(lanes: Lanes, count: int) -> None:
    """Give each lane its random number for this step."""
    for lane in range(count):
        lanes.u[lane] = draw(lanes, lane)


@inline
def ended_lanes(lanes: Lanes, capped_if_began: int, count: int) -> int:
    """One bit for each lane whose trial has just reached its end or its cap."""
    bits = 0
    for lane in range(count):
        over = (lanes.terminated[lane] != 0) | (lanes.began[lane] == capped_if_began)
        bits |= (over & (lanes.agent[lane] != IDLE)) << lane
    return bits


@inline
def start_trial(memory: Memory, world: World, job: Job, lanes: Lanes, lane: int, now: int) -> bool:
    """Start the lane's next trial, with a new agent if need be. False if none is left."""
    agents, trials = job.steps.shape
    if lanes.agent[lane] == IDLE or lanes.trial[lane] == trials:
        row: int = take_ticket(job.next_row)  # type: ignore[call-arg]
        if row >= agents:
            lanes.agent[lane] = IDLE
            return False
        lanes.agent[lane], lanes.trial[lane] = row, 0
        lanes.counter[lane] = streams.first_counter(job.key, job.first_agent + row)
        begin_agent(memory, lanes, lane)
    lanes.began[lane] = now
    lanes.reward[lane] = lanes.total[lane] = 0.0
    place(world, lanes, lane)
    return True


@inline
def record_trial(job: Job, lanes: Lanes, lane: int, now: int) -> None:
    """Write the trial that has just ended in this lane into the results, and count it."""
    row, trial = lanes.agent[lane], lanes.trial[lane]
    job.steps[row, trial] = now - lanes.began[lane]
    job.truncated[row, trial] = not lanes.terminated[lane]
    if job.returns.size:
        job.returns[row, trial] = lanes.total[lane]
        if not job.rewarded[0] and max(lanes.reward[lane], lanes.total[lane]) > 0:
            job.rewarded[0] = 1
    lanes.trial[lane] += 1
