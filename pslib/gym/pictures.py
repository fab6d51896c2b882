"""How to draw a policy in those environments that we have a picture for."""

import gymnasium
import numpy as np
from gymnasium.envs.classic_control import MountainCarEnv as GymnasiumsCar
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv

from pslib.tasks.envs import GridWorldEnv, MountainCarEnv
from pslib.gym.wrappers import Env, layers
from pslib.tasks.percepts import Layout


def picture_of(env: Env) -> Layout | None:
    """The layout for drawing a policy. None if we have none, or if a wrapper may have upset it."""
    *wrappers, core = layers(env)
    recoding = gymnasium.ObservationWrapper | gymnasium.ActionWrapper
    recoded = any(isinstance(wrapper, recoding) for wrapper in wrappers)
    if recoded or env.observation_space != core.observation_space:
        return None
    if isinstance(core, FrozenLakeEnv):
        rows = ["".join(row) for row in np.asarray(core.desc).astype(str)]
        return Layout(rows=rows, states="SFHG", moves=[0, 2, 3, 1])
    if isinstance(core, CliffWalkingEnv):
        rows = ["F" * 12] * 3 + ["S" + "H" * 10 + "G"]
        return Layout(rows=rows, states="SFHG", moves=[3, 1, 0, 2])
    if isinstance(core, GridWorldEnv):
        return Layout(rows=list(core.task.rows), states="S.", moves=[0, 1, 2, 3])
    return Layout(car=True) if isinstance(core, GymnasiumsCar | MountainCarEnv) else None
