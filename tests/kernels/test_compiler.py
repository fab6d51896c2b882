"""Compiling the kernel: for another processor, and with a cache on disk that may be unusable.

The first compilation in a process takes several seconds, and a repeat takes a fraction of that.
So each process that these tests start goes through as many of the cases as it can.
"""

import json
import shutil
from pathlib import Path

import pytest
from helpers import run_python

import pslib as ps

pytestmark = pytest.mark.slow


def copy_package(folder):
    """Copy `pslib` without its cache. A program that is started in `folder` imports the copy."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(ps.__file__).parent, folder / "pslib", ignore=ignore)


FOUR_KERNELS = """
import pslib as ps
car = ps.MountainCar("random")
on_car = [(learner, car) for learner in (ps.PS(0.02), ps.PS(0.02, 1e-4), ps.Sarsa())]
for learner, task in (ps.PS(), ps.GridWorld()), *on_car:
    print(ps.simulate(learner, task, 40, 20).steps.tolist())
"""


def test_it_takes_the_same_steps_from_a_zip_file_and_on_a_generic_processor(tmp_path, capsys):
    copy_package(tmp_path / "copy")
    archive = shutil.make_archive(tmp_path / "zipped", "zip", tmp_path / "copy")
    code = "import pslib.explorers.live; assert 'zipped.zip' in pslib.__file__" + FOUR_KERNELS
    places = {"PYTHONPATH": archive, "XDG_CACHE_HOME": tmp_path, "NUMBA_CACHE_DIR": ""}
    printed = run_python(code, tmp_path, NUMBA_CPU_NAME="generic", **places)
    exec(FOUR_KERNELS, {})
    assert printed == capsys.readouterr().out.strip()


# `run` gives the steps of a short run, and whether its kernel came from the disk.
RUN = """
import contextlib, io, json, pslib as ps
from pslib.kernels import compiler

def run():
    compiler._compiled.cache_clear()  # A new process would have no kernel in memory either.
    with contextlib.redirect_stdout(io.StringIO()) as log:
        steps = ps.simulate(ps.PS(), ps.MountainCar(), 1, 3).steps.tolist()
    return {"steps": steps, "loaded": "data loaded" in log.getvalue()}
"""
MISHAPS = """
from pathlib import Path
from unittest.mock import patch

# The car's engine gets stronger on disk. This process has imported the weak one, and keeps it.
car = Path("pslib/model/mountaincar.py")
car.write_bytes(car.read_bytes().replace(b"= 0.001,", b"= 0.0021,"))

seen = {"nowhere to write": run(), "written": [str(file) for file in Path().rglob("*.nb?")]}
Path("pslib/kernels/__pycache__").unlink()
with patch("os.replace", side_effect=OSError(28, "No space left")):
    seen["full disk"] = run()
seen["room again"] = run()
seen["emptied"] = [file.write_bytes(b"") for file in Path().rglob("*.nb?")]
seen["damaged"], seen["mended"] = run(), run()
print(json.dumps(seen))
"""


def run_with_no_home(code, folder):
    places = {"HOME": folder / "home", "XDG_CACHE_HOME": folder / "home", "NUMBA_CACHE_DIR": ""}
    return json.loads(run_python(RUN + code, folder, NUMBA_DEBUG_CACHE=1, **places))


shares_a_process = pytest.mark.xdist_group("compile cache")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy_package(folder := tmp_path_factory.mktemp("copy"))
    # Files in place of the folders block even root, which permissions would not.
    (folder / "pslib" / "kernels" / "__pycache__").touch()
    (folder / "home").touch()
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    return run_with_no_home(MISHAPS, folder)


@pytest.fixture(scope="module")
def usual():
    return ps.simulate(ps.PS(), ps.MountainCar(), 1, 3).steps.tolist()


@shares_a_process
def test_it_runs_with_nowhere_to_write(seen, usual):
    assert seen["nowhere to write"] == {"steps": usual, "loaded": False}
    assert seen["written"] == []


@shares_a_process
def test_a_full_disk_costs_only_a_compilation(seen, usual):
    assert seen["full disk"] == seen["room again"] == {"steps": usual, "loaded": False}


@shares_a_process
def test_a_damaged_cache_costs_only_a_compilation(seen, usual):
    assert seen["emptied"]
    assert seen["damaged"] == {"steps": usual, "loaded": False}
    assert seen["mended"] == {"steps": usual, "loaded": True}


@shares_a_process
def test_the_cache_is_used_but_never_stale(seen, folder):
    """The weak car was saved while the strong one was on disk, and must not pass for it."""
    new, again = (run_with_no_home("print(json.dumps(run()))", folder) for _ in range(2))
    assert new["steps"] != seen["mended"]["steps"]
    assert again == {"steps": new["steps"], "loaded": True}


def test_an_error_names_the_variable_that_switches_numba_off():
    code = """
import pslib as ps
try: ps.simulate(ps.PS(), ps.GridWorld(), 1, 1)
except ValueError as error: print(error)
"""
    assert "unset NUMBA_DISABLE_JIT" in run_python(code, NUMBA_DISABLE_JIT=1)
