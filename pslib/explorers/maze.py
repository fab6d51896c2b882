"""Explorers of the grid world. Each function returns a figure with sliders."""

from dataclasses import replace
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.checks import counted
from pslib.explorers.learning import (
    ALPHAS,
    POLICIES,
    check_task,
    learner_controls,
    learning_explorer,
    quiet_run,
)
from pslib.explorers.scene import Axis, Control, Frame, Mark, Panel, Scene
from pslib.explorers.views import Explorer
from pslib.learners.ps_agent import twin
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.streams import Stream
from pslib.model.trials import follow_policy, play_trial
from pslib.results.runs import Run

LEARNER, PAPERS_MAZE, TRIALS = PS(eta=0.12), GridWorld(), 100
FEWER_ETAS = [0, 0.001, 0.01, 0.03, 0.07, 0.12, 0.15, 0.2, 0.3, 0.5, 1]
ETAS = sorted([*FEWER_ETAS, 0.003, 0.02, 0.05, 0.1])

# A slider should answer within about a second, even where the agents learn nothing.
MOST_CELLS, LONGEST_WALK = 2500, 50_000
STEPS_IN_A_FRAME, FEWEST_AGENTS = 45_000_000, 16
MOST_PLAIN_STEPS = 500_000  # for `one_agent_explorer`, whose agent is not compiled
MOST_STEPS_DRAWN, ROUTES_DRAWN = 5000, 10


class Setup(NamedTuple):
    """A maze, and the size of the runs in it."""

    maze: GridWorld
    agents: int
    cap: int

    @property
    def name(self) -> str:
        """A cell may fall back on the paper's maze, so its figure says which maze it shows."""
        return "the paper's maze" if self.maze == PAPERS_MAZE else "your maze"

    @property
    def fewest_steps(self) -> int:
        return len(self.maze.shortest_path()) - 1

    @property
    def long_trial(self) -> int:
        """Trials of this many steps or more share the last bar, and routes end here."""
        return max(3 * self.fewest_steps - 2, 10)


def _setup(maze: GridWorld | None, agents: int, cap: int) -> Setup:
    """The given size for the paper's maze, and one that suits any other. Or a refusal."""
    if maze is None or maze == PAPERS_MAZE:
        return Setup(PAPERS_MAZE, agents, cap)
    check_task(maze, GridWorld)
    remedy = "Choose a smaller one, or run this one with ps.simulate"
    if (cells := maze.shape[0] * maze.shape[1]) > MOST_CELLS:
        raise ValueError(
            f"this maze is too large for sliders: it has {cells:,} cells, and they can show "
            f"{MOST_CELLS:,}. {remedy}"
        )
    walk, _ = maze.hitting_time()
    if walk > LONGEST_WALK:
        raise ValueError(
            f"this maze is too hard to run live: a random walk needs {walk:,.0f} steps on average, "
            f"and the sliders allow {LONGEST_WALK:,}. {remedy}"
        )
    affordable = max(int(STEPS_IN_A_FRAME / (TRIALS * walk)), FEWEST_AGENTS)
    # Hardly any random walk takes twelve times as long as the mean.
    return Setup(maze, min(agents, affordable), 1000 * ceil(12 * walk / 1000))


def _cells(maze: GridWorld, symbols: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The columns and the rows of the cells that have one of these symbols, in reading order."""
    rows, columns = np.nonzero([[cell in symbols for cell in row] for row in maze.rows])
    return columns, rows


def _maze_panel(maze: GridWorld, title: str, key: str, *under: Mark, arrows: bool = True) -> Panel:
    """The maze, with the marks in `under` beneath its start and its goal.

    With `arrows`, it also shows the frame's "policy". `key` is a line of text below the panel.
    """
    walls = _cells(maze, "#")
    marks = [
        Mark("cells", *walls, np.full(len(walls[0]), 0.8), colour="grey"),
        *under,
        Mark("dots", *_cells(maze, "S"), colour="ink", label="start"),
        Mark("star", *_cells(maze, "G"), colour="orange", label="goal"),
    ]
    if arrows:
        marks.append(Mark("arrows", *_cells(maze, "S."), "policy"))
    rows, columns = maze.shape
    across, down = Axis("", -0.5, columns - 0.5), Axis("", rows - 0.5, -0.5)
    return Panel(title, across, down, marks, key, square=True)


def maze_explorer(maze: GridWorld | None = None) -> Explorer:
    """The learning curve of PS and the policy that it learns, with sliders for η and α′.

    Args:
        maze: by default the paper's. It may have up to 2,500 cells, and a random walk must reach
            its goal within 50,000 steps on average. The harder it is, the fewer agents run.
    """
    maze, agents, cap = _setup(maze, agents=500, cap=10**6)
    if maze == PAPERS_MAZE:
        etas, reference = ETAS, "paper's setting"
        note = (
            "Try η = 0.5. The arrows near the goal stay long, but the reward no longer reaches "
            "back to the start. Then try both ends of the slider, 0 and 1."
        )
    else:
        etas, reference, agents = FEWER_ETAS, "first setting", min(agents, 200)
        note = "Glow lasts for about 1/η steps, so a longer route needs a smaller η."
    title = f"The first agent after {TRIALS} trials"
    explorer = learning_explorer(
        LEARNER,
        maze,
        etas,
        agents=agents,
        max_steps=cap,
        note=note,
        reference=reference,
        policies=POLICIES,
        panels=[_maze_panel(maze, title, "longer arrow: likelier move")],
        details=_arrows,
    )
    return Explorer(explorer.scene, _inputs("curve", maze))


def _inputs(explorer: str, maze: GridWorld) -> str:
    """All that this explorer's frames depend on. A subclass may depend on anything."""
    return f"{explorer} {maze.rows}" if type(maze) is GridWorld else ""


def _arrows(run: Run) -> Frame:
    """The lengths of the first agent's arrows, as the part of a frame that the maze draws."""
    chances = run.policy().table
    if run.learner.policy == "softmax":
        return {"policy": chances}
    # The basic policy has only mild preferences, so arrows as long as its chances would be specks.
    # This keeps their proportions within each cell, and leaves a certain move as long as it is.
    magnified = chances / np.linalg.norm(chances, axis=1, keepdims=True)
    return {"policy": magnified, "summary": " The basic policy's arrows are magnified."}


def route_explorer(maze: GridWorld | None = None) -> Explorer:
    """The routes that agents end up with, for any η and α′, with glow carried over or wiped.

    Args:
        maze: as for `maze_explorer`.
    """
    setup = _setup(maze, agents=400, cap=10_000)
    longest = setup.long_trial
    controls = [
        *learner_controls(LEARNER, FEWER_ETAS, ALPHAS, ()),
        Control("glow", "old glow", ("carried over", "wiped"), "carried over"),
    ]
    routes = [
        Mark("line", f"x{agent}", f"y{agent}", width=1, label="" if agent else "one agent's walk")
        for agent in range(ROUTES_DRAWN)
    ]
    cut = f"each is drawn for at most {longest} steps"
    walks = _maze_panel(setup.maze, f"Ten agents in {setup.name}", cut, *routes, arrows=False)
    lengths = range(setup.fewest_steps, longest + 1)
    histogram = Panel(
        f"How long is trial {TRIALS}?",
        Axis("steps to the goal", lengths[0] - 1, longest + 1),
        Axis("share of agents (%)", 0, 100),
        [Mark("bars", np.array(lengths), "shares")],
        f"the last bar is for {longest} steps or more",
    )
    note = f"All agents use softmax, and have had {TRIALS} trials."
    if setup.maze == PAPERS_MAZE:
        note += (
            " Try α′ = 5, and see more of them keep a detour. "
            "Then set η = 0, and switch the old glow from carried over to wiped."
        )
    scene = Scene(
        "The routes of ten trained agents through the maze, and the lengths of all agents' trials.",
        controls,
        [walks, histogram],
        partial(_routes, setup),
        note,
        partial(_routes, setup._replace(agents=max(setup.agents // 10, ROUTES_DRAWN))),
    )
    return Explorer(scene, _inputs("routes", setup.maze))


def _routes(setup: Setup, eta: float, alpha: float, glow: str) -> Frame:
    """Train the agents, and return the frame that `route_explorer` draws for them."""
    learner = replace(LEARNER, eta=eta, alpha=alpha, reset_glow=glow == "wiped")
    run = quiet_run(learner, setup.maze, setup.agents, TRIALS, setup.cap)
    agents, longest, last = setup.agents, setup.long_trial, run.steps[:, -1]
    counts = np.bincount(np.minimum(last, longest), minlength=longest + 1)[setup.fewest_steps :]
    frame: Frame = {
        "shares": 100 * counts / agents,
        "caption": f"η = {eta:g}, α′ = {alpha:g}, glow {glow}.",
        "summary": f"In trial {TRIALS}, {counts[0]} of {agents} agents take a shortest path, and "
        f"{counts[-1]} take {longest} steps or more. The median is {np.median(last):,.0f}.",
    }
    # Each agent keeps to a lane of its own within the cells, so that no route hides another.
    for agent, lane in enumerate(np.linspace(-0.3, 0.3, ROUTES_DRAWN)):
        policy, random = run.policy(agent), Stream(1, agent)
        walk = follow_policy(policy.probabilities, setup.maze, random, longest)
        rows, columns = np.transpose(walk.states)
        frame[f"x{agent}"], frame[f"y{agent}"] = columns + lane, rows + lane
    return frame


def one_agent_explorer(maze: GridWorld | None = None) -> Explorer:
    """One agent's path, glow and policy, trial by trial. It uses softmax and η = 0.12.

    Args:
        maze: as for `maze_explorer`. The agent may take up to 500,000 steps in all.
    """
    setup = _setup(maze, agents=1, cap=10**6)
    maze, fewest = setup.maze, setup.fewest_steps
    if (total := quiet_run(LEARNER, maze, 1, TRIALS, setup.cap).steps.sum()) > MOST_PLAIN_STEPS:
        raise ValueError(
            f"this maze is too hard to follow one agent live: it takes {total:,} steps, and the "
            f"limit is {MOST_PLAIN_STEPS:,}. Choose a smaller maze, or use maze_explorer"
        )
    frames = _trials_of_the_first_agent(maze, setup.cap)
    trials = np.arange(1, TRIALS + 1)
    lengths = np.concatenate([frame["steps"] for frame in frames])
    record = [
        Mark("line", trials, lengths, width=1.2, label="this agent"),
        Mark("line", (0, TRIALS), [fewest] * 2, colour="grey", label="shortest path", width=1),
        Mark("dots", "trial", "steps", colour="ink"),
    ]
    glow = Mark("cells", *_cells(maze, "S."), "glow", colour="orange")
    path = Mark("line", "x", "y", colour="grey", width=0.7, label="path")
    key = "colour: final glow; arrows: policy"
    steps_axis = Axis("steps to the goal", fewest / 1.4, 1.5 * lengths.max(), log=True)
    scene = Scene(
        "One agent's path through the maze, with its glow and its policy, and its steps by trial.",
        [Control("trial", "trial", range(1, TRIALS + 1), 1, interval=400)],
        [
            _maze_panel(maze, f"One agent in {setup.name}", key, glow, path),
            Panel("Its record", Axis("trial", 0, TRIALS + 1), steps_axis, record),
        ],
        lambda trial: frames[trial - 1],
        "This is a single agent, with softmax and η = 0.12. Try pressing play, and watch the long "
        "arrows spread backwards from the goal.",
    )
    return Explorer(scene)


def _trials_of_the_first_agent(maze: GridWorld, cap: int) -> list[Frame]:
    """A frame for each trial, with the agent's path and with its glow and policy afterwards."""
    agent, random = twin(LEARNER, maze)
    percepts = range(maze.n_percepts)  # They are numbered in reading order, like `_cells`.
    frames = []
    for trial in range(1, TRIALS + 1):
        states, actions, arrived = play_trial(agent, maze, random, cap)
        steps = len(actions)
        summary = f"Trial {trial} {'took' if arrived else 'was cut off after'} "
        summary += f"{counted(steps, 'step')}."
        if steps > MOST_STEPS_DRAWN:
            summary += f" The last {MOST_STEPS_DRAWN:,} are drawn."
        rows, columns = np.transpose(states[-1 - MOST_STEPS_DRAWN :])
        # Each point is nudged around a small circle, so that repeated moves do not hide each other.
        angles = 2.4 * np.arange(len(rows))
        frames.append(
            {
                "x": (columns + 0.12 * np.cos(angles)).round(2),
                "y": (rows + 0.12 * np.sin(angles)).round(2),
                "glow": np.array([agent.glow(percept).max() for percept in percepts]),
                "policy": np.array([agent.probabilities(percept) for percept in percepts]),
                "trial": np.array([trial]),
                "steps": np.array([steps]),
                "summary": summary,
            }
        )
    return frames
