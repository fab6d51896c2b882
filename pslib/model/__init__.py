"""Learners and environments: the equations, in plain form."""
