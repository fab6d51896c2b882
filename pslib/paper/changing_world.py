"""Two doors whose reward moves from one to the other, to show what damping is for."""

import numpy as np

from pslib.learners.ps_agent import PSAgent
from pslib.model.agent import PS
from pslib.model.rules import Floats
from pslib.model.streams import Stream

AGENTS, SWITCH, ROUNDS = 100, 100, 300
GAMMAS = 0, 0.01, 0.1


def success(gamma: float, agents: int = AGENTS, rounds: int = ROUNDS) -> Floats:
    """For each round, the mean chance that agents with damping `gamma` give to the right door.

    Door 0 pays in the first SWITCH rounds, and door 1 in the rest.
    """
    chance = np.zeros((agents, rounds))
    for number in range(agents):
        agent = PSAgent(PS(eta=1, gamma=gamma, policy="basic"), 2, seed=Stream(0, number))
        for round_ in range(rounds):
            right_door = 0 if round_ < SWITCH else 1
            chance[number, round_] = agent.probabilities("two doors")[right_door]
            agent.learn(float(agent.act("two doors") == right_door))
    return chance.mean(axis=0)
