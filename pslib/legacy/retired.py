"""Names that today's package has no use for, but that old pickles hold."""


class Action:
    """An action clip in a `PSAgent` of release 1.0.0. Unpickling the agent throws these away."""
