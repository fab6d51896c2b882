"""Scheduling: plans for blocks of agents, carried out on threads or on an executor."""
