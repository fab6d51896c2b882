"""The paper's 38 claims, each as one or more checks.

Each part of the paper has a function that runs its experiments and judges them by the rule in
`verdicts`. The paper's own numbers are written as text, since their last digit tells how they were
rounded. The numbering of the claims is ours.
"""

from collections.abc import Sequence

import numpy as np

from pslib.model import physics
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.rules import Floats
from pslib.paper import experiments as ex
from pslib.paper.experiments import Experiment
from pslib.paper.verdicts import Check, estimate, further, less, level, number

Claims = dict[int, list[Check]]  # The checks of each claim, by its number.
Ends = dict[float, Floats]  # Each agent's steps in the last trial, by η.
CONVENTIONS = 6, 7, 16, 26  # These claims settle conventions that the paper leaves open.
PUSHING_LIMIT = 2000  # A car that only pushes right gets this many steps, or some 25 swings.


def at(experiment: Experiment, trial: int | None = None) -> Floats:
    """Each agent's steps in one trial, counted from 1; by default the last."""
    return experiment.run().steps[:, (trial or experiment.trials) - 1].astype(float)


def overall(experiment: Experiment) -> Floats:
    """Each agent's mean steps per trial."""
    return experiment.run().steps.mean(axis=1)


def _ends(experiment: Experiment, etas: Sequence[float]) -> Ends:
    """The last trial of an experiment at each of these values of η."""
    return {eta: at(experiment.but(eta=eta)) for eta in etas}


def _fixed_ends(policy: str) -> Ends:
    """All the points of one curve in Figure 10(a)."""
    middle = _ends(ex.FIXED_SOFTMAX.but(policy=policy), ex.FIXED_ETAS)
    return middle | _ends(ex.FIXED_SIDES.but(policy=policy), ex.FIXED_SIDE_ETAS)


def _best_eta(experiment: Experiment, ends: Ends) -> Check:
    """Check that the experiment's own η, which is the paper's, ends as well as any other."""
    eta, best = experiment.learner.eta, min(ends, key=lambda eta: ends[eta].mean())
    check = level(f"Best η, {experiment.learner.policy}", f"{eta}", ends[eta], ends[best])
    if best == eta:
        return check._replace(ours=f"{best}, the best of {len(ends)} tried")
    at_best, at_papers = estimate(ends[best]), estimate(ends[eta])
    return check._replace(ours=f"{best} takes {at_best} steps, and {eta} takes {at_papers}")


def _losses(ends: Ends) -> Ends:
    """The same steps, as multiples of the mean at the best η."""
    fewest = min(steps.mean() for steps in ends.values())
    return {eta: steps / fewest for eta, steps in ends.items()}


def _good_etas(ends: Ends) -> int:
    """How many values of η end within 10% of the best of them."""
    return sum(int(loss.mean() <= 1.1) for loss in _losses(ends).values())


def _less_sensitive(where: str, basic: Ends, softmax: Ends) -> Check:
    """Check that softmax is nearly at its best for more values of η than the basic policy is."""
    statement = f"{where}, basic has fewer good values of η than softmax (within 10% of its best)"
    return less(statement, _good_etas(basic), _good_etas(softmax))


def _always_better(where: str, basic: Ends, softmax: Ends) -> Check:
    """Check that softmax ends ahead of the basic policy, at the η where it compares worst."""
    eta = max(basic, key=lambda eta: softmax[eta].mean() / basic[eta].mean())
    statement = f"{where}, softmax ends better at every η drawn; the closest is η = {eta}"
    return less(statement, softmax[eta], basic[eta], "always")


def _beats_holding_right(steps: Floats, holding: float) -> Check:
    """A further test, of whether trained agents beat a driver that does not learn."""
    return further(less("That is fewer steps than holding Right", steps, holding, "not stated"))


def _sigma(samples: Floats) -> Floats:
    """One value for each agent, whose mean is the samples' σ and has the standard error of σ.

    This is the linear approximation of the square root around the variance. It lets the rule for
    means judge a standard deviation too.
    """
    sigma = samples.std()
    return sigma / 2 + (samples - samples.mean()) ** 2 / (2 * sigma)


def _sharpness() -> list[Check]:
    """Claim 14: with a larger α′ "one can improve" both the start and the end.

    The paper says so of Figure 6(a), so one of that figure's values of η is enough to bear it out.
    """

    def better(eta: float, trial: int) -> Check:
        """Check that doubling α′ saves steps in this trial."""
        usual, raised = (ex.SHARPNESS_MAP.but(eta=eta, alpha=alpha) for alpha in (1, 2))
        statement = f"At η = {eta}, α′ = 2 needs fewer steps than α′ = 1 (trial {trial})"
        return less(statement, at(raised, trial), at(usual, trial))

    elsewhere = better(0.12, 100)._replace(paper="not stated")
    return [better(0.15, 2), better(0.15, 100), further(elsewhere)]


def _without_glow(experiment: Experiment, paper: str) -> Check:
    """Check that η = 1 is even worse than η = 0."""
    statement = f"η = 0 ends better than η = 1, {experiment.learner.policy}"
    return less(statement, at(experiment.but(eta=0)), at(experiment.but(eta=1)), paper)


def grid_world() -> Claims:
    """Claims 1 to 15 and 38, on the maze."""
    maze, basic, softmax = GridWorld(), ex.GRID_BASIC, ex.GRID_SOFTMAX
    basic_ends, softmax_ends = _ends(basic, ex.GRID_ETAS), _ends(softmax, ex.GRID_ETAS)
    fast, usual, slow = (ex.GRID_LONG.but(eta=eta) for eta in ex.TRADE_OFF_ETAS)
    low, middle, high = (at(ex.GRID_SHORT.but(eta=eta), 2) for eta in ex.FAST_START_ETAS)
    return {
        1: [number("Number of percepts", "46", maze.n_percepts)],
        2: [number("Length of the shortest path", "14", len(maze.shortest_path()) - 1)],
        3: [number("First trial", "870", at(softmax, 1))],
        4: [number("Basic, η = 0.07, trial 100", "45", at(basic))],
        5: [number("Softmax, η = 0.12, trial 100", "15.4", at(softmax))],
        6: [number("Basic, η = 0, trial 100", "842", at(basic.but(eta=0)))],
        7: [number("Softmax, η = 0, trial 100", "570", at(softmax.but(eta=0)))],
        8: [_best_eta(basic, basic_ends)],
        9: [
            _best_eta(softmax, softmax_ends),
            _less_sensitive("In the maze", basic_ends, softmax_ends),
        ],
        10: [
            less(
                f"The spread σ shrinks from trial 1 to trial 100, {experiment.learner.policy}",
                _sigma(at(experiment)),
                _sigma(at(experiment, 1)),
            )
            for experiment in (basic, softmax)
        ],
        11: [
            less("η = 0.03 starts faster than η = 0.12 (trial 2)", at(fast, 2), at(usual, 2)),
            less("η = 0.03 ends under 17 steps (trial 200)", at(fast), 17),
        ],
        12: [
            less(
                "η = 0.15 needs fewer steps than η = 0.12 (trial 150)",
                at(slow, 150),
                at(usual, 150),
            )
        ],
        13: [
            less("η = 0.01 starts faster than η = 0.001 (trial 2)", middle, low),
            less("η = 0.01 starts faster than η = 0.03 (trial 2)", middle, high),
        ],
        14: _sharpness(),
        15: [further(number("Our policy iteration, trial 100", "14", at(ex.GRID_PI)))],
        # The paper says that η = 1 "may" be worse, so one policy is enough to bear it out.
        38: [_without_glow(softmax, "it may"), further(_without_glow(basic, "not stated"))],
    }


def random_start() -> Claims:
    """Claims 16 to 22, on the car from a random start."""
    basic, softmax = ex.RANDOM_BASIC, ex.RANDOM_SOFTMAX
    holding = round(ex.holding_right(MountainCar("random")).mean())
    return {
        16: [number("First trial", "735", at(softmax, 1))],
        17: [number("Basic, trial 20", "204", at(basic)), _beats_holding_right(at(basic), holding)],
        18: [
            number("Softmax, trial 20", "129", at(softmax)),
            _beats_holding_right(at(softmax), holding),
        ],
        19: [number("Basic, mean of 20 trials", "313", overall(basic))],
        20: [number("Softmax, mean of 20 trials", "223", overall(softmax))],
        21: [_best_eta(one, _ends(one, ex.RANDOM_ETAS)) for one in (basic, softmax)],
        22: [further(check) for check in _twice_as_fast()],
    }


def _twice_as_fast() -> list[Check]:
    """Claim 22: SARSA is quoted at 450 steps, from which the paper concludes "twice as fast"."""
    ps = overall(ex.RANDOM_SOFTMAX)
    sarsas = {one.learner.alpha: overall(one) for one in (ex.RANDOM_SARSA_SLOW, ex.RANDOM_SARSA)}
    slower = max(sarsas.values(), key=np.mean)
    return [
        *(
            number(f"Our SARSA with step size {a}, mean of 20 trials", "450", sarsas[a])
            for a in sarsas
        ),
        *(less(f"PS beats our SARSA with step size {a}", ps, sarsas[a]) for a in sarsas),
        level("PS takes half the steps of the slower of these", "twice as fast", ps, slower / 2),
    ]


def _finer_grid_at_a_higher_cap() -> Check:
    """A further test of claim 27. It turns on rare trapped agents, so it needs more agents."""
    fine, coarse = (
        at(grid.but(max_steps=30_000, full_agents=30_000))
        for grid in (ex.FIXED_900, ex.FIXED_SOFTMAX)
    )
    statement = "With a cap of 30,000, 900 percepts need 90% of the steps of 400"
    gain = level(statement, "10% fewer", fine, 0.9 * coarse)
    return further(gain._replace(ours=f"{estimate(fine)} against {estimate(coarse)}"))


def fixed_start() -> Claims:
    """Claims 23 to 28, on the car from the bottom of the valley."""
    basic, softmax = ex.FIXED_BASIC, ex.FIXED_SOFTMAX
    higher_cap = at(softmax.but(max_steps=10**6))
    (holding,) = ex.holding_right(MountainCar())
    return {
        23: [number("First trial", "1450", at(softmax, 1))],
        24: [
            number("Basic, trial 100", "593", at(basic)),
            _beats_holding_right(at(basic), holding),
        ],
        25: [_best_eta(one, _fixed_ends(one.learner.policy)) for one in (basic, softmax)],
        26: [
            number("Softmax, trial 100, with a cap of 10⁴ steps", "302", at(softmax)),
            further(
                level(
                    "A cap of 10⁶ steps gives the same mean",
                    "no cap stated",
                    higher_cap,
                    at(softmax),
                )
            ),
        ],
        27: [
            number("Softmax with 900 percepts, η = 0.01, trial 100", "276", at(ex.FIXED_900)),
            less(
                "900 percepts need fewer steps than 400, with a cap of 10⁴ steps",
                at(ex.FIXED_900),
                at(softmax),
                "10% fewer",
            ),
            _finer_grid_at_a_higher_cap(),
            further(number("900 percepts with η = 0.008", "276", at(ex.FIXED_900_LONGER_GLOW))),
        ],
        28: [
            further(number(f"Our untuned SARSA, grids of {size}, trial 100", "150", at(sarsa)))
            for size, sarsa in [("8 × 8", ex.FIXED_SARSA), ("100 × 100", ex.FIXED_SARSA_FINE)]
        ],
    }


def _only_right(dynamics: str, car: str) -> Check:
    """Check that pushing right never reaches the goal. `car` names these dynamics in the table."""
    path = physics.left_then_right(0, dynamics, PUSHING_LIMIT)
    name = f"Only pushing right never reaches the goal, on the {car} car"
    if path.arrived:
        # The statement fails, and the size of its gap is how long before the limit the car arrived.
        check = less(name, PUSHING_LIMIT, path.steps)
        return check._replace(ours=f"arrives in {path.steps} steps")
    start, furthest = path.x[0], path.x.max()
    check = less(name, furthest - start, X_GOAL - start)
    return check._replace(ours=f"turns back at x = {estimate(furthest)}")


def appendix() -> Claims:
    """Claims 29 to 35, on the physics of the car."""
    road = np.linspace(X_MIN, X_GOAL, 170_001)
    run = physics.left_then_right(36)
    return {
        29: [
            number(
                "Position of the valley's bottom, −π/6",
                "-0.5236",
                road[physics.height(road).argmin()],
            )
        ],
        30: [
            number("Furthest position when only pushing right", "-0.27", physics.turning_point(+1))
        ],
        31: [
            number("Furthest position when only pushing left", "-0.834", physics.turning_point(-1))
        ],
        32: [
            number(
                "Start from which pushing right reaches the goal",
                "-0.832",
                physics.run_up(physics.CREST),
            )
        ],
        33: [
            number("Steps of the drive that pushes left, then right", "89", run.steps),
            number("Its steps to the right, after 36 to the left", "63", run.steps - 36),
        ],
        34: [less("That drive stays under the speed limit", np.abs(run.v).max(), V_MAX)],
        # The paper argues from the conservation of energy, so it speaks of the continuous car.
        35: [
            _only_right("continuous", "continuous"),
            further(_only_right("paper", "simulated")._replace(paper="not stated")),
        ],
    }


def policies() -> Claims:
    """Claims 36 and 37, which compare softmax with the basic policy."""
    maze = [_ends(one, ex.GRID_ETAS) for one in (ex.GRID_BASIC, ex.GRID_SOFTMAX)]
    random = [_ends(one, ex.RANDOM_ETAS) for one in (ex.RANDOM_BASIC, ex.RANDOM_SOFTMAX)]
    fixed = [_fixed_ends(policy) for policy in ("basic", "softmax")]
    figures = {"In the maze": maze, "From a random start": random, "From the fixed start": fixed}
    basic = ex.FIXED_BASIC
    if basic.run().truncated.any():  # Otherwise a higher cap would only repeat this run.
        basic = basic.but(max_steps=10**6)
    higher_cap = less(
        "From the fixed start, softmax ends better with a cap of 10⁶ steps too (η = 0.01)",
        at(ex.FIXED_SOFTMAX.but(max_steps=10**6)),
        at(basic),
        "no cap stated",
    )
    basic_losses, softmax_losses = map(_losses, fixed)
    sides = [
        less(
            f"From the fixed start, η = {eta} slows softmax by a smaller factor than basic",
            softmax_losses[eta],
            basic_losses[eta],
            "not stated",
        )
        for eta in (0.001, 0.1)  # a tenth of the paper's η, and ten times as much
    ]
    return {
        36: [*(_always_better(name, *ends) for name, ends in figures.items()), further(higher_cap)],
        # The paper says this where it discusses Figure 9(a), so it speaks of the random start.
        37: [_less_sensitive("From a random start", *random), *map(further, sides)],
    }


# The function that judges each part of the paper, by the title of that part.
SECTIONS = {
    "Grid world": grid_world,
    "Car, random start": random_start,
    "Car, fixed start": fixed_start,
    "Appendix": appendix,
    "Softmax against the basic policy": policies,
}
