"""FrozenLake, CliffWalking and Taxi as tables of outcomes, which the kernel can run.

Each of them keeps its rules in `P`. `P[state][action]` lists the outcomes of a step, each as
(probability, next state, reward, terminated).
"""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np
from gymnasium import RewardWrapper
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv, TaxiEnv

from pslib.capacity import require_memory
from pslib.gym.wrappers import Env, is_unaltered, layers, time_limit
from pslib.kernels.worlds import Table
from pslib.model.rules import Floats

_TABULAR = FrozenLakeEnv, CliffWalkingEnv, TaxiEnv


class Dynamics(NamedTuple):
    """All that a table is made from. Comparing these is quicker than making the tables."""

    outcomes: dict[int, dict[int, list[tuple[float, int, float, bool]]]]
    start: list[float]  # the probability of starting in each state
    time_limit: int | None
    shape: tuple[int, int]  # the numbers of states and of actions


def could_pay(env: Env) -> bool:
    """Whether the environment is known to have a reward above 0, which agents could miss."""
    *outer, core = layers(env)
    if not isinstance(core, _TABULAR) or any(isinstance(w, RewardWrapper) for w in outer):
        return False
    steps = (outcomes for actions in core.P.values() for outcomes in actions.values())
    return any(reward > 0 for outcomes in steps for _, _, reward, _ in outcomes)


def is_table(env: Env) -> bool:
    """Whether the environment's table fully describes its steps, whatever wraps it."""
    core: Any = env.unwrapped
    kind = type(core)
    if not any(kind.step is known.step and kind.reset is known.reset for known in _TABULAR):
        return False
    fickle = getattr(core, "fickle_passenger", False)  # Taxi changes its mind outside the table.
    watched = core.render_mode == "human"
    return is_unaltered(env) and not fickle and not watched


def dynamics_of(env: Env) -> Dynamics | None:
    """The environment's outcomes, starts and time limit, or None if it is no plain table."""
    if not is_table(env):
        return None
    core: Any = env.unwrapped
    shape = int(core.observation_space.n), int(core.action_space.n)
    return Dynamics(core.P, list(core.initial_state_distrib), time_limit(env), shape)


def table_of(dynamics: Dynamics | None) -> Table | None:
    """An environment's dynamics in the kernel's form, or None if it has to be stepped."""
    if dynamics is None:
        return None
    n_states, n_actions = dynamics.shape
    most = max(len(step) for actions in dynamics.outcomes.values() for step in actions.values())
    size = 64 * n_states * n_actions * most  # this array, and the kernel's that are made from it
    require_memory(size, "the environment's table", "wrap it in gymnasium.Wrapper to step it")
    table = np.zeros((4, n_states, n_actions, most))
    for state, action in np.ndindex(n_states, n_actions):
        outcomes = dynamics.outcomes[state][action]
        table[:, state, action, : len(outcomes)] = np.array(outcomes, float).T
    probabilities, successors, rewards, terminal = table
    start = np.asarray(dynamics.start, float)
    # The kernel checks no index, so a table edited into nonsense must not reach it.
    sound = (
        np.isfinite(table).all()
        and np.allclose(probabilities.sum(axis=-1), 1)
        and start.shape == (n_states,)
        and np.isclose(start.sum(), 1)
        and 0 <= successors.min() <= successors.max() < n_states
    )
    if not sound:
        return None
    return Table(
        n_states,
        start_cumulative=_cumulative(start),
        first=np.arange(0, rewards.size, most, dtype=np.uint64).reshape(dynamics.shape),
        cumulative=_cumulative(probabilities).ravel(),
        successors=successors.astype(np.uint32).ravel(),
        rewards=rewards.flatten(),
        terminal=terminal.astype(np.bool_).ravel(),
    )


def for_checkpoints(table: Table | None) -> object:
    """The table in the form after which checkpoints are named, so that existing ones are found."""
    if table is None:
        return None
    form = namedtuple("Table", "n start a b c d", module=Table.__module__)  # type: ignore[name-match]
    by_step = (array.reshape(*table.first.shape, -1) for array in table[-4:])
    return form(table.n_states, table.start_cumulative, *by_step)


def _cumulative(probabilities: Floats) -> Floats:
    """The running sums along the last axis, scaled so that each ends in exactly 1."""
    summed = probabilities.cumsum(axis=-1)
    return summed / summed[..., -1:]
