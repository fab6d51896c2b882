"""Imports point one way: down the manual's list of folders, and never in a circle."""

import ast
import re
from graphlib import TopologicalSorter

from helpers import ROOT, run_python

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "pslib").rglob("*.py")
}


def imported_by(module):
    """Our modules that it imports anywhere, inside functions too."""
    for node in ast.walk(ast.parse(MODULES[module].read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            for alias in node.names if node.module in MODULES else ():
                name = f"{node.module}.{alias.name}"
                yield name if name in MODULES else node.module


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imported_by(module)) for module in MODULES}
    assert {*TopologicalSorter(graph).static_order()} == {*MODULES}


def test_imports_follow_the_manuals_list():
    page = (ROOT / "book/contributing.md").read_text("utf-8")
    rows = page.split("| Part |")[1].split("\n\n")[0].splitlines()[2:]
    layers = [*re.findall(r"`(\w+)`", " ".join(row.split("|")[1] for row in rows)), "version"]
    inner = MODULES.keys() - {"pslib", "pslib.__main__"}
    assert {module.split(".")[1] for module in inner} == {*layers}
    for module in inner:
        layer = module.split(".")[1]
        below = layers[layers.index(layer) :]
        for other in imported_by(module):
            assert other in inner and other.split(".")[1] in below, f"{module} imports {other}"


def test_one_agent_in_a_loop_of_ones_own_needs_no_numba():
    code = """
import sys, pslib as ps
for agent in ps.PSAgent(ps.PS(), 4), ps.AveragingPS().agent(4):
    agent.act(ps.GridWorld.from_text("S.G").start), agent.learn(1), agent.end_trial()
print("numba" in sys.modules)
"""
    assert run_python(code) == "False"
