"""The same seed gives the same run, and agents are independent, or else an error says so."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import gymnasium
import numpy as np
import pytest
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


@pytest.mark.slow
def test_a_generator_that_each_worker_gets_a_copy_of_is_refused():
    generator = np.random.default_rng(0)
    with fresh_processes() as pool, pytest.raises(ValueError, match="same random numbers"):
        ps.simulate(ps.PS(), lambda: Drawn(own, generator), 100, 9, executor=pool)


@dataclass(frozen=True)
class Careless:
    seed: object = None

    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(eta=1), n_actions, np.random.default_rng(self.seed))


@dataclass(frozen=True)
class Stubborn:
    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(), n_actions, seed=7)


@pytest.mark.parametrize(
    ("learner", "task"),
    [
        (Careless(7), Cue),
        (Stubborn(), Cue),
        (
            ps.PS(),
            lambda: Drawn(lambda env: env.generator[0].integers(2), [np.random.default_rng(0)]),
        ),
        *(
            (ps.PS(), lambda kind=kind: Drawn(own, kind(7)))
            for kind in (np.random.default_rng, np.random.RandomState, random.Random)
        ),
        (ps.PS(), lambda: np.random.seed(7) or Drawn(own, np.random)),
    ],
)
def test_a_fixed_seed_that_all_agents_share_is_refused(learner, task):
    with pytest.raises(ValueError, match="two agents drew the same random numbers"):
        ps.simulate(learner, task, 2, 30)


@quietly
def test_a_generator_that_is_reseeded_or_idle_is_not():
    class Reseeds(Drawn):
        def reset(self, *, seed=None, options=None):
            if seed is not None:
                self.generator.seed(seed)
            return super().reset(seed=seed)

    assert returns(lambda: Reseeds(own, random.Random(7))) == returns(Reseeds(own, random.Random()))
    returns(lambda: Drawn(lambda env: env.np_random.integers(2), random.Random(7)))


def test_a_policy_needs_the_same_actions_and_not_just_the_same_returns():
    run = ps.simulate(Careless(), lambda: Cue(pay=lambda _: 0.001), 2, 50)
    assert np.ptp(run.steps) == np.ptp(run.returns) == 0
    with pytest.raises(ValueError, match="did not repeat"):
        run.policy(1)
