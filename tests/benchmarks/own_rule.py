"""The first class of "A rule of your own", plain and compiled, as Markdown table rows."""

import sys
import time
import warnings
from pathlib import Path
from statistics import median

import pslib as ps

sys.path.append(str(Path(__file__).parents[1]))
from chapter_cells import run_cells

ROUNDS = 5
TASKS = {"maze": (ps.GridWorld(), 0.12, 400), "car": (ps.MountainCar(), 0.01, 32)}


def rate(rule, task, agents, n_jobs=1):
    began = time.perf_counter()
    run = ps.simulate(rule, task, agents, 100, 0, 10**4, n_jobs, progress=False)
    return run.steps.sum() / (time.perf_counter() - began)


def main():
    warnings.simplefilter("ignore", ps.SimulationWarning)
    book = run_cells("own_rule", "import pslib", "class Agent", "class Compiled")
    print("| Task | Plain | Compiled | Times plain (≥ 40) | Two threads (≥ 1.5) |")
    print("|---|--:|--:|--:|--:|")
    for name, (task, eta, agents) in TASKS.items():
        rounds = []
        for _ in range(1 + ROUNDS):  # the first one compiles
            plain = rate(book.MyRule(eta), task, max(1, agents // 32))
            one, two = (rate(book.MyFastRule(eta), task, agents, n_jobs) for n_jobs in (1, 2))
            rounds.append([plain, one, one / plain, two / one])
        plain, one, gain, second = map(median, zip(*rounds[1:], strict=True))
        print(f"| {name} | {plain:,.0f} | {one:,.0f} | {gain:.0f} | {second:.2f} |")


if __name__ == "__main__":
    main()
