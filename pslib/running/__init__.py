"""Carrying a run out.

A `Plan` joins a learner to a `Source` of tasks, from which each agent gets its own `copies`. One
of the three `runners` then takes the steps, here or on `workers`. Around any code of the user's,
`seeds` seeds the global generators and puts them back.
"""
