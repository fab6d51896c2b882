"""Measurements of `PSAgent` and `hitting_time`. Each function gives one round, in CPU time."""

import subprocess
import sys
import time

import numpy as np
import peer

import pslib as ps

LEARNER = ps.PS(eta=0.12)


def _our_maze_trial(agent, cap):
    """`peer.maze_trial`, with our names."""
    percept, steps = peer.START, 0
    while percept != peer.GOAL and steps < cap:
        percept, steps = peer.TABLE[percept][agent.act(percept)], steps + 1
        agent.learn(float(percept == peer.GOAL))
    agent.end_trial()
    return steps


def rate_against_peer():
    """Our steps per second over the peer's, in whole loops of 100 trials in the maze."""
    began = time.process_time()
    theirs = peer.run(peer.maze_trial, 4, LEARNER.eta, 4, 100, 10**6).sum()
    between = time.process_time()
    agents = (ps.PSAgent(LEARNER, 4, seed) for seed in range(20))
    ours = sum(_our_maze_trial(agent, 10**6) for agent in agents for _ in range(100))
    return ours / (time.process_time() - between) / (theirs / (between - began))


def _seconds_among(n_percepts, steps=300_000):
    percepts = (np.random.default_rng(0).permutation(steps) % n_percepts).tolist()
    agent = ps.PSAgent(LEARNER, 4, seed=0)
    began = time.process_time()
    for step, percept in enumerate(percepts):
        agent.act(percept)
        agent.learn(float(step % 100 == 99))
    return time.process_time() - began


def slowdown_with_percepts():
    """The time per step among 10⁵ percepts over that among 46.

    Percepts come in random order, a reward comes every 100 steps, and adding percepts is timed too.
    """
    return _seconds_among(10**5) / _seconds_among(46)


def hitting_time_cost(side=1000):
    """The seconds and the peak gigabytes of a process that solves an open maze, the worst case."""
    code = f"""
import resource, sys, time, pslib as ps
maze = ps.GridWorld(["S" + "." * {side - 1}, *["." * {side}] * {side - 2}, "." * {side - 1} + "G"])
began = time.process_time()
maze.hitting_time()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":  # there ru_maxrss would include the parent's peak
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(time.process_time() - began, peak / 1e9)
"""
    return tuple(map(float, subprocess.check_output([sys.executable, "-c", code]).split()))
