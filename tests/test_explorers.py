"""The live sliders, which nbval never moves."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import allow_caps

import pslib as ps
from pslib import explorers
from pslib.explorers.views import Explorer


def move(explorer, **values):
    """Set widgets as a reader would, and return the sentence under the figure."""
    for name, value in values.items():
        explorer.live.controls[name].value = value
    return explorer.live.status.value


@pytest.mark.parametrize("name", explorers.__all__)
def test_every_control_changes_the_picture(name):
    explorer = getattr(explorers, name)()
    for control in explorer.scene.controls:
        before = explorer.live.image.value
        move(
            explorer, **{control.name: next(v for v in control.values[1:] if v != control.default)}
        )
        assert explorer.live.image.value != before, control.name
        move(explorer, **{control.name: control.default})
        assert explorer.live.image.value == before, control.name
        assert not getattr(explorer.live.controls[control.name], "continuous_update", False)


@allow_caps
@pytest.mark.parametrize(
    ("make", "task", "agents", "cap"),
    [
        (explorers.maze_explorer, ps.GridWorld(), 500, 10**6),
        (explorers.car_explorer, ps.MountainCar(), 128, 10**4),
    ],
)
def test_sliders_rerun_the_simulation_at_any_value(make, task, agents, cap):
    explorer, learner = make(), ps.PS(eta=0.0437, alpha=1.7)
    run = ps.simulate(learner, task, agents, 100, max_steps=cap)
    assert repr(run).split("trial 100: ")[1].splitlines()[0] in move(
        explorer, eta=0.0437, alpha=1.7
    )
    assert str(agents) in explorer.scene.note


def test_the_model_explorer_follows_the_equations():
    explorer = explorers.model_explorer()
    assert "h = 2.00 and probability 0.475" in move(explorer, eta=0.5)  # e / (e + 3)
    assert "probability 0.711" in move(explorer, alpha=2)  # e² / (e² + 3)
    assert "probability 0.400" in move(explorer, policy="basic")  # 2 / 5
    assert explorer.live.controls["alpha"].disabled
    assert explorer.frame(eta=0.5)["glow"] == pytest.approx(0.5 ** np.arange(19, -1, -1))


def test_the_one_agent_is_the_first_of_the_papers_run():
    explorer, steps = explorers.one_agent_explorer(), ps.simulate(ps.PS(), ps.GridWorld(), 1).steps
    assert move(explorer, trial=37) == f"Trial 37 took {steps[0, 36]} steps."


def test_the_turning_slider():
    explorer = explorers.turn_explorer()
    assert "arrives after 89 steps" in move(explorer, turn=33)
    assert "gets no further" in move(explorer, dynamics="textbook")


@pytest.mark.parametrize("dynamics", ["continuous", "textbook"])
def test_no_turning_step_frees_the_other_cars(dynamics):
    explorer = explorers.turn_explorer()
    for turn in explorer.scene.controls[0].values:
        assert "gets no further" in explorer.frame(turn=turn, dynamics=dynamics)["summary"]


def test_an_error_is_shown():
    scene = explorers.model_explorer().scene

    def fragile(eta, **others):
        return scene.compute(eta=10 * eta if eta > 0.5 else eta, **others)

    assert "ValueError: eta must be" in move(Explorer(replace(scene, compute=fragile)), eta=1)
