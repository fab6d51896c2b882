"""The command line. `.ci/run` also runs `book` from an installed wheel."""

import errno
import io
import re
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import pslib as ps
from pslib.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pslib(line):
    return main(shlex.split(line))


@pytest.mark.filterwarnings("ignore:the car's bins have no effect")
@pytest.mark.parametrize(
    ("arguments", "learner", "task", "options"),
    [
        ("grid-world --eta 0.07 --policy basic", ps.PS(0.07, policy="basic"), ps.GridWorld(), {}),
        ("a$_$.csv --reset-glow", ps.PS(reset_glow=True), ps.GridWorld(["S.G"]), {}),
        (
            "mountain-car-random --bins 4,5 --learner Sarsa --set lam=0.5",
            ps.Sarsa(lam=0.5),
            ps.MountainCar("random", (4, 5)),
            {},
        ),
        (
            "CartPole-v1 --bins 3 --low=-2 --high=2",
            ps.PS(),
            "CartPole-v1",
            {"bins": 3, "bounds": (-2, 2)},
        ),
    ],
)
def test_run_does_what_the_library_does(arguments, learner, task, options):
    Path("a$_$.csv").write_text("S,,G")
    assert pslib(f"run {arguments} --agents 3 --trials 4 --seed 5 --out out") == 0
    saved = ps.load("out/results.npz")
    assert saved.learner == learner
    assert (saved.steps == ps.simulate(learner, task, 3, 4, 5, **options).steps).all()
    assert len(Path("out/results.csv").read_text().splitlines()) == 13
    assert Path("out/plot.png").read_bytes().startswith(b"\x89PNG")


def test_sweep():
    over = "--over eta=0.1,0.2 --over reset-glow=true,false"
    assert pslib(f"sweep FrozenLake-v1 {over} --agents 20 --checkpoint points") == 0
    assert ps.load("pslib-results-1/results.npz").over == {
        "eta": (0.1, 0.2),
        "reset_glow": (True, False),
    }
    assert len(list(Path("points").iterdir())) == 4


@pytest.mark.parametrize("out", ["", "--out shared"])
def test_a_command_that_finishes_meanwhile_keeps_its_results(out, monkeypatch):
    run = f"run grid-world --agents 2 --trials 2 {out}"

    def overtaken(*arguments, **settings):
        monkeypatch.setattr("pslib.cli.simulate", ps.simulate)
        assert pslib(f"{run} --seed 1") == 0
        return ps.simulate(*arguments, **settings)

    monkeypatch.setattr("pslib.cli.simulate", overtaken)
    assert pslib(run) == 0
    assert sorted(ps.load(path).seed for path in Path().rglob("results.npz")) == [0, 1]


def test_results_are_replaced_only_on_request():
    run = "run grid-world --agents 2 --trials 2"
    assert [pslib(run), pslib(run)] == [0, 0]
    assert Path("pslib-results-2").is_dir()
    assert pslib(f"{run} --seed 1 --out pslib-results-1") == 1
    assert ps.load("pslib-results-1/results.npz").seed == 0
    assert pslib(f"{run} --seed 1 --out pslib-results-1 --force") == 0
    assert ps.load("pslib-results-1/results.npz").seed == 1


@pytest.mark.parametrize(
    "writer", ["pslib.Run.to_csv", "pslib.Run.save", "matplotlib.figure.Figure.savefig"]
)
def test_a_full_disk_leaves_all_three_files_or_none(writer, monkeypatch):
    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def run_out_of_space(_, path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    run = "run grid-world --agents 2 --trials 2"
    assert pslib(f"{run} --out old") == 0
    before = files()
    with monkeypatch.context() as patch:
        patch.setattr(writer, run_out_of_space)
        for out in "--out old --force", "--out new":
            assert pslib(f"{run} --seed 1 {out}") == 1
            assert files() == before
    assert pslib(f"{run} --out new") == 0


def test_a_replaced_file_keeps_its_permissions():
    run = "run grid-world --agents 2 --trials 2 --out out --force"
    assert pslib(run) == 0
    (table := Path("out/results.csv")).chmod(0o600)
    assert pslib(run) == 0 and table.stat().st_mode & 0o777 == 0o600
    table.chmod(0o400)
    assert pslib(run) == 1


def test_a_maze_with_two_readings_names_its_flag(capsys):
    Path("maze.csv").write_text("S,,#,\n#,,G,")
    run = "run maze.csv --agents 2 --trials 2 --out out"
    assert pslib(run) == 1 and '--empty="skip"' in capsys.readouterr().err
    assert pslib(f'{run} --empty="skip"') == 0
    assert ps.load("out/results.npz").task.rows == ("S.#", "#.G")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run grid-world --eta 2", "eta must be"),
        ("run missing.txt", "not a file"),
        ("run bad.txt", "bad.txt: line 1, column 2"),
        ("run Nowhere-v0", "Gymnasium id"),
        ("run grid-world --agents 1e12", "GB"),
        ("run grid-world --learner Sarsa --eta 0.1", "parameter of Sarsa"),
        ("run grid-world --dynamics paper", "--dynamics is for"),
        ("run grid-world --wall 1", "--wall is for maze files"),
        ("run bad.txt --floor x --start 0,3", "not on the floor"),
        ("run grid-world --out bad.txt/out", "not a writable folder"),
        ("sweep grid-world --over eta", "NAME=VALUE"),
        ("reproduce --agents 0", "--agents must be"),
        pytest.param(
            "book .",
            "nothing in it will be overwritten",
            marks=pytest.mark.skipif(not find_spec("jupyter_book"), reason="needs the extra book"),
        ),
    ],
)
def test_errors_take_one_line_and_leave_nothing(capsys, line, message):
    Path("bad.txt").write_text("SxG")
    assert pslib(line) == 1
    (error,) = capsys.readouterr().err.splitlines()
    assert message in error
    assert list(Path().iterdir()) == [Path("bad.txt")]


@pytest.mark.parametrize(
    ("text", "blanks", "rows"),
    [
        ("0,1,0\n0,0,0\n1,1,0", ["1", "0", "0,0", "2,2"], ("S#.", "...", "##G")),
        ("%%%%%\n%P .%\n%%%%%", ["%", " ", "P", "."], ("#####", "#S.G#", "#####")),
        ("0 -1 0\n0 0 0\n-1 -1 0", ["-1", "0", "0,0", "2,2"], ("S#.", "...", "##G")),
        ("#$ !#\n#   #", ["#", " ", "$", "!"], ("#S.G#", "#...#")),
    ],
)
def test_the_flags_that_an_error_asks_for_read_the_maze(capsys, text, blanks, rows):
    Path("maze.txt").write_text(text)
    run = "run maze.txt --agents 2 --trials 2 --out out"
    assert pslib(run) == 1
    assert "--wall=, --floor=, --start= and --goal=" in capsys.readouterr().err
    assert (
        pslib(f"{run} " + "--wall='{}' --floor='{}' --start='{}' --goal='{}'".format(*blanks)) == 0
    )
    assert ps.load("out/results.npz").task.rows == rows


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
@pytest.mark.parametrize(
    ("line", "code", "shown"),
    [
        ("run --help", 0, b"--wall"),
        ("run grid-world --agents 2 --trials 2", 0, b"2 agents x 2 trials"),
        ("run 迷路.txt --goal 9,9", 1, b"1 x 3 cells"),
        ("迷路", 2, rb"\u8ff7"),
    ],
)
def test_a_legacy_console(monkeypatch, encoding, line, code, shown):
    Path("迷路.txt").write_text("S.G")
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    with pytest.raises(SystemExit, match=f"^{code}$"):
        sys.exit(pslib(line))
    assert shown in console.buffer.getvalue()


def test_usage(capsys):
    for line, code in ("run --help", 0), ("fly", 2):
        with pytest.raises(SystemExit, match=f"^{code}$"):
            pslib(line)
    shown = capsys.readouterr()
    assert "--max-steps" in shown.out
    assert len(shown.err.splitlines()) == 1


def test_reproduce_replaces_results_only_on_request(monkeypatch):
    calls = []
    monkeypatch.setattr("pslib.reproduce.reproduce", lambda *arguments: calls.append(arguments))
    assert [pslib("reproduce"), pslib("reproduce --out here --force")] == [0, 0]
    assert calls == [(Path("pslib-paper"), False), (Path("here"), True)]


@pytest.mark.parametrize("command", ["run", "sweep --over eta=0.1"])
def test_last_scores_the_summary_and_the_plot(command, capsys):
    assert pslib(f"{command} grid-world --eta 0.1 --agents 5 --trials 20 --last 10") == 0
    means = ps.simulate(ps.PS(eta=0.1), ps.GridWorld(), 5, 20).steps[:, 10:].mean(axis=1)
    shown = re.search(r"trials 11 to 20.*?(\S+) \+/- (\S+)", capsys.readouterr().out, re.DOTALL)
    expected = means.mean(), means.std(ddof=1) / 5**0.5
    assert tuple(map(float, shown.groups())) == pytest.approx(expected, rel=0.05)
    assert plt.gca().lines[0].get_ydata()[-1] == pytest.approx(means.mean())


@pytest.mark.parametrize("last", ["0", "101", "2.5"])
def test_a_wrong_last_is_refused_before_the_run(last, capsys):
    assert pslib(f"run grid-world --agents 1e15 --last {last}") == 1
    assert "--last" in capsys.readouterr().err and not list(Path().iterdir())
