"""A user's valid rule passes mypy, and one that lacks a method does not."""

import ast
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]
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


def chapters_definitions():
    """The imports, classes and functions of the chapter on rules."""
    cells = nbformat.read(ROOT / "book" / "own_rule.ipynb", 4).cells
    kinds = ast.Import, ast.ImportFrom, ast.ClassDef, ast.FunctionDef
    trees = (ast.parse(cell.source) for cell in cells if cell.cell_type == "code")
    statements = [(node, ast.unparse(node)) for tree in trees for node in tree.body]
    types = "table, number =", "attributes ="
    return "\n".join(s for node, s in statements if isinstance(node, kinds) or s.startswith(types))


@pytest.mark.slow
def test_mypy_accepts_the_chapters_rules_and_marks_only_the_mistakes(tmp_path):
    program = chapters_definitions() + FURTHER_USES + MISTAKES
    (tmp_path / "mine.py").write_text(program, "utf-8")
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\n")
    command = sys.executable, "-m", "mypy", "mine.py"
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    marked = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    wrong = {n for n, line in enumerate(program.splitlines(), 1) if line.endswith("# wrong")}
    assert marked == wrong, report
