"""Where the modules and names of earlier releases are now. All paths are within `pslib`.

It has what a release offered, what its pickles hold, and the imports of `q_learning.py`, which each
README said to copy. The tests in tests/legacy hold this table to all three.
"""

# A module that is gone, and the modules that now hold its names.
MOVED_MODULES: dict[str, list[str]] = {
    # From release 1.0.0
    "running.gym": [],
    "running.gym.envs": ["gym.envs"],
    "running.kernels": [],
    "running.kernels.compiler": ["kernels"],
    "running.kernels.lanes": ["kernels.lanes"],
    "running.kernels.loop": ["kernels.lanes"],
    "running.kernels.sampling": ["kernels.sampling"],
    "running.kernels.worlds": ["kernels.worlds"],
    "running.results": ["results.runs", "results.advice", "running.task_records"],
    "running.rivals": [],
    "running.rivals.policy_iteration": ["learners.policy_iteration"],
    "running.rivals.q_learning": ["learners.q_learning"],
    "running.rivals.sarsa": ["learners.sarsa"],
    # From release 1.1.0
    "model.averaging": ["learners.averaging"],
    "model.checks": ["checks"],
    "model.learned": ["learners.learned"],
    "model.percepts": ["learners.percepts"],
    "model.streams": ["support.streams"],
    "model.trail": ["learners.ps_agent"],
    # From release 1.3.0
    "plots.like_for_like": ["legacy.like_for_like"],
}

# A single name that was moved or renamed, and what it is now.
MOVED_NAMES: dict[str, str] = {
    # From releases 1.0.0 and 1.1.0
    "kernels.compiler.inline": "kernels.inline",
    "kernels.loop.new_memory": "kernels.lanes.new_memory",
    "model.agent.PSAgent": "learners.ps_agent.PSAgent",
    "model.agent._Action": "legacy.retired.Action",
    "model.physics.shortest_run": "legacy.short_runs.shortest_run",
    "plots.appendix.shortest_runs": "legacy.short_runs.shortest_runs",
    "paper.experiments.shared_results": "cache.shared_runs",
    # From release 1.3.0
    "plots.grid_world.best_etas": "legacy.earlier_figures.best_etas",
    "plots.grid_world.carried_and_wiped": "legacy.earlier_figures.carried_and_wiped",
    "plots.grid_world.sharpness": "legacy.earlier_figures.sharpness",
    "plots.mountain_car.caps": "legacy.earlier_figures.caps",
    "plots.mountain_car.readings_of_900": "legacy.earlier_figures.readings_of_900",
    "plots.mountain_car.remedies": "legacy.earlier_figures.remedies",
    # From release 1.4.0
    "plots.appendix.only_right": "legacy.short_runs.only_right",
    "plots.grid_world.policies": "legacy.earlier_figures.policies",
    "plots.grid_world.start_and_end": "legacy.earlier_figures.start_and_end",
    "running.problems.GymTask": "running.task_records.GymTask",
}
