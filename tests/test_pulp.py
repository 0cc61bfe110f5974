"""PuLP's own conventions. These tests are run with both PuLP 3 and PuLP 4."""

import math
import pickle

import pulp
import pytest
from modelled import LP, pulp_model, pulp_rows

from fastpc.pulp import FASTPC

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
IS_4 = int(pulp.__version__.split(".")[0]) >= 4
WORKSHOP = LP.of(
    [[1, 1], [2, 1], [1, 3]], [3, 2], [-math.inf] * 2 + [1], [4, 6, math.inf], sense="max"
)
CYCLE = LP.of([[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1.1, low=1, upper=1, whole=True)
EITHER_SOLVER = pytest.mark.parametrize("eps", [None, 0])


def status_of(model, **options):
    ended = model.solve(FASTPC(msg=False, **options))
    return ended.status if IS_4 else ended


def new_variable(model, *arguments):
    return getattr(model, "add_variable", pulp.LpVariable)(*arguments)


@EITHER_SOLVER
def test_duals_and_slacks_of_a_maximisation(eps):
    model, x, _ = pulp_model(WORKSHOP)
    assert status_of(model, eps=eps) == 1
    assert [each.value() for each in x] == pytest.approx([2, 2])
    assert [row.pi for row in pulp_rows(model)] == pytest.approx([1, 1, 0])
    assert [row.slack for row in pulp_rows(model)] == pytest.approx([0, 0, -7])
    assert pulp.value(model.objective) == pytest.approx(10) == model.solverModel.bound


def test_what_a_solve_returns_at_the_end_and_at_a_time_limit():
    model, *_ = pulp_model(CYCLE)
    ended = model.solve(FASTPC(msg=False, gapRel=0.5))
    cut_short = model.solve(FASTPC(msg=False, eps=0.01, timeLimit=0))
    if IS_4:
        assert (ended.solver, ended.status_str, ended.has_solution) == ("FASTPC", "Optimal", True)
        assert ended.objective == pytest.approx(2.2) and 2.2 / 1.5 <= ended.best_bound <= 1.65
        assert (cut_short.status_str, cut_short.has_solution) == ("TimeLimit", True)
    else:
        assert ended == cut_short == model.status == pulp.LpStatusOptimal
        assert model.sol_status == pulp.LpSolutionIntegerFeasible


def test_mip_false_solves_the_relaxation():
    model, *_ = pulp_model(CYCLE)
    assert status_of(model, mip=False) == 1
    assert pulp.value(model.objective) == pytest.approx(1.65)


@EITHER_SOLVER
def test_edits_are_seen_and_nothing_stale_is_left(eps):
    model, x, _ = pulp_model(WORKSHOP)
    status_of(model, eps=eps)
    x[0].setInitialValue(1)
    x[0].fixValue()
    model.resolve()
    assert pulp.value(model.objective) == pytest.approx(9) and x[0].dj == pytest.approx(1)
    extra = new_variable(model, "extra", 0, 2)
    model.setObjective(x[1] + extra - 5)
    model.resolve()
    assert model.solverModel.objective == pytest.approx(0) and extra.value() == 2
    model += x[0] + x[1] >= 9, "too_much"
    assert status_of(model, eps=eps) == -1
    for stale in (x[1].value(), x[1].dj, pulp_rows(model)[0].pi, pulp_rows(model)[0].slack):
        assert stale is None or (IS_4 and math.isnan(stale))


@pytest.mark.parametrize("eps", [None, 0.01])
def test_models_with_parts_missing(eps):
    model = pulp.LpProblem("sparse")
    assert status_of(model, eps=eps) == 1
    x = new_variable(model, "x", 0, 5)
    model += 2 * x >= 3
    model += pulp.lpSum([]) <= 1
    assert status_of(model, eps=eps) == 1 and 1.5 <= x.value() <= 5 and model.objective is None
    model += pulp.lpSum([]) + 4
    assert status_of(model, eps=eps) == 1 and model.solverModel.objective == 4
    model += pulp.lpSum([]) >= 1
    assert status_of(model, eps=eps) == -1


def test_a_warm_start_is_the_first_solution():
    model, x, _ = pulp_model(CYCLE)
    for start in ([1, 1, 0], [0, 1, 1]):
        for variable, value in zip(x, start, strict=True):
            variable.setInitialValue(value)
        status_of(model, eps=0.5, warmStart=True)
        assert [each.value() for each in x] == start


def test_a_message_names_the_row():
    model, x, _ = pulp_model(WORKSHOP)
    model += x[0] - x[1] <= 1, "balance"
    status_of(model, eps=0.01)
    assert "row 'balance' has a negative entry (-1, in column 'x1')" in model.solverModel.message


def test_special_ordered_sets_are_refused():
    model, x, _ = pulp_model(WORKSHOP)
    if IS_4:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x[0]: 1, x[1]: 2})
    else:
        model.sos1["one"] = {x[0]: 1, x[1]: 2}
    with pytest.raises(pulp.PulpSolverError, match="special ordered sets"):
        status_of(model)


def test_msg_prints_the_outcome_and_highs_log(capfd):
    model, *_ = pulp_model(WORKSHOP)
    model.solve(FASTPC())
    printed = capfd.readouterr().out
    assert "fastpc: solved, objective 10, bound 10" in printed and "Coefficient ranges" in printed


def test_a_solver_keeps_its_options_when_copied():
    solver = FASTPC(msg=False, eps=0.01, timeLimit=5, gapAbs=1, seed=3, warmStart=True)
    assert solver.available() and solver.toDict()["eps"] == 0.01
    assert solver.copy().toDict() == pickle.loads(pickle.dumps(solver)).toDict() == solver.toDict()
