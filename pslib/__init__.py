"""Projective simulation: agents, tasks and a fast simulator.

The names in `__all__` are the public interface. The submodules serve the book and may change.
"""

from contextlib import suppress

from pslib.model.agent import PS, ClipNetwork, PSAgent
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.running.kernels import ps as _ps_kernel  # noqa: F401  (registers PS with the kernel)
from pslib.running.results import Run, SimulationWarning, Sweep
from pslib.running.rivals.policy_iteration import PolicyIteration
from pslib.running.rivals.q_learning import QLearning
from pslib.running.rivals.sarsa import Sarsa
from pslib.running.simulation import simulate, sweep
from pslib.running.storage import load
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
            _gymnasium.register(f"pslib/{_name}-v0", f"pslib.running.gym.envs:{_name}Env")
