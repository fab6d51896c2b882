"""Figures of the model chapter."""

import numpy as np

from pslib.drawing.style import COLOURS, DASHES, GREY
from pslib.paper import changing_world
from pslib.plots.common import figure, label, one_panel
from pslib.plots.networks import clip_network

figure_1 = clip_network


@figure
def damping() -> None:
    ax, rounds = one_panel(), np.arange(1, changing_world.ROUNDS + 1)
    for gamma, colour, dashes in zip(changing_world.GAMMAS, COLOURS, DASHES, strict=False):
        chance = changing_world.success(gamma)
        ax.plot(rounds, chance, color=colour, ls=dashes)
        label(ax, f"γ = {gamma}", (rounds[-1], chance[-1]), (4, -3), colour)
    ax.axvline(changing_world.SWITCH + 0.5, color=GREY, lw=1, ls=":")
    label(ax, "the doors swap", (changing_world.SWITCH, 1), (5, 0), GREY)
    ax.set(xlabel="round", ylabel="chance of the right door", ylim=(0, 1.06))
    ax.set_title(f"Mean of {changing_world.AGENTS} agents")
