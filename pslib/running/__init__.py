"""Running populations of agents, and what comes back."""
