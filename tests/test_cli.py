import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fastpc
from fastpc import Progress
from fastpc._doors._cli import _commands, main
from fastpc._doors._cli._plot import draw
from fastpc._drive._progress import GapBar

ROOT = Path(__file__).parents[1]
MODEL = ROOT / "tests" / "data" / "solutions" / "workshop.lp"
OPTIMUM = 63
COMMAND = [sys.executable, "-m", "fastpc"]


def run(capsys, *arguments):
    """The exit status, standard output and standard error."""
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as exit:
        status = exit.code
    return status, *capsys.readouterr()


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_the_summary(capsys):
    status, out, err = run(capsys, "solve", MODEL, "--eps", "0")
    lines = dict(line.split(maxsplit=1) for line in out.splitlines())
    assert (status, err) == (0, "")
    assert list(lines) == ["problem", "size", "status", "objective", "bound", "gap", "time"]
    assert lines["size"] == "2 rows, 3 columns, 6 nonzeros"
    assert lines["objective"] == f"{OPTIMUM} (maximised)"


def test_json_brackets_the_optimum_in_the_files_terms(capsys):
    options = ["--eps", "0.1%", "--method", "pdhg", "--seed", 3, "--threads", 1, "--time-limit", 60]
    status, out, _ = run(capsys, "solve", MODEL, "--json", *options)
    answer = strict(out)
    assert (status, answer["status"], answer["sense"]) == (0, "solved", "max")
    assert answer["objective"] <= OPTIMUM <= answer["bound"] and answer["gap"] <= 0.001


def test_an_unbounded_problem_exits_1_with_strict_json(capsys, tmp_path):
    (model := tmp_path / "open.lp").write_text("Maximize\n x + y\nSubject To\n r: x <= 1\nEnd\n")
    status, out, _ = run(capsys, "solve", model, "--json", "--plot", tmp_path / "gap.svg")
    answer = strict(out)
    assert (status, answer["status"], answer["objective"]) == (1, "unbounded", None)
    assert "column 'y'" in answer["message"] and (tmp_path / "gap.svg").exists()


def test_notes_appear_once_on_standard_error(capsys, tmp_path):
    (model := tmp_path / "m.lp").write_text(
        MODEL.read_text().replace("End", "General\n chairs\nEnd")
    )
    status, out, err = run(capsys, "solve", model, "--json")
    assert status == 0 and len(strict(out)["notes"]) == 1
    assert err == f"fastpc: note: {strict(out)['notes'][0]}\n"


def test_a_bare_matrix_needs_its_kind(capsys, tmp_path):
    (matrix := tmp_path / "m.csv").write_text("1,2\n2,1\n")
    status, _, err = run(capsys, "solve", matrix)
    assert status == 2 and "--kind" in err
    status, out, _ = run(capsys, "solve", matrix, "--kind", "covering", "--format", "CSV", "--json")
    assert status == 0 and strict(out)["objective"] == pytest.approx(2 / 3, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "solve,check"),
        (["solve", "missing.mps"], "missing.mps: No such file"),
        (["solve", MODEL, "--eps", "nan"], "--eps"),
        (["solve", MODEL, "--eps=-1"], "--eps"),
        (["solve", MODEL, "--threads", "0"], "--threads"),
        (["solve", MODEL, "--format", "xls"], "--format"),
        (["solve", MODEL, "--kind", "covering"], "holds a packing problem"),
        (["check", MODEL, "missing.json"], "missing.json: No such file"),
    ],
)
def test_bad_usage_exits_2(capsys, arguments, cause):
    status, out, err = run(capsys, *arguments)
    assert (status, out) == (2, "") and cause in err


@pytest.mark.parametrize(
    ("option", "name", "cause"),
    [
        ("--output", "nowhere/plan.json", "cannot write in"),
        ("--output", "plan.txt", ".json, .csv"),
        ("--output", "matrix.csv", "overwrite the problem"),
        ("--output", "", "directory"),
        ("--plot", "gap.doc", ".png"),
        ("--plot", "nowhere/gap.png", "cannot write in"),
    ],
)
def test_destinations_are_checked_before_reading(capsys, tmp_path, option, name, cause):
    (matrix := tmp_path / "matrix.csv").write_text("not a problem")
    status, _, err = run(capsys, "solve", matrix, option, tmp_path / name)
    assert status == 2 and cause in err
    assert list(tmp_path.iterdir()) == [matrix]


def test_a_plot_without_matplotlib_names_the_extra(capsys, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = run(capsys, "solve", MODEL, "--plot", tmp_path / "gap.png")
    assert (status, out) == (2, "") and "fastpc[plot]" in err


def test_the_plot_shows_the_history(capsys, tmp_path):
    assert run(capsys, "solve", MODEL, "--plot", tmp_path / "gap.PNG")[0] == 0
    assert (tmp_path / "gap.PNG").read_bytes().startswith(b"\x89PNG")
    result = fastpc.solve(fastpc.read(MODEL), eps=1e-4)
    values, gaps = draw("a$_$b.lp", result, 1e-4).axes
    assert [line.get_ydata()[-1] for line in values.lines] == [result.objective, result.bound]
    assert len(gaps.lines[0].get_xdata()) > len(result.stats.history) > 0


def test_version_and_help(capsys):
    assert run(capsys, "--version")[:2] == (0, f"fastpc {fastpc.__version__}\n")
    for command in ([], ["solve"], ["check"]):
        status, out, _ = run(capsys, *command, "--help")
        assert status == 0 and "fastpc solve model.mps" in out


def test_ctrl_c_prints_and_saves_the_best_pair(capsys, tmp_path, monkeypatch):
    def interrupted(problem, **options):
        return fastpc.solve(
            problem, callback=lambda _: signal.raise_signal(signal.SIGINT), **options
        )

    np.save(matrix := tmp_path / "m.npy", np.random.default_rng(0).random((200, 200)) ** 4)
    monkeypatch.setattr(_commands, "solve", interrupted)
    problem, saved = [matrix, "--kind", "packing"], tmp_path / "best.json"
    status, out, err = run(capsys, "solve", *problem, "--eps", 1e-6, "--json", "--output", saved)
    assert (status, strict(out)["status"]) == (130, "stopped") and "interrupted" in err
    assert run(capsys, "check", *problem, saved)[0] == 0


def test_ctrl_c_while_reading_exits_130(capsys, monkeypatch):
    monkeypatch.setattr(_commands, "read", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    assert run(capsys, "solve", MODEL) == (130, "", "fastpc: interrupted\n")


@pytest.mark.skipif(os.name != "posix", reason="POSIX pipes")
def test_standard_input_in_and_a_closed_pipe_out(tmp_path):
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [*COMMAND, "solve", "-", "--output", tmp_path / "plan.json"]
    done = subprocess.run(
        command, input=MODEL.read_bytes(), stdout=write_end, stderr=subprocess.PIPE, cwd=ROOT
    )
    os.close(write_end)
    assert (done.returncode, done.stderr) == (0, b"")
    assert strict((tmp_path / "plan.json").read_text())["status"] == "solved"


def test_a_name_that_the_terminal_cannot_show(tmp_path, monkeypatch):
    (model := tmp_path / "größe.lp").write_bytes(MODEL.read_bytes())
    monkeypatch.setattr(sys, "stdout", screen := io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    assert main(["solve", str(model)]) == 0
    assert rb"gr\xf6\xdfe.lp" in screen.buffer.getvalue()


@pytest.mark.parametrize(
    ("is_terminal", "delay", "shown"), [(True, 0, True), (True, 1e3, False), (False, 0, False)]
)
def test_the_bar_needs_a_terminal_and_a_long_solve(capsys, monkeypatch, is_terminal, delay, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(_commands, "BAR_DELAY", delay)
    assert ("target 1%" in run(capsys, "solve", MODEL)[2]) == shown


@pytest.mark.parametrize(
    ("eps", "gaps", "filled"),
    [(1e-4, [np.inf, 1.0, 1e-2], 0.5), (0.01, [np.inf], 0), (0.01, [0.001], 1), (0, [1.0, 0.0], 1)],
)
def test_the_bar_fills_on_a_log_scale(capsys, eps, gaps, filled):
    bar = GapBar(eps)
    for gap in gaps:
        bar.update(Progress(0.0, 1.0, 1.0 + gap, gap))
    bar.close()
    out, err = capsys.readouterr()
    cells = err.split("\r")[-1].split("|")[1]
    assert out == "" and len(cells.rstrip()) / len(cells) == pytest.approx(filled, abs=0.11)
