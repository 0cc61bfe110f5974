import csv
import json
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from general_lps import disguised
from hypothesis import given
from hypothesis import strategies as st
from test_cli import MODEL, OPTIMUM, run, strict

from fastpc import Problem, Status, solve
from fastpc._doors._cli._solution import Solution, load_solution, save_solution
from fastpc._doors._cli._verify import Refuted, verify
from fastpc._doors._recognise import recognise_problem

SAVED = {suffix: MODEL.with_name(f"version1{suffix}") for suffix in (".json", ".csv")}


@pytest.mark.parametrize("suffix", [".json", ".CSV"])
@pytest.mark.parametrize("eps", [0.01, 0])
def test_what_solve_saves_check_verifies(capsys, tmp_path, suffix, eps):
    saved = tmp_path / f"plan{suffix}"
    solved = strict(run(capsys, "solve", MODEL, "--json", "--eps", eps, "--output", saved)[1])
    status, out, _ = run(capsys, "check", MODEL, saved, "--json")
    checked = strict(out)
    assert status == 0 and checked["verified"] and list(tmp_path.iterdir()) == [saved]
    for figure in ("objective", "bound", "gap"):
        assert checked[figure] == pytest.approx(solved[figure], abs=1e-12)


@pytest.mark.parametrize("suffix", SAVED)
def test_version_1_keeps_opening(capsys, suffix):
    status, out, _ = run(capsys, "check", MODEL, SAVED[suffix])
    solution = load_solution(SAVED[suffix])
    assert status == 0 and "verified" in out
    assert solution.column_names == ["chairs", "tables", "shelves"]
    assert solution.objective <= OPTIMUM <= solution.bound


@given(seed=st.integers(0, 2**32), eps=st.sampled_from([0.05, 0]), suffix=st.sampled_from([*SAVED]))
def test_every_true_answer_verifies(tmp_path, seed, eps, suffix):
    lp = disguised(seed)
    no_limit = np.full(len(lp["b_ub"]), -np.inf)
    problem = recognise_problem(
        lp["A_ub"], no_limit, lp["b_ub"], lp["c"], *lp["bounds"].T, sense="min", offset=3.0
    )
    result = solve(problem, eps=eps)
    save_solution(saved := tmp_path / f"plan{suffix}", problem, result, eps)
    proof = verify(problem, load_solution(saved))
    if result.success:
        assert (proof.objective, proof.bound) == pytest.approx((result.objective, result.bound))


@pytest.mark.parametrize(
    ("field", "change", "status", "cause"),
    [
        ("x", lambda x: [x[0] + 1, *x[1:]], 1, "violates row 'wood'"),
        ("x", lambda x: [x[0], 0.5, x[2]], 1, "column 'tables' is below its lower bound"),
        ("x", lambda x: [0, 1, 4.5], 1, "column 'shelves' is above its upper bound"),
        ("x", lambda x: [0, 1, 0], 1, "saved objective"),
        ("x", lambda x: [1e308, 1e308, 0], 1, "violates row"),
        ("y", lambda y: [0.9 * y[0], y[1]], 1, "dual is infeasible at column 'chairs'"),
        ("y", lambda y: [9, -0.1], 1, "dual of row 'labour' is negative"),
        ("y", lambda y: [2 * y[0], y[1]], 1, "saved bound"),
        ("y", lambda y: [1e308, 1e308], 1, "saved"),
        ("z", lambda z: [9, *z[1:]], 1, "column 'chairs' has a dual but no upper bound"),
        ("objective", lambda value: value + 1e-3, 1, "saved objective"),
        ("bound", lambda value: None, 1, "saved bound"),
        ("gap", lambda value: 0, 1, "saved gap"),
        ("eps", lambda value: 1e-6, 1, "claims a gap of 0.0001%"),
        ("status", lambda value: "infeasible", 1, "not infeasible"),
        ("status", lambda value: "unbounded", 1, "not unbounded"),
        ("status", lambda value: "great", 2, "great"),
        ("version", lambda value: 3, 2, "version 3"),
        ("format", lambda value: None, 2, "format"),
        ("x", lambda x: x[:2], 2, "each of the 3 names"),
        ("x", lambda x: [float("nan"), *x[1:]], 2, "finite number"),
        ("y", lambda y: ["1", 10**400], 2, "finite number"),
        ("row_names", lambda names: ["wood", "glue"], 2, "lacks row 'labour'"),
    ],
)
def test_no_saved_figure_is_trusted(capsys, tmp_path, field, change, status, cause):
    fields = json.loads(SAVED[".json"].read_text())
    (saved := tmp_path / "plan.json").write_text(
        json.dumps(fields | {field: change(fields[field])})
    )
    found, out, err = run(capsys, "check", MODEL, saved)
    assert found == status and cause in (out if status == 1 else err)


def test_the_vertex_tolerance_cannot_buy_a_false_bound():
    # Only x0 = 1 meets the first row, so its duals can be huge and cancel. The optimum is 2.
    problem = Problem("covering", np.eye(2), 1, 1, upper=[1, np.inf])
    x, y, z = np.array([[1, 5], [2.0**40 + 5, 1], [2.0**40, 0]], dtype=float)
    claim = Solution(Status.SOLVED, 0.0, 6.0, 6.0, 0.0, ["0", "1"], x, z, ["0", "1"], y)
    with pytest.raises(Refuted, match="claims a gap"):
        verify(problem, claim)


@pytest.mark.parametrize("suffix", SAVED)
def test_a_truncated_solution_is_refused(capsys, tmp_path, suffix):
    content, saved = SAVED[suffix].read_bytes(), tmp_path / "plan"
    for length in range(0, len(content) - 25, 37):
        saved.write_bytes(content[:length])
        assert run(capsys, "check", MODEL, saved)[0] == 2


def test_a_sorted_csv_with_a_byte_order_mark_verifies(capsys, tmp_path):
    header, *lines = SAVED[".csv"].read_text().splitlines()
    (saved := tmp_path / "plan.csv").write_text("\n".join([header, *sorted(lines)]), "utf-8-sig")
    assert run(capsys, "check", MODEL, saved)[0] == 0


def test_formulas_stay_text_and_names_come_back(tmp_path):
    names = ["=1+1", "+a", "-b", "@c", "\t=d", " =e", "'f", 'g,"h"\n', "größe", ""]
    problem = Problem("packing", np.eye(10), 1, 1, row_names=names, column_names=names, name="=x")
    save_solution(saved := tmp_path / "plan.csv", problem, solve(problem), 0.01)
    with open(saved, encoding="utf-8", newline="") as file:
        cells = [cell for line in csv.reader(file) for cell in line]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    solution = load_solution(saved)
    assert solution.row_names == solution.column_names == names
    with pytest.raises(ValueError, match="another problem"):
        verify(replace(problem, row_names=None), solution)


def test_a_failed_save_keeps_the_old_file_and_still_prints(capsys, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (saved := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    status, out, err = run(capsys, "solve", MODEL, "--output", saved)
    assert status == 2 and "objective" in out and "plan.json: No space left" in err
    assert list(tmp_path.iterdir()) == [saved] and saved.read_text() == "old"


@pytest.mark.skipif(os.name != "posix", reason="POSIX links and permissions")
def test_saving_follows_a_link_and_keeps_permissions(capsys, tmp_path):
    (target := tmp_path / "target.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(target)
    assert run(capsys, "solve", MODEL, "--output", link)[0] == 0
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert strict(target.read_text())["version"] == 1


@pytest.mark.parametrize("name", ["bounded/mod008.mps.gz", "orlib/scp41.txt"])
def test_real_files_bracket_their_optima(capsys, tmp_path, instances, optima, name):
    assert run(capsys, "solve", instances / name, "--output", tmp_path / "plan.csv")[0] == 0
    status, out, _ = run(capsys, "check", instances / name, tmp_path / "plan.csv", "--json")
    checked, value = strict(out), float(optima[name]["optimum"])
    assert status == 0 and checked["bound"] * (1 - 1e-7) <= value <= checked["objective"] * (
        1 + 1e-7
    )


ROUTES = Path(__file__).parent / "samples" / "routes.lp"


@pytest.mark.parametrize("name", ["version_2.json", "version_2.csv"])
def test_mixed_solutions_of_format_2_open(name, capsys):
    status, out, _ = run(
        capsys, "check", ROUTES, Path(__file__).parent / "data" / "solutions" / name
    )
    assert status == 0 and "verified" in out and "violation" in out


@pytest.mark.parametrize(
    ("field", "change", "fault"),
    [
        (None, None, "verified"),
        ("y", lambda y: [1.1 * each for each in y], "the dual is infeasible"),
        ("y", lambda y: [*y[:3], 1e-9], "dual is infeasible|wrong sign"),
        ("x", lambda x: [1.05 * x[0], *x[1:]], "the saved violation"),
        ("bound", lambda bound: bound + 0.01, "the saved bound"),
        ("gap", lambda gap: gap / 2, "the saved gap"),
        ("eps", lambda eps: eps / 1e5, "claims a gap"),
        ("status", lambda _: "unbounded", "not unbounded"),
        ("status", lambda _: "infeasible", "dual is infeasible"),
    ],
)
def test_each_claim_about_mixed_rows_is_checked(field, change, fault, tmp_path, capsys):
    saved = tmp_path / "plan.json"
    assert run(capsys, "solve", ROUTES, "--tolerance", "0.1%", "--output", saved)[0] == 0
    fields = json.loads(saved.read_text())
    assert (fields["version"], fields["tolerance"]) == (2, 1e-3)
    if field:
        saved.write_text(json.dumps(fields | {field: change(fields[field])}))
    status, out, _ = run(capsys, "check", ROUTES, saved)
    assert status == (field is not None) and re.search(fault, out)


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [("<= 2", "<= 1.25", "infeasible"), ("c + bonus <=", "c <=", "unbounded")],
)
def test_a_mixed_problem_with_no_optimum_saves_its_proof(old, new, status, tmp_path, capsys):
    model, saved = tmp_path / "model.lp", tmp_path / "plan.csv"
    model.write_text(ROUTES.read_text().replace(old, new))
    assert status in run(capsys, "solve", model, "--output", saved)[1]
    assert run(capsys, "check", model, saved)[0] == 0
    assert run(capsys, "check", ROUTES, saved)[0] == 1
