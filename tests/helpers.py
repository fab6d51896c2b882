"""What the tests in several folders have in common.

Most tests of `pslib` need a small task to run, and a fair way to judge a result that is random.
If each file made its own, they would drift apart, and a reader would have to learn them all. So
they stand here once, in four groups: expected warnings, learners and tasks, judging a result, and
running in another process. To read or run a cell of the book, see `chapter_cells.py`.

`pyproject.toml` puts this folder on the path, so any test can write `from helpers import ...`.
"""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from hypothesis import assume
from hypothesis import strategies as st

import pslib as ps
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


# Expected warnings. A test that is about a warning uses `pytest.warns`. A test that causes one in
# passing wears one of these marks, each of which lets only that warning through.


def allow_warning(beginning):
    """A mark that allows a `SimulationWarning` whose text begins with this regular expression."""
    return pytest.mark.filterwarnings(f"ignore:{beginning}:pslib.SimulationWarning")


# Some trials were cut off at the cap, `max_steps`.
allow_caps = allow_warning(r"[\d,]+ of [\d,]+ trials? reached max_steps=")
# No trial succeeded. Such a run gets this warning in place of the cap's.
allow_no_reward = allow_warning("no agent was ever rewarded")
# The cap is too low for the maze, which is said before the run.
allow_hopeless_maze = allow_warning("a random walk almost never reaches the goal")


# Learners and tasks.

# One of each built-in learner. PS stands twice, since forgetting (γ > 0) takes another kernel.
LEARNERS = [
    ps.PS(),
    ps.AveragingPS(),
    ps.PS(gamma=0.001),
    ps.Sarsa(),
    ps.QLearning(),
    ps.PolicyIteration(),
]


@dataclass(frozen=True)
class PSAsOwnRule:
    """PS in the form of a user's own rule, which `pslib` has to step in Python."""

    eta: float = 0.12

    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(self.eta), n_actions, seed)


@st.composite
def mazes(draw, min_side=1):
    """For Hypothesis: mazes of up to 5 × 6 cells, in which a goal can be reached."""
    height, width = draw(st.integers(min_side, 5)), draw(st.integers(2, 6))
    size = height * width
    cells = draw(st.lists(st.sampled_from(".....##G"), min_size=size, max_size=size))
    start, goal = draw(st.permutations(range(size)))[:2]
    cells[start], cells[goal] = "S", "G"
    try:
        return ps.GridWorld(["".join(cells[i : i + width]) for i in range(0, size, width)])
    except ValueError:  # Walls cut the goal off, so Hypothesis is asked for another maze.
        assume(False)


# For Hypothesis: mountain cars, among them one that starts at full speed against the wall.
cars = st.builds(
    ps.MountainCar,
    start=st.sampled_from(["random", "random", (-0.5, 0.0), (0.3, 0.02), (-1.2, -0.07)]),
    bins=st.sampled_from([1, 4, 20, 30, (3, 7)]),
    dynamics=st.sampled_from(["paper", "textbook"]),
)

# Each release of Gymnasium offers only one Taxi.
TAXI = "Taxi-v4" if "Taxi-v4" in gymnasium.registry else "Taxi-v3"

ZERO_OR_ONE = spaces.Discrete(2)


class Cue(gymnasium.Env):
    """The smallest task with something to learn: see a cue, 0 or 1, and answer with that action.

    A trial is one step, and the right answer pays 1. The arguments dress the task up in the ways
    in which people write environments. `show` turns the cue into an observation in `space`, and
    `pay` turns True or False, for a right or a wrong answer, into the reward.
    """

    def __init__(self, space=ZERO_OR_ONE, show=int, actions=ZERO_OR_ONE, pay=float):
        self.observation_space, self.action_space, self.show, self.pay = space, actions, show, pay

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.cue = int(self.np_random.integers(2))
        return self.show(self.cue), {}

    def step(self, action):
        return self.show(self.cue), self.pay(np.ravel(action)[0] == self.cue), True, False, {}


ONE_BYTE = spaces.Box(0, 255, (1,), np.uint8)


def as_byte(cue):
    """A cue as an observation in the space `ONE_BYTE`."""
    return np.array([cue], np.uint8)


class Echo(gymnasium.Env):
    """Like `Cue` for any spaces: it shows a random observation, and pays 1 for its `answer`."""

    def __init__(self, observation_space, action_space, answer):
        self.observation_space, self.action_space = observation_space, action_space
        self.answer = answer

    def reset(self, *, seed=None, options=None):
        if seed is not None:
            self.observation_space.seed(seed)
        self.shown = self.observation_space.sample()
        return self.shown, {}

    def step(self, action):
        assert self.action_space.contains(action)
        flat = [spaces.flatten(self.action_space, a) for a in (action, self.answer(self.shown))]
        return self.shown, float(np.array_equal(*flat)), True, False, {}


def make_stepped(name, **options):
    """Like `gymnasium.make`, but `pslib` has to call this environment's `step` from Python.

    It would otherwise read the table of an environment such as FrozenLake, and run that compiled.
    A wrapper that it does not know prevents this, even one that changes nothing.
    """
    return gymnasium.Wrapper(gymnasium.make(name, **options))


def with_rewards(lake, goal, hole, ice):
    """Set what a FrozenLake pays on entering each kind of cell.

    Gymnasium's own option for this, `reward_schedule`, is missing from its release 1.2.0.
    """
    cells, table = lake.unwrapped.desc.ravel(), lake.unwrapped.P
    pay = {b"G": goal, b"H": hole, b"F": ice, b"S": ice}
    for state, actions in table.items():
        if cells[state] not in (b"G", b"H"):
            for outcomes in actions.values():
                outcomes[:] = [(p, to, pay[cells[to]], ends) for p, to, _, ends in outcomes]
    return lake


def register_env(monkeypatch, name, make, **options):
    """Give an environment a Gymnasium id until the test ends, and return that id."""
    spec = gymnasium.envs.registration.EnvSpec(name, make, **options)
    monkeypatch.setitem(gymnasium.registry, name, spec)
    return name


# Judging a result.


def plain_steps(learner, task, agent, trials, seed, cap):
    """What `Run.steps` and `Run.truncated` should hold for the agent with this number.

    They come from the plain agent of `pslib.model`, which is fed the kernel's random numbers.
    """
    plain, random = twin(learner, task, seed, agent)
    done = [play_trial(plain, task, random, cap) for _ in range(trials)]
    return [len(trial.actions) for trial in done], [not trial.arrived for trial in done]


def plain_returns(agent, env, random, trials, cap):
    """What `Run.returns` should hold for a plain agent on a Gymnasium table without chance.

    The agent draws from `random`. So does the kernel's table, once to start and once for each move.
    """
    returns = []
    for _ in range(trials):
        state, _ = env.reset()
        random.random()
        returns.append(0)
        for _ in range(cap):
            state, reward, terminated, *_ = env.step(agent.act(state))
            random.random()
            agent.learn(reward)
            returns[-1] += reward
            if terminated:
                break
        agent.end_trial()
    return returns


def assert_mean(samples, expected, error=0.0):
    """The samples' mean must lie within four standard errors of what is expected.

    If the expected value was itself measured, `error` is its standard error.
    """
    noise = np.hypot(np.std(samples, ddof=1) / np.sqrt(len(samples)), error)
    assert abs(np.mean(samples) - expected) < 4 * noise


def legend_labels(ax):
    return ax.get_legend_handles_labels()[1]


# Running in another process.

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def run_command(*command, cwd=None, **environment):
    """Run a program with some more environment variables, and return its `CompletedProcess`."""
    # The options of this test run are not meant for a pytest that a test starts.
    variables = {"PYTEST_ADDOPTS": ""} | {name: str(value) for name, value in environment.items()}
    return subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, timeout=600
    )


def run_python(code, cwd=None, **environment):
    """Run code in a new interpreter, where it must succeed, and return what it prints."""
    done = run_command(sys.executable, "-c", code, cwd=cwd, **environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def fresh_processes(count=1):
    """A pool of workers that inherit nothing from this process, like those of a cluster."""
    return ProcessPoolExecutor(count, get_context("spawn"))
