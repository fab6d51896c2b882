"""The PS group's `projective-simulation` package on our tasks, with the leanest possible tasks."""

import math

import gymnasium
import numpy as np
from projective_simulation.ECMs.core import Two_Layer

import pslib as ps

MAZE = ps.GridWorld()
TABLE, START, GOAL = MAZE._successors.tolist(), MAZE.percept(MAZE.start), MAZE.n_percepts


def maze_trial(agent, cap):
    percept, steps = START, 0
    while percept != GOAL and steps < cap:
        percept, steps = TABLE[percept][agent.sample(percept)], steps + 1
        agent.learn(float(percept == GOAL))
    return steps


def car_trial(agent, cap):
    x, v, steps = -0.5, 0.0, 0
    while x < 0.5 and steps < cap:
        push = (
            int(agent.sample((int((x + 1.2) / 1.7 * 20), min(int((v + 0.07) / 0.14 * 20), 19)))) - 1
        )
        x, v = x + v, max(-0.07, min(0.07, v + 0.001 * push - 0.0025 * math.cos(3 * x)))
        if x < -1.2:
            x, v = -1.2, 0.0
        steps += 1
        agent.learn(float(x >= 0.5))
    return steps


def gym_trial(name):
    """A trial in a Gymnasium environment, and its number of actions."""
    env = gymnasium.make(name)
    env.reset(seed=0)

    def trial(agent, cap):
        (percept, _), steps, over = env.reset(), 0, False
        while not over and steps < cap:
            percept, reward, terminated, truncated, _ = env.step(int(agent.sample(percept)))
            agent.learn(reward)
            steps, over = steps + 1, terminated or truncated
        return steps

    return trial, int(env.action_space.n)


def run(trial, n_actions, eta, agents, trials, cap):
    """The steps of each agent and trial."""
    steps = []
    for _ in range(agents):
        agent = Two_Layer(n_actions, eta, 0.0, "softmax", 1.0, glow_method="init")
        steps.append([trial(agent, cap) for _ in range(trials)])
    return np.array(steps)
