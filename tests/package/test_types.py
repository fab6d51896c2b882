"""A user's valid rule passes mypy, and one that lacks a method does not."""

import ast
import os
import sys

import pytest
from chapter_cells import cells_of
from helpers import ROOT, run_command

FURTHER_USES = """
class Typed:
    def act(self, percept: tuple[int, int]) -> np.int64: return np.int64(0)
    def learn(self, reward: float) -> None: pass
    def end_trial(self) -> None: pass

@dataclass(frozen=True)
class Named:
    def agent(self, n_actions: int, seed: int, *, n_percepts: int) -> Typed: return Typed()

@dataclass(frozen=True)
class Compiled:
    def agent(self, actions: int, seed: int, states: int) -> CompiledAgent:
        return CompiledAgent(states, actions, seed, 0.1, 1.0)

@dataclass(frozen=True)
class Borrowed:
    def agent(self, n_actions: int, seed: int) -> ps.PSAgent:
        return ps.PSAgent(ps.PS(), n_actions, seed)

ps.simulate(MyRule(), ps.GridWorld())
ps.simulate(MyFastRule(), ps.GridWorld())
ps.simulate(Accumulating(), ps.GridWorld())
ps.simulate(Reflection(), ps.GridWorld())
ps.simulate(Wildcards(), ps.GridWorld())
ps.simulate(Named(), ps.GridWorld())
ps.simulate(Compiled(), ps.GridWorld())
ps.simulate(Borrowed(), Invasion).learner.anything
ps.simulate(ps.PS(), gymnasium.make("CartPole-v1"), bins=[3, 4], bounds=([-1, -2], np.ones(2)))
ps.sweep(ps.Sarsa(), lambda: Arrows(2), {"lam": np.linspace(0, 1, 3)}, bins={"a": {"b": 2}})
"""
MISTAKES = """
class Forgetful:
    def act(self, percept: int) -> int: return 0
    def learn(self, reward: float) -> None: pass

@dataclass(frozen=True)
class Incomplete:
    def agent(self, n_actions: int, seed: int) -> Forgetful: return Forgetful()

ps.simulate(Incomplete(), ps.GridWorld())  # wrong
ps.simulate(ps.PS, ps.GridWorld())  # wrong
ps.simulate(ps.PS(), 5)  # wrong
"""
# No type of these libraries occurs in a rule or a task, and reading them is most of mypy's work.
UNRELATED = "IPython", "ipykernel", "matplotlib", "pandas", "PIL", "scipy", "_pytest", "pytest"
SETTINGS = f"""
[mypy]
mypy_path = {ROOT}
follow_imports = silent
cache_dir = {os.devnull}
[mypy-{",".join(f"{library}.*" for library in UNRELATED)}]
follow_imports = skip
follow_imports_for_stubs = True
ignore_missing_imports = True
"""


def chapters_definitions():
    """The imports, classes and functions of the chapter on rules."""
    kinds = ast.Import, ast.ImportFrom, ast.ClassDef, ast.FunctionDef
    trees = (ast.parse(cell.source) for cell in cells_of("own_rule", "code"))
    statements = [(node, ast.unparse(node)) for tree in trees for node in tree.body]
    types = "table, number =", "attributes ="
    return "\n".join(s for node, s in statements if isinstance(node, kinds) or s.startswith(types))


@pytest.mark.slow
def test_mypy_accepts_the_chapters_rules_and_marks_only_the_mistakes(tmp_path):
    program = chapters_definitions() + FURTHER_USES + MISTAKES
    (tmp_path / "mine.py").write_text(program, "utf-8")
    (tmp_path / "mypy.ini").write_text(SETTINGS, "utf-8")
    report = run_command(sys.executable, "-m", "mypy", "mine.py", cwd=tmp_path).stdout
    marked = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    wrong = {n for n, line in enumerate(program.splitlines(), 1) if line.endswith("# wrong")}
    assert marked == wrong, report
