"""The benchmark harness, on tiny instances. Nothing here depends on how long anything takes."""

import shutil
from dataclasses import replace
from functools import partial
from itertools import cycle, product
from math import inf
from threading import Event

import checker
import numpy as np
import pytest

import fastpc
from bench import cutting_stock, instances, memory, peers, race, results
from bench.__main__ import main
from bench.proof import Repair, verified_gap
from bench.suites import TITLES, Settings, columns, coupling, paper, speed, suite
from bench.timing import in_child

TINY = "cover_30x60"
TINY_CASES = {
    "applications": {TINY: TINY},
    "speed": {TINY: TINY},
    "exact": {TINY: (TINY, False), "linprog": (TINY, True)},
    "columns": {"random": partial(cutting_stock.random_orders, 8, 50)},
    "mixed": {"generated": partial(instances.partitioning, 20, 200)},
    "partitioning": {"40 trips": 40},
    "integer": {TINY: (partial(fastpc.Problem, *instances.load(TINY)[:4]), 100.0)},
    "whole_scale": {TINY: TINY},
    "modelling": {
        name: (name, partial(instances.load, TINY)) for name in ("PuLP", "CVXPY", "Pyomo")
    },
    "reading": {f"tiny.{suffix}": (TINY, suffix) for suffix in ("mps", "lp")},
    "small": {name: name for name in (TINY, "uniform_10")},
    "threads": {TINY: TINY},
    "ranks": {TINY: TINY},
    "scaling": {"wide_1e6": TINY, "wide_1e7": "cover_200x1000"},
    "engines": {TINY: (TINY, 0.3)},
    "coupling": {
        "products": (partial(coupling.products, TINY, 0.3), inf),
        "sample": (partial(coupling.sample_cost, 40), inf),
        "growth": (lambda _: coupling.growth(10**4), 0),
    },
    "paper": {"tiny": (30, 20, 2, 0.2)},
}


@pytest.mark.parametrize("name", TITLES)
def test_a_suite_reaches_the_page(name, tmp_path, monkeypatch, capsys):
    assert suite(name).cases()
    monkeypatch.setattr(suite(name), "cases", lambda: TINY_CASES[name])
    monkeypatch.setattr(memory, "STREAMED_BYTES", 8000)
    monkeypatch.setattr(peers, "PEERS", [peers.Peer("simplex", "simplex")])
    monkeypatch.setattr(suite("integer"), "LIMIT", 0.2)
    main([name, "page", "--results", str(tmp_path), "--docs", str(tmp_path)])
    page = (tmp_path / "benchmarks.md").read_text(encoding="utf-8")
    table = capsys.readouterr().out.split("\n\n")[1]
    assert table in page and all(f"| {case} |" in table for case in TINY_CASES[name])
    assert (tmp_path / "gap.png").exists() == (name == "speed")
    assert "--reuse-peers" not in page


def test_reused_peers_are_kept_and_declared(tmp_path):
    command = ["exact", "page", "--only", "pareto", "--reuse-peers", "--limit", "0.01"]
    stored = {"seconds": 1e-9, "solved": True, "objective": 1.0}
    results.save(tmp_path, "exact", {"pareto_1500": {"peers": stored}})
    main([*command, "--results", str(tmp_path), "--docs", str(tmp_path)])
    assert results.load(tmp_path, "exact")["pareto_1500"]["peers"] == stored
    page = (tmp_path / "benchmarks.md").read_text(encoding="utf-8")
    assert "--reuse-peers" in page and "**missed**" in page and "- Exact optimum: pareto" in page


@pytest.mark.parametrize(
    ("peer", "name"), list(zip(peers.PEERS, cycle([TINY, "uniform_10"]), strict=False)), ids=str
)
def test_a_finished_peer_proves_the_optimum(peer, name):
    if peer not in peers.installed():
        pytest.skip("OR-Tools is not installed")
    instance = instances.load(name)
    _, (x, y) = in_child(peers.stopped_at, peer, instance, 60.0)
    assert instance.c @ x == pytest.approx(checker.optimum(*instance[:5]), rel=1e-5)
    assert Repair(instance).gap(x, y) < 1e-4


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_glpk_solves_the_same_problem():
    instance = instances.zero_one(30, 20, 0.3)
    run = paper.glpk(instance, 60)
    assert run["solved"] and run["objective"] == pytest.approx(checker.optimum(*instance[:5]))


def wait_for_ever():
    return Event().wait


def test_an_overrunning_child_is_killed():
    assert in_child(wait_for_ever, kill_after=0.01) is None


def test_the_repair_is_local_and_never_flatters():
    blocks = instances.Instance("packing", np.diag([1.0, 2.0, 4.0]), np.ones(3), np.ones(3))
    assert Repair(blocks).gap(np.array([9, 0.1, 1]), np.array([5, 0, np.nan])) == 0
    assert Repair(blocks).gap(np.zeros(3), np.zeros(3)) == inf
    instance = instances.load(TINY)
    repair, optimum = Repair(instance), checker.optimum(*instance[:5])
    random = np.random.default_rng(0)
    for _ in range(20):
        low, high = repair.bracket(random.normal(size=60), random.normal(size=30))
        assert 0 < low <= optimum <= high < inf


def test_a_false_answer_is_refused():
    instance = instances.load(TINY)
    result = instance.solve(eps=0.1)
    assert verified_gap(instance, result, 0.1) == pytest.approx(result.gap, abs=1e-12)
    for scale, complaint in ((0.5, "infeasible"), (2, "proves only")):
        with pytest.raises(AssertionError, match=complaint):
            verified_gap(instance, replace(result, x=scale * result.x), 0.1)


@pytest.mark.parametrize("power", [0.7, 2, 8])
@pytest.mark.parametrize("truth", [0.03, 0.5, 7])
@pytest.mark.parametrize("first_stop", [race.FIRST_STOP, 30])
def test_a_stopping_point_is_located_in_few_runs(power, truth, first_stop):
    def attempt(stop):
        return race.Run(stop, stop, max(0.01 * (truth / stop) ** power, 1e-6))

    runs = []
    assert truth <= race.soonest(attempt, runs, 0.01, 30, first_stop) <= race.PRECISION * truth
    assert len(runs) <= race.MOST_RUNS


def test_a_beaten_peer_runs_once_for_both_gaps():
    runs = []
    for eps, cap in ((0.001, 2.0), (0.01, 1.0)):
        assert race.soonest(lambda stop: race.Run(stop, stop, 0.5), runs, eps, cap, cap) == inf
    assert runs == [(2.0, 2.0, 0.5)]


def test_an_unfinished_run_misses_the_targets_and_an_unfinished_peer_gives_a_lower_bound():
    def report(ours_solved, theirs_solved):
        ours = {"seconds": 1.0, "solved": ours_solved}
        theirs = {"seconds": 60.0, "solved": theirs_solved, "peer": "PDLP"}
        ours, theirs = ({"0.01": run, "0.001": run} for run in (ours, theirs))
        row = {"shape": (1, 1), "nonzeros": 1, "ours": ours, "peers": {"fastest": theirs}}
        return speed.report({"case": row})

    lost, ahead = report(False, True), report(True, False)
    assert len(lost.losses) == 2 and not any(target.met for target in lost.targets)
    assert not ahead.losses and all(target.met for target in ahead.targets)
    assert ahead.table[0]["Lead, 1%"] == "> 60×"


def test_pricing_is_exact():
    orders = cutting_stock.Orders(20, np.array([3, 4, 7, 9]), np.array([5.0, 2.0, 9.0, 1.0]))
    every = np.array(list(product(range(6), range(3), range(3), range(2))))
    fitting = every[every @ orders.widths <= orders.capacity]
    knapsack = cutting_stock.Knapsack(orders)
    for prices in np.maximum(np.random.default_rng(0).normal(1, 1, (30, 4)), 0):
        worth, (rows, counts) = knapsack.best(prices)
        assert worth == pytest.approx((fitting @ prices).max())
        assert worth == pytest.approx(counts @ prices[rows])
        assert counts @ orders.widths[rows] <= 20 and (counts <= orders.demands[rows]).all()


def test_every_master_closes_the_gap():
    row = columns.measure(partial(cutting_stock.random_orders, 12, 100), Settings(60))
    assert all(run[-1].gap <= 0.001 for run in (row["ours"], *row["peers"].values()))


def test_capped_runs_are_compared_at_the_gap_both_reached():
    ours = [[0.5, 1, 1.0, 1.0], [0.04, 2, 2.0, 2.0], [0.001, 3, 4.0, 4.0]]
    assert columns.compare(ours, [[0.5, 1, 3.0, 3.0], [0.05, 2, 10.0, 10.0]], 0.01) == (5, 0.05)
