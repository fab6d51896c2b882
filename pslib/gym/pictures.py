"""The environments whose policies can be drawn, and what a drawing needs to know."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.classic_control import MountainCarEnv as TheirCar
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv

from pslib.gym.envs import GridWorldEnv, MountainCarEnv
from pslib.gym.tables import layers


def picture_of(env: Any) -> dict[str, Any] | None:
    """For a grid: its rows, the cells that are states, and the actions left, right, up, down."""
    *wrappers, core = layers(env)
    recoding = gymnasium.ObservationWrapper | gymnasium.ActionWrapper
    if env.observation_space != core.observation_space or any(
        isinstance(wrapper, recoding) for wrapper in wrappers
    ):
        return None
    if isinstance(core, FrozenLakeEnv):
        rows = ["".join(row) for row in np.asarray(core.desc).astype(str)]
        return {"rows": rows, "states": "SFHG", "moves": [0, 2, 3, 1]}
    if isinstance(core, CliffWalkingEnv):
        rows = ["F" * 12] * 3 + ["S" + "H" * 10 + "G"]
        return {"rows": rows, "states": "SFHG", "moves": [3, 1, 0, 2]}
    if isinstance(core, GridWorldEnv):
        return {"rows": list(core.task.rows), "states": "S.", "moves": [0, 1, 2, 3]}
    return {"car": True} if isinstance(core, TheirCar | MountainCarEnv) else None
