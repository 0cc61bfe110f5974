"""Whole solutions, through every door."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from checker_mixed import Mixed, problem_of
from mixed_problems import partitioning, transport
from test_cli import run

import fastpc
from bench import instances as generators
from fastpc import Problem

RANDOM = np.random.default_rng(0)
COVER = generators.set_cover(60, 500, 25)
SAMPLES = Path(__file__).parent / "samples"
SIZES = RANDOM.integers(1, 30, (4, 40))
PROBLEMS = {
    "cover": Problem(*COVER[:4]),
    "multicover": Problem("covering", COVER.A, 3, COVER.c, 1),
    "general entries": Problem("covering", SIZES, 2000, RANDOM.uniform(30, 60, 40)),
    "set packing": Problem("packing", COVER.A, 1, COVER.c, 1),
    "knapsack": Problem("packing", SIZES, 150, SIZES.sum(axis=0) + RANDOM.integers(0, 30, 40), 1),
    "unbounded knapsack": Problem("packing", SIZES[:2] / 8, 400.3, RANDOM.uniform(1, 2, 40)),
    "some whole": Problem("covering", COVER.A, 1.5, COVER.c, integrality=np.arange(500) % 5 > 0),
    "partitioning": problem_of(**partitioning(24, 250, artificial=1e3, fleet=0.2)),
}


def solved(problem, eps=0.01, **options):
    result = fastpc.solve(problem, integer=True, eps=eps, **options)
    Mixed(problem).check_whole(result, eps)
    return result


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_near_the_optimum_that_highs_proves(name):
    problem = PROBLEMS[name]
    judge, result = Mixed(problem), solved(problem, 1e-3)
    optimum = judge.highs(1 if problem.integrality is None else 1 * problem.integrality)[1]
    assert result.status in ("solved", "feasible") and result.violation == 0
    assert judge.way * result.bound <= judge.way * optimum + 1e-6 * abs(optimum)
    assert result.objective == pytest.approx(optimum, rel=0.01)
    assert "search" in result.method and ("highs" not in result.method or problem.kind == "mixed")


def test_a_rounded_bound_proves_the_optimum():
    triangle = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    result = fastpc.solve_covering(triangle, integer=True, eps=0)
    assert (result.status, result.objective, result.bound, result.gap) == ("solved", 2, 2, 0)
    assert result.y.sum() <= 1.5
    halves = fastpc.solve_covering(triangle, c=0.5, integer=True, eps=0)
    assert (halves.status, halves.objective, halves.success) == ("feasible", 1, False)
    assert 0.74 < halves.bound <= 0.75


def test_the_default_is_repeatable_whatever_the_threads():
    problem = Problem(*generators.set_cover(80, 300, 12)[:3], 1)
    one, two = (solved(problem, seed=5, threads=threads) for threads in (1, 2))
    assert one.status == "feasible" and one.stats.work < 2e9
    assert np.array_equal(one.x, two.x) and one.stats.flips == two.stats.flips > 0


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "partitioning"])
def test_any_time_limit_has_an_answer(name):
    result = solved(PROBLEMS[name], time_limit=0)
    assert result.status in ("time_limit", "solved") and result.stats.iterations == 0
    assert result.objective > 0


def test_mixed_rows_may_have_no_whole_solution():
    odd = problem_of([[2, 2]], [1, 1], 3, 3)
    for result in (solved(odd), solved(PROBLEMS["partitioning"], time_limit=0)):
        assert (
            result.violation > 0
            and result.gap == np.inf
            and "no whole solution was found" in result.message
        )
    assert (
        fastpc.solve(problem_of(**transport(4, 9, spare=0.5)), integer=True).status == "infeasible"
    )


def test_bounds_that_leave_no_whole_solution():
    result = fastpc.solve_covering([[1, 1]], 2.5, upper=1.5, integer=True)
    assert result.status == "infeasible" and "row 0 is not met" in result.message
    assert fastpc.solve_packing([[1, 0]], integer=True).status == "unbounded"
    assert (
        fastpc.solve_mixed([[1, 0]], -1, at_least=1, at_most=1, integer=True).status == "unbounded"
    )


def test_a_sum_that_rounding_breaks_is_not_taken():
    assert 0.1 + 0.1 + 0.1 > 0.3
    result = solved(Problem("packing", np.full((1, 5), 0.1), 0.3, 1, 1))
    assert result.objective == 2


def test_a_fractional_upper_bound():
    result = solved(Problem("covering", [[1, 1, 1]], 2, [1, 5, 9], [1.5, np.inf, np.inf]), 0)
    assert result.x.tolist() == [1, 1, 0]


def test_x0_is_kept_if_nothing_beats_it():
    best = solved(PROBLEMS["cover"], 0)
    assert solved(PROBLEMS["cover"], 0, x0=best.x, time_limit=0).objective == best.objective


def test_x0_is_kept_beside_continuous_variables():
    problem = problem_of([[1, 1, 0], [0, 1, 1]], [1, 3, 1], 1.5, 1.5, integrality=[1, 0, 1])
    assert solved(problem, x0=[1, 0.5, 1], time_limit=0).x.tolist() == [1, 0.5, 1]


def test_the_callback_sees_whole_values_and_stops_it():
    seen = []
    result = solved(PROBLEMS["knapsack"], 0, callback=lambda p: seen.append(p) or len(seen) > 2)
    assert result.status == "stopped" and result.objective >= seen[-1].objective
    assert all(p.objective % 1 == 0 == p.bound % 1 for p in seen)


def test_ctrl_c_keeps_the_best():
    def interrupt(progress):
        if progress.gap < 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solved(PROBLEMS["multicover"], 0, callback=interrupt)
    assert Mixed(PROBLEMS["multicover"]).check_whole(caught.value.result, 0)


def test_a_master_keeps_its_relaxation_warm():
    master = fastpc.Master("covering", COVER.b)
    ids = master.add_columns(COVER.c, COVER.A)
    master.remove_columns(ids[:3])
    master.set_bounds([7], lower=1)
    result = master.solve(integer=True)
    assert (COVER.A @ result.x >= 1).all() and result.x[7] == 1 and not result.x[:3].any()
    assert master.solve(eps=0.05).stats.iterations == 0


def test_where_it_makes_no_sense():
    with pytest.raises(ValueError, match="has no integer"):
        fastpc.solve_game([[1]], integer=True)
    with pytest.raises(ValueError, match="has no integer"):
        fastpc.generate_columns(fastpc.Master("packing", [1]), list, integer=True)
    with pytest.raises(TypeError, match="integer must be True or False"):
        fastpc.solve_packing([[1]], integer=[1])


@pytest.mark.parametrize(("eps", "solver"), [(None, "highs"), (0.3, "fastpc"), (1e-4, "highs")])
def test_linprog_returns_ours_only_with_a_proof(eps, solver):
    lp = {"c": 50.5 + COVER.c[:40], "A_ub": -SIZES, "b_ub": [-500] * 4, "integrality": 1}
    optimum = scipy.optimize.linprog(**lp, options={"mip_rel_gap": 0}).fun
    found = fastpc.linprog(**lp, options={"eps": eps})
    assert (found.solver, found.status) == (solver, 0) and found.slack.min() > -1e-6
    assert found.bound - 1e-6 <= optimum <= found.fun + 1e-6
    assert (
        found.fun <= found.bound * (1 + (eps or 2e-4))
        and abs(found.x - found.x.round()).max() < 1e-6
    )


def test_linprog_does_not_lose_our_solution_at_a_time_limit():
    A = sp.csr_array(generators.set_cover(400, 2000, 30).A)
    found = fastpc.linprog(
        np.ones(2000), -A, -np.ones(400), integrality=1, options={"eps": 1e-3, "time_limit": 0}
    )
    assert found.status == 1 and (A @ found.x >= 1).all()


@pytest.mark.parametrize("name", ["crews.lp", "crews.mps", "routes.lp", "path.gr"])
def test_the_command_solves_saves_plots_and_checks(name, tmp_path, capsys):
    saved, model = tmp_path / "plan.json", SAMPLES / name
    plot = "--plot", tmp_path / "gap.png"
    status, _, errors = run(capsys, "solve", model, "--integer", "--output", saved, *plot)
    assert status == 0 and "relaxed" not in errors
    assert "whole and feasible" in run(capsys, "check", model, saved)[1]
    fields = json.loads(saved.read_text())
    way = 1 if fields["sense"] == "min" else -1
    for change in (
        {"x": [value + 0.5 for value in fields["x"]]},
        {"x": [0] * len(fields["x"]), "objective": 0},
        {"bound": fields["bound"] + 1.5 * way},
    ):
        saved.write_text(json.dumps(fields | change))
        assert run(capsys, "check", model, saved)[0] == 1


def test_a_saved_whole_solution_of_format_2_opens(capsys):
    saved = Path(__file__).parent / "data" / "solutions" / "version_2_whole.csv"
    assert "whole and feasible" in run(capsys, "check", SAMPLES / "routes.lp", saved)[1]


@pytest.mark.parametrize(
    "name", ["scp41", "scp51", "rail516", "mod008", "pb_100rnd0100", "sppkl01"]
)
def test_the_default_comes_near_the_best_known(name, instances):
    with open(instances / "whole_optima.tsv", encoding="utf-8") as table:
        (row,) = (
            row for row in csv.DictReader(table, delimiter="\t") if f"/{name}." in row["file"]
        )
    kind = {"pb_": "packing", "spp": "partitioning"}.get(name[:3])
    result = solved(fastpc.read(instances / row["file"], kind=kind))
    assert result.objective == pytest.approx(float(row["best_known"]), rel=0.01)
