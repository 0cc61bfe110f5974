"""The public instances, against their known optima."""

import dataclasses

import pytest
from checker import assert_brackets, check
from problems import solve

import fastpc


def prove(instances, optima, prefixes, **options):
    names = [name for name in optima if name.startswith(prefixes)]
    assert names
    for name in names:
        problem = fastpc.read(instances / name)
        data = problem.A, problem.b, problem.c, problem.upper
        result = solve(problem.kind, *data, **options)
        check(problem.kind, result, *data, eps=options["eps"], vertex=options["eps"] == 0)
        values = {
            "objective": problem.offset + result.objective,
            "bound": problem.offset + result.bound,
        }
        assert_brackets(dataclasses.replace(result, **values), float(optima[name]["optimum"]))
        yield problem, result


@pytest.mark.parametrize("folder", ["orlib", "mps", "pace", "bounded"])
def test_the_default_proves_a_tenth_of_a_percent(instances, optima, folder):
    for problem, result in prove(instances, optima, folder, eps=1e-3):
        assert result.method == "pdhg"
        assert result.stats.work < 4000 * problem.nonzeros + 1e7


def test_coupling_proves_five_percent(instances, optima):
    for _, result in prove(instances, optima, ("orlib", "mps/set"), eps=0.05, method="coupling"):
        assert result.method == "coupling"


def test_vertices(instances, optima):
    names = "orlib/rail", "orlib/scpnr", "mps/a320", "bounded/mod008", "bounded/knapsack"
    for _, result in prove(instances, optima, names, eps=0):
        assert "vertex is optimal" in result.message
