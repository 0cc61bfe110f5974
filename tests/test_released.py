"""What has been released keeps working: names, signatures, flags and stored data."""

import inspect
import pickle
from functools import reduce
from pathlib import Path

import pytest
from test_cli import run

import fastpc

DATA = Path(__file__).parent / "data"
RELEASED = (DATA / "released_interface.txt").read_text(encoding="utf-8").splitlines()
OPTIONS = {
    "eps": 0.01,
    "method": "auto",
    "time_limit": None,
    "x0": None,
    "y0": None,
    "seed": 0,
    "threads": None,
    "callback": None,
    "progress": False,
}
FLAGS = {
    "solve": "--eps --format --json --kind --method --output --plot --seed --threads --time-limit",
    "check": "--format --json --kind",
}


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_takes_its_released_arguments(line):
    """Arguments may be added, if they have defaults and move no other."""
    name, bracket, arguments = line.partition("(")
    assert name.partition(".")[0] in fastpc.__all__
    found = reduce(getattr, name.split("."), fastpc)
    if not bracket:
        return
    before = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
    now = inspect.signature(found).parameters
    for place, (argument, old) in enumerate(before.items()):
        assert now[argument].kind == old.kind
        assert old.default is old.empty or now[argument].default == old.default
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[place] == argument
    assert all(new.default is not new.empty for key, new in now.items() if key not in before)


def test_the_released_options_keep_their_defaults():
    A = [[1, 2, 0.5], [2, 1, 3]]
    assert fastpc.solve_packing(A, **OPTIONS).x.tolist() == fastpc.solve_packing(A).x.tolist()


@pytest.mark.parametrize("command", FLAGS)
def test_the_released_flags(command, capsys):
    assert set(FLAGS[command].split()) <= set(run(capsys, command, "--help")[1].split())


def test_a_problem_and_a_game_of_format_1_open():
    problem, game = pickle.loads((DATA / "version_1_problem_and_game.pickle").read_bytes())
    assert (problem.name, problem.notes, problem.column_names) == ("tiny", ("a note",), ["x", "y"])
    assert fastpc.solve(problem, eps=0).objective == pytest.approx(2 - 2.8)
    assert game.success and game.lower == pytest.approx(1 / 7) and game.method == "highs"


def test_pickles_name_no_private_module():
    assert b"._" not in pickle.dumps(fastpc.Pricing([], 1.0))
