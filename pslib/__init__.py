"""Projective simulation: agents, tasks and a fast simulator.

The book's API page describes the names in `__all__`.
"""

from contextlib import suppress

from pslib.drawing import describe_figures_in_notebooks
from pslib.learners import PolicyIteration, QLearning, Sarsa
from pslib.learners.averaging import AveragingPS
from pslib.learners.ps_agent import PSAgent
from pslib.model.agent import PS, ClipNetwork
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results.advice import SimulationWarning
from pslib.results.policy import Policy
from pslib.results.runs import Run, Sweep, load
from pslib.simulation import simulate, sweep
from pslib.tasks.finite import FiniteTask
from pslib.version import __version__

__all__ = [
    "PS",
    "AveragingPS",
    "ClipNetwork",
    "FiniteTask",
    "GridWorld",
    "MountainCar",
    "PSAgent",
    "Policy",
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

describe_figures_in_notebooks()

with suppress(ImportError):  # Gymnasium is optional
    import gymnasium as _gymnasium

    for _name in "GridWorld", "MountainCar":
        if f"pslib/{_name}-v0" not in _gymnasium.registry:
            _gymnasium.register(f"pslib/{_name}-v0", f"pslib.tasks.envs:{_name}Env")
