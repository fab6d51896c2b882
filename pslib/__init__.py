"""Projective simulation: agents, tasks and a fast simulator.

The names in `__all__` are the public interface. The submodules serve the book and may change.
"""

from contextlib import suppress

from pslib.learners import ps as _ps_kernel  # noqa: F401  (registers PS with the kernel)
from pslib.learners.policy_iteration import PolicyIteration
from pslib.learners.q_learning import QLearning
from pslib.learners.sarsa import Sarsa
from pslib.model.agent import PS, ClipNetwork, PSAgent
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results.runs import Run, SimulationWarning, Sweep
from pslib.results.storage import load
from pslib.simulation import simulate, sweep
from pslib.version import __version__

__all__ = [
    "PS",
    "ClipNetwork",
    "GridWorld",
    "MountainCar",
    "PSAgent",
    "PolicyIteration",
    "QLearning",
    "Run",
    "Sarsa",
    "SimulationWarning",
    "Sweep",
    "__version__",
    "load",
    "simulate",
    "sweep",
]

with suppress(ImportError):  # Gymnasium is optional
    import gymnasium as _gymnasium

    for _name in "GridWorld", "MountainCar":
        if f"pslib/{_name}-v0" not in _gymnasium.registry:
            _gymnasium.register(f"pslib/{_name}-v0", f"pslib.gym.envs:{_name}Env")
