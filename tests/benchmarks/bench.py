"""`make bench`: pslib beside its peer. The method is described in book/speed.md."""

import platform
import re
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from statistics import median

import numba
import numpy as np
import peer
import plain_agent
from dask.distributed import Client

import pslib as ps
from pslib.kernels.compiler import OPTIONS
from pslib.kernels.lanes import LANE_FIELDS, new_memory
from pslib.kernels.loop import run_agents
from pslib.model.trials import play_trial
from pslib.running.runners import new_job

ROUNDS = 7
MAZE, CAR = ps.GridWorld(), ps.MountainCar()
BIG_MAZE = ps.GridWorld(["S" + "." * 99, *["." * 100] * 98, "." * 99 + "G"])
GRID_PS, CAR_PS = ps.PS(eta=0.12), ps.PS(eta=0.01)
TABLES = "FrozenLake-v1", "CliffWalking-v1", "Taxi-v4"
AVERAGED = {  # settings at which it learns each table: learner, task, agents, trials
    "FrozenLake-v1": (ps.AveragingPS(0, 0.003), "FrozenLake-v1", 16, 30_000),
    "CliffWalking-v1": (ps.AveragingPS(0.3, 0.01), "CliffWalking-v1", 64, 1000),
    "Taxi-v4": (ps.AveragingPS(0.1, 0.0003), "Taxi-v4", 16, 5000),
}
SLIP = 0.2  # the chance that a move is replaced by a random one


class SlipperyMaze(ps.GridWorld):
    def reset(self, random):
        object.__setattr__(self, "random", random)
        return super().reset(random)

    def step(self, state, action):
        u = self.random.random()
        return super().step(state, int(4 * u / SLIP) if u < SLIP else action)


def slippery_outcomes(state, action):
    chances = [SLIP / 4 + (1 - SLIP) * (move == action) for move in range(4)]
    ends = [MAZE.step(state, move) for move in range(4)]
    return [(p, cell, int(goal), goal) for p, (cell, goal) in zip(chances, ends, strict=True)]


WALLS = {  # which moves are blocked in each cell
    cell: tuple(MAZE.step(cell, move)[0] == cell for move in range(4))
    for cell in np.ndindex(MAZE.shape)
}
FEELING_PS = ps.PS(eta=0.05, policy="basic")


class DarkMaze(ps.GridWorld):
    def percept(self, state):
        return WALLS[state]


def plain_outcomes(state, action):
    cell, goal = MAZE.step(state, action)
    return [(1, cell, int(goal), goal)]


def ring(n_actions):
    """Move round a ring of 21 states, by the action and a bit more. Only a trial's end may pay."""

    def outcomes(place, stride):
        moves = [(0.19, (place + stride + slip) % 21, 0, False) for slip in range(5)]
        return [*moves, (0.05, "end", stride == 1, True)]

    return ps.FiniteTask(outcomes, start=0, n_actions=n_actions)


def shop(n_actions):
    """Keep up to 20 goods in stock. The action is how many to order, and each day up to 4 sell."""

    def outcomes(stock, order):
        held = min(stock + order, 20)
        for demand in range(5):
            sold = min(held, demand)
            profit = sold - 0.5 * order - 0.05 * held
            yield 0.19, held - sold, profit, False
            yield 0.01, "closed", profit, True

    return ps.FiniteTask(outcomes, start=0, n_actions=n_actions)


def ours(learner, task, agents, trials=100, cap=10**6, n_jobs=1):
    return lambda: ps.simulate(learner, task, agents, trials, 0, cap, n_jobs, progress=False).steps


on_maze, on_car = partial(ours, task=MAZE), partial(ours, task=CAR, cap=10**4)

# In the order of a round: each peer run is next to the runs that are compared with it.
WORK = {
    "maze, softmax": on_maze(GRID_PS, agents=16_000),
    "peer, maze": partial(peer.run, peer.maze_trial, 4, 0.12, 6, 100, 10**6),
    "maze, basic": on_maze(replace(GRID_PS, policy="basic"), agents=4000),
    "maze, γ = 0.001": on_maze(replace(GRID_PS, gamma=0.001), agents=1000),
    "maze, PolicyIteration": on_maze(ps.PolicyIteration(), agents=500),
    "maze, Sarsa": on_maze(ps.Sarsa(), agents=1000),
    "maze, QLearning": on_maze(ps.QLearning(), agents=2000),
    "maze, AveragingPS": on_maze(ps.AveragingPS(0.12, 1), agents=1000),
    "slippery maze, FiniteTask": ours(
        GRID_PS, ps.FiniteTask(slippery_outcomes, start=MAZE.start, n_actions=4), agents=2000
    ),
    "slippery maze, subclass": ours(GRID_PS, SlipperyMaze(), agents=16),
    "hidden cells, FiniteTask": ours(
        FEELING_PS,
        ps.FiniteTask(plain_outcomes, start=MAZE.start, n_actions=4, percept=WALLS.get),
        agents=1000,
    ),
    "hidden cells, subclass": ours(FEELING_PS, DarkMaze(), agents=4),
    "CartPole-v1, stepped": lambda: (
        ps.simulate(GRID_PS, "CartPole-v1", 8, bins=6, bounds=(-1, 1), progress=False).steps
    ),
    "100 × 100 maze": ours(GRID_PS, BIG_MAZE, agents=64, trials=10),
    "car, softmax": on_car(CAR_PS, agents=2000),
    "peer, car": partial(peer.run, peer.car_trial, 3, 0.01, 1, 100, 10**4),
    "car, basic": on_car(replace(CAR_PS, policy="basic"), agents=1000),
    "car, γ = 0.001": on_car(replace(CAR_PS, gamma=0.001), agents=64),
    "car, PolicyIteration": on_car(ps.PolicyIteration(), agents=32),
    "car, Sarsa": on_car(ps.Sarsa(), agents=32),
    "car, QLearning": on_car(ps.QLearning(), agents=128),
    "car, AveragingPS": on_car(ps.AveragingPS(0.01, 3), agents=256),
    "100 × 100 bins": ours(CAR_PS, ps.MountainCar(bins=100), agents=256, cap=10**4),
    "two cores": on_car(CAR_PS, agents=2000, n_jobs=2),
    "base": on_maze(GRID_PS, agents=2000),
    "10 × agents": on_maze(GRID_PS, agents=20_000),
    "10 × trials": on_maze(GRID_PS, agents=2000, trials=1000),
}
for make in ring, shop:
    WORK |= {f"{make.__name__}, {n} actions": ours(GRID_PS, make(n), 1000) for n in (8, 21)}
for name, agents, trials in zip(TABLES, (2000, 32, 64), (1000, 30, 100), strict=True):
    WORK[name] = ours(GRID_PS, name, agents, trials, cap=1000)
    WORK[f"{name}, AveragingPS"] = ours(*AVERAGED[name], cap=1000)
    WORK[f"peer, {name}"] = partial(peer.run, *peer.gym_trial(name), 0.12, 1, trials, 1000)

# work: (what it is compared with, the least ratio of step rates)
TARGETS = {"maze, softmax": ("peer, maze", 4000), "car, softmax": ("peer, car", 6000)}
for variant, target in {"basic": 3000, "γ = 0.001": 500, "AveragingPS": 500}.items():
    TARGETS |= {f"{task}, {variant}": (f"peer, {task}", target) for task in ("maze", "car")}
for rival in "PolicyIteration", "Sarsa", "QLearning":
    TARGETS |= {f"{task}, {rival}": (f"peer, {task}", 50) for task in ("maze", "car")}
for variant in "", ", AveragingPS":
    TARGETS |= {name + variant: (f"peer, {name}", 100) for name in TABLES}


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def python(code):
    done = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True)
    return done.stdout


def report(name, values, target, at_least):
    met = median(values) >= target if at_least else median(values) <= target
    low, middle, high = (
        f"{v:,.0f}" if v > 30 else f"{v:.2f}" for v in np.quantile(values, [0, 0.5, 1])
    )
    goal = f"{'≥' if at_least else '≤'} {target:,}"
    print(f"| {name} | {middle} | {low} to {high} | {goal} | {'yes' if met else 'no'} |")


def peak_megabytes(code):
    usage = "\nimport resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    if sys.platform == "linux":  # there ru_maxrss would include the parent's peak
        usage = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(python(code + usage)) * (1024 if sys.platform == "linux" else 1) / 1e6


def vector_instructions():
    """Compile the car's kernel afresh and count its packed multiplications (x86 or ARM)."""
    (plan, block, _), cell = ps.simulate(CAR_PS, CAR, 1, 1)._origin, np.zeros(1, np.int64)
    world, job = plan.source.sample.world, new_job(plan, plan.source.sample, block, slice(1), 0)
    kernel = numba.njit(run_agents, **OPTIONS)
    kernel(new_memory(CAR_PS, world, 1), world, job, np.zeros(1, LANE_FIELDS), 1, cell)
    code = kernel.inspect_asm(kernel.signatures[0])
    return len(re.findall(r"mulpd|fmul.*\.2d", code)), len(re.findall(r"pmullq|pmuludq", code))


def seconds_to_interrupt():
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    began = time.perf_counter()
    with suppress(KeyboardInterrupt):
        ps.simulate(CAR_PS, CAR, agents=100_000, progress=False)
    return time.perf_counter() - began - 1


def dask_against_threads():
    """The time of Figure 4's sweep of η on two workers of one thread, over that on two threads."""
    etas = [0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.09, 0.1, 0.12, 0.14, 0.17, 0.2, 0.25, 0.3]
    sweep = partial(ps.sweep, GRID_PS, MAZE, {"eta": etas}, 2000, progress=False)
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        remote, local = partial(sweep, executor=client.get_executor()), partial(sweep, n_jobs=2)
        remote()  # the workers load the kernel
        return [timed(remote)[1] / timed(local)[1] for _ in range(ROUNDS)]


def main():
    warnings.simplefilter("ignore", ps.SimulationWarning)
    np.random.seed(0)  # the peer draws from NumPy's global generator
    for name, work in WORK.items():
        if not name.startswith("peer"):
            work()  # compile
    seconds, rates, results = defaultdict(list), defaultdict(list), defaultdict(list)
    for _ in range(ROUNDS):
        for name, work in WORK.items():
            steps, elapsed = timed(work)
            seconds[name].append(elapsed)
            rates[name].append(steps.sum() / elapsed)
            if name in ("maze, softmax", "car, softmax", "peer, maze", "peer, car"):
                results[name].append(np.log(steps[:, 50:]).mean(axis=1))
        seconds["numba"].append(timed(partial(python, "import numba"))[1])
        first_run = "import pslib as ps; ps.simulate(ps.PS(), ps.GridWorld(), 10, 10)"
        seconds["pslib"].append(timed(partial(python, first_run))[1])

    print(f"{platform.platform(terse=True)}, {platform.machine()}, Numba {numba.__version__}\n")
    print("| Work | Agent steps per second |\n|---|--:|")
    for name in sorted(rates):
        print(f"| {name} | {median(rates[name]):,.0f} |")

    def ratio(table, a, b):
        return np.divide(table[a], table[b])

    print("\n| Ratio | Median | Range | Target | Met |\n|---|--:|--:|--:|---|")
    for name, (against, target) in TARGETS.items():
        report(f"{name}: rate against the peer", ratio(rates, name, against), target, True)
    for name in "slippery maze", "hidden cells":
        gain = ratio(rates, f"{name}, FiniteTask", f"{name}, subclass")
        report(f"{name}: FiniteTask against a subclass", gain, 100, True)
    report("two cores against one", ratio(rates, "two cores", "car, softmax"), 1.8, True)
    for name in "10 × agents", "10 × trials":
        report(f"{name}: time", ratio(seconds, name, "base"), 11, False)
    for name, small in ("100 × 100 maze", "maze, softmax"), ("100 × 100 bins", "car, softmax"):
        report(f"{name}: time per step", ratio(rates, small, name), 3, False)
    for name in "ring", "shop":
        slowdown = ratio(rates, f"{name}, 8 actions", f"{name}, 21 actions")
        report(f"{name}, 21 actions against 8: time per step", slowdown, 3, False)
    report(
        "import and first run, against `import numba`", ratio(seconds, "pslib", "numba"), 3, False
    )

    report("a sweep on Dask, against threads: time", dask_against_threads(), 1.5, False)
    for name, measure, target, at_least in (
        ("PSAgent: rate against the peer", plain_agent.rate_against_peer, 4, True),
        ("PSAgent, 10⁵ percepts against 46: time", plain_agent.slowdown_with_percepts, 2, False),
    ):
        report(name, [measure() for _ in range(ROUNDS)], target, at_least)
    cost = plain_agent.hitting_time_cost()
    print("\nhitting_time of an open 1,000 × 1,000 maze: {:.1f} s, {:.2f} GB".format(*cost))

    million = "import pslib as ps; r = ps.simulate(ps.PS(), ps.GridWorld(), 10**6, 100); r.sem"
    peak, arrays = peak_megabytes(million), 10**6 * 100 * 9 / 1e6
    print(f"\nPeak memory at 10⁶ agents: {peak:,.0f} MB, of which {arrays:,.0f} MB are results")
    print(f"  so {peak - arrays:,.0f} MB beyond them (target: at most 300)")
    one_peer = "from projective_simulation.ECMs.core import Two_Layer as T; T(4, 0.12, 0).sample(0)"
    print(f"Peak memory of one agent of the peer: {peak_megabytes(one_peer):,.0f} MB")
    print(
        "Packed multiplications in the car's kernel: {} float, {} integer".format(
            *vector_instructions()
        )
    )

    print(f"Ctrl-C returns after {seconds_to_interrupt():.2f} s (target: at most 1)")

    alike = True
    for task in "maze", "car":
        mine, theirs = results[f"{task}, softmax"][0], np.concatenate(results[f"peer, {task}"])
        z = (theirs.mean() - mine.mean()) / (mine.std() * np.sqrt(1 / len(theirs) + 1 / len(mine)))
        print(
            f"Typical steps in trials 51 to 100, {task}: pslib {np.exp(mine.mean()):.1f}, "
            f"peer {np.exp(theirs.mean()):.1f} ({len(theirs)} agents), z = {z:.1f}"
        )
        alike &= abs(z) < 4
    # Both turn one uniform number into each action, so they can also be compared exactly.
    np.random.seed(1)
    theirs, random = peer.run(peer.maze_trial, 4, 0.12, 1, 100, 10**6)[0], np.random.RandomState(1)
    agent = ps.PSAgent(GRID_PS, 4, seed=random)
    same = theirs.tolist() == [len(play_trial(agent, MAZE, random).actions) for _ in theirs]
    print(f"Given the same random numbers, the plain agent takes the peer's steps: {same}")
    sys.exit(0 if alike and same else "pslib and its peer do not learn alike")


if __name__ == "__main__":
    main()
