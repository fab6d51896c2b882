"""The playgrounds' JavaScript simulator, held to the plain agent. It needs no built book."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from helpers import allow_caps

import pslib as ps
from pslib.learners.ps_agent import twin
from pslib.model import physics
from pslib.model.streams import Stream
from pslib.model.trials import play_trial
from pslib.paper import yardstick

FOLDER = Path(__file__).parents[2] / "book" / "_static" / "playground"
SCRIPTS = "shared/random", "shared/agent", "maze/world", "car/world", "car/drive"
CAP, STEPS = 60, 500


@pytest.fixture(scope="module")
def run_js(browser):
    page = browser.new_page()
    for script in SCRIPTS:
        page.add_script_tag(path=FOLDER / f"{script}.js")
    yield page.evaluate
    page.close()


def random_rows(random, shape):
    cells = random.choice([".", "#"], shape, p=[0.75, 0.25])
    cells.flat[random.choice(cells.size, 2, replace=False)] = "S", "G"
    return ["".join(row) for row in cells]


def maze_or_none(rows):
    try:
        return ps.GridWorld(rows)
    except ValueError:
        return None


def random_maze(random, shape):
    while not (maze := maze_or_none(random_rows(random, shape))):
        pass
    return maze


def random_learner(random, policy, gamma):
    eta = random.choice([0, 1, random.random(), random.random() / 5])
    return ps.PS(eta=eta, gamma=gamma, policy=policy, alpha=random.choice([0, 0.3, 1, 5, 100]))


def test_the_random_numbers_are_those_of_seed_0(run_js):
    draw = """(number) => {
      const stream = new Stream(number);
      return Array.from({ length: 2000 }, () => stream.random());
    }"""
    for number in 0, 1, 199, 123_456:
        stream = Stream(0, number)
        assert run_js(draw, number) == [stream.random() for _ in range(2000)]


LIVE = """([number, cap, steps, stages]) => {
  const maze = new Maze(stages[0].rows);
  const agent = new Agent(stages[0].learner, maze, number, cap);
  return stages.map(({ rows, learner }, stage) => {
    if (stage === 1) agent.retune(learner);
    if (stage === 2) agent.enter(new Maze(rows));
    const walk = Array.from({ length: steps }, () => [agent.step(), agent.state]);
    const table = (name) => Array.from(agent.world.next, (_, edge) => agent[name](edge));
    return { walk, h: table("h"), glow: table("glow"), probabilities: table("probability") };
  });
}"""


@pytest.mark.parametrize("gamma", [0, 0.001, 0.05, 1])
@pytest.mark.parametrize("policy", ["basic", "softmax"])
def test_an_agent_takes_the_plain_agents_steps(run_js, policy, gamma):
    """Each life has three stages: as born, after a slider has moved, and after an edit."""
    random = np.random.default_rng([len(policy), int(1000 * gamma)])
    arrivals = stops = 0
    for number in range(6):
        shape = random.integers(1, 7), random.integers(3, 8)
        maze, edited = random_maze(random, shape), random_maze(random, shape)
        first = random_learner(random, policy, gamma)
        second = random_learner(random, str(random.choice(["basic", "softmax"])), gamma / 2)
        stages = (maze, first), (maze, second), (edited, second)
        sent = [{"rows": list(world.rows), "learner": asdict(rule)} for world, rule in stages]
        theirs = run_js(LIVE, [number, CAP, STEPS, sent])

        agent = ps.PSAgent(first, 4, seed=Stream(0, number))
        for stage, (world, agent.learner) in enumerate(stages):
            if stage != 1:
                cell, steps = world.start, 0
            walk = []
            for _ in range(STEPS):
                action = agent.act(cell)
                cell, arrived = world.step(cell, action)
                agent.learn(float(arrived))
                walk.append([action, cell[0] * shape[1] + cell[1]])
                steps += 1
                if arrived or steps == CAP:
                    arrivals, stops = arrivals + arrived, stops + (not arrived)
                    cell, steps = world.start, 0
            assert theirs[stage]["walk"] == walk
            for name in "h", "glow", "probabilities":
                mine = np.ravel([getattr(agent, name)(place) for place in np.ndindex(shape)])
                np.testing.assert_allclose(theirs[stage][name], mine, rtol=1e-8, atol=1e-12)
    assert arrivals and stops


POPULATION = """({ rows, before, ...plan }) => {
  const mazes = { world: new Maze(rows), before: before && new Maze(before) };
  const population = new Population({ ...plan, ...mazes });
  while (!population.done) population.work();
  const { mean, stopped, gaveUp } = population;
  return { mean, stopped, gaveUp };
}"""


@pytest.mark.parametrize("edited", [False, True])
@pytest.mark.parametrize("gamma", [0, 0.01])
@pytest.mark.parametrize("policy", ["basic", "softmax"])
def test_a_population_is_the_mean_of_plain_agents(run_js, policy, gamma, edited):
    random = np.random.default_rng([len(policy), int(100 * gamma), edited])
    before, maze = random_maze(random, (4, 5)), random_maze(random, (4, 5))
    learner, agents, trials = ps.PS(eta=0.2, gamma=gamma, policy=policy), 5, 12

    def life(number):
        agent = ps.PSAgent(learner, 4, seed=Stream(0, number))
        for world in [before] * trials * edited + [maze] * trials:
            cell, arrived, steps = world.start, False, 0
            while not arrived and steps < CAP:
                cell, arrived = world.step(cell, agent.act(cell))
                agent.learn(float(arrived))
                steps += 1
            yield steps, not arrived

    steps, stopped = np.array([list(life(number))[-trials:] for number in range(agents)]).T
    plan = {"agents": agents, "trials": trials, "cap": CAP, "patience": trials}
    mazes = {"rows": list(maze.rows), "before": list(before.rows) if edited else None}
    assert run_js(POPULATION, {"learner": asdict(learner), **plan, **mazes}) == {
        "mean": steps.mean(axis=1).tolist(),
        "stopped": stopped.sum(axis=1).tolist(),
        "gaveUp": False,
    }


def test_skipping_a_stuck_agents_steps_changes_nothing(run_js):
    code = """(learner) => [true, false].map((skipping) => {
      const agent = new Agent(learner, new Maze(["S.G", "..."]), 0, 500);
      const lengths = [];
      for (const rows of [["S.G", "..."], ["S#G", "..."], ["S.G", "..."]]) {
        agent.enter(new Maze(rows));
        for (let trial = 0; trial < 30; trial++) {
          if (skipping) agent.finishTrial();
          else do agent.step(); while (!agent.finished);
          lengths.push(agent.steps);
        }
      }
      return [lengths, agent.stream.random(), agent.h(1)];
    })"""
    skipped, walked = run_js(code, asdict(ps.PS(eta=0.1, alpha=20)))
    assert skipped == walked and 500 in walked[0]


def test_the_papers_setting_agrees_with_the_plain_loop(run_js):
    maze, (agent, stream) = ps.GridWorld(), twin(ps.PS(), ps.GridWorld())
    steps = [len(play_trial(agent, maze, stream).actions) for _ in range(100)]
    plan = {"agents": 1, "trials": 100, "cap": 10**6, "patience": 1, "rows": list(maze.rows)}
    assert run_js(POPULATION, {"learner": asdict(ps.PS()), **plan})["mean"] == steps


def test_a_population_gives_up_where_the_cap_is_shorter_than_the_path(run_js):
    plan = {"agents": 4, "trials": 50, "cap": 3, "patience": 2, "rows": ["S...G"]}
    result = run_js(POPULATION, {"learner": asdict(ps.PS()), **plan})
    assert result == {"mean": [3, 3], "stopped": [4, 4], "gaveUp": True}


def test_shortest_paths_and_unreachable_goals_agree_with_the_grid_world(run_js):
    random = np.random.default_rng(0)
    drawn = [random_rows(random, random.integers(2, 21, 2)) for _ in range(100)]
    mazes = map(maze_or_none, drawn)
    expected = [len(maze.shortest_path()) - 1 if maze else np.inf for maze in mazes]
    assert run_js("all => all.map(rows => new Maze(rows).shortest)", drawn) == expected
    assert np.inf in expected


CARS = "paper", "textbook"
STARTS = {"fixed": (-0.5, 0.0), "random": "random"}

CAR_LIFE = """({ learner, task, number, cap, trials }) => {
  const agent = new Agent(learner, new Car(task), number, cap);
  const drives = Array.from({ length: trials }, () => {
    const drive = [];
    do drive.push([agent.step(), agent.state.x, agent.state.v]);
    while (!agent.finished);
    return drive;
  });
  const table = (name) => Array.from(agent.litAt, (_, edge) => agent[name](edge));
  return JSON.stringify({ drives, h: table("h"), glow: table("glow") });
}"""


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("dynamics", CARS)
@pytest.mark.parametrize(("policy", "bins"), [("softmax", 20), ("basic", 7)])
def test_a_driver_takes_the_plain_agents_steps_to_the_last_bit(
    run_js, policy, bins, dynamics, start
):
    learner, cap = ps.PS(eta=0.01, policy=policy, alpha=1), 10_000
    car = ps.MountainCar(STARTS[start], bins, dynamics)
    agent, stream = twin(learner, car, agent=3)
    trials = []
    while sum(trial.arrived for trial in trials) < 4:
        trials.append(play_trial(agent, car, stream, cap))

    task = {"dynamics": dynamics, "start": start, "bins": bins}
    plan = {"number": 3, "cap": cap, "trials": len(trials)}
    theirs = json.loads(run_js(CAR_LIFE, {"learner": asdict(learner), "task": task, **plan}))
    for drive, trial in zip(theirs["drives"], trials, strict=True):
        np.testing.assert_array_equal(drive, np.column_stack([trial.actions, trial.states[1:]]))
    for name in "h", "glow":
        mine = np.ravel([getattr(agent, name)(percept) for percept in range(car.n_percepts)])
        np.testing.assert_allclose(theirs[name], mine, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("dynamics", CARS)
@allow_caps
def test_a_population_of_drivers_takes_the_steps_of_simulate(run_js, dynamics, start):
    code = """({ task, ...plan }) => {
      const population = new Population({ ...plan, world: new Car(task) });
      while (!population.done) population.work();
      return population.lengths;
    }"""
    learner, car = ps.PS(eta=0.01), ps.MountainCar(STARTS[start], 20, dynamics)
    task = {"dynamics": dynamics, "start": start, "bins": 20}
    plan = {"agents": 16, "trials": 100, "cap": 10_000, "patience": 100}
    run = ps.simulate(learner, car, agents=16, trials=100, seed=0, max_steps=10_000)
    assert run_js(code, {"learner": asdict(learner), "task": task, **plan}) == run.steps.tolist()


@pytest.mark.parametrize("dynamics", CARS)
def test_the_ghost_and_the_floors_are_the_perfect_drivers(run_js, dynamics):
    ghost = run_js("dynamics => Drive.perfect(dynamics)", dynamics)
    path = physics.follow(ghost["pushes"][1:], dynamics)
    assert path.arrived and [state["x"] for state in ghost["states"]] == path.x.tolist()
    assert path.steps == yardstick(ps.MountainCar(dynamics=dynamics))[1]
    best_known = yardstick(ps.MountainCar("random", dynamics=dynamics))[1]
    assert run_js("Drive.BEST_KNOWN_MEAN")[dynamics] == best_known
    np.testing.assert_allclose(0.0025 * np.array(ghost["energy"]), physics.energy(*path))
