"""Explorers of the grid world."""

import numpy as np

from pslib.explorers.parts import CURVE_MARKS, learner_controls, learning_curve
from pslib.explorers.scene import Axis, Control, Frame, Mark, Panel, Scene
from pslib.explorers.views import Explorer
from pslib.model.trials import play_trial, twin
from pslib.paper.experiments import GRID_SOFTMAX
from pslib.plots.maze import MAZE, OPTIMUM, positions
from pslib.running.plans import learned_policy

AGENTS = 500
ETAS = 0.001, 0.003, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.12, 0.15, 0.2, 0.3, 0.5, 1
ALPHAS = 0.25, 0.5, 1, 2, 5

FLOOR = positions(MAZE, "S.")
TRIAL_AXIS = Axis("trial", (0, 101), (1, 25, 50, 75, 100))
STEPS_AXIS = Axis("steps to the goal", (10, 4000), (10, 30, 100, 300, 1000, 3000), log=True)
SHORTEST = Mark(
    "line", (0, 101), (OPTIMUM, OPTIMUM), colour="grey", width=1, label=f"shortest path, {OPTIMUM}"
)


def _maze_panel(title: str, key: str, *under: Mark) -> Panel:
    walls = positions(MAZE, "#")
    marks = [
        Mark("cells", *walls, np.full(len(walls[0]), 0.8), colour="grey"),
        *under,
        Mark("dots", *positions(MAZE, "S"), colour="ink", label="start"),
        Mark("star", *positions(MAZE, "G"), colour="orange", label="goal"),
        Mark("arrows", *FLOOR, "policy"),
    ]
    rows, columns = MAZE.shape
    axes = Axis("", (-0.5, columns - 0.5)), Axis("", (rows - 0.5, -0.5))
    return Panel(title, *axes, marks, key, square=True)


def maze_explorer() -> Explorer:
    """The learning curve and the learned policy, for any η and α′."""
    reference = learning_curve(GRID_SOFTMAX, AGENTS)["mean"]

    def compute(eta: float, alpha: float, policy: str) -> Frame:
        experiment = GRID_SOFTMAX.but(eta=eta, alpha=alpha, policy=policy)
        arrows = learned_policy(experiment.learner, MAZE, experiment.trials)
        return learning_curve(experiment, AGENTS) | {"reference": reference, "policy": arrows}

    scene = Scene(
        "maze",
        "A learning curve in the maze, and one agent's policy drawn as arrows on the maze.",
        learner_controls(ETAS, 0.12, ALPHAS),
        [
            Panel("How fast do they learn?", TRIAL_AXIS, STEPS_AXIS, [*CURVE_MARKS, SHORTEST]),
            _maze_panel("The first agent after 100 trials", "longer arrow: likelier move"),
        ],
        compute,
        f"Each curve averages {AGENTS} agents. Try η = 0.5: the arrows near the goal stay sharp, "
        "but the reward no longer reaches back to the start.",
    )
    return Explorer(scene)


def one_agent_explorer() -> Explorer:
    """The first agent of the paper's softmax run, trial by trial."""
    agent, random = twin(GRID_SOFTMAX.learner, MAZE)
    cells = list(zip(FLOOR[1].tolist(), FLOOR[0].tolist(), strict=True))
    percepts = [MAZE.percept(cell) for cell in cells]
    frames = []
    for trial in range(1, GRID_SOFTMAX.trials + 1):
        path = np.array(play_trial(agent, MAZE, random).states)
        steps, turn = len(path) - 1, 2.4 * np.arange(len(path))
        frames.append(
            {
                # Nudged around a small circle, so that repeated moves do not hide each other.
                "x": (path[:, 1] + 0.12 * np.cos(turn)).round(2),
                "y": (path[:, 0] + 0.12 * np.sin(turn)).round(2),
                "glow": np.array([agent.glow(percept).max() for percept in percepts]),
                "policy": np.array([agent.probabilities(percept) for percept in percepts]),
                "trial": np.array([trial]),
                "steps": np.array([steps]),
                "summary": f"Trial {trial} took {steps:,} steps.",
            }
        )
    trials, lengths = (np.ravel([frame[name] for frame in frames]) for name in ("trial", "steps"))
    record = [
        Mark("line", trials, lengths, width=1.2, label="this agent"),
        SHORTEST,
        Mark("dots", "trial", "steps", colour="red"),
    ]
    trail = Mark("cells", *FLOOR, "glow", colour="orange")
    path_taken = Mark("line", "x", "y", colour="grey", width=0.7, label="path")
    scene = Scene(
        "agent",
        "One agent's path through the maze, with its glow and its policy, and its steps by trial.",
        [Control("trial", "trial", range(1, len(frames) + 1), 1, "play", interval=400)],
        [
            _maze_panel(
                "At the end of the trial", "orange: glow; arrows: policy", trail, path_taken
            ),
            Panel("Its record", TRIAL_AXIS, STEPS_AXIS, record),
        ],
        lambda trial: frames[trial - 1],
        "One agent, no averaging; softmax, η = 0.12. Try pressing play, and watch the long arrows "
        "spread backwards from the goal.",
    )
    return Explorer(scene)
