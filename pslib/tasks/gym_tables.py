"""FrozenLake, CliffWalking and Taxi as tables of outcomes, which the kernel can run.

Each of them keeps its rules in `P`. `P[state][action]` lists the outcomes of a step, each as
(probability, next state, reward, terminated).
"""

from typing import Any

import numpy as np
from gymnasium import RewardWrapper, wrappers
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv, TaxiEnv

from pslib.capacity import require_memory
from pslib.kernels.worlds import Table
from pslib.model.rules import Floats

TABULAR = FrozenLakeEnv, CliffWalkingEnv, TaxiEnv
# `gymnasium.make` adds these. They change no observation and no reward.
HARMLESS = wrappers.TimeLimit, wrappers.OrderEnforcing, wrappers.PassiveEnvChecker


def could_pay(layers: list[Any]) -> bool:
    """Whether the last of the layers is known to have a reward above 0 that no wrapper changes."""
    if not isinstance(layers[-1], TABULAR) or any(isinstance(w, RewardWrapper) for w in layers):
        return False
    steps = (outcomes for actions in layers[-1].P.values() for outcomes in actions.values())
    return any(reward > 0 for outcomes in steps for _, _, reward, _ in outcomes)


def table_of(layers: list[Any]) -> Table | None:
    """The kernel's form of an environment within its wrappers, or None if it has to be stepped."""
    *outer, core = layers
    kind = type(core)
    is_plain_table = (
        any(kind.step is known.step and kind.reset is known.reset for known in TABULAR)
        and all(type(wrapper) in HARMLESS for wrapper in outer)
        and not any({"step", "reset"} & vars(layer).keys() for layer in layers)
        and not getattr(core, "fickle_passenger", False)  # Taxi changes its mind outside the table.
        and core.render_mode != "human"
    )
    if not is_plain_table:
        return None
    shape = n_states, n_actions = int(core.observation_space.n), int(core.action_space.n)
    most = max(len(step) for actions in core.P.values() for step in actions.values())
    size = 64 * n_states * n_actions * most  # this array, and the kernel's that are made from it
    require_memory(size, "the environment's table", "wrap it in gymnasium.Wrapper to step it")
    never = [(0, 0, 0, 0)]  # It fills up a step that has fewer outcomes than the others.
    steps = [list(core.P[state][action]) for state, action in np.ndindex(shape)]
    table = np.array([step + never * (most - len(step)) for step in steps], float)
    probabilities, successors, rewards, terminal = np.moveaxis(table, 2, 0)
    start = np.asarray(core.initial_state_distrib, float)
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
        n_percepts=n_states,
        percepts=np.arange(n_states, dtype=np.uint32),
        start_cumulative=_cumulative(start),
        first=np.arange(0, rewards.size, most, dtype=np.uint64).reshape(shape),
        cumulative=_cumulative(probabilities).ravel(),
        successors=successors.astype(np.uint32).ravel(),
        rewards=rewards.flatten(),
        terminal=terminal.astype(np.bool_).ravel(),
    )


def _cumulative(probabilities: Floats) -> Floats:
    """The running sums along the last axis, scaled so that each ends in exactly 1."""
    summed = probabilities.cumsum(axis=-1)
    return summed / summed[..., -1:]
