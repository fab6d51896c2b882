"""Our maze and car as Gymnasium environments: `pslib/GridWorld-v0` and `pslib/MountainCar-v0`."""

from typing import Any, Generic, TypeVar

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from pslib import checks
from pslib.model import physics
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar, State

T = TypeVar("T", GridWorld, MountainCar)
Picture = NDArray[np.uint8]  # at [row, column, colour channel]
RGB = {".": (255, 255, 255), "#": (60, 60, 60), "S": (190, 225, 245), "G": (230, 159, 0)}
AGENT = 0, 114, 178  # the colour of the agent


class _TaskEnv(gymnasium.Env[Any, Any], Generic[T]):
    """Pays 1 at the goal and otherwise 0, and has no time limit."""

    metadata = {"render_modes": ["rgb_array", "ansi"], "render_fps": 30}  # noqa: RUF012

    def __init__(self, task: T, render_mode: str | None) -> None:
        if render_mode is not None:
            checks.one_of("render_mode", render_mode, *self.metadata["render_modes"])
        self.task: T = task
        self.render_mode = render_mode
        self.action_space = spaces.Discrete(task.n_actions)
        self.state: Any = None  # the task's own state, from the first `reset` on

    def _observe(self) -> object:
        """The observation for the present state."""
        raise NotImplementedError

    def _text(self) -> str:
        """The present state, for the render mode "ansi"."""
        raise NotImplementedError

    def _picture(self) -> Picture:
        """The present state, for the render mode "rgb_array"."""
        raise NotImplementedError

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.state = self.task.reset(self.np_random)
        return self._observe(), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        self.state, arrived = self.task.step(self.state, np.asarray(action).item())
        return self._observe(), float(arrived), arrived, False, {}

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        return self._text() if self.render_mode == "ansi" else self._picture()


class GridWorldEnv(_TaskEnv[GridWorld]):
    """A `GridWorld`, given as such or as text. The observation is its percept."""

    def __init__(self, maze: GridWorld | str | None = None, render_mode: str | None = None) -> None:
        maze = GridWorld.from_text(maze) if isinstance(maze, str) else maze or GridWorld()
        super().__init__(maze, render_mode)
        self.observation_space = spaces.Discrete(maze.n_percepts + 1)

    def _observe(self) -> int:
        return self.task.percept(self.state)

    def _text(self) -> str:
        rows = [list(row) for row in self.task.rows]
        rows[self.state[0]][self.state[1]] = "@"
        return "".join("".join(row) + "\n" for row in rows)

    def _picture(self) -> Picture:
        cells = np.array([[RGB[cell] for cell in row] for row in self.task.rows], np.uint8)
        cells[self.state] = AGENT
        scale = max(1, 400 // max(self.task.shape))
        return cells.repeat(scale, axis=0).repeat(scale, axis=1)


class MountainCarEnv(_TaskEnv[MountainCar]):
    """A `MountainCar`. The observation is (x, v), not yet binned."""

    def __init__(
        self,
        start: State | str = (-0.5, 0.0),
        dynamics: str = "paper",
        render_mode: str | None = None,
    ) -> None:
        super().__init__(MountainCar(start=start, dynamics=dynamics), render_mode)
        low, high = np.array([X_MIN, -V_MAX]), np.array([X_GOAL, V_MAX])
        self.observation_space = spaces.Box(low, high, dtype=np.float64)

    def _observe(self) -> NDArray[np.float64]:
        return np.array(self.state)

    def _text(self) -> str:
        return "x = {:+.3f}, v = {:+.4f}\n".format(*self.state)

    def _picture(self) -> Picture:
        y, x = np.mgrid[0.5:-0.45:240j, X_MIN - 0.08 : X_GOAL + 0.08 : 470j]
        picture = np.full((*x.shape, 3), 255, np.uint8)
        picture[y < physics.height(x)] = 200
        for place, colour in (X_GOAL, RGB["G"]), (self.state[0], AGENT):
            picture[np.hypot(x - place, y - physics.height(place) - 0.04) < 0.04] = colour
        return picture
