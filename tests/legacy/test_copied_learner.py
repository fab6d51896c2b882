"""Each release's README said to add a learner by copying `q_learning.py`."""

import pytest

IMPORTS = {
    "1.0.0": """
from pslib.model import checks
from pslib.running.kernels.compiler import inline
from pslib.running.kernels.lanes import Lanes, allocate
from pslib.running.kernels.loop import new_memory
from pslib.running.kernels.sampling import epsilon_greedy, largest
from pslib.running.kernels.worlds import Table, World
""",
    "1.1.0": """
from pslib.kernels.compiler import inline
from pslib.kernels.lanes import Lanes, allocate
from pslib.kernels.loop import new_memory
from pslib.kernels.sampling import epsilon_greedy, largest
from pslib.kernels.worlds import Table, World
from pslib.learners.tabular import TabularAgent
from pslib.model import checks
from pslib.model.learned import Learned
""",
}


@pytest.mark.parametrize("release", IMPORTS)
def test_a_copy_imports_what_todays_learner_does(release):
    from pslib.learners import q_learning

    exec(IMPORTS[release], {}, found := {})
    assert found.pop("checks").fractions is q_learning.checks.fractions
    assert found == {name: getattr(q_learning, name) for name in found}
