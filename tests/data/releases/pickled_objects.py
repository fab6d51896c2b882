"""The objects that each release from 1.0.0 to 1.5.0 pickled into the file of its name."""

import gymnasium

import pslib as ps


def corridor(state, action):
    return [(0.5, state, 0, False), (0.5, state + action, action, state + action == 2)]


def objects():
    """At least one object of every public class. Later releases have more classes."""
    maze, car = ps.GridWorld(["S.#", "..G"]), ps.MountainCar("random", (4, 5), "textbook")
    agent, network = ps.PSAgent(ps.PS(), 2, 0), ps.ClipNetwork(ps.PS(), {"a": ["b", "c"]}, 0)
    for percept in "abc":
        agent.act(percept), agent.learn(1), network.act("a"), network.learn(1)
    made = {
        "PS": ps.PS(0.3, 0.01, "basic"),
        "Sarsa": ps.Sarsa(0.25, tilings=3),
        "QLearning": ps.QLearning(0.25, initial=-3),
        "PolicyIteration": ps.PolicyIteration(10),
        "GridWorld": maze,
        "MountainCar": car,
        "PSAgent": agent,
        "ClipNetwork": network,
        "SimulationWarning": ps.SimulationWarning("text"),
        "Run": ps.simulate(ps.PS(), maze, 2, 5),
        "Run on the lake": ps.simulate(ps.QLearning(), "FrozenLake-v1", 2, 5),
        "Sweep": ps.sweep(ps.Sarsa(), car, {"lam": [0, 0.5]}, 2, 3, max_steps=200),
        "maze environment": gymnasium.make("pslib/GridWorld-v0", maze="S.G"),
        "car environment": gymnasium.make("pslib/MountainCar-v0"),
    }
    if hasattr(ps, "Policy"):
        made["AveragingPS"] = ps.AveragingPS(0.2, 3)
        made["Policy"] = ps.simulate(ps.AveragingPS(), maze, 1, 5).policy()
        cart = ps.simulate(ps.PS(), "CartPole-v1", 1, 5, bins=3, bounds=(-1, 1))
        made["Policy of the cart"] = cart.policy()
    if hasattr(ps, "FiniteTask"):
        made["FiniteTask"] = ps.FiniteTask(corridor, start=0, n_actions=2)
        made["Policy of the corridor"] = ps.simulate(ps.PS(), made["FiniteTask"], 1, 5).policy()
    return made
