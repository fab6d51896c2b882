"""The same seed gives the same run, and agents are independent, or else a warning says so."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.toy_text.frozen_lake import generate_random_map
from helpers import Cue, fresh_processes

import pslib as ps

quietly = pytest.mark.filterwarnings("error::pslib.SimulationWarning")


class Drawn(Cue):
    """The cue comes from `draw(self)`."""

    def __init__(self, draw, generator=None):
        super().__init__(gymnasium.spaces.Discrete(2))
        self.draw, self.generator = draw, generator

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.cue = int(self.draw(self))
        return self.cue, {}


def own(env):
    return env.generator.random() < 0.5


def returns(task, seed=0, **options):
    return ps.simulate(ps.PS(alpha=0), task, 4, 60, seed, **options).returns.tolist()


@quietly
@pytest.mark.parametrize(
    "draw",
    [
        lambda env: env.observation_space.sample(),
        lambda env: env.action_space.sample(),
        lambda env: np.random.randint(2),
        lambda env: random.randrange(2),
    ],
)
def test_the_seed_reaches_spaces_and_global_generators(draw):
    before = np.random.get_state()[1].tolist(), random.getstate()
    first = returns(lambda: Drawn(draw))
    assert (np.random.get_state()[1].tolist(), random.getstate()) == before
    with ThreadPoolExecutor(4) as pool:
        assert returns(Drawn(draw)) == returns(lambda: Drawn(draw), executor=pool) == first
    assert returns(Drawn(draw), seed=1) != first


def changing_lakes():
    """A factory whose lake is new at each call, whatever the run's seed, but alike in each test."""
    lakes = (generate_random_map(3, 0.7, seed) for seed in count())
    return lambda: gymnasium.make("FrozenLake-v1", desc=next(lakes))


@pytest.mark.parametrize(
    "task",
    [
        # These two repeat by chance only if all 60 cues do.
        lambda: Drawn(own, np.random.default_rng()),
        lambda: Drawn(own, random.SystemRandom()),
        Drawn(own, np.random.default_rng(0)),
        changing_lakes(),
    ],
)
def test_randomness_beyond_the_seed_gets_a_warning(task):
    with pytest.warns(ps.SimulationWarning, match=r"must draw from self\.np_random"):
        returns(task)


@pytest.mark.slow
def test_copies_of_one_generator_on_workers_get_a_warning():
    with (
        fresh_processes() as pool,
        pytest.warns(ps.SimulationWarning) as caught,
    ):
        returns(Drawn(own, np.random.default_rng()), executor=pool)
    unrepeatable, alike = (str(warning.message) for warning in caught)
    assert "may not be independent" in unrepeatable and "same random numbers" in alike


@dataclass(frozen=True)
class Careless:
    seed: object = None

    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(eta=1), n_actions, np.random.default_rng(self.seed))


@pytest.mark.parametrize(
    ("learner", "task"),
    [
        (Careless(7), Cue),
        *(
            (ps.PS(), lambda kind=kind: Drawn(own, kind(7)))
            for kind in (np.random.default_rng, np.random.RandomState, random.Random)
        ),
        (ps.PS(), lambda: np.random.seed(7) or Drawn(own, np.random)),
    ],
)
def test_a_fixed_seed_that_all_agents_share_gets_a_warning(learner, task):
    with pytest.warns(ps.SimulationWarning, match="two agents drew the same random numbers"):
        ps.simulate(learner, task, 2, 30)


@quietly
def test_a_generator_that_is_reseeded_or_idle_gets_none():
    class Reseeds(Drawn):
        def reset(self, *, seed=None, options=None):
            if seed is not None:
                self.generator.seed(seed)
            return super().reset(seed=seed)

    assert returns(lambda: Reseeds(own, random.Random(7))) == returns(Reseeds(own, random.Random()))
    returns(lambda: Drawn(lambda env: env.np_random.integers(2), random.Random(7)))


@quietly
def test_threads_take_turns_with_one_instance():
    env = gymnasium.make("Blackjack-v1")
    with ThreadPoolExecutor(4) as pool:
        far, near = (ps.simulate(ps.PS(), lambda: env, 8, 200, executor=e) for e in (pool, None))
    assert (far.returns == near.returns).all()


def test_a_policy_needs_the_same_actions_and_not_just_the_same_returns():
    with pytest.warns(ps.SimulationWarning, match="a rule from its seed"):
        run = ps.simulate(Careless(), lambda: Cue(pay=lambda _: 0.001), 2, 50)
    assert np.ptp(run.steps) == np.ptp(run.returns) == 0
    with pytest.raises(ValueError, match="did not repeat"):
        run.policy(1)
