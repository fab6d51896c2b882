"""The arrows that show a policy in a maze."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from pslib.drawing.policies import draw_arrows


def test_a_mild_preference_has_a_long_arrow_and_a_sure_one_is_bolder():
    ax = Figure().subplots()
    draw_arrows(ax, [0, 1], [0, 0], [[0.2, 0.4, 0.2, 0.2], [0, 1, 0, 0]])
    (arrows,) = ax.collections
    lengths = [np.hypot(*(tip - tail)) for tail, tip, *_ in arrows.get_segments()]
    assert lengths == pytest.approx([0.23, 0.46, 0.23, 0.23, 0.46])
    unlikely, mild, _, _, sure = arrows.get_colors()[:, 3]
    assert unlikely < mild < sure
