"""Mixed rows through `solve_mixed` and `Problem`."""

import csv
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets
from checker_mixed import Mixed, problem_of
from mixed_problems import FAMILIES, partitioning, transport

import fastpc
from fastpc import solve_mixed

INF = np.inf


def solved(data, eps=0.01, tolerance=None, **options):
    result = solve_mixed(**data, eps=eps, tolerance=tolerance, **options)
    judge = Mixed(problem_of(**data))
    judge.check(result, eps if result.success else None, tolerance)
    return result


@pytest.mark.parametrize("name", FAMILIES)
def test_our_own_engine_solves_each_family(name):
    data = FAMILIES[name]()
    judge = Mixed(problem_of(**data))
    optimum = judge.highs()[1]
    for eps, most_iterations in ((0.01, 1000), (1e-3, 5000)):
        result = solved(data, eps)
        assert result.success and result.method == "pdhg"
        assert result.stats.iterations < most_iterations
        assert judge.way * (optimum - result.bound) >= -1e-9 * abs(optimum)
    exact = solved(data, 0)
    assert exact.success and exact.objective == pytest.approx(optimum, rel=1e-8)


def test_a_wide_partitioning_problem_iterates_on_few_columns(subproblems):
    data = partitioning(60, 30_000)
    assert solved(data).success
    assert max(part.nonzeros for part in subproblems) < data["A"].nnz / 10


def test_the_signs_of_y_are_rates():
    data = {"A": [[1, 1, 0], [0, 1, 1], [1, 0, 1]], "c": np.array([3.0, 1, -1])}
    limits = {"at_least": np.array([4.0, 0, 2]), "at_most": np.array([INF, 3, 2])}
    for sense, c in (("min", data["c"]), ("max", -data["c"])):
        base = solved(data | limits | {"c": c, "sense": sense}, 0)
        assert base.y.all()
        for row in range(3):
            moved = {key: value + 1e-3 * (np.arange(3) == row) for key, value in limits.items()}
            after = solved(data | moved | {"c": c, "sense": sense}, 0)
            assert (after.objective - base.objective) / 1e-3 == pytest.approx(base.y[row])


def test_the_tolerance_is_apart_from_the_gap():
    data = partitioning()
    assert solved(data, 0.05, 1e-5).violation <= 1e-5
    assert 1e-4 < solved(data, 1e-3, 0.05).violation <= 0.05
    vertex = solved(data, 0.05, 0)
    assert vertex.success and vertex.violation <= 1e-9 and "highs" in vertex.method


@pytest.mark.parametrize(
    "limits",
    [
        {"at_least": 1},
        {"at_most": 3, "sense": "max"},
        {"at_least": 1, "at_most": 1e9},  # which cannot bind
        {"at_least": 1, "upper": 0.7, "c": np.linspace(-1, 5, 400)},
    ],
)
@pytest.mark.parametrize("method", ["auto", "pdhg"])
def test_what_turns_out_plain_is_strictly_feasible(limits, method):
    A = sp.random(50, 400, density=0.1, random_state=0) + sp.eye(50, 400)
    A = sp.vstack([A, np.full((1, 400), 0.1)])
    result = solved({"A": A, "c": np.linspace(1, 2, 400)} | limits, method=method)
    assert result.success and result.violation == 0


def test_coupling_takes_only_what_turns_out_plain():
    assert solved({"A": [[1, 2], [3, 1]], "c": 1, "at_least": 1}, 0.1, method="coupling").success
    with pytest.raises(ValueError, match=r"coupling.*mixed rows"):
        solve_mixed(**partitioning(), method="coupling")


def test_the_engine_proves_infeasibility_and_names_the_rows():
    result = solved(transport(spare=0.8))
    assert result.status == "infeasible" and result.method == "pdhg"
    assert result.objective == result.bound == INF and "weigh most" in result.message
    heaviest = np.argmax(abs(result.y) * problem_of(**transport(spare=0.8)).b)
    assert f"row {heaviest}," in result.message


@pytest.mark.parametrize("shortage", [1e-3, 1e-6, 1e-8, 1e-13, -1e-8])
@pytest.mark.parametrize("eps", [1e-4, 0])
def test_the_edge_of_feasibility_ends_with_a_true_status(shortage, eps):
    result = solved(transport(8, 30, spare=1 - shortage), eps)
    assert result.status in ("solved", "infeasible") and result.stats.work < 2e9
    if abs(shortage) > 2 * max(eps, 1e-9) or shortage < 0:
        assert (result.status == "infeasible") == (shortage > 0)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"A": [[1, 1], [0, 0]], "at_least": 1}, "row 1 has nothing to cover it"),
        ({"A": [[1, 1]], "at_least": 3, "at_most": 3, "upper": 1}, "row 0 is not met even"),
        ({"A": [[1, 1], [1, 1]], "at_least": [1, 0], "at_most": [2, 0]}, "row 0 has nothing"),
        ({"A": [[1, 1], [1, 1]], "at_least": [2, 0], "at_most": [2, 1]}, "together"),
    ],
)
@pytest.mark.parametrize("sense", ["min", "max"])
def test_small_infeasible_problems_have_rays(data, cause, sense):
    result = solved(data | {"c": [0, 0], "sense": sense})
    assert result.status == "infeasible" and cause in result.message


def test_unbounded_needs_a_feasible_point():
    data = {"A": [[1, 0, 1], [1, 1, 0], [1, 1, 0]], "c": [1, 1, -1], "at_least": [1, 2, 0]}
    result = solved(data | {"at_most": [INF, 2, 3]})
    assert (result.status, result.objective) == ("unbounded", -INF) and "column 2" in result.message
    assert solved(data | {"at_most": [INF, 2, 1]}).status == "infeasible"
    early = solved(data | {"at_most": [INF, 2, 3]}, time_limit=0)
    assert (early.status, early.bound, early.gap) == ("time_limit", -INF, INF)


def test_the_bound_is_a_proof_whenever_it_stops():
    data, seen = partitioning(), []
    optimum = Mixed(problem_of(**data)).highs()[1]
    at_once = solved(data, time_limit=0)
    assert (at_once.status, at_once.violation) == ("time_limit", 1) and at_once.bound <= optimum
    stopped = solved(data, 1e-5, callback=lambda progress: seen.append(progress) or len(seen) > 1)
    assert stopped.status in ("stopped", "solved") and seen[0].gap >= 1
    assert all(progress.bound <= optimum * (1 + 1e-9) for progress in seen)


def test_a_warm_start_saves_the_work():
    data = partitioning()
    first = solved(data, 1e-3)
    assert solved(data, 2e-3, x0=first.x, y0=first.y).stats.iterations == 0 < first.stats.iterations


def test_threads_do_not_change_the_bits():
    data = partitioning(300, 60_000)
    one, two = (solve_mixed(**data, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.x, two.x) and np.array_equal(one.y, two.y)


def test_a_whole_optimum_comes_back_whole():
    A = np.array([[1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 1, 0], [0, 1, 0, 1]])
    result = solved({"A": A, "c": [1, 1, 2, 2], "at_least": 1, "at_most": 1}, 1e-3)
    assert result.x.tolist() == [1, 1, 0, 0] and result.violation == 0


def test_lower_bounds_and_an_offset():
    data = partitioning(30, 300) | {"lower": np.where(np.arange(300) < 5, -0.5, 0), "offset": -500}
    judge = Mixed(problem := problem_of(**data))
    for eps in (0.01, 0):
        judge.check(result := fastpc.solve(problem, eps=eps), eps)
    assert_brackets(result, judge.highs()[1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"at_least": [1, 3]}, r"at_least\[1\] is 3.0, which is above at_most\[1\], 2.0"),
        ({"at_least": [1, np.nan]}, r"at_least\[1\] is nan"),
        ({"at_least": INF}, "at_least is inf"),
        ({"at_most": -1}, "at_most is -1"),
        ({"at_most": [1, 2, 3]}, "at_most has shape"),
        ({"c": [1, INF]}, r"c\[1\] is inf"),
        ({"A": [[1, -1], [1, 1]]}, r"A\[0, 1\] is -1"),
        ({"sense": "least"}, "sense must be"),
        ({"tolerance": -1}, "tolerance must be at least 0"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        solve_mixed(**{"A": np.ones((2, 2)), "c": 1, "at_least": 1, "at_most": 2} | change)


def test_a_partitioning_problem_is_mixed_and_pickles():
    problem = pickle.loads(pickle.dumps(fastpc.Problem("partitioning", np.eye(2), [1, 2], [-1, 3])))
    assert (problem.kind, problem.sense) == ("mixed", "min")
    assert problem.at_least.tolist() == problem.at_most.tolist() == problem.b.tolist() == [1, 2]
    assert fastpc.solve(problem, eps=0).objective == 5
    with pytest.raises(ValueError, match="needs at_least or at_most"):
        fastpc.Problem("mixed", np.eye(2), 1, 1)


MIXED_FILES = """10teams air03 air05 core2586-950 core4872-1529 d10200 e40400 eil33-2 eilD76.2 gt2
n3div36 neos-913984 nw04 sp98ic sppkl01 t1722"""


@pytest.mark.parametrize("name", MIXED_FILES.split())
def test_a_public_file(name, instances):
    with open(instances / "more_optima.tsv", encoding="utf-8") as table:
        optima = {
            row["file"]: float(row["optimum"]) for row in csv.DictReader(table, delimiter="\t")
        }
    (path,) = instances.glob(f"*/{name}.*.gz")
    problem = fastpc.read(path, kind="partitioning" if name == "sppkl01" else None)
    judge = Mixed(problem)
    optimum = optima.get(path.relative_to(instances).as_posix()) or judge.highs()[1]
    assert problem.kind == "mixed"
    for eps in (0.01, 1e-3, 0):
        judge.check(result := fastpc.solve(problem, eps=eps), eps)
        assert ("highs" in result.method) == (eps == 0)
        assert optimum * (1 - 2 * eps - 1e-7) <= result.bound <= optimum * (1 + 1e-7)
