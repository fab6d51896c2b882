"""The plan that steps plain agents, one after another, in ordinary Python."""

import struct
import zlib
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from pslib.learners import PlainAgent, new_agent, uses_tiles
from pslib.learners.compile_errors import compile_errors_explained
from pslib.learners.learned import Learned
from pslib.learners.own import OwnAgent
from pslib.tasks.percepts import Interface, Space
from pslib.learners.ps_agent import PSAgent
from pslib.learners.tabular import TabularAgent
from pslib.model.streams import Stream
from pslib.running import independence
from pslib.running.adapters import Adapter, OpenAdapter
from pslib.running.plans import Block, Plan
from pslib.running.progress import Progress
from pslib.running.seeds import generators_seeded
from pslib.support.interfaces import Percept

STEPS_BETWEEN_LOOKS = 1024  # A trial shows its progress, and notices a cancellation, this often.

Seen = dict[Percept, None]  # the percepts that an agent has acted on: a set that keeps its order


class TrialOutcome(NamedTuple):
    """One trial's entry in each of the arrays of `Outcomes`."""

    steps: int
    truncated: bool
    total_reward: float
    checksum: int


@dataclass(frozen=True, kw_only=True)
class SteppedPlan(Plan):
    """Runs on the caller's own thread, where Ctrl-C and a debugger reach the user's code."""

    open_adapter: OpenAdapter

    compiled = False

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        block, seed = self.new_block(len(agents)), self.settings.seed
        for row, number in enumerate(agents):
            random = Stream(seed, number)
            with (
                compile_errors_explained(),
                generators_seeded(seed, number, needed=self.users_code),
                self.open_adapter(random) as task,
            ):
                agent = new_agent(self.learner, task.space, random)
                watched = self.users_code and number < independence.WATCHED_AGENTS
                seen = self._run_agent(agent, task, watched, block, row, progress)
                block.notes.add(task.finish())
            if row == 0:
                block.read_first = partial(_learned, agent, list(seen), task.space)
        return block

    def _run_agent(
        self,
        agent: PlainAgent,
        task: Adapter,
        watched: bool,
        block: Block,
        row: int,
        progress: Progress,
    ) -> Seen:
        """Run all trials of one agent into a row of the block. See `independence` for `watched`."""
        seen: Seen = {}
        generators: set[int] = set()
        sees_whole_states = uses_tiles(self.learner, task.space)
        for trial in range(self.settings.trials):
            percept = task.reset()
            if watched and trial == 0:  # The first reset is where an environment takes its seed.
                generators = _generator_states(agent, task)
            outcome = self._run_trial(agent, task, percept, seen, progress)
            for array, value in zip(block.outcomes.arrays, outcome, strict=True):
                if array.size:
                    array[row, trial] = value
            progress.done += 1
            if sees_whole_states:
                seen.clear()  # They would pile up, and are not needed.
        if watched:
            block.notes.generators += generators - _generator_states(agent, task)
        return seen

    def _run_trial(
        self, agent: PlainAgent, task: Adapter, percept: Percept, seen: Seen, progress: Progress
    ) -> TrialOutcome:
        """Run one trial from its first percept, and add its percepts to `seen`."""
        steps, total, checksum = 0, 0.0, 0
        terminated = cut_off = False
        while not (terminated or cut_off or steps == self.settings.max_steps):
            if steps % STEPS_BETWEEN_LOOKS == 0:
                progress.show()
            seen[percept] = None
            action = agent.act(percept)
            percept, reward, terminated, cut_off = task.step(action)
            agent.learn(reward)
            steps, total = steps + 1, total + reward
            checksum = zlib.crc32(struct.pack("<qd", action, reward), checksum)
        if not terminated and isinstance(agent, TabularAgent):
            agent.arrive(percept)
        agent.end_trial()
        return TrialOutcome(steps, not terminated, total, checksum)


def _generator_states(agent: PlainAgent, task: Adapter) -> set[int]:
    """Checksums of all generators that the user's code in the agent or the task may draw from."""
    holders = [agent.agent, *task.layers] if isinstance(agent, OwnAgent) else task.layers
    return independence.shared_states() | independence.private_states(*holders)


def _learned(agent: PlainAgent, percepts: list[Percept], space: Space) -> Learned:
    """Read out an agent that has met these percepts."""
    if isinstance(agent, PSAgent):
        h = np.array([*map(agent.h, percepts), np.ones(space.n_actions)])
        choice: Literal["basic", "softmax"] = (
            "basic" if agent.learner.policy == "basic" else "softmax"
        )
        learned = Learned(h, choice, agent.learner.alpha, percepts=percepts)
    else:
        learned = agent.learned(percepts)
    if isinstance(space, Interface):
        return replace(learned, interface=space)
    return replace(learned, task=space)
