"""A short slice of the campaign, and evidence that its judges can tell right from wrong."""

import os
import time
from dataclasses import replace

import campaign
import checker
import numpy as np
import pytest
from checker_mixed import Mixed, problem_of

from fastpc import Result, Stats, Status, solve


def test_a_slice_has_no_failure(capsys):
    assert campaign.main(["--problems", "400", "--jobs", "2"]) == 0, capsys.readouterr().out
    assert "400 problems" in capsys.readouterr().out


def test_a_problem_depends_only_on_its_seed_and_index():
    first, again, other = campaign.draw(0, 7), campaign.draw(0, 7), campaign.draw(1, 7)
    assert np.array_equal(first.A, again.A) and str(first) == str(again)
    assert first.options["seed"] == again.options["seed"] != other.options["seed"]


def test_the_rational_simplex_and_the_status_test_agree_with_highs():
    random = np.random.default_rng(0)
    finite = set()
    for kind in ("packing", "covering") * 60:
        m, n = random.integers(1, 5, 2)
        A, b, c = (random.integers(0, 3, shape).astype(float) for shape in ((m, n), m, n))
        upper = random.choice([0, 0.5, 1, np.inf], n)
        expected = checker.optimum(kind, A, b, c, upper)
        exact = campaign.exact_optimum(kind, *map(campaign.rational, (A, b, c)), upper)
        assert float(exact) == pytest.approx(expected)
        guilty = campaign.culprits(campaign.Case(kind, A, b, c, upper, A, {}))
        assert (len(guilty) == 0) == np.isfinite(expected)
        finite.add((kind, len(guilty) == 0))
    assert len(finite) == 4


def test_wrong_answers_are_caught():
    A, one = np.array([[10.0]]), np.ones(1)
    case = campaign.Case("packing", A, one, one, None, A, {"eps": 0.1, "method": "auto"})

    def answer(x, y):
        pair = np.array([x]), x, np.array([y]), np.zeros(1), y
        return Result(*pair, y / x - 1, Status.SOLVED, "", "pdhg", Stats())

    campaign.judge(case, answer(0.099, 0.101))
    with pytest.raises(AssertionError, match="exact arithmetic"):
        campaign.judge(case, answer(0.1, 0.101))  # the float 0.1 is just over a tenth
    with pytest.raises(AssertionError, match="uncovered"):
        campaign.judge(case, answer(0.098, 0.099))
    with pytest.raises(AssertionError, match="time_limit"):
        campaign.judge(case, replace(answer(0.099, 0.101), status=Status.TIME_LIMIT))
    with pytest.raises(AssertionError, match="it is unbounded"):
        campaign.judge(case._replace(A=0 * A), answer(0.099, 0.101))


def die_on_the_second(sender, seed, indices):
    for index in indices:
        if index == 1:
            os._exit(3)
        sender.send(("solved", ""))


def never_answer(sender, seed, indices):
    time.sleep(600)


def test_a_crash_fails_only_its_own_problem():
    assert list(campaign.outcomes(0, range(3), 1, die_on_the_second)) == [
        (0, "solved", ""),
        (1, "failed", "crash, exit code 3"),
        (2, "solved", ""),
    ]


def test_a_hang_is_a_failure(monkeypatch):
    monkeypatch.setattr(campaign, "PATIENCE", 0)
    assert list(campaign.outcomes(0, range(1), 1, never_answer)) == [(0, "failed", "hang")]


@pytest.mark.parametrize(
    "index",
    [
        7594,
        8207,
        11071,
        11302,
        17060,
        17106,
        20143,
        20740,
        29075,
        29695,
        34345,
        57800,
        74217,
        92488,
    ],
)
def test_problems_that_once_failed(index, capsys):
    """Ties and vertices beside lower bounds, and constants beyond coupling's reach."""
    status = campaign.main(["--start", str(index), "--problems", "1", "--jobs", "1"])
    assert status == 0, capsys.readouterr().out


def test_a_row_whose_variables_are_all_at_bounds_is_mended():
    problem = campaign.draw(0, 14673).problem()
    result = solve(problem, eps=0.2)
    figures = result.objective, result.bound, result.gap
    exact = checker.Exact(problem, 0.2)
    exact.check(result.x, result.y, result.z, *figures, is_solved=result.success)
    assert result.objective == pytest.approx(result.bound, rel=1e-9)


@pytest.mark.parametrize("family", campaign.FAMILIES)
def test_a_slice_of_another_family_has_no_failure(family, capsys):
    status = campaign.main(["--family", family, "--problems", "150", "--jobs", "2"])
    assert status == 0, capsys.readouterr().out


def test_wrong_mixed_answers_are_caught():
    problem = problem_of([[1.0, 1.0]], [1, 2], 1, 1)
    judge, right = Mixed(problem), solve(problem, eps=0)
    judge.check(right, 0)
    for change, fault in (
        ({"y": right.y * 1.001}, "dual is infeasible"),
        ({"bound": 1.001}, "claims too much"),
        ({"x": right.x * 1.1}, "violation is not"),
        ({"status": Status.INFEASIBLE, "y": 0 * right.y}, "no Farkas ray"),
        ({"status": Status.UNBOUNDED}, "no column is endless"),
    ):
        with pytest.raises(AssertionError, match=fault):
            judge.check(replace(right, **change), 0)


@pytest.mark.parametrize("index", [140, 463, 1369, 2063, 21082, 22841])
def test_mixed_problems_that_once_failed(index):
    """Rays that were lost, or that the shift by lower bounds made up."""
    status, cause = campaign.attempt(campaign.draw(0, index, "mixed"), "mixed")
    assert status != "failed" and (status == "solved" or index != 140), cause


@pytest.mark.parametrize("index", [11, 470, 679, 1564, 1912, 3008, 3093])
def test_whole_problems_that_once_failed(index):
    """Empty neighbourhoods, and rows that hold only to rounding at the whole bounds."""
    status, cause = campaign.attempt(campaign.draw(0, index, "whole"), "whole")
    assert status != "failed", cause


@pytest.mark.parametrize("index", [454, 1536])
def test_a_whole_solution_that_just_meets_a_row_does_so_in_the_callers_order(index):
    case = campaign.draw(0, index, "whole")
    assert case.problem.kind == "mixed" and campaign.attempt(case, "whole")[1] == ""
