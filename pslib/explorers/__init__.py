"""Figures with sliders: live in Jupyter, and over precomputed data in the built book.

Each function below builds a `Scene` (`scene.py`), which lists the controls, says what to draw, and
has a function that computes the numbers for any values of the controls. It returns the scene inside
an `Explorer` (`views.py`), which a notebook displays in one of two ways:

- In Jupyter, `live.py` makes widgets, and computes new numbers whenever a slider moves.
- For the book, `views.py` computes the numbers for every position and packs them into the page.

Either way `static/explorer.js` does the drawing. Where no script runs, a still picture stands in.
"""

from pslib.explorers.car import car_explorer, region_explorer, turn_explorer
from pslib.explorers.learning import learning_explorer, model_explorer
from pslib.explorers.maze import maze_explorer, one_agent_explorer, route_explorer

__all__ = [
    "car_explorer",
    "learning_explorer",
    "maze_explorer",
    "model_explorer",
    "one_agent_explorer",
    "region_explorer",
    "route_explorer",
    "turn_explorer",
]
